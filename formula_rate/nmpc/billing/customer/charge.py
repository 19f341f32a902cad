"""A customer's charge in dollars, at a monthly rate (14.1.1, 14.2.2.5)."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.billing.customer.usage import Terms, lots_of, summed
from formula_rate.nmpc.billing.monthly import MonthlyRates
from formula_rate.nmpc.billing.tables.load import Load
from formula_rate.nmpc.periods import Period
from formula_rate.tariff.replica import Given


def charged(
    rates: MonthlyRates, load: Load, terms: Terms, invoiced: Given | None, since: datetime.date | None = None
) -> MonthlyRates:
    """`since` keeps some hours from before the first month."""
    months = rates.periods
    lots, notices = lots_of(load, terms, months, since or months[0].first)
    invoices = _invoices(load, months, invoiced)
    sums = summed(lots, months, [month.values.get("rate", 0.0) for month in rates.months])
    added = [
        {name: Given(value, load.name, load.name) for name, value in own.items()}
        | ({"invoiced": invoices[period]} if invoices else {})
        for period, own in zip(months, sums, strict=True)
    ]
    return replace(rates.with_figures(added, notices), lots=lots)


def _invoices(load: Load, months: list[Period], typed: Given | None) -> Mapping[Period, Given]:
    if typed and (load.invoiced or len(months) > 1):
        raise InputError(f"--invoiced is for one month. Give each month's in {load.name} alone, headed 'invoiced'.")
    if typed:
        return {months[0]: typed}
    if load.invoiced and (lacking := [str(month) for month in months if month not in load.invoiced]):
        raise InputError(f"{load.name}: no amount invoiced for {listed(lacking)}. Fill it in, or change --period.")
    return {month: Given(amount, load.name, load.name) for month, amount in load.invoiced.items()}
