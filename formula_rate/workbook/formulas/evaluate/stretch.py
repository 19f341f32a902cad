"""Numbers that many formulas read down one list, as the copies of a running total do."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

Combine = Callable[[float, float], float]


class Numbers(NamedTuple):
    rows: list[int]  # of each value
    values: list[float]


class Stretch:
    """The numbers that count in the rows from `top` to `bottom`, in reading order. It grows downwards."""

    def __init__(self, top: int) -> None:
        self.top, self.bottom = top, top - 1
        self.numbers: list[float] = []
        self._rows: list[int] = []  # of each number
        self._so_far: dict[tuple[Combine, int], tuple[int, float]] = {}  # by start: the last end, and its result

    def extend(self, bottom: int, further: Numbers) -> None:
        self.bottom = bottom
        self._rows += further.rows
        self.numbers += further.values

    def span(self, top: int, bottom: int) -> range:
        """Where the numbers of these rows stand in `numbers`."""
        return range(bisect_left(self._rows, top), bisect_right(self._rows, bottom))

    def combined(self, combine: Combine, span: range) -> float:
        """From first to last, going on from a shorter span's result. The order is kept, so every digit is too."""
        done, result = self._so_far.get((combine, span.start), (0, 0.0))
        if not span.start < done <= span.stop:
            done, result = span.start + 1, self.numbers[span.start]
        result = reduce(combine, self.numbers[done : span.stop], result)
        self._so_far[combine, span.start] = span.stop, result
        return result
