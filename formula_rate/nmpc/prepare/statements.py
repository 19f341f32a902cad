"""What the filer states in an Annual Update besides figures: a table of `item` and `text`."""

import datetime
import re
from dataclasses import dataclass, field
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc import kinds
from formula_rate.tables.dates import names_a_day
from formula_rate.tables.table import TableRow, heading_key, read_table

_ITEMS = ("publication date", "meeting date", "meeting location", "accounting change", "served")
_EMAIL = re.compile(r"[^\s@,;<>]+@[^\s@,;<>]+\.\w+")


@dataclass(frozen=True)
class Statements:
    published: datetime.date | None = None
    meeting: datetime.date | None = None
    location: str = ""
    accounting_changes: list[str] | None = None  # empty if the filer states that there are none
    served: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)  # of reading the table


def read_statements(path: Path) -> Statements:
    table = read_table(path, kinds.STATEMENTS)
    rows: dict[str, list[TableRow]] = {item: [] for item in _ITEMS}
    for row in (row for row in table.rows if not row.text("item").startswith("#")):
        item = next((item for item in _ITEMS if heading_key(item) == heading_key(row.text("item"))), None)
        if item is None:
            raise row.refusal(f"{row.text('item')!r} is not an item. The items are {listed(list(_ITEMS))}.")
        if any(str(rest).strip() for rest in row.fields[len(table.headings) :]):
            raise row.refusal("the text runs past its column. Put it in quotes.")
        rows[item] += [row] if row.text("text") else []
    if repeated := [rows[item][1] for item in _ITEMS[:3] if len(rows[item]) > 1]:
        raise repeated[0].refusal(f"the {repeated[0].text('item')} is repeated. Keep one.")
    if wrong := [row for row in rows["served"] if not _EMAIL.search(row.text("text"))]:
        raise InputError(*(f"{row.place}: {row.text('text')!r} has no email address. Add it." for row in wrong))
    changes = [row.text("text") for row in rows["accounting change"]]
    return Statements(
        _day(rows["publication date"]),
        _day(rows["meeting date"]),
        next((row.text("text") for row in rows["meeting location"]), ""),
        [text for text in changes if heading_key(text) != "none"] if changes else None,
        [row.text("text") for row in rows["served"]],
        table.notices,
    )


def _day(rows: list[TableRow]) -> datetime.date | None:
    day = rows[0].date("text") if rows else None
    if day and rows[0].serial("text") is None and not names_a_day(rows[0].text("text")):
        raise rows[0].refusal(f"{rows[0].text('text')!r} names no day. Write it like 2024-07-01.")
    return day
