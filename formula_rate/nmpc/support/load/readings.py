"""What a load summary gives for each line of Schedule 12. A table may bear several readings, such as a Subzone's rows
one by one or added up. The reading that the other Subzones follow is the one that counts."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from formula_rate.model.units import listed
from formula_rate.nmpc.support.files import SupportFile, place
from formula_rate.nmpc.support.load import subjects
from formula_rate.nmpc.support.load.blocks import blocks_in
from formula_rate.nmpc.support.load.series import LoadTable, Series, series_of
from formula_rate.nmpc.support.load.subjects import EXCLUDED, EXCLUSIONS, OTHER, STATION_SERVICE, SUPERSEDED, UNDISPUTED
from formula_rate.nmpc.support.load.times import Month, in_words, stated_period


@dataclass(frozen=True)
class SummedLoad:
    table: LoadTable
    parts: tuple[Series, ...]
    due: range  # December to November
    way: Hashable = ()  # what it has in common with the same reading of another Subzone
    sole: bool = True  # the table can be read in no other way, or the other Subzones bear this one out

    def _scaled(self, series: Series, figure: float) -> float:
        """An exclusion may be shown as a negative."""
        negative = series.subject in EXCLUSIONS and sum(series.months.values()) + (series.whole or 0) < 0
        return figure * 10.0 ** (series.power or 0) * (-1 if negative else 1)

    @cached_property
    def months(self) -> dict[Month, float]:
        """The months that have their whole figure. An exclusion need have none in a month that its table covers."""
        sparse = not any(subjects.is_subzone(series.subject) for series in self.parts)
        found = dict.fromkeys((y * 12 + m - 1 for y, m, _ in self.table.days) if sparse else (), 0.0)
        for series in self.parts:
            for month, figure in series.months.items():
                whole = series.is_whole(month) or (sparse and series.counts[month] < 15)
                found[month] = found.get(month, 0) + (self._scaled(series, figure) if whole else math.nan)
        return {month: mwh for month, mwh in sorted(found.items()) if not math.isnan(mwh)}

    @property
    def annual(self) -> bool:
        return self.parts[0].whole is not None

    @cached_property
    def mwh(self) -> float | None:
        """From December to November, if all of that is there."""
        if self.annual:
            total = sum(self._scaled(series, series.whole or 0) for series in self.parts)
            return total if self.parts[0].period in (None, self.due) and not math.isnan(total) else None
        return self.over(self.due)

    def over(self, months: range) -> float | None:
        return math.fsum(map(self.months.__getitem__, months)) if all(m in self.months for m in months) else None

    @cached_property
    def rounding(self) -> float:
        """How far the rounding of its figures, and of the filed one, can move the year's sum."""
        count = sum(sum(series.counts[month] for month in self.due) or 1 for series in self.parts)
        step = max(10.0 ** ((series.power or 0) - series.places) for series in self.parts)
        return self.table.margin + step * min(count / 2, max(6, math.sqrt(count)))

    def ties(self, filed: float) -> bool:
        return self.mwh is not None and abs(self.mwh - filed) <= self.rounding

    @cached_property
    def _other_sums(self) -> list[tuple[range, float]]:
        runs = (range(first, first + length) for length in (12, 11, 13, len(self.months)) for first in self.months)
        return [(run, mwh) for run in runs if run != self.due and (mwh := self.over(run))]

    def other_months(self, filed: float) -> range | None:
        """Another run of months that adds up to `filed`."""
        return next((run for run, mwh in self._other_sums if abs(mwh - filed) <= self.rounding), None)

    def fits(self, filed: float) -> bool:
        return self.ties(filed) or self.other_months(filed) is not None

    @property
    def is_dated(self) -> bool:
        return not any(series.assumed or (self.annual and not series.period) for series in self.parts)

    @property
    def has_gaps(self) -> bool:
        return not self.annual and any(all(month not in s.months for s in self.parts) for month in self.due)


def load_tables(files: Sequence[SupportFile], year: int, filed: Mapping[str, float], margin: float) -> list[LoadTable]:
    """Every table that could be of load. `filed` is by subject, and tells a unit that is not stated."""
    tables: list[LoadTable] = []
    for file in files:
        for book in file.books:
            for sheet in book.sheets.values():
                names = [name.replace("_", " ") for name in (sheet.name, book.path.stem)]
                period = [in_words(months)] if (months := stated_period(sheet.titles[:6])) else []
                for block in blocks_in(book, sheet):
                    series, days = series_of(block, [*names, *period], year)
                    in_energy = _in_energy(series.values(), [*block.titles, *sheet.titles[:3], *names])
                    table = LoadTable([file.name], place(book, sheet.name), series, days, in_energy, margin)
                    if series and not any(earlier.absorbs(table) for earlier in tables):
                        tables.append(table)
    for table in tables:
        _settle_subjects(table)
        _settle_unit(table, filed)
    return tables


def _in_energy(every: Collection[Series], titles: Sequence[str]) -> bool:
    if any(series.power is not None for series in every):
        return True
    said = " ".join([*titles, *(series.key.measure for series in every)])
    disputed = any(series.subject == STATION_SERVICE and series.months for series in every)
    return bool(disputed or subjects.LOAD.search(said)) and not subjects.MONEY.search(said)


def _settle_subjects(table: LoadTable) -> None:
    """Where station service that is disputed is set apart, the rest is one of the other exclusions."""
    apart = any(series.subject == STATION_SERVICE for series in table.series.values())
    for series in table.series.values():
        if series.subject == UNDISPUTED and not (apart and series.is_total):
            series.subject = OTHER if apart else STATION_SERVICE


