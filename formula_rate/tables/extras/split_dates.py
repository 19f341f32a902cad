"""A date whose year, month and perhaps day stand in columns of their own."""

import re

from formula_rate.tables.column import TIMES, heading_key
from formula_rate.tables.dates import full_year, month_number
from formula_rate.tables.rows import Table, TableRow, text_of

# A fiscal year or a rate year is left alone, as its months fall in two calendar years.
_PART = re.compile(
    r"(?:calendar|billing|bill|service|data|operating)?"
    r"(?:(?P<year>year|yr|yyyy)|(?P<month>month|mo|mm|period)|(?P<day>day|dd|dayofmonth|date))(?:no|number|name)?"
)
_WHOLE_DATE = re.compile(r"\d[-/.]\w+[-/.]\d|\d{5}|[A-Za-z].*\d{4}")


def has_split_dates(table: Table) -> bool:
    parts = _parts(table)
    return bool(parts) and any(_month(row, parts) for row in table.rows)


def join(table: Table) -> None:
    """Writes the whole date into the column that is read for it."""
    if not has_split_dates(table):
        return
    parts = _parts(table)
    is_day_read = parts.get("day") in table.positions.values()
    takes_a_day = any(table.columns[name].holds == "day" for name in table.positions)
    joins_day = "day" in parts and (is_day_read or takes_a_day)
    for row in table.rows:
        if month := _month(row, parts):
            row.set(parts["month"], month)
            if joins_day:
                day = text_of(row.at(parts["day"])) or "?"
                row.set(parts["day" if is_day_read else "month"], f"{month}-{day:0>2}")
    table.checked |= {at for part, at in parts.items() if part != "day" or joins_day}


def _parts(table: Table) -> dict[str, int]:
    """The position of each, if there is a year and a month, and no other column gives the whole date."""
    matches = ((at, _PART.fullmatch(heading_key(heading))) for at, heading in enumerate(table.headings))
    parts = {str(match.lastgroup): at for at, match in reversed([*matches]) if match}
    timed = {table.positions[name] for name in table.holding(*TIMES)}
    if not parts.keys() >= {"year", "month"} or timed.isdisjoint(parts.values()):
        return {}
    top = table.rows[:3]
    is_whole = any(_WHOLE_DATE.search(text_of(row.at(at))) for at in timed - {parts["month"]} for row in top)
    return {} if is_whole else parts


def _month(row: TableRow, parts: dict[str, int]) -> str:
    """Such as 2013-09. Empty unless the row has a bare year and a bare month."""
    year, month = text_of(row.at(parts["year"])), text_of(row.at(parts["month"])).rstrip(".")
    number = int(month) if re.fullmatch(r"0?[1-9]|1[0-2]", month) else month_number(month)
    return f"{full_year(int(year))}-{number:02}" if number and re.fullmatch(r"(19|20)?[0-9]{2}", year) else ""
