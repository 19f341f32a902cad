"""Actual Energy Withdrawals, hourly or already summed, to MWh by Billing Period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from formula_rate._errors import InputError
from formula_rate.model.units import counted, listed, show
from formula_rate.sources import hours
from formula_rate.sources.areas import Areas
from formula_rate.sources.bundles import contents
from formula_rate.sources.columnar import Columnar, Progress, Whole, read_columnar
from formula_rate.sources.costs import PERIOD
from formula_rate.sources.periods import Period, hour_name, row_period
from formula_rate.sources.table import Columns, Row, heading_key

UNNAMED = "Your load"  # the LSE of a table with no such column
MOST_PROBLEMS = 12
_MWH: Columns = {
    "mwh": ("withdrawals", "withdrawals mwh", "actual energy withdrawals", "integrated load", "load mwh", "load", "mw")
}
_WHO: Columns = {"lse": ("lse name", "load serving entity", "customer", "company"), "type": ("kind", "service")}
_NOT_LOAD = {"export", "exports", "wheel", "wheels", "wheelthrough", "wheelsthrough"}
_TOTAL = re.compile(r"(.* )?(sub-?)?totals?:?|all( lses)?|sum", re.IGNORECASE)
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


@dataclass(frozen=True)
class _Part:
    """One file's rows of Load within the Billing Periods."""

    place: str
    numbers: Whole
    series: Whole
    period: Whole
    mwh: NDArray[np.float64]
    hour: Whole | None = None
    doubtful: NDArray[np.bool_] | None = None  # 1 a.m. on the night that has two, with no time zone


def read_withdrawals(
    paths: Sequence[Path], areas: Areas, periods: Sequence[Period], progress: Progress, totals: bool = False
) -> Withdrawals:
    """Every LSE in every zone must have each hour once, or one sum, in each of `periods`, which are in order."""
    reader = _Reader(listed([str(path) for path in paths], 3), areas, periods, totals)
    columns = {**_WHO, **areas.columns, **hours.COLUMNS, **PERIOD}
    for path, data in contents(paths):
        reader.add(read_columnar(data, path, _MWH, columns, progress))
    return reader.finish()


@dataclass
class _Reader:
    place: str
    areas: Areas
    periods: Sequence[Period]
    totals: bool
    series: dict[Series, int] = field(default_factory=dict)
    lses: dict[str, str] = field(default_factory=dict)
    parts: list[_Part] = field(default_factory=list)
    outside: int = 0
    not_load: float = 0.0

    def add(self, file: Columnar) -> None:
        if not len(file.numbers):
            raise InputError(f"{file.table.place}: it has a header and no figures. Download or save it again.")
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
            _Part(file.table.place, file.numbers[take], series[take], period[take], file.figures[take], *timed)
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
        names, shape = list(self.series), (len(self.series), len(self.periods))
        mwh, sums, timed = np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        for part in self.parts:
            cell = part.series.astype(np.int64) * shape[1] + part.period
            mwh += np.bincount(cell, part.mwh, mwh.size).reshape(shape)
            counts = sums if part.hour is None else timed
            counts += np.bincount(cell, minlength=mwh.size).reshape(shape)
        given = sums + timed
        if empty := [str(period) for period, rows in zip(self.periods, given.sum(axis=0), strict=True) if not rows]:
            raise InputError(f"{self.place}: no Load in {listed(empty)}. Check the period and the files.")
        active = np.flatnonzero(given.sum(axis=1)).tolist()
        problems = self._repeated_sums(names, sums, given) + self._hour_problems(names, active, sums)
        if problems:
            more = [f"And {len(problems) - MOST_PROBLEMS:,} more like these."] * (len(problems) > MOST_PROBLEMS)
            raise InputError(*problems[:MOST_PROBLEMS], *more)
        notices = [f"{self.place}: not used, {counted(self.outside, 'row')} of other dates."] * bool(self.outside)
        if self.not_load:
            notices.append(
                f"{self.place}: left out, {show(self.not_load, 'mwh', 3)} MWh of exports and wheels through."
            )
        # Six places keep every digit of a meter reading, and drop what adding floats leaves behind.
        table = mwh.round(6).tolist()
        by_period = {p: {names[s]: table[s][index] for s in active} for index, p in enumerate(self.periods)}
        return Withdrawals(self.place, by_period, notices)

    def _repeated_sums(self, names: list[Series], sums: Whole, given: Whole) -> list[str]:
        problems = []
        for series, period in np.argwhere((sums > 0) & (given > 1))[:MOST_PROBLEMS].tolist():
            places = [
                f"{part.place}, row {number}"
                for part in self.parts
                for number in part.numbers[(part.series == series) & (part.period == period)][:2]
            ]
            problems.append(
                f"{listed(places, 3)}: {names[series]} is given more than once for {self.periods[period]}. "
                'Give one sum, or hourly rows with a column headed "time stamp".'
            )
        return problems

    def _hour_problems(self, names: list[Series], active: list[int], sums: Whole) -> list[str]:
        keys = self._sorted_hours()
        problems: list[str] = []
        repeats = np.unique(keys[1:][keys[1:] == keys[:-1]])
        for group in np.split(repeats, np.flatnonzero(np.diff(repeats >> 32)) + 1) if len(repeats) else ():
            index, twice = int(group[0] >> 32), group & 0xFFFFFFFF
            rows = self._rows_of(index, int(twice[0])) if len(problems) < MOST_PROBLEMS else ""
            problems.append(
                f"{self.place}: {names[index]} repeats {counted(len(twice), 'hour')}: {_runs(twice)}{rows}. "
                "Keep one of each."
            )
        keys = np.unique(keys) if len(repeats) else keys
        spans = [period.hours for period in self.periods]
        for index in active:
            for period, span, summed in zip(self.periods, spans, sums[index], strict=True):
                start, stop = np.searchsorted(keys, [(index << 32) + span.start, (index << 32) + span.stop])
                if summed or stop - start == len(span):
                    continue
                lacking = np.setdiff1d(span, keys[start:stop] & 0xFFFFFFFF)
                what = f"{counted(len(lacking), 'hour')}: {_runs(lacking)}" if stop > start else f"all of {period}"
                problems.append(f"{self.place}: {names[index]} is missing {what}. Add the MWh; type 0 for none.")
        return problems

    def _sorted_hours(self) -> Whole:
        """Series and hour in one number, for every hourly row."""
        sure, doubtful = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for part in self.parts:
            if part.hour is not None and part.doubtful is not None:
                keys = (part.series.astype(np.int64) << 32) + part.hour
                sure.append(keys[~part.doubtful])
                doubtful.append(keys[part.doubtful])
        # Of two unmarked rows for 1 a.m., the second is taken as standard time. Both are in one period.
        unmarked = np.sort(np.concatenate(doubtful))
        unmarked[1:] += unmarked[1:] == unmarked[:-1]
        keys = np.concatenate([*sure, unmarked])
        keys.sort()
        return keys

    def _rows_of(self, series: int, hour: int) -> str:
        places = [
            f"row {number}" if len(self.parts) == 1 else f"{Path(part.place).name}, row {number}"
            for part in self.parts
            if part.hour is not None
            for number in part.numbers[(part.series == series) & (part.hour == hour)][:4]
        ]
        return f" (see {listed(places, 3)})" if places else ""


def _runs(numbers: Whole) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    names = [" to ".join(dict.fromkeys([hour_name(int(run[0])), hour_name(int(run[-1]))])) for run in runs[:4]]
    return listed(names + ["others"] * (len(runs) > 4))
