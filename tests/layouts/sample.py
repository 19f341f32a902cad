"""samples/clean-2013.xlsx as cells and trees, and which cell holds each line.

Until a layout places them, cells are known by their part of Attachment 1 ("S6P2") and their place in the sample.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import openpyxl

from .expression import Node, Op, Ref, Span, precedents, references, relocated
from .notation import Notation

PATH = Path(__file__).parents[2] / "samples" / "clean-2013.xlsx"
PARTS = ("S1", "S2", "S3", "S4", "S5", "S6P1", "S6P2", "S7", "S8", "S9", "S10", "S11", "S12")
LINE_COLUMN, LABEL_COLUMN = 1, 2
TITLE_ROWS = 3
HEADING_ROWS = 7  # line 1 is on the next row
RATE = "S4.L2.g"

# The sample keeps its figures in every second column, from D.
_FIGURE_COLUMNS = range(4, 20, 2)
_PRINTED_COLUMNS = {"S3": "23456789", "S4": "abcdefg", "S6P2": "12345", "S7": "12345", "S9": "12345"}
_CAPITAL_COLUMNS = ("cap", "ratio", "cost", "weighted", "equity")
# The other cells of Schedule 8's two tax formulas repeat figures from elsewhere, and have no address.
_TAX_CELLS = {(32, 6): "S8.L32.afudc", (32, 12): "S8.L32.rate", (46, 12): "S8.L46.rate"}
_MEMO_TOTALS = ("S9.L38.1", "S9.L38.3")


@dataclass(frozen=True)
class Cell:
    content: Node | float | str
    number_format: str = "General"
    shaded: bool = False
    bold: bool = False

    @property
    def tree(self) -> Node | None:
        return self.content if isinstance(self.content, Ref | Span | Op) else None


Grid = dict[Ref, Cell]


@dataclass(frozen=True)
class Sample:
    grid: Mapping[Ref, Cell]
    lines: Mapping[str, Ref]
    calculated: tuple[str, ...]
    reaching: tuple[str, ...]
    inputs: tuple[str, ...]  # what a filer looks up each year
    stated: tuple[str, ...]  # the wage factors, the ROE and the 100% factors
    interest_rates: tuple[str, ...]


@cache
def sample() -> Sample:
    grid = _read()
    lines = {address: ref for ref, cell in grid.items() if (address := _address(ref, cell))}
    trees = {ref: cell.tree for ref, cell in grid.items()}
    calculated = tuple(address for address, ref in lines.items() if trees[ref] and references(trees[ref]))
    feeding = precedents([lines[RATE]], trees.get)
    typed = [address for address, ref in lines.items() if trees[ref] is None]
    stated = tuple(a for a in typed if a in ("S5.L1", "S5.L3", "S8.L19.cost") or grid[lines[a]].content == 1)
    return Sample(
        grid=grid,
        lines=lines,
        calculated=calculated,
        reaching=tuple(address for address in calculated if lines[address] in feeding),
        inputs=tuple(a for a in typed if a not in stated and not a.startswith("S3.")),
        stated=stated,
        interest_rates=tuple(a for a in typed if a.startswith("S3.") and a.endswith(".2")),
    )


def last_column(part: str) -> int:
    """The column of the schedule's heading and of its references."""
    return {"S3": 20, "S4": 18, "S6P2": 14, "S7": 14, "S8": 14, "S9": 14}.get(part, 6)


def _read() -> Grid:
    book = openpyxl.load_workbook(PATH)
    parts = dict(zip(book.sheetnames, PARTS, strict=True))
    grid = {}
    for sheet in book:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            content = cell.value
            if cell.data_type == "f":
                tree = Notation().read(content, sheet.title)
                content = relocated(tree, lambda ref: ref._replace(sheet=parts[ref.sheet]))
            ref = Ref(parts[sheet.title], cell.row, cell.column)
            grid[ref] = Cell(content, cell.number_format, cell.fill.fill_type == "solid", bool(cell.font.b))
    return grid


def _address(ref: Ref, cell: Cell) -> str | None:
    part, line = ref.sheet, ref.row - HEADING_ROWS
    if line < 1 or ref.column not in _FIGURE_COLUMNS or isinstance(cell.content, str):
        return None
    index = _FIGURE_COLUMNS.index(ref.column)
    if part == "S8" and line <= 21:
        return f"S8.L{line}.{_CAPITAL_COLUMNS[index]}"
    if part == "S8" and line in (32, 33, 46, 47):
        return _TAX_CELLS.get((line, ref.column))
    if part in _PRINTED_COLUMNS and not (part == "S3" and line < 36):
        address = f"{part}.L{line}.{_PRINTED_COLUMNS[part][index]}"
        return None if address in _MEMO_TOTALS else address
    return f"{part}.L{line}"
