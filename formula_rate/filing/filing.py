"""A workbook as lines: the cell, figure and formula of each line of an edition."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, KeysView, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from formula_rate.filing.captions.caption import Captions
from formula_rate.filing.conventions.conventions import Conventions
from formula_rate.filing.feeds import Feeds
from formula_rate.filing.intervals import Intervals
from formula_rate.filing.locate.located import Located
from formula_rate.filing.pasted import Pasted
from formula_rate.filing.translation import Translation
from formula_rate.model.expr import Expr, Op
from formula_rate.model.line import Line
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring

if TYPE_CHECKING:
    from formula_rate.filing.citations.form import Printout
    from formula_rate.filing.matching import Matching


@dataclass(frozen=True, eq=False)
class Filing:
    """`under_tariff.py` makes one where a tariff is in hand, and `as_printed.py` from any workbook."""

    engine: Engine
    recalculation: Recalculation
    edition: Edition
    located: Located
    update_year: int | None
    cells: Mapping[str, CellRef]  # by address, in the edition's order
    shown: KeysView[str]  # the lines whose cells hold a figure
    values: dict[str, float]  # as filed, in the edition's signs and units; worked out for a line with no cell
    formulas: Mapping[str, Expr]  # the filer's, over the lines
    translation: Translation
    conventions: Conventions = field(default_factory=Conventions)
    supplied: Mapping[str, float] = field(default_factory=dict)  # inputs that the user gives beside the workbook
    pages_read: Printout | None = None

    @property
    def book(self) -> Book:
        return self.engine.book

    @property
    def wiring(self) -> Wiring:
        return self.engine.wiring

    @cached_property
    def addresses(self) -> dict[CellRef, str]:
        return {ref: address for address, ref in self.cells.items()}

    @cached_property
    def feeds(self) -> Feeds:
        parts = {address: refs for address, refs in self.located.parts.items() if address in self.shown}
        return Feeds(self.engine, self.edition, self.cells, parts)

    @cached_property
    def printout(self) -> Printout:
        from formula_rate.filing.citations.form import Printout

        return self.pages_read or Printout(self.wiring)

    @cached_property
    def captions(self) -> Captions:
        return Captions(self.book)

    @cached_property
    def copies(self) -> Pasted:
        return Pasted(self.engine, self.feeds, self.addresses)

    @cached_property
    def intervals(self) -> Intervals:
        cells = {address: (ref, *self.located.parts.get(address, ())) for address, ref in self.cells.items()}
        printed = {address: sum(map(self.book.rounding, refs)) * self.size(address) for address, refs in cells.items()}
        return Intervals(self.edition, self.values, printed, self.rule)

    def matched_to(self, other: Filing) -> Matching:
        """Its cells, matched to those of another year or version."""
        from formula_rate.filing.matching import Matching

        if other not in self._matchings:
            step = self.update_year - other.update_year if self.update_year and other.update_year else None
            self._matchings[other] = Matching(self.captions, other.captions, step)
            other._matchings[self] = self._matchings[other].back
        return self._matchings[other]

    @cached_property
    def _matchings(self) -> dict[Filing, Matching]:
        return {}

    def lines(self, *kinds: str) -> Iterator[Line]:
        """The located lines of these kinds."""
        return (line for address in self.cells if (line := self.edition.lines[address]).kind in kinds)

    def is_input(self, address: str) -> bool:
        return self.edition.lines[address].kind != "formula"

    def rule(self, address: str) -> Expr | None:
        """The edition's formula. A total over accounts that were not found has none, and is taken as filed."""
        return rule_of(self.edition.lines[address])

    def scale(self, address: str) -> float:
        """What the cell holds for 1 in the tariff: -1 in the other sign, 100 for a bare percent, 0.001 in thousands."""
        return self.conventions.sign(address) / self.size(address)

    def size(self, address: str) -> float:
        """The dollars or MWh that 1 in the line's cell stands for. A figure typed there may be out by half of it."""
        return self.conventions.sizes.get(address, 1.0)

    def as_shown(self, address: str) -> float | None:
        """In the filer's sign, but in dollars and MWh. None if the workbook shows no figure for the line."""
        return self.values[address] * self.conventions.sign(address) if address in self.shown else None

    def excluded_from(self, address: str) -> float:
        """What inserted rows take from an input that its definition leaves out, in the tariff's sign and unit."""
        refs = self.located.exclusions.intersection(parts := self.feeds.parts.get(address, {}))
        figures = (parts[ref] * value for ref in refs if isinstance(value := self.book.value(ref), float))
        return sum(figures) / self.scale(address)

    @cached_property
    def blind(self) -> dict[str, list[str]]:
        """Calculated lines that cannot be checked, with the unlocated inputs that are the reason."""
        lacking: dict[str, list[str]] = {}
        for address in self.edition.graph.order:
            if self.rule(address):
                operands = (a for a in self.edition.lines[address].operands if a not in self.cells)
                lacking[address] = list(dict.fromkeys(cause for a in operands for cause in lacking[a]))
            else:
                lacking[address] = [] if address in self.values or address in self.cells else [address]
        return {address: causes for address, causes in lacking.items() if causes and address in self.cells}

    @cached_property
    def pasted_schedules(self) -> set[str]:
        lines = [line for line in self.lines("formula") if line.operands]
        typed = Counter(line.schedule for line in lines if not self.book.formula(self.cells[line.address]))
        every = Counter(line.schedule for line in lines)
        return {key for key in every if self.pasted or typed[key] >= max(4, 0.9 * every[key])}

    @cached_property
    def pasted(self) -> bool:
        """Whether the schedules hold values in place of their formulas."""
        calculated = [self.cells[line.address] for line in self.lines("formula") if line.operands]
        return sum(bool(self.book.formula(ref)) for ref in calculated) < 0.1 * len(calculated)


def rule_of(line: Line) -> Expr | None:
    return None if line.formula == Op("sum", ()) else line.formula
