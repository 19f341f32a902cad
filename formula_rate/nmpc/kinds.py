"""Each kind of table that NMPC's jobs read, with NYISO's words and its limits."""

from dataclasses import replace
from functools import partial

from formula_rate.nmpc import headings as h
from formula_rate.tables import kinds
from formula_rate.tables.headings import SOURCE
from formula_rate.tables.kinds import LONG, SHORT, Jargon, Kind

_NYISO = Jargon(idle=("nyiso", "lbmp"), wholes=("nyca", "nyiso"), parts=("subzone", "subzones"), unread=("ptid",))


def _told_apart() -> list[Kind]:
    zoned = ALLOCATION.also(h.AREAS["zone"]), WITHDRAWALS.also(h.AREAS["zone"] | h.LSE)
    return [*kinds.TOLD_APART, BILLED, ADJUSTMENTS, COSTS, DISCOUNTS, ADDITIONS, STATEMENTS, *zoned, LOAD]


_own = partial(Kind, jargon=_NYISO, others=_told_apart)

INPUTS, RATES, AMOUNTS = (
    replace(kind, jargon=_NYISO, others=_told_apart) for kind in (kinds.INPUTS, kinds.RATES, kinds.AMOUNTS)
)
STATEMENTS = _own("a table of statements", LONG, h.STATEMENTS)
ADJUSTMENTS = _own("a table of adjustments", SHORT, h.ADJUSTMENTS, SOURCE)
BILLED = _own("a table of MWh by month", LONG, h.BILLED, h.BILLED_OPTIONAL)
CREDITS = _own("a table of credits", LONG, h.CREDITS, SOURCE)
COSTS = _own("a table of costs", LONG, h.PERIOD | h.COSTS, h.COSTS_OPTIONAL)
ALLOCATION = _own("a table of percentages", LONG, h.ALLOCATION, h.ALLOCATION_OPTIONAL)
DISCOUNTS = _own("a table of discounts", SHORT, h.DISCOUNTS, SOURCE)
ADDITIONS = _own("a table of additions", SHORT, h.ADDITIONS, h.ADDITIONS_OPTIONAL)
LOAD = _own("a customer's load", 250_000, h.WITHDRAWALS, h.LOAD_OPTIONAL, remedy="Bill fewer months at a time.")
# These limits are for a workbook or a pivot table. Plain rows of text are held by column: see tables/long/.
WITHDRAWALS = _own(
    "a table of withdrawals",
    LONG,
    h.WITHDRAWALS,
    {**h.TYPE, **h.HOURS, **h.PERIOD, **SOURCE},
    remedy="Give it as a CSV file with a row for each figure, which may be far longer, or as a file for each month.",
)
