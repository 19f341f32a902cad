"""Deadlines as a table and as an iCalendar file (RFC 5545)."""

import datetime
import re
from collections.abc import Sequence

from formula_rate._version import __version__
from formula_rate.deadlines.dates import Deadline
from formula_rate.tariff.utility import Utility

HEADINGS = ["Date", "Who", "What", "Rule", "Section"]
_SEQUENCE_FROM = datetime.datetime(2025, 1, 1, tzinfo=datetime.UTC)  # seconds since then fit 32 bits until 2093


def deadline_rows(deadlines: Sequence[Deadline]) -> list[list[str]]:
    return [[f"{d.day} {d.day:%a}", d.who, d.what, f"{d.rule}. {d.flag}".strip(), d.section] for d in deadlines]


def calendar_file(
    utility: Utility,
    year: int,
    deadlines: Sequence[Deadline],
    assumption: str = "",
    now: datetime.datetime | None = None,
) -> bytes:
    """An event keeps its UID when its date moves, and a later file has a higher SEQUENCE, so it replaces the old."""
    import icalendar

    now = now or datetime.datetime.now(datetime.UTC)
    name = utility.short_name or utility.name
    calendar, slug = icalendar.Calendar(), re.sub(r"\W+", "-", name.lower()).strip("-")
    calendar.add("version", "2.0")
    calendar.add("prodid", f"-//formula-rate//{__version__}//EN")
    for deadline in deadlines:
        section = deadline.section and f" ({f'{utility.cited_as} {deadline.section}'.strip()})"
        about = [f"{deadline.who}: {deadline.rule}{section}.", deadline.flag, assumption]
        event = icalendar.Event()
        event.add("uid", f"{slug}-{year}-{deadline.key}@formula-rate")
        # No earlier file is at hand to count revisions from, so the clock counts them.
        event.add("sequence", max(0, int((now - _SEQUENCE_FROM).total_seconds())))
        event.add("dtstamp", now)
        event.add("dtstart", deadline.day)
        event.add("dtend", deadline.day + datetime.timedelta(days=1))
        event.add("summary", f"{name} {year} Annual Update: {deadline.what}")
        event.add("description", " ".join(filter(None, about)))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical(sorted=False))
