"""The percentages that allocate a project's cost to zones, Subzones or Transmission Districts."""

import math
from dataclasses import dataclass
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc import kinds
from formula_rate.nmpc.billing.tables.areas import Areas
from formula_rate.nmpc.charges.facilities import FacilityCharge
from formula_rate.tables.table import TableRow, read_table

_EXACT = 1e-9


@dataclass(frozen=True)
class Share:
    project: str  # empty where the table serves every project
    area: str
    fraction: float
    source: str = ""


def read_allocation(path: Path, charge: FacilityCharge) -> tuple[list[Share], Areas, list[str]]:
    """The shares, the areas that they name, and the table's notices."""
    table = read_table(path, kinds.ALLOCATION.also(Areas(charge).columns))
    areas = Areas(charge, (row.text("subzone") for row in table.rows))
    projects: dict[str, list[TableRow]] = {}
    for row in table.rows:
        projects.setdefault(row.text("project").casefold(), []).append(row)
    if not projects:
        raise InputError(f"{table.place}: it has no percentages. Add a row for each {charge.area} that bears a cost.")
    shares = [share for rows in projects.values() for share in _shares(rows, areas)]
    unlisted = areas.standard.keys() - {share.area for share in shares}
    for row in table.rows:
        if row.text("subzone"):
            areas.divided |= unlisted & {areas.whole(row)} if row.text("zone") else unlisted
    return shares, areas, table.notices


def _shares(rows: list[TableRow], areas: Areas) -> list[Share]:
    figures: dict[str, tuple[TableRow, float]] = {}
    for row in rows:
        area, figure = areas.of(row), row.amount("percent")
        if figure is None:
            raise row.blank("percent")
        if figure < 0:
            raise row.refusal(f"the percent {row.text('percent')} is negative. Give the share of the cost.")
        if area in figures:
            raise row.refusal(f"{area} is also in row {figures[area][0].number}. Keep one.")
        figures[area] = row, figure
    for row in rows:
        if row.text("subzone") and row.text("zone") and (zone := areas.whole(row)) in figures.keys() - {areas.of(row)}:
            raise row.refusal(f"{zone} has a percentage as a whole and by Subzone. Give it by Subzone throughout.")
    total = math.fsum(figure for _, figure in figures.values())
    # Bare figures are fractions or percentages, and only one reading can make 100%.
    scale = 100 if total > 10 and not any("%" in row.text("percent") for row in rows) else 1
    project = rows[0].text("project")
    if abs(total / scale - 1) > _EXACT:
        raise InputError(
            f"{rows[0].table.place}: the percentages{f' of {project}' if project else ''} add up to "
            f"{total / scale * 100:.10g}%, not 100%. Correct them, or give more decimal places."
        )
    return [Share(project, area, figure / scale, row.text("source")) for area, (row, figure) in figures.items()]
