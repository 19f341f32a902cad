"""Units and scales, as a heading, a title or a note states them: MWh, kWh, $000, in millions, %."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

_WORD = re.compile(r"[$%/]|[^\W\d_]+|\d+(?:,\d{3})*(?:'?s\b)?")
_SPELLED = re.compile(r"\b(k|m|g|t)(?:ilo|ega|iga|era)-?watt[- ]?(h)(?:ou)?rs?|\b([kmg])w[- ](h)(?:rs?)?\b")
_ENERGY = {"": -6, "k": -3, "m": 0, "g": 3, "t": 6}
_KINDS = {
    **dict.fromkeys(["$", "usd", "dollar", "dollars"], ("dollars", 0)),
    "cents": ("dollars", -2),
    **dict.fromkeys(["%", "percent", "percentage", "pct"], ("percent", 0)),
    **{f"{prefix}{end}": ("mwh", power) for prefix, power in _ENERGY.items() for end in ("wh", "whs", "whr")},
    **{f"{prefix}w": ("mwh", _ENERGY[prefix]) for prefix in "kmg"},  # over an hour
    "kusd": ("dollars", 3),
}
_THOUSANDS = ["k", "000", "000s", "000's", "1000", "1,000", "1000s", "1,000s", "1000's", "1,000's", "thous"]
_SCALES = {
    **dict.fromkeys([*_THOUSANDS, "thousand", "thousands"], 3),
    **dict.fromkeys(["m", "mm", "mn", "mil", "000,000", "000,000s", "million", "millions"], 6),
    **dict.fromkeys(["bn", "billion", "billions"], 9),
}
_JOINING = {"in", "of", "us", "u", "s", "x", "whole"}
_STATING = {*_JOINING, "all", "amounts", "figures", "values", "numbers", "data", "are", "is", "shown", "stated", "the"}
_STATING |= {"expressed", "reported", "unit", "units", "note", "sum", "energy", "load", "and", "omitted", "amount"}
_STATING |= {"unless", "otherwise", "noted", "above", "below"}
_SCALED = r"thousands|millions|billions|[kg]wh\b|(?:kilo|giga)-?watt|\$ ?'?000|\b000'?s"
_SAYS_ENERGY = re.compile(
    r"(?i)(?:(?:thousands?|millions?|000'?s?) (?:of )?)?(?<![a-z])(?:[kmg]wh?|\w+watt\W?hour)s?\b"
    r"(?:\W+(?:in )?(?:000'?s?|thousands)\b)?"
)
_IN_TITLE = re.compile(rf"(?:\bin |(?=\$ ?'?000|\b[kg]wh\b))(?=\W*(?:{_SCALED})).*")


@dataclass(frozen=True)
class Unit:
    text: str  # as written
    kind: str = ""  # dollars, mwh, percent or rate; empty for a scale alone
    power: int = 0  # of ten, to dollars or MWh
    problem: str = ""  # why no figure in it can be read

    def suits(self, holds: str) -> bool:
        return holds in (self.kind, "figure") or (not self.kind and holds in ("dollars", "mwh"))


def split_unit(text: str) -> tuple[list[str], Unit | None]:
    """The words of `text` that are no unit, and the unit that the others make."""
    words = _WORD.findall(_SPELLED.sub(r"\1\3w\2\4", text.lower().replace("\u2019", "'")))
    kinds = {_KINDS[word] for word in words if word in _KINDS}
    scales = [word for word in words if word in _SCALES]
    if not kinds and not scales:
        return words, None
    rest = [word for word in words if word not in _KINDS and word not in _SCALES and word not in _JOINING]
    kind, power = kinds.pop() if len(kinds) == 1 else ("rate" if kinds else "", 0)
    unit = Unit(" ".join(text.split()), kind, power + sum(_SCALES[word] for word in scales))
    if "m" in scales:
        unit = replace(unit, problem=f"M in {unit.text!r} may mean thousands or millions. Write the word")
    return rest, unit


def only_unit(text: str) -> Unit | None:
    """The unit, if `text` says nothing else: "$000", "All amounts are in thousands"."""
    rest, unit = split_unit(text) if len(text) < 80 else ([], None)
    # Alone, K is a zone and 1,000 a figure.
    bare = unit and not unit.kind and not re.search(r"[a-z]{3}|\d'?s|(?<![\d,])000", text.lower())
    return None if bare or set(rest) - _STATING else unit


def stated_units(text: str, is_title: bool) -> list[Unit]:
    """Those that a title or a note states for the whole table."""
    parts = re.split(r"[()\[\]:;]|[,.] | [-\u2013\u2014] ", text)
    if is_title and (match := _IN_TITLE.search(parts[0].lower())):
        parts[0] = parts[0][match.start() :]
    return [unit for part in parts if (unit := only_unit(part.strip())) and unit.kind not in ("percent", "rate")]


def energy_power(text: str) -> int | None:
    """The power of ten to MWh, if a label names one unit of energy. Only a scale beside it counts: K may be a zone."""
    said = _SAYS_ENERGY.findall(text.replace("_", " "))
    powers = {unit.power for each in said if (unit := split_unit(each)[1]) and unit.kind == "mwh"}
    return powers.pop() if len(powers) == 1 else None


def mentions_scale(text: str) -> bool:
    return re.search(_SCALED, text.lower()) is not None


def agreed(units: Sequence[Unit]) -> Unit | None:
    """The unit of a column, from all that is said of it. "$" and "in thousands" agree; MWh and kWh do not."""
    scaled = [unit for unit in units if unit.power]
    if not scaled:
        return units[0] if units else None
    first = scaled[0]
    for other in units:
        if other.power != first.power and (other.power or other.kind == first.kind == "mwh"):
            return replace(first, problem=f"{first.text!r} and {other.text!r} are different units. Keep the right one")
    return replace(first, kind=next((unit.kind for unit in units if unit.kind), ""))
