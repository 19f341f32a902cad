"""What a formula over ranges means in one cell: its element of an array, or Excel's implicit intersection."""

import re
from collections.abc import Callable
from functools import lru_cache

from formula_rate.workbook.cells import MAX_COLUMN, MAX_ROW, Area, CellRef
from formula_rate.workbook.formulas.tokens import TOKEN, function_name

_BY_ELEMENT = {"", "ABS", "IF", "IFERROR", "POWER", "ROUND", "ROUNDDOWN", "ROUNDUP", "TRUNC", "TRANSPOSE", "SINGLE"}
_TO_ONE_VALUE = {"AND", "AVERAGE", "COUNT", "MAX", "MIN", "OR", "PRODUCT", "SUBTOTAL", "SUM", "SUMPRODUCT"}
_PIECE = re.compile(rf"{TOKEN.pattern}|(?P<bracket>[(){{])")


def element(formula: str, ref: CellRef, array: Area | None, areas: Callable[[str], list[Area]]) -> str | None:
    """The formula of `ref` alone, with each range narrowed to its cell. None where that cannot be told."""
    calls: list[str] = []  # the functions that are open; a plain bracket has no name
    doubtful = False

    def narrow(piece: re.Match[str]) -> str:
        nonlocal doubtful
        by_element = _TO_ONE_VALUE.isdisjoint(calls)
        if piece["function"]:
            calls.append(name := function_name(piece))
            doubtful |= by_element and name not in _BY_ELEMENT | _TO_ONE_VALUE
            doubtful |= by_element and name == ("SINGLE" if array else "TRANSPOSE")
            return "(" if by_element and name in ("TRANSPOSE", "SINGLE") else piece[0]
        if piece["bracket"]:
            calls[:] = [*calls, ""] if piece[0] == "(" else calls[:-1] if piece[0] == ")" else calls
            doubtful |= by_element and piece[0] == "{"
        elif piece["area"] and by_element and (found := areas(piece[0])) and found[0].size > 1:
            cell = _cell(found[0], ref, array, transposed=calls.count("TRANSPOSE") % 2 == 1)
            doubtful |= cell is None
            return str(cell)
        return piece[0]

    narrowed = _PIECE.sub(narrow, formula)
    return None if doubtful else narrowed


@lru_cache(maxsize=4096)
def may_narrow(shape: str) -> bool:
    """Whether `element` can change a formula of this shape, so that its copies need not each be tried."""
    everything = [Area("", 1, 1, MAX_ROW, MAX_COLUMN)]
    return "TRANSPOSE" in shape.upper() or element(shape, CellRef("", 1, 1), None, lambda _: everything) not in (
        None,
        shape,
    )


def _cell(area: Area, ref: CellRef, array: Area | None, transposed: bool) -> CellRef | None:
    if array:
        down, across = ref.row - array.top, ref.column - array.left
        down, across = (across, down) if transposed else (down, across)
        row, column = area.top + down, area.left + across
    else:
        row, column = ref.row, ref.column
    # A single row or column serves for all.
    row, column = area.top if area.top == area.bottom else row, area.left if area.left == area.right else column
    return CellRef(area.sheet, row, column) if area.holds(row, column) else None
