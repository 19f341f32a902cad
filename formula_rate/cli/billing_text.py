"""Monthly rates and bills in the terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate.billing.report.monthly import month_name, shown_lines, sources
from formula_rate.cli.terminal import say, say_figures, say_wrapped
from formula_rate.model.units import counted, show

if TYPE_CHECKING:
    from formula_rate.billing.facility import Bill
    from formula_rate.billing.monthly import MonthlyRates
    from formula_rate.billing.steps import PeriodBill

MONTHS_ACROSS = 3


@contextmanager
def reading_progress() -> Iterator[Callable[[Path, float], None]]:
    """One line on standard error, for a person only, wiped when the reading ends."""
    width = 0

    def report(path: Path, done: float) -> None:
        nonlocal width
        if sys.stderr.isatty():
            text = f"Reading {''.join(filter(str.isprintable, path.name[:50]))}: {done:.0%}"
            width = max(width, len(text))
            print(f"\r{text:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def say_rates(rates: MonthlyRates) -> None:
    say(f"{rates.owner}: {rates.formula.title}, {rates.formula.section}")
    lines = shown_lines(rates)
    to_the_cent = (name for name in lines if name in rates.formula.billed or name.endswith("_cap"))
    extra = {name: {"dollars": 2, "mwh": 3}.get(lines[name][1], 0) for name in to_the_cent}
    for start in range(0, len(rates.months), MONTHS_ACROSS):
        months = rates.months[start : start + MONTHS_ACROSS]
        header = ["", *(month_name(month) or "" for month in months)]
        rows = [
            [label, *(show(month.values[name], unit, extra.get(name, 0)) for month in months)]
            for name, (label, unit) in lines.items()
        ]
        say_figures([header, *rows])
        say()
    by_source: dict[str, list[str]] = {}
    for name in filter(rates.months[0].figures.__contains__, lines):
        by_source.setdefault(sources(rates, name), []).append(name.replace("_", " "))
    for source, names in by_source.items():
        say_wrapped(f"{', '.join(names)}: {source}.")


def _cents(amount: float) -> str:
    return show(amount, "dollars", 2)


def _mwh(mwh: float) -> str:
    return show(mwh, "mwh", 3)


def say_bill(bill: Bill) -> None:
    say(f"{bill.charge.title}, {bill.charge.section}")
    for period in bill.periods:
        say(f"\nBilling Period {period.period}, {counted(len(period.period.hours), 'hour')}\n")
        for table in filter(None, [_costs(period), _zones(period, bill.charge.area), _lses(period)]):
            say_figures(table)
            say()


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
    rows = [[zone.name, _cents(zone.amount), _mwh(zone.mwh), show(zone.rate, "rate", 2)] for zone in bill.zones]
    return [[area.title(), "Dollars", "MWh", "$/MWh"], *rows, ["Total", _cents(bill.amount), _mwh(bill.mwh), ""]]


def _lses(bill: PeriodBill) -> list[list[str]]:
    rows = [[lse.lse, _mwh(lse.mwh), _cents(lse.charge)] for lse in bill.lses]
    total = ["Total", _mwh(sum(lse.mwh for lse in bill.lses)), _cents(bill.billed)]
    return [["LSE", "MWh", "Charge"], *rows, total] if rows else []
