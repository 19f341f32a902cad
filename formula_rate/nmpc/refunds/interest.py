"""Interest under 18 CFR 35.19a: at FERC's rate for each calendar quarter, compounded quarterly."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.periods import months_after
from formula_rate.nmpc.refunds.amounts import Amount
from formula_rate.tariff.interest_rates import ESTIMATED, LATER_RATES, InterestRate, Quarter, Rates, quarter_name

DAYS_IN_YEAR = 365  # in a leap year too, as in Schedule 3


def quarter_of(day: datetime.date) -> Quarter:
    return day.year, (day.month + 2) // 3


def starts_quarter(day: datetime.date) -> bool:
    return day.day == 1 and day.month % 3 == 1


def quarter_starts(first: datetime.date, end: datetime.date) -> Iterator[datetime.date]:
    """Those after `first` and before `end`."""
    day = months_after(first, 3 - (first.month - 1) % 3)
    while day < end:
        yield day
        day = months_after(day, 3)


@dataclass(frozen=True)
class RefundRates:
    """The rates that a refund bears. Those typed for the run stand even for a quarter that the product holds."""

    rates: Rates = field(default_factory=Rates)
    typed: Mapping[Quarter, float] = field(default_factory=dict)

    @property
    def for_schedules(self) -> Rates:
        given = {quarter: InterestRate(rate, "as given") for quarter, rate in self.typed.items()}
        return replace(self.rates, added={**self.rates.added, **given})

    def between(self, first: datetime.date, end: datetime.date) -> dict[Quarter, InterestRate]:
        """Each quarter's, up to the day before `end`."""
        rates, quarters = self.for_schedules, [quarter_of(d) for d in (first, *quarter_starts(first, end)) if d < end]
        known = {q: rate for q in quarters if (rate := rates.added[q] if q in self.typed else rates.of(q))}
        if absent := [quarter_name(quarter) for quarter in quarters if quarter not in known]:
            raise InputError(
                f"This release does not hold FERC's interest rate for {listed(absent)}. "
                f"Look it up at ferc.gov, and give it as --rate {absent[0]}=PERCENT. {LATER_RATES}"
            )
        return known


def is_estimated(rates: Mapping[Quarter, InterestRate]) -> bool:
    return any(rate.basis.startswith(ESTIMATED) for rate in rates.values())


def rate_notices(rates: Mapping[Quarter, InterestRate]) -> list[str]:
    bases: dict[str, list[str]] = {}
    for quarter, rate in rates.items():
        bases.setdefault(rate.basis, []).append(quarter_name(quarter))
    return [f"The interest rate for {listed(names, 8)} is {basis}." for basis, names in bases.items()]


@dataclass(frozen=True)
class Accrual:
    """A run of days with one balance and one rate."""

    first: datetime.date
    days: int
    added: Sequence[Amount]
    rate: float
    compounded: float  # the last quarter's interest, if it joins the balance on the first day
    balance: float

    @property
    def amount(self) -> float:
        return sum(amount.value for amount in self.added)

    @property
    def interest(self) -> float:
        return self.balance * self.rate * self.days / DAYS_IN_YEAR


@dataclass(frozen=True)
class Ledger:
    end: datetime.date
    accruals: list[Accrual]
    notices: list[str]
    estimate: bool

    @property
    def principal(self) -> float:
        return sum(accrual.amount for accrual in self.accruals)

    @property
    def interest(self) -> float:
        return sum(accrual.interest for accrual in self.accruals)


def accrue(amounts: Sequence[Amount], end: datetime.date, rates: RefundRates) -> Ledger:
    """Each amount bears interest from its own date up to, but not for, `end`."""
    if late := [amount for amount in amounts if amount.day > end]:
        raise InputError(*(f"{a.place}: {a.day} is after {end}. Correct it, or give a later --to." for a in late))
    by_day: dict[datetime.date, list[Amount]] = {}
    for amount in amounts:
        by_day.setdefault(amount.day, []).append(amount)
    known = rates.between(min(by_day), end)
    starts = sorted({*by_day, *quarter_starts(min(by_day), end)})
    accruals: list[Accrual] = []
    balance = pending = 0.0
    for first, following in zip(starts, [*starts[1:], end], strict=True):
        compounded, added = pending if starts_quarter(first) else 0.0, by_day.get(first, [])
        balance += compounded + sum(amount.value for amount in added)
        rate = known[quarter_of(first)].rate if quarter_of(first) in known else 0.0  # an amount on the last day
        accruals.append(Accrual(first, (following - first).days, added, rate, compounded, balance))
        pending += accruals[-1].interest - compounded
    return Ledger(end, accruals, [*rate_notices(known), *rates.rates.notices], is_estimated(known))
