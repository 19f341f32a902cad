"""What was over- or under-collected in each month, and the interest on it."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from formula_rate._errors import InputError
from formula_rate.model.units import listed, show
from formula_rate.nmpc.periods import Period
from formula_rate.nmpc.refunds.amounts import Amount, BilledMonth
from formula_rate.nmpc.refunds.correction import Year
from formula_rate.nmpc.refunds.interest import RefundRates, accrue

LIMIT = 5  # years, 14.1.9.4.4.2
Billed = Mapping[datetime.date, BilledMonth]
_LEAST_BILLED, _MOST_BILLED = 0.8, 1.5  # of the Billing Units. No year's load strays so far from the last one's


def out_of_reach_on(update_year: int) -> datetime.date:
    """An error that is first found on or after this day is not corrected for that Update Year."""
    return datetime.date(update_year + LIMIT + 1, 7, 1)


@dataclass(frozen=True)
class OwnMonths:
    """One customer's MWh."""

    name: str
    months: Billed
    notices: Sequence[str] = ()


@dataclass(frozen=True)
class Terms:
    rates: RefundRates
    discovered: datetime.date | None = None
    ordered: str = ""  # the docket of an order that lifts the five-year limit
    paid_after: int | None = None  # days from a month's end to the payment of its bill
    mid_year: datetime.date | None = None  # the first month that is billed at the corrected rate

    def found_in(self) -> int | None:
        """The Update Year in which the error was first found."""
        return self.discovered.year - (self.discovered.month < 7) if self.discovered else None

    def paid(self, month: datetime.date) -> datetime.date:
        """The day from which the month's amount bears interest."""
        return month if self.paid_after is None else Period.month_of(month).last + datetime.timedelta(self.paid_after)


@dataclass(frozen=True)
class Charge:
    """One month's bills."""

    month: datetime.date
    year: Year
    billed: BilledMonth
    is_mended: bool  # it is billed at the corrected rate
    paid: datetime.date
    factor: float  # the interest on a dollar

    def _rate(self, figures: Mapping[str, float]) -> float:
        # The TSC is net of credits, which cancel out of a difference unless the Billing Units that divide them change.
        return figures["rate"] - 12 * (self.billed.credits or 0.0) / figures["bu"]

    @property
    def rate_billed(self) -> float:
        return self._rate(self.year.corrected if self.is_mended else self.year.filed)

    @property
    def rate_corrected(self) -> float:
        return self._rate(self.year.corrected)

    @property
    def principal(self) -> float:
        return (self.rate_corrected - self.rate_billed) * self.billed.mwh + self.billed.returned

    @property
    def interest(self) -> float:
        return self.principal * self.factor


def interest_on_a_dollar(paid: datetime.date, end: datetime.date, rates: RefundRates) -> float:
    return accrue([Amount(min(paid, end), 1.0)], end, rates).interest


def charges(
    years: Sequence[Year],
    billed: Billed | None,
    terms: Terms,
    notices: list[str],
    returned: Mapping[datetime.date, float],
) -> list[Charge]:
    """Without `billed`, each month is a twelfth of its filing's Billing Units, with what is in `returned`."""
    first, end = _first_month(years, terms, notices), datetime.date(years[-1].update_year + 1, 7, 1)
    months = {month: year for year in years for month in year.months if month >= first}
    if billed is None:
        billed = {m: BilledMonth(y.filed["bu"] / 12, returned.get(m, 0.0), None, "", "") for m, y in months.items()}
        notices += ["The months' TSC credits are taken as zero, though they bear on corrected Billing Units."] * any(
            year.moves_bu for year in years
        )
    else:
        _check_billed(months, billed)
    notices += _mid_year(years[-1], terms.mid_year, billed) if terms.mid_year else ()
    if terms.paid_after is not None:
        notices.append(f"Interest on each month's amount starts {terms.paid_after} days after the month's last day.")
    return [
        Charge(
            month,
            year,
            billed[month],
            month >= (terms.mid_year or end),
            terms.paid(month),
            interest_on_a_dollar(terms.paid(month), end, terms.rates),
        )
        for month, year in months.items()
    ]


def customers_charges(every: Sequence[Charge], own: Billed, name: str, notices: list[str]) -> list[Charge]:
    months = [charge.month for charge in every]
    span = f"{months[0]:%Y-%m} to {months[-1]:%Y-%m}"
    if own.keys().isdisjoint(months):
        raise InputError(f"{name}: it has no month from {span}, the months corrected. Add them.")
    _refuse_returned_outside(months, own)
    if absent := [f"{month:%Y-%m}" for month in months if month not in own]:
        notices.append(f"{name} has no row for {listed(absent)}, so the customer's refund leaves those months out.")
    if outside := [f"{month:%Y-%m}" for month in sorted(own) if month not in months]:
        notices.append(f"{name} has {listed(outside)} outside {span}, the months corrected. They are left out.")
    return [replace(c, billed=replace(own[c.month], credits=c.billed.credits)) for c in every if c.month in own]


