"""A short way to confirm what most of a ledger's formulas are: a few numbers added or multiplied.

It only ever confirms. Any text, error or difference is left to the evaluator.
"""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from formula_rate.workbook.cells import Area, Book
from formula_rate.workbook.formulas.reading import MOST_SHAPES, Reading
from formula_rate.workbook.formulas.syntax import Node, parse

_Step = Callable[[Sequence[Area]], float]
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_MOST_CELLS = 64  # of a range
_LONGEST = 200  # characters of a shape


class _NotPlain(Exception):
    pass


class Arithmetic:
    def __init__(self, book: Book) -> None:
        self._cell_at = {name: sheet.cells.get for name, sheet in book.sheets.items()}
        self._compiled = lru_cache(MOST_SHAPES)(self._compile)

    def value(self, reading: Reading) -> float | None:
        try:
            return step(reading.areas) if (step := self._compiled(reading.shape)) else None
        except (_NotPlain, ArithmeticError):
            return None

    def _compile(self, shape: str) -> _Step | None:
        try:
            return self._step((len(shape) <= _LONGEST and parse(shape)) or {})
        except _NotPlain:
            return None

    def _step(self, node: Node) -> _Step:
        match node:
            case {"node_type": "Literal", "value": float(number)}:
                return lambda _: number
            case {"slot": int(slot)}:
                return lambda areas: self._sum(areas[slot], 1)
            case {"name": "SUM", "args": [{"slot": int(slot)}]}:
                return lambda areas: self._sum(areas[slot], _MOST_CELLS)
            case {"operator": sign, "left": left, "right": right} if sign in _OPERATORS:
                operate: Any = _OPERATORS[sign]
                first, second = self._step(left), self._step(right)
                return lambda areas: operate(first(areas), second(areas))
        raise _NotPlain

    def _sum(self, area: Area, most: int) -> float:
        sheet, top, left, bottom, right = area
        if (bottom - top + 1) * (right - left + 1) > most:
            raise _NotPlain
        total = 0.0
        for cell in map(self._cell_at[sheet], product(range(top, bottom + 1), range(left, right + 1))):
            if cell is not None:
                if type(cell.value) is not float:
                    raise _NotPlain
                total += cell.value
        return total
