"""Figures set outside the tariff: FERC's interest rates, the calendar and the federal tax rate."""

import calendar

from formula_rate.model.line import Line
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.interest_rates import Rates


def federal_tax_rate(year: int) -> float:
    """The top corporate rate of 26 U.S.C. 11(b)."""
    return 0.35 if year < 2018 else 0.21


def built_in(line: Line, update_year: int | None, rates: Rates | None = None) -> tuple[float | None, str]:
    """The value that the product supplies for a line, if it has one, and where the value comes from."""
    if line.published is None or update_year is None:
        return line.value, (line.value is not None and line.amended) or line.source
    series, offset, period = line.published
    year = update_year + offset
    if series == "days":
        return float(calendar.monthrange(year, period)[1]), f"days in {calendar.month_name[period]} {year}"
    if known := (rates or Rates()).of((year, period)):
        return known.rate, f"FERC interest rate for {year} Q{period}, {known.basis}"
    return None, f"FERC interest rate for {year} Q{period}, which this release does not hold (ferc.gov, interest rates)"


def built_ins(edition: Edition, update_year: int | None) -> dict[str, float]:
    values = {address: built_in(line, update_year, edition.rates)[0] for address, line in edition.lines.items()}
    return {address: value for address, value in values.items() if value is not None}
