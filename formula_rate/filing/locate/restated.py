"""Working lines that a filer shows in another form, such as an interest factor where the form has a multiplier."""

import math
from collections import Counter

from formula_rate.filing.filing import Filing
from formula_rate.model.expr import Expr, Values, attempt, references
from formula_rate.model.probes import close


def restated_lines(filing: Filing) -> list[str]:
    """Lines that differ from the tariff's, where every line that reads them makes up for it exactly."""
    edition, lines = filing.edition, filing.edition.lines
    written = {a: filing.translation.exact[a] for a in edition.graph.order if a in filing.formulas and filing.rule(a)}

    def gives(address: str, formula: Expr, values: Values, scenario: Values) -> bool:
        return address in scenario and close(attempt(formula, values), scenario[address], lines[address].unit)

    first = filing.translation.scenarios[0]
    differing = {address: formula for address, formula in written.items() if not gives(address, formula, first, first)}
    if len(differing) < 2:
        return []
    off: set[str] = set()  # lines whose figure is not the tariff's, by their own formula or by inheriting it
    for scenario in filing.translation.scenarios:
        values = dict(scenario)
        for address, formula in written.items():
            if not gives(address, formula, values, scenario):
                off.add(address)
                values[address] = attempt(formula, values)
    mended = differing.keys() - off
    harmless: set[str] = set()
    for address in reversed([address for address in written if address in off] if mended else []):
        readers = {other for other, formula in filing.formulas.items() if address in references(formula)}
        readers |= {user for user in edition.graph.users[address] if user in filing.cells and not lines[user].memo}
        contained = all(user in harmless or (user in written and user not in off) for user in readers)
        if contained and address not in edition.headlines and address not in edition.charges:
            harmless.add(address)
    sources = [a for a in harmless & differing.keys() if not mended.isdisjoint(edition.graph.downstream(a))]
    following = edition.graph.downstream(*sources)
    restated = [a for a in written if a in harmless and a in following and (a in sources or a not in differing)]
    # The first quarter's multiplier applies to nothing, so no line has to make up for it. It goes with its column.
    columns = Counter((lines[a].schedule, lines[a].column) for a in restated if lines[a].column)
    alike = (a for a in differing if a not in restated and columns[lines[a].schedule, lines[a].column] > 2)
    return [*(address for address in alike if _is_idle(filing, address)), *restated]


def _is_idle(filing: Filing, address: str) -> bool:
    lines, first = filing.edition.lines, filing.translation.scenarios[0]
    users = (user for user in filing.edition.graph.users[address] if user in filing.formulas)
    moved = {**first, address: 1 + first.get(address, 0.0)}
    return all(
        close(attempt(filing.formulas[user], moved), first.get(user, math.nan), lines[user].unit) for user in users
    )
