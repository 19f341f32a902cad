"""A monthly rate: annual figures less the credits that reach each month."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from formula_rate._errors import InputError
from formula_rate.model.graph import Graph
from formula_rate.model.units import listed, show
from formula_rate.nmpc.billing.customer.caps import Day
from formula_rate.nmpc.billing.customer.usage import Lot
from formula_rate.nmpc.billing.tables.credits import Credits
from formula_rate.nmpc.charges.monthly import MonthlyFormula, monthly_formula
from formula_rate.nmpc.periods import Period, months_after
from formula_rate.tariff.replica import Given

Figures = Mapping[str, Given]


@dataclass(frozen=True)
class Posted:
    periods: Sequence[Period]
    rates: Sequence[Given]  # one for each period, or one alone if there are none
    cautions: Sequence[str] = ()


@dataclass(frozen=True)
class Month:
    month: datetime.date | None  # None for the rate before credits, which belongs to no month
    figures: Figures
    values: Mapping[str, float]


@dataclass(frozen=True)
class MonthlyRates:
    formula: MonthlyFormula
    owner: str
    months: list[Month]
    credits: Credits | None
    notices: list[str]
    lots: Sequence[Lot] = ()  # a customer's MWh
    days: Sequence[Day] = ()  # under NYPA's caps
    cautions: Sequence[str] = ()  # those of the notices that the result must not be read without
    beside_filed: str = ""  # what its figures are called, where those as filed stand beside them

    @property
    def periods(self) -> list[Period]:
        return [Period.month_of(month.month) for month in self.months if month.month]

    def cautioned(self, cautions: Sequence[str]) -> "MonthlyRates":
        others = [notice for notice in self.notices if notice not in cautions]
        return replace(self, notices=[*cautions, *others], cautions=[*self.cautions, *cautions])

    def with_figures(self, added: Sequence[Figures], notices: Sequence[str]) -> "MonthlyRates":
        """With more figures for each month, and the lines that they settle."""
        names = [credit.name for credit in self.credits.terms] if self.credits else []
        formula = monthly_formula(self.formula.key).on({*self.months[0].figures, *added[0], *names})
        months = [
            _month(formula, month.month, {**month.figures, **more}, {name: month.values[name] for name in names})
            for month, more in zip(self.months, added, strict=True)
        ]
        return replace(self, formula=formula, months=months, notices=[*self.notices, *notices])


def stated_rates(
    formula: MonthlyFormula, owner: str, figures: Figures, periods: Sequence[Period], notices: Sequence[str]
) -> MonthlyRates:
    """What needs no credits: a rate that is posted or stated, or the rate before credits."""
    formula, starts = formula.on(figures), _starts(periods)
    months = [_month(formula, start, figures, {}) for start in starts] or [_month(formula, None, figures, {})]
    return MonthlyRates(formula, owner, months, None, [*notices])


def posted_rates(
    formula: MonthlyFormula, owner: str, figures: Figures, posted: Posted, notices: Sequence[str]
) -> MonthlyRates:
    """Each month at the rate that was posted for it."""
    rates = stated_rates(formula, owner, {**figures, "rate": posted.rates[0]}, posted.periods, notices)
    months = [
        _month(rates.formula, month.month, {**figures, "rate": rate}, {})
        for month, rate in zip(rates.months, posted.rates, strict=True)
    ]
    return replace(rates, months=months).cautioned(posted.cautions)


def monthly_rates(
    formula: MonthlyFormula, owner: str, figures: Mapping[Period, Figures], credits: Credits, notices: Sequence[str]
) -> MonthlyRates:
    starts = _starts(list(figures))
    formula = formula.on({*next(iter(figures.values())), *(credit.name for credit in credits.terms)})
    _require_credits(credits, starts)
    months = []
    for start, given in zip(starts, figures.values(), strict=True):
        entering = [entry for entry in credits.entries if entry.first <= start <= entry.last]
        terms = {c.name: math.fsum(e.monthly for e in entering if e.credit is c) for c in credits.terms}
        months.append(_month(formula, start, given, terms))
    return MonthlyRates(formula, owner, months, credits, [*notices, *_cautions(credits, months)])


def _starts(periods: Sequence[Period]) -> list[datetime.date]:
    if partial := [str(period) for period in periods if period != period.month]:
        raise InputError(f"--period {partial[0]}: the rate is set for whole months. Write it like 2024-07..2024-09.")
    return [period.first for period in periods]


def _month(formula: MonthlyFormula, start: datetime.date | None, figures: Figures, terms: Mapping[str, float]) -> Month:
    """Every line that the figures settle. Without credits, the month's rate is absent, not calculated on zeros."""
    graph = Graph(dict.fromkeys(formula.credits) | {name: line.formula for name, line in formula.lines.items()})
    return Month(start, figures, graph.evaluate({name: given.value for name, given in figures.items()} | dict(terms)))


def _require_credits(credits: Credits, months: Sequence[datetime.date]) -> None:
    problems = []
    for credit in credits.terms:
        entries = [entry for entry in credits.entries if entry.credit is credit]
        if lacking := [month for month in months if not any(e.first <= month <= e.last for e in entries)]:
            needed = listed([f"{months_after(month, -credit.lag):%Y-%m}" for month in lacking])
            problems.append(
                f"{credits.place}: missing {credit.name.replace('_', ' ')} for {needed}, which enters the rate for "
                f"{listed([f'{month:%Y-%m}' for month in lacking])}. Add it; type 0 where it is zero."
            )
    if problems:
        raise InputError(*problems)


def _cautions(credits: Credits, months: Sequence[Month]) -> list[str]:
    cautions = [*credits.notices]
    negative = [
        f"{entry.credit.name} for {entry.month:%Y-%m}"
        for entry in credits.entries
        if entry.amount < 0 and not entry.credit.either_sign
    ]
    if negative:
        cautions.append(f"Credits are subtracted, so these negative ones raise the rate: {listed(negative)}.")
    return cautions + [
        f"The credits for {month.month:%Y-%m} exceed its costs, so the rate is {show(month.values['rate'], 'rate')}."
        for month in months
        if month.values["rate"] < 0
    ]
