"""A waterfall as a table with a bar in each row, which templates/bars.html draws for a browser and for Word alike.

Its words and figures are ordinary cells, so they wrap and can never lie on one another.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

RISE, FALL, TOTAL, ERROR, WARNING = "#3f6cb0", "#a9bfe3", "#1f3864", "#a61b1b", "#c98a00"
_THINNEST = 0.4  # in hundredths of the width


class Step(NamedTuple):
    cells: Sequence[str]  # its label, and then what stands to the right of the bar
    amount: float
    colour: str = ""


class Bar(NamedTuple):
    cells: Sequence[str]
    x: float  # these two in hundredths of the width
    width: float
    colour: str


class Waterfall(NamedTuple):
    headings: Sequence[str]
    bars: list[Bar]  # the last is the total
    zero: float


def waterfall(headings: Sequence[str], steps: Sequence[Step], total: Sequence[str]) -> Waterfall:
    """Each bar starts where the one above ends. The total's starts at zero, so that none is cut short."""
    levels = [0.0, *itertools.accumulate(step.amount for step in steps)]
    low, high = min(levels), max(levels)

    def x(level: float) -> float:
        return round((level - low) / ((high - low) or 1) * (100 - _THINNEST), 2)

    def bar(cells: Sequence[str], start: float, end: float, colour: str) -> Bar:
        width = max(round(abs(x(end) - x(start)), 2), _THINNEST) if start != end else 0
        return Bar(cells, x(min(start, end)), width, colour)

    bars = [
        bar(step.cells, start, end, step.colour or (FALL if step.amount < 0 else RISE))
        for step, (start, end) in zip(steps, itertools.pairwise(levels), strict=True)
    ]
    return Waterfall(headings, [*bars, bar(total, 0, levels[-1], TOTAL)], x(0))
