"""Functions that give a range, or tell where one is."""

import re

from formula_rate.workbook.cells import MAX_COLUMN, MAX_ROW, Area, CellError, column_letters, quote_sheet
from formula_rate.workbook.formulas.evaluate.coercion import whole
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import REF, VALUE, Fault, Grid, Operand, Unsure, shape_of
from formula_rate.workbook.formulas.functions.signature import function


def table(operand: Operand) -> Area | Grid:
    if isinstance(operand, CellError):
        raise Fault(operand)
    if not isinstance(operand, Area | Grid):
        raise Unsure
    return operand


def part(whole_table: Area | Grid, row: int, column: int) -> Area | Grid:
    """Counted from 1. Zero stands for every row, or every column."""
    if isinstance(whole_table, Area):
        sheet, top, left, bottom, right = whole_table
        top, bottom = (top + row - 1,) * 2 if row else (top, bottom)
        left, right = (left + column - 1,) * 2 if column else (left, right)
        return Area(sheet, top, left, bottom, right)
    values, width = whole_table.values, whole_table.width
    if row:
        start = (min(row, whole_table.height) - 1) * width
        values = values[start : start + width]
    cut = 0 if row else whole_table.cut
    return Grid(values[column - 1 :: width], 1, cut) if column else Grid(values, width, cut)


def plain(found: Area | Grid) -> Operand:
    return found.values[0] if isinstance(found, Grid) and len(found.values) == 1 else found


@function("INDEX", "ai", "o", spreads=False)
def _index(context: Context, source: Operand, row: int, across: float | None = None) -> Operand:
    height, width = shape_of(source := table(source))
    column = 0 if across is None else whole(context, across)
    if across is None and height == 1:
        row, column = 0, row
    context.doubt(across is None and height > 1 and width > 1)
    if row < 0 or column < 0:
        return VALUE
    if row > height or column > width:
        context.doubt(min(height, width) == 1 and max(row, column) <= max(height, width))
        return REF
    return plain(part(source, row, column))


@function("OFFSET", "rii", "oo", spreads=False)
def _offset(
    context: Context, anchor: Operand, down: int, across: int, rows: float | None = None, columns: float | None = None
) -> Operand:
    if not isinstance(anchor := table(anchor), Area):
        raise Unsure
    sizes = zip((rows, columns), shape_of(anchor), strict=True)
    height, width = (own if size is None else whole(context, size) for size, own in sizes)
    if not (height and width):
        return REF
    context.doubt(height < 0 or width < 0)  # Excel counts backwards, and LibreOffice refuses
    top, left = anchor.top + down + min(height + 1, 0), anchor.left + across + min(width + 1, 0)
    area = Area(anchor.sheet, top, left, top + abs(height) - 1, left + abs(width) - 1)
    if top < 1 or left < 1 or area.bottom > MAX_ROW or area.right > MAX_COLUMN:
        return REF
    return context.reach(area, anchor)


@function("INDIRECT", "t", "b", spreads=False)
def _indirect(context: Context, text: str, a1: bool = True) -> Operand:
    if not a1:
        if not (match := re.fullmatch(r"(?i)(.*!)?R([0-9]{1,7})C([0-9]{1,4})", text)) or not int(match[3]):
            raise Unsure
        text = f"{match[1] or ''}{column_letters(int(match[3]))}{match[2]}"
    if re.search(r"[\[\\/]", text):  # another file, which is never opened, or a table
        raise Unsure
    reading = context.reader.read(f"={text}", context.ref)
    if reading.shape == "=A1" and len(reading.areas) == 1:
        return context.reach(reading.areas[0])
    sheet, _, rest = text.rpartition("!")
    is_missing = sheet and not context.book.sheet_named(sheet.strip("'")) and re.fullmatch(r"[$\w:]+", rest)
    context.doubt(not is_missing)
    return REF


@function("ADDRESS", "ii", "obt", spreads=False)
def _address(
    context: Context, row: int, column: int, fixed: float | None = None, a1: bool = True, sheet: str | None = None
) -> Operand:
    if not (a1 and 0 < row <= MAX_ROW and 0 < column <= MAX_COLUMN and fixed in (None, 1, 2, 3, 4) and sheet != ""):
        raise Unsure
    address = f"{'$' * (fixed in (None, 1, 3))}{column_letters(column)}{'$' * (fixed in (None, 1, 2))}{row}"
    if sheet is None:
        return address
    return f"{sheet if re.fullmatch('[A-Za-z]+', sheet) else quote_sheet(sheet)}!{address}"


def _place(context: Context, operand: Operand) -> Area:
    if operand is None:
        if context.array and not context.spills:
            return context.array
        sheet, row, column = context.array.first if context.array else context.ref
        return Area(sheet, row, column, row, column)
    if not isinstance(area := table(operand), Area):
        raise Unsure
    return area


@function("ROW", "", "p")
def _row(context: Context, operand: Operand = None) -> Operand:
    area = _place(context, operand)
    height = area.bottom - area.top + 1
    kept = min(height, max(context.store.depth, 1000))
    context.doubt(kept < height)
    return plain(Grid([float(area.top + step) for step in range(kept)], 1, height - kept))


@function("COLUMN", "", "p")
def _column(context: Context, operand: Operand = None) -> Operand:
    area = _place(context, operand)
    return plain(Grid([float(column) for column in range(area.left, area.right + 1)], area.right - area.left + 1))


function("ROWS", "a")(lambda _, source: float(shape_of(table(source))[0]))
function("COLUMNS", "a")(lambda _, source: float(shape_of(table(source))[1]))


@function("TRANSPOSE", "r")
def _transpose(context: Context, source: Operand) -> Operand:
    if (grid := context.grid(source)).cut:
        raise Unsure
    context.doubt(context.array is None)
    return Grid([value for column in range(grid.width) for value in grid.values[column :: grid.width]], grid.height)
