"""This year's workbook beside last year's, and the two tried on the same figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Mapping
from functools import cached_property

from formula_rate.filing.captions.outline import is_year
from formula_rate.filing.captions.periods import cell_years_later
from formula_rate.filing.filing import Filing
from formula_rate.workbook.cells import Area, CellRef, Value
from formula_rate.workbook.formulas.evaluate.evaluator import Evaluator
from formula_rate.workbook.formulas.evaluate.store import Overlay, Saved
from formula_rate.workbook.formulas.evaluate.values import Grid, Unsure
from formula_rate.workbook.formulas.functions.catalogue import FUNCTIONS
from formula_rate.workbook.formulas.reading import Reader, Reading

_UNITS = (2, 12, 100, 1000, 360, 365, 366, 1e6)  # typed in a cell, these are a part of the method

_OF_VALUES = FUNCTIONS.keys() - {"ROW", "COLUMN", "OFFSET", "INDIRECT", "SUBTOTAL", "AGGREGATE"}  # and not of places


class TwoYears:
    def __init__(self, filing: Filing, last: Filing) -> None:
        self.filing, self.last, self.book = filing, last, filing.book
        self.twins = filing.matched_to(last)
        self.back, self.step = self.twins.back, self.twins.step
        self._formulas = _Rewritten(filing.wiring.reader)
        self._now, self._then = Evaluator(self._formulas), Evaluator(last.wiring.reader)

    @cached_property
    def scope(self) -> Mapping[CellRef, object]:
        return _behind_the_result(self.filing)

    @cached_property
    def last_scope(self) -> Mapping[CellRef, object]:
        return _behind_the_result(self.last)

    @property
    def ran_out_of_time(self) -> bool:
        return min(self._now.seconds_left, self._then.seconds_left) <= 0

    def is_new(self, ref: CellRef) -> bool:
        """An amount that is typed in a row or column which last year lacked."""
        return self.twins[ref] is None and is_typed_amount(self.filing, ref)

    def is_redated(self, ref: CellRef) -> bool:
        """Whether its row states another date than last year, such as that of a planned use, which may settle it."""
        for column, cell in self.book.sheets[ref.sheet].rows[ref.row].items():
            twin = self.twins[ref._replace(column=column)] if cell.dated or is_year(cell) else None
            old = twin and self.last.book.cell(twin)
            if old and cell.value not in (old.value, cell_years_later(old, self.step, self.last.book.date_1904)):
                return True
        return False

    def now(self, ref: CellRef, formula: Reading | None = None, store: Saved | None = None) -> Value:
        """What a cell's formula gives, or another in its place. None if that cannot be proved."""
        at = ref if self.book.cell(ref) else ref._replace(column=next(iter(self.book.sheets[ref.sheet].rows[ref.row])))
        before, self._formulas.over = self._formulas.over, {at: formula} if formula else {}
        try:
            outcome = self._now.evaluate(at, store or self.filing.wiring.evaluator.saved)
        finally:
            self._formulas.over = before
        return outcome.value if outcome.proved else None

    def then(self, twin: CellRef, store: Saved) -> Value:
        outcome = self._then.evaluate(twin, store)
        return outcome.value if outcome.proved else None

    def reads_the_same(self, ref: CellRef, twin: CellRef) -> bool:
        """For one formula in both years: whether it would be tried on the same single values."""
        new, old = self.filing.wiring.reader.written(ref), self.last.wiring.reader.written(twin)
        if ref not in self.filing.recalculation.confirmed or not new.functions <= _OF_VALUES or ":" in new.shape:
            return False
        try:
            for now, before in zip(new.areas, old.areas, strict=True):
                if now.size > 1 or before.size > 1:
                    return False
                value, other = self.common.value(*now[:3]), self.typed_back.value(*before[:3])
                if value != other or type(value) is not type(other):
                    return False
        except Unsure:
            return False
        return True

    def without(self, blank: Callable[[CellRef], bool]) -> Saved:
        """This year's figures less some typed ones. Formulas that last year lacked are worked out again."""

        def value(ref: CellRef, saved: Value) -> Value:
            if self.twins[ref] is None and ref in self.book.formulas and not is_typed_amount(self.filing, ref):
                return _proved(self.now(ref, store=store))
            return None if blank(ref) else saved

        store = _Laid(self.filing, value)
        return store

    @cached_property
    def common(self) -> Saved:
        """This year's workbook, with only the amounts that last year has too."""
        return self.without(self.is_new)

    @cached_property
    def typed_back(self) -> Saved:
        """Last year's workbook with this year's amounts. Its codes and dates are its own."""
        return self._typed_back(lambda new, _: new)

    @cached_property
    def typed_back_as_kept(self) -> Saved:
        """The same, with each amount in the sign and the unit in which it was kept last year."""
        return self._typed_back(_as_kept)

    def _typed_back(self, kept: Callable[[float, float], float]) -> Saved:
        last = self.last

        def value(twin: CellRef, saved: Value) -> Value:
            ref, is_worked = self.back[twin], twin in last.book.formulas and not is_typed_amount(last, twin)
            if ref is None:
                return _proved(self.then(twin, store)) if is_worked else None if is_typed_amount(last, twin) else saved
            new = self.book.value(ref)
            if saved is None or saved == "":
                return new if self.filing.captions.is_amount(ref) else saved
            if not (
                last.captions.is_amount(twin) or (isinstance(saved, float) and self.filing.captions.is_amount(ref))
            ):
                return saved
            return kept(new, saved) if isinstance(new, float) and isinstance(saved, float) else new

        store = _Laid(last, value)
        return store

    def put_back(
        self, values: Mapping[CellRef, Value], formulas: Mapping[CellRef, Reading], wanted: Iterable[CellRef]
    ) -> dict[CellRef, Value]:
        """The `wanted` cells, with other values and formulas in some. None for what cannot be proved."""
        wanted, moved = list(wanted), [*values, *formulas]
        readers = [reader for ref in moved if not self.book.cell(ref) for reader in self.readers(ref)]
        live = {*formulas, *readers, *self.filing.wiring.dependents.after([*moved, *readers])}
        overlay, self._formulas.over = Overlay(self.filing.wiring.evaluator.saved, values, live), formulas
        try:
            self._now.settle(overlay, wanted, self.filing.engine.libraries.both)
        finally:
            self._formulas.over = {}
        return {ref: overlay.settled.get(ref, self.book.value(ref)) for ref in wanted}

    def readers(self, blank: CellRef) -> list[CellRef]:
        """Of a cell that is empty now: the formulas that read it last year."""
        twin = self.twins[blank]
        found = (self.back[reader] for reader in self.last.wiring.dependents.get(twin)) if twin else ()
        return [ref for ref in found if ref and ref in self.book.formulas]


