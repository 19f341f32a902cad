"""What a line is about, for a reader who does not have the schedules open."""

import re

from formula_rate.tariff.edition import Edition

_LEADING = re.compile(r"^(?:\(\w{1,4}\)|less:?|plus:?)\s+", re.IGNORECASE)
_SAYS_LITTLE = re.compile(r"(?:sub\W?)?total|difference|interest|\W*", re.IGNORECASE)


def subject(edition: Edition, address: str) -> str:
    """Its label, under the heading of its part of the schedule where that adds something."""
    line = edition.lines[address]
    if plain := edition.profile.plain.get(line.name):
        return plain
    if line.schedule not in edition.schedules:  # as the update year is not
        return line.label
    label, heading, schedule = (
        _LEADING.sub("", line.label),
        _heading(edition, address),
        edition.schedules[line.schedule],
    )
    if _SAYS_LITTLE.fullmatch(label):
        return (heading or schedule.title or schedule.heading) + (f" ({label.lower()})" if label else "")
    if heading and not line.amended and len(_words(heading) & _words(label)) < 2:
        return f"{heading} ({label.partition(' (')[0]})"
    return label[:1].upper() + label[1:]


def _heading(edition: Edition, address: str) -> str:
    """The last row without figures, unless a total has closed its part. A title or a formula is no name."""
    heading, schedule = "", edition.schedules[edition.lines[address].schedule]
    for row in schedule.rows:
        if address in row.lines:
            break
        if not row.lines:
            is_title = row is schedule.rows[0] and len(_words(row.label) & _words(schedule.title)) > 1
            heading = "" if is_title or "=" in row.label else _LEADING.sub("", row.label)
        elif row.label.startswith("Total") and edition.lines[row.lines[0]].kind == "formula":
            heading = ""
    return heading


def _words(text: str) -> set[str]:
    return set(re.findall(r"[a-z]{4,}", text.lower()))
