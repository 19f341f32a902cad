"""Which heading is which column."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from formula_rate._errors import InputError
from formula_rate.tables.column import FIGURES, TIMES, Column, heading_key
from formula_rate.tables.dates import month_number
from formula_rate.tables.headings import SOURCE
from formula_rate.tables.units import Unit, split_unit

_IDLE = {"sum", "of", "total", "actual", "actuals", "monthly", "hourly", "metered", "billed", "fy", "cy", "the"}
_IDLE |= {"withdrawn", "delivered", "billing", "net", "owed", "due", "collected", "paid", "allocated", "zonal"}
_IDLE_IN_KEY = {"name", "of", "the", "id", "code", "no", "number", "trading", "transmission"}
_FOOTNOTE = re.compile(r"(?i)\s*[(\[](note )?(\d|[a-f])[)\]]$|\s\d/$")
_ASIDE = re.compile(r"\s*[(\[](.*)[)\]]\s*$")
# What may follow the heading of a date or an hour. Anything else could change its meaning.
_ABOUT_TIME = re.compile(r"(?i)e[sdp]?t|utc|gmt|local|eastern|[dmy]+(\W[dmy]+)+( hh:mm)?|[01] ?(-|to) ?2[345]")


def aside(heading: object) -> str:
    """What a heading adds in brackets."""
    return match[1].strip() if (match := _ASIDE.search(str(heading))) else ""


@lru_cache(4096)
def _stem(heading: str, holds: str, idle: tuple[str, ...]) -> tuple[str, Unit | None]:
    """A heading without its unit and the words that change nothing."""
    heading = _FOOTNOTE.sub("", " ".join(heading.split()))
    if holds not in FIGURES:
        kept = holds in TIMES and not _ABOUT_TIME.fullmatch(aside(heading))
        words = re.findall(r"[a-z0-9]+", (heading if kept else _ASIDE.sub("", heading)).lower())
        dropped = () if holds in ("code", "text") else {*_IDLE_IN_KEY, *idle}
        return "".join(word for word in words if word not in dropped), None
    words, unit = split_unit(heading)
    words = [word for word in words if word not in _IDLE and not re.fullmatch(r"(19|20)\d\d|/", word)]
    if words and month_number(words[0]) and len(words) <= 2 and words[-1].isdigit() == (len(words) == 2):
        words = [] if unit and unit.kind == "mwh" else [words[0][:3]]  # Dec-12
    return "".join(words), unit


def unit_of(heading: object, column: Column) -> Unit | None:
    return _stem(column.without_span(str(heading)), column.holds, column.idle)[1]


@lru_cache(512)
def _spellings(names: tuple[str, ...], holds: str, idle: tuple[str, ...]) -> tuple[list[str], list[str | None]]:
    return [*map(heading_key, names)], [_stem(name, holds, idle)[0] or None for name in names]


def _rank(heading: str, name: str, column: Column, sole: bool) -> tuple[bool, int] | None:
    """Lowest for the heading that fits best. `sole` says that no other column has this one's unit."""
    stem, unit = _stem(column.without_span(heading), column.holds, column.idle)
    if unit and column.holds != "number" and not unit.suits(column.holds) and heading != name:
        return None
    keys, stems = _spellings((name, *column.also), column.holds, column.idle)
    is_demand = re.search(r"(?i)\b[kmg]w\b", heading) is not None  # beside energy, MW is the peak
    if (key := heading_key(heading)) in keys:
        return is_demand, keys.index(key)
    if stem in stems:
        return is_demand, len(keys) + stems.index(stem)
    sole = sole or (name == column.holds and not is_demand)  # kWh alone is the mwh, and not the curtailed mwh
    return (is_demand, 2 * len(keys)) if not stem and unit and unit.kind == column.holds and sole else None


def find_columns(headings: Sequence[object], columns: Mapping[str, Column]) -> tuple[dict[str, int], list[str]]:
    """The position of each column that has one, and the columns whose heading is there twice."""
    texts = {at: text for at, heading in enumerate(headings) if (text := str(heading).strip()) and len(text) < 200}
    kinds = [column.holds for column in columns.values()]
    fits = sorted(
        (rank[0], rank[1] > len(column.also), order, rank[1], at, name)
        for order, (name, column) in enumerate(columns.items())
        for at, text in texts.items()
        if (rank := _rank(text, name, column, kinds.count(column.holds) == 1))
    )
    positions: dict[str, int] = {}
    twice, undecided = [], set()
    for *fit, at, name in fits:
        if name in positions or name in undecided or at in positions.values():
            continue
        rivals = [other for other in fits if list(other[:4]) == fit and other[4] not in (at, *positions.values())]
        if rivals and fit[1]:
            undecided.add(name)  # as of Amount 2012 and Amount 2013: both are named as not understood
            continue
        positions[name] = at
        twice += [name] if rivals and name not in SOURCE else []
    return positions, twice


def match_header(
    fields: Sequence[object], columns: Mapping[str, Column], required: Collection[str], place: str
) -> dict[str, int] | None:
    """Each column's position, if `fields` is the header."""
    positions, twice = find_columns(fields, columns)
    # One word alone, such as "Withdrawals", may be a title.
    if not positions.keys() >= {*required} or len(positions) < min(2, len(columns)):
        return None
    if twice:
        raise InputError(f"{place}: two columns are headed {twice[0]!r}. Rename or remove one.")
    return positions
