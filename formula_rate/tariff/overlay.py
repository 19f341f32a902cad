"""Applying entries to an edition. The first edition is an overlay on nothing."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from formula_rate._errors import InputError
from formula_rate.model.expr import Expr, Ref, substitute
from formula_rate.model.graph import GraphError
from formula_rate.model.line import UPDATE_YEAR, Alternative, Line, Row, Schedule, split_address
from formula_rate.model.numbers import parse_number
from formula_rate.model.parse import FormulaError, parse
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import CELL_KEYS, TomlEntry

UNCONFIRMED = "unconfirmed"
_DEFINITIONS = ("formula", "input", "value", "ferc_rate", "days")
_COPIED = ("name", "label", "unit", "section", "source", "form1", "reading", "optional", "memo", "deduction")
_SHARED_BY_ROW = ("label", "section", "reading", "deduction", "unit", "unverified")
_YEAR = Line(UPDATE_YEAR, UPDATE_YEAR, "Update year", unit="year", source="the year in which rates take effect")


def apply(edition: Edition, entries: Sequence[TomlEntry]) -> Edition:
    """Schedules first, then all renumbering at once, then lines: so lines are written in the new numbering."""
    draft = _Draft(edition)
    for entry in entries:
        if entry.kind == "schedule":
            draft.set_schedule(entry)
    draft.renumber([entry for entry in entries if entry.kind == "renumber"])
    for entry in entries:
        if entry.kind == "line":
            draft.set_row(entry)
    return draft.finish()


def _order(number: str) -> tuple[int, str]:
    digits = number.rstrip("abcdefghijklmnopqrstuvwxyz")
    return int(digits or -1), number[len(digits) :]


class _Places:
    """Where the rows of a schedule stand. An amendment may add thousands."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.addresses, self._orders = [row.address for row in rows], [_order(row.number) for row in rows]
        self._known, self._highest = set(self.addresses), max(self._orders, default=_order(""))

    def index(self, address: str) -> int | None:
        return self.addresses.index(address) if address in self._known else None

    def insert(self, entry: TomlEntry, row: Row) -> int:
        order, index = _order(row.number), len(self.addresses)
        if after := entry.fields.get("after"):
            if after not in self._known:
                raise entry.refusal(f"`after` names {after}, which is not a line of this schedule.")
            index = self.addresses.index(after) + 1
        elif row.number and order < self._highest:
            index = next(at for at, other in enumerate(self._orders) if other > order)
        self.addresses.insert(index, row.address)
        self._orders.insert(index, order)
        self._known.add(row.address)
        self._highest = max(self._highest, order)
        return index


