"""What a title, a note or a heading says of a table's times: their zone, and whether each begins or ends its hour."""

import re
from collections.abc import Iterable

LOCAL = "LOCAL"
_WHEN_PRINTED = re.compile(r"(?i)\d:\d\d(:\d\d)? ?([ap]\.?m\.?)? \(?[a-z]{3}\b(?!\s*[-+]\s*\d)")  # run at 9:15 EST
_ZONES = (  # each takes its words from those after it
    (r"(?i)(\((utc|gmt)-0?5:00\) )?\beastern (prevailing |local )?time|\bprevailing time|\blocal time", LOCAL),
    (r"\bE[SD]T ?(/|or|and|&) ?E[SD]T\b|\bEP?T\b(?! AL)|(?i:\b(in|to|are|zone:?) (us/)?eastern\b(?! (st|day)))", LOCAL),
    (r"(?i)america/new\b|us/eastern", LOCAL),
    (r"(?i)\b(?:utc|gmt) ?(?P<name>[-+] ?\d\d?(?::?\d\d)?)\b", ""),
    (r"(?i)\b(utc|gmt|zulu|greenwich mean|universal (coordinated )?time)\b", "UTC"),
    (r"(?i)\b(?P<name>(central|mountain|pacific|atlantic)( standard| daylight| prevailing)? time)\b", ""),
    (r"\b(?P<name>[CMP][SDP]T|CES?T|America/\w+)\b", ""),
    (r"\bEST\b(?!\.? ?(LOAD|MWH|KWH|USAGE))|(?i:\bstandard time\b)", "EST"),
    (r"\bEDT\b|(?i:\beastern daylight\b)", "EDT"),
)
_NOT_ONE_HOUR = r"(?!\W*(at )?\d++(:00)?+(?! ?(-|to|through) ?(HE ?)?\d))"  # as in "the peak was in hour ending 17"
_SIDES = {
    "ending": r"(?i:\b(hours?|hr|intervals?)[ -]?end(ing|ed)?|\bends? (of )?(the |each )?(hour|interval))\b|\bHE\b",
    "beginning": r"(?i:\b(hours?|hr|intervals?)[ -]?(beginning|starting)|\b(start|beginning) of (the |each )?hour)\b",
}


def stated_zones(texts: Iterable[str]) -> set[str]:
    """Each as UTC, EST, EDT, `LOCAL` or an offset such as -05:00. Any other is given as it is written."""
    found = set()
    for text in texts:
        text = _WHEN_PRINTED.sub(" ", text.replace("_", " "))
        for pattern, zone in _ZONES:
            found |= {zone or re.sub(r"(?<=[-+]) ", "", match["name"]) for match in re.finditer(pattern, text)}
            text = re.sub(pattern, " ", text)
    return found


def stated_sides(texts: Iterable[str]) -> set[str]:
    """Which of "beginning" and "ending" the times are said to be."""
    said = " | ".join(texts).replace("_", " ")
    return {side for side, pattern in _SIDES.items() if re.search(f"(?:{pattern}){_NOT_ONE_HOUR}", said)}
