"""Working lines that a filer shows in another form, such as an interest factor where the form has a multiplier."""

import math
from collections import Counter

from formula_rate.audit.filing import Filing
from formula_rate.audit.probes import close
from formula_rate.model.expr import Expr, Values, attempt, references, unrounded
from formula_rate.tariff.edition import HEADLINES


def restated_lines(filing: Filing) -> list[str]:
    """Lines that differ from the tariff's, where every line that reads them makes up for it exactly."""
    edition, lines = filing.edition, filing.edition.lines
    written = {a: unrounded(filing.formulas[a]) for a in edition.graph.order if a in filing.formulas and filing.rule(a)}

    def gives(address: str, formula: Expr, values: Values, scenario: Values) -> bool:
        return address in scenario and close(attempt(formula, values), scenario[address], lines[address].unit)

    first = filing.scenarios[0]
    differing = {address: formula for address, formula in written.items() if not gives(address, formula, first, first)}
    if len(differing) < 2:
        return []
    mended = set(differing)
    for scenario in filing.scenarios:
        values = dict(scenario)
        for address, formula in differing.items():
            if not gives(address, formula, values, scenario):
                mended.discard(address)
                values[address] = attempt(formula, values)
    restated: list[str] = []
    for address in reversed(differing):
        if address in mended or lines[address].name in HEADLINES or address in edition.charges:
            continue
        readers = {other for other, formula in filing.formulas.items() if address in references(formula)}
        users = {user for user in edition.graph.users[address] if user in filing.cells and not lines[user].memo}
        if readers and all(user in mended or user in restated for user in readers | users):
            restated.append(address)
    # The first quarter's multiplier applies to nothing, so no line has to make up for it. It goes with its column.
    columns = Counter((lines[a].schedule, lines[a].column) for a in restated if lines[a].column)
    alike = (a for a in differing if a not in restated and columns[lines[a].schedule, lines[a].column] > 2)
    return [*(address for address in alike if _is_idle(filing, address)), *reversed(restated)]


def _is_idle(filing: Filing, address: str) -> bool:
    lines, first = filing.edition.lines, filing.scenarios[0]
    users = (user for user in filing.edition.graph.users[address] if user in filing.formulas)
    moved = {**first, address: 1 + first.get(address, 0.0)}
    return all(
        close(attempt(filing.formulas[user], moved), first.get(user, math.nan), lines[user].unit) for user in users
    )