class _Draft:
    def __init__(self, edition: Edition) -> None:
        self.edition = edition
        self.schedules = dict(edition.schedules)
        self.rows = {key: list(schedule.rows) for key, schedule in edition.schedules.items()}
        self.lines = {UPDATE_YEAR: _YEAR, **edition.lines}
        self.defined: dict[str, TomlEntry] = {}
        self.formulas: dict[str, tuple[TomlEntry, Mapping[str, Any]]] = {}  # parsed once every line exists

    def set_schedule(self, entry: TomlEntry) -> None:
        key = entry.fields["key"]
        if not re.fullmatch(r"[A-Z]+\d+\w*|WP[A-Z]+", key):
            raise entry.refusal("write the key like S14 or S13a.")
        if key not in self.schedules and "title" not in entry.fields:
            raise entry.refusal("a new schedule needs a `title`.")
        old = self.schedules.get(key) or Schedule(key, re.sub(r"^S(?=\d)", "Schedule ", key), "")
        changes = {
            name: entry.fields[name] for name in ("heading", "title", "section", "optional") if name in entry.fields
        }
        columns = {**old.columns, **entry.fields.get("columns", {})}
        self.schedules[key] = replace(old, columns=columns, also=(*old.also, *entry.fields.get("also", ())), **changes)
        self.rows.setdefault(key, [])

    def renumber(self, entries: list[TomlEntry]) -> None:
        moved: dict[str, str] = {}
        for entry in entries:
            old, new = entry.fields["from"], entry.fields["to"]
            if old not in self.edition.rows or old in moved:
                raise entry.refusal(f"{old} is not a line, or is renumbered twice. Name a whole line, such as S7.L6.")
            if not re.fullmatch(rf"{old.partition('.')[0]}\.L\d+[a-z]?", new):
                raise entry.refusal(f"{new} must be a line of the same schedule, with no column.")
            moved[old] = new
        for entry in entries:
            new = entry.fields["to"]
            if (new in self.edition.rows and new not in moved) or list(moved.values()).count(new) > 1:
                raise entry.refusal(f"{new} is taken. Renumber that line too.")
        if not moved:
            return
        to = {a: new + a[len(old) :] for old, new in moved.items() for a in self.edition.rows[old].lines}
        refs = {old: Ref(new) for old, new in to.items()}
        self.lines = {
            to.get(address, address): replace(
                line,
                address=to.get(address, address),
                formula=line.formula and substitute(line.formula, refs),
                alternatives=tuple(replace(a, formula=substitute(a.formula, refs)) for a in line.alternatives),
            )
            for address, line in self.lines.items()
        }
        for rows in self.rows.values():
            rows[:] = [
                replace(row, address=moved.get(row.address, row.address), lines=tuple(to.get(a, a) for a in row.lines))
                for row in rows
            ]

    @cached_property
    def _places(self) -> dict[str, _Places]:
        """First asked for once the schedules and their numbering are settled."""
        return {key: _Places(rows) for key, rows in self.rows.items()}

    def set_row(self, entry: TomlEntry) -> None:
        fields = entry.fields
        address, column = split_address(self._address(entry))
        rows, places = self.rows[schedule := address.partition(".")[0]], self._places[schedule]
        if (index := places.index(address)) is None:
            if "label" not in fields:
                raise entry.refusal(
                    f"{address} is not a line of this edition. Correct it, or give the new line a `label`."
                )
            row = Row(address, fields["label"])
            rows.insert(index := places.insert(entry, row), row)
        row = rows[index]
        cells = self._cells(entry, row, column)
        addresses = [f"{address}.{column}" if column else address for column in cells]
        for line_address, cell in zip(addresses, cells.values(), strict=True):
            self._set_line(
                entry, line_address, {"label": row.label, **cell} if line_address not in self.lines else cell
            )
        columns = list(self.schedules[schedule].columns)
        printed = {f"{address}.{column}": position for position, column in enumerate(columns)}
        rows[index] = replace(
            row,
            label=fields.get("label", row.label),
            lines=tuple(sorted(dict.fromkeys([*row.lines, *addresses]), key=lambda a: printed.get(a, len(printed)))),
            also=(*row.also, *fields.get("also", ())),
            figures=tuple(fields.get("figures", row.figures)),
        )

    def _address(self, entry: TomlEntry) -> str:
        address: str = entry.fields["address"]
        if "." not in address:
            address = next((a for a, line in self.lines.items() if line.name == address), address)
        if not re.fullmatch(r"\w+(\.\w+)+(\.\*)?", address):
            raise entry.refusal("write the address like S7.L5a.1, or use a line's name.")
        if address.partition(".")[0] not in self.schedules:
            raise entry.refusal(f"there is no schedule {address.partition('.')[0]}. Add a [[schedule]] entry for it.")
        return address

    @staticmethod
    def _cells(entry: TomlEntry, row: Row, column: str) -> dict[str, dict[str, Any]]:
        """What the entry says of each column. The row's label, citation and sign convention go to all of them."""
        fields = entry.fields
        shared = {key: fields[key] for key in _SHARED_BY_ROW if key in fields}
        cells: dict[str, dict[str, Any]] = {}
        if column or any(key in fields for key in _DEFINITIONS):
            if not column and row.lines and row.address not in row.lines:
                raise entry.refusal(f"name the column: one of {', '.join(row.lines)}.")
            if column and row.address in row.lines:
                raise entry.refusal(f"{row.address} has no columns. Leave the column out.")
            cells[column] = {key: fields[key] for key in CELL_KEYS if key in fields}
        if "allocate" in fields:
            for key, factor in zip("24", fields["allocate"], strict=True):
                cells[key] = {**shared, "formula": factor, "unit": "percent", "deduction": ""}
            cells["3"] = {**shared, "formula": "col.1 * col.2"}
            cells["5"] = {**shared, "formula": "col.3 * col.4"}
        for key, cell in fields.get("columns", {}).items():
            cells[key] = {**shared, **({"formula": cell} if isinstance(cell, str) else cell)}
        if cells and not row.number and set(cells) != {""}:
            raise entry.refusal("only a numbered line can have columns.")
        return cells or {split_address(address)[1]: shared for address in row.lines}

    def _set_line(self, entry: TomlEntry, address: str, cell: Mapping[str, Any]) -> None:
        definitions = [key for key in _DEFINITIONS if key in cell]
        if len(definitions) > 1 or not (definitions or address in self.lines):
            raise entry.refusal(f"{address} needs exactly one of `formula`, `input` and `value`.")
        section = self.schedules[address.partition(".")[0]].section
        old = self.lines.get(address) or Line(
            address, f"{entry.effective or self.edition.name}:{address}", "", section=section
        )
        if cell.get("name", old.name) != old.name and address in self.lines:
            raise entry.refusal(f"{address} keeps its name in every edition. Remove `name`.")
        changes: dict[str, Any] = {key: cell[key] for key in _COPIED if key in cell}
        if definitions and (first := self.defined.setdefault(address, entry)) is not entry:
            raise entry.refusal(f"{address} is also defined, for the same date, in {first.place}. Keep one.")
        if definitions:
            changes |= {"formula": None, "value": None, "published": None, "alternatives": ()}
            changes |= {"amended": entry.authority, "unverified": cell.get("unverified", False)}
            self.formulas.pop(address, None)
        if "formula" in cell:
            changes["kind"] = "formula"
            self.formulas[address] = entry, cell
        elif "input" in cell:
            changes |= {"kind": "input", "sign": cell["input"]}
        elif "value" in cell:
            changes |= {"kind": "stated", "value": stated_value(entry, cell["value"], cell.get("unit", old.unit))}
        elif definitions:
            changes |= {"kind": "published", "published": (definitions[0], *cell[definitions[0]])}
        self.lines[address] = replace(old, **changes)

    def finish(self) -> Edition:
        names: dict[str, str] = {}
        for address, line in self.lines.items():
            if names.setdefault(line.name, address) != address:
                raise InputError(f"{address} and {names[line.name]} are both named {line.name}. Rename the new one.")
        for address, (entry, cell) in self.formulas.items():
            alternatives = tuple(
                Alternative(name, entry.readings.get(name, name), self._parse(entry, address, text, names))
                for name, text in cell.get("alternatives", {}).items()
            )
            formula = self._parse(entry, address, cell["formula"], names)
            self.lines[address] = replace(self.lines[address], formula=formula, alternatives=alternatives)
        printed = [UPDATE_YEAR, *(address for rows in self.rows.values() for row in rows for address in row.lines)]
        edition = replace(
            self.edition,
            schedules={key: replace(schedule, rows=tuple(self.rows[key])) for key, schedule in self.schedules.items()},
            lines={address: self.lines[address] for address in printed},
        )
        try:
            _ = edition.graph
        except GraphError as error:
            entry = next(self.formulas[address][0] for address in error.path if address in self.formulas)
            raise entry.refusal(f"{error}. Change one of these formulas.") from None
        return edition

    def _parse(self, entry: TomlEntry, address: str, text: str, names: Mapping[str, str]) -> Expr:
        def one(word: str) -> str:
            if word.startswith("col."):
                word = split_address(address)[0] + word.removeprefix("col")
            elif re.match(r"L\d", word):
                word = f"{address.partition('.')[0]}.{word}"
            if (word := names.get(word, word)) not in self.lines:
                raise FormulaError(f"unknown reference: {address} -> {word}. Correct it, or add that line")
            return word

        def resolve(word: str) -> list[Expr]:
            ends = [one(end.strip()) for end in word.split(":")]
            if len(ends) == 1:
                return [Ref(ends[0])]
            first = self.lines[ends[0]]
            rows = self.rows.get(first.schedule, [])
            column = [a for row in rows for a in row.lines if self.lines[a].column == first.column]
            if not set(ends) <= set(column) or column.index(ends[0]) > column.index(ends[1]):
                raise FormulaError(f"the range {word} must run down one column of one schedule")
            return [Ref(a) for a in column[column.index(ends[0]) : column.index(ends[1]) + 1]]

        try:
            return parse(text, resolve)
        except FormulaError as error:
            raise entry.refusal(f"in the formula {text[:80]!r}, {error}.") from None


def stated_value(entry: TomlEntry, given: float | str, unit: str) -> float | None:
    if given == UNCONFIRMED:
        return None
    value = parse_number(given) if isinstance(given, str) else float(given)
    if value is None or not math.isfinite(value):
        raise entry.refusal(f'`value` must be a number, such as 0.103 or "10.3%", or "{UNCONFIRMED}".')
    if unit == "percent" and value < 0:
        raise entry.refusal(f"{given} is negative. Correct it.")
    if unit == "percent" and abs(value) > 1:
        raise entry.refusal(f'{value:g} would be {value:.0%}. Write "{value:g}%" or {value / 100:g}.')
    return value
