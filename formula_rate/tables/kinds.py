"""Each kind of table that users give: its columns, and a limit that is well above any real use of it."""

from collections.abc import Iterable, Sequence
from dataclasses import field, replace

from formula_rate._lazy import record
from formula_rate.tables import headings as h
from formula_rate.tables.column import Columns, spelled_out
from formula_rate.tables.matching import find_columns


@record
class Kind:
    name: str
    rows: int  # that are not blank
    required: Columns
    optional: Columns = field(default_factory=dict)
    cells: int = 2_000_000  # that are filled
    mb: int = 30  # as text
    remedy: str = "Check that it is the right file, and keep only the rows that are needed."

    def also(self, columns: Columns) -> "Kind":
        """With the optional columns that depend on the charge."""
        return replace(self, optional={**columns, **self.optional})


_SHORT = 10_000  # rows, of a table with a few for each line, zone or month

INPUTS = Kind(
    "an input table",
    50_000,
    h.INPUTS,
    h.INPUTS_OPTIONAL,
    cells=200_000,  # each figure of a workpaper becomes a line
    remedy="That is for all the input tables together. Add up the smallest items of the longest lists.",
)
LINE_MAP = Kind("a line map", _SHORT, h.LINE_MAP, h.LINE_MAP_OPTIONAL)
FORM1 = Kind("a table of Form 1 cells", 50_000, h.FORM1)
STATEMENTS = Kind("a table of statements", _SHORT, h.STATEMENTS)
RATES = Kind("a table of interest rates", 50_000, h.RATES, h.RATES_OPTIONAL)  # FRED has the prime rate by day
AMOUNTS = Kind("a table of dated amounts", 100_000, h.AMOUNTS, h.AMOUNTS_OPTIONAL, remedy="Add up each day's amounts.")
ADJUSTMENTS = Kind("a table of adjustments", _SHORT, h.ADJUSTMENTS, h.SOURCE)
BILLED = Kind("a table of MWh by month", _SHORT, h.BILLED, h.BILLED_OPTIONAL)
CREDITS = Kind("a table of credits", _SHORT, h.CREDITS, h.SOURCE)
COSTS = Kind("a table of costs", _SHORT, h.PERIOD | h.COSTS, h.COSTS_OPTIONAL)
ALLOCATION = Kind("a table of percentages", _SHORT, h.ALLOCATION, h.ALLOCATION_OPTIONAL)
DISCOUNTS = Kind("a table of discounts", _SHORT, h.DISCOUNTS, h.SOURCE)
ADDITIONS = Kind("a table of additions", _SHORT, h.ADDITIONS, h.ADDITIONS_OPTIONAL)
LOAD = Kind("a customer's load", 250_000, h.WITHDRAWALS, h.LOAD_OPTIONAL, remedy="Bill fewer months at a time.")
# These limits are for a workbook or a pivot table. Plain rows of text are held by column: see long/.
WITHDRAWALS = Kind(
    "a table of withdrawals",
    400_000,
    h.WITHDRAWALS,
    {**h.TYPE, **h.HOURS, **h.PERIOD, **h.SOURCE},
    remedy="Give it as a CSV file with a row for each figure, which may be far longer, or as a file for each month.",
)
SUPPORT = Kind("support", 400_000, {}, mb=60, remedy="That is for all its files together. Leave out the ledgers.")

_TOLD_APART = (
    *(INPUTS, LINE_MAP, FORM1, AMOUNTS, BILLED, RATES, ADJUSTMENTS, COSTS, DISCOUNTS, ADDITIONS, STATEMENTS),
    *(ALLOCATION.also(h.AREAS["zone"]), WITHDRAWALS.also(h.AREAS["zone"] | h.LSE), LOAD),
)


def mistaken_for(wanted: Kind, rows: Iterable[Sequence[object]]) -> Kind | None:
    """Another kind, if one of `rows` is its header, and is more like that than like the one that is wanted."""

    def fit(kind: Kind, row: Sequence[object]) -> int:
        found = find_columns(row, spelled_out(kind.required, kind.optional))[0]
        return len(found) if kind is wanted or found.keys() >= kind.required.keys() else 0

    kinds = [wanted, *(kind for kind in _TOLD_APART if kind.name != wanted.name)]
    fits = [(fit(kind, row), -order) for row in rows for order, kind in enumerate(kinds)]
    count, order = max(fits, default=(0, 0))
    return kinds[-order] if order and count > 1 else None
