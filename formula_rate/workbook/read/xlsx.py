"""Reads formulas and saved values from an .xlsx in one pass.

Only what an audit needs is read, so named styles, print titles, stated dimensions and the Strict namespace,
which stop or mislead a full loader, do not matter here.
"""

import contextlib
import datetime
import math
import re
from collections.abc import Callable, Iterator
from functools import cache

from formula_rate._errors import InputError
from formula_rate._lazy import regex
from formula_rate._xml import Element, local_name
from formula_rate.model.expr import DAY_ZERO
from formula_rate.workbook.cells import (
    MAX_COLUMN,
    Area,
    Book,
    Cell,
    CellError,
    ListedTable,
    Sheet,
    Value,
    column_number,
    parse_a1,
    parse_area,
)
from formula_rate.workbook.formulas.reading import shifted
from formula_rate.workbook.read.package import Package, damaged

MAX_CELLS = 2_000_000
_MOST_ARRAY_CELLS = 10_000  # that are made up where a file saves none; it takes few bytes to claim millions
_TRUE = ("1", "true")
DATE_FORMATS = {*range(14, 23), 45, 46, 47}
_CELL_TAG = regex(rb"<c[\s>/]")
_PLAIN_CELL = regex(
    rb'<c r="([A-Z]{1,2})([1-9][0-9]{0,5})"(?: s="([0-9]+)")?(?: t="(?:n|(s))")?'
    rb"(?:/>|><v>(-?[0-9]{1,20}(?:\.[0-9]+)?)</v></c>)"
)
_LONGEST_ROW = 2**20  # bytes
_ESCAPE = regex(r"_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")


def read_xlsx(package: Package, book: Book) -> None:
    part = package.workbook_part
    root = package.tree(part)
    if local_name(root) != "workbook":
        raise InputError(f"{book.path}: this is an Office document, but not a workbook. Give the Excel file.")
    for settings in root.iterchildren("{*}workbookPr"):
        book.date_1904 = settings.get("date1904") in _TRUE
    for settings in root.iterchildren("{*}calcPr"):
        book.manual_calculation = settings.get("calcMode") == "manual"
        book.precision_as_displayed = settings.get("fullPrecision", "1") not in _TRUE
        if settings.get("iterate") in _TRUE:
            with contextlib.suppress(ValueError):
                book.iteration_tolerance = float(settings.get("iterateDelta", "0.001"))
    links = package.relationships(part)
    tabs = list(root.iterfind("{*}sheets/{*}sheet"))
    for tab in tabs:
        link = next((str(value) for key, value in tab.items() if str(key).endswith("}id")), "")
        kind, target = links.get(link, ("", ""))
        if kind == "worksheet":
            name = tab.get("name", "")
            book.sheets[name] = Sheet(name, hidden=tab.get("state", "visible") != "visible", part=target)
    if not book.sheets:
        raise damaged(book.path, "it has no worksheets")
    scopes = {str(index): tab.get("name", "") for index, tab in enumerate(tabs)}
    for defined in root.iterfind("{*}definedNames/{*}definedName"):
        book.names[scopes.get(defined.get("localSheetId", ""), ""), defined.get("name", "").upper()] = (
            defined.text or ""
        )
    _refuse_too_many_cells(package, book)
    strings = [_text(item) for part in package.related(part, "sharedStrings") for item in package.stream(part, "si")]
    dated = _date_styles(package)
    arrays: list[Area] = []
    room = MAX_CELLS
    for sheet in book.sheets.values():
        try:
            (reader := _SheetReader(book, sheet, strings, dated, room)).read(package)
            arrays, room = arrays + reader.arrays, reader.room - len(sheet.cells)
        except (ValueError, IndexError):
            raise damaged(book.path, f"sheet {sheet.name!r} holds a cell that cannot be read") from None
        with contextlib.suppress(InputError, ValueError):  # references to a broken table stay unconfirmed
            book.tables |= _tables(package, sheet)
    _fill_arrays(book, arrays)


