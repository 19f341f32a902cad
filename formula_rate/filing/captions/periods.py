"""The year, and the month, that a heading or a key stands for."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from formula_rate.filing.captions.outline import is_year
from formula_rate.tables.dates import MONTH, YEAR, dates_in, from_serial, month_number, without_dates
from formula_rate.workbook.cells import Cell, Value

_OPENING = r"\b(?:beg(?:inning|in)?|opening|start|boy|(?<!effective )jan(?:uary|\.)? 1(?:st)?(?![-/]))\b"
_EARLIER = r"\b(?:(?:prior|previous|prev|last|preceding)(?![a-z])(?! period adj)|py\b|pye\b)"
_PRESENT = r"\b(?:current|curr|(?:this|test|cost) (?:year|yr)|cy|end(?:ing)?|closing|eoy|ye|dec(?:ember|\.)? 31)\b"
_FILLER = r"\b(?:years?|yr|fy|of|at|as|on|for|the|bal(?:ance)?|amount|actuals?|ended|period|data|test|info)\b"
_BEFORE = re.compile(f"{_OPENING}|{_EARLIER}")
_BEFORE_OR_NOW = re.compile(f"{_OPENING}|{_EARLIER}|{_PRESENT}")
_TIME_WORDS = re.compile("|".join([_OPENING, _EARLIER, _PRESENT, _FILLER, r"\(\w\)", r"[^\w.]+"]))

_MONTH = re.compile(MONTH)
_BOUND = re.compile(r"\b(through|thru|until|from|effective|since)\W+(?:[a-z]+\.? )?(?:\d\d?\W+){0,2}((?:19|20)\d\d)\b")
_ORDINALS = ("first", "second", "third", "fourth")
_QUARTER = re.compile(
    rf"(?:\b|(?<=\d\d))(?:q|qtr\.? ?|quarter )([1-4])(?!\d)|\b([1-4])(?:q|(?:st|nd|rd|th) q)"
    rf"|\b({'|'.join(_ORDINALS)}) (?:quarter|qtr)"
)
_THE_REST = re.compile(r"(?i)\b(?:less|minus|after|net of|excl\w*|rest|remain\w*|through q|to q)")
_COUNTS = {"three": 3, "3": 3, "six": 6, "6": 6, "nine": 9, "9": 9, "twelve": 12, "12": 12}
_SO_MANY = re.compile(rf"\b({'|'.join(_COUNTS)})\W+mo")


class CaptionPeriod(NamedTuple):
    year: int | None = None
    month: int | None = None
    back: int | None = None  # with no year: 1 for "prior year", 0 for "current year"

    def in_year(self, current: int) -> int:
        return self.year or current - (self.back or 0)


def day_of(cell: Cell, date_1904: bool) -> date | None:
    if cell.dated and isinstance(cell.value, float) and 10_000 < cell.value < 80_000:
        return from_serial(cell.value, date_1904).date()
    return None


@lru_cache(maxsize=50_000)
def period_in(text: str) -> CaptionPeriod | None:
    """None where the text has no period, or several years. An opening balance is the year before's."""
    text = text.lower()
    if not (dates := dates_in(text)):
        return CaptionPeriod(back=int(bool(_BEFORE.search(text)))) if _BEFORE_OR_NOW.search(text) else None
    if len(set(re.findall(YEAR, text))) > 1:
        return None
    opening = bool(re.search(_OPENING, text))
    year, month = dates[0].year, dates[0].month or None
    return CaptionPeriod(year - 1, 12) if opening and month in (None, 1) else CaptionPeriod(year, month)


@lru_cache(maxsize=50_000)
def timeless(text: str) -> str:
    """What is left to tell two captions apart, once their periods are taken out."""
    text = text.lower()
    return " ".join(_TIME_WORDS.sub(" ", without_dates(text, dates_in(text), " ")).split())


def is_in_force(text: str, year: int) -> bool | None:
    """Of a row that says when it began or ended, as "through 2015" does. None for any other."""
    bounds = _BOUND.findall(text.lower())
    holds = [int(when) >= year if word in ("through", "thru", "until") else int(when) <= year for word, when in bounds]
    return all(holds) if holds else None


def years_later(text: str, years: int) -> str:
    return re.sub(YEAR, lambda match: str(int(match[0]) + years), text)


def cell_years_later(cell: Cell, years: int, date_1904: bool) -> Value:
    """A date, a year or a text with its years moved on. Any other value is left as it is."""
    if isinstance(cell.value, str):
        return years_later(cell.value, years)
    if not isinstance(cell.value, float):
        return cell.value
    if day := day_of(cell, date_1904):
        moved = day.replace(year=day.year + years, day=min(day.day, 28 if day.month == 2 else 31))
        return cell.value + (moved - day).days
    return cell.value + years * is_year(cell)


def is_part_of_year(text: str) -> bool:
    period = period_in(text)
    return bool((period and period.month) or re.fullmatch(rf"{MONTH}\.?|(?:q|qtr|quarter) ?[1-4]\b.*", text.lower()))


def month_in(text: str) -> int | None:
    names = {*map(month_number, re.findall(MONTH, text.lower()))}
    period = period_in(text)
    return names.pop() if len(names) == 1 else period and period.month


@lru_cache(maxsize=50_000)
def months_in(text: str) -> frozenset[int]:
    """The months that a heading spans: one, a quarter, or a run of either. None at all if it does not say."""
    text = text.lower()
    quarters = [int(a or b) if a or b else _ORDINALS.index(c) + 1 for a, b, c in _QUARTER.findall(text)]
    months = [month_number(name) or 0 for name in _MONTH.findall(text)]
    if len(months) == 1 and "end" in text and (count := _SO_MANY.search(text)):
        return frozenset((months[0] - 1 - back) % 12 + 1 for back in range(_COUNTS[count[1]]))
    if quarters and not months:
        months = [3 * quarters[0] - 2, 3 * quarters[-1]]
    if not months:
        return frozenset(date.month for date in dates_in(text)[:1] if date.month)
    return frozenset((months[0] - 1 + on) % 12 + 1 for on in range((months[-1] - months[0]) % 12 + 1))


@lru_cache(maxsize=50_000)
def months_named(text: str) -> frozenset[int]:
    """The three months of a quarter that a label names, unless it is for the rest of the year."""
    return months if len(months := months_in(text)) == 3 and not _THE_REST.search(text) else frozenset()
