"""What formulas calculate with, and the ways in which a calculation ends early."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from formula_rate.workbook.cells import Area, CellError, CellRef, Value

MAX_ELEMENTS = 2_000_000  # of one array
MAX_TEXT = 32_767  # Excel's own limit
DIV0, NA, NUM, REF, VALUE = map(CellError, ("#DIV/0!", "#N/A", "#NUM!", "#REF!", "#VALUE!"))
CALC = CellError("#CALC!")  # an array with nothing in it


class Fault(Exception):
    """The function gives an error value."""

    def __init__(self, error: CellError) -> None:
        self.error = error


class Unsure(Exception):
    """What Excel would give cannot be told."""


class Pending(Exception):
    """These cells must be calculated first."""

    def __init__(self, refs: list[CellRef]) -> None:
        self.refs = refs


@dataclass(eq=False)
class Grid:
    """An array, or the values of a range, row by row."""

    values: list[Value]
    width: int = 1
    cut: int = 0  # rows left off a whole column, all like the last one here
    picked: bool = False  # by an IF with no else, so that FALSE stands for nothing

    @property
    def height(self) -> int:
        return len(self.values) // self.width

    @property
    def shape(self) -> tuple[int, int]:
        return self.height + self.cut, self.width

    @cached_property
    def kinds(self) -> set[type]:
        return {float if issubclass(kind, float) else kind for kind in set(map(type, self.values))}

    @cached_property
    def places(self) -> dict[type, dict[Value, list[int]]]:
        """Where each value stands, by its kind. Text is in lower case."""
        places: dict[type, dict[Value, list[int]]] = {kind: {} for kind in (float, str, bool, CellError, type(None))}
        for index, value in enumerate(self.values):
            places[kind_of(value)].setdefault(folded(value), []).append(index)
        return places

    @cached_property
    def notes(self) -> dict[object, object]:
        """What functions have found out about these values, for the next formula that reads them."""
        return {}


Operand = Value | Grid | Area


def kind_of(value: Value) -> type:
    return float if isinstance(value, float) else type(value)


def folded(value: Value) -> Value:
    return value.lower() if isinstance(value, str) else value


def shape_of(operand: Operand) -> tuple[int, int]:
    if isinstance(operand, Area):
        return operand.bottom - operand.top + 1, operand.right - operand.left + 1
    return operand.shape if isinstance(operand, Grid) else (1, 1)
