"""Small workbooks held in memory."""

from pathlib import Path

from formula_rate.workbook.cells import Book, Cell, CellRef, Sheet, parse_a1
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring

# A1:C5
LEDGER = [
    ["Account", "Amount", "Share"],
    [456, 100, 0.5],
    [457, 2000, 0.25],
    [565, 30000, 1],
    [456, 400000, 0],
]


def at(a1):
    return CellRef("S", *parse_a1(a1))


def engine_for(cells, rows=LEDGER, **settings):
    """Sheet S holds `rows` and `cells`: each a value, a formula with no saved value, or (formula, saved value)."""
    contents = {(r, c): value for r, row in enumerate(rows, 1) for c, value in enumerate(row, 1)}
    contents |= {parse_a1(a1): content for a1, content in cells.items()}
    sheet = Sheet("S", {position: _cell(content) for position, content in contents.items() if content is not None})
    return Engine(Wiring(Book(Path("case.xlsx"), "", {"S": sheet}, **settings)))


def _cell(content):
    if isinstance(content, str) and content.startswith("="):
        return Cell(None, content)
    formula, value = content if isinstance(content, tuple) else (None, content)
    return Cell(float(value) if type(value) is int else value, formula)
