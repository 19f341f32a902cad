"""Which cells each formula of a workbook reads."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from formula_rate.workbook.cells import Area, Book, CellRef
from formula_rate.workbook.formulas.arrays import element, may_narrow
from formula_rate.workbook.formulas.dependents import Dependents, pieces
from formula_rate.workbook.formulas.evaluate.evaluator import Evaluator
from formula_rate.workbook.formulas.reading import Reader, Reading

# What these return depends on more than the cells that they name.
INDIRECTION = frozenset({"OFFSET", "INDIRECT"})
Stop = Callable[[CellRef], bool]
_MOST_KEPT = 500_000  # cells of ranges that are kept for the next reader
_VAST = 400_000  # cells
_SHORT = 64  # rows


class Wiring:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.reader = Reader(book)
        self.evaluator = Evaluator(self.reader)
        self.areas = self.reader.areas
        self._readings: dict[CellRef, Reading] = {}
        self._filled: dict[Area, list[CellRef]] = {}
        self._kept = 0

    def forget(self) -> None:
        """For when values have changed, and with them where OFFSET and INDIRECT lead."""
        self.evaluator.forget()
        self._readings.clear()
        vars(self).pop("dependents", None)

    def reading(self, ref: CellRef) -> Reading:
        """Its areas are those that it reads today: what OFFSET leads to, and not the cell that it counts from."""
        if (reading := self._readings.get(ref)) is None:
            reading = self.reader.written(ref)
            if reading.text and not (reading.obscure or reading.links):
                reading = self._readings[ref] = self._own(reading, ref)
        return reading

    def _own(self, whole: Reading, ref: CellRef) -> Reading:
        """A formula over ranges, narrowed to what it means in this one cell."""
        array = self.book.sheets[ref.sheet].cells[ref.row, ref.column].array
        shared = array is not None and array.size > 1
        if whole.functions & INDIRECTION or ":" in whole.shape:
            return whole._replace(areas=self.evaluator.areas_read(ref), obscure=shared)
        if not (shared or (may_narrow(whole.shape) and any(area.size > 1 for area in whole.areas))):
            return whole
        text = element(whole.text, ref, array, lambda text: self.areas(text, ref.sheet))
        if text is None:
            return whole._replace(obscure=shared)
        return whole if text == whole.text else self.reader.read(text, ref)

    def filled(self, area: Area) -> list[CellRef]:
        if (cells := self._filled.get(area)) is None:
            cells = list(self.book.filled(area))
            self._kept += len(cells) + 1
            if self._kept > _MOST_KEPT:
                self._filled, self._kept = {}, len(cells)
            self._filled[area] = cells
        return cells

    def precedents(self, ref: CellRef) -> tuple[CellRef, ...]:
        """The cells that a formula names singly, and the filled cells of its ranges."""
        return tuple(dict.fromkeys(self._unread(self.reading(ref).areas, set())))

    def sole_precedent(self, ref: CellRef) -> CellRef | None:
        """None if it has several, which may be a whole ledger."""
        found = None
        for area in self.reading(ref).areas:
            for cell in (area.first,) if area.size == 1 else self.book.filled(area):
                if cell != (found := found or cell):
                    return None
        return found

    def _unread(self, areas: Iterable[Area], read: set[Area], stop: Stop | None = None) -> Iterator[CellRef]:
        """Less those of the ranges that have been `read`, so that many formulas over one ledger cost no more."""
        for area in areas:
            sheet, top, left, bottom, right = area
            if top == bottom and left == right:
                yield CellRef(sheet, top, left)
                continue
            for piece in pieces(area) if bottom - top > _SHORT else (area,):
                if piece in read:
                    continue
                read.add(piece)
                if stop and len(self.book.sheets[sheet].cells) > _VAST:
                    yield from (cell for cell in self.book.filled(piece) if stop(cell) or not self._is_plain(cell))
                else:
                    yield from self.filled(piece)

    def _is_plain(self, ref: CellRef) -> bool:
        sheet = self.book.sheets[ref.sheet]
        cell = sheet.cells[ref.row, ref.column]
        hidden = sheet.hidden or ref.row in sheet.hidden_rows or ref.column in sheet.hidden_columns
        return isinstance(cell.value, float) and not (cell.formula or hidden)

    def upstream(self, start: CellRef, stop: Stop = lambda _: False) -> Iterator[CellRef]:
        """The cells behind `start`, nearest first. Cells that `stop` picks are given, but not followed.

        Of the ranges of a vast sheet, the numbers that are typed and in sight are left out.
        """
        return self.reached(self.reading(start).areas, stop, start)

    def reached(self, areas: tuple[Area, ...], stop: Stop, start: CellRef | None = None) -> Iterator[CellRef]:
        """The cells of some ranges and those behind them, as `upstream` gives them."""
        seen, queue, formulas = {start}, [areas], self.book.formulas
        read: set[Area] = set()
        for each in queue:
            for precedent in self._unread(each, read, stop):
                if precedent not in seen:
                    seen.add(precedent)
                    yield precedent
                    if not stop(precedent) and precedent in formulas:
                        queue.append(self.reading(precedent).areas)

    @cached_property
    def dependents(self) -> Dependents:
        return Dependents(self.book, ((ref, self.reading(ref).areas) for ref in self.book.formulas))

    def downstream(self, start: Iterable[CellRef]) -> set[CellRef]:
        """The cells and all that depend on them."""
        cells = set(start)
        return cells | self.dependents.after(cells)
