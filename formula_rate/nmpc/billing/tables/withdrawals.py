"""Actual Energy Withdrawals, hourly or already summed, to MWh by Billing Period."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from formula_rate._errors import InputError
from formula_rate._progress import report
from formula_rate.model.units import counted, listed, show
from formula_rate.nmpc import kinds
from formula_rate.nmpc.billing.tables.areas import Areas
from formula_rate.nmpc.billing.tables.completeness import Readings, period_sums
from formula_rate.nmpc.billing.tables.hours import Clock
from formula_rate.nmpc.billing.tables.integration import integrated, is_sampled
from formula_rate.nmpc.headings import HOURS, LSE, LSE_IN_ZONE_TOTALS, PERIOD, TYPE
from formula_rate.nmpc.periods import Period, row_period
from formula_rate.tables.bundles import read_each
from formula_rate.tables.column import heading_key
from formula_rate.tables.extras.total_labels import NOT_A_TOTAL
from formula_rate.tables.extras.unlabelled import Suspect, sum_of_others
from formula_rate.tables.limits import past_limit
from formula_rate.tables.long.coding import Whole, only, smallest, where
from formula_rate.tables.long.columnar import Columnar, read_columnar
from formula_rate.tables.rows import TableRow

UNNAMED = "Your load"  # the LSE of a table with no such column
_NOT_LOAD = {"export", "exports", "wheel", "wheels", "wheelthrough", "wheelsthrough"}
MOST_SUMS = 500_000  # of an LSE in a zone in a Billing Period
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
    paths: Sequence[Path], areas: Areas, periods: Sequence[Period], totals: bool = False
) -> Withdrawals:
    """Every LSE in every zone must have each hour once, or one sum, in each of `periods`, which are in order."""
    reader = _Reader(listed([str(path) for path in paths], 3), areas, periods, totals)
    kind = kinds.WITHDRAWALS.also(areas.columns | (LSE_IN_ZONE_TOTALS if totals else LSE))
    read_each(paths, lambda opened: reader.add(read_columnar(opened, kind, reader.rows)))
    report("Checking the hours")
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
    said: dict[str, list[str]] = field(default_factory=dict)  # each notice, and where it arose
    vouched: set[str] = field(default_factory=set)  # LSEs that are said to be no total
    strange: list[str] = field(default_factory=list)  # of headings that were not understood
    rows: int = 0
    outside: int = 0
    not_load: float = 0.0

    def add(self, file: Columnar) -> None:
        if not len(file.numbers):
            raise InputError(f"{file.table.place}: it has a header and no figures. Download or save it again.")
        codes, rows = file.distinct([*LSE, *TYPE, *self.areas.columns])
        series = smallest([self._series(row) for row in rows])[codes]
        del codes
        self.rows += len(series)
        if len(self.series) * len(self.periods) > MOST_SUMS:
            limit = f"{MOST_SUMS:,} sums, one for each LSE in each zone in each Billing Period"
            raise past_limit(file.table.place, limit, "Bill fewer months at a time.")
        if "source" in file.texts and any(map(_vouches, map(str, file.texts["source"][1]))):
            names, found = list(self.series), np.unique(series[where(file.texts["source"], _vouches)])
            self.vouched |= {names[index].lse for index in found.tolist() if index != _LEFT_OUT}
        hour, doubtful, absent = None, None, 0
        if file.texts.keys() & (HOURS.keys() - {"time zone"}):
            codes, rows = file.distinct(list(HOURS))
            if is_sampled(file, clock := Clock(rows), self.totals):
                seconds, repeated = map(np.array, zip(*clock.instants(), strict=True))
                file, series, at = integrated(file, series, codes, seconds, repeated)
                codes, twice = np.arange(len(at)), np.zeros(len(at), bool)
            else:
                at, twice, absent = _hours(file, codes, clock)
            hour, doubtful = at.astype(np.int32)[codes], twice[codes]
            period = np.full(len(at), _LEFT_OUT, np.int16)
            starts, stops = self._spans
            for index in np.flatnonzero((starts <= at.max()) & (stops > at.min())) if len(at) else ():
                period[(at >= starts[index]) & (at < stops[index])] = index
        else:
            codes, rows = file.distinct(list(PERIOD))
            period = np.array([self._period(row) for row in rows], np.int16)
        period = period[codes]
        del codes
        within = period != _LEFT_OUT
        if (faulty := within & ~(file.figures >= 0)).any():
            row, figure = file.row(int(faulty.argmax())), file.figures[faulty.argmax()]
            if np.isnan(figure):
                raise row.blank("mwh")
            raise row.refusal(f"the mwh {figure:g} is negative. Give withdrawals as positive, without injections.")
        self.outside += len(within) - int(np.count_nonzero(within)) - absent
        self.not_load += float(file.figures[within & (series == _LEFT_OUT)].sum())
        kept = within & (series != _LEFT_OUT)
        timed = () if hour is None or doubtful is None else (hour, doubtful)
        columns: list[Any] = [file.numbers, series, period, file.figures, *timed]
        self.parts.append(Readings(file.table.place, *(only(column, kept) for column in columns)))
        if strange := file.table.not_understood():
            self.strange.append(f"{file.table.place}:{strange}")
        for notice in file.table.notices:
            self.said.setdefault(notice.removeprefix(file.table.name), []).append(file.table.name)

    @cached_property
    def _spans(self) -> Any:
        """The first hour of each Billing Period, and the hour after its last."""
        return np.array([(period.hours.start, period.hours.stop) for period in self.periods]).T

    def _series(self, row: TableRow) -> int:
        if not is_load(row):
            return _LEFT_OUT
        lse = row.text("lse") if "lse" in row.table.positions else UNNAMED
        if not self.totals and not lse:
            raise row.refusal("the LSE is blank. Name it, or remove the row.")
        area = self.areas.of(row)
        subzone = "" if heading_key(row.text("subzone")) == heading_key(area) else row.text("subzone").upper()
        lse = "" if self.totals else self.lses.setdefault(lse.casefold(), lse)
        return self.series.setdefault(Series(lse, area, subzone), len(self.series))

    def _period(self, row: TableRow) -> int:
        if "period" not in row.table.positions:
            if len(self.periods) > 1:
                raise InputError(
                    f"{row.table.place}: it does not say which of the {len(self.periods)} Billing Periods its sums "
                    f'are for. Add a column headed "period".{row.table.not_understood()}'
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
        try:
            sums = period_sums(self.place, self.parts, list(map(str, names)), self.periods)
        except InputError as error:  # rows seem repeated or missing when their LSE or hour is under such a heading
            raise InputError(*error.problems, *self.strange[:1]) from None
        notices = [f"{listed(places, 2)}{said}" for said, places in self.said.items()]
        notices += self._unlabelled_totals({names[series]: mwh for series, mwh in sums.items()})
        notices += [f"{self.place}: not used, {counted(self.outside, 'row')} of other dates."] * bool(self.outside)
        if self.not_load:
            notices.append(
                f"{self.place}: left out, {show(self.not_load, 'mwh', 3)} MWh of exports and wheels through."
            )
        by_period = {p: {names[s]: mwh[at] for s, mwh in sums.items()} for at, p in enumerate(self.periods)}
        return Withdrawals(self.place, by_period, notices)

    def _unlabelled_totals(self, mwh: dict[Series, list[float]]) -> list[str]:
        """Refuses an LSE that is the sum of the others, in all or in each of its zones; or, if by chance, says so."""
        areas: dict[str, set[str]] = {}
        for series in mwh:
            areas.setdefault(series.lse, set()).add(series.area)
        equal: dict[str, dict[str, bool]] = {}
        for area in ["", *dict.fromkeys(series.area for series in mwh)] if len(areas) > 2 else ():
            own: dict[str, list[list[float]]] = {}
            for series in (series for series in mwh if area in ("", series.area)):
                own.setdefault(series.lse, []).append(mwh[series])
            if found := sum_of_others([[*map(sum, zip(*parts, strict=True))] for parts in own.values()]):
                equal.setdefault([*own][found.at], {})[area] = found.by_chance
        notices = []
        for lse, chances in equal.items():
            throughout, by_chance = "" in chances or chances.keys() >= areas[lse], all(chances.values())
            if lse not in self.vouched and (throughout or not by_chance):
                name = repr(lse) if "" in chances else f"{lse!r} in {listed(sorted(chances))}"
                notices.append(f"{self.place}: {Suspect(0, by_chance or not throughout).words(name)}")
                if throughout and not by_chance:
                    raise InputError(notices[-1])
        return notices


def is_load(row: TableRow) -> bool:
    if (kind := heading_key(row.text("type"))) not in ("", "load", *_NOT_LOAD):
        raise row.refusal(f"the type {row.text('type')!r} is not known. Write load, export or wheel through.")
    return kind not in _NOT_LOAD


def _vouches(source: str) -> bool:
    return NOT_A_TOTAL in source.lower()


def _hours(file: Columnar, codes: Whole, clock: Clock) -> tuple[Whole, NDArray[np.bool_], int]:
    """For each of the clock's rows, its hour and whether that is in doubt; and how many only fill out a form."""
    hours, rows = clock.hours(), clock.rows
    starts, twice = np.array([hour.start for hour in hours]), np.array([hour.doubtful for hour in hours])
    if not any(absent := [hour.absent for hour in hours]):
        return starts, twice, 0
    filler: NDArray[np.bool_] = np.array([*map(bool, absent)])[codes]
    if (used := filler & (file.figures != 0) & ~np.isnan(file.figures)).any():
        code = codes[used.argmax()]
        raise clock.refusal_of(replace(rows[code], number=int(file.numbers[used.argmax()])), hours[code])
    file.table.note("left out, as empty rows for hours that their days do not have.", *file.numbers[filler].tolist())
    return starts, twice, int(filler.sum())
