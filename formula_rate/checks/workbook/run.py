"""The checks of any workbook."""

from collections.abc import Iterator
from itertools import chain

from formula_rate._progress import report
from formula_rate.checks.workbook import (
    circles,
    constants,
    error_cells,
    external_links,
    hidden,
    mark_ups,
    settings,
    stale,
    swallowed,
    text_numbers,
    totals,
)
from formula_rate.findings.folding import copies_as_one
from formula_rate.findings.rule import Observation
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.formulas.wiring import Wiring


def observe(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    report("Checking the cells")
    yield from settings.check(wiring.book)
    yield from stale.check(wiring.book, recalculation)
    yield from swallowed.check(wiring, recalculation)
    for module in (text_numbers, error_cells, external_links, circles, hidden):
        yield from module.check(wiring)
    yield from copies_as_one(wiring.book, chain(constants.check(wiring), mark_ups.check(wiring), totals.check(wiring)))
