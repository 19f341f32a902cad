"""Monthly rates and bills as rows of text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from formula_rate.model.units import counted, show
from formula_rate.nmpc.billing.report.monthly import month_name, shown_lines, sources

if TYPE_CHECKING:
    from formula_rate.nmpc.billing.monthly import MonthlyRates
    from formula_rate.nmpc.billing.steps import PeriodBill


def rate_tables(rates: MonthlyRates, across: int) -> Iterator[list[list[str]]]:
    """A table for each run of `across` months."""
    lines = shown_lines(rates)
    to_the_cent = (name for name in lines if name in rates.formula.billed or name.endswith("_cap"))
    extra = {name: {"dollars": 2, "mwh": 3}.get(lines[name][1], 0) for name in to_the_cent}
    for start in range(0, len(rates.months), across):
        months = rates.months[start : start + across]
        header = ["", *(month_name(month) or "" for month in months)]
        rows = [
            [label, *(show(month.values[name], unit, extra.get(name, 0)) for month in months)]
            for name, (label, unit) in lines.items()
        ]
        yield [header, *rows]


def source_lines(rates: MonthlyRates) -> list[str]:
    by_source: dict[str, list[str]] = {}
    for name in filter(rates.months[0].figures.__contains__, shown_lines(rates)):
        by_source.setdefault(sources(rates, name), []).append(name.replace("_", " "))
    return [f"{', '.join(names)}: {source}." for source, names in by_source.items()]


def period_title(bill: PeriodBill) -> str:
    return f"Billing Period {bill.period}, {counted(len(bill.period.hours), 'hour')}"


def period_tables(bill: PeriodBill, area: str) -> list[list[list[str]]]:
    return list(filter(None, [_costs(bill), _zones(bill, area), _lses(bill), _own_zones(bill, area), _invoice(bill)]))


def _cents(amount: float) -> str:
    return show(amount, "dollars", 2)


def _mwh(mwh: float) -> str:
    return show(mwh, "mwh", 3)


def _costs(bill: PeriodBill) -> list[list[str]]:
    rows = [
        [p.name, *map(_cents, (p.annual_rr.value, p.rr, p.tcc_revenue, p.outage_charges, p.amount))]
        for p in bill.projects
    ]
    header = ["Project", "Annual RR", "Pro rata share", "TCC revenue", "Outage charges", "To recover"]
    if len(rows) == 1:
        return [list(pair) for pair in zip(header[1:], rows[0][1:], strict=True)]
    return [header, *rows]


def _zones(bill: PeriodBill, area: str) -> list[list[str]]:
    rows = [
        [z.name, show(bill.share_of(z), "percent"), _cents(z.amount), _mwh(z.mwh), show(z.rate, "rate", 2)]
        for z in bill.zones
    ]
    total = ["Total", "", _cents(bill.amount), _mwh(bill.mwh), ""]
    return [[area.title(), "Percent", "Dollars", "MWh", "$/MWh"], *rows, total]


def _own_zones(bill: PeriodBill, area: str) -> list[list[str]]:
    """Step 3, for the one LSE whose bill this is."""
    if not (lse := bill.lses[0] if len(bill.lses) == 1 else bill.invoiced_lse):
        return []
    rows = [[own.zone.name, _mwh(own.mwh), show(own.zone.rate, "rate", 2), _cents(own.amount)] for own in lse.loads]
    total = ["Total", _mwh(lse.mwh), "", _cents(lse.charge)]
    return [[f"{lse.lse}, by {area}", "MWh", "$/MWh", "Charge"], *rows, total]


def _invoice(bill: PeriodBill) -> list[list[str]]:
    lse = bill.invoiced_lse
    if lse is None or lse.invoiced is None:
        return []
    return [["Invoiced", _cents(lse.invoiced)], ["Invoiced less the charge", _cents(lse.difference)]]


def _lses(bill: PeriodBill) -> list[list[str]]:
    rows = [[lse.lse, _mwh(lse.mwh), _cents(lse.charge)] for lse in bill.lses]
    total = ["Total", _mwh(sum(lse.mwh for lse in bill.lses)), _cents(bill.billed)]
    return [["LSE", "MWh", "Charge"], *rows, total] if len(rows) > 1 else []
