"""Errors that IFERROR and its kin are hiding today."""

from collections.abc import Iterator

from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.workbook.cells import CellError, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Hidden errors",
    finds="IFERROR, IFNA or IF(ISERROR()) that is putting a stand-in where its formula fails today. "
    "A plain guard against dividing by zero is passed over.",
    why="A look-up that finds nothing then counts as zero, and nothing on the page shows it.",
    remedy="Ask what the formula should have found.",
)
HIDDEN = RULE.message(
    "warning", "swallowed", "hidden error", "The formula fails with {error}, hides that, and shows {shown} instead."
)
_PLAIN = frozenset({"IFERROR", "IF", "ISERROR", "ISERR", "SUM", "ROUND", "ABS"})


def check(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    for ref, error in sorted(recalculation.swallowed.items(), key=lambda pair: pair[0]):
        if _is_division_guard(wiring, ref, error):
            continue
        value = wiring.book.value(ref)
        shown = Figure(value, "") if isinstance(value, float) else f'"{value}"' if value else "nothing"
        yield HIDDEN.at(cell=ref, error=error, shown=shown)


def _is_division_guard(wiring: Wiring, ref: CellRef, error: CellError) -> bool:
    """The zero is one that the formula reads, and not a look-up that found nothing, or an error from elsewhere."""
    if error.code != "#DIV/0!" or not wiring.reading(ref).functions <= _PLAIN:
        return False
    return not any(isinstance(wiring.book.value(other), CellError) for other in wiring.precedents(ref))
