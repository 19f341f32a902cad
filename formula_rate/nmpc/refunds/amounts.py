"""Tables of dated amounts: those that bear interest, and the MWh billed each month."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from formula_rate._errors import InputError
from formula_rate._progress import reporting
from formula_rate.model.numbers import parse_number
from formula_rate.nmpc import kinds
from formula_rate.nmpc.headings import BILLED, BILLED_OPTIONAL
from formula_rate.nmpc.periods import YEARS, row_period
from formula_rate.tables.limits import enough
from formula_rate.tables.table import Table, TableRow, read_table

T = TypeVar("T")
_RUNNING = re.compile(r"(?i)^(running )?total$|\bytd\b|year.to.date|cumulative")  # adds nothing to the other columns


@dataclass(frozen=True)
class Amount:
    day: datetime.date
    value: float
    description: str = ""
    place: str = ""


@dataclass(frozen=True)
class BilledMonth:
    mwh: float
    returned: float  # to customers already, outside any true-up; a surcharge already collected is negative
    credits: float | None  # deducted in the month's TSC
    source: str
    place: str


def read_amounts(path: Path) -> tuple[list[Amount], list[str]]:
    """With the table's notices."""
    table = read_table(path, kinds.AMOUNTS)

    def read(row: TableRow) -> Amount:
        if (day := row.date("date")) is None:
            raise row.refusal("the date is blank. Fill it in, or remove the row if it is a total.")
        if day.year not in YEARS:
            raise row.refusal(f"the date {row.text('date')!r} reads as {day}. Write it like 2024-07-01.")
        return Amount(day, row.needed("amount"), row.text("description"), row.place)

    return each_row(table, read), table.notices


def read_billed(path: Path) -> tuple[dict[datetime.date, BilledMonth], list[str]]:
    """With the table's notices."""
    table = read_table(path, kinds.BILLED)
    figures = {
        str(heading).strip()
        for row in table.rows
        for heading, field in zip(table.headings, row.fields, strict=False)
        if parse_number(str(field).strip())
    }
    if unread := [heading for heading in table.unread() if heading in figures and not _RUNNING.search(heading)]:
        # A misspelt "returned" would otherwise be refunded a second time.
        known = ", ".join([*BILLED, *BILLED_OPTIONAL])
        raise InputError(f"{table.place}: {unread[0]!r} is not one of {known}, but has figures. Rename or remove it.")
    months: dict[datetime.date, BilledMonth] = {}

    def read(row: TableRow) -> None:
        period = row_period(row, "month")
        if period != period.month:
            raise row.refusal(f"{period} is not a whole month. Give the month's total.")
        if period.first in months:
            raise row.refusal(f"{period} is repeated; it is also in {months[period.first].place}. Keep one.")
        if (mwh := row.needed("mwh")) < 0:
            raise row.refusal(f"{row.text('mwh')} MWh is negative. Net it into the month that it corrects.")
        returned = row.needed("returned") if "returned" in table.positions else 0.0
        months[period.first] = BilledMonth(mwh, returned, row.quantity("credits"), row.text("source"), row.place)

    each_row(table, read)
    return months, table.notices


def each_row(table: Table, read: Callable[[TableRow], T]) -> list[T]:
    """Every row's result, or every row's problem."""
    results, problems = [], list[str]()
    for row in (row for row in reporting(f"Checking {table.name}", table.rows) if not row.is_comment):
        if enough(problems):
            break
        try:
            results.append(read(row))
        except InputError as error:
            problems += error.problems
    if problems or not results:
        raise InputError(*problems or [f"{table.place}: the table has no rows. Add the figures under its header."])
    return results
