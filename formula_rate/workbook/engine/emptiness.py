"""Figures that are zero only because a cell is empty, or looks it."""

import re
from collections.abc import Container

from formula_rate.workbook.cells import Area, CellRef, Value
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.evaluate.tracing import Traced, Tracing, make_up
from formula_rate.workbook.formulas.evaluate.values import Grid, Operand

_UNSEEN = re.compile(r"[\s\u200b-\u200d\u2060\ufeff]*")
_AMOUNT = 1_234_567.0  # too large to pass for a share or a flag
_SCALING = frozenset({"ROUND", "ROUNDUP", "ROUNDDOWN", "ABS", "N", "VALUE", "IFERROR"})
_ADDS = re.compile(r"[\w)%]\s*[-+]")


def looks_empty(value: Value) -> bool:
    return value is None or (isinstance(value, str) and bool(_UNSEEN.fullmatch(value)))


class _Filled(Tracing):
    """As if each empty cell held an amount, so that the trace shows where the formula would take one from."""

    def cell(self, sheet: str, row: int, column: int) -> Value:
        return _filled(super().cell(sheet, row, column), CellRef(sheet, row, column))

    def grid(self, operand: Operand) -> Grid:
        grid = super().grid(operand)
        if not isinstance(operand, Area):
            return grid
        return Grid(list(map(_filled, grid.values, operand.cells())), grid.width, grid.cut)


def _filled(value: Value, ref: CellRef) -> Value:
    return Traced.of(_AMOUNT, (ref, 1.0)) if looks_empty(value) else value


def empty_sources(engine: Engine, start: CellRef, ends: Container[CellRef] = ()) -> list[CellRef]:
    """The empty cells that `start` stands for, through any links, look-ups and sums. It may be one itself.

    There are none if a figure is behind it, even a typed zero, or one of `ends`.
    """
    found, queue, seen = [], [start], {start}
    for ref in queue:
        value = engine.book.value(ref)
        is_formula = bool(engine.book.formula(ref))
        if (ref in ends and ref != start) or (is_formula and value is None):
            return []
        if looks_empty(value):
            found.append(ref)
        elif is_formula and value == 0 and (parts := _parts(engine, ref)):
            queue += [part for part in parts if part not in seen]
            seen.update(parts)
        else:
            return []
    return found


def _parts(engine: Engine, ref: CellRef) -> list[CellRef]:
    """The cells from which a formula has its zero."""
    if taken := engine.taken(ref):
        return [cell for cell, _ in taken]
    if isinstance(result := engine.traced(ref, _Filled).value, float) and (taken := make_up(result)):
        return [cell for cell, _ in taken]
    reading = engine.wiring.reading(ref)
    if not reading.functions <= _SCALING or _ADDS.search(reading.shape):
        return []
    # A product or a ratio has no make-up, but is zero with any of its terms.
    return [cell for cell in engine.wiring.precedents(ref) if (v := engine.book.value(cell)) == 0 or looks_empty(v)]
