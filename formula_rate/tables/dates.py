"""Dates as people write them."""

import datetime
import re
from collections.abc import Iterable

_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*$")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)")
_MONTHS = "january february march april may june july august september october november december"


def date_orders(texts: Iterable[str]) -> set[bool]:
    """True if some text must have its day first, as 13/02/2024 must; False if some must have its month first."""
    matches = filter(None, (_YEAR_LAST.fullmatch(_TIME.sub("", text)) for text in texts))
    return {int(match[1]) > 12 for match in matches if max(int(match[1]), int(match[3])) > 12}


def parse_date(text: str, day_first: bool | None = False) -> datetime.date:
    """A month alone means its first day. Raises ValueError with the rest of a sentence that starts with the text."""
    text = _TIME.sub("", text.strip())
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if max(first, second) > 12:
            day_first = first > 12
        elif first != second and (day_first is None or (match[2] == "." and not day_first)):
            raise ValueError("could have its day or its month first")
        parts = [match[4], *((match[3], match[1]) if day_first else (match[1], match[3]))]
    elif match := re.fullmatch(r"(\d{4})(?:[/.-](\d\d?)(?:[/.-](\d\d?))?|(\d\d)(\d\d)?)", text):
        parts = [match[1], match[2] or match[4], match[3] or match[5] or "1"]
    elif match := re.fullmatch(r"(\d\d?)[/.-](\d{4})", text):
        parts = [match[2], match[1], "1"]
    else:
        parts = _with_month_name(text)
    try:
        year, month, day = map(int, parts)
        return datetime.date(year + (0 if year > 99 else 2000 if year < 70 else 1900), month, day)
    except ValueError:
        raise ValueError("is not a date") from None


def names_a_day(text: str) -> bool:
    """Whether a date that `parse_date` reads is a day, and not a month alone."""
    return len(re.findall(r"\d+|[A-Za-z]{3,}", text)) > 2 or re.search(r"\d{8}", text) is not None


def _with_month_name(text: str) -> list[str]:
    words = re.findall(r"[a-z]{3,}", text.lower())
    months = [str(n) for n, name in enumerate(_MONTHS.split(), 1) for word in words if name.startswith(word)]
    numbers = sorted(re.findall(r"\d+", text), key=lambda digits: len(digits) == 4)
    return [numbers[-1], months[0], *(numbers[:-1] or ["1"])] if len(months) == 1 and numbers else []
