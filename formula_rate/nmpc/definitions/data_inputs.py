"""The definitions of the Data Inputs (14.1.9.1 and 14.1.9.2), as `data_inputs.toml` holds them."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from formula_rate.model.line import Line
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition

WHOLE = "whole"


class Topic(NamedTuple):
    words: re.Pattern[str]
    parts: str  # the list that divides it


class Exclusion(NamedTuple):
    what: str
    section: str
    words: re.Pattern[str]
    years_ahead: int | None = None  # a row planned for later than this is left out too
    is_denial: bool = False
    least: tuple[tuple[str, float], ...] = ()  # a column's heading, and the figure under which a row is left out


class Definition(NamedTuple):
    topic: str = ""
    part: str = ""
    period: str = ""
    excludes: tuple[Exclusion, ...] = ()
    accounts: tuple[str, ...] = ()
    whole: bool = False  # it takes all that those accounts hold
    all_but_named: bool = False  # the same, but for what the filer identifies as its first exclusion
    takes: str = ""  # the words of rows that it must take
    deducts: bool = False  # the schedule takes it out, so its rows may well be marked as excluded
    deducted_at: str = ""  # the name of the line that takes its first exclusion out
    size: tuple[float, ...] = ()  # the least and the most that it can well be, as a share
    holds: tuple[str, ...] = ()  # the names of lines that together cannot be more than it


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def topics() -> Mapping[str, Topic]:
    return {name: Topic(re.compile(each["words"]), each.get("parts", "")) for name, each in _data()["topics"].items()}


@cache
def parts(division: str) -> Mapping[str, re.Pattern[str]]:
    return {name: re.compile(words) for name, words in _data()["parts"].get(division, {}).items()}


@cache
def _definitions() -> dict[str, Definition]:
    lines = base_edition(FIRST_EDITION).lines
    exclusions = {
        name: Exclusion(**each | {"words": re.compile(each["words"]), "least": tuple(each.get("least", {}).items())})
        for name, each in _data()["exclusions"].items()
    }
    return {
        lines[address].name: Definition(
            topic=each.get("is", "").partition(":")[0],
            part=each.get("is", "").partition(":")[2],
            period=each.get("period", ""),
            excludes=tuple(exclusions[name] for name in each.get("excludes", ())),
            accounts=tuple(each.get("accounts", ())),
            whole=each.get("whole", False),
            all_but_named=each.get("all_but_named", False),
            takes=each.get("takes", ""),
            deducts=each.get("deducts", False),
            deducted_at=lines[each["deducted_at"]].name if "deducted_at" in each else "",
            size=tuple(_data()["sizes"].get(address, ())),
            holds=tuple(lines[part].name for part in _data()["within"].get(address, ())),
        )
        for address, each in _data()["inputs"].items()
    }


def definition(line: Line) -> Definition:
    """Empty for a line that an amendment added."""
    return _definitions().get(line.name, Definition())
