"""The one reader of tables that people type or save: CSV in any common dialect, or a sheet of a workbook."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate.model.units import listed
from formula_rate.tables.column import FIGURES, Column, Columns, heading_key, spelled_out
from formula_rate.tables.extras import notes, pivot, totals
from formula_rate.tables.extras.unlabelled import refuse_unlabelled_row
from formula_rate.tables.headings import UNIT
from formula_rate.tables.matching import find_columns, match_header
from formula_rate.tables.rows import Field, Row, Table, text_of

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Book, Cell, Sheet

__all__ = ["Columns", "Row", "Table", "heading_key"]

HEADER_WITHIN = 50  # rows that are not blank
_END = "\x04"
Numbered = tuple[int, Sequence[Field]]


def read_table(path: Path, required: Columns, optional: Columns | None = None, numeric: Iterable[str] = ()) -> Table:
    """Its rows, without notes and totals. Show the user its `notices` once they are read.

    `numeric` names any column of numbers that is given by its headings alone.
    """
    search = Search(required, optional or {})
    search.columns |= {name: replace(search.columns[name], holds="figure") for name in numeric}
    table = tidied(search.in_file(read_bytes(path), path))
    refuse_unlabelled_row(table)
    return table


def text_table(data: bytes, path: Path, required: Columns, optional: Columns) -> Table | None:
    found = Search(required, optional).in_text(decode_text(data, path), path)
    return tidied(found) if found else None


def tidied(table: Table) -> Table:
    table.rows = notes.without_notes(table, table.rows)
    pivot.flatten(table)
    totals.leave_out(table)
    return table


def workbook_in(data: bytes, path: Path) -> Book | None:
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF")):
        return None
    from formula_rate.workbook.read.open import read_workbook

    return read_workbook(data, path)


@dataclass
class Search:
    """Looks for a table's header. What it finds still holds its notes and totals."""

    required: Columns
    optional: Columns
    columns: dict[str, Column] = field(init=False)
    _nearest: tuple[tuple[int, int], int, Sequence[Field]] = ((0, 1), 0, ())  # the row that is most like the header

    def __post_init__(self) -> None:
        self.columns = spelled_out(self.required, self.optional)

    def in_file(self, data: bytes, path: Path) -> Table:
        if book := workbook_in(data, path):
            tables = [table for sheet in book.sheets.values() if (table := self.in_sheet(book, sheet))]
            # A pivot table beside its data is only a view of them.
            tables = [table for table in tables if not pivot.is_pivot(table)] or tables
            if len(tables) > 1:
                raise InputError(f"{listed([t.place for t in tables])} each hold such a table. Keep one.")
            table = tables[0] if tables else None
        else:
            table = self.in_text(decode_text(data, path), path)
        if table is None:
            raise self.failure(str(path))
        return table

    def in_text(self, text: str, path: Path) -> Table | None:
        for delimiter in ",;\t|":
            # An unclosed quotation mark would swallow the rows after it; this last row shows whether one did.
            reader = csv.reader(io.StringIO(f"{text}\n{_END}", newline=""), delimiter=delimiter, skipinitialspace=True)
            try:
                table = self._in_rows(_closed(enumerate(reader, 1), path), str(path))
            except csv.Error as error:
                raise InputError(f"{path}, row {reader.line_num}: {error}. Look for a stray quotation mark.") from None
            if table:
                table.delimiter = delimiter
                return table
        return None

    def in_sheet(self, book: Book, sheet: Sheet) -> Table | None:
        rows = ((number, _sheet_fields(cells)) for number, cells in sheet.rows.items())
        if table := self._in_rows(rows, f"{book.path}, sheet {sheet.name!r}"):
            table.date_1904 = book.date_1904
            pivot.fill_merged(table, sheet.merged)
        return table

    def not_understood(self) -> list[str]:
        """The headings that match no column, in the row that is most like the header."""
        fields = self._nearest[2]
        known = find_columns(fields, self.columns)[0].values()
        return [text for at, found in enumerate(fields) if at not in known and (text := text_of(found))]

    def failure(self, place: str) -> InputError:
        """Why no header was found."""
        _, number, fields = self._nearest
        positions, strange = find_columns(fields, self.columns)[0], [*map(repr, self.not_understood())]
        wanted = list(islice(self.columns, max(len(self.required), 2)))
        problem = f"{place}: no header row with the columns {listed(wanted, 14)}."
        if not strange:
            return InputError(f"{problem} Add {'what it lacks' if positions else 'one above the figures'}.")
        lacking = [name for name in wanted if name not in positions]
        return InputError(
            f"{problem} In row {number}, {listed(strange)} {'is' if len(strange) == 1 else 'are'} not understood. "
            f"Head {'a column' if len(lacking) == 1 else 'the columns'} {listed([*map(repr, lacking)], 14)}."
        )

    def _in_rows(self, rows: Iterator[Numbered], place: str) -> Table | None:
        filled = (row for row in rows if any(map(text_of, row[1])))
        above: list[Sequence[Field]] = []
        for number, header in islice(filled, HEADER_WITHIN + 2):
            if table := self._headed(header, place):
                table.header_row = number
                table.rows = _body(table, filled)
                notes.read_units(table, above)
                return table
            words = sum(isinstance(found, str) and any(map(str.isalpha, found)) for found in header)
            if (likeness := (len(find_columns(header, self.columns)[0]) if words > 1 else 0, min(words, 2))) > (
                self._nearest[0]
            ):
                self._nearest = likeness, number, header
            above.append(header)
        return None

    def _headed(self, header: Sequence[Field], place: str) -> Table | None:
        positions = match_header(header, self.columns, self.required, place)
        table = Table(place, {**self.columns, **UNIT}, positions or {}, header)
        if not positions and not pivot.head_cross_tab(table, self.required):
            return None
        for name, at in find_columns(header, UNIT)[0].items():
            if at not in table.positions.values():
                table.positions[name] = at
        table.numeric = {table.positions[name] for name in table.holding(*FIGURES)}
        return table


def _body(table: Table, rows: Iterable[Numbered]) -> list[Row]:
    """Without the header where it comes again, as on each page of a printed report."""
    headings = [(at, heading_key(table.headings[at])) for at in sorted(table.positions.values())[:2]]
    body = (Row(table, number, fields) for number, fields in rows)
    return [row for row in body if not all(heading_key(row.at(at)) == key for at, key in headings)]


def _closed(rows: Iterator[tuple[int, list[str]]], path: Path) -> Iterator[tuple[int, list[str]]]:
    for number, fields in rows:
        if fields and fields[-1].endswith(f"\n{_END}"):
            raise InputError(f"{path}, row {number}: a quotation mark is not closed. Close it or remove it.")
        if fields != [_END]:
            yield number, fields


def _sheet_fields(cells: Mapping[int, Cell]) -> list[Field]:
    fields: list[Field] = [""] * min(max(cells), 256)
    for column, cell in cells.items():
        if column <= len(fields):
            # A formula with no saved value is shown as it is, so that it is refused and not read as blank.
            shown = cell.formula if cell.value is None else cell.value
            fields[column - 1] = shown if isinstance(shown, float) else str(shown)
    return fields
