"""A workpaper: a schedule whose lists have as many rows as the user has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from formula_rate.model.expr import Expr
from formula_rate.model.line import Line, Schedule

NONE = "none"  # the name of the one row of a list that is empty
OWN_LAYOUT = "The tariff prints no layout for this workpaper. This one is built from its definitions."


@dataclass(frozen=True)
class Item:
    """One row of a list."""

    key: str
    name: str
    reason: str = ""
    source: str = ""
    place: str = ""  # where it was read, for messages


@dataclass(frozen=True)
class Check:
    when: Expr
    message: str
    fatal: bool


@dataclass(frozen=True)
class ItemList:
    address: str  # WP6.debt
    title: str
    columns: Mapping[str, Line]  # each one's label is its heading
    rows: Mapping[str, str]  # keys and names, where the tariff fixes the rows
    reason: str  # the heading of a text that every row must have
    stated: Mapping[str, Sequence[float]]  # by column: a value for each fixed row
    previous: Mapping[str, str]  # the columns that copy a column of the row above
    checks: tuple[Check, ...] = ()
    items: tuple[Item, ...] = ()

    @property
    def heading(self) -> str:
        """What heads the column of names, in a form and in an exported workbook."""
        return f"List {self.address}"

    def line(self, column: str, key: str) -> str:
        return f"{self.address}.{column}.{key}"


@dataclass(frozen=True)
class Workpaper:
    schedule: Schedule
    lines: Mapping[str, Line]
    lists: Mapping[str, ItemList]
    feeds: Mapping[str, str]  # a schedule's input, and the line that gives it
    checks: tuple[Check, ...]
    reading: str
    has_form: bool
    carried: Mapping[str, str] = field(default_factory=dict)  # an input, and last year's line that it repeats

    @property
    def about(self) -> str:
        return f"{OWN_LAYOUT} {self.reading}".strip()

    @property
    def figures(self) -> list[Line]:
        """The lines outside the lists."""
        return [line for address, line in self.lines.items() if not address.endswith("*")]