def _behind_the_result(filing: Filing) -> Mapping[CellRef, object]:
    """With no result, every formula and all that it reads."""
    wiring, reaching = filing.wiring, filing.edition.reaching
    if not reaching:
        areas = tuple({area: None for ref in filing.book.formulas for area in wiring.reading(ref).areas})
        return dict.fromkeys([*filing.book.formulas, *wiring.reached(areas, filing.book.formulas.__contains__)])
    fed = {ref: lines for ref, lines in filing.feeds.owners.items() if not reaching.isdisjoint(lines)}
    return {**{ref: typed for ref, typed in filing.copies.behind.items() if any(t in fed for t in typed)}, **fed}


def is_typed(filing: Filing, ref: CellRef) -> bool:
    """It rests on no other cell, though it may be a sum of typed figures."""
    return ref not in filing.book.formulas or not (reading := filing.wiring.reader.written(ref)).areas + reading.links


def is_typed_amount(filing: Filing, ref: CellRef) -> bool:
    """Not a factor, a unit or a key."""
    value = filing.book.value(ref)
    is_large = isinstance(value, float) and abs(value) > 1 and abs(value) not in _UNITS
    return is_large and is_typed(filing, ref) and filing.captions.is_amount(ref)


def agree(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)
    return first is not None and (first or 0) == (second or 0) and second is not None


def _as_kept(new: float, old: float) -> float:
    if not (new and old):
        return new
    return math.copysign(new, old) * 1000.0 ** round(math.log10(abs(old / new)) / 3)


def _proved(value: Value) -> Value:
    if value is None:
        raise Unsure
    return value


class _Rewritten(Reader):
    """A workbook's formulas, with others laid over some."""

    def __init__(self, reader: Reader) -> None:
        super().__init__(reader.book)
        self._own = reader.written
        self.over: Mapping[CellRef, Reading] = {}

    def written(self, ref: CellRef) -> Reading:
        return self.over.get(ref) or self._own(ref)


class _Laid(Saved):
    """Values that are worked out from the saved ones when they are first read."""

    def __init__(self, filing: Filing, value: Callable[[CellRef, Value], Value]) -> None:
        super().__init__(filing.book)
        self._value, self._saved = value, filing.wiring.evaluator.saved
        self._known: dict[CellRef, Value] = {}

    @cached_property
    def depth(self) -> int:
        return self._saved.depth

    def value(self, sheet: str, row: int, column: int) -> Value:
        if (ref := CellRef(sheet, row, column)) not in self._known:
            self._known[ref] = self._value(ref, self._saved.value(sheet, row, column))
        return self._known[ref]

    def _read(self, area: Area) -> Grid:
        saved, rows, known = self._saved.grid(area), self.book.sheets[area.sheet].rows, self._known
        values: list[Value] = []
        for ref, value in zip(area.cells(), saved.values, strict=False):
            if ref not in known and ref.row in rows:
                known[ref] = self._value(ref, value)
            values.append(known[ref] if ref.row in rows else None)
        return Grid(values, saved.width, saved.cut)


def is_among(ref: CellRef, areas: Iterable[Area], others: Container[CellRef] = ()) -> bool:
    return ref in others or any(area.sheet == ref.sheet and area.holds(*ref[1:]) for area in areas)
