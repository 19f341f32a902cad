"""The values that formulas read: those that were saved, or others laid over them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, product

from formula_rate.workbook.cells import Area, Book, CellRef, Value
from formula_rate.workbook.formulas.evaluate.stretch import Stretch
from formula_rate.workbook.formulas.evaluate.values import MAX_ELEMENTS, Grid, Pending, Unsure
from formula_rate.workbook.formulas.reading import Reading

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
        self.stretches: dict[Hashable, Stretch | None] = {}  # None for a list whose sums cannot be shared
        self._stretched = 0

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

    def areas(self, reading: Reading) -> tuple[Area, ...]:
        return reading.areas

    def grid(self, area: Area) -> Grid:
        if (grid := self._grids.get(area)) is None:
            grid = self._read(area)
            if len(grid.values) > _SMALL:
                self._kept += len(grid.values)
                if self._kept > _MOST_KEPT:
                    self._grids, self._kept = {}, len(grid.values)
                self._grids[area] = grid
        return grid

    def keep(self, key: Hashable, stretch: Stretch | None, added: int) -> None:
        """A stretch that has grown by `added` numbers."""
        self._stretched += added + _SMALL * (key not in self.stretches)
        if self._stretched > _MOST_KEPT:
            self.stretches, self._stretched = {}, 0
        self.stretches[key] = stretch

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
        self._resized: dict[Area, Area] = {}  # spills, as they were saved and as they are now
        self._emptied: set[CellRef] = set()  # the cells that those have left

    @cached_property
    def depth(self) -> int:
        rows = chain((ref.row for ref in self.changes), (area.bottom for area in self._resized.values()))
        return max(self.saved.depth, 1 + max(rows, default=0))

    def settle(self, ref: CellRef, value: Value) -> None:
        """None is for a value that cannot be told."""
        self.waiting.discard(ref)
        self.settled[ref] = value

    def spill(self, saved: Area, grid: Grid) -> bool:
        """Settles a dynamic array at another size. False if something is in its way, or nothing has changed for it."""
        area = saved._replace(bottom=saved.top + grid.height - 1, right=saved.left + grid.width - 1)
        if grid.cut or not self.changes or any(not saved.holds(*ref[1:]) for ref in self.book.filled(area)):
            return False
        values = dict(zip(area.cells(), grid.values, strict=True))
        emptied = {ref for ref in saved.cells() if ref not in values}
        if any(ref in values or ref in emptied for ref in self.changes):
            return False
        for ref in chain(values, emptied):
            self.settle(ref, 0.0 if (value := values.get(ref)) is None else value)
        self._resized[saved], self._emptied = area, self._emptied | emptied
        self._laid, self._grids, self.stretches = Index(chain(self.waiting, self.settled)), {}, {}
        vars(self).pop("depth", None)
        return True

    def areas(self, reading: Reading) -> tuple[Area, ...]:
        """With each A1# at the size that its array has now."""
        for spill in reading.spills:
            self.value(*spill.first)
            if spill in self._resized and reading.areas.count(spill) > reading.spills.count(spill):
                raise Unsure  # it is also named as a plain range
        if not reading.spills:
            return reading.areas
        return tuple(self._resized.get(area, area) if area in reading.spills else area for area in reading.areas)

    def value(self, sheet: str, row: int, column: int) -> Value:
        ref = CellRef(sheet, row, column)
        if ref in self.waiting:
            raise Pending([ref])
        if ref in self._emptied:
            return None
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
