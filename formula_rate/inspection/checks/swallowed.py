"""Errors that IFERROR and its kin are hiding today."""

from collections.abc import Iterator

from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Hidden errors",
    finds="IFERROR, IFNA or IF(ISERROR()) that is putting a stand-in where its formula fails today.",
    why="A look-up that finds nothing then counts as zero, and nothing on the page shows it.",
    remedy="Ask what the formula should have found.",
)
HIDDEN = RULE.message(
    "warning", "swallowed", "hidden error", "The formula fails with {error}, hides that, and shows {shown} instead."
)


def check(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    for ref, error in sorted(recalculation.swallowed.items(), key=lambda pair: pair[0]):
        value = wiring.book.value(ref)
        shown = Figure(value, "") if isinstance(value, float) else f'"{value}"' if value else "nothing"
        yield HIDDEN.at(cell=ref, error=error, shown=shown)