def _fill_arrays(book: Book, arrays: list[Area]) -> None:
    """Only the first cell of an array holds its formula, but none of the others is typed."""
    few = sum(array.size for array in arrays) <= _MOST_ARRAY_CELLS
    for array in arrays:
        cells, formula = book.sheets[array.sheet].cells, book.formula(array.first)
        for ref in array.cells() if few else book.filled(array):
            cell = cells.setdefault((ref.row, ref.column), Cell(None))
            cell.array, cell.formula = array, formula


def _tables(package: Package, sheet: Sheet) -> dict[str, ListedTable]:
    roots = list(map(package.tree, package.related(sheet.part, "table")))
    for root in roots:
        for element in root.iterchildren("{*}autoFilter"):
            _note_filter(sheet, element)
    return {
        root.get("displayName", "").upper(): ListedTable(
            area,
            tuple(_unescaped(column.get("name", "")) for column in root.iterfind("{*}tableColumns/{*}tableColumn")),
            int(root.get("headerRowCount", "1")),
            int(root.get("totalsRowCount", "0")),
        )
        for root in roots
        if (area := parse_area(sheet.name, root.get("ref", "")))
    }


def _note_filter(sheet: Sheet, element: Element) -> None:
    if area := parse_area(sheet.name, element.get("ref", "")):
        sheet.filterable.append(area)
        if any(map(len, element.iterchildren("{*}filterColumn"))):
            sheet.filtered.append(area)


def _refuse_too_many_cells(package: Package, book: Book) -> None:
    # Counting tags in the raw bytes refuses a huge file long before parsing it would.
    parts = [sheet.part for sheet in book.sheets.values()]
    if sum(map(package.size, parts)) < 10 * MAX_CELLS:
        return
    count = 0
    for chunk in (chunk for part in parts for chunk in package.chunks(part)):
        count += sum(map(chunk.count, (b"</c>", b":c>")))
        if count > MAX_CELLS:
            raise too_many_cells(book)


def too_many_cells(book: Book) -> InputError:
    return InputError(
        f"{book.path}: past the limit of {MAX_CELLS:,} filled cells, where a formula counts as five or more. "
        "Save a copy without the largest tabs."
    )


