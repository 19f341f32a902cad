"""Lines that the tariff allows and the sample leaves out. Both are zero, so the rate stands."""

from dataclasses import replace

from .expression import Ref, op, relocated
from .sample import HEADING_ROWS, LABEL_COLUMN, LINE_COLUMN, Cell, Grid
from .style import Style


def add_optional_lines(grid: Grid, lines: dict[str, Ref], style: Style) -> None:
    if style.old_schedule_12:
        ref = _insert_above("S12.L10", "High Load Factor Fitzpatrick", grid, lines)
        lines["S12.fitzpatrick"] = ref
        for row in range(ref.row, lines["S12.L17"].row + 1):
            grid[Ref("S12", row, LINE_COLUMN)] = Cell(row - HEADING_ROWS)
    if style.tax_rate_adjustment != "none":
        if style.tax_rate_adjustment == "unnumbered":
            ref = _insert_above("S2.L15", "Plus Tax Rate Adjustment (TRA)", grid, lines)
        else:
            ref = lines["S2.L15"]._replace(row=21 + HEADING_ROWS)
            grid[ref] = replace(grid[lines["S2.L14"]], content=0)
        lines["S2.TRA"] = ref
        forecast = grid[lines["S2.L15"]]
        grid[lines["S2.L15"]] = replace(forecast, content=op("+", forecast.tree, ref))


def _insert_above(address: str, label: str, grid: Grid, lines: dict[str, Ref]) -> Ref:
    """Insert a row as Excel does: references follow their cells, and a range across the new row grows."""
    new = lines[address]

    def move(ref: Ref) -> Ref:
        return ref.moved(1) if ref.sheet == new.sheet and ref.row >= new.row else ref

    moved = {
        move(ref): replace(cell, content=relocated(cell.tree, move)) if cell.tree else cell
        for ref, cell in grid.items()
    }
    grid.clear()
    grid.update(moved)
    lines.update({line: move(ref) for line, ref in lines.items()})
    grid[new] = replace(grid[new.moved(-1)], content=0)
    grid[new._replace(column=LABEL_COLUMN)] = Cell(label)
    return new
