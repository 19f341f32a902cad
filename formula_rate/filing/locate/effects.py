"""What the workbook's own formulas do with a cell: where it goes, and which way it moves things."""

from collections.abc import Collection, Mapping

from formula_rate.filing.feeds import link_chain
from formula_rate.model.graph import reach
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Engine, Trial
from formula_rate.workbook.formulas.translate import Translator


class Effects:
    def __init__(self, engine: Engine, edition: Edition, cells: Mapping[str, CellRef]) -> None:
        """`cells` may change while this is in use."""
        self._engine, self._wiring, self._edition, self._cells = engine, engine.wiring, edition, cells
        self._after: dict[CellRef, set[CellRef]] = {}

    def after(self, *refs: CellRef) -> set[CellRef]:
        """The cells that depend on any of these."""
        for ref in refs:
            if ref not in self._after:
                self._after[ref] = self._wiring.dependents.after({ref})
        return set[CellRef]().union(*map(self._after.__getitem__, refs))

    def beside(self, ref: CellRef, lines: Collection[CellRef]) -> set[CellRef]:
        """What a cell is worked out from on its own sheet. `lines` are given, but not followed."""

        def read(cell: CellRef) -> list[CellRef]:
            areas = () if cell in lines and cell != ref else self._wiring.reading(cell).areas
            own = (area for area in areas if area.sheet == ref.sheet)
            return [each for area in own for each in self._wiring.filled(area)]

        return reach([ref], read) - {ref}

    def is_read(self, *refs: CellRef) -> bool:
        """Whether any of them reaches a line on another row."""
        return bool(self._lines_among(self.after(*refs), refs[0]))

    def direction(self, ref: CellRef, like: CellRef) -> int:
        """1 if the first line that takes both takes them the same way, -1 if opposite ways, and 0 if none tells."""
        meetings = self._lines_among(self.after(ref) & self.after(like), like)[:1]
        return sum(self.slope(ref, meeting) * self.slope(like, meeting) for meeting in meetings)

    def slope(self, ref: CellRef, result: CellRef) -> int:
        """The sign of the result's move as the cell rises."""
        if ref == result:
            return 1
        value, after = self._wiring.book.value(ref), self.after(ref)
        if result not in after or not isinstance(value, float):
            return 0
        live, step = list(after), max(abs(value) / 10, 100.0)
        [old], [new] = self._engine.run([Trial([result], live), Trial([result], live, {ref: value + step})])
        if not (isinstance(old, float) and isinstance(new, float)) or abs(new - old) <= 1e-12 * abs(old):
            return 0
        return 1 if new > old else -1

    def already_holds(self, line: CellRef, part: CellRef, sign: float) -> bool:
        """Whether a line's own cell takes the figure that `part` copies, just as `part` would with that sign."""
        source = [part, *(ref for ref, _ in link_chain(Translator(self._wiring, {}), part))][-1]
        if line not in (after := self.after(source)):
            return False
        way = sign * self.slope(source, part)
        if slope := self.slope(source, line):
            return slope == way
        # A list's total less one of its rows does not move with that row, and yet has had it taken out.
        between = (cell for cell in after if cell == line or line in self.after(cell))
        is_named = any(a.size == 1 and a.first == source for cell in between for a in self._wiring.reading(cell).areas)
        return sign * self._times(line, part) < 0 and is_named

    def _times(self, first: CellRef, second: CellRef) -> float:
        one, other = map(self._wiring.book.value, (first, second))
        return one * other if isinstance(one, float) and isinstance(other, float) else 0.0

    def _lines_among(self, refs: set[CellRef], not_beside: CellRef) -> list[CellRef]:
        """In the tariff's order of calculation."""
        counted = (a for a in self._edition.graph.order if a in self._cells and not self._edition.lines[a].memo)
        return [ref for a in counted if (ref := self._cells[a]) in refs and ref[:2] != not_beside[:2]]
