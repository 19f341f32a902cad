"""The deadlines of one review, from its Publication Date, its extensions and the papers that were served."""

import datetime

from formula_rate._errors import InputError
from formula_rate.deadlines.dates import EXTENSIBLE, Deadline, deadlines
from formula_rate.filing.filing import Filing
from formula_rate.review.saved.record import CHALLENGE, FORMAL, LIST, REQUESTS, Record
from formula_rate.tables.dates import names_a_day, parse_date
from formula_rate.tariff.plausible import YEARS
from formula_rate.tariff.utility import Utility

_OURS = ("list", "requests", "review", "formal")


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


def year_published(filing: Filing) -> int | None:
    """Only a tariff in hand says that a filing is published in its update year."""
    return filing.update_year if filing.edition.name else None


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


def calendar(utility: Utility, record: Record) -> list[Deadline]:
    """Empty without a Publication Date."""
    details = record.details
    if not (published := publication_date(details.published, None)):
        return []
    extended = {key: typed_day(day, "The extension to") for key in EXTENSIBLE if (day := getattr(details, key))}
    served = ([paper.day for paper in record.served(letter)] for letter in (REQUESTS, FORMAL, CHALLENGE))
    return deadlines(utility, published, extended, *served)


def partys_calendar(utility: Utility, record: Record) -> list[Deadline]:
    """The party's own deadlines, and those that follow from a paper that it served, whose keys end in its date."""
    return [due for due in calendar(utility, record) if due.key in _OURS or due.key[-1].isdigit()]


def to_come(utility: Utility, record: Record, today: datetime.date) -> list[Deadline]:
    """The party's own. More requests and Preliminary Challenges may follow the first, so those dates stay."""
    met = [key for key, letter in {"list": LIST, "formal": FORMAL}.items() if record.served(letter)]
    return [due for due in calendar(utility, record) if due.key in _OURS and due.key not in met and due.day >= today]
