"""The columns of each table, and the headings that they go by. To accept another heading, add it here.

Letter case, punctuation, a unit, a year and words such as "Sum of" need no entry: matching.py sees past them.
The tariff's own terms are headed as its files say: a credit by its `also` in tariff/charges, and a list's column by
its `label` in workpapers/.
"""

import re
from functools import cache

from formula_rate.tables.column import Column, heading_key

ROW_LABELS = "row labels"  # a pivot table's first column

# In any table
SOURCE = {"source": Column("text", ("reference", "note", "notes", "comment", "comments", "description", "memo"))}
UNIT = {"unit": Column("text", ("units", "uom", "unit of measure"))}
FOR_THE_READER = re.compile(r"description|label|sign|source|notes?|comments?|memo|reference|ptid|lastyear.*|no|row|")

# calc, and every command that takes inputs
INPUTS = {
    "line": Column("code", ("address", "line address", "line id", "line ref", "line reference", "schedule line")),
    "value": Column("figure", ("amount", "input value", "figure")),
}
INPUTS_OPTIONAL = {"source": Column("text", ("reference",))}
LIST_AMOUNT = ("amount", "value")  # for a list with one column of figures

# package --statements
STATEMENTS = {"item": Column("code", ("statement",)), "text": Column("text", ("value", "detail", "details"))}

# interest
_DATES = ("month", "payment date", "date paid", "transaction date", "effective date", "posting date", "invoice date")
AMOUNTS = {
    "date": Column("day", (*_DATES, "refund date", "period", ROW_LABELS)),
    "amount": Column("dollars", ("value", "principal", "principal amount", "refund", "refund amount", "amt")),
}
AMOUNTS_OPTIONAL = {"description": Column("text", ("note", "source", "notes", "memo", "comment", "comments"))}

# correct --billed
_MONTHS = ("billing month", "billing period", "service month", "month year", "month ending", ROW_LABELS)
_ENERGY = ("energy", "usage", "consumption", "volume", "quantity")
BILLED = {
    "month": Column("month", ("period", "date", *_MONTHS)),
    "mwh": Column("mwh", ("billed mwh", "billed", "billing units", "load", *_ENERGY)),
}
BILLED_OPTIONAL = {
    "returned": Column("dollars", ("already returned", "already refunded")),
    "credits": Column("dollars", ("tsc credits",)),
    **SOURCE,
}

# tsc and ntac --credits
CREDITS = {"month": Column("month", ("data month", "period", "date", *_MONTHS))}

# bill --costs
PERIOD = {"period": Column("month", ("billing period", "month", "billing month", "service month"))}
COSTS = {
    "tcc_revenue": Column(
        "dollars", ("tcc revenues", "incremental tcc revenue", "incremental transmission rights revenue")
    ),
    "outage_charges": Column("dollars", ("outage charge", "outage cost adjustment", "outage costs")),
}
COSTS_OPTIONAL = {
    "project": Column("name", ("project name", "facility")),
    "rr": Column("dollars", ("annual rr", "revenue requirement", "annual revenue requirement")),
    **SOURCE,
}

# bill --allocation
_SHARES = ("share", "allocation", "percentage", "allocation percent", "cost allocation", "pct")
ALLOCATION = {"percent": Column("percent", (*_SHARES, "cost share", "allocation factor", "allocator"))}
ALLOCATION_OPTIONAL = {"project": Column("group", ("project name", "facility")), **SOURCE}


def _among(area: str, text: str) -> bool:
    return heading_key(text) in _areas(area)


@cache
def _areas(area: str) -> set[str]:
    from formula_rate.tariff.charges.facilities import spellings

    return {heading_key(word) for name, others in spellings(area).items() for word in (name, *others)}


def _is_hour(text: str) -> bool:
    return re.fullmatch(r"(?i)(h[eb]?|hr|hour( ending)?)?[ _]?([01]?\d|2[0-5])(:00)?[x*]?", text) is not None


# bill --allocation, --withdrawals and --zone-totals
AREAS = {
    "zone": {
        "zone": Column(
            "name",
            ("load zone", "zone name", "name", "nyiso zone", "zone id", "zone letter", ROW_LABELS),
            unless="subzone",
            across=lambda text: _among("zone", text),
        ),
        "subzone": Column("group", ("subzone name",)),
    },
    "district": {
        "district": Column(
            "name",
            ("transmission district", "transmission owner", "owner", "zone", "name", "district name", ROW_LABELS),
            across=lambda text: _among("district", text),
        )
    },
}

# bill --withdrawals and --zone-totals
_LOADS = ("withdrawals", "withdrawals mwh", "actual energy withdrawals", "integrated load", "load mwh", "load", "mw")
WITHDRAWALS = {"mwh": Column("mwh", (*_LOADS, "withdrawal", "energy withdrawals", "energy withdrawn", *_ENERGY))}
_LSES = ("lse name", "load serving entity", "customer", "company", "customer name", "company name", "entity", "esco")
LSE = {"lse": Column("name", (*_LSES, "market participant", "participant", "supplier", "name", ROW_LABELS))}
LSE_IN_ZONE_TOTALS = {"lse": Column("text", _LSES)}  # it may well say Total
TYPE = {"type": Column("group", ("transaction type", "kind", "service"), counted=("", "load"))}
HOURS = {
    "hour": Column(
        "hour",
        ("hour beginning", "hb", "time stamp", "date time", "time", "interval start", "hr", "hour start"),
        across=_is_hour,
    ),
    "hour ending": Column("hour", ("he", "interval end", "interval ending", "hour end", "hr ending")),
    "date": Column("day", ("day", "operating day", "operating date", "market day", "delivery date")),
    "time zone": Column("text", ("tz",)),
}
