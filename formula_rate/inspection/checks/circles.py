"""Circular references."""

import graphlib
from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import CellRef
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
    formulas = {ref for ref in wiring.book.formulas if not wiring.reading(ref).functions & _POSITIONAL}
    edges = {
        ref: [p for p in wiring.precedents(ref) if p in formulas] for ref in wiring.book.formulas if ref in formulas
    }
    for _ in range(20):
        try:
            graphlib.TopologicalSorter(edges).prepare()
            return
        except graphlib.CycleError as error:
            cycle: list[CellRef] = error.args[1][:0:-1]
        yield (ITSELF if len(cycle) == 1 else EACH_OTHER).at(cell=cycle[0], covers=tuple(cycle), cells=cycle)
        tangle = wiring.downstream(cycle) & {cycle[0], *wiring.upstream(cycle[0])}
        edges = {ref: used for ref, used in edges.items() if ref not in tangle}
