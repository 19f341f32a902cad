"""Turns a table into series: the figures that share their labels, added up by month."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from formula_rate.model.units import listed
from formula_rate.nmpc.periods import Period
from formula_rate.nmpc.support.load import subjects, times
from formula_rate.nmpc.support.load.blocks import UNREAD, Block, Item, ItemRow
from formula_rate.nmpc.support.load.subjects import ASIDE, EXCLUSIONS, IDENTIFIER, REMARK
from formula_rate.nmpc.support.load.times import Month, When
from formula_rate.tables.clock_words import stated_sides, stated_zones
from formula_rate.tables.figures import decimal_places
from formula_rate.tables.units import energy_power

_TIME = re.compile(
    r"(?i)(?:(?:billing|bill|service|load|calendar|operating|usage|data) )?"
    r"(?:(?P<year>year|yr)|(?P<month>month|mo|period|yyyymm|year\W?month)(?: no\.?| number)?|(?P<day>day)"
    r"|(?P<hour>(?:hour|hr)(?: \w+)?|h[eb]|time|interval)|date|time ?stamp|date\W?time)(?: \(.*\))?"
)
MOST_SERIES = 50_000  # a table with more is a ledger, and no summary of load
_LATER = re.compile(r"(?i)bill|invoice|post|update|run|report|settle|\bend|\bto\b|through")  # than the load itself
_ENDING = re.compile(r"(?i)\b(hour|hr|interval|period)\W*end|\bhe\b")
_LINE = re.compile(r"(?i)^(line|ln|row|no|#)\W*(no\W*|number)?$")
_YES, _NO = re.compile(r"(?i)y|yes|true|x"), re.compile(r"(?i)n|no|false")


class Key(NamedTuple):
    labels: tuple[str, ...]  # on its row
    measure: str  # over its column
    section: str
    remark: str
    copy: int = 0  # where months run across, rows with the same labels are kept apart


@dataclass
class Series:
    key: Key
    subject: str
    power: int | None  # of ten, to MWh; None if no unit is stated
    months: dict[Month, float] = field(default_factory=dict)  # NaN where a figure cannot be read
    counts: Counter[Month] = field(default_factory=Counter)
    places: int = 0  # the most decimals in a figure
    whole: float | None = None  # one figure for all its months
    period: range | None = None  # of that figure
    assumed: bool = False  # the file does not give the months' years

    @property
    def labels(self) -> list[str]:
        return [*self.key.labels, *filter(None, [self.key.measure])]

    @property
    def is_total(self) -> bool:
        """Beside a Subzone's other columns, "Total" is their sum. Over the only column, it says nothing."""
        return any(map(subjects.is_total, self.labels))

    def is_whole(self, month: Month) -> bool:
        """Whether the month has one figure, or one for each day or hour, as the other months do."""
        period, usual = Period.month_of(times.first_day(month)), median(self.counts.values())
        days = period.last.day
        due = (1,) if usual < 15 else (days,) if usual < 100 else (24 * days, len(period.hours))
        return self.counts[month] in due


@dataclass
class LoadTable:
    files: list[str]
    place: str
    series: dict[Key, Series]
    days: set[tuple[int, ...]]
    in_energy: bool  # it says that it is of load, or in MWh
    margin: float  # how far a filed figure may have been rounded

    def absorbs(self, other: "LoadTable") -> bool:
        """Takes in a table that goes on with other days, as a sheet for each month does."""
        measures = [{key.measure for key in table.series} for table in (self, other)]
        if not (self.days and other.days and self.days.isdisjoint(other.days) and measures[0] == measures[1]):
            return False
        if any(self.series[key].power != other.series[key].power for key in self.series.keys() & other.series.keys()):
            return False
        for key, more in other.series.items():
            if (own := self.series.setdefault(key, more)) is not more:
                own.months |= {month: own.months.get(month, 0) + mwh for month, mwh in more.months.items()}
                own.counts += more.counts
                own.places, own.assumed = max(own.places, more.places), own.assumed or more.assumed
                own.whole = None
        self.days |= other.days
        self.files = [*dict.fromkeys([*self.files, *other.files])]
        self.place = self.files[0] if len(self.files) == 1 else f"the table in {listed(self.files, 3)}"
        return True


