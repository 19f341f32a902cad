"""The checks of any workbook."""

from collections.abc import Iterator, Sequence
from typing import cast

from formula_rate._progress import report
from formula_rate.findings.rule import Observation
from formula_rate.inspection.checks import (
    circles,
    constants,
    error_cells,
    external_links,
    hidden,
    settings,
    stale,
    swallowed,
    text_numbers,
    totals,
)
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.formulas.copies import FEWEST_COPIES, as_copied
from formula_rate.workbook.formulas.wiring import Wiring

_COPIED = "{statement} The same formula is copied to {copies:12}."


def observe(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    report("Checking the cells")
    yield from settings.check(wiring.book)
    yield from stale.check(wiring.book, recalculation)
    yield from swallowed.check(wiring, recalculation)
    for module in (text_numbers, error_cells, external_links, circles, hidden):
        yield from module.check(wiring)
    yield from _once(wiring.book, [*constants.check(wiring), *totals.check(wiring)])


def _once(book: Book, observations: Sequence[Observation]) -> Iterator[Observation]:
    """A formula that is filled down or across is one finding."""
    groups: dict[object, list[Observation]] = {}
    for index, seen in enumerate(observations):
        formula = book.formula(seen.cell) if seen.cell else None
        key = (seen.message, seen.cell.sheet, as_copied(formula, seen.cell)) if seen.cell and formula else index
        groups.setdefault(key, []).append(seen)
    for first, *rest in groups.values():
        if len(rest) + 1 < FEWEST_COPIES:
            yield from (first, *rest)
            continue
        cells = tuple(seen.cell for seen in (first, *rest) if seen.cell)
        what_if = {ref: value for seen in (first, *rest) for ref, value in seen.what_if.items()}
        told = first.continued(_COPIED, copies=[ref.a1 for ref in cells[1:]])
        yield told._replace(what_if=what_if, covers=cells)


def folded(group: Sequence[Observation], most: int) -> list[Observation]:
    """Observations of one cause, with those past `most` as one."""
    if rest := group[most:]:
        first = rest[0]
        message = first.message._replace(says="The same at {count:more place}: {alike:8}.", advice="")
        cells = [cell for seen in rest for cell in cast("list[CellRef]", seen.facts.get("alike", [seen.cell]))]
        one = message.at(cell=first.cell, severity=first.severity, cause=first.cause, count=len(cells), alike=cells)
        rest = [one._replace(what_if={ref: value for seen in rest for ref, value in seen.what_if.items()})]
    return [*group[:most], *rest]
