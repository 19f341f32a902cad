"""The table of monthly credits behind the TSC and the NTAC: a row for a month, a column for a term."""

import datetime
from dataclasses import dataclass
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc import kinds
from formula_rate.nmpc.charges.monthly import Credit, MonthlyFormula
from formula_rate.nmpc.headings import MONTHLY
from formula_rate.nmpc.periods import months_after, row_period
from formula_rate.tables.column import Column
from formula_rate.tables.table import Table, TableRow, read_table

MOST_MONTHS = 600


@dataclass(frozen=True)
class CreditEntry:
    credit: Credit
    month: datetime.date  # of the data, or the first that a sale covers
    amount: float
    months: int
    place: str
    source: str

    @property
    def first(self) -> datetime.date:
        """The first month whose rate it enters."""
        return months_after(self.month, self.credit.lag)

    @property
    def last(self) -> datetime.date:
        return months_after(self.first, self.months - 1)

    @property
    def monthly(self) -> float:
        return self.amount / self.months


@dataclass(frozen=True)
class Credits:
    place: str
    terms: list[Credit]
    entries: list[CreditEntry]
    notices: list[str]


def _duration(credit: Credit) -> str:
    return f"{credit.name} months"


def read_credits(path: Path, formula: MonthlyFormula) -> Credits:
    figures = {
        name: Column("dollars", (*c.also, c.label), per=MONTHLY, positive="credit")
        for name, c in formula.credits.items()
    }
    figures |= {_duration(c): Column("number", (f"{c.name} duration",)) for c in formula.credits.values() if c.spread}
    table = read_table(path, kinds.CREDITS.also(figures))
    terms = _terms(table, formula)
    entries: list[CreditEntry] = []
    problems: list[str] = []
    first_rows: dict[tuple[object, ...], TableRow] = {}
    for row in table.rows:
        try:
            for entry in _entries(row, terms):
                # Several sales may start in one month. Anything else given twice is a slip.
                sale = (entry.amount, entry.months) if _duration(entry.credit) in table.positions else ()
                first = first_rows.setdefault((entry.credit.name, entry.month, *sale), row)
                if first is not row and (entry.amount or not sale):
                    raise row.refusal(
                        f"{entry.credit.name} for {entry.month:%Y-%m} is also in row {first.number}. "
                        "Keep one, or add the two together."
                    )
                entries.append(entry)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return Credits(table.place, terms, entries, table.notices)


def _terms(table: Table, formula: MonthlyFormula) -> list[Credit]:
    """The credits that the table must give: a total or its parts, but not both."""
    credits, given = formula.credits.values(), table.positions
    in_parts = {credit.part_of for credit in credits if credit.part_of and credit.name in given}
    if both := sorted(in_parts & given.keys()):
        raise InputError(f"{table.place}: it has {both[0]} and parts of it. Keep the total or the parts.")
    terms = [c for c in credits if (c.part_of in in_parts if c.part_of else c.name not in in_parts)]
    terms = [credit for credit in terms if not credit.optional or credit.name in given]
    if missing := [credit.name.replace("_", " ") for credit in terms if credit.name not in given]:
        raise InputError(
            f"{table.place}: no column for {listed(missing, 12)}. Each term has its own lag, so add a column for each; "
            f"type 0 where it is zero.{table.not_understood()}"
        )
    return terms


def _entries(row: TableRow, terms: list[Credit]) -> list[CreditEntry]:
    period = row_period(row, "month")
    if period != period.month:
        raise row.refusal(f"{period} is part of a month. Give the whole month's credits.")
    entries = []
    for credit in terms:
        amount, duration = row.quantity(credit.name), _duration(credit)
        months = row.amount(duration)
        if amount is None:
            if months:
                raise row.blank(credit.name)
            continue
        if duration not in row.table.positions or not (months or amount):
            months = 1
        if months is None or months not in range(1, MOST_MONTHS + 1):
            raise row.refusal(
                f"{duration} is {row.text(duration) or 'blank'}. Give the whole number of months that the sale covers."
            )
        entries.append(CreditEntry(credit, period.first, amount, int(months), row.place, row.text("source")))
    return entries
