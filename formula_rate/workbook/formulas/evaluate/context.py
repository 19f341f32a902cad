"""One evaluation of one formula: where it stands, what it reads, and what is learnt on the way."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from formula_rate.workbook.cells import Area, CellError, CellRef, Value
from formula_rate.workbook.formulas.evaluate.store import Saved
from formula_rate.workbook.formulas.evaluate.values import Grid, Operand, Unsure
from formula_rate.workbook.formulas.reading import Reader

# Asks other engines for a function that is not among ours: its value, and whether two of them agree on it.
Lender = Callable[[str, Sequence[Value | Grid]], tuple[Value | Grid, bool]]


class Context:
    # Set where Excel and LibreOffice differ, or the comparison has not been. The result is then only a best guess.
    doubtful = False
    swallowed: CellError | None = None
    array: Area | None = None
    spills = False  # the array is a dynamic one
    lender: Lender | None = None
    shares_sums = True  # it reads the store's values as they are, so other formulas' partial sums serve for it

    def __init__(self, reader: Reader, store: Saved, ref: CellRef, areas: Sequence[Area], deadline: float) -> None:
        self.reader, self.book, self.store = reader, reader.book, store
        self.ref, self.areas, self.deadline = ref, areas, deadline
        self.reached: list[Area] = []  # by OFFSET, INDIRECT and ":"
        self.variables: dict[str, Operand | Lambda] = {}

    def doubt(self, condition: object = True) -> None:
        if condition:
            self.doubtful = True

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise Unsure

    def cell(self, sheet: str, row: int, column: int) -> Value:
        return self.store.value(sheet, row, column)

    def grid(self, operand: Operand) -> Grid:
        if isinstance(operand, Area):
            self.check_time()
            return self.store.grid(operand)
        return operand if isinstance(operand, Grid) else Grid([operand])

    def rounded(self, number: float, result: float) -> float:
        """Lets a trace pass through ROUND."""
        return result

    def reach(self, area: Area, *through: Area) -> Area:
        self.reached = [*(other for other in self.reached if other not in through), area]
        return area


Step = Callable[[Context], Operand]


@dataclass(frozen=True)
class Lambda:
    """It is never an `Operand`, so no function can take it for a value."""

    call: Callable[[Sequence[Operand | Lambda]], Operand]
