"""What a line is about, for a reader who does not have the schedules open."""

import re

from formula_rate.tariff.edition import Edition

_LEADING = re.compile(r"^(?:\(\w{1,4}\)|less:?|plus:?)\s+", re.IGNORECASE)
_SAYS_LITTLE = re.compile(r"(?i)(?:sub\W?)?total|\W*")


def subject(edition: Edition, address: str) -> str:
    line = edition.lines[address]
    if plain := edition.profile.plain.get(line.name):
        return plain
    label, schedule = _LEADING.sub("", line.label), edition.schedules[line.schedule]
    if _SAYS_LITTLE.fullmatch(label):
        return f"{label or 'A figure'} of {schedule.title or schedule.heading}"
    return label[:1].upper() + label[1:]
