"""The values that formulas read: those that were saved, or others laid over them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, product

from formula_rate.workbook.cells import Area, Book, CellRef, Value
from formula_rate.workbook.formulas.evaluate.values import MAX_ELEMENTS, Grid, Pending, Unsure

_MOST_KEPT = 1_000_000  # values of ranges that are kept for the next formula
_SMALL = 32  # such a range is read again sooner than kept


class Index:
    """Finds which of some cells lie in an area."""

    def __init__(self, refs: Iterable[CellRef]) -> None:
        self.rows: dict[str, dict[int, list[int]]] = {}
        for sheet, row, column in sorted(refs):
            self.rows.setdefault(sheet, {}).setdefault(column, []).append(row)

    def within(self, area: Area) -> Iterator[CellRef]:
        sheet, top, left, bottom, right = area
        columns = self.rows.get(sheet, {})
        for column in range(left, right + 1) if right - left < len(columns) else columns:
            if left <= column <= right and (rows := columns.get(column)):
                for index in range(bisect_left(rows, top), bisect_right(rows, bottom)):
                    yield CellRef(sheet, rows[index], column)


class Saved:
    """Reading a formula that has no value raises `Unsure`: it must not pass for a blank."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.changes: Mapping[CellRef, Value] = {}
        self._grids: dict[Area, Grid] = {}
        self._kept = 0

    @cached_property
    def depth(self) -> int:
        """The rows of a range that need reading. The last of them is blank on every sheet."""
        return 1 + max((max(sheet.cells)[0] for sheet in self.book.sheets.values() if sheet.cells), default=0)

    @cached_property
    def _valueless(self) -> Index:
        return Index(ref for ref, cell in self.book.formula_cells.items() if cell.value is None)

    def value(self, sheet: str, row: int, column: int) -> Value:
        if (cell := self.book.sheets[sheet].cells.get((row, column))) is None:
            return None
        if cell.value is None:
            raise Unsure
        return cell.value

    def grid(self, area: Area) -> Grid:
        if (grid := self._grids.get(area)) is None:
            grid = self._read(area)
            if len(grid.values) > _SMALL:
                self._kept += len(grid.values)
                if self._kept > _MOST_KEPT:
                    self._grids, self._kept = {}, len(grid.values)
                self._grids[area] = grid
        return grid

    def _read(self, area: Area) -> Grid:
        if area.sheet in self._valueless.rows and any(self._valueless.within(area)):
            raise Unsure
        return self._as_saved(area)

    def _as_saved(self, area: Area) -> Grid:
        sheet, top, left, bottom, right = area
        height, width = bottom - top + 1, right - left + 1
        kept = height if height <= 1000 else min(height, max(self.depth, 1000))
        if kept * width > MAX_ELEMENTS:
            raise Unsure
        get, places = self.book.sheets[sheet].cells.get, product(range(top, top + kept), range(left, right + 1))
        return Grid([cell.value if cell else None for cell in map(get, places)], width, height - kept)


class Overlay(Saved):
    """With `changes` typed in. Reading one of `live` before it is settled raises `Pending`."""

    def __init__(self, saved: Saved, changes: Mapping[CellRef, Value], live: Collection[CellRef]) -> None:
        super().__init__(saved.book)
        self.saved, self.changes = saved, changes
        self.waiting = {ref for ref in live if ref not in changes}
        self.settled: dict[CellRef, Value] = dict(changes)
        self._laid = Index(chain(self.waiting, changes))

    @cached_property
    def depth(self) -> int:
        return max(self.saved.depth, 1 + max((ref.row for ref in self.changes), default=0))

    def settle(self, ref: CellRef, value: Value) -> None:
        """None is for a value that cannot be told."""
        self.waiting.discard(ref)
        self.settled[ref] = value

    def value(self, sheet: str, row: int, column: int) -> Value:
        ref = CellRef(sheet, row, column)
        if ref in self.waiting:
            raise Pending([ref])
        if ref not in self.settled:
            return self.saved.value(sheet, row, column)
        if (value := self.settled[ref]) is None and ref not in self.changes:
            raise Unsure
        return value

    def has_moved(self, area: Area) -> bool:
        return any(self.value(*ref) != self.book.value(ref) for ref in self._laid.within(area))

    def _read(self, area: Area) -> Grid:
        if not any(self._laid.within(area)) and self.depth == self.saved.depth:
            return self.saved.grid(area)
        if waiting := [ref for ref in self._laid.within(area) if ref in self.waiting]:
            raise Pending(waiting)
        valueless = list(self.saved._valueless.within(area))
        if any(ref not in self.settled for ref in valueless):
            raise Unsure
        saved = self._as_saved(area) if valueless or self.depth != self.saved.depth else self.saved.grid(area)
        grid = Grid(list(saved.values), saved.width, saved.cut)
        for ref in self._laid.within(area):
            grid.values[(ref.row - area.top) * grid.width + ref.column - area.left] = self.value(*ref)
        return grid
