"""The refund for what an audit of several years finds, by `correct`'s calculation (14.1.9.4.4.2)."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.audit.lookback.faults import Fault
from formula_rate.audit.lookback.owed import Overstated, Owed, OwedYear, Returned
from formula_rate.audit.outcome import Outcome
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.units import counted, listed, show
from formula_rate.nmpc.calculation.from_workbook import audited_replica
from formula_rate.nmpc.refunds import made
from formula_rate.nmpc.refunds.amounts import BilledMonth
from formula_rate.nmpc.refunds.correction import Correction, correct
from formula_rate.nmpc.refunds.found import changes_of
from formula_rate.nmpc.refunds.interest import RefundRates
from formula_rate.nmpc.refunds.months import LIMIT, OwnMonths, Terms, out_of_reach_on
from formula_rate.nmpc.refunds.refund import BILLING_ADJUSTMENT, Refund, refund_of, sums
from formula_rate.nmpc.refunds.stand_ins import with_stand_ins
from formula_rate.tariff.replica import Given, Replica

_FOUND_IN = "The errors are taken as first found in Update Year {}. Each July 1 after that takes a year out of reach."


class Refunds:
    reach = LIMIT

    def __init__(self, outcome: Outcome, errors: Sequence[Fault]) -> None:
        self._outcomes, self._errors = {**outcome.past, 0: outcome}, errors
        self._customer = outcome.customer if isinstance(outcome.customer, OwnMonths) else None
        # Interest runs to next June, so for the newest filing some rates are never known yet.
        self._terms = Terms(RefundRates(replace(outcome.filing.edition.rates, estimate=True)))
        self._replicas: dict[int, Replica] = {}
        self._chains: dict[tuple[tuple[Fault, ...], int], tuple[Correction, Replica]] = {}

    @cached_property
    def _now(self) -> int:
        filing = self._outcomes[0].filing
        if not filing.update_year:
            raise InputError(f"{filing.book.path.name} does not state its update year. Give the year.")
        return filing.update_year

    def _replica(self, ago: int) -> Replica:
        if ago not in self._replicas:
            outcome = self._outcomes[ago]
            replica = audited_replica(outcome).changed({UPDATE_YEAR: Given(self._now + ago)})
            if missing := replica.missing():
                name, lines = outcome.filing.book.path.name, [problem.split(". Source")[0] for problem in missing]
                raise InputError(
                    f"{name} cannot be recalculated without every input. {listed(lines, 3)}. Pin each to its cell in "
                    "a review of that year, and give the saved review in place of the workbook."
                )
            self._replicas[ago] = replica
        return self._replicas[ago]

    def _chain(self, faults: Sequence[Fault], until: int = 0) -> tuple[Correction, Replica]:
        """Each year from the first at fault, and the last one's filing."""
        if (key := (tuple(faults), until)) not in self._chains:
            now, first = self._now, min((fault.first for fault in faults), default=until)
            held = {ago: self._replica(ago) for ago in self._outcomes if first <= ago <= until}
            known = {ago: self._outcomes[ago].examined.known for ago in held}
            changes = {now + ago: changes_of(faults, ago, known[ago], replica) for ago, replica in held.items()}
            span, rates = range(now + first, now + until + 1), self._terms.rates.for_schedules
            filings, stand_ins = with_stand_ins({now + ago: each for ago, each in held.items()}, span, rates)
            self._chains[key] = correct(filings, changes, stand_ins), filings[span[-1]]
        return self._chains[key]

    def overstated(self, faults: Sequence[Fault]) -> dict[int, Overstated]:
        return {
            year.update_year - self._now: Overstated({n: -year.change(n) for n in year.filed}, -year.inherited("rr"))
            for year in self._chain(faults)[0].years
        }

    def _refund(
        self, faults: Sequence[Fault], returns: made.Returns, until: int = 0, customer: OwnMonths | None = None
    ) -> Refund:
        """An adjustment is counted on July 1 of its filing, the day to which its own interest ran."""
        returned: dict[datetime.date, float] = {}
        for each in (each for fault in faults for each in returns.get(fault, ())):
            month = datetime.date(each.year, 7, 1)
            returned[month] = returned.get(month, 0) + each.amount
        return refund_of(*self._chain(faults, until), self._terms, None, customer, returned)

    @cached_property
    def _adjustments(self) -> dict[int, float]:
        """With a refund positive."""
        filings = {ago: outcome.filing for ago, outcome in self._outcomes.items()}
        found = {ago: filing.values.get(filing.edition.named[BILLING_ADJUSTMENT]) for ago, filing in filings.items()}
        return {ago: -(amount or 0.0) for ago, amount in found.items()}

    @cached_property
    def _returns(self) -> made.Returns:
        def due(fault: Fault, ago: int, so_far: made.Returns) -> float:
            return -self._refund([fault], so_far, ago - 1).workpaper.totals["adjustment"]

        return made.returns(self._errors, self._adjustments, self._now, due)

    def returned(self, fault: Fault) -> Sequence[Returned]:
        return self._returns.get(fault, ())

    def owed(self, faults: Sequence[Fault], mwh: float | None = None) -> Owed:
        claimed = [fault for fault in faults if not any(each.settles for each in self.returned(fault))]
        refund = self._refund(claimed, self._returns, customer=self._own_months(claimed, mwh))
        refund.assumptions.extend(self._assumptions(claimed, refund))
        doubts, notices = list(self._doubts(claimed, refund)), [*refund.notices, _FOUND_IN.format(self._now)]
        refund.notices[:] = [*doubts, *notices]
        totals, coming = refund.workpaper.totals, refund.correction.update_year

        def own(*year: object) -> float | None:
            charges = [c for c in refund.customer if not year or c.year is year[0]]
            return -sum(sums(charges).values()) if charges else None

        def workbook() -> bytes:
            from formula_rate.nmpc.refunds.refund_workbook import refund_file

            return refund_file(refund, Path("refund.xlsx"))

        years = [
            OwedYear(
                year.update_year,
                -sums(refund.charges, year)["principal"],
                -sums(refund.charges, year)["interest"],
                own(year),
                out_of_reach_on(year.update_year),
                year in refund.years,
                not year.stand_in,
            )
            for year in refund.correction.years
        ]
        return Owed(
            years=years,
            principal=-totals["principal"],
            by_true_ups=refund.returned_by_true_ups,
            by_adjustments=sum(charge.billed.returned for charge in refund.charges),
            interest=-totals["interest"],
            left_to_true_up=totals["true_up"],
            total=-totals["adjustment"],
            customer=own(),
            interest_to=datetime.date(coming, 6, 30),
            filing_year=coming,
            cautions=refund.cautions,
            assumptions=refund.assumptions,
            doubts=doubts,
            notices=notices,
            document=refund.to_dict(),
            workbook=workbook,
        )

    def _own_months(self, faults: Sequence[Fault], mwh: float | None) -> OwnMonths | None:
        years = self._chain(faults)[0].years
        months = [month for year in years if year.update_year >= self._now - LIMIT for month in year.months]
        if self._customer:
            return None if self._customer.months.keys().isdisjoint(months) else self._customer
        if not mwh:
            return None
        said = f"The customer's refund takes each month as a twelfth of {show(mwh, 'mwh')} MWh."
        return OwnMonths("The year's MWh", dict.fromkeys(months, BilledMonth(mwh / 12, 0.0, None, "", "")), [said])

    def _assumptions(self, faults: Sequence[Fault], refund: Refund) -> Iterator[str]:
        if absent := [str(year.update_year) for year in refund.correction.years if year.stand_in]:
            yield f"No error is claimed for {listed(absent)}, whose filing was not given. If it has one, more is owed."
        if count := sum(not fault.is_error for fault in faults):
            yield f"This is an estimate: it includes {counted(count, 'item')} in question, not shown to be wrong."
        if count := sum(not fault.is_priced for fault in faults):
            yield f"This leaves out {counted(count, 'error')}, in any year whose effect could not be worked out."
        if parts := [f"{show(abs(each.amount))} in {each.year}" for fault in faults for each in self.returned(fault)]:
            yield (
                f"This is an estimate: it takes billing adjustments of {listed(parts)} as part of the refund. The "
                "filings do not say what they are for. If it is something else, they should not be deducted."
            )

    def _doubts(self, faults: Sequence[Fault], refund: Refund) -> Iterator[str]:
        now, first = self._now, min((fault.first for fault in faults), default=0)
        used = {each.year for found in self._returns.values() for each in found}
        others = {now + ago: amount for ago, amount in self._adjustments.items() if amount and ago > first}
        if left := [f"{show(-amount)} in {year}" for year, amount in others.items() if year not in used]:
            yield (
                f"Billing adjustments of {listed(left, 12)} are not deducted: nothing ties them to these errors. Ask "
                "what they were for."
            )
        if any(any(each.price.charges.values()) for fault in faults for each in fault.entries.values()):
            yield "Facility charges have their own true-ups, and are not in this refund."
        if self._customer and not refund.customer:
            yield f"{self._customer.name} has none of the months that are corrected, so no share is given."
