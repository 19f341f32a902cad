"""correct: from users' files to a refund or surcharge."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from formula_rate._errors import InputError
from formula_rate._version import JSON_FORMAT
from formula_rate.model.units import listed, show
from formula_rate.nmpc.refunds.adjustments import read_adjustments
from formula_rate.nmpc.refunds.amounts import read_billed
from formula_rate.nmpc.refunds.correction import Correction, Year, correct
from formula_rate.nmpc.refunds.history import load_history
from formula_rate.nmpc.refunds.interest import is_estimated, rate_notices
from formula_rate.nmpc.refunds.months import (
    Billed,
    Charge,
    OwnMonths,
    Terms,
    charges,
    customers_charges,
    out_of_reach_on,
)
from formula_rate.nmpc.refunds.stand_ins import with_stand_ins
from formula_rate.nmpc.refunds.workpaper import Workpaper, fill_in
from formula_rate.tariff.interest_rates import InterestRate, Quarter
from formula_rate.tariff.replica import Replica

BILLING_ADJUSTMENT = "2013:S10.L1"  # the line's name, in any edition


@dataclass(frozen=True)
class Files:
    filings: Sequence[Path]
    corrected: Sequence[Path] = ()
    adjust: Path | None = None
    billed: Path | None = None
    customer: Path | None = None
    amend: Sequence[Path] = ()

    @property
    def paths(self) -> list[Path]:
        return [*self.filings, *self.corrected, *self.amend, *filter(None, [self.adjust, self.billed, self.customer])]


@dataclass(frozen=True)
class Refund:
    correction: Correction
    terms: Terms
    charges: list[Charge]
    customer: list[Charge]  # empty if none was given
    rates: dict[Quarter, InterestRate]
    workpaper: Workpaper
    assumes_mwh: bool
    assumptions: list[str]  # what makes it an estimate
    notices: list[str]

    @property
    def years(self) -> list[Year]:
        """Those that are within the limit."""
        return [year for year in self.correction.years if year.months[0] >= self.charges[0].month]

    def change(self, name: str) -> float:
        return sum(year.change(name) for year in self.years)

    @property
    def returned_by_true_ups(self) -> float:
        """The part of the principal that is earlier years' errors coming back."""
        return sum(c.year.inherited("rate") * c.billed.mwh for c in self.charges if not c.is_mended)

    @property
    def cautions(self) -> list[str]:
        """What must be read with the headline."""
        total, years = self.workpaper.totals["adjustment"], self.correction.years
        error = sum(year.alone["rate"] * year.filed["bu"] for year in years)
        if min(abs(total), abs(error)) < 1 or (total < 0) == (error < 0):
            return []
        if any(year.alone["rate"] for year in years if year not in self.years):
            why = "an Update Year with the error is past the five-year limit, but the true-up that reversed it is not"
        elif any(charge.billed.returned for charge in self.charges):
            why = "more has been returned, by the true-ups and the adjustments already made, than was collected"
        else:
            why = "the true-ups reverse more than was collected on the months and MWh that are corrected"
        result, fault = ("surcharge", "overcharge") if total > 0 else ("refund", "undercharge")
        return [f"This is a {result}, although the error was an {fault}: {why}. Take advice before relying on it."]

    def to_dict(self) -> dict[str, Any]:
        years = [
            {
                "update_year": year.update_year,
                "filed": year.filed,
                "corrected": year.corrected,
                "stand_in": year.stand_in,
                "rr_change_alone": year.alone["rr"],
                "out_of_reach_on": None if self.terms.ordered else str(out_of_reach_on(year.update_year)),
                **sums(self.charges, year),
            }
            for year in self.correction.years
        ]
        first, rate = self.terms.mid_year, self.correction.years[-1].corrected["rate"]
        return {
            "format": JSON_FORMAT,
            "update_year": self.correction.update_year,
            "estimate": bool(self.assumptions),
            **self.workpaper.totals,
            "returned_by_true_ups": self.returned_by_true_ups,
            "rr_change": self.change("rr"),
            "htrr_change": self.change("htrr"),
            **({"customer": sums(self.customer)} if self.customer else {}),
            **({"mid_year": {"from": f"{first:%Y-%m}", "rate": rate}} if first else {}),
            "years": years,
            "notices": [*self.cautions, *self.assumptions, *self.notices],
        }


