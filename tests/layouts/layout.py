"""A laid-out workbook and the truth about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from .engine import Engine, Formula, Value
from .expression import Node, Ref, precedents, references
from .notation import Notation
from .sample import Cell, sample
from .style import Style
from .writer import write_workbook


@dataclass(frozen=True, eq=False)
class Layout:
    style: Style
    tabs: tuple[str, ...] = field(repr=False)
    grid: Mapping[Ref, Cell] = field(repr=False)
    notation: Notation = field(repr=False)
    places: Mapping[str, Ref] = field(repr=False)  # the optional lines too
    typed_at: Mapping[str, Ref] = field(repr=False)  # where each typed figure is, once its link is followed
    turned: frozenset[str] = field(repr=False)

    @cached_property
    def cells(self) -> dict[str, tuple[str, str]]:
        """(sheet, "D17") for each line of the sample."""
        return {address: (self.places[address].sheet, self.places[address].a1) for address in sample().lines}

    @cached_property
    def optional_cells(self) -> dict[str, tuple[str, str]]:
        """The same for S2.TRA and S12.fitzpatrick, where the style has them."""
        return {address: (ref.sheet, ref.a1) for address, ref in self.places.items() if address not in self.cells}

    @cached_property
    def signs(self) -> dict[str, int]:
        """What the workbook shows, times this, is in the tariff's sign."""
        return {address: -1 if address in self.turned else 1 for address in self.cells}

    @property
    def calculated(self) -> tuple[str, ...]:
        return sample().calculated

    @property
    def reaching(self) -> tuple[str, ...]:
        """By the chain of references. S3.L36.7 is among them, though it only multiplies the zero opening balance."""
        return sample().reaching

    def formula(self, address: str) -> str | None:
        """None where the figure is typed."""
        content = self.grid[self.places[address]].content
        return str(content) if isinstance(content, Formula) else None

    def changed(self, changes: Mapping[str, Value]) -> Layout:
        """A copy with these typed into the lines' cells, so values are in the workbook's own sign."""
        grid = dict(self.grid)
        for address, content in changes.items():
            ref = self.places[address]
            is_formula = isinstance(content, str) and content.startswith("=")
            grid[ref] = replace(grid[ref], content=Formula(content) if is_formula else content)
        return replace(self, grid=grid)

    def values(self) -> dict[str, Value]:
        """Each line as the workbook shows it. An error is its text, such as "#DIV/0!"."""
        return {address: self.shown[self.places[address]] for address in self.cells}

    def save(self, path: str | Path, saved_values: bool = True, formulas: bool = True) -> Path:
        """Without `formulas` it is a pasted-values file; without `saved_values`, one that was never calculated."""
        shown = self.shown if saved_values or not formulas else None
        write_workbook(path, self.tabs, self.grid, self.notation.names, shown, formulas)
        return Path(path)

    @cached_property
    def shown(self) -> dict[Ref, Value]:
        """Every cell's value."""
        live = [ref for ref, cell in self.grid.items() if isinstance(cell.content, Formula)]
        typed = {ref: cell.content for ref, cell in self.grid.items()}
        return typed | dict(zip(live, self.engine().values(live), strict=True))

    def engine(self) -> Engine:
        return Engine(self.tabs, self.grid, self.notation)

    def tree(self, ref: Ref) -> Node | None:
        if ref not in self._trees:
            content = self.grid[ref].content if ref in self.grid else None
            self._trees[ref] = self.notation.read(content, ref.sheet) if isinstance(content, Formula) else None
        return self._trees[ref]

    def is_circular(self, ref: Ref, tree: Node) -> bool:
        """Whether this cell would depend on itself if it held this formula."""
        return ref in precedents(references(tree), self.tree)

    def holds_figure(self, ref: Ref) -> bool:
        return isinstance(self.shown.get(ref), int | float)

    @cached_property
    def _trees(self) -> dict[Ref, Node | None]:
        return {}
