"""A utility and its protocol, as a TOML file gives them. docs/utilities.md describes the file."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate.model.units import listed
from formula_rate.tariff.entries import read_toml

PUBLICATION = "publication"
# Each is counted from the Publication Date, or from one before it in this list.
DEADLINES = ("filing", "interested", "meeting", "list", "requests", "review", "notice", "supplement", "formal")
FOLLOWING = ("answer", "posting", "response")  # each is counted from a paper that was served


@dataclass(frozen=True)
class TimeLimit:
    """One deadline of a protocol: so many `days` after another, or `on` a day of the year."""

    days: int | None = None
    after: str = PUBLICATION
    business: bool = False
    on: str = ""
    section: str = ""
    who: str = ""  # these two where the usual words do not fit
    what: str = ""
    if_closed: str = ""  # that a day `on` which offices are closed gives way to the next business day, and why
    closed_section: str = ""

    def day_in(self, year: int) -> datetime.date:
        return datetime.datetime.strptime(f"{self.on} {year}", "%B %d %Y").date()


@dataclass(frozen=True)
class Utility:
    """What is left out is left blank in the letters."""

    name: str = ""
    short_name: str = ""
    tariff: str = ""  # under which the Annual Update is made
    cited_as: str = ""  # the document that holds the protocol's sections
    result: str = ""  # a cell
    rate_year: str = ""  # the day on which it begins, such as "January 1"
    deadlines: Mapping[str, TimeLimit] = field(default_factory=dict)
    sections: Mapping[str, str] = field(default_factory=dict)
    wording: Mapping[str, str] = field(default_factory=dict)

    @property
    def called(self) -> str:
        """Within a sentence."""
        return self.short_name or "the Company"

    @property
    def called_first(self) -> str:
        """At the start of a sentence."""
        return self.short_name or "The Company"

    def section(self, key: str) -> str:
        return self.sections.get(key) or (self.deadlines[key].section if key in self.deadlines else "")


def read_utility(path: Path) -> Utility:
    given = read_toml(decode_text(read_bytes(path, 2**20), path), path)
    tables = {name: given.pop(name, {}) for name in ("deadlines", "sections", "wording")}
    problems = _wrong(given, Utility, "")
    for name, table in tables.items():
        kind = dict if name == "deadlines" else str
        if not isinstance(table, dict) or not all(isinstance(value, kind) for value in table.values()):
            example = "[deadlines.requests], and under it days = 120" if kind is dict else f'[{name}], and key = "text"'
            raise InputError(f"{path}: `{name}` is not laid out as it should be. Write {example}.")
    for key, period in tables["deadlines"].items():
        problems += _wrong(period, TimeLimit, f"deadlines.{key}.") or _impossible(
            key, TimeLimit(**period), tables["deadlines"]
        )
    if not given.get("name"):
        problems.append('it names no utility. Add name = "..." at its top')
    if problems:
        raise InputError(*(f"{path}: {problem}." for problem in problems))
    deadlines = {key: TimeLimit(**period) for key, period in tables.pop("deadlines").items()}
    return Utility(**given, deadlines=deadlines, **tables)


def _wrong(given: Mapping[str, Any], kind: type[Utility | TimeLimit], where: str) -> list[str]:
    wanted = {each.name: int if each.default is None else type(each.default) for each in fields(kind)}
    words = {int: "a whole number", bool: "true or false", str: "a text in quotes"}
    return [
        f"`{where}{key}` must be {words[wanted[key]]}"
        if key in wanted
        else f"`{where}{key}` is not a setting. The settings are {listed(list(wanted), 12)}"
        for key, value in given.items()
        if type(value) is not wanted.get(key)
    ]


def _impossible(key: str, period: TimeLimit, others: Mapping[str, object]) -> list[str]:
    if key not in DEADLINES + FOLLOWING:
        return [f"`deadlines.{key}` is not a deadline. They are {listed(DEADLINES + FOLLOWING, 12)}"]
    starts = [PUBLICATION, *(name for name in DEADLINES[: (DEADLINES + FOLLOWING).index(key)] if name in others)]
    if period.after not in starts or (key in FOLLOWING and period.after != PUBLICATION):
        allowed = "the paper that it follows. Leave `after` out" if key in FOLLOWING else f"one of {listed(starts, 12)}"
        return [f"`deadlines.{key}` is counted from {allowed}"]
    if period.days is not None and (period.on or not (0 if period.business else -366) <= period.days <= 999):
        return [f"`deadlines.{key}` needs either `days`, up to 999, or `on`"]
    try:
        if period.on and period.day_in(2023) and key in FOLLOWING:  # not a leap year, as the day must come each year
            return [f"`deadlines.{key}` follows a paper, so give its `days`"]
    except ValueError:
        return [f'`deadlines.{key}.on` is not a day of the year. Write it like "December 1"']
    return []