def _text(item: Element) -> str:
    if len(item) == 1 and not len(only := item[0]):  # plain text, as nearly all is
        return _unescaped(only.text or "")
    runs = (run.text or "" for run in item.iter("{*}t") if local_name(run.getparent()) != "rPh")  # type: ignore[arg-type]
    return _unescaped("".join(runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def shows_a_date(code: str) -> bool:
    return bool(re.search("[dmyDMY]", re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", code)))


def _date_styles(package: Package) -> set[str]:
    """The cell styles that show a date. A date beside a label is not one of its figures."""
    formats = {str(number) for number in DATE_FORMATS}
    for part in package.related(package.workbook_part, "styles"):
        try:
            for element in package.stream(part, "numFmts", "cellXfs"):
                if local_name(element) == "cellXfs":
                    return {str(index) for index, style in enumerate(element) if style.get("numFmtId") in formats}
                for custom in element:
                    if shows_a_date(custom.get("formatCode", "")):
                        formats.add(custom.get("numFmtId", ""))
        except InputError:
            break  # broken styles hide no figure
    return set()


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode())


class _SheetReader:
    def __init__(self, book: Book, sheet: Sheet, strings: list[str], dated: set[str], room: int) -> None:
        self.book, self.sheet, self.strings, self.dated = book, sheet, strings, dated
        self.row, self.room = 0, room  # for cells, less what formulas take beyond a cell
        self.shared: dict[str, Callable[[int, int], str]] = {}
        self.arrays: list[Area] = []
        self.columns: dict[str, int] = {}  # by their letters
        self.tags: dict[str, str] = {}  # without their namespace

    def read(self, package: Package) -> None:
        tags = "row", "col", "mergeCell", "sheetPr", "autoFilter"
        for element in package.stream(self.sheet.part, *tags, sift=self._without_plain_cells):
            tag = local_name(element)
            hidden = element.get("hidden") in _TRUE or float(element.get("ht") or element.get("width") or 1) == 0
            if tag == "row":
                self.row = int(element.get("r") or self.row + 1)
                if hidden:
                    self.sheet.hidden_rows.add(self.row)
                self._read_row(element)
                if len(self.sheet.cells) > self.room:
                    raise too_many_cells(self.book)
            elif tag == "col" and hidden:
                last = min(int(element.get("max", "0")), MAX_COLUMN)
                self.sheet.hidden_columns.update(range(max(int(element.get("min", "1")), 1), last + 1))
            elif tag == "mergeCell" and (area := parse_area(self.sheet.name, element.get("ref", ""))):
                self.sheet.merged.append(area)
            elif tag == "autoFilter" and local_name(element.getparent()) == "worksheet":  # type: ignore[arg-type]
                _note_filter(self.sheet, element)
            elif tag == "sheetPr" and element.get("filterMode") in _TRUE:
                self.sheet.filtered.append(Area(self.sheet.name, 1, 1, 1, 1))  # an advanced filter names no rows

    def _without_plain_cells(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Most cells are a number, a shared text or empty. A pattern reads those far sooner than the parser does."""
        held = b""
        for chunk in chunks:
            rows, end, held = (held + chunk).rpartition(b"</row>")
            if b"<!" in rows or rows.count(b"<c r=") != len(_CELL_TAG.findall(rows)) or len(held) > _LONGEST_ROW:
                yield rows + end + held  # a comment, or a cell that counts on from its neighbour
                yield from chunks
                return
            parts = _PLAIN_CELL.split(rows)
            self._take(zip(*(parts[index::6] for index in range(1, 6)), strict=True))
            yield b"".join(parts[::6]) + end
        yield held

    def _take(self, plain: Iterator[tuple[bytes, ...]]) -> None:
        cells, dated, strings = self.sheet.cells, {style.encode() for style in self.dated}, self.strings
        last, row = b"", 0
        for letters, digits, style, is_text, text in plain:
            if digits != last:
                last, row = digits, int(digits)
            if text and (value := strings[int(text)] if is_text else float(text)) != "":
                cells[row, _column(letters)] = Cell(value, None, None, style in dated)

    def _read_row(self, row: Element) -> None:
        cells, dated, columns, tags = self.sheet.cells, self.dated, self.columns, self.tags
        number, column, suffix = self.row, 0, str(self.row)
        for element in row:
            # A cell with no address follows the one before it.
            address = element.get("r")
            if not address:
                column += 1
            elif known := columns.get(letters := address.removesuffix(suffix)):
                number, column = self.row, known
            elif position := parse_a1(address):
                number, column = position
                if letters.isalpha() and number == self.row:
                    columns[letters] = column
            elif len(element):
                raise ValueError(address)
            value = formula = None
            for child in element:
                tag = tags.get(child.tag) or tags.setdefault(child.tag, local_name(child))
                if tag == "v":
                    value = self._value(element.get("t", "n"), child.text or "")
                elif tag == "is":
                    value = _text(child)
                elif tag == "f":
                    formula = self._formula(child, number, column)
                    self.room -= max(len(formula) // 4, 5) - 1
            if formula or (value is not None and value != ""):
                cells[number, column] = Cell(value, formula, None, bool(dated) and element.get("s") in dated)

    def _value(self, kind: str, text: str) -> Value:
        if kind in ("str", "inlineStr"):
            return text
        if not text.strip():
            return None
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return text in _TRUE
        if kind == "e":
            return CellError(text)
        if kind == "d":
            moment = datetime.datetime.fromisoformat(text if "-" in text else f"{DAY_ZERO}T{text}").replace(tzinfo=None)
            days = (moment - datetime.datetime.combine(DAY_ZERO, datetime.time())) / datetime.timedelta(days=1)
            return days - (1462 if self.book.date_1904 else 0)
        number = float(text)
        return number if math.isfinite(number) else CellError("#NUM!")

    def _formula(self, element: Element, row: int, column: int) -> str:
        kind = element.get("t")
        text = f"={element.text.removeprefix('=')}" if element.text else None
        if kind in ("array", "dataTable"):
            if (area := parse_area(self.sheet.name, element.get("ref", ""))) is not None:
                self.arrays.append(area)
            return text or "=TABLE()"
        if kind != "shared":
            return text or "=ARRAY()"  # Excel marks the other cells of a volatile array formula this way
        group = element.get("si", "")
        if text:
            self.shared[group] = shifted(text, row, column)
            return text
        return self.shared[group](row, column) if group in self.shared else "=UNREADABLE()"