def _settle_unit(table: LoadTable, filed: Mapping[str, float]) -> None:
    unstated = [series for series in table.series.values() if series.power is None]
    sizes: dict[str, float] = {}
    for series in (series for series in unstated if not series.is_total):
        figures = [abs(mwh) for mwh in series.months.values() if not math.isnan(mwh)]
        size = 12 * sum(figures) / len(figures) if figures else _known(series.whole)
        sizes[series.subject] = sizes.get(series.subject, 0) + size

    def near(power: int) -> int:
        return sum(size / 3 < filed.get(subject, 0) / 10.0**power < size * 3 for subject, size in sizes.items())

    power = max((0, -3, 3), key=near)
    for series in unstated:
        series.power = power


def _known(figure: float | None) -> float:
    return 0 if figure is None or math.isnan(figure) else abs(figure)


def subzone_readings(table: LoadTable, due: range, filed: Mapping[str, float]) -> dict[str, SummedLoad]:
    """One for each Subzone that the table names."""
    named = dict.fromkeys(s.subject for s in table.series.values() if subjects.is_subzone(s.subject))
    every = {subzone: _ways(table, subzone, due) for subzone in named}
    borne_out = {
        subzone: {reading.way for reading in readings if subzone in filed and reading.fits(filed[subzone])}
        for subzone, readings in every.items()
        if len({reading.mwh for reading in readings}) > 1
    }
    votes = Counter(way for ways in borne_out.values() for way in ways)
    chosen = {}
    for subzone, readings in every.items():
        own = borne_out.get(subzone)
        best = max(readings, key=lambda reading: (votes[reading.way], reading.way in (own or ())))
        others = votes[best.way] - (best.way in (own or ()))
        agreed = own is None or (others > 1 and 2 * others >= len(borne_out) - 1)
        chosen[subzone] = (
            best if agreed else replace(next((r for r in readings if r.way in (own or ())), best), sole=False)
        )
    return chosen


def _current(table: LoadTable, subject: str) -> list[Series]:
    """The tariff asks for the six-month updated figures, so first settlements and forecasts give way to the others."""
    own = [series for series in table.series.values() if series.subject == subject]
    return [series for series in own if not SUPERSEDED.search(" ".join([*series.labels, series.key.section]))] or own


def _ways(table: LoadTable, subzone: str, due: range) -> list[SummedLoad]:
    """The likeliest first."""
    own = _current(table, subzone)
    parts = [series for series in own if not series.is_total]
    within = [
        series
        for series in table.series.values()
        if series.subject in EXCLUSIONS and not series.is_total and subjects.subzone_of(series.labels) == subzone
    ]
    ways: dict[Hashable, list[Series]] = {_way(series): [series] for series in own if series.is_total}
    for measure in dict.fromkeys(series.key.measure for series in parts):
        ways["column", subjects.without_subzone(measure)] = [s for s in parts if s.key.measure == measure]
    ways["all"] = parts
    # Rows that cover different months are one series under two names, and not two readings.
    if (
        sum(len(series.months) for series in parts) > len({m for series in parts for m in series.months})
        or not table.days
    ):
        ways |= {_way(series): [series] for series in parts}
    if parts and all(series.key.measure == parts[0].key.measure for series in within):
        ways["with its exclusions"] = parts + within
    return [SummedLoad(table, tuple(found), due, way) for way, found in ways.items() if found]


def _way(series: Series) -> Hashable:
    return *map(subjects.without_subzone, series.labels), series.key.copy


def added_up(table: LoadTable, due: range, *wanted: str) -> list[SummedLoad]:
    """The rows of these subjects together: a reading for each column that holds them, and one for all."""
    own = [series for subject in wanted for series in _current(table, subject)]
    totals = [series for series in own if series.is_total and series.subject != EXCLUDED]
    parts = [series for series in own if not series.is_total] or totals[:1]
    columns = [
        [s for s in parts if s.key.measure == measure] for measure in dict.fromkeys(s.key.measure for s in parts)
    ]
    ways = [
        parts,
        *(column for column in columns if len(columns) > 1 and not subjects.subject_of([column[0].key.measure])),
    ]
    return [SummedLoad(table, _without_their_sum(table, way, due), due, sole=len(ways) == 1) for way in ways if way]


def _without_their_sum(table: LoadTable, parts: list[Series], due: range) -> tuple[Series, ...]:
    """A heading's row may hold the sum of the rows under it, and not say so."""
    for head in (parts[0], parts[-1]) if len(parts) > 2 else ():
        rest = tuple(series for series in parts if series is not head)
        if (mwh := SummedLoad(table, (head,), due).mwh) and SummedLoad(table, rest, due).ties(mwh):
            return (head,)
    return tuple(parts)


def together(readings: Iterable[SummedLoad]) -> list[SummedLoad]:
    """The sum of tables that each hold some of an exclusion, if there are several."""
    every = [reading for reading in readings if reading.mwh is not None]
    if len(every) < 2 or len({reading.annual for reading in every}) > 1:
        return []
    files = [*dict.fromkeys(name for reading in every for name in reading.table.files)]
    table = replace(every[0].table, files=files, place=f"the sum of the tables in {listed(files, 3)}")
    return [SummedLoad(table, tuple(series for reading in every for series in reading.parts), every[0].due, sole=False)]