def sums(every: Sequence[Charge], year: Year | None = None) -> dict[str, float]:
    own = [charge for charge in every if year is None or charge.year is year]
    return {"principal": sum(c.principal for c in own), "interest": sum(c.interest for c in own)}


def work_out(files: Files, terms: Terms) -> Refund:
    if not (files.corrected or files.adjust):
        raise InputError("Nothing says what was wrong. Give the changes with --adjust, or a file with --corrected.")
    billed, of_billed = read_billed(files.billed) if files.billed else (None, [])
    adjustments = read_adjustments(files.adjust) if files.adjust else None
    filings, changes, of_filings = load_history(files.filings, files.corrected, files.amend, terms.rates.for_schedules)
    wrong = {*changes, *(adjustments.years if adjustments else ())}
    span = range(min(wrong), max(*filings, *wrong) + 1)
    # With corrected files and the MWh billed it is the filer's own correction, in which nothing may be assumed.
    if adjustments or billed is None:
        span = range(span.start, max(span.stop, (terms.found_in() or 0) + 1))
    elif absent := [str(year) for year in span if year not in filings]:
        raise InputError(
            f"The filing for {listed(absent)} is not given. Add it: its true-up has returned part of the error."
        )
    filings, stand_ins = with_stand_ins(filings, span, terms.rates.for_schedules)
    correction = correct(filings, adjustments.laid_over(changes, filings) if adjustments else changes, stand_ins)
    if not correction.errors:
        raise InputError("The corrected inputs are the same as those filed, so there is nothing to correct.")
    customer = OwnMonths(files.customer.name, *read_billed(files.customer)) if files.customer else None
    refund = refund_of(correction, filings[span[-1]], terms, billed, customer)
    refund.notices.extend(["If FERC has ordered the refund, add --ordered."] * (refund.years != correction.years))
    later = {year: filing for year, filing in filings.items() if year > span.start and year not in stand_ins}
    if not any(charge.billed.returned for charge in refund.charges) and (made := billing_adjustments(later)):
        refund.notices.append(
            f"Billing adjustments were filed: {listed([f'{show(a)} in {year}' for year, a in made.items()], 12)}. None "
            "is deducted. If one returned part of this error, give that part as returned, with the MWh billed."
        )
    refund.notices.extend([*of_filings, *of_billed, *(adjustments.table.notices if adjustments else ())])
    return refund


def billing_adjustments(filings: Mapping[int, Replica]) -> dict[int, float]:
    """Schedule 10, line 1 as filed, where it is not zero."""
    found = {year: filing.as_filed(filing.edition.named[BILLING_ADJUSTMENT]) for year, filing in filings.items()}
    return {year: amount for year, amount in found.items() if amount}


def refund_of(
    correction: Correction,
    last: Replica,
    terms: Terms,
    billed: Billed | None = None,
    customer: OwnMonths | None = None,
    returned: Mapping[datetime.date, float] | None = None,
) -> Refund:
    """`returned` is by month, for where `billed` is not there to give it."""
    notices, coming = [*correction.notices], correction.update_year
    every = charges(correction.years, billed, terms, notices, returned or {})
    rates = terms.rates.between(every[0].month, datetime.date(coming, 7, 1))
    notices += [*rate_notices(rates), *terms.rates.rates.notices]
    own = []
    if customer:
        own = customers_charges(every, customer.months, customer.name, notices)
        notices += [
            f"The customer's refund is on its own bills to June {coming}. It leaves out what the {coming} "
            "true-up will move in later bills.",
            *customer.notices,
        ]
    stand_ins = {year.update_year: year.stand_in for year in correction.years if year.stand_in}
    assumptions = _assumptions(billed is None, stand_ins, is_estimated(rates))
    paper = fill_in(correction, every, rates, terms, last, bool(assumptions))
    return Refund(correction, terms, every, own, rates, paper, billed is None, assumptions, notices)


def _assumptions(mwh: bool, stand_ins: dict[int, int], rates: bool) -> list[str]:
    found = [
        "each month is taken as a twelfth of its filing's Billing Units. The amount is on all of those, as "
        "Schedule 10, line 1 is. Only some of them pay the TSC, so it is more than wholesale customers were billed"
    ] * mwh
    for used in dict.fromkeys(stand_ins.values()):
        years = [str(year) for year, other in stand_ins.items() if other == used]
        found.append(f"the {used} filing, with its own return and tax rates, stands in for {listed(years, 12)}")
    found += ["some interest rates are not yet known"] * rates
    return [f"This is an estimate: {reason}." for reason in found]
