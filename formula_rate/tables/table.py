"""The one reader of tables that people type or save: CSV in any common dialect, or a sheet of a workbook."""

from __future__ import annotations

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate.model.expr import DAY_ZERO
from formula_rate.model.numbers import decimal_marks, parse_number
from formula_rate.model.units import listed
from formula_rate.tables.dates import date_orders, parse_date

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Book, Cell

HEADER_WITHIN = 50  # rows
_END = "\x04"
Field = str | float
Columns = Mapping[str, Sequence[str]]  # each column's name, and the other headings that mean it


@dataclass
class Table:
    place: str
    positions: dict[str, int]
    headings: Sequence[Field] = ()
    header_row: int = 0
    delimiter: str = ""  # empty for a sheet
    date_1904: bool = False
    rows: list[Row] = field(default_factory=list)
    numeric: set[int] = field(default_factory=set)  # positions where a number is no sign of a split one
    _marks: dict[str, str] = field(default_factory=dict)
    _orders: dict[str, bool | None] = field(default_factory=dict)

    def unread(self) -> list[str]:
        """The headings that matched no column."""
        read = set(self.positions.values())
        return [text for at, heading in enumerate(self.headings) if at not in read and (text := str(heading).strip())]

    def with_rows(self, rows: Iterable[tuple[int, Sequence[Field]]]) -> Table:
        """The same columns and dialect, over other numbered rows."""
        table = replace(self, rows=[], _marks={}, _orders={})
        table.rows = [Row(table, number, fields) for number, fields in rows]
        return table

    def decimal_mark(self, column: str) -> str:
        """Empty where the file leaves it open: a semicolon suggests a decimal comma, but does not prove one."""
        if column not in self._marks:
            proved = decimal_marks(row.text(column) for row in self.rows if isinstance(row.field(column), str))
            # Elsewhere a lone 12,34 is likelier a slip than a decimal comma, so it must not outvote a point.
            usual = "" if self.delimiter == ";" else "."
            self._marks[column] = proved.pop() if len(proved) == 1 else usual
        return self._marks[column]

    def day_first(self, column: str) -> bool | None:
        """Whether 01/02/2024 is in February. None where a semicolon suggests so, and no date in the column tells."""
        if column not in self._orders:
            proved = date_orders(row.text(column) for row in self.rows)
            proved = proved or (set() if self.delimiter == ";" else {False})
            self._orders[column] = proved.pop() if len(proved) == 1 else None
        return self._orders[column]


@dataclass
class Row:
    table: Table
    number: int
    fields: Sequence[Field]

    @property
    def place(self) -> str:
        return f"{self.table.place}, row {self.number}"

    @property
    def is_comment(self) -> bool:
        """It starts with # and holds no figure. With one, it may be invoice #12, or a date too wide for its column."""
        texts = [text for field in self.fields if (text := str(field).strip())]
        return bool(texts) and texts[0].startswith("#") and all(parse_number(text) is None for text in texts[1:])

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def field(self, column: str) -> Field:
        position = self.table.positions.get(column, len(self.fields))
        return self.fields[position] if position < len(self.fields) else ""

    def text(self, column: str) -> str:
        found = self.field(column)
        return " ".join(found.split()) if isinstance(found, str) else f"{found:.15g}"

    def amount(self, column: str) -> float | None:
        """The number in `column`, or None if it is blank."""
        found, text = self.field(column), self.text(column)
        if not text or not isinstance(found, str):
            return None if isinstance(found, str) else found
        position = self.table.positions[column] + 1
        if self.table.delimiter == "," and self._spills(text, position):
            heading = str(self.table.headings[position]).strip() if position < len(self.table.headings) else ""
            other = f" Or, if they are two, rename or remove the column {heading!r}, which is not read."
            raise self.refusal(
                f"{text},{self.fields[position]} looks like one number split at a comma. Put it in quotes."
                + other * (heading in self.table.unread())
            )
        readings = {parse_number(text, mark) for mark in self.table.decimal_mark(column) or ".,"} - {None}
        if len(readings) > 1:
            choices = " or ".join(f"{reading:.15g}" for reading in sorted(filter(None, readings)))
            raise self.refusal(f"{text!r} could be {choices}. Write it without thousands separators.")
        if not readings:
            raise self.refusal(
                f"the {column} {text!r} is not a number. Write it like 1234.5, $1,234, (1,234) or 11.5%."
            )
        return readings.pop()

    def _spills(self, text: str, position: int) -> bool:
        following = str(self.fields[position]).strip() if position < len(self.fields) else ""
        if position in self.table.numeric:
            # A number belongs there, so only a row that outruns the header shows a split.
            beyond = self.fields[len(self.table.headings) :]
            if not any(beyond) and not (beyond and re.fullmatch(r"\d{3}(\.\d+)?\)?", following)):
                return False
        return bool(re.fullmatch(r"[-($]*\d+", text) and re.fullmatch(r"\d+(\.\d+)?[)%]?", following))

    def blank(self, column: str) -> InputError:
        return self.refusal(f"the {column} is blank. Fill it in; type 0 where it is zero.")

    def quantity(self, column: str) -> float | None:
        """As `amount`, for dollars and MWh, which a percentage cannot be."""
        if "%" in self.text(column):
            raise self.refusal(f"the {column} {self.text(column)!r} is a percentage. Give the amount.")
        return self.amount(column)

    def serial(self, column: str) -> float | None:
        """Excel's number for a date and time, which a CSV holds too if the cell had no date format."""
        found = self.field(column)
        if isinstance(found, str):
            return float(found.replace(",", ".")) if re.fullmatch(r"\s*[3-7]\d{4}([.,]\d+)?\s*", found) else None
        return found if 3000 < found < 100_000 else None

    def date(self, column: str) -> datetime.date | None:
        """The date in `column`, or None if it is blank. A month alone means its first day."""
        if (found := self.serial(column)) is not None:
            return DAY_ZERO + datetime.timedelta(days=int(found) + (1462 if self.table.date_1904 else 0))
        if not (text := self.text(column)):
            return None
        try:
            return parse_date(text, self.table.day_first(column))
        except ValueError as problem:
            raise self.refusal(f"the {column} {text!r} {problem}. Write it like 2024-07-01.") from None


