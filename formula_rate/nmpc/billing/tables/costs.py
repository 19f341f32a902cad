"""What a facility charge recovers: a row for each Billing Period and project."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc import kinds
from formula_rate.nmpc.periods import Period, row_period
from formula_rate.tables.rows import without_folder
from formula_rate.tables.table import read_table
from formula_rate.tariff.replica import Given


@dataclass(frozen=True)
class Cost:
    period: Period
    project: str
    rr: Given | None  # for the year; None where it comes from outside the table
    tcc_revenue: float
    outage_charges: float
    cap: float | None = None  # the annual RR that a Cost Cap allows


def read_costs(path: Path, wanted: Sequence[Period]) -> tuple[list[Cost], list[str]]:
    """The rows within `wanted`, which they must cover; or, with nothing wanted, all of them; and the notices."""
    table = read_table(path, kinds.COSTS)
    costs: dict[tuple[Period, str], Cost] = {}
    for row in table.rows:
        period, project = row_period(row, "period"), row.text("project")
        if wanted and not any(map(period.overlaps, wanted)):
            continue
        if (period, project.casefold()) in costs:
            raise row.refusal(f"{f'{project} in ' if project else ''}{period} is repeated. Keep one row.")
        source = "; ".join(filter(None, [without_folder(row.place), row.text("source")]))
        rr = Given(row.needed("rr"), source) if "rr" in table.positions else None
        if (cap := row.quantity("cost_cap")) is not None and cap < 0:
            raise row.refusal("the cost cap is negative. Give the annual revenue requirement that it allows.")
        costs[period, project.casefold()] = Cost(
            period, project, rr, row.needed("tcc_revenue"), row.needed("outage_charges"), cap
        )
    periods = sorted({period for period, _ in costs})
    for earlier, later in itertools.pairwise(periods):
        if earlier.overlaps(later):
            raise InputError(f"{table.place}: {earlier} and {later} overlap. Bill each day once.")
    if uncovered := [str(w) for w in wanted if _days([p for p in periods if p.overlaps(w)]) != _days([w])]:
        raise InputError(f"{table.place}: its rows do not make up {listed(uncovered)}. Add them, or change --period.")
    if not costs:
        raise InputError(f"{table.place}: it has no figures. Add a row for each Billing Period.")
    return sorted(costs.values(), key=lambda cost: cost.period), table.notices


def _days(periods: Sequence[Period]) -> set[int]:
    return {day for p in periods for day in range(p.first.toordinal(), (p.last + datetime.timedelta(1)).toordinal())}