def series_of(block: Block, names: Sequence[str], year: int) -> tuple[dict[Key, Series], set[tuple[int, ...]]]:
    """`names` are the sheet's and the file's. `year` is the billing year, for months that come without theirs."""
    columns, titles = _Columns(block), [*block.titles, *names]
    found: dict[Key, list[tuple[When, float]]] = {}
    wholes: dict[Key, tuple[float, str]] = {}
    for key, when, figure, heading in columns.figures(titles):
        if when.month:
            found.setdefault(key, []).append((when, figure))
        else:
            wholes.setdefault(key, (figure, heading))
        if len(found) + len(wholes) > MOST_SERIES:
            return {}, set()
    own = {subjects.subject_of([*key.labels, key.measure], key.section) for key in (*found, *wholes)}
    mixed = bool(own & {*EXCLUSIONS}) and any(map(subjects.is_subzone, own))
    above = "" if mixed else next(filter(None, map(subjects.heading_subject, titles[: len(block.titles) + 1])), "")

    def started(key: Key) -> Series:
        labels = [*key.labels, key.measure]
        section = key.section if subjects.heading_subject(key.section) else ""
        subject = subjects.subject_of(labels, section or (titles and above and _title(titles, above)) or "")
        said = [key.measure, *key.labels, key.section, columns.corner, *titles]
        power = next((power for text in said if (power := energy_power(text)) is not None), None)
        return Series(key, subject or subjects.subject_of([key.remark]), power)

    every, days = {}, set[tuple[int, ...]]()
    for key, figures in found.items():
        series = every[key] = started(key)
        whens, series.assumed = times.with_years([when for when, _ in figures], [key.section, *titles], year)
        for when, (_, figure) in zip(_starts(whens, columns.clock, titles), figures, strict=True):
            series.months[when.number] = series.months.get(when.number, 0) + figure
            series.counts[when.number] += 1
            days.add(when[:3])
        series.places = max(decimal_places(figure, 6) for _, figure in figures[:500])
    for key, (figure, heading) in wholes.items() if not found else ():
        series = every[key] = started(key)
        series.whole, series.places = figure, decimal_places(figure, 6)
        series.period = times.stated_period([heading, *key.labels, key.section, *titles])
    return every, days


def _title(titles: Sequence[str], subject: str) -> str:
    return next(title for title in titles if subjects.heading_subject(title) == subject)


def _starts(whens: list[When], clock: str, titles: Sequence[str]) -> list[When]:
    """Each hour by when it starts in New York: the one that ends at midnight belongs to the day before."""
    if len({when.hour for when in whens[:50]}) < 3 or not all(when.day for when in whens):
        return whens
    first, last = (each(whens, key=lambda when: (*when[:3], when.hour or 0)) for each in (min, max))
    sides = {"beginning"} if "begin" in clock.lower() else {"ending"} if _ENDING.search(clock) else stated_sides(titles)
    ending = sides == {"ending"} or (first.hour == 1 and not last.hour and sides != {"beginning"})
    whens = [when.shifted(-1) for when in whens] if ending else whens
    # EST needs no change: December to November starts and ends in standard time.
    is_utc = (stated_zones([clock]) or stated_zones(titles)) == {"UTC"}
    return [when if when.is_local else when.from_utc() for when in whens] if is_utc else whens


