"""A formula rate as schedules of lines: an edition of a tariff with its amendments, or a workbook's own formulas."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from formula_rate._errors import InputError
from formula_rate.model.expr import Expr, Op, Ref, rewrite
from formula_rate.model.graph import Graph
from formula_rate.model.line import RATE, RESULT, UPDATE_YEAR, Line, Row, Schedule, split_address
from formula_rate.model.units import listed
from formula_rate.model.workpaper import Workpaper
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.labels import LabelledLine, Labels
from formula_rate.tariff.profile import Profile

_IN_WORDS = re.compile(
    r"s(?:ch(?:ed(?:ule)?)?)?\W*(\d+[a-z]??)\W*(?:p(?:g|age)?\W*(\d)(?: of \d)?)?\W*"
    r"l(?:n|ine)?\W*(\d+[a-z]?)(?:\W+(?:col(?:umn)?\W*)?(\w+))?\W*"
)
_WORKPAPER_IN_WORDS = re.compile(r"work ?paper\W*(\d+a?)\W+line\W*(\d+)(?:\W*(?:col(?:umn)?\W*)?([a-z]+))?\W*")


@dataclass(frozen=True)
class Edition:
    name: str = ""  # empty where no tariff is in hand
    description: str = ""
    partial: bool = False
    schedules: Mapping[str, Schedule] = field(default_factory=dict)
    lines: Mapping[str, Line] = field(default_factory=dict)  # in printed order
    notices: tuple[str, ...] = ()  # what amendments did, or did not do
    notices_in_words: tuple[str, ...] = ()  # the same, without addresses
    empty_families: Mapping[str, str] = field(default_factory=dict)  # by schedule: a family that was given no member
    workpapers: Mapping[str, Workpaper] = field(default_factory=dict)  # those in use, by schedule
    workpaper_values: Mapping[str, tuple[float | None, str]] = field(default_factory=dict)  # amended, with authority
    rates: Rates = field(default_factory=Rates)
    profile: Profile = field(default_factory=Profile)
    unamended: Edition | None = None  # None if it is so itself

    @property
    def base(self) -> Edition:
        """As it came with the product, before any amendment."""
        return self.unamended or self

    @property
    def result(self) -> str:
        """The line on which findings are priced. Empty for a workbook that has none."""
        return self.named.get(RESULT, "")

    @property
    def rate(self) -> str:
        """Empty where the result is not turned into a rate."""
        return self.named.get(RATE, "")

    @property
    def unit(self) -> str:
        """The result's."""
        return self.lines[self.result].unit if self.result else "dollars"

    @property
    def last(self) -> str:
        return self.rate or self.result

    @cached_property
    def headlines(self) -> dict[str, str]:
        """The address of each headline figure, with its label."""
        return {self.named[name]: label for name, label in self.profile.headlines.items() if name in self.named}

    @cached_property
    def graph(self) -> Graph:
        return Graph({address: line.formula for address, line in self.lines.items()})

    @cached_property
    def named(self) -> dict[str, str]:
        return {line.name: address for address, line in self.lines.items()}

    @cached_property
    def rows(self) -> dict[str, Row]:
        return {row.address: row for schedule in self.schedules.values() for row in schedule.rows}

    @cached_property
    def reaching(self) -> set[str]:
        """The lines that the rate depends on, or the result where there is no rate."""
        return self.graph.upstream(self.last) if self.last else set()

    @cached_property
    def fed(self) -> dict[str, str]:
        """The inputs that a workpaper gives, each with the workpaper's line."""
        return {address: source for paper in self.workpapers.values() for address, source in paper.feeds.items()}

    @property
    def charges(self) -> list[str]:
        """The results beside the rate, such as a facility's revenue requirement."""
        return [self.named[name] for name in self.profile.charges]

    @property
    def standard(self) -> str:
        """What the figures with every error corrected are called."""
        return "Tariff" if self.name else "Corrected"

    @property
    def title(self) -> str:
        return f"{self.name} (partial)" if self.partial else self.name

    def place(self, address: str) -> str:
        """An address in the tariff's words: its schedule, line and column."""
        line = self.lines[address]
        if address == UPDATE_YEAR:
            return "Contents"
        number = self.rows[split_address(address)[0]].number
        parts = self.schedules[line.schedule].heading, number and f"line {number}"
        return ", ".join(filter(None, [*parts, line.column and f"column {line.column}"]))

    def caption(self, address: str) -> str:
        """The label, with the column's heading where the row has several figures."""
        line = self.lines[address]
        heading = self.schedules[line.schedule].columns.get(line.column) if line.column else None
        several = heading and len(self.rows[split_address(address)[0]].lines) > 1
        return f"{line.label}: {heading}" if several else line.label

    def describe(self, address: str) -> str:
        return f"{address} ({self.caption(address)})"

    def citation(self, address: str) -> str:
        line = self.lines[address]
        return "; ".join(filter(None, [self.place(address), self.section(line.section), line.amended]))

    def section(self, number: str) -> str:
        return number and f"{self.profile.cited_as} {number}".strip()

    @cached_property
    def _spellings(self) -> dict[str, str]:
        only_lines = {row.address: row.lines[0] for row in self.rows.values() if len(row.lines) == 1}
        known = only_lines | self.named | {address: address for address in self.lines}
        return {spelling.lower(): address for spelling, address in known.items()}

    @cached_property
    def _labels(self) -> Labels:
        profile = self.profile
        common = [(label, name) for name, label in profile.headlines.items()]
        common += [(label, name) for name, labels in profile.common_names.items() for label in labels]
        pairs = [(label, self.named[name]) for label, name in common if name in self.named]
        return Labels(map(self._labelled, self.lines.values()), pairs)

    def _labelled(self, line: Line) -> LabelledLine:
        if line.address == UPDATE_YEAR:
            return LabelledLine(line.address, line.label, [line.label], (), is_input=True, is_main=True)
        schedule, row = self.schedules[line.schedule], self.rows[split_address(line.address)[0]]
        caption, place = self.caption(line.address), self.place(line.address)
        if not self.name:
            place = line.address
        elif len(line.column) > 1 and not line.column.isdigit():  # the caption tells a column that has no number
            place = place.rpartition(", column")[0]
        is_input = line.kind != "formula" or line.address in self.fed
        is_main = not schedule.optional and line.schedule not in self.workpapers
        return LabelledLine(line.address, f"{place}: {caption}", [line.label, caption], row.also, is_input, is_main)

    def find(self, text: str) -> str:
        """The address that `text` means: an address, a place in words, a name, a label or a common name."""
        key = " ".join(text.lower().split())
        if not self.name:
            return self._find_printed(text, key)
        typed_address = " " not in key
        if match := _IN_WORDS.fullmatch(key):
            schedule, page, number, column = match.groups()
            key = f"s{schedule}{f'p{page}' if page else ''}.l{number}{f'.{column}' if column else ''}"
        elif match := _WORKPAPER_IN_WORDS.fullmatch(key):
            key = f"wp{match[1]}.l{match[2]}{f'.{match[3]}' if match[3] else ''}"
        if address := self._spellings.get(re.sub(r"[ -]", "_", key)):
            # A calculated line's name, written with spaces, may be an input's label. The input bears it.
            if " " in key and self.lines[address].kind == "formula":
                return self._labels.only(text, self._labels.inputs_labelled(text) or [address])
            return address
        choices = [a for a in self.lines if re.fullmatch(rf"{re.escape(key)}(\.\w+)?", re.sub(r"P\d", "", a).lower())]
        choices += [a for a in self.lines if a.lower().startswith(f"{key}.") and a not in choices]
        if choices:
            offered = ", ".join(choices[:9]) if typed_address else self._labels.offered(choices)
            raise InputError(f"{text!r} needs a page or column. Use one of {offered}.")
        if fitting := self._labels.fitting(text):
            return self._labels.only(text, fitting)
        raise InputError(f"{text!r} is not a line of edition {self.name}. {self._nearest(text, key)}")

    def _nearest(self, text: str, key: str) -> str:
        if near := self._labels.near(text):
            return f"Did you mean {self._labels.offered(near)}?"
        spellings = difflib.get_close_matches(key, [s for s in self._spellings if ":" not in s], n=3, cutoff=0.7)
        if hints := list(dict.fromkeys(self._spellings[spelling] for spelling in spellings)):
            return f"The nearest are {listed(hints)}." if "." in key else f"Did you mean {self._labels.offered(hints)}?"
        return f'Give its label, or its place, like "{self.place(self.result)}".'

    def _find_printed(self, text: str, key: str) -> str:
        """A workbook's own line goes by its cell, its label or its printed number."""

        def spellings(line: Line) -> set[str]:
            cell, number = line.address.lower().replace("'", ""), self.rows[line.address].number
            return {cell, cell.rpartition("!")[2], line.label.lower(), line.name.lower(), number and f"line {number}"}

        bare = key.lstrip("=").replace("'", "").replace("$", "")
        found = [a for a, line in self.lines.items() if key and not spellings(line).isdisjoint((key, bare))]
        found = [address for address in found if self.lines[address].kind == "input"] or found
        if found := found or self._labels.fitting(text):
            return self._labels.only(text, found)
        example = self.result or "'Sheet 1'!G20"
        remedy = f"Give its label, or its cell, like {example}."
        if near := self._labels.near(text):
            remedy = f"Did you mean {self._labels.offered(near)}?"
        raise InputError(f"{text!r} is not a figure behind the result. {remedy}")

    def without_workpapers(self) -> Edition:
        """The edition in which the lines that workpapers give are inputs again."""
        lines = {a: line for a, line in self.lines.items() if line.schedule not in self.workpapers}
        lines |= {address: replace(lines[address], kind="input", formula=None) for address in self.fed}
        schedules = {key: schedule for key, schedule in self.schedules.items() if key not in self.workpapers}
        return replace(self, schedules=schedules, lines=lines, workpapers={})

    def with_members(self, wanted: Iterable[str]) -> Edition:
        """Spell out each family, whose address ends in *, for the members that the `wanted` addresses name."""
        families = {address.removesuffix("*").lower(): address for address in self.lines if address.endswith(".*")}
        members: dict[str, dict[str, str]] = {_group(family): {} for family in families.values()}
        for address in wanted:
            for prefix, family in families.items():
                if match := re.fullmatch(rf"{re.escape(prefix)}(\w+(?:\.\w+)*)", address.strip().lower()):
                    members[_group(family)][match[1]] = match[1]
        empty = {self.lines[f].schedule: f for f in reversed(families.values()) if not members[_group(f)]}
        return replace(self.spelled_out(members), empty_families=empty)

    def spelled_out(self, members: Mapping[str, Mapping[str, str]]) -> Edition:
        """`members` has, for each group of families, each member's key and name."""

        def spelled(address: str) -> list[str]:
            keys, stem = members.get(_group(address), ()), address[:-1]
            return [stem + key for key in keys] if address.endswith("*") else [address]

        def gather(node: Expr) -> Expr | None:
            if not (isinstance(node, Op) and node.name == "sum"):
                return None
            groups = [map(Ref, spelled(a.address)) if isinstance(a, Ref) else [rewrite(a, gather)] for a in node.args]
            return Op("sum", tuple(member for group in groups for member in group))

        lines = {}
        for line in self.lines.values():
            if not line.address.endswith("*"):
                many = any(operand.endswith("*") for operand in line.operands)
                lines[line.address] = (
                    replace(line, formula=rewrite(line.formula, gather)) if line.formula and many else line
                )
                continue
            found = (line.member(key, name) for key, name in members[_group(line.address)].items())
            lines |= {member.address: member for member in found}

        def rows(row: Row) -> list[Row]:
            if not row.address.endswith("*"):
                return [row]
            return [
                Row(
                    address, lines[address].label, (address,), row.also and tuple(a.replace("*", key) for a in row.also)
                )
                for key, address in zip(members[_group(row.address)], spelled(row.address), strict=True)
            ]

        schedules = {
            key: replace(schedule, rows=tuple(new for row in schedule.rows for new in rows(row)))
            for key, schedule in self.schedules.items()
        }
        return replace(self, schedules=schedules, lines=lines)


def _group(family: str) -> str:
    """The families of one group have the same members, as X.plant.* and X.rate.* have."""
    return family.rsplit(".", 2)[0]