def _first_month(years: Sequence[Year], terms: Terms, notices: list[str]) -> datetime.date:
    """The start of the five years before the Update Year in which the error was found."""
    last = years[-1].update_year
    found_in = terms.found_in() or last
    if found_in > last:
        raise InputError(
            f"An error found on {terms.discovered} is corrected in the {found_in + 1} Annual Update. "
            f"Give each filing up to {found_in}: their true-ups have returned part of it."
        )
    if terms.discovered and terms.discovered.year < years[0].update_year:
        raise InputError(f"--discovered {terms.discovered} is before the {years[0].update_year} filing. Correct it.")
    if terms.ordered:
        notices.append(
            f"The five-year limit of 14.1.9.4.4.2 is not applied: the refund is taken as ordered in {terms.ordered}."
        )
        return years[0].months[0]
    first = datetime.date(found_in - LIMIT, 7, 1)
    if barred := [str(year.update_year) for year in years if year.months[0] < first]:
        notices.append(
            f"Charges before {first} are outside the five-year limit, so Update Year {listed(barred)} is left out. "
            "What later true-ups returned for it falls within the limit and is reversed."
        )
    return first


def _check_billed(months: Mapping[datetime.date, Year], billed: Billed) -> None:
    if absent := [f"{month:%Y-%m}" for month in months if month not in billed]:
        raise InputError(
            f"The billed MWh for {listed(absent)} are not given. Add a row for each month; "
            "estimate those that are not billed yet."
        )
    _refuse_returned_outside([*months], billed)
    for year in (year for month, year in months.items() if month == year.months[0]):
        _refuse_other_mwh(year, billed)
    for month, year in months.items():
        if year.moves_bu and billed[month].credits is None:
            raise InputError(
                f"{billed[month].place}: the Billing Units are corrected, so the month's TSC credits (SR, ECR, CRR, WR "
                "and Reserved) matter. Give their sum in a column headed credits."
            )


def _refuse_other_mwh(year: Year, billed: Billed) -> None:
    """The true-ups are on all the Billing Units. Set against a principal on a few, they would turn its sign."""
    mwh, units = sum(billed[month].mwh for month in year.months), (year.filed["bu"], year.corrected["bu"])
    if _LEAST_BILLED * min(units) <= mwh <= _MOST_BILLED * max(units):
        return
    remedy = "Give wholesale MWh, or one customer's, as --customer." if mwh < min(units) else "Check that they are MWh."
    raise InputError(
        f"{billed[year.months[0]].place}: the twelve months from here have {show(mwh, 'mwh')} MWh, which is "
        f"{mwh / units[0]:.1%} of the {year.update_year} filing's Billing Units. Schedule 10, line 1 is spread over "
        f"all of them, so --billed takes all the load, retail too, or may be left out. {remedy}"
    )


def _refuse_returned_outside(months: Sequence[datetime.date], billed: Billed) -> None:
    if outside := [found.place for month, found in billed.items() if found.returned and month not in months]:
        raise InputError(
            f"{listed(outside)}: an amount is returned outside {months[0]:%Y-%m} to {months[-1]:%Y-%m}, the months "
            "corrected. Move it into them, or remove it."
        )


def _mid_year(year: Year, first: datetime.date, billed: Billed) -> Iterator[str]:
    if first not in year.months:
        raise InputError(
            f"--mid-year {first:%Y-%m}: the rate can change only within the latest filing's Update Year. "
            f"Give a month from {year.months[0]:%Y-%m} to {year.months[-1]:%Y-%m}."
        )
    yield (
        f"From {first:%B %Y}, the rate is {show(year.corrected['rate'], 'rate')}/MWh in place of "
        f"{show(year.filed['rate'], 'rate')}, so those months need no correction (14.1.9.4.4.1). The "
        f"{year.update_year + 1} filing is taken to carry forward the figures as first filed."
    )
    if first.year > year.update_year and first.month > 1:
        yield "The Review Period usually ends in November. Check that the error was found and agreed within it."
    if any(billed[month].returned for month in year.months if month >= first):
        yield "Amounts are also shown as already returned in those months. Check that they are not the change of rate."
