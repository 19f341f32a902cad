"""Later interest rates: a table of FERC's quarterly rates, or the monthly prime rate as FRED gives it (MPRIME)."""

import datetime
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc import kinds
from formula_rate.nmpc.periods import months_after
from formula_rate.tables.dates import parse_quarter
from formula_rate.tables.table import TableRow, read_table
from formula_rate.tariff.interest_rates import InterestRate, Quarter, Rates, interest_rates, quarter_name

_NO_VALUE = ("", ".", "ND", "#N/A")  # as the Federal Reserve writes it


def read_rates(path: Path | None, estimate: bool = False) -> Rates:
    if path is None:
        return Rates(estimate=estimate)
    table = read_table(path, kinds.RATES)
    rows = [row for row in table.rows if row.text("rate").upper() not in _NO_VALUE and not row.is_comment]
    if is_prime := "prime" in table.heading("rate").lower() and "quarter" not in table.heading("period").lower():
        percents = dict(_from_prime(rows))
    else:
        percents = _by_quarter(rows)
    if not percents:
        raise InputError(f"{table.place}: it gives the rate of no quarter. Add a row such as 2027Q1, 6.75%.")
    basis = f"derived from the prime rate in {path.name}" if is_prime else f"as given in {path.name}"
    added = {quarter: InterestRate(float(percent / 100), basis) for quarter, percent in percents.items()}
    held = interest_rates()
    notices = []
    if differing := [quarter_name(q) for q in added if q in held and abs(added[q].rate - held[q].rate) > 1e-9]:
        notices.append(f"{path.name} differs from the built-in interest rate for {listed(differing)}, which is kept.")
    return Rates(added, estimate, (*notices, *table.notices))


def _percent(row: TableRow) -> Decimal:
    """6.75, 6.75% and 0.0675 are the same: the prime rate has never been below 2%."""
    figure = Decimal(repr(row.unscaled("rate")))
    percent = figure * 100 if figure < Decimal("0.3") else figure
    if not 1 <= percent < 30:
        raise row.refusal(
            f"{row.text('rate')!r} is not an annual interest rate. Write it like 6.75%, not by the month."
        )
    return percent


def _by_quarter(rows: list[TableRow]) -> dict[Quarter, Decimal]:
    found: dict[Quarter, Decimal] = {}
    for row in rows:
        text = row.text("period")
        quarter = parse_quarter(text)
        if not quarter and (year := row.text("year")):
            quarter = parse_quarter(f"{text} {year}") or parse_quarter(f"{year}Q{text}")
        if not quarter and (day := row.date("period")):
            quarter = day.year, (day.month + 2) // 3
        if not quarter:
            raise row.refusal("the quarter is blank. Write it like 2027Q1.")
        if found.setdefault(quarter, _percent(row)) != _percent(row):
            raise row.refusal(
                f"{quarter_name(quarter)} has two rates. Keep one or, if these are prime rates, head the column MPRIME."
            )
    return found


def _from_prime(rows: list[TableRow]) -> Iterator[tuple[Quarter, Decimal]]:
    """The mean, to a hundredth of a percent, of the fourth, third and second months before the quarter."""
    months: dict[datetime.date, Decimal] = {}
    for row in rows:
        if (day := row.date("period")) is None or day.replace(day=1) in months:
            raise row.refusal("the month is blank or repeated. Download the monthly series, MPRIME.")
        months[day.replace(day=1)] = _percent(row)
    for month in months:
        three = [months_after(month, count) for count in range(3)]
        if month.month % 3 == 0 and all(each in months for each in three):
            first, mean = months_after(month, 4), sum(months[each] for each in three) / Decimal(3)
            yield (first.year, (first.month + 2) // 3), mean.quantize(Decimal("0.01"), ROUND_HALF_UP)
