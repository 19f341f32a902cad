"""Days and interest rates, as they are typed."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.numbers import parse_number
from formula_rate.nmpc.inputs.rates_table import read_rates
from formula_rate.nmpc.periods import YEARS
from formula_rate.nmpc.refunds.interest import RefundRates
from formula_rate.tables.dates import names_a_day, parse_date, parse_quarter


def day_in(text: str, option: str) -> datetime.date:
    try:
        day = parse_date(text)
    except ValueError as problem:
        raise InputError(f"{option} {text}: it {problem}. Write it like 2024-07-01.") from None
    if not names_a_day(text) or day.year not in YEARS:
        raise InputError(f"{option} {text}: give a day from {YEARS[0]} to {YEARS[-1]}, like 2024-07-01.")
    return day


def interest_rates(options: Sequence[str] | None, file: Path | None, estimate: bool) -> RefundRates:
    given = {}
    for option in options or ():
        name, _, figure = option.partition("=")
        quarter, rate = parse_quarter(name), parse_number(figure.strip())
        if not quarter or rate is None or not 0 <= rate < 0.3:
            raise InputError(
                f"--rate {option}: write the quarter and its annual rate, like 2027Q1=6.75% or 2027Q1=0.0675."
            )
        if quarter in given:
            raise InputError(f"--rate {option}: that quarter is given twice. Keep one.")
        given[quarter] = rate
    return RefundRates(read_rates(file, estimate), given)
