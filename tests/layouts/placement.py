"""Where each cell of each schedule lands: offsets, spacers and stacking."""

from collections import defaultdict
from collections.abc import Collection

from .expression import Ref
from .sample import HEADING_ROWS, LINE_COLUMN, Grid
from .style import Style


def place(grid: Grid, plan: dict[str, list[str]], style: Style) -> dict[Ref, Ref]:
    """The new place of each cell that is kept."""
    by_part = defaultdict(list)
    for ref in grid:
        by_part[ref.sheet].append(ref)
    places = {}
    for tab, parts in plan.items():
        top = 1 + style.row_offset
        for part in parts:
            refs = by_part[part]
            used_rows = {ref.row for ref in refs if ref.column != LINE_COLUMN or ref.row <= HEADING_ROWS}
            if style.spacer_rows != "none":
                used_rows = {ref.row for ref in refs}
            rows = _spread(used_rows, top, style.spacer_rows, style, f"{part} rows")
            used_columns = {ref.column for ref in refs}
            columns = _spread(used_columns, 1 + style.column_offset, style.spacer_columns, style, f"{part} columns")
            places |= {ref: Ref(tab, rows[ref.row], columns[ref.column]) for ref in refs if ref.row in rows}
            top = max(rows.values()) + 1 + (0 if style.spacer_rows == "none" else 3)
    return places


def _spread(used: Collection[int], start: int, spacers: str, style: Style, purpose: str) -> dict[int, int]:
    rng = style.rng(purpose)
    positions = {}
    for old in sorted(used) if spacers == "none" else range(min(*used, 1), max(used) + 1):
        positions[old] = start
        start += 1 + (rng.choice((0, 0, 0, 0, 1, 1, 2)) if spacers == "extra" else 0)
    return positions
