"""Time stamps of hourly data, on New York's clock unless they say otherwise."""

import datetime
import re
from functools import lru_cache

from formula_rate.tables.periods import NEW_YORK, YEARS, hour_number
from formula_rate.tables.table import Columns, Row

COLUMNS: Columns = {
    "hour": ("hour beginning", "hb", "time stamp", "date time", "time", "interval start"),
    "hour ending": ("he", "interval end"),
    "date": ("day",),
    "time zone": ("tz",),
}
_OFFSETS = {"EST": -5, "EDT": -4, "UTC": 0, "GMT": 0, "Z": 0}
_CLOCK = re.compile(
    r"(?:^|[ T])(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?)? ?(?P<half>[AP]M)?"
    r" ?(?P<zone>[A-Z]{1,3}|[-+]\d\d(?::?\d\d)?)?$"
)
_HOUR = datetime.timedelta(hours=1)


class Clock:
    """Reads the hours of one table, from a time stamp or from a date and an hour."""

    def __init__(self, rows: list[Row]) -> None:
        table = rows[0].table
        self.column = next(column for column in ("hour", "hour ending", "date") if column in table.positions)
        self.day_column = "date" if "date" in table.positions else self.column
        self._days: dict[str, datetime.date | None] = {}

    def read(self, row: Row) -> tuple[int, bool]:
        """The hour that the row starts, and whether it could as well be the next: the clocks went back."""
        hours, zone = self._time(row)
        ending = self.column == "hour ending"
        if abs(hours - round(hours)) > 1 / 3600:
            raise self._refusal(row, "is not on the hour. Give hourly data, such as NYISO's integrated load files")
        if not 0 <= round(hours) <= (24 if ending else 23):
            raise self._refusal(
                row, 'is no hour of the day. Hours begin at 0 to 23; head the column "hour ending" for 1 to 24'
            )
        stamp = datetime.datetime.combine(self._day(row), datetime.time()) + round(hours) * _HOUR
        if zone not in ("", "ET", "EPT"):
            if (offset := _offset(zone)) is None:
                raise row.refusal(f"the time zone {zone!r} is not known. Write EST, EDT, UTC or an offset like -05:00.")
            return hour_number(stamp.replace(tzinfo=offset)) - ending, False
        first, second = (hour_number((stamp - ending * _HOUR).replace(tzinfo=NEW_YORK, fold=fold)) for fold in (0, 1))
        if first > second and not ending:
            raise self._refusal(row, "does not exist, as the clocks went forward. Remove it, or give the time zone")
        return min(first, second), first < second

    def _refusal(self, row: Row, problem: str) -> Exception:
        return row.refusal(f"the {self.column} {row.text(self.column)!r} {problem}.")

    def _day(self, row: Row) -> datetime.date:
        text = row.text(self.day_column)
        key = text.partition(" ")[0] if text.count(" ") == 1 and ":" in text else text
        if key not in self._days:
            self._days[key] = row.date(self.day_column)
        day = self._days[key]
        if day is None or day.year not in YEARS:
            raise self._refusal(row, "has no date to bill. Write it like 2024-07-01 13:00, or remove a row of totals")
        return day

    def _time(self, row: Row) -> tuple[float, str]:
        found = row.serial(self.column) or row.field(self.column)
        text, zone = row.text(self.column).upper(), row.text("time zone").upper()
        apart = self.column != self.day_column
        if not isinstance(found, str):
            # Excel holds a time as a fraction of a day.
            return (found if apart and found.is_integer() and found < 3000 else found % 1 * 24), zone
        match = _CLOCK.search(text) if ":" in text or apart else None
        if match is None or (match["minute"] is None and match.start("hour")):
            if ":" in text or (apart and len(text) < 8) or text.isdigit():
                raise self._refusal(row, "cannot be read. Write it like 2024-07-01 13:00")
            return 0.0, zone  # Excel writes midnight as the date alone
        hour = int(match["hour"])
        if match["half"]:
            hour = hour % 12 + (12 if match["half"] == "PM" else 0)
        return hour + int(match["minute"] or 0) / 60 + float(match["second"] or 0) / 3600, match["zone"] or zone


@lru_cache(64)
def _offset(zone: str) -> datetime.timezone | None:
    match = re.fullmatch(r"([-+](?:0?\d|1[0-4]))(?::?00)?", zone)
    hours = int(match[1]) if match else _OFFSETS.get(zone)
    return None if hours is None else datetime.timezone(hours * _HOUR)
