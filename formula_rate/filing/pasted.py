"""Typed figures that a workpaper works out, though no formula links the two."""

from collections.abc import Container, Mapping
from functools import cached_property

from formula_rate.filing.feeds import Feeds
from formula_rate.filing.pages.rows import is_ledger
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.trials import Engine, Trial


class Pasted:
    def __init__(self, engine: Engine, feeds: Feeds, lines: Container[CellRef]) -> None:
        self._engine, self._book, self._wiring = engine, engine.book, engine.wiring
        self._feeds, self._lines = feeds, lines

    @cached_property
    def sources(self) -> dict[CellRef, CellRef]:
        """For a typed figure behind the result: the formula on another tab that gives the very same figure."""
        feeds, book, owners = self._feeds, self._book, self._feeds.owners
        ledgers = {name for name, sheet in book.sheets.items() if is_ledger(sheet)}
        idle: dict[float, list[CellRef]] = {}
        for ref in book.formulas:
            if ref not in owners and ref.sheet not in ledgers and (key := _key(book.value(ref))):
                idle.setdefault(key, []).append(ref)
        found = {}
        for typed in (ref for ref in owners if ref.sheet not in ledgers and ref not in book.formulas) if idle else ():
            if alike := [ref for ref in idle.get(_key(book.value(typed)), ()) if ref.sheet != typed.sheet]:
                echoes = self._wiring.dependents.after([typed])
                worked = (ref for ref in reversed(alike) if ref not in echoes and ref[:2] not in feeds.rows)
                if source := next((ref for ref in worked if len(feeds.make_ups[ref].leaves) > 1), None):
                    found[typed] = source
        return found

    @cached_property
    def behind(self) -> dict[CellRef, tuple[CellRef, ...]]:
        """Each cell that those formulas rest on, with the typed figures that it is thereby in."""
        found: dict[CellRef, tuple[CellRef, ...]] = {}
        for typed, source in self.sources.items():
            for ref in (source, *self._wiring.upstream(source, self._lines.__contains__)):
                found[ref] = (*found.get(ref, ()), typed)
        return found

    def carried(self, what_if: Mapping[CellRef, Value]) -> dict[CellRef, Value]:
        """With the typed figures as they would be typed again."""
        typed = list(dict.fromkeys(cell for ref in what_if for cell in self.behind.get(ref, ())))
        sources = [self.sources[ref] for ref in typed]
        live = [ref for ref in self._wiring.dependents.after(what_if) if ref in self.behind] if typed else []
        retyped: dict[CellRef, Value] = {}
        for ref, source, new in zip(typed, sources, self._engine.run([Trial(sources, live, what_if)])[0], strict=True):
            old, shown = self._book.value(source), self._book.value(ref)
            if isinstance(new, float) and isinstance(old, float) and isinstance(shown, float) and new != old:
                retyped[ref] = shown + (new - old) * (1 if shown * old > 0 else -1)
        return {**retyped, **what_if}


def _key(value: Value) -> float:
    """Its size in whole units, if it has too many digits to be met twice by chance."""
    size = round(abs(value)) if isinstance(value, float) else 0
    return size if len(str(size).rstrip("0")) > 4 else 0
