"""Actual Energy Withdrawals, hourly or already summed, to MWh by Billing Period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from formula_rate._errors import InputError
from formula_rate.billing.tables import hours
from formula_rate.billing.tables.areas import Areas
from formula_rate.billing.tables.completeness import Readings, period_sums
from formula_rate.billing.tables.costs import PERIOD
from formula_rate.model.units import counted, listed, show
from formula_rate.tables.bundles import streams
from formula_rate.tables.columnar import Columnar, Progress, read_columnar
from formula_rate.tables.periods import Period, row_period
from formula_rate.tables.table import Columns, Row, heading_key

UNNAMED = "Your load"  # the LSE of a table with no such column
_MWH: Columns = {
    "mwh": ("withdrawals", "withdrawals mwh", "actual energy withdrawals", "integrated load", "load mwh", "load", "mw")
}
_WHO: Columns = {
    "lse": ("lse name", "load serving entity", "customer", "company"),
    "type": ("transaction type", "kind", "service"),
}
_NOT_LOAD = {"export", "exports", "wheel", "wheels", "wheelthrough", "wheelsthrough"}
_TOTAL = re.compile(r"(.* )?(sub-?)?totals?:?|all( lses)?|sum", re.IGNORECASE)
_HARMLESS = {"ptid", "source"}
_LEFT_OUT = -1


class Series(NamedTuple):
    lse: str  # empty for a zone's total
    area: str
    subzone: str = ""  # one that is billed as part of its zone

    def __str__(self) -> str:
        return " in ".join(filter(None, [self.lse, self.subzone, self.area]))


@dataclass(frozen=True)
class Withdrawals:
    place: str
    mwh: dict[Period, dict[Series, float]]
    notices: list[str]


def read_withdrawals(
    paths: Sequence[Path], areas: Areas, periods: Sequence[Period], progress: Progress, totals: bool = False
) -> Withdrawals:
    """Every LSE in every zone must have each hour once, or one sum, in each of `periods`, which are in order."""
    reader = _Reader(listed([str(path) for path in paths], 3), areas, periods, totals)
    columns = {**areas.columns, **_WHO, **hours.COLUMNS, **PERIOD}
    for path, file in streams(paths):
        reader.add(read_columnar(file, path, _MWH, columns, progress))
    return reader.finish()


@dataclass
class _Reader:
    place: str
    areas: Areas
    periods: Sequence[Period]
    totals: bool
    series: dict[Series, int] = field(default_factory=dict)
    lses: dict[str, str] = field(default_factory=dict)
    parts: list[Readings] = field(default_factory=list)
    unread: dict[str, None] = field(default_factory=dict)
    outside: int = 0
    not_load: float = 0.0

    def add(self, file: Columnar) -> None:
        if not len(file.numbers):
            raise InputError(f"{file.table.place}: it has a header and no figures. Download or save it again.")
        self.unread |= dict.fromkeys(name for name in file.table.unread() if heading_key(name) not in _HARMLESS)
        codes, rows = file.distinct([*_WHO, *self.areas.columns])
        series = np.array([self._series(row) for row in rows], np.int32)[codes]
        hour = doubtful = None
        if file.texts.keys() & (hours.COLUMNS.keys() - {"time zone"}):
            codes, rows = file.distinct(list(hours.COLUMNS))
            starts, twice = zip(*map(hours.Clock(rows).read, rows), strict=True)
            hour, doubtful = np.array(starts, np.int32)[codes], np.array(twice, bool)[codes]
            period = np.full(len(rows), _LEFT_OUT, np.int16)
            at = np.array(starts)
            for index, span in enumerate(p.hours for p in self.periods):
                period[(at >= span.start) & (at < span.stop)] = index
        else:
            codes, rows = file.distinct(list(PERIOD))
            period = np.array([self._period(row) for row in rows], np.int16)
        period = period[codes]
        within = period != _LEFT_OUT
        if (faulty := within & ~(file.figures >= 0)).any():
            row, figure = file.row(int(faulty.argmax())), file.figures[faulty.argmax()]
            if np.isnan(figure):
                raise row.blank("mwh")
            raise row.refusal(f"the mwh {figure:g} is negative. Give withdrawals as positive, without injections.")
        self.outside += int((~within).sum())
        self.not_load += float(file.figures[within & (series == _LEFT_OUT)].sum())
        kept = within & (series != _LEFT_OUT)
        take = slice(None) if kept.all() else kept
        timed = () if hour is None or doubtful is None else (hour[take], doubtful[take])
        self.parts.append(
            Readings(file.table.place, file.numbers[take], series[take], period[take], file.figures[take], *timed)
        )

    def _series(self, row: Row) -> int:
        if heading_key(row.text("type")) in _NOT_LOAD:
            return _LEFT_OUT
        if heading_key(row.text("type")) not in ("", "load"):
            raise row.refusal(f"the type {row.text('type')!r} is not known. Write load, export or wheel through.")
        lse = row.text("lse") if "lse" in row.table.positions else UNNAMED
        if not self.totals and (not lse or _TOTAL.fullmatch(lse)):
            problem = f"{lse!r} looks like a total, which would be counted twice" if lse else "the LSE is blank"
            raise row.refusal(f"{problem}. Name the LSE in full, or remove the row.")
        area = self.areas.of(row)
        subzone = "" if heading_key(row.text("subzone")) == heading_key(area) else row.text("subzone").upper()
        lse = "" if self.totals else self.lses.setdefault(lse.casefold(), lse)
        return self.series.setdefault(Series(lse, area, subzone), len(self.series))

    def _period(self, row: Row) -> int:
        if "period" not in row.table.positions:
            if len(self.periods) > 1:
                raise InputError(
                    f"{row.table.place}: it does not say which of the {len(self.periods)} Billing Periods its sums "
                    'are for. Add a column headed "period".'
                )
            return 0
        period = row_period(row, "period")
        if period in self.periods:
            return self.periods.index(period)
        if other := next(filter(period.overlaps, self.periods), None):
            raise row.refusal(f"its sum is for {period}, but the Billing Period is {other}. Give that period's MWh.")
        return _LEFT_OUT

    def finish(self) -> Withdrawals:
        names = list(self.series)
        sums = period_sums(self.place, self.parts, list(map(str, names)), self.periods)
        notices = [f"{self.place}: not used, {counted(self.outside, 'row')} of other dates."] * bool(self.outside)
        if self.unread:
            notices.append(f"{self.place}: not used, the columns {listed(list(self.unread))}.")
        if self.not_load:
            notices.append(
                f"{self.place}: left out, {show(self.not_load, 'mwh', 3)} MWh of exports and wheels through."
            )
        by_period = {p: {names[s]: mwh[at] for s, mwh in sums.items()} for at, p in enumerate(self.periods)}
        return Withdrawals(self.place, by_period, notices)
