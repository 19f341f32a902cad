"""An LSE's invoice for a facility charge, beside the charge calculated."""

from collections.abc import Mapping
from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.billing.facility import Bill
from formula_rate.nmpc.periods import Period
from formula_rate.tariff.replica import Given


def with_invoices(bill: Bill, invoices: Mapping[Period, Given], lse: str | None) -> Bill:
    """`lse` says whose they are, where the bill has several LSEs."""
    whose, periods = _whose(bill, lse), []
    for period in bill.periods:
        if whose not in [each.lse for each in period.lses]:
            raise InputError(f"{whose} has no MWh in {period.period}. Add them, or change --period.")
        amount = invoices[period.period].value
        lses = [replace(each, invoiced=amount) if each.lse == whose else each for each in period.lses]
        periods.append(replace(period, lses=lses))
    return replace(bill, periods=periods)


def _whose(bill: Bill, lse: str | None) -> str:
    names = list(dict.fromkeys(each.lse for period in bill.periods for each in period.lses))
    if not names:
        raise InputError("--invoiced needs the LSE's own MWh. Give them in --withdrawals.")
    if lse is None and len(names) > 1:
        raise InputError(f"Whose invoice is it? Give --lse as one of {listed(names, 12)}.")
    for name in names:
        if lse is None or name.casefold().split() == lse.casefold().split():
            return name
    raise InputError(f"--lse {lse}: it has no MWh here. The LSEs are {listed(names, 12)}.")
