"""The check of a bill: tsc, ntac and bill."""

from typing import Any

from formula_rate._errors import InputError
from formula_rate._files import csv_bytes
from formula_rate.model.units import counted, listed, show
from formula_rate.nmpc.billing.monthly import MonthlyRates
from formula_rate.nmpc.billing.report import text
from formula_rate.nmpc.billing.report.bill import bill_rows
from formula_rate.nmpc.billing.report.bill_workbook import bill_workbook
from formula_rate.nmpc.billing.report.monthly import month_name, monthly_rows, shown_lines, sources
from formula_rate.nmpc.billing.report.monthly_workbook import monthly_workbook
from formula_rate.nmpc.jobs.facility import facility_bill
from formula_rate.nmpc.jobs.figures import periods_in
from formula_rate.nmpc.jobs.monthly import ntac_rates, tsc_rates
from formula_rate.web.jobs.filled import Given
from formula_rate.web.jobs.result import WORKINGS, Download, Look, Result, ResultTable

_MONTHS_ACROSS = 4
_FLAT = "The same figures as a plain table."


def tsc(given: Given) -> Result:
    return _monthly("tsc", tsc_rates(**_with_load(given)), given)


def ntac(given: Given) -> Result:
    return _monthly("ntac", ntac_rates(**_with_load(given)), given)


def _with_load(given: Given) -> dict[str, Any]:
    """One month's MWh need no file."""
    values = dict(given.values)
    if mwh := values.pop("mwh"):
        if values["load"]:
            raise InputError("--mwh and --load both give the MWh. Keep one.")
        if len(months := periods_in(values["period"])) != 1:
            raise InputError("--mwh is for one month. Give that month in --period, or each month's MWh in --load.")
        values["load"] = given.table(["month", "mwh"], [[f"{months[0].first:%Y-%m}", mwh]])
    return values


def _monthly(name: str, rates: MonthlyRates, given: Given) -> Result:
    rates.notices[:] = given.said(rates.notices)  # the workbook has them too
    title = f"{rates.owner}: {rates.formula.title}, {rates.formula.section}"
    tables = [ResultTable("", rows[0], rows[1:]) for rows in text.rate_tables(rates, _MONTHS_ACROSS) if rows[1:]]
    downloads = [
        Download(f"{name}.xlsx", WORKINGS, monthly_workbook(rates)),
        Download(f"{name}.csv", _FLAT, csv_bytes(monthly_rows(rates))),
    ]
    lines = shown_lines(rates).items()
    cited = [
        [label, *given.said([sources(rates, line)])] for line, (label, _) in lines if line in rates.months[0].figures
    ]
    tables += [ResultTable("Sources", (), cited, 2)] * bool(cited)
    headline, look = _headline(rates)
    # A note may be the reason for a difference, such as a tax that was left out.
    first, last = (rates.notices, []) if look in ("warnings", "incomplete") else ([], rates.notices)
    return Result(headline, look, [title, *first], downloads if tables else [], tables, last)


def _headline(rates: MonthlyRates) -> tuple[str, Look]:
    months, first = rates.months, rates.months[0].values
    span = month_name(months[0]) if len(months) == 1 else counted(len(months), "month")

    def total(name: str) -> float:
        return sum(month.values[name] for month in months)

    if "owed" in first:
        owed = total("owed_with_interest" if "interest" in first else "owed")
        who = "The customer owes" if owed >= 0 else f"{rates.owner} refunds"
        return f"{who} {_cents(abs(owed))}, {'with' if 'interest' in first else 'before'} interest.", "unproved"
    if "invoiced" in first:
        # Month by month, since two differences may cancel.
        differences = {month_name(month): round(month.values["difference"], 2) for month in months}
        off = [f"{_cents(abs(by))} {'more' if by > 0 else 'less'} in {name}" for name, by in differences.items() if by]
        if off:
            return f"The invoice differs from the charge calculated here: it is {listed(off)}.", "warnings"
        return f"The invoice agrees with the charge calculated here: {_cents(total('charge'))} for {span}.", "clean"
    if "charge" in first:
        return f"The charge for {span} is {_cents(total('charge'))}.", "unproved"
    if "rate" in first and len(months) == 1:
        tax = ", before tax" if first.get("tax_factor", 1) != 1 else ""
        return f"The rate{f' for {span}' if span else ''} is {show(first['rate'], 'rate')}/MWh{tax}.", "unproved"
    if "rate" in first:
        return f"The rates for {span}.", "unproved"
    if "rate_before_credits" in first:
        rate = show(first["rate_before_credits"], "rate")
        return f"The rate before credits is {rate}/MWh. It is not the rate charged.", "incomplete"
    return f"{rates.owner}'s TSC applies. This is not a month's bill.", "incomplete"


def _cents(amount: float) -> str:
    return show(amount, extra=2)


def facility(given: Given) -> Result:
    if not given["charge"]:
        raise InputError("Choose the charge, in --charge.")
    bill = facility_bill(**given.values)
    bill.notices[:] = given.said(bill.notices)
    tables = []
    for period in bill.periods:
        for at, rows in enumerate(text.period_tables(period, bill.charge.area)):
            headed = len(rows[0]) > 2
            tables.append(ResultTable("" if at else text.period_title(period), rows[0] * headed, rows[headed:]))
    span = str(bill.periods[0].period) if len(bill.periods) == 1 else counted(len(bill.periods), "Billing Period")
    lses = {lse.lse for period in bill.periods for lse in period.lses}
    if lses:
        who = f"{min(lses)} is" if len(lses) == 1 else f"{len(lses)} LSEs are"
        headline = f"{who} charged {_cents(sum(period.billed for period in bill.periods))} for {span}."
    else:
        headline = f"{_cents(sum(period.amount for period in bill.periods))} is to be recovered for {span}."
    downloads = [
        Download(f"{bill.charge.key}.xlsx", WORKINGS, bill_workbook(bill)),
        Download(f"{bill.charge.key}.csv", _FLAT, csv_bytes(bill_rows(bill))),
    ]
    title = f"{bill.charge.title}, {bill.charge.section}"
    return Result(headline, "unproved", [title], downloads, tables, bill.notices)
