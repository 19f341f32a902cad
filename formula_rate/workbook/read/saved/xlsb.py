"""The saved values of an .xlsb, by the records of [MS-XLSB]."""

import itertools
import math
import struct
from collections.abc import Iterator

from formula_rate.workbook.cells import Book, Cell, CellError, Sheet, Value
from formula_rate.workbook.read.package import Package, damaged
from formula_rate.workbook.read.worksheet import MAX_CELLS, too_many_cells
from formula_rate.workbook.read.xlsx import DATE_FORMATS, shows_a_date

_ROW, _SHARED_TEXT, _FORMAT, _STYLE, _SETTINGS, _TAB, _CELL_STYLES = 0, 19, 44, 47, 153, 156, 617
_BLANK, _RK, _SHARED, _RICH = 1, 2, 7, 62
# A short record is a cell's usual one without its column, which is the one after the last.
_SHORT = {12: _BLANK, 13: _RK, 14: 3, 15: 4, 16: 5, 17: 6, 18: _SHARED}
_ERROR, _TRUTH, _NUMBER, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)  # typed, and as a formula's result
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def read_xlsb(package: Package, book: Book) -> None:
    part, count = package.workbook_part, 0
    links = package.relationships(part)
    try:
        lists = (package.read(name) for name in package.related(part, "sharedStrings"))
        strings = [_text(body, 1)[0] for data in lists for kind, body in _records(data) if kind == _SHARED_TEXT]
        dated = {style for name in package.related(part, "styles") for style in _date_styles(package.read(name))}
        for kind, body in _records(package.read(part)):
            if kind == _SETTINGS:
                book.date_1904 = bool(body[0] & 1)
            elif kind == _TAB:
                link, end = _text(body, 8)
                what, target = links.get(link, ("", ""))
                if what == "worksheet":
                    cells = dict(itertools.islice(_cells(package.read(target), strings, dated), MAX_CELLS + 1 - count))
                    if (count := count + len(cells)) > MAX_CELLS:
                        raise too_many_cells(book)
                    name = _text(body, end)[0]
                    book.sheets[name] = Sheet(name, cells, hidden=bool(body[0]))
    except (IndexError, struct.error, UnicodeError):
        raise damaged(book.path, "a record cannot be read") from None


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        kind, position = _seven_bits(data, position)
        size, position = _seven_bits(data, position)
        if position + size > len(data):
            raise IndexError
        yield kind, data[position : (position := position + size)]


def _seven_bits(data: bytes, position: int) -> tuple[int, int]:
    number = 0
    for step in range(4):
        number |= (data[position + step] & 127) << 7 * step
        if data[position + step] < 128:
            break
    return number, position + step + 1


def _text(body: bytes, start: int) -> tuple[str, int]:
    """And where it ends."""
    end = start + 4 + 2 * max(struct.unpack_from("<i", body, start)[0], 0)
    return body[start + 4 : end].decode("utf-16-le", "replace"), end


def _date_styles(data: bytes) -> Iterator[int]:
    formats, styles = set(DATE_FORMATS), None
    for kind, body in _records(data):
        if kind == _FORMAT and shows_a_date(_text(body, 2)[0]):
            formats.add(struct.unpack_from("<H", body)[0])
        elif kind == _CELL_STYLES:
            styles = itertools.count()
        elif kind == _STYLE and styles:
            index = next(styles)
            yield from [index] * (struct.unpack_from("<H", body, 2)[0] in formats)


def _cells(data: bytes, strings: list[str], dated: set[int]) -> Iterator[tuple[tuple[int, int], Cell]]:
    row, column = 0, -1
    for kind, body in _records(data):
        if kind in _SHORT:
            kind, body = _SHORT[kind], struct.pack("<I", column + 1) + body
        if kind == _ROW:
            row, column = struct.unpack_from("<I", body)[0], -1
        elif kind == _BLANK:
            column = struct.unpack_from("<I", body)[0]
        elif _RK <= kind <= max(_ERROR) or kind == _RICH:
            column, style = struct.unpack_from("<II", body)
            yield (row + 1, column + 1), Cell(_value(kind, body, strings), dated=style & 0xFFFFFF in dated)


def _value(kind: int, body: bytes, strings: list[str]) -> Value:
    if kind in _TEXT or kind == _RICH:
        return _text(body, 8 + (kind == _RICH))[0]
    if kind in _ERROR:
        return CellError(_ERRORS.get(body[8], "#N/A"))
    if kind in _TRUTH:
        return bool(body[8])
    if kind in _NUMBER:
        number: float = struct.unpack_from("<d", body, 8)[0]
    else:
        packed: int = struct.unpack_from("<i", body, 8)[0]
        if kind == _SHARED:
            return strings[packed]
        # Thirty bits of a whole number or of a double, perhaps in hundredths.
        number = packed >> 2 if packed & 2 else struct.unpack("<d", struct.pack("<ii", 0, packed & ~3))[0]
        number /= 100 if packed & 1 else 1
    return number if math.isfinite(number) else CellError("#NUM!")
