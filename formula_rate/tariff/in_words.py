"""Lines and formulas as people read them. Addresses such as S9.L12.4 are for JSON, and for typing."""

import itertools
import re
from collections.abc import Sequence

from formula_rate.model.expr import Expr, Op, Ref
from formula_rate.model.line import UPDATE_YEAR, split_address
from formula_rate.model.render import Notation
from formula_rate.model.units import listed
from formula_rate.tariff.edition import Edition

_SIGNS = {"*": "\N{MULTIPLICATION SIGN}", "/": "\N{DIVISION SIGN}", "-": "\N{MINUS SIGN}"}
_SIGNS |= {"<": "is below", "<=": "is at most", ">": "is above", ">=": "is at least", "=": "is", "<>": "is not"}
_CALLS = {
    "min": "the lesser of {all}",
    "max": "the greater of {all}",
    "sum": "the sum of {all}",
    "abs": "the size of {0}",
    "if": "{1} if {0}, and otherwise {2}",
    "iferror": "{0}, or {1} if that has no value",
    "and": "{all}",
    "round": "{0} rounded to {1} places",
    "leap": "1 if {0} is a leap year",
    "date": "day {2} of month {1} of {0}",
}


def _parts(edition: Edition, address: str) -> tuple[str, str, str]:
    """The schedule, the line's number and the column. A column with no number or letter goes by its heading."""
    line = edition.lines[address]
    if address == UPDATE_YEAR:
        return "", "", ""
    schedule, column, row = edition.schedules[line.schedule], line.column, edition.rows[split_address(address)[0]]
    if len(column) > 1 and not column.isdigit():
        column = schedule.columns.get(column) or ""
    elif column:
        column = f"column {column}"
    return schedule.heading + (row.page and f", page {row.page}"), row.number, column


def place_in_words(edition: Edition, address: str, on: str = "") -> str:
    """Schedule 9, line 12, column 4. The heading of schedule `on` goes without saying."""
    heading, number, column = _parts(edition, address)
    line = edition.lines[address]
    parts = ["" if line.schedule == on else heading, f"line {number}" if number else line.label, column]
    return ", ".join(filter(None, parts))


def address_in_words(address: str, edition: Edition) -> str:
    """For a line, a row or a schedule that the edition need not have yet."""
    address = edition.named.get(address, address)
    if address in edition.lines:
        return place_in_words(edition, address)
    key, _, rest = address.partition(".")
    schedule = edition.schedules.get(key)
    heading = schedule.heading if schedule else re.sub(r"^WP", "Workpaper ", re.sub(r"^S(?=\d)", "Schedule ", key))
    parts = re.sub(r"^L(\d\w*)", r"line \1", re.sub(r"^(L\d\w*\.)", r"\1column ", rest)).split(".")
    return ", ".join(filter(None, [heading, *parts]))


def short_place(edition: Edition, address: str) -> str:
    """For a table of one schedule, beside the line's caption: 12, col. 4."""
    _, number, column = _parts(edition, address)
    return f"{number}, col. {column.split()[1]}" if column.startswith("column") else number


def _label(edition: Edition, address: str) -> str:
    """What the place leaves to be said."""
    _, number, column = _parts(edition, address)
    if not number:
        return ""
    return edition.caption(address) if column.startswith("column") else edition.lines[address].label


def line_in_words(edition: Edition, address: str, on: str = "") -> str:
    label = _label(edition, address)
    return place_in_words(edition, address, on) + (f" ({label})" if label else "")


def title_in_words(edition: Edition, address: str) -> str:
    return ": ".join(filter(None, [place_in_words(edition, address), _label(edition, address)]))


def places_in_words(edition: Edition, addresses: Sequence[str], most: int = 6, on: str = "") -> str:
    """Several lines, each schedule and column named once: Schedule 3, lines 37 to 39 and 42, column 7."""
    groups: dict[tuple[str, str], list[str]] = {}
    for address in addresses:
        heading, number, column = _parts(edition, address)
        groups.setdefault((heading, column) if number else (address, ""), []).append(address)
    places = []
    for first, *others in groups.values():
        place, numbers = place_in_words(edition, first, on), [_parts(edition, a)[1] for a in (first, *others)]
        numbers = list(dict.fromkeys(numbers))  # the terms of a tax formula share a line
        places.append(place.replace(f"line {numbers[0]}", f"lines {runs(numbers)}", 1) if numbers[1:] else place)
    left = sum(map(len, list(groups.values())[most:]))
    places = [*places[:most], *[f"{left:,} more"] * bool(left)]
    return "; ".join([*places[:-1], f"and {places[-1]}"]) if len(places) > 2 else " and ".join(places)


def runs(numbers: list[str]) -> str:
    parts = []
    for _, pairs in itertools.groupby(enumerate(numbers), lambda p: int(p[1]) - p[0] if p[1].isdigit() else p):
        run = [number for _, number in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return listed(parts, 20)


def citation_in_words(edition: Edition, address: str) -> str:
    line = edition.lines[address]
    return "; ".join(filter(None, [place_in_words(edition, address), edition.section(line.section), line.amended]))


class InWords(Notation):
    """Sums, caps and tests are spelled out, and bracketed where they are part of something larger."""

    call_rank = 0

    def operator(self, name: str) -> str:
        return _SIGNS.get(name, name)

    def call(self, name: str, args: Sequence[Expr]) -> str:
        words = [self._operand(arg, 1) for arg in args]
        return _CALLS.get(name, name + " of {all}").format(*words, all=listed(words, len(words))) if args else "0"


class OverLines(InWords):
    def __init__(self, edition: Edition, on: str = "") -> None:
        super().__init__(lambda address: line_in_words(edition, address, on))
        self.edition, self.on = edition, on

    def call(self, name: str, args: Sequence[Expr]) -> str:
        addresses = [arg.address for arg in args if isinstance(arg, Ref)]
        if name == "sum" and len(addresses) == len(args) > 2:
            return f"the sum of {places_in_words(self.edition, addresses, len(args), self.on)}"
        return super().call(name, args)


def formula_in_words(edition: Edition, formula: Expr, on: str = "") -> str:
    return "0" if formula == Op("sum", ()) else OverLines(edition, on)(formula)
