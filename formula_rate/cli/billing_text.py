"""Monthly rates and bills in the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from formula_rate.cli.terminal import say, say_figures, say_wrapped
from formula_rate.nmpc.billing.report.text import period_tables, period_title, rate_tables, source_lines

if TYPE_CHECKING:
    from formula_rate.nmpc.billing.facility import Bill
    from formula_rate.nmpc.billing.monthly import MonthlyRates

MONTHS_ACROSS = 3


def say_rates(rates: MonthlyRates) -> None:
    say(f"{rates.owner}: {rates.formula.title}, {rates.formula.section}")
    for rows in rate_tables(rates, MONTHS_ACROSS):
        say_figures(rows)
        say()
    for line in source_lines(rates):
        say_wrapped(line)


def say_bill(bill: Bill) -> None:
    say(f"{bill.charge.title}, {bill.charge.section}")
    for period in bill.periods:
        say(f"\n{period_title(period)}\n")
        for table in period_tables(period, bill.charge.area):
            say_figures(table)
            say()
