"""Form 1's printed schedules, from grids.toml: the XBRL fact that each line and column shows."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

Dimensions = frozenset[tuple[str, str]]


class Address(NamedTuple):
    page: int  # the first of its schedule, so that 206.58g and 207.58g are one cell
    line: str
    column: str


class Box(NamedTuple):
    """A printed cell, as the fact that fills it."""

    concept: str
    dimensions: Dimensions
    before: bool  # of the year before the report's
    less: bool  # its total deducts it


@dataclass
class Form1Schedule:
    page: int
    grids: list[dict[str, Any]]

    @property
    def named(self) -> bool:
        """Whether the filer names the rows, so that a line number does not tell which is meant."""
        return "named" in self.grids[0]

    def box(self, line: str, column: str) -> Box | None:
        for grid in self.grids:
            if (column or line.isalpha()) and line + column in grid["lines"]:
                return _box(grid["lines"][line + column], "")
            if line in grid["lines"] and column in grid["columns"]:
                return _box(grid["lines"][line], grid["columns"][column])
        return None

    @cached_property
    def lines(self) -> dict[str, dict[str, Box]]:
        """Each numbered line's cells, by column."""
        found: dict[str, dict[str, Box]] = {}
        for grid in self.grids:
            for line in (key for key in grid["lines"] if key[-1].isdigit()):
                found.setdefault(line, {}).update({c: box for c in grid["columns"] if (box := self.box(line, c))})
        return found


def _box(line: str, column: str) -> Box:
    words = f"{line} {column}"
    concept, *part = re.findall(r"(?<!\S)[A-Z*][\w*]+(?!\S)", words)
    dimensions = frozenset((f"{axis}Axis", f"{member}Member") for axis, member in re.findall(r"(\w+)=(\w+)", words))
    return Box(concept.replace("*", "".join(part)), dimensions, "before" in words.split(), "less" in words.split())


@cache
def schedules() -> dict[int, Form1Schedule]:
    """By each of their pages."""
    found: dict[int, Form1Schedule] = {}
    for grid in tomllib.loads(Path(__file__).with_name("grids.toml").read_text(encoding="utf-8"))["grid"]:
        first, last = grid["pages"]
        schedule = found.get(first) or Form1Schedule(first, [])
        schedule.grids.append(grid)
        found |= dict.fromkeys(range(first, last + 1), schedule)
    return found


def address_of(name: str) -> Address:
    """From a name such as 207.58g."""
    page, _, rest = name.partition(".")
    line, column = (rest[:-1], rest[-1]) if re.search(r"\d[a-z]$", rest) else (rest, "")
    return Address(schedules()[int(page)].page if int(page) in schedules() else int(page), line, column)


def box_at(address: Address) -> Box | None:
    schedule = schedules().get(address.page)
    return schedule.box(address.line, address.column) if schedule else None
