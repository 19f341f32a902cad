"""The daily and weekly caps on NYPA's TSC (14.1.7)."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from formula_rate.nmpc.billing.customer.usage import Lot


@dataclass(frozen=True)
class Day:
    day: datetime.date
    week: datetime.date  # its first day
    lots: range  # indexes
    uncapped: float
    peak: float
    day_capped: float
    charge: float  # what the day adds to its week's charge

    @property
    def relief(self) -> float:
        return self.uncapped - self.charge


def week_of(day: datetime.date, starts: int) -> datetime.date:
    """`starts` is 0 for Monday."""
    return day - datetime.timedelta(days=(day.weekday() - starts) % 7)


def capped_days(lots: Sequence[Lot], rate: float, day_cap: float, week_cap: float, starts: int) -> list[Day]:
    """A week's cap is applied to the week so far, so one that spans two months is capped once."""
    days: list[Day] = []
    for day, group in groupby(lots, lambda lot: lot.reading.days.first):
        own, week, first = list(group), week_of(day, starts), days[-1].lots.stop if days else 0
        uncapped = math.fsum(lot.mwh * rate - lot.saving(rate) for lot in own)
        peak = max(math.fsum(lot.mwh for lot in hour) for _, hour in groupby(own, lambda lot: lot.reading.hour))
        day_capped, earlier = min(uncapped, day_cap * peak), [other for other in days[-6:] if other.week == week]
        so_far = min(
            day_capped + sum(e.day_capped for e in earlier), week_cap * max([peak, *(e.peak for e in earlier)])
        )
        charge = so_far - sum(other.charge for other in earlier)
        days.append(Day(day, week, range(first, first + len(own)), uncapped, peak, day_capped, charge))
    return days
