"""The columns of the tables that any rate has, and their headings. To accept another heading, add it here.

Letter case, punctuation, a unit, a year and words such as "Sum of" need no entry: matching.py sees past them.
"""

import re

from formula_rate.tables.column import Column

ROW_LABELS = "row labels"  # a pivot table's first column

# In any table
SOURCE = {"source": Column("text", ("reference", "note", "notes", "comment", "comments", "description", "memo"))}
UNIT = {"unit": Column("text", ("units", "uom", "unit of measure"))}
FOR_THE_READER = re.compile(
    r"why ?blank|description|label|sign|source|notes?|comments?|memo|reference|lastyear.*|no|row|"
)

# calc, and every command that takes inputs
INPUTS = {
    "line": Column("code", ("address", "line address", "line id", "line ref", "line reference", "schedule line")),
    "value": Column("figure", ("amount", "input value", "figure")),
}
INPUTS_OPTIONAL = {"source": Column("text", ("reference",))}
LIST_AMOUNT = ("amount", "value")  # for a list with one column of figures

# audit --map
LINE_MAP = {"line": Column("code", ("address",)), "cell": Column("code")}
LINE_MAP_OPTIONAL = {"sheet": Column("text", ("tab",))}

# --form1
FORM1 = {
    "cell": Column("code", ("page.line column", "page.line", "reference", "form 1", "ff1", "line")),
    "value": Column("figure", ("amount",)),
}

# interest
_DATES = ("month", "payment date", "date paid", "transaction date", "effective date", "posting date", "invoice date")
_MORE_DATES = (
    "refund date",
    "due date",
    "date due",
    "collection date",
    "date collected",
    "bill date",
    "date of payment",
)
_PRINCIPAL = ("principal", "principal amount", "refund", "refund amount", "overcollection", "overcharge", "payment")
AMOUNTS = {
    "date": Column("day", (*_DATES, *_MORE_DATES, "period", ROW_LABELS)),
    "amount": Column("dollars", ("value", *_PRINCIPAL, "amt")),
}
AMOUNTS_OPTIONAL = {"description": Column("text", ("note", "source", "notes", "memo", "comment", "comments"))}

# --rates
RATES = {
    "period": Column("month", ("quarter", "qtr", "observation date", "date", "month", "effective date")),
    "rate": Column(
        "figure",
        ("annual rate", "annual rate pct", "interest rate", "ferc rate", "percent", "mprime", "prime rate", "prime"),
        adds=False,
    ),
}
RATES_OPTIONAL = {"year": Column("text"), **SOURCE}