class _Columns:
    """Sorts a table's columns into times, labels and figures."""

    def __init__(self, block: Block) -> None:
        self.block = block
        kinds: dict[int, Counter[type]] = {}
        for _, row in block.rows[:2000]:
            for at, item in row.items():
                kinds.setdefault(at, Counter())[type(item) if item is not UNREAD else bytes] += 1
        self.heading = {at: block.heading(at) for at in sorted(kinds)}
        self.time: dict[int, str] = {}  # the part of a date that the column's numbers are
        self.label: list[int] = []
        self.figure: dict[int, When] = {}
        for at, heading in self.heading.items():
            when = When()
            for item in block.headings(at):
                when = when.filled_from(item if isinstance(item, When) else _one_month(str(item)))
            match, kind = _TIME.fullmatch(heading), kinds[at]
            if not when.month and (kind[When] > kind[float] or (match and (kind[float] or match["hour"]))):
                self.time[at] = (match and match.lastgroup) or ""
            elif not when.month and (kind[str] > kind[float] or not kind[float] or _is_key(heading)):
                self.label.append(at)
            elif not ASIDE.search(heading):
                self.figure[at] = when
        self.time = dict(sorted(self.time.items(), key=lambda each: bool(_LATER.search(self.heading[each[0]]))))
        self.clock = next((self.heading[at] for at, part in self.time.items() if not part), "")
        self.corner = " ".join(self.heading[at] for at in (*self.label, *self.time))
        self.across = any(when.month for when in self.figure.values())
        keys = (at for at in (*self.label, *self.time) if at < min(self.figure, default=0))
        self.names = [
            at for at in self.label if not _LINE.search(self.heading[at]) and not REMARK.search(self.heading[at])
        ]
        self.keys = sorted(at for at in keys if not (kinds[at][float] and IDENTIFIER.search(self.heading[at])))

    def figures(self, titles: Sequence[str]) -> Iterator[tuple[Key, When, float, str]]:
        measures = {at: self._measure(at) for at in self.figure}
        general = When() if self.time or self.across else next(filter(any, map(_one_month, titles)), When())
        section, last, copies = "", ItemRow(), Counter[tuple[object, ...]]()
        for number, row in self.block.rows:
            if number in self.block.sections:
                section, last = self.block.sections[number], {}
            if self.keys and row.keys().isdisjoint([*self.keys, *self.names]):
                continue  # a total with no label
            row = last = self._filled_down(row, last)
            labels, remark = self._labels(row)
            when, undated = self._when(row)
            if any(map(subjects.is_total, (*labels, *undated))):
                last = {}
            if not any(ASIDE.search(label) and not subjects.subject_of([label]) for label in labels):
                heading = times.of_text(section) or _one_month(section)
                when = when if undated else when.filled_from(heading).filled_from(general)
                copies[labels, section, when] += 1
                copy = copies[labels, section, when] - 1 if self.across else 0
                for at, own in self.figure.items():
                    if at in row:
                        key = Key(labels, measures[at], "" if any(heading) else section, remark, copy)
                        figure = row[at] if isinstance(row[at], float) else UNREAD
                        assert isinstance(figure, float)
                        at_time = own.filled_from(when) if own.month or not self.across else When()
                        yield key, at_time, figure, " ".join([self.heading[at], *undated])
            if not last and subjects.heading_subject(section) in EXCLUSIONS and _ends(labels):
                section = ""

    def _measure(self, at: int) -> str:
        """A column's heading without its time, which is no part of what the figures are."""
        heading = self.heading[at]
        return "" if re.fullmatch(r"(?i)(h[eb]|hr|hour)\W*\d+\w?", heading) else times.without_months(heading)

    def _filled_down(self, row: ItemRow, last: ItemRow) -> ItemRow:
        """A label that is left blank, with all those to its left, is the one above."""
        first = next((at for at in (*self.keys, *self.names) if at in row), 0)
        return {at: last[at] for at in self.keys if at < first and at in last} | row

    def _labels(self, row: ItemRow) -> tuple[tuple[str, ...], str]:
        labels, remarks = list[str](), list[str]()
        for at in self.label:
            item, heading = row.get(at), self.heading[at]
            if isinstance(item, float) and not math.isnan(item):
                if not _LINE.search(heading):
                    labels.append(f"{heading} {item:.15g}")
            elif isinstance(item, str) and not _NO.fullmatch(item) and not re.search(r"(?i)time ?zone|^tz$", heading):
                (remarks if REMARK.search(heading) else labels).append(heading if _YES.fullmatch(item) else item)
                if re.search(r"(?i)reason for exclu|exclusion reason|why excluded", heading):
                    remarks.append("excluded")
        return tuple(labels), " ".join(remarks)

    def _when(self, row: ItemRow) -> tuple[When, list[str]]:
        """The row's time, and any words that stand in its place, as "Total" does."""
        when, undated = When(), []
        for at, part in self.time.items():
            item: Item | None = row.get(at) if part != "hour" or isinstance(row.get(at), When) else None
            if isinstance(item, float) and not math.isnan(item):
                small = item.is_integer() and 0 < item <= (12 if part == "month" else 31 if part == "day" else 0)
                alone = When(month=int(item)) if part == "month" else When(day=int(item))
                item = alone if small else times.of_number(item)
            if isinstance(item, When):
                when = when.filled_from(item)
            elif isinstance(item, str):
                undated.append(item)
        return (When(), undated) if undated else (when, [])


def _is_key(heading: str) -> bool:
    return bool(IDENTIFIER.search(heading) or re.fullmatch(r"(?i)(\w+ )?((sub\W?)?zone|sz|entity|customer)", heading))


def _one_month(text: str) -> When:
    """The month that a heading is about, if it is about one."""
    months = times.named_months(text)
    alone = len(months) == 1 and not re.search(r"(?i)\bend|total|\bytd|prepared|as of|dated|through|response", text)
    return months[0] if alone and (months[0].year or len(text) < 20) else When()


def _ends(labels: Sequence[str]) -> bool:
    """Whether a total closes its section, and is not that of one entity or one kind in it."""
    return subjects.subject_of(labels) in ("", subjects.EXCLUDED)
