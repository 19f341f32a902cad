"""Time stamps and hour numbers of hourly data, on New York's clock unless they say otherwise."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.periods import NEW_YORK, YEARS, Period, hour_number
from formula_rate.tables.clock_words import LOCAL, stated_sides, stated_zones
from formula_rate.tables.matching import aside
from formula_rate.tables.rows import Field, TableRow

_OFFSETS = {"EST": -5, "EDT": -4, "UTC": 0, "GMT": 0, "Z": 0}
_LOCAL = ("", "ET", "EPT", LOCAL, "EASTERN")
_CLOCK = re.compile(
    r"(?:^|[ T])(?:(?P<prefix>H[EBR]?|HOUR(?: ENDING)?)[ _]?)?(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?|00)? ?(?P<half>[AP]M)?"
    r" ?(?:A|(?P<again>[XBR*]|\(2\)))? ?(?P<zone>[A-Z]{3}|ET|Z|[-+]\d\d(?::?\d\d)?)?$"
)
_HOUR = datetime.timedelta(hours=1)


class Hour(NamedTuple):
    start: int
    doubtful: bool = False  # it could as well be the next, as the clocks went back
    absent: str = ""  # why the day has no such hour. A form with a row for every hour holds zero or nothing there


class _Time(NamedTuple):
    hour: float
    zone: str
    prefix: str = ""
    again: bool = False  # marked as the repeated hour, as 02X and 2* are


class Clock:
    """Reads the hours of one table, from a time stamp or from a date and an hour."""

    def __init__(self, rows: Sequence[TableRow]) -> None:
        self.rows, self.table = rows, rows[0].table
        self.column = next(column for column in ("hour", "hour ending", "date") if column in self.table.positions)
        self.day_column = "date" if "date" in self.table.positions else self.column
        self._days: dict[str, datetime.date | None] = {}
        self._zone = self._stated_zone()
        self._as_fractions = any(isinstance(found := r.field(self.column), float) and 0 < found < 1 for r in rows)
        self._read: dict[tuple[str, Field], _Time] = {}
        self._times = [self._remembered_time(row) for row in rows]
        self._dates = [self._day(row) for row in rows]
        self.is_between_hours = any(map(_is_between_hours, self._times))
        self._numbers: dict[datetime.date, set[int]] = {}
        for day, time in zip(self._dates, self._times, strict=True):
            self._numbers.setdefault(day, set()).add(round(time.hour))
        self._lengths = {day: len(Period(day, day).hours) for day in self._numbers}
        side = self._stated_side()
        self.ending = side == "ending" or (not side and not self.is_between_hours and self._are_endings())
        self._counted = set() if self.is_between_hours else {*filter(self._counts_on, self._numbers)}

    def _stated_zone(self) -> str:
        """That of the rows that name none. A heading outranks a title or a note."""
        for column in (self.column, self.day_column):
            if (said := aside(self.table.heading(column)).upper()) and said in (*_OFFSETS, *_LOCAL):
                return said
        if "time zone" in self.table.positions and all(row.text("time zone") for row in self.rows):
            return ""
        zones = stated_zones(self.table.remarks)
        if len(zones) > 1 or any(zone != LOCAL and _offset(zone) is None for zone in zones):
            raise InputError(
                f"{self.table.place}: its title or notes give the time zone as {listed(sorted(zones))}. Give the times "
                "in EPT, EST, EDT or UTC, and say which in the heading, as in: time stamp (UTC)."
            )
        if (zone := min(zones, default="")) not in _LOCAL:
            self.table.note(f"its times are read as {zone} all year, as its title or a note says.")
        return zone

    def _stated_side(self) -> str:
        """Whether its times are hours "beginning" or "ending". Empty where nothing says."""
        if self.column == "hour ending" or any(time.prefix in ("HE", "HOUR ENDING") for time in self._times):
            return "ending"
        if re.search(r"(?i)begin|start|hb", self.table.heading(self.column)):
            return "beginning"
        sides = stated_sides(self.table.remarks)
        if len(sides) > 1:
            raise InputError(
                f"{self.table.place}: its title or notes speak of both hours beginning and hours ending. "
                'Head the column "hour beginning" or "hour ending".'
            )
        if "ending" in sides:
            self.table.note("each time is read as the hour ending then, as its title or a note says.")
        return min(sides, default="")

    def _are_endings(self) -> bool:
        """Under a heading such as Hour, which does not say."""
        numbers = {number for found in self._numbers.values() for number in found}
        short_day = any(self._lengths[day] == 23 and found == {*range(1, 24)} for day, found in self._numbers.items())
        if 0 in numbers or (max(numbers) < 24 and not short_day):
            return False
        self.table.note("its hours run from 1, so each is read as the hour ending then.")
        return True

    def hours(self) -> list[Hour]:
        return [self._hour(*found) for found in zip(self.rows, self._dates, self._times, strict=True)]

    def instants(self) -> list[tuple[int, bool]]:
        """Seconds since 1970, and whether it could as well be an hour later."""
        found = []
        for row, day, time in zip(self.rows, self._dates, self._times, strict=True):
            whole, seconds = divmod(round(time.hour * 3600), 3600)
            if self.ending:
                raise self._refusal(row, "ends an interval, but MW are read from their stamp on. Head it time stamp")
            if (hour := self._hour(row, day, time._replace(hour=whole))).absent:
                raise self.refusal_of(row, hour)
            found.append((hour.start * 3600 + seconds, hour.doubtful))
        return found

    def _hour(self, row: TableRow, day: datetime.date, time: _Time) -> Hour:
        if _is_between_hours(time):
            raise self._refusal(
                row, "is not on the hour. Give hourly MWh or, to bill a facility charge, readings headed MW"
            )
        midnight, count = datetime.datetime.combine(day, datetime.time()), round(time.hour) - self.ending
        if day in self._counted and time.zone in _LOCAL and not time.again and count in range(self._lengths[day]):
            return Hour(Period(day, day).hours[count])
        if count == 24 and self.ending:
            return Hour(0, absent=f"is no hour of {day}, as the clocks did not go back. Remove it, or correct the date")
        if not -self.ending <= count < 24:
            raise self._refusal(
                row, 'is no hour of the day. Hours begin at 0 to 23; head the column "hour ending" for 1 to 24'
            )
        stamp = midnight + count * _HOUR
        if time.zone not in _LOCAL:
            if (offset := _offset(time.zone)) is None:
                raise row.refusal(
                    f"the time zone {time.zone!r} is not known. Write EST, EDT, UTC or an offset like -05:00."
                )
            return Hour(hour_number(stamp.replace(tzinfo=offset)))
        first, second = (hour_number(stamp.replace(tzinfo=NEW_YORK, fold=fold)) for fold in (0, 1))
        if time.again and first >= second:
            raise self._refusal(row, "is marked as repeated, but the clocks did not go back then. Correct it")
        # The hour that the clocks cut short ends at 2 or at 3, as one likes; but not at both.
        if first > second and (not self.ending or 2 in self._numbers[day]):
            return Hour(0, absent="does not exist, as the clocks went forward. Remove it, or give the time zone")
        return Hour(second) if time.again else Hour(min(first, second), first < second)

    def _counts_on(self, day: datetime.date) -> bool:
        """Whether a day's hours are numbered straight through a clock change: 1 to 25, or 1 to 23."""
        length, numbers = self._lengths[day], self._numbers[day]
        return length != 24 and {*range(self.ending, length + self.ending)} in (numbers, numbers - {25})

    def refusal_of(self, row: TableRow, hour: Hour) -> Exception:
        return self._refusal(row, hour.absent)

    def _refusal(self, row: TableRow, problem: str) -> Exception:
        return row.refusal(f"the {self.column} {row.text(self.column)!r} {problem}.")

    def _day(self, row: TableRow) -> datetime.date:
        text = str(row.field(self.day_column))
        key = text.partition(" ")[0] if text.count(" ") == 1 and ":" in text[1:] and text[0] != " " else text
        if key not in self._days:
            self._days[key] = row.date(self.day_column)
        day = self._days[key]
        if day is None or day.year not in YEARS:
            raise self._refusal(row, "has no date to bill. Write it like 2024-07-01 13:00, or remove a row of totals")
        return day

    def _remembered_time(self, row: TableRow) -> _Time:
        """A year of stamps holds few times of day."""
        day, _, clock = str(row.field(self.column)).partition(" ")
        if len(day) < 8 or ":" in day or ":" not in clock:
            return self._time(row)
        if (key := (clock, row.field("time zone"))) not in self._read:
            self._read[key] = self._time(row)
        return self._read[key]

    def _time(self, row: TableRow) -> _Time:
        found = row.serial(self.column) or row.field(self.column)
        text, zone = row.text(self.column).upper(), row.text("time zone").upper() or self._zone
        apart = self.column != self.day_column
        if not isinstance(found, str):
            if apart and found.is_integer() and found < 3000 and not self._as_fractions:
                return _Time(found / 100 if found >= 100 else found, zone)
            # Excel holds a time as a fraction of a day, and 24:00 as the whole.
            return _Time((found if apart and found < 2 else found % 1) * 24, zone)
        match = _CLOCK.search(text) if ":" in text or apart or re.fullmatch(r"\d\S{7,} .+", text) else None
        if match is None or (match["minute"] is None and match.start() and not re.match(r"\d\S{7,} ", text)):
            if ":" in text or (apart and len(text) < 8) or text.isdigit():
                raise self._refusal(row, "cannot be read. Write it like 2024-07-01 13:00")
            return _Time(0.0, zone)  # Excel writes midnight as the date alone
        hour = int(match["hour"]) if not re.fullmatch(r"\d00", text) else int(text[0])
        if match["half"]:
            hour = hour % 12 + (12 if match["half"] == "PM" else 0)
        hours = hour + int(match["minute"] or 0) / 60 + float(match["second"] or 0) / 3600
        return _Time(hours, match["zone"] or zone, match["prefix"] or "", bool(match["again"]))


def _is_between_hours(time: _Time) -> bool:
    return abs(time.hour - round(time.hour)) > 1 / 3600


@lru_cache(64)
def _offset(zone: str) -> datetime.timezone | None:
    match = re.fullmatch(r"([-+](?:0?\d|1[0-4]))(?::?00)?", zone)
    hours = int(match[1]) if match else _OFFSETS.get(zone)
    return None if hours is None else datetime.timezone(hours * _HOUR)
