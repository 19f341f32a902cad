"""The cells between the lines: which of them feed each line, and what each input is made of."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import chain, filterfalse

from formula_rate.model.expr import Aside, Ref, attempt, rewrite
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Area, CellRef
from formula_rate.workbook.engine.make_up import MakeUps
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.translate import Translator

Parts = Mapping[str, Mapping[CellRef, float]]  # by line: its further cells, 1 if added and -1 if deducted
_LONG = 1000  # cells of a range; a longer one is followed once for all the lines that read it


class Feeds:
    def __init__(self, engine: Engine, edition: Edition, cells: Mapping[str, CellRef], parts: Parts) -> None:
        self._wiring, self._book, self._edition, self._cells = engine.wiring, engine.book, edition, cells
        self._own = set(cells.values())
        self._is_a_line = self._own.union(*parts.values()).__contains__
        self.parts = parts  # the further cells of each line that is split over rows
        self.rows = {(ref.sheet, ref.row) for ref in self._own}  # those that hold a line
        self.make_ups = MakeUps(engine, self._own)
        self._typed: dict[str, CellRef] = {}

    def cells_of(self, address: str) -> tuple[CellRef, ...]:
        """The cells that add up to a line: its own, and any further rows that it is split over."""
        return self._cells[address], *self.parts.get(address, ())

    def signed_cells(self, address: str) -> dict[CellRef, float]:
        """The same, each with 1 or -1. So weighted, their figures add up to the line in the filer's sign and unit."""
        return {self._cells[address]: 1.0, **self.parts.get(address, {})}

    def behind(self, address: str) -> list[CellRef]:
        """The cells that feed a line without passing through another line."""
        return [*self.parts.get(address, ()), *self._through(self._areas(address))]

    def _areas(self, address: str) -> tuple[Area, ...]:
        return tuple(area for ref in self.cells_of(address) for area in self._wiring.reading(ref).areas)

    def _through(self, areas: tuple[Area, ...]) -> Iterator[CellRef]:
        return filterfalse(self._is_a_line, self._wiring.reached(areas, self._is_a_line))

    @cached_property
    def owners(self) -> dict[CellRef, tuple[str, ...]]:
        """For each cell, the nearest lines that it feeds. A line's own cell has that line alone."""
        readers: dict[tuple[Area, ...], list[str]] = {}
        owners: dict[CellRef, tuple[str, ...]] = {}
        for address in self._cells:
            owners |= {ref: (*owners.get(ref, ()), address) for ref in self.cells_of(address)}
            areas = self._areas(address)
            for group in (tuple(a for a in areas if a.size <= _LONG), *((a,) for a in areas if a.size > _LONG)):
                readers.setdefault(group, []).append(address)
        order = {address: place for place, address in enumerate(self._cells)}
        for areas, lines in readers.items():
            # Cached, so that a whole ledger shares one tuple.
            with_lines = cache(lambda fed, lines=lines: tuple(sorted({*fed, *lines}, key=order.__getitem__)))
            for ref in self._through(areas):
                owners[ref] = with_lines(owners.get(ref, ()))
        return owners

    @cached_property
    def used(self) -> set[CellRef]:
        """The cells whose amounts reach a line today. A look-up reads a whole table, and uses one cell of it."""
        inputs = {address for address in self._cells if self._edition.lines[address].kind == "input"}
        read = (ref for ref, lines in self.owners.items() if not inputs.issuperset(lines))
        return set(chain(read, *(self.make_ups[ref].picks for address in inputs for ref in self.cells_of(address))))

    def typed_at(self, address: str) -> CellRef:
        """The end of the chain of plain links that starts at a line's cell."""
        if address not in self._typed:
            links = link_chain(Translator(self._wiring, {}), self._cells[address])
            self._typed[address] = [self._cells[address], *(ref for ref, _ in links)][-1]
        return self._typed[address]

    def origin(self, address: str) -> CellRef:
        """Where a wrong figure starts: the cell that the line copies, if that shows the very same figure."""
        typed, own = self.typed_at(address), self._cells[address]
        is_calculated_line = typed in self._own and self._book.formula(typed)
        return typed if self._book.value(typed) == self._book.value(own) and not is_calculated_line else own


def link_chain(links: Translator, ref: CellRef) -> Iterator[tuple[CellRef, bool]]:
    """Each cell that `ref` copies in turn, and whether that copy changes the sign."""
    seen = {ref}
    while links.book.formula(ref) and (copied := links.wiring.sole_precedent(ref)) and copied not in seen:
        if (expr := links.translate(ref)) is None:
            return
        copy = rewrite(expr, lambda node: Ref("") if isinstance(node, Aside) else None)
        ratios = {attempt(copy, {"": probe}) / probe for probe in (1234.56789, -0.987654321)}
        if ratios not in ({1.0}, {-1.0}):
            return
        seen.add(ref := copied)
        yield ref, ratios == {-1.0}
