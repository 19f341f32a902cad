"""The year, and the month, that a heading or a key stands for."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from formula_rate.tables.dates import MONTH, MONTHS, YEAR, dates_in, from_serial, month_number, without_dates
from formula_rate.workbook.cells import Cell

_OPENING = r"\b(?:beg(?:inning|in)?|opening|start|boy|(?<!effective )jan(?:uary|\.)? 1(?:st)?(?![-/]))\b"
_EARLIER = r"\b(?:(?:prior|previous|prev|last|preceding)(?![a-z])(?! period adj)|py\b|pye\b)"
_PRESENT = r"\b(?:current|curr|(?:this|test|cost) (?:year|yr)|cy|end(?:ing)?|closing|eoy|ye|dec(?:ember|\.)? 31)\b"
_FILLER = r"\b(?:years?|yr|fy|of|at|as|on|for|the|bal(?:ance)?|amount|actuals?|ended|period|data|test|info)\b"
_TIME_WORDS = re.compile("|".join([_OPENING, _EARLIER, _PRESENT, _FILLER, r"\(\w\)", r"[^\w.]+"]))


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
    if len(set(re.findall(YEAR, text))) > 1:
        return None
    opening = bool(re.search(_OPENING, text))
    if not (dates := dates_in(text)):
        back = 1 if opening or re.search(_EARLIER, text) else 0 if re.search(_PRESENT, text) else None
        return None if back is None else CaptionPeriod(back=back)
    year, month = dates[0].year, dates[0].month or None
    return CaptionPeriod(year - 1, 12) if opening and month in (None, 1) else CaptionPeriod(year, month)


@lru_cache(maxsize=50_000)
def timeless(text: str) -> str:
    """What is left to tell two captions apart, once their periods are taken out."""
    text = text.lower()
    return " ".join(_TIME_WORDS.sub(" ", without_dates(text, dates_in(text), " ")).split())


def years_later(text: str, years: int) -> str:
    return re.sub(YEAR, lambda match: str(int(match[0]) + years), text)


def is_part_of_year(text: str) -> bool:
    period = period_in(text)
    return bool((period and period.month) or re.fullmatch(rf"{MONTH}\.?|(?:q|qtr|quarter) ?[1-4]\b.*", text.lower()))


def month_in(text: str) -> int | None:
    names = {*map(month_number, re.findall(MONTH, text.lower()))}
    period = period_in(text)
    return names.pop() if len(names) == 1 else period and period.month


def months_named(text: str) -> set[int]:
    """The three months of a quarter that a label names, unless it is for the rest of the year."""
    text, words = text.lower(), ("first", "second", "third", "fourth")
    quarters = [
        number
        for number, word in enumerate(words, 1)
        if re.search(rf"\b(?:{word}|{number}(?:st|nd|rd|th)) (?:quarter|qtr)|\bq{number}\b|\b{number}q", text)
        or re.search(rf"\b{MONTHS[3 * number - 3][:3]}\w*\W+(?:(?:to|thr\w+) )?{MONTHS[3 * number - 1][:3]}", text)
    ]
    if len(quarters) != 1 or re.search(r"\b(?:less|minus|after|net of|excl\w*|rest|remain\w*|through q|to q)", text):
        return set()
    return {3 * quarters[0] - back for back in range(3)}
