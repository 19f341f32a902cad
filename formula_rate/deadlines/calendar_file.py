"""Deadlines as a table and as an iCalendar file (RFC 5545)."""

import datetime
import re
from collections.abc import Iterator, Sequence

from formula_rate._version import __version__
from formula_rate.deadlines.dates import Deadline

HEADINGS = ["Date", "Who", "What", "Rule", "Section"]
_LINE_OCTETS = 75


def deadline_rows(deadlines: Sequence[Deadline]) -> list[list[str]]:
    return [[f"{d.day} {d.day:%a}", d.who, d.what, f"{d.rule}. {d.flag}".strip(), d.section] for d in deadlines]


def calendar_file(year: int, deadlines: Sequence[Deadline], assumption: str = "") -> bytes:
    """An event keeps its identifier when its date changes, so a calendar that honours them updates it."""
    now = datetime.datetime.now(datetime.UTC)
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", f"PRODID:-//formula-rate//{__version__}//EN"]
    for deadline in deadlines:
        about = [f"{deadline.who}: {deadline.rule} (OATT {deadline.section}).", deadline.flag, assumption]
        lines += [
            "BEGIN:VEVENT",
            f"UID:nmpc-{year}-{deadline.key}@formula-rate",
            f"DTSTAMP:{now:%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{deadline.day:%Y%m%d}",
            f"DTEND;VALUE=DATE:{deadline.day + datetime.timedelta(days=1):%Y%m%d}",
            f"SUMMARY:{_text(f'NMPC {year} Annual Update: {deadline.what}')}",
            f"DESCRIPTION:{_text(' '.join(filter(None, about)))}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return "".join(f"{part}\r\n" for line in [*lines, "END:VCALENDAR"] for part in _folded(line)).encode()


def _text(text: str) -> str:
    return re.sub(r"[\\;,]", r"\\\g<0>", " ".join(text.split()))


def _folded(line: str) -> Iterator[str]:
    part = ""
    for character in line:
        if len((part + character).encode()) > _LINE_OCTETS:
            yield part
            part = " "
        part += character
    yield part
