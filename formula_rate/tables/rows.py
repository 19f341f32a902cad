"""A table once it is found, and how the fields of its rows are read as amounts and dates."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, TypeVar, cast

from formula_rate._errors import InputError
from formula_rate.model.numbers import decimal_marks, has_lost_digits, parse_number
from formula_rate.model.units import listed
from formula_rate.tables.column import FIGURES, Column, heading_key
from formula_rate.tables.dates import date_orders, day_and_month, from_serial, names_a_day, parse_date, without_time
from formula_rate.tables.figures import ambiguous, ends_thousands, mark_in_use, readings, split_at_comma, without_side
from formula_rate.tables.headings import FOR_THE_READER
from formula_rate.tables.kinds import Kind
from formula_rate.tables.matching import aside
from formula_rate.tables.units import Unit, agreed, only_unit

Field = str | float
_T = TypeVar("_T")
_UNIT_NAMES = {"dollars": "dollars", "mwh": "MWh"}


def text_of(found: Field) -> str:
    return " ".join(found.split()) if isinstance(found, str) else f"{found:.15g}"


def without_folder(place: str) -> str:
    """For notices and sources, which go into reports that are served on others."""
    return re.split(r"[\\/]", place)[-1]


@dataclass
class Table:
    place: str
    kind: Kind
    columns: dict[str, Column]
    positions: dict[str, int]
    headings: Sequence[Field] = ()
    header_row: int = 0  # the last row that heads the figures
    delimiter: str = ""  # empty for a sheet
    date_1904: bool = False
    rows: list[TableRow] = field(default_factory=list)
    labels: Sequence[object] = ()  # by row number: a dict's keys, or a DataFrame's index
    units: dict[str, list[Unit]] = field(default_factory=dict)  # all that is said of each column's
    remarks: list[str] = field(default_factory=list)  # its titles and notes
    rearranged: bool = False  # its rows are not the file's, as it was laid out as a pivot table
    numeric: set[int] = field(default_factory=set)  # positions where a number is no sign of a split one
    checked: set[int] = field(default_factory=set)  # positions of totals across, and of what went into other columns
    marks: set[str] = field(default_factory=set)  # the decimal marks proved by figures that are not among `rows`
    _noted: dict[str, tuple[str, set[int]]] = field(default_factory=dict)
    _marks: dict[str, set[str]] = field(default_factory=dict)
    _orders: dict[str, bool | None] = field(default_factory=dict)
    _surveys: dict[tuple[str, str], tuple[list[TableRow], Any]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return without_folder(self.place)

    @property
    def notices(self) -> list[str]:
        """What was left out, converted or assumed. Ask once the rows have been read, since reading adds to them."""
        found, name = [], self.name
        for message, numbers in self._noted.values():
            rows = f", row{'s' * (len(numbers) > 1)} {listed([str(n) for n in sorted(numbers)], 4)}" if numbers else ""
            found.append(f"{name}{rows}: {message}")
        if strange := self._strange():
            found.append(f"{name}: not used, the column{'s' * (len(strange) > 1)} {listed(strange)}.")
        return found

    def not_understood(self) -> str:
        """A sentence to end a refusal with, where a heading may be its cause. Empty if all were understood."""
        return f" Not understood: {listed(strange)}." if (strange := self._strange()) else ""

    def _strange(self) -> list[str]:
        return [repr(heading) for heading in self.unread() if not self.is_for_reader(heading)]

    def is_for_reader(self, heading: Field) -> bool:
        """Whether it heads remarks or references, which no result needs."""
        return (key := heading_key(heading)) in self.kind.jargon.unread or FOR_THE_READER.fullmatch(key) is not None

    def note(self, message: str, *numbers: int, topic: str = "") -> None:
        """Of several messages on one topic, the first stands for all their rows."""
        self._noted.setdefault(topic or message, (message, set()))[1].update(numbers)

    def holding(self, *kinds: str) -> list[str]:
        """The columns of these kinds that the table has, from left to right."""
        found = (name for name in self.positions if self.columns[name].holds in kinds)
        return sorted(found, key=self.positions.__getitem__)

    def heading(self, column: str) -> str:
        return text_of(self.headings[self.positions[column]])

    def unread(self) -> list[str]:
        """The headings that matched no column."""
        read = {*self.positions.values(), *self.checked}
        return [text for at, heading in enumerate(self.headings) if at not in read and (text := text_of(heading))]

    def with_rows(self, rows: Iterable[tuple[int, Sequence[Field]]]) -> Table:
        """The same columns, dialect and notices, over other numbered rows."""
        marks = self._marks_in_file() if self.delimiter == ";" else set()
        table = replace(self, rows=[], marks=marks, _marks={}, _orders={}, _surveys={})
        table.rows = [TableRow(table, number, fields) for number, fields in rows]
        return table

    def survey(self, question: str, column: str, answer: Callable[[], _T]) -> _T:
        """What all the rows say of a column. Each row may ask, so it is worked out again only once some have gone."""
        if (known := self._surveys.get((question, column))) is None or known[0] is not self.rows:
            known = self._surveys[question, column] = self.rows, answer()
        return cast(_T, known[1])

    def _proved(self, *columns: str) -> set[str]:
        for column in {*columns} - self._marks.keys():
            self._marks[column] = decimal_marks(r.text(column) for r in self.rows if isinstance(r.field(column), str))
        return {mark for column in columns for mark in self._marks[column]}

    def _marks_in_file(self) -> set[str]:
        return self.marks | self._proved(*self.holding(*FIGURES))

    def decimal_mark(self, column: str) -> str:
        """Empty where the file leaves it open."""
        proved = self._proved(column)
        if not proved and self.delimiter != ",":
            proved = self._proved(*self.holding(*FIGURES))
        return mark_in_use(proved, self.delimiter)

    def day_first(self, column: str) -> bool | None:
        """Whether 01/02/2024 is in February. None where a semicolon suggests so, and nothing else tells."""
        if column not in self._orders:
            texts = {*map(without_time, {row.text(column) for row in self.rows})}
            order = self._orders[column] = self._order(column, texts)
            if order and (samples := [t for t in texts if (pair := day_and_month(t)) and pair[0] != pair[1]]):
                sample = min(samples)
                self.note(f"the {column} column is read day first, so {sample!r} is {_day_or_none(sample)}.")
        return self._orders[column]

    def _order(self, column: str, texts: set[str]) -> bool | None:
        proved = date_orders(texts)
        if shown := re.match(r"(d)+\W+m|m+\W+d", aside(self.heading(column)).lower()):
            proved.add(bool(shown[1]))
        pairs = [*filter(None, map(day_and_month, texts))]
        proved = proved or date_orders(texts, months=self.columns[column].holds == "month")
        if not proved and (self.delimiter != ";" or self._marks_in_file() == {"."}):
            proved = {False}
            if self.delimiter == ";" and any(first != second for first, second in pairs):
                self.note(f"the {column} column is read month first, as the numbers are written the US way.")
        return proved.pop() if len(proved) == 1 else None

    def power(self, column: str, holds: str = "", beside: str = "") -> int:
        """The power of ten that makes the column's figures dollars or MWh. `beside` is a row's own word on its unit."""
        if not (beside or self.units.get(column)):
            return 0
        holds = holds or self.columns[column].holds
        said = [*self.units.get(column, ()), *filter(None, [only_unit(beside) if beside else None])]
        unit = agreed([unit for unit in said if unit.suits(holds)])
        if unit and unit.problem:
            raise InputError(f"{self.place}: {unit.problem}.")
        if unit is None or not unit.power:
            return 0
        how = f"{'multiplied' if unit.power > 0 else 'divided'} by {10 ** abs(unit.power):,}"
        what = _UNIT_NAMES.get(unit.kind or holds, "dollars and MWh")
        self.note(f"it says {unit.text!r}, so its figures are {how} to give {what}.")
        return unit.power

    def in_percent(self, column: str) -> bool:
        """Whether 3.4 under a heading with % is 3.4%. Excel holds a cell that shows 3.4% as 0.034."""
        if all(unit.kind != "percent" for unit in self.units.get(column, ())):
            return False

        def are_bare_percents() -> bool:
            is_bare = all("%" not in row.text(column) for row in self.rows)
            return is_bare and any(abs(row.plain(column) or 0) > 1 for row in self.rows)

        return self.survey("percents", column, are_bare_percents)


def _day_or_none(text: str) -> str:
    try:
        return str(parse_date(text, True))
    except ValueError:
        return "no date"


@dataclass(slots=True)
class TableRow:
    table: Table
    number: int
    fields: Sequence[Field]

    @property
    def place(self) -> str:
        label = self.table.labels[self.number] if self.number < len(self.table.labels) else self.number
        return f"{self.table.place}, row {self.number}" + f" ({label})" * (str(label) != str(self.number))

    @property
    def texts(self) -> list[str]:
        """Every field that is not blank."""
        return [text for found in self.fields if (text := text_of(found))]

    @property
    def is_comment(self) -> bool:
        """It starts with # and holds no figure. With one, it may be invoice #12, or a date too wide for its column."""
        texts = filter(None, map(text_of, self.fields))
        return next(texts, "").startswith("#") and all(parse_number(text) is None for text in texts)

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def at(self, position: int) -> Field:
        return self.fields[position] if position < len(self.fields) else ""

    def set(self, position: int, found: Field) -> None:
        self.fields = [found if at == position else self.at(at) for at in range(max(len(self.fields), position + 1))]

    def field(self, column: str) -> Field:
        position = self.table.positions.get(column)
        return self.fields[position] if position is not None and position < len(self.fields) else ""

    def text(self, column: str) -> str:
        return "" if (found := self.field(column)) == "" else text_of(found)

    def plain(self, column: str) -> float | None:
        """Roughly what is written, with no scale, notice or refusal. None if it is no number."""
        if isinstance(found := self.field(column), float):
            return found
        for mark in ".,":
            if (number := parse_number(text_of(found), mark)) is not None:
                return number
        marked = without_side(found)
        return min(readings(marked[0], "")) if marked else None

    def amount(self, column: str, unit: str = "") -> float | None:
        """The number in `column`, in dollars or MWh, or None if it is blank. In an input table, give its `unit`."""
        if isinstance(found := self.field(column), str) and not found.strip():
            return None
        holds = unit or self.table.columns[column].holds
        number = self.unscaled(column, holds)
        if holds == "percent":
            power = -2 if "%" not in self.text(column) and self.table.in_percent(column) else 0
        else:
            power = self.table.power(column, holds, self.text("unit"))
        return float(Decimal(repr(number)).scaleb(power)) if power else number

    def unscaled(self, column: str, holds: str = "") -> float:
        """The number as written, in a field that is not blank."""
        if not isinstance(found := self.field(column), str):
            return found
        text, table = text_of(found), self.table
        if table.delimiter == ",":
            self._refuse_split(text, table.positions[column] + 1)
        numbers = readings(text, table.decimal_mark(column))
        if len(numbers) > 1 and holds == "dollars" and "," in text and not table.power(column, holds):
            table.note(f"the comma in {text!r} is read as marking thousands of dollars.", self.number, topic="comma")
            numbers = readings(text, ".")
        if len(numbers) > 1:
            raise self.refusal(ambiguous(text, numbers))
        if not numbers and (marked := without_side(text)):
            raise self.refusal(
                f"the {column} {text!r} is marked as a {marked[1]}, which does not settle its sign here. "
                f"Write {marked[0]} or its negative, without DR or CR."
            )
        if (number := next(iter(numbers), None)) is None:
            raise self.refusal(
                f"the {column} {text!r} is not a number. Write it like 1234.5, $1,234, (1,234) or 11.5%."
            )
        if has_lost_digits(text):
            table.note(
                f"{text} has lost its last digits, and is read as {number:,.0f}. In Excel, format the column as "
                "Number and save it again.",
                self.number,
                topic="digits",
            )
        return number

    def _refuse_split(self, text: str, position: int) -> None:
        """An unquoted 1,234 or 12,5 lands in two fields."""
        table, following = self.table, text_of(self.at(position))
        if not (re.fullmatch(r"[-($]*\d+", text) and re.fullmatch(r"\d+(\.\d+)?[)%]?", following)):
            return
        beyond, heading = self.fields[len(table.headings) :], text_of(TableRow(table, 0, table.headings).at(position))
        grouped = ends_thousands(following)
        is_unread = heading in table.unread()
        if position in table.numeric:
            # A number belongs there, so only a row that outruns the header shows a split.
            is_split = any(beyond) or (bool(beyond) and grouped)
        elif heading and not any(beyond):
            for_words = not is_unread or table.is_for_reader(heading)
            decimal = for_words and (len(following.strip("%)")) < 3 or text.strip("-($") == "0")
            is_split = decimal or (grouped and len(text.strip("-($")) < 4)
        else:
            is_split = True
        if is_split:
            other = f" Or, if they are two, rename or remove the column {heading!r}, which is not read."
            raise self.refusal(split_at_comma(text, following) + other * is_unread)

    def blank(self, column: str) -> InputError:
        return self.refusal(f"the {column} is blank. Fill it in; type 0 where it is zero.")

    def quantity(self, column: str) -> float | None:
        """As `amount`, for dollars and MWh, which a percentage cannot be."""
        if "%" in self.text(column):
            raise self.refusal(f"the {column} {self.text(column)!r} is a percentage. Give the amount.")
        return self.amount(column)

    def needed(self, column: str) -> float:
        """As `quantity`, where a blank is refused."""
        if (amount := self.quantity(column)) is None:
            raise self.blank(column)
        return amount

    def serial(self, column: str) -> float | None:
        """Excel's number for a date and time, which a CSV holds too if the cell had no date format."""
        found = self.field(column)
        if isinstance(found, str):
            return float(found.replace(",", ".")) if re.fullmatch(r"\s*[3-7]\d{4}([.,]\d+)?\s*", found) else None
        return found if 3000 < found < 100_000 else None

    def date(self, column: str) -> datetime.date | None:
        """The date in `column`, or None if it is blank. A month alone means its first day."""
        if (found := self.serial(column)) is not None:
            return from_serial(int(found), self.table.date_1904).date()
        if not (text := self.text(column)):
            return None
        try:
            return parse_date(text, self.table.day_first(column), self._names_month(column, text))
        except ValueError as problem:
            raise self.refusal(f"the {column} {text!r} {problem}. Write it like 2024-07-01.") from None

    def _names_month(self, column: str, text: str) -> bool:
        """Whether May-15 is May 2015, and not a day without its year."""
        table = self.table
        if table.columns[column].holds == "month" or "month" in table.heading(column).lower():
            return True
        if not re.fullmatch(r"[A-Za-z]+-\d\d", text) or table.columns[column].holds in ("figure", "text", "hour"):
            return False
        if table.survey(
            "days", column, lambda: any(names_a_day(r.text(column)) or r.serial(column) for r in table.rows)
        ):
            return False
        table.note(f"{text!r} is read as a month and a year, and so as that month's first day.", topic=column)
        return True
