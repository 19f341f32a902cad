"""The deadlines of one review, from its Publication Date, its extensions and the papers that were served."""

import datetime

from formula_rate._errors import InputError
from formula_rate.deadlines.dates import EXTENSIBLE, Deadline, deadlines
from formula_rate.inputs.input_table import YEARS
from formula_rate.review.saved.record import Record
from formula_rate.tables.dates import names_a_day, parse_date


def long_date(day: datetime.date) -> str:
    return f"{day:%A, %B} {day.day}, {day.year}"


def typed_day(text: str, what: str, year: int | None = None) -> datetime.date:
    try:
        day = parse_date(text)
    except ValueError:
        day = None
    if day is None or not names_a_day(text) or day.year not in YEARS:
        raise InputError(f"{what} {text!r} cannot be read. Write the day like {year or 2024}-06-14.")
    return day


def publication_date(text: str, update_year: int | None) -> datetime.date | None:
    if not text.strip():
        return None
    day = typed_day(text, "The Publication Date", update_year)
    if update_year and day.year != update_year:
        raise InputError(
            f"The Publication Date {day} is not in {update_year}, the workbook's update year, so the deadlines would "
            "be wrong. Give the date of this Annual Update's Informational Filing."
        )
    return day


def calendar(record: Record) -> list[Deadline]:
    """Empty without a Publication Date."""
    details = record.details
    if not (published := publication_date(details.published, None)):
        return []
    extended = {key: typed_day(day, "The extension to") for key in EXTENSIBLE if (day := getattr(details, key))}
    return deadlines(published.year, published, extended)
