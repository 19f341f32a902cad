"""Interest on a TSC that is rebilled when a CRR is reversed (14.1.2.1)."""

import datetime

from formula_rate._errors import InputError
from formula_rate.model.units import listed, show
from formula_rate.nmpc.billing.monthly import MonthlyRates
from formula_rate.nmpc.billing.tables.load import Load
from formula_rate.nmpc.refunds.amounts import Amount
from formula_rate.nmpc.refunds.interest import RefundRates, accrue, rate_notices
from formula_rate.tariff.replica import Given


def with_interest(rebilled: MonthlyRates, load: Load, due: datetime.date, rates: RefundRates) -> MonthlyRates:
    """Each month's difference bears interest from the day that its bill was paid, whoever owes it."""
    if lacking := [str(month) for month in rebilled.periods if month not in load.paid]:
        raise InputError(f"{load.name}: no date paid for {listed(lacking)}. Add it, in a column headed 'date paid'.")
    days = [load.paid[month] for month in rebilled.periods]
    if max(days) > due:
        raise InputError(f"--due {due} is before a bill was paid, on {max(days)}. Correct one of them.")
    added = [
        {
            "interest_factor": Given(
                accrue([Amount(day, 1.0)], due, rates).interest, f"18 CFR 35.19a, from {day} to {due}"
            )
        }
        for day in days
    ]
    result = rebilled.with_figures(added, rate_notices(rates.between(min(days), due)))
    total = sum(month.values["owed_with_interest"] for month in result.months)
    who = "The customer owes" if total >= 0 else f"{result.owner} refunds"
    result.notices.append(f"{who} {show(abs(total), extra=2)} in all, with interest to {due}.")
    return result
