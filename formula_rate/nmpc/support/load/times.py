"""When a figure is for. The year, the month and the day may be in different cells, or the year left out."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from formula_rate.nmpc.periods import NEW_YORK, YEARS
from formula_rate.tables.dates import (
    Mention,
    dates_in,
    from_serial,
    month_number,
    names_a_day,
    parse_date,
    without_dates,
)

Month = int  # counted from January of the year 0
_HALF_MINUTE = 1 / 2880  # of a day: a time is read to the nearest minute
_ASIDE = re.compile(r"(?i)\([^)]*\)|\[[^]]*\]|\*+|\b(?:[kmg]wh|load|tol|actual|energy)\b")
_CLOCK = re.compile(r"(?i)[ T](\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)? ?(z|utc|gmt|\+00:?00)?")


class When(NamedTuple):
    year: int = 0
    month: int = 0
    day: int = 0
    hour: float | None = None
    is_local: bool = False  # it was given in UTC, and has been moved to New York's clock

    def filled_from(self, other: "When") -> "When":
        hour = other.hour if self.hour is None else self.hour
        return When(
            self.year or other.year,
            self.month or other.month,
            self.day or other.day,
            hour,
            self.is_local or other.is_local,
        )

    def shifted(self, hours: float) -> "When":
        moment = datetime.datetime(*self[:3]) + datetime.timedelta(hours=(self.hour or 0) + hours)
        return _of(moment)._replace(is_local=self.is_local)

    def from_utc(self) -> "When":
        midnight = datetime.datetime(*self[:3], tzinfo=datetime.UTC)
        return _of((midnight + datetime.timedelta(hours=self.hour or 0)).astimezone(NEW_YORK))._replace(is_local=True)

    @property
    def number(self) -> Month:
        return self.year * 12 + self.month - 1


def _of(moment: datetime.datetime) -> When:
    return When(moment.year, moment.month, moment.day, moment.hour + moment.minute / 60)


def first_day(month: Month) -> datetime.date:
    return datetime.date(month // 12, month % 12 + 1, 1)


def billing_year(year: int) -> range:
    """December to November, ending in `year`."""
    return range(year * 12 - 1, year * 12 + 11)


def in_words(months: Sequence[Month]) -> str:
    return " to ".join(dict.fromkeys(f"{first_day(month):%B %Y}" for month in (min(months), max(months))))


def of_serial(serial: float, date_1904: bool = False) -> When | None:
    return _of(from_serial(serial + _HALF_MINUTE, date_1904)) if 30_000 < serial < 73_000 else None


def of_number(number: float) -> When | None:
    """2012, 201211, 20121130, or Excel's number for a date."""
    if number.is_integer() and int(number) in YEARS:
        return When(int(number))
    return of_text(f"{number:.0f}") if number.is_integer() and number > 199_900 else of_serial(number)


@lru_cache(2**15)
def of_text(text: str, day_first: bool = False) -> When | None:
    """The time that a cell gives, if it says nothing else."""
    text = _ASIDE.sub("", text).strip(" .,") if len(text) < 45 else ""
    if month := month_number(text):
        return When(0, month)
    if match := re.fullmatch(r"(?i)(?:cy ?|year )?((?:19|20)\d\d)", text):
        return When(int(match[1]))
    text = re.sub(r"^(\d\d)-([A-Za-z]{3})$", r"\2-\1", text)  # Excel's 12-Jan
    try:
        day = parse_date(text, day_first, months=True)
    except ValueError:
        return None
    if day.year not in YEARS:
        return None
    if not (clock := _CLOCK.search(text)):
        return When(day.year, day.month, day.day if names_a_day(text) else 0)
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
    when = When(day.year, day.month, day.day, hour + int(clock[2]) / 60)
    return when.from_utc() if clock[4] else when


@lru_cache(4096)
def named_months(text: str) -> list[When]:
    """The months that a title or a heading mentions, each with its year if it has one."""
    return [When(date.year, date.month) for date in sorted(_months_in(text))]


def _months_in(text: str) -> list[Mention]:
    return [date for date in dates_in(text, months=True) if date.year in YEARS or not date.year]


def stated_period(texts: Sequence[str]) -> range | None:
    """The first run of months that `texts` give, as "Dec 11 - Nov 12" and "twelve months ended November 2012" do."""
    for text in texts:
        months = named_months(text)
        if len(months) == 2 and months[1].year:
            last = months[1].number
            first = months[0].number if months[0].year else last - (months[1].month - months[0].month) % 12
            if first < last:
                return range(first, last + 1)
        if len(months) == 1 and months[0].year and re.search(r"(?i)(year|(12|twelve)\W+months?) end", text):
            return range(months[0].number - 11, months[0].number + 1)
        if match := re.search(r"(?i)\b(?:calendar year|cy) ?((?:19|20)\d\d)", text):
            return range(int(match[1]) * 12, int(match[1]) * 12 + 12)
    return None


def with_years(times: Sequence[When], titles: Sequence[str], year: int) -> tuple[list[When], bool]:
    """`times` in the file's order, each with its year, and whether that was assumed. `year` is the billing year."""
    if all(when.year for when in times):
        return [*times], False
    turns = [0]  # how many New Years have passed
    for before, when in pairwise(times):
        turns.append(turns[-1] + (when.month < before.month))
    known = [when.year - turn for when, turn in zip(times, turns, strict=True) if when.year]
    period, months = stated_period(titles), {when.month for when in times}
    once = len({*zip(turns, (when.month for when in times), strict=True)}) == len(months)
    said = sorted({int(y) for title in titles for y in re.findall(r"(?<![\d-])(?:19|20)\d\d(?!\d)", title)})
    if known:
        start = known[0]
    elif period and once and len(period) <= 12 and months <= {month % 12 + 1 for month in period}:
        return [when._replace(year=(period[0] + (when.month - 1 - period[0]) % 12) // 12) for when in times], False
    elif period and period[0] % 12 + 1 == times[0].month:
        start = period[0] // 12
    else:
        # A title's year may be that of the load, or that of the update.
        year = year if not said or {year, year + 1} & {*said} else said[-1]
        novembers = [turn for when, turn in zip(times, turns, strict=True) if when.month == 11]
        start = year - (novembers[-1] if novembers else max(turns[-1], times[0].month == 12))
    dated = [when._replace(year=when.year or start + turn) for when, turn in zip(times, turns, strict=True)]
    return dated, not known and not (period and period[0] == dated[0].number)


def without_months(text: str) -> str:
    return without_dates(text, _months_in(text)).strip()
