"""Readings of MW at irregular times, as in NYISO's five-minute load files, integrated to MWh by hour."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from formula_rate.nmpc.billing.tables.hours import Clock
from formula_rate.tables.long.coding import Floats, Whole
from formula_rate.tables.long.columnar import Columnar

HOUR = 3600
_LONG_GAP = 20 * 60  # seconds


def is_sampled(file: Columnar, clock: Clock, is_totals: bool) -> bool:
    """NYISO heads its MW with Load. An LSE's own figures between the hours may be MWh, unless they say MW."""
    heading = file.table.heading("mwh").lower()
    is_power = re.search(r"\b[kmg]w\b", heading) or (is_totals and heading == "load")
    return bool(is_power) and clock.is_between_hours


def integrated(
    file: Columnar, series: Whole, stamps: Whole, seconds: Whole, doubtful: NDArray[np.bool_]
) -> tuple[Columnar, Whole, Whole]:
    """A row for each series in each hour that has a reading, with its series and its hour.

    `stamps` gives each row's place among the `seconds`, and whether those are `doubtful`.
    """
    table, blank = file.table, np.isnan(file.figures)
    if blank.all():
        raise file.row(0).blank("mwh")
    if (negative := file.figures < 0).any():
        raise file.row(int(negative.argmax())).refusal("the load is negative. Correct it, or remove the row.")
    if blank.any():
        table.note("a blank reading is skipped, and the one before it holds.", *file.numbers[blank].tolist())
    parts, by_series = [], np.argsort(series, kind="stable")
    for rows in np.split(by_series, np.flatnonzero(np.diff(series[by_series])) + 1):
        if not (rows := rows[~blank[rows]]).size:
            continue
        times = _on_standard_time(seconds[stamps[rows]], doubtful[stamps[rows]])
        order = np.argsort(times, kind="stable")
        rows, times = rows[order], times[order]
        if (twice := (np.diff(times) == 0) & (np.diff(file.figures[rows]) != 0)).any():
            raise file.row(int(rows[twice.argmax() + 1])).refusal("its time has two different readings. Keep one.")
        if (gaps := np.diff(times) > _LONG_GAP).any():
            table.note(
                "this reading holds for over 20 minutes, as the next is late.", *file.numbers[rows[:-1][gaps]].tolist()
            )
        hours, first, mwh = _by_hour(times, file.figures[rows])
        parts.append((rows[first], hours, mwh))
    rows, hours, mwh = map(np.concatenate, zip(*parts, strict=True))
    table.note(
        "its readings are MW, each weighted by the time until the next. The MWh are integrated here, and are not "
        "NYISO's own hourly figures."
    )
    return replace(file, numbers=file.numbers[rows], texts={}, figures=mwh), series[rows], hours


def _on_standard_time(seconds: Whole, doubtful: NDArray[np.bool_]) -> Whole:
    """With no time zone, the repeated hour begins where the stamps go back."""
    times, at = seconds.copy(), np.flatnonzero(doubtful)
    for hour in np.unique(seconds[at] // HOUR):
        own = at[seconds[at] // HOUR == hour]
        times[own[1:]] += HOUR * (np.cumsum(np.diff(seconds[own]) < 0) > 0)
    return times


def _by_hour(times: Whole, mw: Floats) -> tuple[Whole, Whole, Floats]:
    """The hours, the first reading in each, and their MWh. A last one on the hour only ends the hour before."""
    hours, first = np.unique(
        times[: len(times) - (len(times) > 1 and times[-1] % HOUR == 0)] // HOUR, return_index=True
    )
    edges = np.concatenate([[hours[0] * HOUR], times[1:], [(hours[-1] + 1) * HOUR]])
    energy = np.concatenate([[0.0], np.cumsum(mw * np.diff(edges) / HOUR)])
    return hours, first, np.interp((hours + 1) * HOUR, edges, energy) - np.interp(hours * HOUR, edges, energy)