def heading_key(heading: object) -> str:
    return re.sub(r"[^a-z0-9]", "", str(heading).lower())


def match_header(fields: Sequence[Field], required: Columns, optional: Columns, place: str) -> dict[str, int] | None:
    """Each column's position, if `fields` is the header."""
    keys = [heading_key(heading) for heading in fields]
    positions = {}
    for column, others in {**required, **optional}.items():
        if key := next((key for key in map(heading_key, (column, *others)) if key in keys), None):
            positions[column] = keys.index(key)
    # One word alone, such as "Withdrawals", may be a title.
    if not positions.keys() >= required.keys() or len(positions) < min(2, len(required) + len(optional)):
        return None
    if twice := [column for column, position in positions.items() if keys.count(keys[position]) > 1]:
        raise InputError(f"{place}: two columns are headed {twice[0]!r}. Rename or remove one.")
    return positions


def read_table(path: Path, required: Columns, optional: Columns | None = None, numeric: Iterable[str] = ()) -> Table:
    """`numeric` names the columns that hold numbers, where a table has more than one."""
    return table_in(read_bytes(path), path, required, optional, numeric)


def table_in(
    data: bytes, path: Path, required: Columns, optional: Columns | None = None, numeric: Iterable[str] = ()
) -> Table:
    if book := workbook_in(data, path):
        tables = sheet_tables(book, required, optional or {})
        if len(tables) > 1:
            raise InputError(f"{listed([t.place for t in tables])} each hold such a table. Keep one.")
        table = tables[0] if tables else None
    else:
        table = text_table(data, path, required, optional or {})
    if table is None:
        raise no_header(
            path, required if len(required) > 1 else {**required, **dict(islice((optional or {}).items(), 1))}
        )
    table.numeric = {table.positions[column] for column in numeric if column in table.positions}
    return table


def no_header(path: Path, required: Columns) -> InputError:
    return InputError(f"{path}: no header row with the columns {listed(list(required))}. Add one above the figures.")


def workbook_in(data: bytes, path: Path) -> Book | None:
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF")):
        return None
    from formula_rate.workbook.read.open import read_workbook

    return read_workbook(data, path)


def text_table(data: bytes, path: Path, required: Columns, optional: Columns) -> Table | None:
    text = decode_text(data, path)
    for delimiter in ",;\t|":
        # An unclosed quotation mark would swallow the rows after it; this last row shows whether one did.
        reader = csv.reader(io.StringIO(f"{text}\n{_END}", newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            table = _table(_closed(enumerate(reader, 1), path), str(path), required, optional)
        except csv.Error as error:
            raise InputError(f"{path}, row {reader.line_num}: {error}. Look for a stray quotation mark.") from None
        if table:
            table.delimiter = delimiter
            return table
    return None


def _closed(rows: Iterator[tuple[int, list[str]]], path: Path) -> Iterator[tuple[int, list[str]]]:
    for number, fields in rows:
        if fields and fields[-1].endswith(f"\n{_END}"):
            raise InputError(f"{path}, row {number}: a quotation mark is not closed. Close it or remove it.")
        if fields != [_END]:
            yield number, fields


def sheet_tables(book: Book, required: Columns, optional: Columns) -> list[Table]:
    tables = []
    for sheet in book.sheets.values():
        rows = ((number, _sheet_fields(cells)) for number, cells in sheet.rows.items())
        if table := _table(rows, f"{book.path}, sheet {sheet.name!r}", required, optional):
            table.date_1904 = book.date_1904
            tables.append(table)
    return tables


def _sheet_fields(cells: Mapping[int, Cell]) -> list[Field]:
    fields: list[Field] = [""] * min(max(cells), 256)
    for column, cell in cells.items():
        if column <= len(fields):
            # A formula with no saved value is shown as it is, so that it is refused and not read as blank.
            shown = cell.formula if cell.value is None else cell.value
            fields[column - 1] = shown if isinstance(shown, float) else str(shown)
    return fields


def _table(
    rows: Iterator[tuple[int, Sequence[Field]]], place: str, required: Columns, optional: Columns
) -> Table | None:
    for count, (number, header) in enumerate(rows):
        if positions := match_header(header, required, optional, place):
            table = Table(place, positions, header, number)
            break
        if count > HEADER_WITHIN:
            return None
    else:
        return None
    headings = {column: heading_key(header[positions[column]]) for column in required}
    for number, fields in rows:
        row = Row(table, number, fields)
        header_again = all(heading_key(row.field(column)) == key for column, key in headings.items())
        if any(map(row.text, positions)) and not header_again:
            table.rows.append(row)
    return table
