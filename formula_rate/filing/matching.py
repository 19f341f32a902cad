"""Matches a workbook's cells to those of another year or version, by content.

It sees through renamed tabs, moved blocks, inserted rows and columns, reworded captions and years that step.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from formula_rate.filing.captions.caption import Captions
from formula_rate.filing.pairing.items import Item, columns_at, later, tables_of
from formula_rate.filing.pairing.pairs import Pairs
from formula_rate.filing.pairing.tabs import Place, moved_blocks, same_tables, years_between
from formula_rate.workbook.cells import Book, CellRef


class _Twin(NamedTuple):
    sheet: str
    start: int  # the first column of its table
    item: Item
    is_sure: bool


class _Year:
    """One of the two workbooks, as tables of rows."""

    def __init__(self, captions: Captions) -> None:
        self.captions, self.book = captions, captions.book
        self.tables: dict[Place, list[Item]] = {}
        self._starts: dict[str, list[int]] = {}
        for name in self.book.sheets:
            tables = tables_of(captions, name)
            self.tables |= {(name, start): items for start, items in tables.items()}
            self._starts[name] = list(tables)
        self._rows = {place: {item.place: item for item in items} for place, items in self.tables.items()}
        self._only_table = {name: self._rows[name, 1] for name, starts in self._starts.items() if len(starts) == 1}
        self.twins: dict[Item, _Twin] = {}
        self.in_fixed_years: set[Item] = set()

    def table(self, ref: CellRef) -> Place:
        starts = self._starts[ref.sheet]
        return ref.sheet, starts[bisect_right(starts, ref.column) - 1]

    def item(self, ref: CellRef) -> Item | None:
        rows = self._only_table.get(ref.sheet) or self._rows[self.table(ref)]
        return rows.get(ref.row)

    def rows(self, place: Place) -> dict[int, Item]:
        return self._rows[place]

    def unpaired(self) -> dict[Place, list[Item]]:
        return {place: self.unpaired_in(place) for place in self.tables}

    def unpaired_in(self, place: Place) -> list[Item]:
        return [item for item in self.tables[place] if item not in self.twins]

    def headed_columns(self, sheet: str, row: int, column: int) -> list[Item]:
        starts = self._starts[sheet]
        at = bisect_right(starts, column)
        columns = (c for c in self.captions.outline(sheet).headed if bisect_right(starts, c) == at)
        return columns_at(self.captions, sheet, row, sorted(columns))


class Matching:
    """`matching[ref]` is the cell of `other` that stands for a cell of `book`, or None. `back` goes the other way."""

    def __init__(self, book: Book | Captions, other: Book | Captions, step: int | None = None) -> None:
        """`book` is `step` years later than `other`. Without it, their titles tell."""
        self._own, self._other = (_Year(one if isinstance(one, Captions) else Captions(one)) for one in (book, other))
        self.step = years_between(self._own.book, self._other.book) if step is None else step
        self._columns: dict[tuple[object, ...], dict[int, tuple[int, bool]]] = {}
        self._of_row: dict[Item, dict[int, tuple[int, bool]]] = {}  # the same, by the other year's row
        self._cells: dict[CellRef, CellRef | None] = {}
        for place, twin in same_tables(self._own.tables, self._other.tables, self.step).items():
            self._pair_rows(place, twin)
        for place, twin in moved_blocks(self._own.unpaired(), self._other.unpaired()):
            self._pair_rows(place, twin)

    def _pair_rows(self, place: Place, other: Place) -> None:
        own, theirs = self._own, self._other
        pairs = Pairs(own.unpaired_in(place), theirs.unpaired_in(other), self.step)
        own.in_fixed_years |= pairs.in_fixed_years
        for item, twin in pairs.twins.items():
            is_sure = item not in pairs.doubtful
            own.twins[item], theirs.twins[twin] = _Twin(*other, twin, is_sure), _Twin(*place, item, is_sure)

    @cached_property
    def back(self) -> Matching:
        back = object.__new__(Matching)
        vars(back).update(_own=self._other, _other=self._own, step=-self.step, back=self)
        back._columns, back._of_row, back._cells = {}, {}, {}
        return back

    def __getitem__(self, ref: CellRef) -> CellRef | None:
        if ref not in self._cells:
            item = self._own.item(ref)
            twin = item and self._own.twins.get(item)
            column = item and twin and self._column(ref, item, twin)
            self._cells[ref] = CellRef(twin.sheet, twin.item.place, column) if twin and column else None
        return self._cells[ref]

    def row_of(self, ref: CellRef) -> CellRef | None:
        """A cell of the other workbook's row for this cell, which may lack its column."""
        item = self._own.item(ref)
        twin = item and self._own.twins.get(item)
        return CellRef(twin.sheet, twin.item.place, twin.start) if twin else None

    def is_same_row(self, ref: CellRef) -> bool:
        """Whether its words show that it is the same row. One that merely stands in the same place may be another."""
        item = self._own.item(ref)
        return bool(item and (twin := self._own.twins.get(item)) and twin.is_sure)

    def is_in_fixed_years(self, ref: CellRef) -> bool:
        """Whether its row is one of a table that runs over the same years in both workbooks."""
        return self._own.item(ref) in self._own.in_fixed_years

    def moved_on(self, ref: CellRef) -> CellRef:
        """In such a table, the cell for the year that has now come."""
        item = self._own.item(ref)
        if item is None or item not in self._own.in_fixed_years:
            return ref
        wanted, rows = (item.words, later(item.when, self.step)), self._own.tables[self._own.table(ref)]
        return ref._replace(row=next((row.place for row in rows if (row.words, row.when) == wanted), ref.row))

    def shows_the_same(self, ref: CellRef) -> bool:
        twin = self[ref]
        return twin is not None and self._own.book.value(ref) == self._other.book.value(twin)

    def is_same_column(self, ref: CellRef) -> bool:
        """The same, by its heading."""
        item = self._own.item(ref)
        twin = item and self._own.twins.get(item)
        return bool(twin and self._headed(ref, twin).get(ref.column, (0, False))[1])

    def rows_beside(self, ref: CellRef, step: int) -> Iterator[tuple[int, bool | None]]:
        """The rows from the next one on, upward or downward, each with whether it has figures. None for a gap."""
        rows, row = self._own.rows(self._own.table(ref)), ref.row
        while (row := row + step) > 0:
            yield row, bool(rows[row].form) if row in rows else None

    def _headed(self, ref: CellRef, twin: _Twin) -> dict[int, tuple[int, bool]]:
        """The columns that have the same headings over the two rows."""
        if twin.item not in self._of_row:
            self._of_row[twin.item] = self._under_like_headings(ref, twin)
        return self._of_row[twin.item]

    def _under_like_headings(self, ref: CellRef, twin: _Twin) -> dict[int, tuple[int, bool]]:
        own, other = self._own, self._other
        key = (
            *own.table(ref),
            own.captions.outline(ref.sheet).list_of(ref.row),
            twin.sheet,
            twin.start,
            other.captions.outline(twin.sheet).list_of(twin.item.place),
        )
        if key not in self._columns:
            theirs = other.headed_columns(twin.sheet, twin.item.place, twin.start)
            pairs = Pairs(own.headed_columns(*ref), theirs, self.step)
            self._columns[key] = {a.place: (b.place, a not in pairs.doubtful) for a, b in pairs.twins.items()}
        return self._columns[key]

    def _column(self, ref: CellRef, item: Item, twin: _Twin) -> int | None:
        headed = self._headed(ref, twin)
        if item.form and ref.column in headed:
            return headed[ref.column][0]
        theirs = {text: column for column, text in twin.item.texts.items()}
        texts = list(item.texts.values())
        known = {
            column: theirs[text] for column, text in item.texts.items() if text in theirs and texts.count(text) == 1
        }
        if not item.form:  # it is a heading itself, and goes as the figures under it do
            below = next((row for row, has in islice(self.rows_beside(ref, 1), 4) if has), None)
            under = self[ref._replace(row=below)] if below and ref.column not in known else None
            return known.get(ref.column) or (under.column if under else self._between(ref, twin, known))
        known |= {column: other for column, (other, _) in headed.items()}
        return known.get(ref.column) or self._between(ref, twin, known)

    def _between(self, ref: CellRef, twin: _Twin, known: dict[int, int]) -> int | None:
        """A column with no words of its own moves as its neighbours do, or keeps its place among the figures."""
        left = max((column for column in known if column < ref.column), default=0)
        right = min((column for column in known if column > ref.column), default=0)
        moves = {known[column] - column for column in (left, right) if column} or {0}
        own = [c for c in self._own.book.sheets[ref.sheet].rows[ref.row] if left < c < (right or 10**6)]
        start, end = known.get(left, 0), known.get(right, 10**6)
        theirs = [c for c in self._other.book.sheets[twin.sheet].rows[twin.item.place] if start < c < end]
        if len(moves) > 1:
            return theirs[own.index(ref.column)] if len(own) == len(theirs) and ref.column in own else None
        moved = ref.column + moves.pop()
        return moved if moved > 0 and moved not in known.values() else None
