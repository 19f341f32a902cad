"""A sheet's rows, each as its line number, its words and its figures."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from formula_rate.filing.pages.numbers import Cells, line_number, line_order, number_columns, split_label
from formula_rate.filing.pages.text import document_named, plain
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.cells import MAX_COLUMN, Cell, CellRef, Sheet

if TYPE_CHECKING:
    from formula_rate.filing.citations.wording import Citation

_MOST_CELLS = 50_000  # a longer sheet is a ledger, and no form
_WORDS = re.compile("[a-df-zA-CF-RTV-Z]")  # any letter but those of an exponent or USD


@dataclass(eq=False)
class Headings:
    """The headings over a run of rows."""

    labels: dict[str, int] = field(default_factory=dict)  # "3" or "c", and its column on the sheet
    words: dict[int, str] = field(default_factory=dict)
    rules: dict[int, tuple[CellRef, Citation]] = field(default_factory=dict)
    columns: set[int] = field(default_factory=set)  # those that hold figures


@dataclass(eq=False)
class PrintedRow:
    page: Page
    index: int
    number: str  # as printed; empty if it has none
    texts: dict[int, str]
    figures: dict[int, CellRef]
    table: Headings
    label: str = ""
    letter: str = ""  # that stands in place of a number

    @property
    def words(self) -> str:
        return plain(" ".join(self.texts.values()))

    def cell(self, column: int) -> CellRef:
        return CellRef(self.page.sheet, self.index, column)


@dataclass(eq=False)
class Page:
    sheet: str
    number: str = ""  # as printed
    is_counted: bool = False  # none is printed, so the number is its place on the sheet
    documents: list[str] = field(default_factory=list)  # what its title calls it, such as "attachment 2"
    rows: list[PrintedRow] = field(default_factory=list)
    lines: dict[str, list[PrintedRow]] = field(default_factory=dict)
    notes: dict[str, list[tuple[CellRef, str]]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """By its title, or else by its tab's name."""
        tab = document_named(self.sheet)
        return tab if tab in self.documents else next(iter(self.documents), tab)


def is_ledger(sheet: Sheet) -> bool:
    return len(sheet.cells) > _MOST_CELLS


def figure(cell: Cell) -> tuple[bool, float | None]:
    """Whether a cell holds a figure, even as text or as an error, and the figure."""
    if isinstance(cell.value, str):
        is_marker = re.fullmatch(r"\s*\(\d\)\s*", cell.value)
        number = None if is_marker or len(cell.value) > 30 or _WORDS.search(cell.value) else parse_number(cell.value)
        return number is not None, number
    if isinstance(cell.value, float):
        return not (cell.dated and 20_000 < cell.value < 80_000), cell.value
    return not isinstance(cell.value, bool), None


def side_by_side(sheet: Sheet, anywhere: bool = False) -> list[tuple[Sheet, int | None]]:
    """The forms that stand side by side on a sheet, each with its column of line numbers."""
    columns = number_columns(sheet.rows, anywhere)
    if len(columns) < 2:
        return [(sheet, next(iter(columns), None))]
    edges = itertools.pairwise([0, *columns[1:], MAX_COLUMN + 1])
    bands = ({at: cell for at, cell in sheet.cells.items() if left <= at[1] < right} for left, right in edges)
    return [(replace(sheet, cells=cells), column) for cells, column in zip(bands, columns, strict=True)]


def read_rows(
    sheet: str,
    rows: Mapping[int, Cells],
    numbered: int | None,
    counts: Callable[[CellRef, str], bool] = lambda ref, text: True,
) -> list[PrintedRow]:
    """With no `numbered` column, the labels may hold the numbers. A figure typed as text is one if it `counts`."""
    numbers = {index: line_number(cells[numbered].value) for index, cells in rows.items() if numbered in cells}
    repeats: dict[int, list[bool]] = {}  # some forms print the line number again at the right
    for index, number in numbers.items():
        if number and (last := max(rows[index])) != numbered:
            repeats.setdefault(last, []).append(line_number(rows[index][last].value) == number)
    skipped = {numbered, *(column for column, same in repeats.items() if len(same) > 2 and all(same))}
    page, table, read = Page(sheet), Headings(), []
    for index, cells in rows.items():
        read.append(row := PrintedRow(page, index, numbers.get(index, ""), {}, {}, table))
        for column, cell in cells.items():
            if row.number and column in skipped:
                continue
            if figure(cell)[0] and (not isinstance(cell.value, str) or counts(row.cell(column), cell.value)):
                row.figures[column] = row.cell(column)
            elif isinstance(cell.value, str) and cell.value.strip():
                row.texts[column] = cell.value
    if numbered is None:
        _number_by_labels([row for row in read if row.texts])
    return read


def _number_by_labels(rows: list[PrintedRow]) -> None:
    """Takes the numbers out of labels such as "12. Total plant", if many labels have one and they count upwards."""
    split = {row: split_label(next(iter(row.texts.values()))) for row in rows}
    body = [row for row in rows if row.figures]
    orders = [line_order(split[row][0]) for row in body if split[row][0]]
    if 3 * len(orders) <= len(body) or 2 * sum(a < b for a, b in itertools.pairwise(orders)) < len(orders) - 1:
        return
    for row in rows:
        if row.index <= body[-1].index:  # those below are footnotes
            row.number, row.texts[next(iter(row.texts))] = split[row]
