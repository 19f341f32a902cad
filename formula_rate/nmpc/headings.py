"""The columns of NMPC's and NYISO's own tables, and their headings. tables/headings.py has those of the others.

The tariff's own terms are headed as its files say: a credit by its `also` in nmpc/charges, and a list's column by
its `label` in workpapers/.
"""

import re
from functools import cache

from formula_rate.tables.column import Column
from formula_rate.tables.headings import INPUTS, ROW_LABELS, SOURCE

MONTHLY, YEARLY = "mo|month", "yr|year|annum"

# package --statements
STATEMENTS = {"item": Column("code", ("statement",)), "text": Column("text", ("value", "detail", "details"))}

# correct --adjust
ADJUSTMENTS = {
    "update_year": Column("code", ("year", "update years", "years", "rate year")),
    "line": INPUTS["line"],
    "change": Column("figure", ("adjustment", "amount", "difference", "delta")),
}

# correct --billed and --customer
_MONTHS = ("billing month", "billing period", "service month", "month year", "month ending", ROW_LABELS)
_ENERGY = ("energy", "usage", "consumption", "volume", "quantity", "billing units", "sales", "deliveries")
BILLED = {
    "month": Column("month", ("period", "date", *_MONTHS)),
    "mwh": Column("mwh", ("billed mwh", "billed", "load", *_ENERGY), per=MONTHLY),
}
BILLED_OPTIONAL = {
    "returned": Column("dollars", ("already returned", "already refunded")),
    "credits": Column("dollars", ("tsc credits",), positive="credit"),
    **SOURCE,
}

# tsc and ntac --credits
CREDITS = {"month": Column("month", ("data month", "period", "date", *_MONTHS))}

# bill --costs
PERIOD = {"period": Column("month", ("billing period", "month", "billing month", "service month"))}
_TCC = ("tcc revenues", "incremental tcc revenue", "incremental transmission rights revenue")
COSTS = {
    "tcc_revenue": Column("dollars", _TCC, per=MONTHLY, positive="credit"),
    "outage_charges": Column(
        "dollars", ("outage charge", "outage cost adjustment", "outage costs"), per=MONTHLY, positive="debit"
    ),
}
COSTS_OPTIONAL = {
    "project": Column("name", ("project name", "facility")),
    "rr": Column("dollars", ("annual rr", "revenue requirement", "annual revenue requirement"), per=YEARLY),
    "cost_cap": Column("dollars", ("capped rr",), per=YEARLY),
    **SOURCE,
}

# bill --allocation
_SHARES = ("share", "allocation", "percentage", "allocation percent", "cost allocation", "pct")
ALLOCATION = {
    "percent": Column("percent", (*_SHARES, "cost share", "share of cost", "cost", "allocation factor", "allocator"))
}
ALLOCATION_OPTIONAL = {"project": Column("group", ("project name", "facility")), **SOURCE}


@cache
def _areas(area: str) -> dict[str, str]:
    from formula_rate.nmpc.charges.facilities import spellings

    return {word: name for name, others in spellings(area).items() for word in (name, *others)}


def _is_hour(text: str) -> bool:
    return re.fullmatch(r"(?i)(h[eb]?|hr|hour( ending)?)?[ _]?([01]?\d|2[0-5])(:00)?[x*]?", text) is not None


# bill --allocation, --withdrawals and --zone-totals
AREAS = {
    "zone": {
        "zone": Column(
            "name",
            ("load zone", "zone name", "name", "nyiso zone", "zone id", "zone letter", ROW_LABELS),
            unless="subzone",
            spellings=lambda: _areas("zone"),
        ),
        "subzone": Column("group", ("subzone name",)),
    },
    "district": {
        "district": Column(
            "name",
            ("transmission district", "transmission owner", "owner", "zone", "name", "district name", ROW_LABELS),
            spellings=lambda: _areas("district"),
        )
    },
}

# bill --withdrawals and --zone-totals
_LOADS = ("withdrawals", "withdrawals mwh", "actual energy withdrawals", "integrated load", "load mwh", "load", "mw")
WITHDRAWALS = {
    "mwh": Column("mwh", (*_LOADS, "withdrawal", "energy withdrawals", "scheduled mwh", *_ENERGY), per=MONTHLY)
}
_LSES = ("lse name", "load serving entity", "customer", "company", "customer name", "company name", "entity", "esco")
LSE = {
    "lse": Column(
        "name", (*_LSES, "market participant", "participant", "supplier", "utility", "organization", "name", ROW_LABELS)
    )
}
LSE_IN_ZONE_TOTALS = {"lse": Column("text", _LSES)}  # it may well say Total
TYPE = {"type": Column("group", ("transaction type", "kind", "service"), counted=("", "load"))}
_HOURS = ("date hour", "hour of day", "interval")
HOURS = {
    "hour": Column(
        "hour",
        ("hour beginning", "hb", "time stamp", "date time", "time", "interval start", "hr", "hour start", *_HOURS),
        across=_is_hour,
    ),
    "hour ending": Column("hour", ("he", "interval end", "interval ending", "hour end", "hr ending")),
    "date": Column("day", ("day", "operating day", "operating date", "market day", "delivery date")),
    "time zone": Column("text", ("tz",)),
}

# tsc and ntac --load
_DESTINATIONS = ("interconnection", "intertie", "sink", "control area", "circuit", "interface")
_POINTS = ("zone", "meter", "point of delivery", "delivery point", "schedule", "transaction")
LOAD_OPTIONAL = {
    "month": Column("month", ("period", *_MONTHS)),
    **HOURS,
    "curtailed": Column("mwh", ("curtailed mwh", "curtailment", "curtailments")),
    "invoiced": Column(
        "dollars",
        ("invoice", "invoiced amount", "invoice amount", "amount invoiced", "amount billed"),
        positive="debit",
    ),
    "kw": Column("number", ("billing kw", "billing demand", "peak kw", "demand kw"), adds=False),
    "date paid": Column("text", ("paid on", "payment date")),
    "lse": Column("text", _LSES),
    "destination": Column("group", _DESTINATIONS),
    "point": Column("group", _POINTS),
    **TYPE,
    **SOURCE,
}

# tsc --discounts
DISCOUNTS = {
    "interconnection": Column("group", ("destination", *_DESTINATIONS[1:])),
    "from": Column("day", ("start", "start date", "first day")),
    "to": Column("day", ("through", "end", "end date", "last day")),
    "rate": Column("number", ("discounted rate", "posted rate")),
}

# ntac --additions
ADDITIONS = {
    "year": Column("number", ("in service year",)),
    "cost": Column("dollars", ("investment", "capital cost")),
    "rr": COSTS_OPTIONAL["rr"],
    "approved": Column("text", ("unanimous", "unanimously approved")),
}
ADDITIONS_OPTIONAL = {"project": COSTS_OPTIONAL["project"], **SOURCE}
