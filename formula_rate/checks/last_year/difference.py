"""One way in which this year's workbook is not last year's, with what would put last year's back."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from formula_rate.findings.rule import Message
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.formulas.reading import Reading


@dataclass(frozen=True, eq=False)
class Difference:
    message: Message | None  # None where it only makes up for another
    cell: CellRef
    facts: Mapping[str, object] = field(default_factory=dict)
    values: Mapping[CellRef, Value] = field(default_factory=dict)
    formulas: Mapping[CellRef, Reading] = field(default_factory=dict)
    causes: tuple[Hashable, ...] = ()  # differences that share one are a single change

    @property
    def cells(self) -> list[CellRef]:
        return [*self.values, *self.formulas] or [self.cell]
