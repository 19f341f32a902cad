"""Error values, where they start."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import CellError
from formula_rate.workbook.formulas.evaluate.store import Index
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
_MOST_FOLLOWED = 100


def check(wiring: Wiring) -> Iterator[Observation]:
    errors = {ref: cell.value for ref, cell in wiring.book.holding(CellError)}
    index = Index(errors)
    starts = (ref for ref in errors if not any(any(index.within(area)) for area in wiring.reading(ref).areas))
    for count, ref in enumerate(starts):
        spread = len(wiring.downstream([ref]) & errors.keys()) - 1 if count < _MOST_FOLLOWED else 0
        yield (SPREADS if spread else STARTS).at(cell=ref, error=errors[ref], spread=spread)
