"""The one reader of tables that people type or save: CSV in any common dialect, or a sheet of a workbook."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import decode_text, first_bytes, read_bytes
from formula_rate.model.units import listed
from formula_rate.tables.column import FIGURES, Column, Columns, heading_key
from formula_rate.tables.extras import debits, dittos, notes, pivot, split_dates, totals
from formula_rate.tables.extras.unlabelled import refuse_unlabelled_row
from formula_rate.tables.headings import UNIT
from formula_rate.tables.kinds import Kind, mistaken_for
from formula_rate.tables.limits import USUAL_COLUMNS, Numbered, Room, csv_rows, lines_of, narrowed, past_limit
from formula_rate.tables.matching import find_columns, match_header
from formula_rate.tables.rows import Field, Table, TableRow, text_of
from formula_rate.workbook.read.signatures import is_pdf, is_workbook

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Book, Cell, Sheet

__all__ = ["Columns", "Table", "TableRow", "heading_key"]

HEADER_WITHIN = 50  # rows that are not blank
HEAD_BYTES = 2**18
_BLANKS_PER_CELL = 8  # in a very wide row, so many take the room of a filled one


def is_workbook_or_pdf(head: bytes) -> bool:
    return is_workbook(head) or is_pdf(head)


def read_table(path: Path, kind: Kind) -> Table:
    """Its rows, without notes and totals. Show the user its `notices` once they are read."""
    table = tidied(Search(kind).in_file(table_bytes(path, kind), path))
    refuse_unlabelled_row(table)
    return table


def table_bytes(path: Path, kind: Kind) -> bytes:
    """A text that is past the limit is not read, but for its first rows, which may show that it is the wrong file."""
    head = first_bytes(path, HEAD_BYTES)
    if head and not is_workbook_or_pdf(head) and path.stat().st_size > kind.mb * 2**20:
        search = Search(kind, rows=0)
        if not search.in_text(first_lines(head, path), path) and search.looks_like():
            raise search.failure(str(path))
        raise past_limit(path, f"{kind.mb} MB for {kind.name}", kind.remedy)
    return read_bytes(path)


def first_lines(head: bytes, path: Path) -> str:
    """The whole rows in a text's first bytes."""
    text = decode_text(head, path, is_whole=False)
    return text if len(head) < HEAD_BYTES else text[: max(text.rfind("\n"), text.rfind("\r")) + 1] or text


def tidied(table: Table) -> Table:
    dittos.fill(table)
    split_dates.join(table)
    debits.give_signs(table)
    table.rows = notes.without_notes(table, table.rows)
    pivot.flatten(table)
    totals.leave_out(table)
    return table


def workbook_in(data: bytes, path: Path, vet: Callable[[Book], None]) -> Book | None:
    if not is_workbook_or_pdf(data):
        return None
    from formula_rate.workbook.read.open import read_workbook

    return read_workbook(data, path, vet)


