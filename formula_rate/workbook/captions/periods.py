"""The year, and the month, that a heading or a key stands for."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from formula_rate._lazy import regex
from formula_rate.workbook.cells import Cell

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t(?:ember)?)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_YEAR = r"(?<![\d.,$])(?:199\d|20[0-9]\d)(?![\d%]|[.,]\d)"
_DATES = [
    regex(pattern)
    for pattern in (
        rf"(?P<year>{_YEAR})[-/](?P<month>0[1-9]|1[0-2])[-/](?P<day>\d\d)",
        r"(?<![\d/.-])(?P<month>0?[1-9]|1[0-2])(?P<mark>[/-])(?P<day>\d\d?)(?P=mark)(?P<year>\d\d(?:\d\d)?)(?![\d/-])",
        rf"(?:(?P<day>\d\d?)[ -])?(?P<month>{_MONTH})\.? ?(?:(?P<day2>\d\d?),? |[-,'] ?)?(?P<year>{_YEAR})",
        rf"(?:(?P<day>\d\d?)-)?(?P<month>{_MONTH}) ?[-'] ?(?P<year>\d\d)\b",
        rf"(?P<year>{_YEAR})",
        r"(?<![a-z])(?:fy|cy|ye)[ ']?(?P<year>\d\d)\b",
    )
]
_OPENING = r"\b(?:beg(?:inning|in)?|opening|start|boy|(?<!effective )jan(?:uary|\.)? 1(?:st)?(?![-/]))\b"
_EARLIER = r"\b(?:(?:prior|previous|prev|last|preceding)(?![a-z])(?! period adj)|py\b|pye\b)"
_PRESENT = r"\b(?:current|curr|(?:this|test|cost) (?:year|yr)|cy|end(?:ing)?|closing|eoy|ye|dec(?:ember|\.)? 31)\b"
_FILLER = r"\b(?:years?|yr|fy|of|at|as|on|for|the|bal(?:ance)?|amount|actuals?|ended|period|data|test|info)\b"
_TIME_WORDS = regex("|".join([_OPENING, _EARLIER, _PRESENT, _FILLER, r"\(\w\)", r"[^\w.]+"]))


class Period(NamedTuple):
    year: int | None = None
    month: int | None = None
    back: int | None = None  # with no year: 1 for "prior year", 0 for "current year"

    def in_year(self, current: int) -> int:
        return self.year or current - (self.back or 0)


def day_of(cell: Cell, date_1904: bool) -> date | None:
    if cell.dated and isinstance(cell.value, float) and 10_000 < cell.value < 80_000:
        return date(1899, 12, 30) + timedelta(cell.value + 1462 * date_1904)
    return None


@lru_cache(maxsize=50_000)
def period_in(text: str) -> Period | None:
    """None where the text has no period, or several years. An opening balance is the year before's."""
    text = text.lower()
    if len(set(re.findall(_YEAR, text))) > 1:
        return None
    opening = bool(re.search(_OPENING, text))
    if not (match := next(filter(None, (pattern.search(text) for pattern in _DATES)), None)):
        back = 1 if opening or re.search(_EARLIER, text) else 0 if re.search(_PRESENT, text) else None
        return None if back is None else Period(back=back)
    parts = match.groupdict()
    year, name = int(parts["year"]), parts.get("month")
    month = None if not name else int(name) if name.isdigit() else _MONTHS.index(name[:3]) + 1
    year += 2000 * (year < 100)
    return Period(year - 1, 12) if opening and month in (None, 1) else Period(year, month)


@lru_cache(maxsize=50_000)
def timeless(text: str) -> str:
    """What is left to tell two captions apart, once their periods are taken out."""
    text = text.lower()
    for pattern in _DATES:
        text = pattern.sub(" ", text)
    return " ".join(_TIME_WORDS.sub(" ", text).split())


def years_later(text: str, years: int) -> str:
    return re.sub(_YEAR, lambda match: str(int(match[0]) + years), text)


def is_part_of_year(text: str) -> bool:
    period = period_in(text)
    return bool((period and period.month) or re.fullmatch(rf"{_MONTH}\.?|(?:q|qtr|quarter) ?[1-4]\b.*", text.lower()))


def month_in(text: str) -> int | None:
    names = {name[:3] for name in re.findall(_MONTH, text.lower())}
    period = period_in(text)
    return _MONTHS.index(names.pop()) + 1 if len(names) == 1 else period and period.month


def months_named(text: str) -> set[int]:
    """The three months of a quarter that a label names, unless it is for the rest of the year."""
    text, words = text.lower(), ("first", "second", "third", "fourth")
    quarters = [
        number
        for number, word in enumerate(words, 1)
        if re.search(rf"\b(?:{word}|{number}(?:st|nd|rd|th)) (?:quarter|qtr)|\bq{number}\b|\b{number}q", text)
        or re.search(rf"\b{_MONTHS[3 * number - 3]}\w*\W+(?:(?:to|thr\w+) )?{_MONTHS[3 * number - 1]}", text)
    ]
    if len(quarters) != 1 or re.search(r"\b(?:less|minus|after|net of|excl\w*|rest|remain\w*|through q|to q)", text):
        return set()
    return {3 * quarters[0] - back for back in range(3)}
