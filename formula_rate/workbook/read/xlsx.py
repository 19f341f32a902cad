"""Reads formulas and saved values from an .xlsx in one pass.

Only what an audit needs is read, so named styles, print titles, stated dimensions and the Strict namespace,
which stop or mislead a full loader, do not matter here.
"""

import contextlib
import re
from collections.abc import Iterator

from formula_rate._errors import InputError
from formula_rate._xml import local_name
from formula_rate.workbook.cells import (
    Area,
    Book,
    Cell,
    ListedTable,
    Sheet,
    parse_area,
)
from formula_rate.workbook.read.package import Package, damaged
from formula_rate.workbook.read.worksheet import (
    MAX_CELLS,
    TEXT_PER_CELL,
    TRUE,
    SheetReader,
    note_filter,
    text_of,
    too_many_cells,
    unescaped,
)

_MOST_ARRAY_CELLS = 10_000  # that are made up where a file saves none; it takes few bytes to claim millions
DATE_FORMATS = {*range(14, 23), 45, 46, 47}


def read_xlsx(package: Package, book: Book) -> None:
    part = package.workbook_part
    root = package.tree(part)
    if local_name(root) != "workbook":
        raise InputError(f"{book.path}: this is an Office document, but not a workbook. Give the Excel file.")
    for settings in root.iterchildren("{*}workbookPr"):
        book.date_1904 = settings.get("date1904") in TRUE
    for settings in root.iterchildren("{*}calcPr"):
        book.manual_calculation = settings.get("calcMode") == "manual"
        book.precision_as_displayed = settings.get("fullPrecision", "1") not in TRUE
        if settings.get("iterate") in TRUE:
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
    strings = _shared_strings(package, book)
    dated = _date_styles(package)
    arrays: list[Area] = []
    room = MAX_CELLS
    for sheet in book.sheets.values():
        try:
            (reader := SheetReader(book, sheet, strings, dated, room)).read(package)
            arrays += reader.arrays
            room = reader.room - len(sheet.cells)
        except (ValueError, IndexError):
            raise damaged(book.path, f"sheet {sheet.name!r} holds a cell that cannot be read") from None
        with contextlib.suppress(InputError, ValueError):  # references to a broken table stay unconfirmed
            book.tables |= _tables(package, sheet)
    _fill_arrays(book, arrays)


def _shared_strings(package: Package, book: Book) -> list[str]:
    strings, room = [], MAX_CELLS
    for part in package.related(package.workbook_part, "sharedStrings"):
        for item in package.stream(part, "si"):
            strings.append(text := text_of(item))
            if (room := room - 1 - len(text) // TEXT_PER_CELL) < 0:
                raise too_many_cells(book)
    return strings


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
            note_filter(sheet, element)
    return {
        root.get("displayName", "").upper(): ListedTable(
            area,
            tuple(unescaped(column.get("name", "")) for column in root.iterfind("{*}tableColumns/{*}tableColumn")),
            int(root.get("headerRowCount", "1")),
            int(root.get("totalsRowCount", "0")),
        )
        for root in roots
        if (area := parse_area(sheet.name, root.get("ref", "")))
    }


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


def shows_a_date(code: str) -> bool:
    return bool(re.search("[dmyDMY]", re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", code)))


def _date_styles(package: Package) -> set[str]:
    """The cell styles that show a date. A date beside a label is not one of its figures."""
    formats = {str(number) for number in DATE_FORMATS}
    for part in package.related(package.workbook_part, "styles"):
        try:
            for element in package.stream(part, "numFmts", "cellXfs", chunks=_less_named_styles(package.chunks(part))):
                if local_name(element) == "cellXfs":
                    return {str(index) for index, style in enumerate(element) if style.get("numFmtId") in formats}
                for custom in element:
                    if shows_a_date(custom.get("formatCode", "")):
                        formats.add(custom.get("numFmtId", ""))
        except InputError:
            break  # broken styles hide no figure
    return set()


def _less_named_styles(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """An old workbook may have tens of thousands, before the styles that its cells use."""
    for chunk in chunks:
        before, found, held = chunk.partition(b"<cellStyleXfs")
        yield before
        if found:
            while (start := held.find(b"<cellXfs")) < 0 and (more := next(chunks, b"")):
                held = held[-8:] + more
            yield held[max(start, 0) :]
