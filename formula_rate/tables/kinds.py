"""A kind of table: its columns and its limits. The kinds that any rate has.

A limit may be raised, and never lowered: tests/tables/test_limits.py holds the least that each may be.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from formula_rate.tables import headings as h
from formula_rate.tables.column import Column, Columns, spelled_out
from formula_rate.tables.matching import find_columns


@dataclass(frozen=True)
class Jargon:
    """The words of one market, in lower case."""

    idle: tuple[str, ...] = ()  # they change nothing in the heading of a name or a time
    wholes: tuple[str, ...] = ()  # names of the whole system, which may label a total
    parts: tuple[str, ...] = ()  # what a total may be said to be of
    unread: tuple[str, ...] = ()  # headings of columns that are left out with no notice


@dataclass(frozen=True)
class Kind:
    name: str
    rows: int  # that are not blank
    required: Columns
    optional: Columns = field(default_factory=dict)
    cells: int = 15_000_000  # that are filled
    mb: int = 100  # as text
    remedy: str = "Check that it is the right file, and keep only the rows that are needed."
    jargon: Jargon = Jargon()
    others: Callable[[], Sequence["Kind"]] = lambda: TOLD_APART  # those that a wrong file is named as

    @property
    def columns(self) -> dict[str, Column]:
        columns = spelled_out(self.required, self.optional)
        return {name: replace(column, idle=self.jargon.idle) for name, column in columns.items()}

    def also(self, columns: Columns) -> "Kind":
        """With the optional columns that depend on its use."""
        return replace(self, optional={**columns, **self.optional})


SHORT = 10_000  # rows, of a table with a few for each line, area or month
LONG = 1_048_576  # as many as a sheet has

INPUTS = Kind(
    "an input table",
    150_000,
    h.INPUTS,
    h.INPUTS_OPTIONAL,
    cells=600_000,  # each figure of a workpaper becomes a line
    remedy="That is for all the input tables together. Add up the smallest items of the longest lists.",
)
LINE_MAP = Kind("a line map", LONG, h.LINE_MAP, h.LINE_MAP_OPTIONAL)
FORM1 = Kind("a table of Form 1 cells", LONG, h.FORM1)
RATES = Kind("a table of interest rates", 50_000, h.RATES, h.RATES_OPTIONAL)  # FRED has the prime rate by day
AMOUNTS = Kind("a table of dated amounts", LONG, h.AMOUNTS, h.AMOUNTS_OPTIONAL, remedy="Add up each day's amounts.")
SUPPORT = Kind(
    "support", 400_000, {}, cells=2_000_000, mb=60, remedy="That is for all its files together. Leave out the ledgers."
)

TOLD_APART: Sequence[Kind] = (INPUTS, LINE_MAP, FORM1, AMOUNTS, RATES)


def mistaken_for(wanted: Kind, rows: Iterable[Sequence[object]]) -> Kind | None:
    """Another kind, if one of `rows` is its header, and is more like that than like the one that is wanted."""

    def fit(kind: Kind, row: Sequence[object]) -> int:
        found = find_columns(row, columns[kind.name])[0]
        return len(found) if kind is wanted or found.keys() >= kind.required.keys() else 0

    kinds = [wanted, *(kind for kind in wanted.others() if kind.name != wanted.name)]
    columns = {kind.name: kind.columns for kind in kinds}
    fits = [(fit(kind, row), -order) for row in rows for order, kind in enumerate(kinds)]
    count, order = max(fits, default=(0, 0))
    return kinds[-order] if order and count > 1 else None
