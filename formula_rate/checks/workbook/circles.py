"""Circular references."""

import graphlib
from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import Area, CellRef
from formula_rate.workbook.formulas.dependents import pieces
from formula_rate.workbook.formulas.evaluate.store import Index
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Circular references",
    finds="Formulas that depend on each other.",
    why="Their values depend on Excel's iteration settings, and on how often it has recalculated.",
    remedy="Ask whether the circle is meant.",
)
ITSELF = RULE.message("warning", "circular", "circular reference", "Circular reference: {cells} reads itself.")
EACH_OTHER = ITSELF._replace(says="Circular reference: {cells} depend on each other.")
_POSITIONAL = frozenset({"ROW", "COLUMN", "ROWS", "COLUMNS", "CELL", "OFFSET"})  # they name cells without reading them


def check(wiring: Wiring) -> Iterator[Observation]:
    after = wiring.dependents.after(_reading_ahead(wiring))
    formulas = [ref for ref in wiring.book.formulas if ref in after and not wiring.reading(ref).functions & _POSITIONAL]
    # A formula leads to the pieces of its ranges, and a piece to the formulas in it.
    edges: dict[CellRef | Area, list[CellRef] | list[Area]] = {}
    index = Index(formulas)
    for ref in formulas:
        own = [piece for area in wiring.reading(ref).areas for piece in pieces(area)]
        edges |= {piece: inside for piece in own if piece not in edges and (inside := list(index.within(piece)))}
        if leading := [piece for piece in own if piece in edges]:
            edges[ref] = leading
    for _ in range(20):
        try:
            graphlib.TopologicalSorter(edges).prepare()
            return
        except graphlib.CycleError as error:
            cycle = [node for node in error.args[1][:0:-1] if isinstance(node, CellRef)]
        yield (ITSELF if len(cycle) == 1 else EACH_OTHER).at(cell=cycle[0], covers=tuple(cycle), cells=cycle)
        tangle = wiring.downstream(cycle) & {cycle[0], *wiring.upstream(cycle[0])}
        edges = {ref: used for ref, used in edges.items() if ref not in tangle}


def _reading_ahead(wiring: Wiring) -> Iterator[CellRef]:
    """Every circle has such a formula. Most of a ledger's read only what stands before them."""
    places = {name: place for place, name in enumerate(wiring.book.sheets)}
    for ref in wiring.book.formulas:
        own = places[ref.sheet], ref.row, ref.column
        if any((places[area.sheet], area.bottom, area.right) >= own for area in wiring.reading(ref).areas):
            yield ref
