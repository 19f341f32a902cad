"""The rows that a figure is made of, through links, look-ups and sums."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.evaluate.tracing import MOST_TRACED
from formula_rate.workbook.formulas.reading import Reading

_MOST_PICKS = 50_000  # of one figure; past them, a formula is taken as it stands
_MANY = 32  # picks, or cells of a range
_LINKS = {"=A1": 1.0, "=+A1": 1.0, "=-A1": -1.0}
# These use every cell that they name, so the cells are parts even where the result is no sum of them.
_USE_ALL = frozenset({"SUM", "AVERAGE", "ROUND", "ABS", "MAX", "MIN"})


class Pick(NamedTuple):
    by: CellRef
    cell: CellRef
    weight: float | None  # None in a product or a ratio


@dataclass(frozen=True)
class MakeUp:
    cell: CellRef
    picks: dict[CellRef, list[Pick]]  # of each cell in it; a formula comes before all of its parts

    @cached_property
    def weights(self) -> dict[CellRef, float | None]:
        """How often each cell counts in the figure, over every route."""
        weights: dict[CellRef, float | None] = {cell: float(cell == self.cell) for cell in self.picks}
        for by, cell, weight in self.every_pick:
            above, so_far = weights[by], weights[cell]
            weights[cell] = None if above is None or weight is None or so_far is None else so_far + above * weight
        return weights

    @cached_property
    def every_pick(self) -> list[Pick]:
        return [pick for picks in self.picks.values() for pick in picks]

    @cached_property
    def scaling(self) -> set[CellRef]:
        """The formulas that do more than add up their parts."""
        return {pick.by for pick in self.every_pick if pick.weight != 1}

    @cached_property
    def leaves(self) -> list[CellRef]:
        return [cell for cell, picks in self.picks.items() if not picks and cell != self.cell]

    @cached_property
    def chain(self) -> list[Pick]:
        """The links and look-ups that lead from the figure to the one cell that it shows."""
        chain, cell = [], self.cell
        while len(picks := self.picks[cell]) == 1:
            chain.append(picks[0])
            cell = picks[0].cell
        return chain

    @property
    def head(self) -> CellRef:
        return self.chain[-1].cell if self.chain else self.cell


class MakeUps:
    """`make_ups[ref]` follows a cell back to typed amounts, or to the cells of `ends`."""

    def __init__(self, engine: Engine, ends: Container[CellRef]) -> None:
        self._engine, self._ends = engine, ends
        self._picks: dict[CellRef, list[Pick] | None] = {}
        self._made: dict[CellRef, MakeUp] = {}

    def picks(self, ref: CellRef) -> list[Pick] | None:
        """One formula deep. None where that cannot be told."""
        if ref not in self._picks:
            self._picks[ref] = self._taken(ref) if ref in self._engine.book.formulas else []
        return self._picks[ref]

    def _taken(self, ref: CellRef) -> list[Pick] | None:
        engine, reading = self._engine, self._engine.wiring.reader.written(ref)
        if reading.shape in _LINKS and len(reading.areas) == 1 and reading.areas[0].size == 1:
            return [Pick(ref, reading.areas[0].first, _LINKS[reading.shape])]
        if reading.areas and (taken := engine.taken(ref)) is not None:
            return [Pick(ref, cell, weight) for cell, weight in taken]
        if reading.obscure or reading.links or not reading.functions <= _USE_ALL:
            return None
        if sum(min(area.size, len(engine.book.sheets[area.sheet].cells)) for area in reading.areas) > MOST_TRACED:
            return None
        numbers = (cell for cell in engine.wiring.precedents(ref) if isinstance(engine.book.value(cell), float))
        return [Pick(ref, cell, None) for cell in numbers]

    def _trace_together(self, picks: list[Pick]) -> None:
        """A sum over a ledger takes many copies of one formula, and each is about to be asked for."""
        formulas, written = self._engine.book.formulas, self._engine.wiring.reader.written
        new = (cell for _, cell, _ in picks if cell in formulas and cell not in self._picks)
        refs = [ref for ref in new if _is_quick_to_trace(written(ref))]
        for ref, taken in self._engine.taken_together(refs).items():
            if taken is not None:
                self._picks[ref] = [Pick(ref, cell, weight) for cell, weight in taken]

    def __getitem__(self, start: CellRef) -> MakeUp:
        if start not in self._made:
            self._made[start] = MakeUp(start, dict(reversed(self._parts_first(start).items())))
        return self._made[start]

    def _parts_first(self, start: CellRef) -> dict[CellRef, list[Pick]]:
        done: dict[CellRef, list[Pick]] = {}
        begun: dict[CellRef, list[Pick]] = {}
        stack, room = [start], _MOST_PICKS
        while stack:
            ref = stack[-1]
            if ref in begun:
                done.setdefault(stack.pop(), begun[ref])
                continue
            picks = [] if room <= 0 or (ref in self._ends and ref != start) else self.picks(ref) or []
            room -= len(picks)
            if len(picks) > _MANY and room > 0:
                self._trace_together(picks)
            if not picks:
                done[stack.pop()] = begun[ref] = picks
                continue
            # A cell that is begun and not done is above this one, on a circle.
            begun[ref] = [pick for pick in picks if pick.cell != ref and (pick.cell in done or pick.cell not in begun)]
            stack += [pick.cell for pick in begun[ref] if pick.cell not in begun]
        return done


def _is_quick_to_trace(reading: Reading) -> bool:
    """Links, and formulas that read no cell, need no tracing at all."""
    return reading.shape not in _LINKS and 0 < sum(area.size for area in reading.areas) <= _MANY
