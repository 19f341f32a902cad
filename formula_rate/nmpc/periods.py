"""Billing Periods: a calendar month or a run of days within one, on New York's clock."""

from __future__ import annotations

import calendar
import datetime
import re
from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo

from formula_rate.tables.dates import names_a_day, parse_date
from formula_rate.tables.rows import TableRow

NEW_YORK = ZoneInfo("America/New_York")
YEARS = range(1999, 2101)  # NYISO began in 1999
_THROUGH = re.compile(r"\s*\.\.\s*|\s+(?:to|through|-)\s+", re.IGNORECASE)
_FORMS = "Write it like 2024-07, or 2024-07-01..2024-07-05 for part of a month"


def hour_number(moment: datetime.datetime) -> int:
    """Hours since 1970, which run on evenly through clock changes."""
    return int(moment.timestamp() // 3600)


def hour_name(number: int) -> str:
    return f"{datetime.datetime.fromtimestamp(number * 3600, NEW_YORK):%Y-%m-%d %H:%M %Z}"


def months_after(month: datetime.date, count: int) -> datetime.date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return datetime.date(year, index + 1, 1)


@dataclass(frozen=True, order=True)
class Period:
    first: datetime.date
    last: datetime.date

    @classmethod
    def month_of(cls, day: datetime.date) -> Period:
        return _month(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.first:%Y-%m}" if self == self.month else f"{self.first}..{self.last}"

    @property
    def month(self) -> Period:
        return Period.month_of(self.first)

    @property
    def hours(self) -> range:
        ends = self.first, self.last + datetime.timedelta(days=1)
        return range(*(hour_number(datetime.datetime.combine(day, datetime.time(), NEW_YORK)) for day in ends))

    @property
    def share_of_year(self) -> float:
        """The "pro rata share": a twelfth for a month, and by hours within the month for less."""
        return len(self.hours) / len(self.month.hours) / 12

    def overlaps(self, other: Period) -> bool:
        return self.first <= other.last and other.first <= self.last


@cache
def _month(year: int, month: int) -> Period:
    return Period(datetime.date(year, month, 1), datetime.date(year, month, calendar.monthrange(year, month)[1]))


def parse_periods(text: str, day_first: bool | None = False) -> list[Period]:
    """A month, or FIRST..LAST cut at month ends. Raises ValueError with the rest of a message about the text."""
    ends = _THROUGH.split(text.strip(), maxsplit=1)
    try:
        first, last = (parse_date(end, day_first, months=True) for end in (ends[0], ends[-1]))
    except ValueError as problem:
        raise ValueError(f"{problem}. {_FORMS}") from None
    if len(ends) == 1 and names_a_day(text):
        raise ValueError(f"is one day. {_FORMS}")
    if first.year not in YEARS or last.year not in YEARS:
        raise ValueError(f"is outside the years {YEARS[0]} to {YEARS[-1]}. {_FORMS}")
    last = last if names_a_day(ends[-1]) else Period.month_of(last).last
    if last < first:
        raise ValueError("ends before it starts. Put the earlier date first")
    periods = []
    while first <= last:
        periods.append(Period(first, min(last, Period.month_of(first).last)))
        first = months_after(first, 1)
    return periods


def row_period(row: TableRow, column: str) -> Period:
    text = row.text(column)
    if _THROUGH.search(text):
        try:
            period, *others = parse_periods(text, row.table.day_first(column))
        except ValueError as problem:
            raise row.refusal(f"the {column} {text!r} {problem}.") from None
        if others:
            raise row.refusal(f"the {column} {text!r} runs past a month's end. Give a row for each month.")
        return period
    day = row.date(column)
    if day is None:
        raise row.refusal(f"the {column} is blank. Fill it in, or remove the row if it is a total.")
    # Excel turns a typed month into its first day, and accountants date a month by its last.
    month = Period.month_of(day)
    if day not in (month.first, month.last) or day.year not in YEARS:
        raise row.refusal(f"the {column} {text!r} reads as {day}, which is not a month to bill. Write it like 2024-07.")
    return month
