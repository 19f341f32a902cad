"""Line maps: tables in which the user pins lines to cells."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Book, CellRef, parse_a1, split_sheet

if TYPE_CHECKING:
    from formula_rate.tables.table import TableRow


MAP_COLUMNS = ["line", "sheet", "cell", "label"]
NOT_THERE = "none"


def read_map_rows(path: Path) -> list[TableRow]:
    """A row with no cell is left to the locator."""
    from formula_rate.tables import kinds
    from formula_rate.tables.table import read_table

    return [row for row in read_table(path, kinds.LINE_MAP).rows if row.text("cell")]


def read_pins(rows: list[TableRow], edition: Edition, book: Book) -> dict[str, CellRef | None]:
    from formula_rate.tables.limits import enough

    pins: dict[str, CellRef | None] = {}
    problems: list[str] = []
    for row in rows:
        if enough(problems):
            break
        try:
            address, ref = edition.find(row.text("line")), _cell(row, book)
            if address == UPDATE_YEAR:
                raise InputError("the update year is not pinned to a cell. Pass --year.")
            if address in pins:
                raise InputError(f"{address} is pinned twice. Keep one.")
            if ref and ref in pins.values():
                raise InputError(f"{ref} is pinned to two lines. Keep one, and write {NOT_THERE} for the other.")
            pins[address] = ref
        except InputError as error:
            problems.append(f"{row.place}: {error}")
    if problems:
        raise InputError(*problems)
    return pins


def _cell(row: TableRow, book: Book) -> CellRef | None:
    if row.text("cell").lower() == NOT_THERE:
        return None
    written, a1 = split_sheet(row.text("cell").lstrip("="))
    name = written or row.text("sheet")
    # Excel drops an opening quote from a typed cell, and a saved map guards some names with one.
    spellings = {" ".join(sheet.casefold().split()).strip("'"): sheet for sheet in book.sheets}
    sheet = book.sheet_named(name) or spellings.get(name.casefold().strip("'"))
    if not name and len(book.sheets) == 1:
        sheet = next(iter(book.sheets))
    if sheet is None:
        raise InputError(f"{book.path.name} has no sheet {name!r}. Its sheets are {', '.join(map(repr, book.sheets))}.")
    if (position := parse_a1(a1.strip())) is None:
        raise InputError(f"{a1!r} is not a cell. Write it like J19, or {NOT_THERE}.")
    ref = CellRef(sheet, *position)
    if isinstance(text := book.value(ref), str) and sum(map(str.isalpha, text)) > 3:
        raise InputError(f"{ref} holds the words {text[:40]!r}. Name the cell with the figure.")
    return ref
