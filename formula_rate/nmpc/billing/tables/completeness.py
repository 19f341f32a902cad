"""Sums withdrawals by Billing Period, once it is shown that no hour or sum is missing or repeated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from formula_rate._errors import InputError
from formula_rate.model.units import counted, listed
from formula_rate.nmpc.periods import Period, hour_name
from formula_rate.tables.long.coding import Floats, Whole, only, pieces

MOST_PROBLEMS = 12


@dataclass(frozen=True)
class Readings:
    """One file's rows of Load within the Billing Periods. A series is one LSE in one zone, or a zone's total."""

    place: str
    numbers: Whole
    series: Whole
    period: Whole
    mwh: Floats
    hour: Whole | None = None  # None for sums
    doubtful: NDArray[np.bool_] | None = None  # 1 a.m. on the night that has two, with no time zone


def period_sums(
    place: str, files: Sequence[Readings], names: Sequence[str], periods: Sequence[Period]
) -> dict[int, list[float]]:
    """MWh in each period, for each series that has a row in any."""
    tally = _Tally(place, files, names, periods)
    if empty := [str(period) for period, rows in zip(periods, tally.rows.sum(axis=0), strict=True) if not rows]:
        raise InputError(f"{place}: no Load in {listed(empty)}. Check the period and the files.")
    if problems := list(islice(tally.problems(), MOST_PROBLEMS + 1)):
        raise InputError(*problems[:MOST_PROBLEMS], *["And more like these."] * (len(problems) > MOST_PROBLEMS))
    # Six places keep every digit of a meter reading, and drop what adding floats leaves behind.
    return {series: tally.mwh[series].round(6).tolist() for series in tally.active}


class _Tally:
    def __init__(self, place: str, files: Sequence[Readings], names: Sequence[str], periods: Sequence[Period]) -> None:
        self.place, self.files, self.names, self.periods = place, files, names, periods
        self.spans = [period.hours for period in periods]
        self.start, self.width = self.spans[0].start, self.spans[-1].stop - self.spans[0].start
        shape = len(names), len(periods)
        self.mwh, self.rows, self.sums = np.zeros(shape), np.zeros(shape, np.intp), np.zeros(shape, np.intp)
        for file in files:
            for piece in pieces(len(file.series)):
                cell = np.multiply(file.series[piece], len(periods), dtype=np.intp)
                cell += file.period[piece]
                np.add.at(self.mwh.reshape(-1), cell, file.mwh[piece])
                for counts in (self.rows, self.sums) if file.hour is None else (self.rows,):
                    np.add.at(counts.reshape(-1), cell, 1)
        self.active: list[int] = np.flatnonzero(self.rows.sum(axis=1)).tolist()

    def problems(self) -> Iterator[str]:
        for series, period in np.argwhere((self.sums > 0) & (self.rows > 1)).tolist():
            rows = self._rows([(file.series == series) & (file.period == period) for file in self.files])
            yield (
                f"{self.place}: {self.names[series]} is given more than once for {self.periods[period]} ({rows}). "
                'Give one sum, or hourly rows with a column headed "time stamp".'
            )
        slots = self._slots()
        if not self._each_hour_once(slots):
            slots.sort()
            is_first = np.ones(len(slots), bool)
            is_first[1:] = slots[1:] != slots[:-1]
            yield from self._repeated(slots[1:][is_first[:-1] & ~is_first[1:]])
            yield from self._missing(only(slots, is_first))

    def _slots(self) -> Whole:
        """Series and hour in one number, for every hourly row."""
        slots, doubtful = [], []
        whole = np.int32 if len(self.names) * self.width < 2**30 else np.int64
        for file in self.files:
            if file.hour is not None and file.doubtful is not None:
                slots.append(np.multiply(file.series, self.width, dtype=whole))
                slots[-1] += file.hour
                doubtful.append(file.doubtful)
        if not slots:
            return np.empty(0, np.intp)
        joined = np.concatenate(slots) if len(slots) > 1 else slots[0]
        joined -= self.start
        # Of two unmarked rows for 1 a.m., the second is taken as standard time. Both are in one period.
        at = np.flatnonzero(np.concatenate(doubtful))
        unmarked = np.sort(joined[at])
        unmarked[1:] += unmarked[1:] == unmarked[:-1]
        joined[at] = unmarked
        return joined

    def _each_hour_once(self, slots: Whole) -> bool:
        """The usual case, shown without sorting."""
        full = (self.rows == [len(span) for span in self.spans]) | (self.sums > 0)
        if not full[self.active].all() or slots.max(initial=0) > 8 * len(slots):  # periods may be years apart
            return False
        seen = np.zeros(slots.max(initial=0) + 1, bool)
        seen[slots] = True
        return bool(np.count_nonzero(seen) == len(slots))

    def _repeated(self, slots: Whole) -> Iterator[str]:
        for series in np.unique(slots // self.width).tolist():
            hours = slots[slots // self.width == series] % self.width + self.start
            rows = self._rows([(file.series == series) & (file.hour == hours[0]) for file in self.files])
            yield f"{self.place}: {self.names[series]} repeats {_hours(hours)}{f' ({rows})' * bool(rows)}. Keep one."

    def _missing(self, slots: Whole) -> Iterator[str]:
        for series in self.active:
            shift = series * self.width - self.start
            for period, span, summed in zip(self.periods, self.spans, self.sums[series], strict=True):
                first, stop = slots.searchsorted(np.array([span.start + shift, span.stop + shift], slots.dtype))
                if not summed and stop - first < len(span):
                    what = _hours(np.setdiff1d(span, slots[first:stop] - shift)) if stop > first else f"all of {period}"
                    hint = ' If its one row is a sum, head the date\'s column "period".' * int(stop - first == 1)
                    yield f"{self.place}: {self.names[series]} is missing {what}. Add the MWh; type 0 for none.{hint}"

    def _rows(self, chosen: Sequence[NDArray[np.bool_]]) -> str:
        return listed(
            [
                f"row {number}" if len(self.files) == 1 else f"{Path(file.place).name}, row {number}"
                for file, mask in zip(self.files, chosen, strict=True)
                for number in file.numbers[mask][:3]
            ],
            3,
        )


def _hours(numbers: Whole) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    names = [" to ".join(dict.fromkeys([hour_name(int(run[0])), hour_name(int(run[-1]))])) for run in runs[:4]]
    return f"{counted(len(numbers), 'hour')}: {listed(names + ['others'] * (len(runs) > 4))}"
