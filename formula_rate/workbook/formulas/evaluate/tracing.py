"""Which cells make up a result. Each amount that is read carries its cell through sums, look-ups and scaling."""

from __future__ import annotations

import math
from typing import cast

from formula_rate.workbook.cells import Area, CellRef, Value
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import Grid, Operand, Unsure

MOST_TRACED = 100_000  # cells of one range
Parts = tuple[tuple[float | CellRef, float], ...]  # a plain number among them comes from no cell


class Traced(float):
    """A number that is the sum of its parts, each times its weight. Other arithmetic gives a plain number."""

    __slots__ = "parts", "slack"
    parts: Parts
    slack: float  # what rounding added

    @staticmethod
    def of(number: float, *parts: tuple[float | CellRef, float], slack: float = 0.0) -> Traced:
        made = Traced(number)
        made.parts, made.slack = parts, slack
        return made

    def __add__(self, other: float) -> float:
        return Traced.of(float(self) + float(other), (self, 1.0), (other, 1.0))

    def __sub__(self, other: float) -> float:
        return Traced.of(float(self) - float(other), (self, 1.0), (other, -1.0))

    def __rsub__(self, other: float) -> float:
        return Traced.of(float(other) - float(self), (self, -1.0))

    def __mul__(self, other: float) -> float:
        """Of two cells, one is the factor if it is a flag, a sign or a share."""
        swap = isinstance(other, Traced) and (abs(other) > 1 >= abs(self) or (abs(self) == 1 and abs(other) != 1))
        amount, factor = (other, self) if swap else (self, other)
        product = float(self) * float(other)
        return (
            product if isinstance(factor, Traced) and abs(factor) > 1 else Traced.of(product, (amount, float(factor)))
        )

    def __truediv__(self, other: float) -> float:
        quotient = float(self) / float(other)
        return quotient if isinstance(other, Traced) else Traced.of(quotient, (self, 1 / other))

    __radd__, __rmul__ = __add__, __mul__


class Tracing(Context):
    shares_sums = False

    def cell(self, sheet: str, row: int, column: int) -> Value:
        return _traced(self.store.value(sheet, row, column), CellRef(sheet, row, column))

    def grid(self, operand: Operand) -> Grid:
        grid = super().grid(operand)
        if not isinstance(operand, Area):
            return grid
        if len(grid.values) > MOST_TRACED:
            raise Unsure
        if "traced" not in grid.notes:  # many inputs may read one ledger
            grid.notes["traced"] = Grid(list(map(_traced, grid.values, operand.cells())), grid.width, grid.cut)
        return cast("Grid", grid.notes["traced"])

    def rounded(self, number: float, result: float) -> float:
        return Traced.of(result, (number, 1.0), slack=result - float(number)) if isinstance(number, Traced) else result


def _traced(value: Value, ref: CellRef) -> Value:
    return Traced.of(value, (ref, 1.0)) if isinstance(value, float) else value


def make_up(result: float) -> list[tuple[CellRef, float]] | None:
    """None unless the cells account for all of the result, rounding apart."""
    weights: dict[CellRef, float] = {}
    amounts: list[float] = []
    pending = [(result, 1.0)] if isinstance(result, Traced) else []
    for _ in range(2_000_000):  # LET can use one part very many times
        if not pending:
            break
        number, weight = pending.pop()
        amounts.append(number.slack * weight)
        for part, factor in reversed(number.parts):
            if isinstance(part, CellRef):
                weights[part] = weights.get(part, 0.0) + weight
                amounts.append(float(number) * weight)
            elif factor and isinstance(part, Traced):
                pending.append((part, weight * factor))
    if pending or abs(math.fsum(amounts) - float(result)) > 1e-9 * max(map(abs, amounts), default=0.0):
        return None
    return [(ref, weight) for ref, weight in weights.items() if weight]
