"""Dates as people write them. Nothing that a date leaves out is guessed."""

import datetime
import re
from collections.abc import Iterable

from formula_rate._lazy import regex

_TIME = regex(r"[ T]\d{1,2}:\d\d.*$| H[EB] ?\d.*$|(?:(?<=[/-]\d\d)|(?<=/\d{4})) \d\d?[Xx*]?$")
_YEAR_LAST = regex(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)")
_MONTHS = "january february march april may june july august september october november december"
_IDLE = regex(
    r"st|nd|rd|th|of|the|on|month|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|est(imated?)?|actual|forecast"
)


def month_number(word: str) -> int | None:
    named = (n for n, name in enumerate(_MONTHS.split(), 1) if len(word) > 2 and name.startswith(word.lower()))
    return next(named, None)


def without_time(text: str) -> str:
    return _TIME.sub("", text)


def day_and_month(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date such as 01/02/2024, which may be either way round."""
    match = _YEAR_LAST.fullmatch(without_time(text))
    return (int(match[1]), int(match[3])) if match else None


def date_orders(texts: Iterable[str]) -> set[bool]:
    """True if some text must have its day first, as 13/02/2024 must; False if some must have its month first."""
    return {pair[0] > 12 for pair in map(day_and_month, texts) if pair and max(pair) > 12}


def parse_date(text: str, day_first: bool | None = False, months: bool = False) -> datetime.date:
    """A month alone means its first day. With `months`, May-15 is May 2015, as Excel writes it.

    Raises ValueError with the rest of a sentence that starts with the text.
    """
    text = without_time(text.strip())
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if max(first, second) > 12:
            day_first = first > 12
        elif first != second and (day_first is None or (match[2] == "." and not day_first)):
            raise ValueError("could have its day or its month first")
        parts = [match[4], *((match[3], match[1]) if day_first else (match[1], match[3]))]
    elif match := re.fullmatch(r"(\d{4})(?:[/.M-](\d\d?)(?:[/.-](\d\d?))?|(\d\d)(\d\d)?)", text):
        parts = [match[1], match[2] or match[4], match[3] or match[5] or "1"]
    elif match := re.fullmatch(r"(\d\d?)[/.-](\d{4})", text):
        parts = [match[2], match[1], "1"]
    elif re.fullmatch(r"\d\d?[/-]\d\d?", text):
        raise ValueError("has no year, or one that could be a day")
    else:
        parts = _with_month_name(text, months)
    try:
        year, month, day = map(int, parts)
        return datetime.date(year + (0 if year > 99 else 2000 if year < 70 else 1900), month, day)
    except ValueError:
        raise ValueError("is not a date") from None


def names_a_day(text: str) -> bool:
    """Whether a date that `parse_date` reads is a day, and not a month alone."""
    parts = [part for part in re.findall(r"\d+|[A-Za-z]{3,}", text) if part.isdigit() or month_number(part)]
    return len(parts) > 2 or re.search(r"\d{8}", text) is not None


def _with_month_name(text: str, months: bool) -> list[str]:
    words = [word for word in re.findall(r"[^\W\d_]+", text.lower()) if not _IDLE.fullmatch(word)]
    if len(words) != 1 or not (month := month_number(words[0])):
        return []
    numbers = sorted(re.findall(r"\d+", text), key=lambda digits: len(digits) == 4)
    if len(numbers) < 2 and not re.search(r"\d{4}|['\u2019]\d\d", text):
        is_year = months and re.fullmatch(r"\D+\d\d(?!st|nd|rd|th)\D*", text)
        if not is_year:
            raise ValueError("has no year")
    return [numbers[-1], str(month), *(numbers[:-1] or ["1"])]
