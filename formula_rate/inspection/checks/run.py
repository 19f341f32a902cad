"""The checks of any workbook."""

from collections.abc import Iterator, Sequence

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
        message = rest[0].message._replace(says="The same at {count:more place}: {cells:8}.", advice="")
        cells = [seen.cell for seen in rest]
        rest = [message.at(cell=cells[0], severity=rest[0].severity, cause=rest[0].cause, count=len(rest), cells=cells)]
    return [*group[:most], *rest]
