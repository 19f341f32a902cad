"""Which cells each formula of a workbook reads."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from formula_rate.model.graph import reach
from formula_rate.workbook.cells import Area, Book, CellRef
from formula_rate.workbook.formulas.arrays import element, may_narrow
from formula_rate.workbook.formulas.evaluate.evaluator import Evaluator
from formula_rate.workbook.formulas.reading import Reader, Reading

# What these return depends on more than the cells that they name.
INDIRECTION = frozenset({"OFFSET", "INDIRECT"})


class Wiring:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.reader = Reader(book)
        self.evaluator = Evaluator(self.reader)
        self.areas = self.reader.areas
        self._readings: dict[CellRef, Reading] = {}
        self._precedents: dict[CellRef, tuple[CellRef, ...]] = {}
        self._filled: dict[Area, list[CellRef]] = {}

    def forget(self) -> None:
        """For when values have changed, and with them where OFFSET and INDIRECT lead."""
        self.evaluator.forget()
        self._readings.clear()
        self._precedents.clear()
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
            return replace(whole, areas=self.evaluator.areas_read(ref), obscure=shared)
        if not (shared or (may_narrow(whole.shape) and any(area.size > 1 for area in whole.areas))):
            return whole
        text = element(whole.text, ref, array, lambda text: self.areas(text, ref.sheet))
        if text is None:
            return replace(whole, obscure=shared)
        return whole if text == whole.text else self.reader.read(text, ref)

    def filled(self, area: Area) -> list[CellRef]:
        if area not in self._filled:
            self._filled[area] = self.book.filled(area)
        return self._filled[area]

    def precedents(self, ref: CellRef) -> tuple[CellRef, ...]:
        """The cells that a formula names singly, and the filled cells of its ranges."""
        if ref not in self._precedents:
            groups = ([area.first] if area.size == 1 else self.filled(area) for area in self.reading(ref).areas)
            self._precedents[ref] = tuple(dict.fromkeys(cell for group in groups for cell in group))
        return self._precedents[ref]

    def upstream(self, start: CellRef, stop: Callable[[CellRef], bool] = lambda _: False) -> Iterator[CellRef]:
        """The cells behind `start`, nearest first. Cells that `stop` picks are given, but not followed."""
        seen = {start}
        queue = [start]
        for ref in queue:
            for precedent in self.precedents(ref):
                if precedent not in seen:
                    seen.add(precedent)
                    yield precedent
                    if not stop(precedent):
                        queue.append(precedent)

    @cached_property
    def dependents(self) -> dict[CellRef, list[CellRef]]:
        dependents: dict[CellRef, list[CellRef]] = {}
        for ref in self.book.formulas:
            for precedent in self.precedents(ref):
                dependents.setdefault(precedent, []).append(ref)
        return dependents

    def downstream(self, start: Iterable[CellRef]) -> set[CellRef]:
        """The cells and all that depend on them."""
        return reach(start, lambda ref: self.dependents.get(ref, ()))
