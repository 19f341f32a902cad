"""correct: from users' files to a refund or surcharge."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from formula_rate._errors import InputError
from formula_rate._version import JSON_FORMAT
from formula_rate.model.units import listed
from formula_rate.nmpc.refunds.adjustments import read_adjustments
from formula_rate.nmpc.refunds.amounts import read_billed
from formula_rate.nmpc.refunds.correction import Correction, Year, correct
from formula_rate.nmpc.refunds.history import load_history
from formula_rate.nmpc.refunds.interest import is_estimated, rate_notices
from formula_rate.nmpc.refunds.months import Charge, Terms, charges, customers_charges
from formula_rate.nmpc.refunds.stand_ins import with_stand_ins
from formula_rate.nmpc.refunds.workpaper import Workpaper, fill_in
from formula_rate.tariff.interest_rates import InterestRate, Quarter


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

    def to_dict(self) -> dict[str, Any]:
        years = [
            {
                "update_year": year.update_year,
                "filed": year.filed,
                "corrected": year.corrected,
                "stand_in": year.stand_in,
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
            "rr_change": self.change("rr"),
            "htrr_change": self.change("htrr"),
            **({"customer": sums(self.customer)} if self.customer else {}),
            **({"mid_year": {"from": f"{first:%Y-%m}", "rate": rate}} if first else {}),
            "years": years,
            "notices": [*self.assumptions, *self.notices],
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
    notices, end = [*correction.notices], datetime.date(span.stop, 7, 1)
    every = charges(correction.years, billed, terms, notices)
    rates = terms.rates.between(every[0].month, end)
    notices += [*rate_notices(rates), *terms.rates.rates.notices]
    own = []
    if files.customer:
        months, of_customer = read_billed(files.customer)
        own = customers_charges(every, months, files.customer.name, notices)
        notices += [
            f"The customer's refund is on its own bills to June {span.stop}. It leaves out what the {span.stop} "
            "true-up will move in later bills.",
            *of_customer,
        ]
    notices += [*of_filings, *of_billed, *(adjustments.table.notices if adjustments else ())]
    assumptions = _assumptions(billed is None, stand_ins, is_estimated(rates))
    paper = fill_in(correction, every, rates, terms, filings[span[-1]])
    return Refund(correction, terms, every, own, rates, paper, billed is None, assumptions, notices)


def _assumptions(mwh: bool, stand_ins: dict[int, int], rates: bool) -> list[str]:
    found = [
        "each month is taken as a twelfth of its filing's Billing Units. Only some of those pay the TSC, so the "
        "amount measures the change in the RR, and is more than wholesale customers were billed"
    ] * mwh
    for used in dict.fromkeys(stand_ins.values()):
        years = [str(year) for year, other in stand_ins.items() if other == used]
        found.append(f"the {used} filing, with its own return and tax rates, stands in for {listed(years, 12)}")
    found += ["some interest rates are not yet known"] * rates
    return [f"This is an estimate: {reason}." for reason in found]
