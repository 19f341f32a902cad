"""Looking back in words and rows, the same wherever it is shown. A positive amount is an overcharge."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from formula_rate.audit.lookback.claim import Claim
from formula_rate.audit.lookback.faults import Fault
from formula_rate.audit.lookback.look_back import LookBack
from formula_rate.audit.lookback.years import in_runs, named
from formula_rate.audit.report.years_chart import Chart, chart, fault_letter
from formula_rate.findings.entry import Entry
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.units import counted, listed, show, show_change
from formula_rate.tariff.edition import Edition

Rows = list[list[str]]  # the first holds the headings


class Figures(NamedTuple):
    title: str
    about: str
    rows: Rows
    labels: int = 1  # how many columns are text


def day_in_words(day: datetime.date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def owed_in_words(amount: float) -> str:
    return f"{show(abs(amount))} is owed {'to' if amount >= 0 else 'by'} customers"


def history(look_back: LookBack, fault: Fault) -> str:
    """The years that have it, and what is known of the others."""
    years = look_back.years
    said = [f"Found in {named(years, fault.changes)}."]
    for state, words in {
        "clear": "Not in {}.",
        "latent": "The formula is wrong in {} too, with no effect.",
        "other": "The line has another error in {}.",
        "unchecked": "Could not be checked in {}.",
    }.items():
        if agos := [ago for ago, own in fault.states.items() if own == state]:
            said.append(words.format(named(years, agos)))
    if absent := [year for year in look_back.unknown(fault) if year in look_back.missing]:
        said.append(f"Not given: {in_runs(absent)}.")
    return " ".join(said)


@dataclass(frozen=True)
class LookingBack:
    look_back: LookBack
    claim: Claim

    @property
    def edition(self) -> Edition:
        return self.look_back.years[0].filing.edition

    @property
    def headline(self) -> str:
        claim, years = self.claim, self.look_back.years
        if not claim.faults:
            how = "No error is claimed" if self.look_back.errors else "No error was found"
            warnings = len(self.look_back.warnings)
            return (
                f"{how} in {named(years, years)}"
                + f", which leaves {counted(warnings, 'warning')}" * bool(warnings)
                + "."
            )
        errors = sum(fault.is_error for fault in claim.faults)
        counts = {"error": errors, "item": len(claim.faults) - errors}
        what = listed([counted(n, noun) + " in question" * (noun == "item") for noun, n in counts.items() if n])
        found = f"{what} in {named(years, sorted({ago for fault in claim.faults for ago in fault.changes}))}"
        if not (owed := claim.owed):
            return f"{found}." + " What is owed could not be worked out." * bool(claim.problems)
        if not claim.outstanding:
            return f"{found}, which a later billing adjustment is taken to have returned."
        until = day_in_words(owed.interest_to)
        return f"{found}: an estimated {owed_in_words(owed.total)}, with interest to {until}. {self.own_part()}".strip()

    def own_part(self, we: str = "you", our: str = "your") -> str:
        owed = self.claim.owed
        if not owed or owed.customer is None:
            return ""
        before = f", before the {owed.filing_year} true-up" * (abs(owed.left_to_true_up) >= 0.5)
        amount = f"{'are owed' if owed.customer >= 0 else 'owe'} {show(abs(owed.customer))}"
        return f"On {our} own bills, {we} {amount}{before}."

    @property
    def look(self) -> str:
        return "warnings" if self.claim.outstanding else "unproved"

    @property
    def said(self) -> list[str]:
        """What goes under the headline."""
        claim, years, missing = self.claim, self.look_back.years, self.look_back.missing
        said = [*(claim.owed.cautions if claim.owed else ()), *claim.problems]
        if missing:
            reach = " A refund can still reach" if claim.method else ""
            within = [year for year in missing if claim.method and (years[0].number or 0) - year <= claim.method.reach]
            but = f"{reach} {in_runs(within)}." if within and within != missing else f"{reach} that far." * bool(within)
            said.append(f"Not given, and so not audited: {in_runs(missing)}.{but}")
        if partly := [ago for ago, year in years.items() if ago and not year.complete]:
            said.append(f"Part of {named(years, partly)} could not be checked, so there may be more.")
        if claim.faults and not claim.method:
            said.append("No refund is worked out: this rate's protocol is not in hand. Each year is corrected alone.")
        return said

    @property
    def notes(self) -> list[str]:
        owed = self.claim.owed if self.claim.outstanding else None
        notes = [*owed.assumptions, *owed.doubts, *owed.notices] if owed else []
        if len(self.look_back.years) > 1:
            notes.append(
                "An earlier year is held to Form 1 and its support only if it is given as a saved review that has "
                "them. Its questions are in its own audit."
            )
        return notes

    @cached_property
    def chart(self) -> Chart | None:
        return chart(self.look_back, self.claim)

    @property
    def tables(self) -> list[Figures]:
        found = (self.years, self.faults, self.by_year, self.totals, self.bridge)
        return [table for table in found if table and table.rows[1:]]

    @property
    def years(self) -> Figures:
        edition, claim = self.edition, self.claim
        shown = {RESULT: (edition.profile.called[:1].upper() + edition.profile.called[1:], edition.unit)}
        shown = (shown if edition.result else {}) | ({RATE: ("Rate", "rate")} if edition.rate else {})
        rows = [["Year", "File", "Errors", "Warnings"]]
        rows[0] += [f"{label} {side}" for label, _ in shown.values() for side in ("filed", "corrected")]
        for ago, year in self.look_back.years.items():
            counts = len(year.errors), sum(each.finding.severity == "warning" for each in year.entries)
            rows.append([str(year.number or ""), year.filing.book.path.name, *map(str, counts)])
            for name, (_, unit) in shown.items():
                rows[-1] += [show(claim.filed(ago, name), unit), show(claim.corrected(ago, name), unit)]
        about = "Each corrected year is fed by the corrected one before it." * bool(claim.owed)
        return Figures("Each year, as filed and as corrected", about, rows, labels=2)

    @property
    def faults(self) -> Figures:
        claim = self.claim
        rows = [["", "Where and what", "When", *["Owed"] * bool(claim.owed)]]
        for number, fault in enumerate(claim.faults, 1):
            causes = listed([*dict.fromkeys(each.finding.cause for each in fault.entries.values())]) or fault.cause
            owed = show(0 if claim.is_settled(fault) else claim.shares.get(fault))
            when = f"{self.standing(fault)} {history(self.look_back, fault)}"
            rows.append([fault_letter(number), f"{fault.place}: {causes}", when, *[owed] * bool(claim.owed)])
        return Figures("What was wrong, and when", "", rows, labels=3)

    def standing(self, fault: Fault) -> str:
        claim, mended = self.claim, fault.mended_in
        if not fault.is_error:
            return "In question, and added as an estimate."
        if fault.stands:
            return "New this year." if fault.first == 0 and fault.clear_in == -1 else "It stands."
        said = "Gone since, but not shown to be mended."
        if mended is not None:
            said = f"Mended {'in' if mended == fault.last + 1 else 'by'} {claim.years[mended].name}."
        if returned := [str(each.year) for each in claim.returned(fault)]:
            return f"{said} Taken as {'' if claim.is_settled(fault) else 'partly '}refunded in {listed(returned)}."
        return said + " Out of reach." * (not claim.in_reach(fault))

    @property
    def by_year(self) -> Figures | None:
        if not (owed := self.claim.owed) or not self.claim.outstanding:
            return None
        own = owed.customer is not None
        rows = [["Year", "Overcharged", "Interest", *["Your part"] * own, "Out of reach from"]]
        for year in owed.years:
            amounts = [show(amount) if year.in_reach else "" for amount in (year.principal, year.interest)]
            amounts += ["" if year.customer is None else show(year.customer)] * own
            name = f"{year.year}" + " (not given)" * (not year.is_held) + " (too old)" * (not year.in_reach)
            rows.append([name, *amounts, day_in_words(year.out_of_reach_on)])
        rows.append(["Total", show(owed.principal), show(owed.interest), *[show(owed.customer)] * own, ""])
        about = (
            "What each year's charges collected, less the corrected charges. A minus is an undercharge, as when a "
            "true-up gives back last year's error. An error first found on the day in the last column is too late for "
            "that year."
        )
        return Figures("The refund by year", about + " Your part includes interest." * own, rows)

    @property
    def year_amounts(self) -> Rows:
        """For a letter: the principal and the interest of the years within reach."""
        return [row[:3] for row in (self.by_year.rows[1:] if self.by_year else ()) if row[1]]

    @property
    def years_claimed(self) -> str:
        years = [year.year for year in (self.claim.owed.years if self.claim.owed else ()) if year.in_reach]
        return f"Update Year{'s' * (len(years) > 1)} {in_runs(years)}"

    @property
    def totals(self) -> Figures | None:
        if not (owed := self.claim.owed) or not self.claim.outstanding:
            return None
        amounts = [
            ("Collected through each year's own errors", owed.principal + owed.by_true_ups + owed.by_adjustments),
            ("Already returned by the true-ups", -owed.by_true_ups),
            *[("Already returned by billing adjustments", -owed.by_adjustments)] * bool(owed.by_adjustments),
            ("Principal", owed.principal),
            (f"Interest to {day_in_words(owed.interest_to)}", owed.interest),
            (f"To be returned by the {owed.filing_year} true-up", -owed.left_to_true_up),
            (f"Total for the {owed.filing_year} filing to {'return' if owed.total >= 0 else 'collect'}", owed.total),
        ]
        return Figures("What is owed", "", [["", "Amount"], *([label, show(amount)] for label, amount in amounts)])

    @property
    def bridge(self) -> Figures | None:
        claim = self.claim
        moved = {ago: each for ago, each in claim.overstated.items() if ago in claim.years and claim.owed}
        if not any(abs(each.inherited) >= 0.5 for each in moved.values()):
            return None
        figures = {}
        for ago, each in moved.items():
            price, whole = self._audit_price(ago), each.by[RESULT]
            figures[ago] = [price, each.inherited, whole - each.inherited - price, whole]
        kept = [0, 1, *[2] * any(abs(row[2]) >= 0.5 for row in figures.values()), 3]
        called = self.edition.profile.called
        headings = [
            "Effect in its own audit",
            "Earlier years' errors",
            "Rounding and overlap",
            f"{called} overstated",
        ]
        rows = [["Year", *(headings[at] for at in kept)]]
        rows += [[claim.years[ago].name, *(show_change(row[at]) for at in kept)] for ago, row in figures.items()]
        about = (
            "A year's audit prices its errors with last year as filed. The refund corrects last year too, and last "
            "year's errors come back through the true-up. So single-year prices do not add up across years: only the "
            "last column does."
        )
        return Figures("From each year's audit to the refund", about, rows)

    def _audit_price(self, ago: int) -> float:
        known = self.claim.years[ago].known
        entries = [fault.entries[ago] for fault in self.claim.faults if ago in fault.entries]
        asked = [change for f in self.claim.faults if not f.entries and (change := f.changes.get(ago))]
        return sum(each.price.rr or 0 for each in entries) + sum(known.amount(change).rr or 0 for change in asked)

    @property
    def two_prices(self) -> str:
        """The bridge, for this year alone."""
        this = self.claim.overstated.get(0)
        if not (self.claim.owed and this and (price := self._audit_price(0))):
            return ""
        whole, called = this.by[RESULT], self.edition.profile.called
        if abs(this.inherited) < 0.5:
            differs = (
                f"This year's errors move the {called} by {show_change(price)} in the filer's workbook. The refund "
                f"works the year out afresh, without the filer's rounding, and makes that {show_change(whole)}."
            )
            return differs if show(price) != show(whole) else ""
        return (
            f"With last year as filed, this year's errors move the {called} by {show_change(price)}. Earlier years' "
            f"errors, passing through the true-up, make that {show_change(whole)} once every year is corrected, a "
            f"difference of {show(abs(this.inherited))}. Single-year prices do not add up across years."
        )

    def of(self, entry: Entry) -> str:
        """What the other years show of one of this year's errors."""
        if entry.finding.severity != "error" or len(self.look_back.years) < 2:
            return ""
        return " ".join(self._of(self.look_back.fault(entry)))

    def _of(self, fault: Fault) -> Iterator[str]:
        yield history(self.look_back, fault)
        if (share := self.claim.shares.get(fault)) and abs(share) >= 0.5:
            yield f"In all, an estimated {owed_in_words(share)}, with interest."
        if fault.first < 0 and self.claim.owed:
            yield "The effect above takes last year as filed, so it cannot be added to earlier years'."
