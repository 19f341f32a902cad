"""Excel's conversions between numbers, text and truth, as it makes them in the United States."""

import datetime
import re
from functools import lru_cache

from formula_rate.model.expr import serial
from formula_rate.workbook.cells import CellError, Value
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import VALUE, Fault

DAYS_TO_1904 = 1462
_DIGITS = r"(?:(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)"
_NUMBER = re.compile(rf"[-+]?(?:\$?{_DIGITS}|{_DIGITS}%|[0-9]+(?:\.[0-9]+)?e[-+]?[0-9]{{1,2}})|\(\$?{_DIGITS}\)")
_DATES = (
    re.compile(r"(?P<month>[0-9]{1,2})/(?P<day>[0-9]{1,2})/(?P<year>[0-9]{4})"),
    re.compile(r"(?P<year>[0-9]{4})-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})"),
)
_MONTH = "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
# Nothing but what a number, a date or a time can be made of.
_NUMBER_LIKE = re.compile(
    rf"(?:[\W0-9]|{_MONTH}|nov(?:ember)?|dec(?:ember)?|[ap]m?(?![a-z])|(?<=[0-9.])[et](?=[-+0-9]))*+"
)
_SORTS_PLAINLY = re.compile(r"[a-z0-9 ]*")


@lru_cache(maxsize=65_536)
def read_number(text: str, date_1904: bool) -> tuple[float | None, bool]:
    """The number that Excel takes a text for, if any, and whether that is certain."""
    text = text.strip(" ").lower()
    if len(text) < 40 and _NUMBER.fullmatch(text):
        number = float(re.sub("[$,%()]", "", text))
        return number / 100 if "%" in text else -number if "(" in text else number, True
    for pattern in _DATES:
        if match := pattern.fullmatch(text):
            try:
                day = datetime.date(int(match["year"]), int(match["month"]), int(match["day"]))
            except ValueError:
                return None, False
            return serial(day) - DAYS_TO_1904 * date_1904, day.year > 1904
    return None, not (text in ("true", "false") or (re.search(r"\d", text) and _NUMBER_LIKE.fullmatch(text)))


def as_number(context: Context, value: Value) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, CellError):
        raise Fault(value)
    if not isinstance(value, str):
        return float(bool(value))
    number, certain = read_number(value, context.book.date_1904)
    context.doubt(not certain)
    if number is None:
        raise Fault(VALUE)
    return number


def as_text(context: Context, value: Value) -> str:
    if isinstance(value, CellError):
        raise Fault(value)
    if isinstance(value, bool):
        context.doubt()  # LibreOffice may write 1
        return str(value).upper()
    if not isinstance(value, float):
        return value or ""
    text = f"{value or 0.0:.15G}"
    context.doubt("E" in text or (not value.is_integer() and text != f"{value:.13G}"))
    return text


def as_truth(context: Context, value: Value) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, CellError):
        raise Fault(value)
    if isinstance(value, str):
        context.doubt()
        if value.upper() not in ("TRUE", "FALSE"):
            raise Fault(VALUE)
        return value.upper() == "TRUE"
    return bool(compare_numbers(context, float(value or 0), 0.0))


def as_value(_: Context, value: Value) -> Value:
    if isinstance(value, CellError):
        raise Fault(value)
    return value


def whole(context: Context, number: float) -> int:
    """Cut towards zero. Just short of a whole number, programs differ."""
    context.doubt(0 < abs(number - round(number)) < 1e-9)
    return int(number)


def compare_numbers(context: Context, left: float, right: float) -> int:
    """Excel compares 15 digits, and a saved operand may have lost the rest, so a knife's edge may go either way."""
    if left == right:
        return 0
    gap, size = abs(float(left) - float(right)), max(abs(left), abs(right))
    if gap <= 5e-16 * size:
        return 0
    if gap < 1e-13 * size or (gap < 1e-6 and size < 1e-6):
        context.doubt()
        if gap < 4e-15 * size:
            return 0
    return -1 if left < right else 1


def sorts_plainly(text: str) -> bool:
    """Programs differ on where punctuation and accents sort."""
    return bool(_SORTS_PLAINLY.fullmatch(text))


def compare(context: Context, left: Value, right: Value, ordered: bool = True) -> int:
    """Numbers come before text, and text before truth values. A blank is the other side's nothing."""
    if isinstance(left, float) and isinstance(right, float):
        return compare_numbers(context, left, right)
    left, right = as_value(context, left), as_value(context, right)
    if left is None:
        left = "" if isinstance(right, str) else False if isinstance(right, bool) else 0.0
    if right is None:
        right = "" if isinstance(left, str) else False if isinstance(left, bool) else 0.0
    if isinstance(left, float) and isinstance(right, float):
        return compare_numbers(context, left, right)
    if isinstance(left, str) and isinstance(right, str):
        left, right = left.lower(), right.lower()
        context.doubt(ordered and left and right and left != right and not sorts_plainly(left + right))
        return (left > right) - (left < right)
    if isinstance(left, bool) and isinstance(right, bool):
        return left - right
    ranks = [2 if isinstance(value, bool) else int(isinstance(value, str)) for value in (left, right)]
    context.doubt(2 in ranks and (ordered or 0 in ranks))  # to LibreOffice, TRUE is the number 1
    return ranks[0] - ranks[1]
