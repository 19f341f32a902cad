"""The tables of a web page, one under another on a sheet, as Excel opens it. Nothing in it is run or followed."""

import email
import re
from collections.abc import Mapping
from typing import Any, cast

from lxml import etree

from formula_rate._errors import InputError
from formula_rate._files import decode_text
from formula_rate.model.numbers import decimal_marks, has_lost_digits, is_dash, parse_number
from formula_rate.workbook.cells import MAX_COLUMN, Area, Book, Cell, Sheet
from formula_rate.workbook.read.package import damaged
from formula_rate.workbook.read.worksheet import MAX_CELLS, too_many_cells

_UNSHOWN = {"script", "style", "title", "xml", "sup"}  # a footnote's mark would join the figure before it
_BREAKS = {"br", "p", "div", "caption", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_CODE = re.compile(r"0\d+|\(\d\)|\d{16,}")  # digits that are no amount
_PIECE = 2**16


def read_web_page(data: bytes, book: Book, is_archive: bool) -> None:
    """`is_archive` is for a "single file web page", which has a page for each sheet."""
    book.formulas_unread = False
    for page in _pages(data) if is_archive else [data]:
        text = decode_text(page, book.path)
        if re.search(r"(?is)<table\b(?!.*</table)", text[max(text.lower().rfind("<table"), 0) :]):
            raise damaged(book.path, "its last table does not end")
        layout = _Layout(book, Sheet(f"Sheet{len(book.sheets) + 1}"))
        parser = etree.HTMLParser(target=cast(Any, layout), no_network=True)
        for start in range(0, len(text), _PIECE):
            parser.feed(text[start : start + _PIECE])
        parser.close()
        _read_numbers(layout.sheet)
        if layout.has_figures:
            book.sheets[layout.sheet.name] = layout.sheet
    if not book.sheets:
        raise InputError(
            f"{book.path}: this is a web page with no table of figures, not a workbook. Download it again or, if it "
            "opens in Excel, save it there as .xlsx."
        )


def _pages(data: bytes) -> list[bytes]:
    message = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \r\n"))
    parts = (part.get_payload(decode=True) for part in message.walk() if part.get_content_type() == "text/html")
    return [part for part in parts if isinstance(part, bytes) and part.strip()]


class _Layout:
    """Takes the parser's events, and gives each text its cell. Words outside the tables take a row each."""

    def __init__(self, book: Book, sheet: Sheet) -> None:
        self.book, self.sheet, self.has_figures = book, sheet, False
        self._room = MAX_CELLS - sum(len(other.cells) for other in book.sheets.values())
        self._row, self._next_column, self._unshown = 0, 1, 0
        self._column = 0  # of the cell that is open
        self._exact: float | None = None  # its value, where it shows a rounded one
        self._pieces: list[str] = []
        self._spanning: dict[int, Area] = {}  # the cells that reach down from rows above, by their first column

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in _UNSHOWN:
            self._unshown += 1
        elif tag in ("table", "tr", "td", "th"):
            self._flush()
            if tag == "table":
                self._spanning = {}
            elif tag == "tr":
                self._row, self._next_column = self._row + 1, 1
            else:
                self._open_cell(attributes)
        elif tag in _BREAKS:
            self._break()

    def end(self, tag: str) -> None:
        if tag in _UNSHOWN:
            self._unshown -= 1
        elif tag in ("table", "td", "th"):
            self._flush()
        elif tag in _BREAKS:
            self._break()

    def data(self, text: str) -> None:
        if not self._unshown:
            self._pieces.append(text)

    def close(self) -> None:
        self._flush()

    def _break(self) -> None:
        if self._column:
            self._pieces.append(" ")
        else:
            self._flush()

    def _open_cell(self, attributes: Mapping[str, str]) -> None:
        row, column = max(self._row, 1), self._next_column
        while (above := self._spanning.get(column)) and above.bottom >= row:
            column = above.right + 1
        across, down = (_span(attributes.get(name, "")) for name in ("colspan", "rowspan"))
        if across > 1 or down > 1:
            self._spanning[column] = Area(self.sheet.name, row, column, row + down - 1, column + across - 1)
            self.sheet.merged.append(self._spanning[column])
        self._row, self._column, self._next_column = row, column, column + across
        exact = attributes.get("x:num") or attributes.get("sdval")  # as Excel and LibreOffice write it
        self._exact = parse_number(exact) if exact else None

    def _flush(self) -> None:
        if text := " ".join("".join(self._pieces).split()):
            if not self._column:
                self._row += 1
            elif self._column <= MAX_COLUMN:
                self.has_figures = self.has_figures or (self._column > 1 and re.search(r"\d", text) is not None)
            is_date = self._exact is not None and re.search(r"\d[-/]\w|[A-Za-z]{3}[- ]\d", text) is not None
            cell = Cell(text if self._exact is None else self._exact, dated=is_date)
            self.sheet.cells[self._row, min(self._column or 1, MAX_COLUMN)] = cell
        if len(self.sheet.cells) + len(self.sheet.merged) > self._room:
            raise too_many_cells(self.book)
        self._column, self._exact, self._pieces = 0, None, []


def _span(text: str) -> int:
    return max(int(text), 1) if re.fullmatch(r"\s*[0-9]{1,6}\s*", text) else 1


def _read_numbers(sheet: Sheet) -> None:
    """Where the page uses both decimal marks, a figure with either stays text, to be judged in its own column."""
    marks = decimal_marks(cell.value for cell in sheet.cells.values() if isinstance(cell.value, str))
    for cell in sheet.cells.values():
        text = cell.value
        if not isinstance(text, str) or (len(marks) > 1 and re.search("[.,]", text)):
            continue
        number = parse_number(text, min(marks, default="."))
        if number is not None and not (_CODE.fullmatch(text) or is_dash(text) or has_lost_digits(text)):
            cell.value = number
