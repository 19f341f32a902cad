"""A workbook as plain data, and cell addresses."""

from __future__ import annotations

import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

MAX_ROW, MAX_COLUMN = 1_048_576, 16_384
_TALL = 250_000  # rows
_TALLEST_HEADING = 8  # rows
_A1 = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_AREA = re.compile(r"([A-Za-z]{0,3})([0-9]{0,7})(?::([A-Za-z]{0,3})([0-9]{0,7}))?")


@dataclass(frozen=True, slots=True)
class CellError:
    code: str  # such as #DIV/0!

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | CellError | None


class CellRef(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def a1(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    def __str__(self) -> str:
        return f"{quote_sheet(self.sheet)}!{self.a1}"


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def first(self) -> CellRef:
        return CellRef(self.sheet, self.top, self.left)

    def __str__(self) -> str:
        last = f":{column_letters(self.right)}{self.bottom}" if self.size > 1 else ""
        return f"{self.first}{last}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def cells(self) -> Iterator[CellRef]:
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield CellRef(self.sheet, row, column)


class ListedTable(NamedTuple):
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    totals_rows: int


@dataclass(slots=True)
class Cell:
    value: Value  # as saved; None for a formula that was never calculated
    formula: str | None = None  # with its "="
    array: Area | None = None  # the array formula or data table that fills this cell
    dated: bool = False  # formatted as a date


class _TallRows(Mapping[int, dict[int, Cell]]):
    """Makes each row when it is asked for. Kept, a narrow row takes as much room again as its cells."""

    def __init__(self, cells: dict[tuple[int, int], Cell], order: list[tuple[int, int]]) -> None:
        self._cells, self._columns = cells, dict[int, tuple[int, ...]]()
        shared: dict[tuple[int, ...], tuple[int, ...]] = {}
        for row, places in itertools.groupby(order, itemgetter(0)):
            columns = tuple([column for _, column in places])
            self._columns[row] = shared.setdefault(columns, columns)

    def __getitem__(self, row: int) -> dict[int, Cell]:
        return {column: self._cells[row, column] for column in self._columns[row]}

    def __iter__(self) -> Iterator[int]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


@dataclass
class Sheet:
    name: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    filtered: list[Area] = field(default_factory=list)  # the lists in which a filter is choosing rows
    filterable: list[Area] = field(default_factory=list)  # those that have filter buttons, in use or not
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    spills: set[tuple[int, int]] = field(default_factory=set)  # where each array starts that takes the room it needs
    part: str = ""  # its file inside the package
    pages: dict[int, int] = field(default_factory=dict)  # of a PDF: each one's number, by the row that it starts at
    rounding: dict[tuple[int, int], float] = field(default_factory=dict)  # of a PDF: half of each figure's last place

    @cached_property
    def rows(self) -> Mapping[int, dict[int, Cell]]:
        rows: dict[int, dict[int, Cell]] = {}
        last, order = 0, sorted(self.cells)
        if len(order) > _TALL and order[-1][0] - order[0][0] > _TALL:
            return _TallRows(self.cells, order)
        items = self.cells.items() if order == list(self.cells) else ((at, self.cells[at]) for at in order)
        for (number, column), cell in items:
            if number != last:
                rows[last := number] = row = {}
            row[column] = cell
        return rows

    @cached_property
    def row_numbers(self) -> list[int]:
        return list(self.rows)

    @cached_property
    def _merged_downwards(self) -> list[Area]:
        return sorted(self.merged)

    def heading_over(self, row: int, column: int) -> Area | None:
        """The merged range that holds a cell, if it starts only a few rows above."""
        areas = self._merged_downwards
        first, last = (bisect_left(areas, (self.name, top)) for top in (row - _TALLEST_HEADING, row + 1))
        return next((area for area in areas[first:last] if area.holds(row, column)), None)

    def top(self, count: int) -> list[dict[int, Cell]]:
        return list(itertools.islice(self.rows.values(), count))

    @property
    def titles(self) -> list[str]:
        """The texts of the first few rows."""
        return [cell.value for cells in self.top(6) for cell in cells.values() if isinstance(cell.value, str)]


@dataclass
class Book:
    path: Path
    sha256: str
    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: dict[tuple[str, str], str] = field(default_factory=dict)  # (sheet or "", name in capitals) to its formula
    tables: dict[str, ListedTable] = field(default_factory=dict)  # by name in capitals
    manual_calculation: bool = False
    precision_as_displayed: bool = False
    iteration_tolerance: float | None = None  # set if circular references are calculated by iteration
    date_1904: bool = False
    formulas_unread: bool = False  # a format whose formulas need LibreOffice, which is not installed
    package: bytes = b""  # the .xlsx that was read
    is_pdf: bool = False
    unread_pages: list[int] = field(default_factory=list)  # of a PDF: those that are scanned

    def cell(self, ref: CellRef) -> Cell | None:
        return self.sheets[ref.sheet].cells.get(ref[1:])

    def value(self, ref: CellRef) -> Value:
        cell = self.sheets[ref.sheet].cells.get(ref[1:])
        return cell.value if cell else None

    def page(self, ref: CellRef) -> int | None:
        """The page of a PDF that a cell is printed on."""
        return max((page for row, page in self.sheets[ref.sheet].pages.items() if row <= ref.row), default=None)

    def rounding(self, ref: CellRef) -> float:
        """How far a PDF's figure may be from the value that was printed."""
        return self.sheets[ref.sheet].rounding.get(ref[1:], 0.0)

    def formula(self, ref: CellRef) -> str | None:
        cell = self.sheets[ref.sheet].cells.get(ref[1:])
        return cell.formula if cell else None

    @cached_property
    def formulas(self) -> dict[CellRef, str]:
        return {ref: cell.formula or "" for ref, cell in self.formula_cells.items()}

    @cached_property
    def formula_cells(self) -> dict[CellRef, Cell]:
        return {
            CellRef(name, *position): cell
            for name, sheet in self.sheets.items()
            for position, cell in sheet.cells.items()
            if cell.formula
        }

    def holding(self, kind: type, test: Callable[[Any], object] = lambda _: True) -> Iterator[tuple[CellRef, Cell]]:
        """Each cell whose value is of this kind, and passes the test."""
        for name, sheet in self.sheets.items():
            for position, cell in sheet.cells.items():
                if type(cell.value) is kind and test(cell.value):
                    yield CellRef(name, *position), cell

    @cached_property
    def _sheet_names(self) -> dict[str, str]:
        return {name.casefold(): name for name in self.sheets}

    def sheet_named(self, name: str) -> str | None:
        return self._sheet_names.get(name.casefold())

    def filled(self, area: Area) -> Iterator[CellRef]:
        """The cells of `area` that hold anything, in reading order."""
        name, top, left, bottom, right = area
        sheet = self.sheets[name]
        if area.size <= 256:
            places = itertools.product(range(top, bottom + 1), range(left, right + 1))
            return (CellRef(name, *place) for place in places if place in sheet.cells)
        numbers = sheet.row_numbers
        rows = map(numbers.__getitem__, range(bisect_left(numbers, top), bisect_right(numbers, bottom)))
        if left == right:
            return (CellRef(name, row, left) for row in rows if (row, left) in sheet.cells)
        return (CellRef(name, row, column) for row in rows for column in sheet.rows[row] if left <= column <= right)

    def hiding(self, ref: CellRef) -> str:
        """What hides the cell: "sheet", "row", "column", or nothing."""
        sheet = self.sheets[ref.sheet]
        hidden = {
            "sheet": sheet.hidden,
            "row": ref.row in sheet.hidden_rows,
            "column": ref.column in sheet.hidden_columns,
        }
        return next((what for what, is_hidden in hidden.items() if is_hidden), "")

    def says(self, ref: CellRef, words: str) -> bool:
        """Whether a text on a cell's row holds these words."""
        row = self.sheets[ref.sheet].rows.get(ref.row, {})
        return any(isinstance(cell.value, str) and words.lower() in cell.value.lower() for cell in row.values())

    def label(self, ref: CellRef, most: int = 300) -> str:
        """The longest words to the left of a cell, cut short past `most` characters."""
        row = self.sheets[ref.sheet].rows.get(ref.row, {})
        texts = [cell.value for column, cell in row.items() if column < ref.column and isinstance(cell.value, str)]
        label = " ".join(max((text for text in texts if re.search(r"[A-Za-z]{2}", text)), key=len, default="").split())
        return label if len(label) <= most else f"{label[:most].rsplit(' ', 1)[0]}..."


@cache
def column_letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def quote_sheet(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


def parse_a1(text: str) -> tuple[int, int] | None:
    if not (match := _A1.fullmatch(text)):
        return None
    row, column = int(match[2]), column_number(match[1])
    return (row, column) if 0 < row <= MAX_ROW and column <= MAX_COLUMN else None


def parse_area(sheet: str, text: str) -> Area | None:
    """B2, B2:C9, B:C or 2:9."""
    match = _AREA.fullmatch(text.replace("$", ""))
    if not match:
        return None
    letters, digits, last_letters, last_digits = match.groups()
    if last_letters is None:
        if not (letters and digits):
            return None
        last_letters, last_digits = letters, digits
    elif bool(letters) != bool(last_letters) or bool(digits) != bool(last_digits) or not (letters or digits):
        return None
    top, bottom = (int(digits), int(last_digits)) if digits else (1, MAX_ROW)
    left, right = (column_number(letters), column_number(last_letters)) if letters else (1, MAX_COLUMN)
    if top > bottom or left > right:
        (top, bottom), (left, right) = sorted((top, bottom)), sorted((left, right))
    return Area(sheet, top, left, bottom, right) if top and bottom <= MAX_ROW and right <= MAX_COLUMN else None


def cell_at(address: str) -> CellRef:
    """The cell whose text, as `str` gives it, is `address`."""
    sheet, a1 = split_sheet(address)
    return CellRef(sheet, *(parse_a1(a1) or (0, 0)))


def split_sheet(text: str) -> tuple[str, str]:
    """The sheet's name, unquoted and possibly empty, and the rest of a reference."""
    sheet, _, rest = text.rpartition("!")
    quoted = len(sheet) > 1 and sheet[0] == sheet[-1] == "'"
    return sheet[1:-1].replace("''", "'") if quoted else sheet, rest
