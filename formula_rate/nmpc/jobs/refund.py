"""The terms of a refund, as they are typed."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc.jobs.typed import day_in, interest_rates
from formula_rate.nmpc.refunds.months import Terms
from formula_rate.tables.dates import parse_date

MOST_DAYS_TO_PAY = 365


def terms_of(
    discovered: str | None,
    ordered: str,
    paid_after: int | None,
    mid_year: str | None,
    rates: Sequence[str],
    rates_file: Path | None,
    estimate_rates: bool,
) -> Terms:
    if paid_after is not None and not 0 <= paid_after <= MOST_DAYS_TO_PAY:
        raise InputError(f"--paid-after {paid_after}: give a number of days, from 0 to {MOST_DAYS_TO_PAY}.")
    found, first = day_in(discovered, "--discovered") if discovered else None, _month(mid_year) if mid_year else None
    return Terms(interest_rates(rates, rates_file, estimate_rates), found, ordered.strip(), paid_after, first)


def _month(text: str) -> datetime.date:
    try:
        day = parse_date(text, months=True)
    except ValueError as problem:
        raise InputError(f"--mid-year {text}: it {problem}. Write it like 2024-12.") from None
    if day.day != 1:
        raise InputError(f"--mid-year {text}: the TSC changes on the first of a month. Write it like 2024-12.")
    return day
