"""What a check of the workbook itself sees, before it is weighed against the rate."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from formula_rate.workbook.cells import CellRef, Value


@dataclass(frozen=True)
class Observation:
    kind: str
    cause: str
    ref: CellRef | None
    message: str
    cells: tuple[CellRef, ...] = ()  # all that it covers, if more than `ref`
    what_if: Mapping[CellRef, Value] = field(default_factory=dict)  # the cells as they would be without it
    minor: bool = False  # common in workbooks, so only a note unless it is known to reach the rate


def plain(value: Value) -> str:
    return f"{value:,.2f}".removesuffix(".00") if isinstance(value, float) and abs(value) >= 100 else f"{value:.10g}"
