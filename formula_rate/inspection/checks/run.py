"""The checks of any workbook."""

from collections.abc import Iterator, Sequence
from typing import cast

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
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.formulas.wiring import Wiring


def observe(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    yield from settings.check(wiring.book)
    yield from stale.check(wiring.book, recalculation)
    yield from swallowed.check(wiring, recalculation)
    for module in (text_numbers, error_cells, external_links, circles, hidden, constants, totals):
        yield from module.check(wiring)


def folded(group: Sequence[Observation], most: int) -> list[Observation]:
    """Observations of one cause, with those past `most` as one."""
    if rest := group[most:]:
        first = rest[0]
        message = first.message._replace(says="The same at {count:more place}: {alike:8}.", advice="")
        cells = [cell for seen in rest for cell in cast("list[CellRef]", seen.facts.get("alike", [seen.cell]))]
        one = message.at(cell=first.cell, severity=first.severity, cause=first.cause, count=len(cells), alike=cells)
        rest = [one._replace(what_if={ref: value for seen in rest for ref, value in seen.what_if.items()})]
    return [*group[:most], *rest]
