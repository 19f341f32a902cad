"""Saved values that their formulas no longer give."""

from collections.abc import Iterator

from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.workbook.cells import Book
from formula_rate.workbook.engine.recalculate import Recalculation

RULE = Rule(
    "Stale values",
    finds="A formula whose saved value is not what it gives from the cells that it reads.",
    why="The posted figure does not follow from the posted workbook, and changes when Excel recalculates.",
    remedy="Ask which of the two figures is meant, and for the workbook recalculated.",
)
STALE = RULE.message("error", "stale", "stale value", "The saved value is {saved}, but the formula gives {fresh}.")


def check(book: Book, recalculation: Recalculation) -> Iterator[Observation]:
    for ref, fresh in recalculation.stale.items():
        saved = book.value(ref)
        shown = Figure(saved, "") if isinstance(saved, float) else repr(str(saved))
        yield STALE.at(cell=ref, what_if={ref: fresh}, saved=shown, fresh=Figure(fresh, ""))
