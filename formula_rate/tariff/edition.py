"""An edition of the tariff: its schedules and lines, with any amendments applied."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from formula_rate._errors import InputError
from formula_rate.model.expr import Expr, Op, Ref, rewrite, substitute
from formula_rate.model.graph import Graph
from formula_rate.model.line import UPDATE_YEAR, Line, Row, Schedule, split_address
from formula_rate.model.units import listed

# Schedule 4 line 2, by the lines' names.
HEADLINES = {
    "htrr": "Historical TRR",
    "ftrr": "Forecasted TRR",
    "atu": "Annual True-Up (ATU)",
    "rr": "Revenue Requirement (RR)",
    "ccc": "Control center costs (CCC)",
    "bu": "Billing Units (BU), MWh",
    "rate": "Rate, $/MWh",
}
_IN_WORDS = re.compile(
    r"s(?:ch(?:ed(?:ule)?)?)?\W*(\d+[a-z]??)\W*(?:p(?:g|age)?\W*(\d)(?: of \d)?)?\W*"
    r"l(?:n|ine)?\W*(\d+[a-z]?)(?:\W+(?:col(?:umn)?\W*)?(\w+))?\W*"
)


@dataclass(frozen=True)
class Edition:
    name: str = ""
    description: str = ""
    partial: bool = False
    schedules: Mapping[str, Schedule] = field(default_factory=dict)
    lines: Mapping[str, Line] = field(default_factory=dict)  # in printed order
    notices: tuple[str, ...] = ()  # what amendments did, or did not do
    empty_families: Mapping[str, str] = field(default_factory=dict)  # by schedule: a family that was given no member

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
        """The lines that the rate depends on."""
        return self.graph.upstream(self.named["rate"])

    @property
    def charges(self) -> list[str]:
        """The revenue requirements of Rate Schedules 17 and 20."""
        return [self.named["wny_fc"], self.named["nmsa_fc"]]

    @property
    def title(self) -> str:
        return f"{self.name} (partial)" if self.partial else self.name

    def place(self, address: str) -> str:
        """An address in the tariff's words: Schedule 9, line 12, column 4."""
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
        section = line.section and f"OATT {line.section}"
        return "; ".join(filter(None, [self.place(address), section, line.amended]))

    @cached_property
    def _spellings(self) -> dict[str, str]:
        only_lines = {row.address: row.lines[0] for row in self.rows.values() if len(row.lines) == 1}
        known = only_lines | self.named | {address: address for address in self.lines}
        return {spelling.lower(): address for spelling, address in known.items()}

    def find(self, text: str) -> str:
        """The address that `text` means: S9.L12.4, "Schedule 9, line 12, column 4", or a name."""
        key = " ".join(text.lower().split())
        if match := _IN_WORDS.fullmatch(key):
            schedule, page, number, column = match.groups()
            key = f"s{schedule}{f'p{page}' if page else ''}.l{number}{f'.{column}' if column else ''}"
        if address := self._spellings.get(re.sub(r"[ -]", "_", key)):
            return address
        choices = [a for a in self.lines if re.fullmatch(rf"{re.escape(key)}(\.\w+)?", re.sub(r"P\d", "", a).lower())]
        choices += [a for a in self.lines if a.lower().startswith(f"{key}.") and a not in choices]
        if choices:
            raise InputError(f"{text!r} needs a page or column. Use one of {', '.join(choices[:9])}.")
        near = difflib.get_close_matches(key, [s for s in self._spellings if ":" not in s], n=3, cutoff=0.7)
        hints = list(dict.fromkeys(self._spellings[spelling] for spelling in near))
        remedy = f"The nearest are {listed(hints)}." if hints else "Write it like S9.L12.4 or htrr."
        raise InputError(f"{text!r} is not a line of edition {self.name}. {remedy}")

    def with_members(self, wanted: Iterable[str]) -> Edition:
        """Spell out each family, such as RS20.plant.*, for the members that the `wanted` addresses name."""
        families = {address.removesuffix("*").lower(): address for address in self.lines if address.endswith(".*")}
        members: dict[str, dict[str, None]] = {self.lines[family].schedule: {} for family in families.values()}
        for address in wanted:
            for prefix, family in families.items():
                if match := re.fullmatch(rf"{re.escape(prefix)}(\w+(?:\.\w+)*)", address.strip().lower()):
                    members[self.lines[family].schedule][match[1]] = None

        def spelled(address: str) -> list[str]:
            keys = members.get(address.partition(".")[0], ())
            return [address.replace("*", key) for key in keys] if address.endswith("*") else [address]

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
            for key in members[line.schedule]:
                siblings = {operand: Ref(operand.replace("*", key)) for operand in line.operands}
                address = line.address.replace("*", key)
                lines[address] = replace(
                    line,
                    address=address,
                    name=line.name.replace("*", key),
                    label=line.label.replace("*", key),
                    formula=line.formula and substitute(line.formula, siblings),
                )

        def rows(row: Row) -> list[Row]:
            if not row.address.endswith("*"):
                return [row]
            return [
                Row(address, lines[address].label, (address,), tuple(a.replace("*", key) for a in row.also))
                for key, address in zip(members[row.address.partition(".")[0]], spelled(row.address), strict=True)
            ]

        schedules = {
            key: replace(schedule, rows=tuple(new for row in schedule.rows for new in rows(row)))
            for key, schedule in self.schedules.items()
        }
        empty = {self.lines[f].schedule: f for f in reversed(families.values()) if not members[self.lines[f].schedule]}
        return replace(self, schedules=schedules, lines=lines, empty_families=empty)
