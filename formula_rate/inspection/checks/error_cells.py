"""Error values, where they start."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import CellError, CellRef
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Error values",
    finds="A cell that shows #REF!, #N/A or the like, where that starts.",
    why="Whatever reads the cell has no figure, or a stand-in for one.",
    remedy="Ask what the cell should hold.",
)
STARTS = RULE.message("warning", "error-value", "error value", "{error} starts here.")
SPREADS = RULE.message(
    "warning", "error-value", "error value", "{error} starts here, and spreads to {spread:other cell}."
)


def check(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book
    errors = {
        CellRef(n, *p): c.value
        for n, s in book.sheets.items()
        for p, c in s.cells.items()
        if isinstance(c.value, CellError)
    }
    for ref, error in errors.items():
        if errors.keys().isdisjoint(wiring.precedents(ref)):
            spread = len(wiring.downstream([ref]) & errors.keys()) - 1
            yield (SPREADS if spread else STARTS).at(cell=ref, error=error, spread=spread)
