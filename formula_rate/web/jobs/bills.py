"""The check of a bill: tsc, ntac and bill."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from formula_rate._errors import InputError
from formula_rate._files import csv_bytes
from formula_rate.model.units import counted, listed, show
from formula_rate.nmpc.billing.as_filed import FILED
from formula_rate.nmpc.billing.monthly import MonthlyRates
from formula_rate.nmpc.billing.report import text
from formula_rate.nmpc.billing.report.bill import bill_rows
from formula_rate.nmpc.billing.report.bill_workbook import bill_workbook
from formula_rate.nmpc.billing.report.monthly import month_name, monthly_rows, shown_lines, sources
from formula_rate.nmpc.billing.report.monthly_workbook import monthly_workbook
from formula_rate.nmpc.jobs.facility import facility_bill
from formula_rate.nmpc.jobs.figures import flag_for, periods_in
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
    elif values["invoiced"] and not values["load"]:
        raise InputError("--invoiced needs your MWh. Type them in --mwh, or give --load.")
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
    if rates.beside_filed:
        as_filed, look = _headline(rates, FILED)
        look = "warnings" if look == "clean" else look
        headline = f"As filed: {as_filed} {rates.beside_filed.capitalize()}: {headline}"
    elif rates.cautions and look == "clean":
        look = "unproved"
    # A note may be the reason for a difference, such as a tax that was left out.
    first = rates.notices if look in ("warnings", "incomplete") else given.said(rates.cautions)
    last = [notice for notice in rates.notices if notice not in first]
    return Result(headline, look, [title, *first], downloads if tables else [], tables, last)


def _headline(rates: MonthlyRates, ending: str = "") -> tuple[str, Look]:
    """`ending` chooses the lines as filed, where there are such."""
    months = [
        replace(month, values={name: month.values.get(name + ending, value) for name, value in month.values.items()})
        for month in rates.months
    ]
    first = months[0].values
    span = month_name(months[0]) if len(months) == 1 else counted(len(months), "month")

    def total(name: str) -> float:
        return sum(month.values[name] for month in months)

    if "owed" in first:
        owed = total("owed_with_interest" if "interest" in first else "owed")
        who = "The customer owes" if owed >= 0 else f"{rates.owner} refunds"
        return f"{who} {_cents(abs(owed))}, {'with' if 'interest' in first else 'before'} interest.", "unproved"
    if "invoiced" in first:
        differences = {month_name(month): month.values["difference"] for month in months}
        return _against_invoice(differences, total("charge"), span)
    if "charge" in first:
        return f"The charge for {span} is {_cents(total('charge'))}.", "unproved"
    if "rate" in first and len(months) == 1:
        tax = ", before tax" if first.get("tax_factor", 1) != 1 else ""
        return f"The rate{f' for {span}' if span else ''} is {show(first['rate'], 'rate')}/MWh{tax}.", "unproved"
    if "rate" in first:
        each = [f"{show(month.values['rate'], 'rate')} for {month_name(month)}" for month in months]
        return f"The rates per MWh are {listed(each, 4)}.", "unproved"
    if "rate_before_credits" in first:
        rate = show(first["rate_before_credits"], "rate")
        return f"The rate before credits is {rate}/MWh. It is not the rate charged.", "incomplete"
    return f"{rates.owner}'s TSC applies. This is not a month's bill.", "incomplete"


def _against_invoice(differences: Mapping[Any, float], charge: float, span: str | None) -> tuple[str, Look]:
    """Period by period, since two differences may cancel."""
    off = [f"{_cents(abs(by))} {'more' if by > 0 else 'less'} in {n}" for n, by in differences.items() if round(by, 2)]
    if off:
        return (
            f"The invoice differs from the charge calculated here, {_cents(charge)}: it is {listed(off)}.",
            "warnings",
        )
    return f"The invoice agrees with the charge calculated here: {_cents(charge)} for {span}.", "clean"


def _cents(amount: float) -> str:
    return show(amount, extra=2)


def facility(given: Given) -> Result:
    if not given["charge"]:
        raise InputError("Choose the charge, in --charge.")
    bill = facility_bill(**_with_zones(given))
    bill.notices[:] = given.said(bill.notices)
    tables = []
    for period in bill.periods:
        for at, rows in enumerate(text.period_tables(period, bill.charge.area)):
            headed = len(rows[0]) > 2
            tables.append(ResultTable("" if at else text.period_title(period), rows[0] * headed, rows[headed:]))
    span = str(bill.periods[0].period) if len(bill.periods) == 1 else counted(len(bill.periods), "Billing Period")
    lses = {lse.lse for period in bill.periods for lse in period.lses}
    invoiced = {period.period: lse for period in bill.periods if (lse := period.invoiced_lse)}
    look: Look = "unproved"
    if invoiced:
        differences = {period: lse.difference for period, lse in invoiced.items()}
        headline, look = _against_invoice(differences, sum(lse.charge for lse in invoiced.values()), span)
    elif lses:
        who = f"{min(lses)} is" if len(lses) == 1 else f"{len(lses)} LSEs are"
        headline = f"{who} charged {_cents(sum(period.billed for period in bill.periods))} for {span}."
    else:
        headline = f"{_cents(sum(period.amount for period in bill.periods))} is to be recovered for {span}."
    downloads = [
        Download(f"{bill.charge.key}.xlsx", WORKINGS, bill_workbook(bill)),
        Download(f"{bill.charge.key}.csv", _FLAT, csv_bytes(bill_rows(bill))),
    ]
    title = f"{bill.charge.title}, {bill.charge.section}"
    first = bill.notices if look == "warnings" else given.said(bill.cautions)
    return Result(headline, look, [title, *first], downloads, tables, [n for n in bill.notices if n not in first])


def _with_zones(given: Given) -> dict[str, Any]:
    """Each column that was typed by zone takes the place of a table."""
    values = dict(given.values)
    rows, lse = values.pop("zones"), values["lse"] or "Your LSE"
    if any(not zone for zone, *_ in rows):
        raise InputError("A row that is typed by zone has no zone. Name it, or clear the row.")
    percents, totals, own = ([[row[0], row[at]] for row in rows if row[at]] for at in (1, 2, 3))
    for name, typed in (("allocation", percents), ("zone_totals", totals), ("withdrawals", own)):
        if typed and values[name]:
            raise InputError(f"{flag_for(name)} is given as a table, and is typed by zone too. Keep one.")
    if (totals or own) and len(periods_in(values["period"])) > 1:
        raise InputError("MWh that are typed are for one Billing Period. Give one in --period, or give tables.")
    if percents:
        values["allocation"] = given.table(["zone", "percent"], [[z, f"{p.removesuffix('%')}%"] for z, p in percents])
    if totals:
        values["zone_totals"] = [given.table(["zone", "mwh"], totals)]
    if own:
        values["withdrawals"] = [given.table(["lse", "zone", "mwh"], [[lse, *row] for row in own])]
        values["lse"] = None  # it has named the only one
    return values
