"""The one reader of dates, months and quarters, alone or within a text. Nothing that a date leaves out is guessed.

Every audit imports this, so it imports no other part of tables/.
"""

import datetime
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from formula_rate.model.expr import DAY_ZERO

_NAMES = "january february march april may june july august september october november december"
MONTHS = _NAMES.split()
MONTH = (
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:r|ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
YEAR = r"(?<![\d.,$])(?:199|20\d)\d(?![\d%]|[.,]\d)"
_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*$| H[EB] ?\d.*$|(?:(?<=[/-]\d\d)|(?<=/\d{4})) \d\d?[Xx*]?$")
# Every form of a date has one of these. Most of a ledger's texts have none, and one search tells that sooner than six.
_MAY_BE_DATED = re.compile(r"199\d|20\d\d|[-/'] ?\d|(?i:fy|cy|ye) ?\d")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)")
_IDLE = re.compile(
    r"st|nd|rd|th|of|the|on|month|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|est(imated?)?|actual|forecast"
)
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_QUARTER_YEAR = r"(?:cy ?)?(?P<year>\d{4}|\d\d)"
_QUARTERS = (
    rf"{_QUARTER_YEAR}\W*q(?:tr|uarter)?\W*(?P<number>[1-4])",
    rf"q(?:tr|uarter)?\W*(?P<number>[1-4])\W*{_QUARTER_YEAR}",
    rf"(?P<number>[1-4])(?:st|nd|rd|th)?\W*q(?:tr|uarter)?\W*(?:of )?{_QUARTER_YEAR}",
)


class Mention(NamedTuple):
    """A date within a text. What it leaves out is 0."""

    start: int
    end: int
    year: int
    month: int


def full_year(year: int) -> int:
    """70 to 99 are 19xx. Excel turns at 30, but rates and bills run into the 2030s, and none is from before 1970."""
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def from_serial(serial: float, date_1904: bool = False) -> datetime.datetime:
    """Excel's number for a date and time."""
    return datetime.datetime.combine(DAY_ZERO, datetime.time()) + datetime.timedelta(serial + 1462 * date_1904)


def month_number(word: str) -> int | None:
    named = (n for n, name in enumerate(MONTHS, 1) if len(word) > 2 and name.startswith(word.lower()))
    return next(named, None)


def without_time(text: str) -> str:
    return _TIME.sub("", text)


def day_and_month(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date such as 01/02/2024, which may be either way round."""
    match = _YEAR_LAST.fullmatch(without_time(text))
    return (int(match[1]), int(match[3])) if match else None


def date_orders(texts: Iterable[str], months: bool = False) -> set[bool]:
    """True if some text must have its day first, as 13/02/2024 must; False if some must have its month first.

    With `months`, where none must, a number that is 1 in every text is the day.
    """
    pairs = {*filter(None, map(day_and_month, texts))}
    proved = {pair[0] > 12 for pair in pairs if max(pair) > 12}
    if months and not proved and len(pairs) > 1:
        return {at == 0 for at in (0, 1) if {pair[at] for pair in pairs} == {1}}
    return proved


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
        return datetime.date(full_year(year), month, day)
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


def parse_quarter(text: str) -> tuple[int, int] | None:
    """The year and the quarter's number."""
    text = " ".join(_ORDINALS.get(word, word) for word in text.lower().split())
    match = next(filter(None, (re.fullmatch(form, text) for form in _QUARTERS)), None)
    return (full_year(int(match["year"])), int(match["number"])) if match else None


def dates_in(text: str, months: bool = False) -> list[Mention]:
    """The dates and years that a title or a label mentions, the most exact first.

    With `months`, the text is known to be about months: "Dec", "Dec 11" and "201112" count, and a year alone does not.
    """
    if not (months or _MAY_BE_DATED.search(text)):
        return []
    found = []

    def take(match: re.Match[str]) -> str:
        year, month = (match.groupdict().get(part) or "" for part in ("year", "month"))
        number = int(month) if month.isdigit() else month_number(month) or 0
        found.append(Mention(*match.span(), full_year(int(year)) if year else 0, number))
        return " " * len(match[0])

    for form in _forms(months):
        text = form.sub(take, text)
    return found


def without_dates(text: str, dates: Iterable[Mention], gap: str = "") -> str:
    for date in sorted(dates, reverse=True):
        text = text[: date.start] + gap + text[date.end :]
    return text


@cache
def _forms(months: bool) -> list[re.Pattern[str]]:
    name, number = f"(?P<month>{MONTH})", r"(?P<month>0?[1-9]|1[0-2])"
    in_full = rf"{name}\.?(?:[ _-]?\d\d?(?:st|nd|rd|th)?(?:,? |[,-])|[ _,'-]*)(?P<year>(?:199|20\d)\d)(?![\d%]|[.,]\d)"
    if months:  # a number before the month is then no day, but the end of a name
        forms = [
            in_full,
            rf"{name}(?![ _,.'-]*\d{{4}})\.?(?:[ _,'-]*(?P<year>\d\d)(?!\d))?",
            rf"(?<![\d/]){number}/(?:\d\d?/)?(?P<year>\d{{4}})",
            r"(?<!\d)(?P<year>(?:19|20)\d\d)[-_]?(?P<month>0[1-9]|1[0-2])(?:-?[0-3]\d)?(?!\d)",
        ]
    else:
        forms = [
            rf"(?P<year>{YEAR})[-/](?P<month>0[1-9]|1[0-2])[-/]\d\d",
            rf"(?<![\d/.-]){number}(?P<mark>[/-])\d\d?(?P=mark)(?P<year>\d\d(?:\d\d)?)(?![\d/-])",
            rf"(?:\d\d?[ -])?{in_full}",
            rf"(?:\d\d?-)?{name} ?[-'] ?(?P<year>\d\d)\b",
            rf"(?P<year>{YEAR})",
            r"(?<![a-z])(?:fy|cy|ye)[ ']?(?P<year>\d\d)\b",
        ]
    return [re.compile(form, re.IGNORECASE) for form in forms]
