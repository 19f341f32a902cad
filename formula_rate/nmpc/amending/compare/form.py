"""The edition in the text's numbering, with each printed line beside its row. The comparisons change its lines."""

import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from formula_rate.filing.citations.grammar import line_order
from formula_rate.model.expr import Expr, references
from formula_rate.model.graph import reach
from formula_rate.model.line import Line, Row, split_address
from formula_rate.nmpc.amending.compare.matching import attachment_1, likeness, match_rows
from formula_rate.nmpc.amending.text.lines import PrintedLine
from formula_rate.nmpc.amending.text.tables import PrintedTable
from formula_rate.tariff import overlay
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import TomlEntry


class Unreadable(Exception):
    """The text does not settle a line. The message says why."""


@dataclass(eq=False)
class Slot:
    """A line number of a schedule."""

    key: str
    number: str
    printed: PrintedLine | None  # None where the edition's row is taken on trust
    old: Row | None  # as the edition numbers it; None for a new line, a heading or prose

    @property
    def address(self) -> str:
        return f"{self.key}.L{self.number}"


class AmendedForm:
    def __init__(self, base: Edition, tables: dict[str, PrintedTable]) -> None:
        self.base, self.tables = base, tables
        self.slots: dict[str, dict[str, Slot]] = {}  # by schedule and number: what a citation can name
        self.everything: dict[str, list[Slot]] = {}  # every printed row, even where a line has been struck
        self.missing: list[Row] = []  # the edition's rows that the text does not have
        self.struck: list[str] = []  # those of them that nothing uses any longer
        self.moved: dict[str, str] = {}
        self.doubts: dict[tuple[str, str], None] = {}  # each row or schedule, and what a person must settle there
        self.confirmed: set[str] = set()  # the stated values that the text gives
        self.uncited: list[str] = []  # calculated rows for which it prints no formula
        for key, schedule in attachment_1(base).items():
            if key not in tables:
                self.slots[key] = {row.number: Slot(key, row.number, None, row) for row in schedule.rows if row.number}
        for key, table in tables.items():
            self._lay_out(key, table)
        moves = [TomlEntry("renumber", "", {"from": old, "to": new}, {}) for old, new in self.moved.items()]
        self.before = overlay.apply(base, moves)
        self.lines: dict[str, Line] = dict(self.before.lines)
        self._rows = {address: list(row.lines) for address, row in self.before.rows.items()}

    def _lay_out(self, key: str, table: PrintedTable) -> None:
        schedule = self.base.schedules.get(key)
        if table.key not in ("", key):
            self.doubt(key, "Its lines stand under another schedule's number. The edition's number is kept.")
        pairs = match_rows(table, schedule, self.base) if schedule else {}
        slots: dict[str, Slot] = {}
        counts = Counter(line.number for line in table.lines)
        for at, line in sorted(enumerate(table.lines), key=lambda each: (each[0] not in pairs, not each[1].has_figure)):
            row = pairs.get(at)
            if row and not row.number and counts[line.number] > 1:
                continue  # a struck line, whose number has gone to the next
            if line.number not in slots:
                slots[line.number] = Slot(key, line.number, line, row)
            elif line.has_figure:
                self.doubt(f"{key}.L{line.number}", f'Two lines have this number. "{line.name}" is left out.')
        self.everything[key] = sorted(slots.values(), key=lambda slot: line_order(slot.number))
        self.moved |= {s.old.address: s.address for s in slots.values() if s.old and s.old.address != s.address}
        found = {slot.old.address for slot in slots.values() if slot.old}
        for row in schedule.rows if schedule else ():
            if row.number and row.address not in found:
                self._keep_unprinted(row, table, slots)
        self.slots[key] = dict(sorted(slots.items(), key=lambda each: line_order(each[0])))

    def _keep_unprinted(self, row: Row, table: PrintedTable, slots: dict[str, Slot]) -> None:
        """A row that the text does not number keeps its number, unless another line has taken it."""
        key, number, there = row.address.partition(".")[0], row.number, slots.get(row.number)
        line = there.printed if there else None
        if there and (there.old or (line and (line.has_figure or (row.lines and line.is_bare_line)))):
            spare = (number.rstrip(string.ascii_lowercase) + letter for letter in reversed(string.ascii_lowercase))
            taken = {*self.base.rows, *self.moved.values()}
            number = next(n for n in spare if n not in slots and f"{key}.L{n}" not in taken)
            self.moved[row.address] = f"{key}.L{number}"
        elif there and not row.lines:
            there.old = row  # a heading that is reworded
        if row.lines and any(likeness(cell, row) == 1 for each in table.lines for cell in (*each.rest, *each.after)):
            slots[number] = Slot(key, number, None, row)
            self.doubt(f"{key}.L{number}", f'"{row.label}" is printed with no line number. It is left as it was.')
        elif row.lines:
            slots.pop(number, None)
            self.missing.append(row)

    def printed(self) -> Iterator[tuple[Slot, PrintedLine]]:
        return ((slot, slot.printed) for key in self.tables for slot in self.slots[key].values() if slot.printed)

    def cells(self, row: str) -> dict[str, Line]:
        """A row's lines, by column."""
        return {split_address(address)[1]: self.lines[address] for address in self._rows.get(row, ())}

    def allocates(self, slot: Slot) -> bool:
        """Whether the schedule has the five columns that take a total to its transmission share."""
        if known := self.base.schedules.get(slot.key):
            return list(known.columns) == list("12345")
        columns = self.tables[slot.key].columns[slot.number]
        rules = [re.findall(r"\d|[-+/]", column.rule) for column in columns.values()]
        return rules == [[], [], list("312"), [], list("534")]

    def first_address(self, address: str) -> str:
        """What the edition calls a line of the text; empty for a new one."""
        return self.base.named.get(self.lines[address].name, "") if address in self.lines else ""

    def define(self, address: str, formula: Expr | None = None, **fields: Any) -> None:
        """Adds a line, or changes what it is."""
        if formula and address in reach(
            references(formula), lambda a: self.lines[a].operands if a in self.lines else ()
        ):
            raise Unreadable("it would depend on itself")
        if address not in self.lines:
            self.lines[address] = Line(address, f"new:{address}", "")
            self._rows.setdefault(split_address(address)[0], []).append(address)
        kind = {"kind": "formula"} if formula else {}
        self.change(address, **{"formula": formula, "value": None, **kind, **fields})

    def change(self, address: str, **fields: Any) -> None:
        self.lines[address] = replace(self.lines[address], **fields)

    def drop(self, address: str) -> None:
        del self.lines[address]
        self._rows[split_address(address)[0]].remove(address)

    def users(self, address: str) -> list[Line]:
        return [line for line in self.lines.values() if address in line.operands]

    def doubt(self, place: str, problem: str, unverified: Iterable[str] = ()) -> None:
        self.doubts[place, problem] = None
        for address in unverified:
            if self.lines[address].kind != "published":
                self.change(address, unverified=True)

    def keep(self, place: str, what: str, why: object, addresses: Iterable[str]) -> None:
        """Leaves the edition's rule for lines whose text could not be read, so that it checks nothing."""
        self.doubt(place, f"{what} could not be read: {why}. The edition's rule is kept, unverified.", addresses)