@dataclass
class Search:
    """Looks for a table's header. What it finds still holds its notes and totals."""

    kind: Kind
    rows: int | None = None  # to read only so many, under the header
    columns: dict[str, Column] = field(init=False)
    room: Room | None = field(init=False)  # None where the rows have been counted already
    _nearest: tuple[tuple[int, int], int, Sequence[Field]] = ((0, 1), 0, ())  # the row that is most like the header
    _worded: list[Sequence[Field]] = field(default_factory=list)  # the rows that may be another kind's header
    _is_markup: bool = False

    def __post_init__(self) -> None:
        self.columns, self.room = self.kind.columns, Room(self.kind)

    def in_file(self, data: bytes, path: Path) -> Table:
        if book := workbook_in(data, path, self._vet):
            tables = [table for sheet in book.sheets.values() if (table := self.in_sheet(book, sheet))]
            # A pivot table beside its data is only a view of them.
            tables = [table for table in tables if not pivot.is_pivot(table)] or tables
            if len(tables) > 1:
                raise InputError(f"{listed([t.place for t in tables])} each hold such a table. Keep one.")
            table = tables[0] if tables else None
            if table and book.is_pdf:
                _vet_printed(book, table)
        else:
            table = self.in_text(decode_text(data, path), path)
        if table is None:
            raise self.failure(str(path))
        return table

    def _vet(self, top: Book) -> None:
        search = Search(self.kind, rows=0)
        if not any(search.in_sheet(top, sheet) for sheet in top.sheets.values()):
            raise search.failure(str(top.path))

    def in_text(self, text: str, path: Path) -> Table | None:
        self._is_markup = bool(re.match(r"(?i)\s*<(\?xml|!doctype|html|\w*:?xbrl)", text))
        if self._is_markup:
            return None
        return self.in_lines(lambda delimiter: csv_rows(lines_of(text, path), delimiter, path), path)

    def in_lines(self, split: Callable[[str], Iterable[tuple[int, list[str]]]], path: Path) -> Table | None:
        """`split` gives the rows that a delimiter makes."""
        for delimiter in ",;\t|":
            if table := self.in_rows(narrowed(split(delimiter), path), str(path)):
                table.delimiter = delimiter
                return table
        return None

    def in_sheet(self, book: Book, sheet: Sheet, numbers: Iterable[int] | None = None) -> Table | None:
        """Among the rows with these `numbers`, or all."""
        width = _width(sheet)
        rows = ((n, _sheet_fields(sheet.rows[n], width)) for n in (sheet.rows if numbers is None else numbers))
        filled = (row for row in rows if any(map(text_of, row[1])))
        if table := self.in_rows(filled, f"{book.path}, sheet {sheet.name!r}"):
            table.date_1904 = book.date_1904
            pivot.fill_merged(table, sheet.merged)
        return table

    def looks_like(self) -> str:
        """What a file with no header of this kind may be. Empty if that cannot be told."""
        if self._is_markup:
            return "an XML file or a web page"
        return other.name if (other := mistaken_for(self.kind, self._worded)) else ""

    def not_understood(self) -> list[str]:
        """The headings that match no column, in the row that is most like the header."""
        fields = self._nearest[2]
        known = find_columns(fields, self.columns)[0].values()
        return [text for at, found in enumerate(fields) if at not in known and (text := text_of(found))]

    def failure(self, place: str) -> InputError:
        """Why no header was found."""
        _, number, fields = self._nearest
        positions, strange = find_columns(fields, self.columns)[0], [*map(repr, self.not_understood())]
        wanted = list(islice(self.columns, max(len(self.kind.required), 2)))
        problem = f"{place}: no header row with the columns {listed(wanted, 14)}."
        if other := self.looks_like():
            problem += f" It looks like {other}, not {self.kind.name}: check that it is the right file."
        if debits.paired_columns(fields):
            problem += " Debit and credit columns do not settle a sign here: give one column, with signs."
        if not strange:
            return InputError(f"{problem} Add {'what it lacks' if positions else 'one above the figures'}.")
        lacking = [name for name in wanted if name not in positions]
        where = f"row {number}" if number >= 0 else "its headings"  # a DataFrame's stand above its row 0
        return InputError(
            f"{problem} In {where}, {listed(strange)} {'is' if len(strange) == 1 else 'are'} not understood. "
            f"Head {'a column' if len(lacking) == 1 else 'the columns'} {listed([*map(repr, lacking)], 14)}."
        )

    def in_rows(self, filled: Iterator[Numbered], place: str) -> Table | None:
        """Among numbered rows, none of which is blank."""
        above: list[Sequence[Field]] = []
        for number, header in islice(filled, HEADER_WITHIN + 2):
            if table := self._headed(header, place):
                table.header_row = number
                table.rows = _body(table, islice(filled, self.rows), self.room)
                notes.read_units(table, above)
                return table
            words = sum(isinstance(found, str) and any(map(str.isalpha, found)) for found in header)
            if (likeness := (len(find_columns(header, self.columns)[0]) if words > 1 else 0, min(words, 2))) > (
                self._nearest[0]
            ):
                self._nearest = likeness, number, header
            above.append(header)
            self._worded += [header] * (words > 1 and len(self._worded) < HEADER_WITHIN)
        return None

    def _headed(self, header: Sequence[Field], place: str) -> Table | None:
        positions = match_header(header, self.columns, self.kind.required, place)
        if not (positions and any(self.columns[name].holds == "dollars" for name in positions)):
            netted = debits.with_amount(header, self.columns)
            positions = positions if netted is header else match_header(netted, self.columns, self.kind.required, place)
        table = Table(place, self.kind, {**self.columns, **UNIT}, positions or {}, header)
        if not positions and not pivot.head_cross_tab(table, self.kind.required):
            return None
        for name, at in find_columns(header, UNIT)[0].items():
            if at not in table.positions.values():
                table.positions[name] = at
        table.numeric = {table.positions[name] for name in table.holding(*FIGURES)}
        return table


def _vet_printed(book: Book, table: Table) -> None:
    from formula_rate.workbook.read.pdf.read import refuse_unread_pages

    refuse_unread_pages(book, [name for name in book.sheets if table.place.endswith(repr(name))])
    table.note("read from a PDF, so each figure is only as exact as it is printed.")


def _body(table: Table, rows: Iterable[Numbered], room: Room | None) -> list[TableRow]:
    """Without the header where it comes again, as on each page of a printed report."""
    headings = [(at, heading_key(table.headings[at])) for at in sorted(table.positions.values())[:2]]
    body = []
    for number, fields in rows:
        if room:
            blanks = fields.count("")
            room.take(table.place, number, len(fields) - blanks + max(blanks - USUAL_COLUMNS, 0) // _BLANKS_PER_CELL)
        row = TableRow(table, number, fields)
        if not all(heading_key(row.at(at)) == key for at, key in headings):
            body.append(row)
    return body


def _width(sheet: Sheet) -> int:
    """As far as a header can go. A stray cell far to the right would make each of its rows that long."""
    width = USUAL_COLUMNS
    for column in sorted({column for cells in sheet.top(HEADER_WITHIN + 2) for column in cells}):
        if width < column <= width + USUAL_COLUMNS:
            width = column
    return width


def _sheet_fields(cells: Mapping[int, Cell], width: int) -> list[Field]:
    fields: list[Field] = [""] * min(max(cells), width)
    for column, cell in cells.items():
        if column <= len(fields):
            # A formula with no saved value is shown as it is, so that it is refused and not read as blank.
            shown = cell.formula if cell.value is None else cell.value
            fields[column - 1] = shown if isinstance(shown, float) else str(shown)
    return fields
