"""Makes a sheet of a table's pages: each piece as a number or a text, and how far each number may have been rounded."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from formula_rate.model.numbers import is_dash, parse_number
from formula_rate.workbook.cells import Cell, CellError, Sheet, Value
from formula_rate.workbook.read.pdf.columns import columns_of
from formula_rate.workbook.read.pdf.paging import PdfPage
from formula_rate.workbook.read.pdf.pieces import MARKER, Piece
from formula_rate.workbook.read.pdf.rows import Row

_CODE = re.compile(r"0\d+|\d+\.|\d+[eE]\d+")  # 007, "12." and 12E4 name something
_AMOUNT = re.compile(r"\d[,.]\d|\$")
_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
_BLANK_ROW = 2.2  # ems between two lines, past which an empty row stands between them


def sheet_of(pages: Sequence[PdfPage], decimal_mark: str) -> Sheet:
    first, last = pages[0].number, pages[-1].number
    sheet = Sheet(f"Page {first}" if first == last else f"Pages {first}-{last}")
    rows, numbers = [row for page in pages for row in page.rows], list[int]()
    for page in pages:
        steps = _steps(page.rows)
        sheet.pages[numbers[-1] + 1 if numbers else 1] = page.number
        for step in steps:
            numbers.append(step + (numbers[-1] if numbers else 0))
    for place, column in enumerate(columns_of(rows), 1):
        top = min((at for at, piece in column.pieces.items() if _is_amount(piece)), default=None)
        for at, piece in column.pieces.items():
            value = _value(piece, decimal_mark) if _is_number(piece, rows[at], at, top) else piece.text
            sheet.cells[numbers[at], place] = Cell(CellError(piece.text) if piece.text in _ERRORS else value)
            if isinstance(value, float):
                sheet.rounding[numbers[at], place] = _rounding(piece.text, decimal_mark)
    _titles_to_the_left(sheet)
    sheet.cells = dict(sorted(sheet.cells.items()))
    return sheet


def _titles_to_the_left(sheet: Sheet) -> None:
    """A title that is centred on the page is no heading of the column that it happens to stand over."""
    widths = Counter(row for row, _ in sheet.cells)
    table = min((row for row, width in widths.items() if width > 1), default=0)
    alone = sorted(at for at in sheet.cells if at[0] < table)
    last = max((row for row, column in alone if column == 1 or row + 1 not in widths), default=0)
    for row, column in alone:
        if row <= last and (row, column) not in sheet.rounding:
            sheet.cells[row, 1] = sheet.cells.pop((row, column))


def _steps(rows: list[Row]) -> list[int]:
    """For each row: 1, or 2 if an empty one comes before it. A row of wrapped text is taller, and has none."""
    bases = [max(piece.base for piece in row) for row in rows]
    gaps = [lower - upper for upper, lower in itertools.pairwise(bases)]
    usual = sorted(gaps)[len(gaps) // 4] if gaps else 0.0
    tops = [min(piece.base - piece.above for piece in row) for row in rows[1:]]
    least = [max(1.7 * usual, _BLANK_ROW * row[0].size) for row in rows[1:]]
    return [1, *(2 if top - upper > gap else 1 for upper, top, gap in zip(bases, tops, least, strict=False))]


def _is_amount(piece: Piece) -> bool:
    return piece.is_figure and bool(_AMOUNT.search(piece.text))


def _is_number(piece: Piece, row: Row, at: int, top: int | None) -> bool:
    """`top` is the row of the column's first amount. (3) may be less three, or the number of a column or a note."""
    if MARKER.fullmatch(piece.text):
        markers = sum(bool(MARKER.match(other.text)) for other in row)
        is_labelled = any(not other.is_figure and other.left < piece.left for other in row)
        return top is not None and is_labelled and (any(map(_is_amount, row)) or (top < at and markers == 1))
    return piece.is_figure and not _CODE.fullmatch(piece.text) and not (is_dash(piece.text) and top is None)


def _value(piece: Piece, decimal_mark: str) -> Value:
    if piece.text.startswith("###"):
        return CellError("###")
    number = parse_number(piece.text, decimal_mark)
    return piece.text if number is None else number


def _rounding(text: str, decimal_mark: str) -> float:
    """Half of the last place that is printed. A dash is a zero."""
    if is_dash(text):
        return 0.0
    decimals = re.search(rf"[{decimal_mark}](\d+)", text)
    exponent = re.search(r"[eE]([-+]?\d+)", text)
    places = (len(decimals[1]) if decimals else 0) + (2 if "%" in text else 0) - (int(exponent[1]) if exponent else 0)
    return 0.5 * 10.0 ** -max(places, -300)
