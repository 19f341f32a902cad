"""What the labels of a load summary name. To accept another wording, add it here."""

import re
from collections.abc import Sequence
from functools import lru_cache

from formula_rate.filing.locate.labels import words
from formula_rate.tables.extras.total_labels import mentions_total
from formula_rate.tables.units import split_unit

# The names of Schedule 12's lines. A Subzone is known by its number.
WATERTOWN, FITZPATRICK, STATION_SERVICE, OTHER = "2013:S12.L9", "fitzpatrick", "2013:S12.L10", "2013:S12.L11"
VILLAGES, NIAGARA = "2013:S12.L14", "2013:S12.L15"
UNDISPUTED, EXCLUDED = "station service", "excluded"  # where they belong depends on what else the summary lists
EXCLUSIONS = (WATERTOWN, STATION_SERVICE, UNDISPUTED, FITZPATRICK, OTHER, EXCLUDED)

_STATION = r"(?:\b(?:station|sta|stn)\W*(?:service|power|svc|serv|use)|\bss\b)"
_DISPUTED = r"(?<!non-)(?<!not )(?<!not in )\bdisp(?:uted?)?\b"
# The first that fits. Other's reasons are those of Schedule 12's definition of the Billing Units.
_NAMED = {
    WATERTOWN: r"watertown",
    STATION_SERVICE: rf"{_DISPUTED}.*{_STATION}|{_STATION}.*{_DISPUTED}|\bdss\b",
    UNDISPUTED: _STATION,
    FITZPATRICK: r"fitz|\bhlf\b|high load factor",
    VILLAGES: r"nympa|jamestown|misc\w*\W+villages|\bx1\b",
    NIAGARA: r"niagara muni|\bx2\b",
    OTHER: r"other\W+(?:non\W*retail|exclu|deduct)|\b300(?:,?000|k)\W*(?:series|ptid)|ptids?\W*3\d\d,?\d{3}\b|wholesale"
    r"|grandfather|external sale|pre\W*oatt|revenue\W*credit|^(?:all )?others?$",
    EXCLUDED: r"(?<!not )(?<!non-)\bexclu[ds](?!ing)|\bdeduct|non\W*retail|^less\b",
}
_SUBZONE = re.compile(r"(?<![a-z])(?:sub\W?zone|s/?z|zone)\W*(?:no|id|number)?\W*0*(\d{1,3})(?!\d)")
_SEVERAL = re.compile(r"(?<!\d)\d\d? ?(?:[-+&,\u2013]|and|to|through) ?(?:sub\W?zone |sz ?)?\d\d?(?!\d)")
_QUALIFIED = re.compile(
    r"(?:\b(?:net of|incl|excluding|excl\.|before|after|without|other than|except)|(?<=\w )less\b).*"
)
_NET = re.compile(r"(?i)^net\b(?! inter| sta)|^billing units|^sum of sub")
# Figures that are not energy, or that repeat the filing's
ASIDE = re.compile(
    r"(?i)peak|demand|average|\bavg|price|\brate\b|[$%]|percent|share|dollar|(?<!high )load factor|\bcount\b|\bq[1-4]\b"
    r"|quarter|sch(edule|\.)? ?(6\.)?12|\bfiled\b|\bdiff|variance|\bcheck\b|^(no\.? of )?(hours|days)\b|prior year"
)
IDENTIFIER = re.compile(r"(?i)^(\w+ )?(line|ln|row|no|number|#|id|code|ref|reference|item|version|account)\W*$|^ptid$")
REMARK = re.compile(r"(?i)^(notes?|comments?|remarks?|source|memo)\b")
LOAD = re.compile(r"(?i)(?<![a-z])(load|tol|billing units|station service)(?![a-z])(?! dispatch)")
MONEY = re.compile(r"(?i)\$|dollar|revenue|expense|\baccount\b")
SUPERSEDED = re.compile(r"(?i)initial|prelim|original|estimate|forecast|budget|\bnet\b(?! inter| sta)|normali[sz]ed")


@lru_cache(4096)
def _named(label: str) -> list[str]:
    text = _QUALIFIED.sub("", label.lower()).strip(" :(")
    found = [subject for subject, pattern in _NAMED.items() if re.search(pattern, text)]
    if (subzone := _SUBZONE.search(text)) and not _SEVERAL.match(text, subzone.start(1)):
        found.append(f"Subzone {subzone[1]}")
    return found


def subzone_of(labels: Sequence[str]) -> str:
    found = {subject for label in labels for subject in _named(label) if is_subzone(subject)}
    return found.pop() if len(found) == 1 else ""


def is_subzone(subject: str) -> bool:
    return subject.startswith("Subzone ")


@lru_cache(4096)
def is_total(label: str) -> bool:
    """Net load and the Billing Units are totals too."""
    return mentions_total(label) or _NET.search(label) is not None


def subject_of(labels: Sequence[str], section: str = "") -> str:
    """What a figure with these labels is. An exclusion may also name the Subzone that it is in."""
    own = {subject for label in labels for subject in _named(label)}
    above = heading_subject(section)
    if own & {VILLAGES, NIAGARA} and EXCLUDED in own | {above} and not re.search(r"(?i)\bplus\b|\badd", str(labels)):
        own -= {VILLAGES, NIAGARA}  # they are taken out of the TOL before they are added at the TSC rate
    if named := next((subject for subject in _NAMED if subject in own and subject != EXCLUDED), ""):
        return STATION_SERVICE if (named, above) == (UNDISPUTED, STATION_SERVICE) else named
    if above and not is_subzone(above):
        return above
    return EXCLUDED if EXCLUDED in own else subzone_of(labels) or above


def heading_subject(text: str) -> str:
    """What all the figures under a heading are. "Load and exclusions" does not tell."""
    found = [subject for subject in _named(text) if subject != UNDISPUTED or STATION_SERVICE not in _named(text)]
    specific = [subject for subject in found if subject != EXCLUDED and not is_subzone(subject)]
    if re.search(r"(?i)\b(load|tol|sub\W?zones?|units)\b.*(\b(and|with)\b|&)", text):
        return subzone_of([text])
    return (EXCLUDED if {*specific} & {*EXCLUSIONS} else "") if len(specific) > 1 else next(iter(found), "")


@lru_cache(4096)
def plain_words(label: str) -> frozenset[str]:
    """A label's words, without its unit and those that only say that it is load."""
    return words(" ".join(split_unit(label)[0])) - {"less", "plus", "load", "tol", "nimo", "excluded", "exclusion"}


def without_subzone(label: str) -> str:
    return _SUBZONE.sub("", label.lower()).strip(" -:,")
