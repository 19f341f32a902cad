"""One wrong formula that is copied down a column is one finding. So is a cap that two lines leave out."""

from collections.abc import Iterable, Iterator

from formula_rate.checks.tariff import rules
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Observation, lines_of
from formula_rate.workbook.formulas.copies import FEWEST_COPIES, as_copied, without_cells

_ALSO = "{statement} The same formula is copied to {copies:20}, and this finding takes those in."
_NO_CAP = "cap not applied"
_ALSO_UNCAPPED = "{statement} The part above the cap belongs in {copies}, and this finding takes that in."
_OF_A_REFERENCE = ("wrong factor", "wrong reference", "term added")
_OF_A_FORMULA = (rules.WRONG, rules.LATENT, rules.IDLE_PART)


def together(filing: Filing, items: Iterable[Observation]) -> Iterator[Observation]:
    groups: list[tuple[set[object], list[Observation]]] = []
    for item in items:
        if marks := _marks(filing, item):
            alike = [group for group in groups if group[0] & marks]
            groups = [group for group in groups if group not in alike]
            groups.append((marks.union(*(g[0] for g in alike)), [*(seen for g in alike for seen in g[1]), item]))
        else:
            yield item
    for _, group in groups:
        fewest = 2 if group[0].cause == _NO_CAP else FEWEST_COPIES
        yield from [_merged(filing, group)] if len({seen.line for seen in group}) >= fewest else group


def _marks(filing: Filing, seen: Observation) -> set[object]:
    """Two findings that share any of these have one cause."""
    if not seen.line or seen.message not in _OF_A_FORMULA:
        return set()
    ref, line = filing.cells[seen.line], filing.edition.lines[seen.line]
    if not (formula := filing.book.formula(ref)):
        return set()
    if seen.cause == _NO_CAP:
        return {(_NO_CAP, seen.severity)}  # what the cap takes from one ratio it gives to another
    # A quarter's row reads other cells than a month's, but a wrong constant or sign is the same slip in both.
    shape = formula if seen.cause in _OF_A_REFERENCE or not line.column else without_cells(formula)
    column = (line.schedule, ref.sheet, ref.column)
    return {(column, as_copied(formula, ref)), (column, seen.cause, shape)}


def _merged(filing: Filing, group: list[Observation]) -> Observation:
    order = list(filing.cells)
    is_cap = group[0].cause == _NO_CAP  # the capped line comes last
    group = sorted(group, key=lambda seen: (seen.severity != "error", order.index(seen.line or "")), reverse=is_cap)
    first, *rest = group
    copies = tuple(address for address in order if address != first.line and any(address == s.line for s in rest))
    formulas = {a: formula for seen in group if seen.change for a, formula in seen.change.formulas.items()}
    return first.continued(_ALSO_UNCAPPED if is_cap else _ALSO, copies=lines_of(copies))._replace(
        change=Change(formulas) if formulas else None,
        covers=tuple(ref for seen in group for ref in seen.covers),
        copies=copies,
    )
