"""The geometry of a waterfall chart. The axis is the change from the old figure, so no bar is cut short."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from formula_rate.model.units import show_change

WIDTH, ROW = 560, 26
_LEFT, _RIGHT = 200, 455  # labels stand to the left of the bars, and figures to the right


@dataclass(frozen=True)
class Bar:
    label: str
    figure: str
    shape: str  # rise, fall or total
    x: float
    width: float
    y: int
    end: float  # where the next bar starts


@dataclass(frozen=True)
class Waterfall:
    title: str
    bars: list[Bar]
    zero: float
    width: int
    height: int


def waterfall(title: str, steps: Sequence[tuple[str, float]], unit: str) -> Waterfall:
    levels = [0.0, *itertools.accumulate(amount for _, amount in steps)]
    low, high = min(levels), max(levels)

    def x(level: float) -> float:
        return round(_LEFT + (level - low) / ((high - low) or 1) * (_RIGHT - _LEFT), 1)

    def bar(index: int, label: str, start: float, end: float, shape: str) -> Bar:
        width = max(round(abs(x(end) - x(start)), 1), 0.6)
        return Bar(label, show_change(end - start, unit), shape, x(min(start, end)), width, index * ROW, x(end))

    bars = [
        bar(index, label, levels[index], levels[index + 1], "fall" if amount < 0 else "rise")
        for index, (label, amount) in enumerate(steps)
    ]
    bars.append(bar(len(steps), "Total change", 0, levels[-1], "total"))
    return Waterfall(title, bars, x(0), WIDTH, len(bars) * ROW)
