"""Calculation settings under which saved figures need not be what the formulas give."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import Book

RULE = Rule(
    "Calculation settings",
    finds="Manual calculation, and precision as displayed.",
    why="Under either, the figures that the file shows need not be those that its formulas give.",
    remedy="Ask for the workbook recalculated with Excel's usual settings.",
)
MANUAL = RULE.message(
    "warning",
    "setting",
    "manual calculation",
    "Calculation is set to manual, so saved values can lag behind the inputs.",
    "Set it to automatic.",
)
AS_DISPLAYED = RULE.message(
    "warning",
    "setting",
    "precision as displayed",
    '"Precision as displayed" is on, so number formats round every figure.',
    "Turn it off.",
)


def check(book: Book) -> Iterator[Observation]:
    if book.manual_calculation:
        yield MANUAL.at()
    if book.precision_as_displayed:
        yield AS_DISPLAYED.at()
