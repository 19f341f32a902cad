"""Functions of dates."""

import calendar
import datetime

from formula_rate.model.expr import DAY_ZERO, serial
from formula_rate.workbook.formulas.evaluate.coercion import DAYS_TO_1904, whole
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import NUM, Fault
from formula_rate.workbook.formulas.functions.signature import function

_FIRST_OF_MARCH_1900 = 61  # Excel has a 29 February 1900, and LibreOffice has not


def as_date(context: Context, number: float) -> datetime.date:
    days = whole(context, number) + DAYS_TO_1904 * context.book.date_1904
    context.doubt(number < 0 or days < _FIRST_OF_MARCH_1900 or number % 1 > 0.9999)
    if number < 0:
        raise Fault(NUM)
    return DAY_ZERO + datetime.timedelta(max(days + 1, 2) if days < _FIRST_OF_MARCH_1900 else days)


def _serial(context: Context, day: datetime.date) -> float:
    context.doubt(day.year <= 1904)
    return serial(day) - DAYS_TO_1904 * context.book.date_1904


def _month(year: int, month: int) -> datetime.date:
    return datetime.date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1)


def _last_day(day: datetime.date) -> int:
    return calendar.monthrange(day.year, day.month)[1]


function("YEAR", "n")(lambda context, number: float(as_date(context, number).year))
function("MONTH", "n")(lambda context, number: float(as_date(context, number).month))
function("DAY", "n")(lambda context, number: float(as_date(context, number).day))


@function("DATE", "iii")
def _date(context: Context, year: int, month: int, day: int) -> float:
    context.doubt(year < 1900 or abs(day) > 30_000)
    return _serial(context, _month(year + 1900 * (year < 1900), month) + datetime.timedelta(day - 1))


@function("EDATE", "ni", spreads=False)
def _edate(context: Context, start: float, months: int, day: int = 0) -> float:
    date = as_date(context, start)
    first = _month(date.year, date.month + months)
    return _serial(context, first.replace(day=min(day or date.day, _last_day(first))))


function("EOMONTH", "ni", spreads=False)(lambda context, start, months: _edate(context, start, months, 31))


@function("DAYS", "nn")
def _days(context: Context, end: float, start: float) -> float:
    context.doubt(not (end.is_integer() and start.is_integer()))
    return float((as_date(context, end) - as_date(context, start)).days)
