"""NYPA's upgrades and expansions, which the NTAC may recover only within a limit (14.2.2.2.3)."""

import math
from dataclasses import dataclass
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc import kinds
from formula_rate.tables.column import heading_key
from formula_rate.tables.table import read_table

_APPROVED = {**dict.fromkeys(["yes", "y", "true"], True), **dict.fromkeys(["no", "n", "false"], False)}


@dataclass(frozen=True)
class Additions:
    """One year's, that the Transmission Owners did not all approve."""

    cost: float
    rr: float  # their annual expenses and return


def read_additions(path: Path) -> tuple[dict[int, Additions], list[str]]:
    """By year, with the table's notices."""
    table, years = read_table(path, kinds.ADDITIONS), dict[int, list[tuple[float, float]]]()
    if not table.rows:
        raise InputError(f"{table.place}: it has no additions. Add a row for each, or leave out --additions.")
    for row in table.rows:
        figures, approved = (row.needed("cost"), row.needed("rr")), _APPROVED.get(heading_key(row.text("approved")))
        if approved is None or min(figures) < 0 or row.needed("year") not in range(1997, 2101):
            raise row.refusal(
                "give a four-digit year, a cost and an rr that are not negative, and yes or no for approved."
            )
        years.setdefault(int(row.needed("year")), []).append((0, 0) if approved else figures)
    return {year: Additions(*map(math.fsum, zip(*rows, strict=True))) for year, rows in years.items()}, table.notices
