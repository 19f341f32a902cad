"""The memo: the report's first pages, and a Word file. templates/memo.html has its sentences."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report import proved, verdict
from formula_rate.audit.report.account import account, unsettled
from formula_rate.audit.report.build_up import build_up
from formula_rate.audit.report.cover import Cover
from formula_rate.audit.report.steps import NextStep, assumed_publication, next_steps
from formula_rate.audit.report.subjects import subject
from formula_rate.documents.bars import WARNING, Waterfall
from formula_rate.documents.templating import environment
from formula_rate.findings.entry import Entry
from formula_rate.findings.price import Price
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.units import show, show_change
from formula_rate.pricing.prices import dollars
from formula_rate.pricing.recurring import recurring
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import place_in_words

if TYPE_CHECKING:
    from formula_rate.audit.compare.explanation import Explanation
    from formula_rate.audit.lookback.owed import Owed, OwedYear
    from formula_rate.audit.report.looking_back import LookingBack

_MOST_ERRORS, _MOST_WARNINGS, _MOST_QUESTIONS, _MOST_CAUSES = 5, 3, 3, 6
_WORTH_NOTING = 0.001  # of the result
_EXAMPLE_MWH = 100_000
_LONGEST = 420  # letters of a statement


class Told(NamedTuple):
    """A finding or a question, as the memo tells it."""

    name: str  # as "Error 1"
    subject: str
    place: str
    statement: str
    price: Price
    why: str = ""  # only the first of its kind has it


@dataclass(frozen=True)
class Memo:
    outcome: Outcome
    cover: Cover
    comparison: Explanation | None
    back: LookingBack | None
    warning_colour: ClassVar[str] = WARNING

    @property
    def edition(self) -> Edition:
        return self.outcome.filing.edition

    @property
    def title(self) -> str:
        utility, year = self.outcome.opened.utility, self.outcome.filing.update_year
        rate = utility.wording.get("board_title") or (
            f"{utility.name}'s formula rate" if utility.name else "A formula rate"
        )
        return f"{rate}: review of the {f'{year} ' if year else ''}Annual Update"

    @property
    def look(self) -> str:
        return verdict.look(self.outcome)

    def word_file(self) -> bytes:
        from formula_rate.documents.word import word_file

        return word_file(environment().get_template("memo-alone.html").render(memo=self))

    # What is wrong

    def _pursued(self, severity: str) -> list[Entry]:
        found = (each for each in self.outcome.entries if each.finding.severity == severity and not each.is_movement)
        return [each for each in found if f"finding-{each.number}" not in self.cover.settled]

    @cached_property
    def errors(self) -> list[Entry]:
        return self._pursued("error")

    @property
    def accepted(self) -> int:
        return sum(finding.severity == "error" for finding in self.outcome.findings) - len(self.errors)

    @cached_property
    def earlier(self) -> list[Entry]:
        """Earlier years' errors that this filing does not have, and that are still to be returned."""
        return [each for each in self._pursued("warning") if each.finding.kind == "unrefunded"]

    @cached_property
    def doubts(self) -> list[Entry]:
        """The warnings about this filing, and the notes on which much money rests, the largest first."""
        filing = self.outcome.filing
        least = _WORTH_NOTING * abs(filing.values.get(self.edition.result, math.inf))
        # A note on a line that an earlier year had wrong only tells that it was mended.
        mended = {each.finding.line for each in self.outcome.entries if each.finding.kind == "unrefunded"}
        notes = [each for each in self._pursued("note") if each.finding.line not in mended]
        found = [each for each in self._pursued("warning") if each not in self.earlier]
        found += [each for each in notes if dollars(filing, each.price) > least]
        about_the_filing = (each for each in found if not each.seen.message.own_limit)
        return sorted(about_the_filing, key=lambda each: -dollars(filing, each.price))

    def _told(self, entries: Sequence[Entry]) -> list[Told]:
        told, rules, parts = [], set(), unsettled(self.outcome)
        undefined = {part.line: part for part in parts if sum(other.line == part.line for other in parts) == 1}
        for each in entries:
            line, cell = each.finding.line, each.finding.cell
            about = subject(self.edition, line) if line else each.place or each.finding.cause.capitalize()
            place = place_in_words(self.edition, line) if line else cell or ""
            why = "" if each.rule in rules or each.finding.severity == "note" else each.rule.why
            rules.add(each.rule)
            statement = _shortened(each.statement, each.finding.cause)
            if each.finding.severity == "warning" and (part := undefined.get(line or "")):
                about = part.name
                if each.finding.kind == "unverified":
                    statement = f"{part.why[:1].upper()}{part.why[1:]}."
            told.append(Told(each.title.partition(":")[0], about, place, statement, each.price, why))
        return told

    @property
    def told_errors(self) -> list[Told]:
        return self._told(self.errors[:_MOST_ERRORS])

    @property
    def other_errors(self) -> tuple[int, Price]:
        rest = self.errors[_MOST_ERRORS:]
        return len(rest), _total([each.price for each in rest])

    @property
    def told_earlier(self) -> list[Told]:
        return self._told(self.earlier[:_MOST_ERRORS])

    @property
    def told_doubts(self) -> list[Told]:
        return self._told(self.doubts[:_MOST_WARNINGS])

    @cached_property
    def questions(self) -> list[Told]:
        return [
            Told(
                f"Question {each.number}",
                each.title,
                place_in_words(self.edition, each.line),
                _shortened(each.evidence, "the appendix has the evidence"),
                each.price,
            )
            for each in self.outcome.questions
            if f"question-{each.number}" not in self.cover.settled
        ]

    @property
    def told_questions(self) -> list[Told]:
        return self.questions[:_MOST_QUESTIONS]

    # What it costs

    @property
    def mwh(self) -> float | None:
        return self.cover.mwh if self.edition.rate else None

    def on_a_bill(self, rate: float) -> str:
        """Such as "$1,200 on your 250,000 MWh a year"."""
        if self.mwh:
            return f"{show(abs(rate) * self.mwh)} on your {self.mwh:,.0f} MWh a year"
        return f"{show(abs(rate) * _EXAMPLE_MWH)} on every {_EXAMPLE_MWH:,} MWh"

    @property
    def effect(self) -> Price:
        return _total([each.price for each in self.errors])

    @property
    def unpriced(self) -> int:
        return sum(each.price.rr is None for each in self.errors)

    @cached_property
    def lasting(self) -> Price | None:
        """The errors' cost in each later year that they stand. None where that is their effect this year."""
        every = [e for e in self.outcome.entries if e.finding.severity == "error" and e.price.rr is not None]
        changes = {each.number: each.seen.change for each in every if each.seen.change}
        if not (self.edition.rate and changes):
            return None
        prices = dict(zip(changes, recurring(self.outcome.pricer, list(changes.values())), strict=True))
        found = _total([prices[each.number] for each in self.errors if each.number in prices])
        return None if show(found.rate, "rate") in ("n/a", show(self.effect.rate, "rate")) else found

    @property
    def headings(self) -> list[str]:
        return verdict.headings(self.edition)

    @property
    def levels(self) -> list[list[str]]:
        """The result, the rate, the client's year at that rate, and the other charges: filed, corrected, difference."""
        edition, outcome = self.edition, self.outcome
        kept = {edition.result, edition.rate, *edition.charges}
        rows = [row for address, row in verdict.compared(outcome).items() if address in kept]
        filed, due = outcome.filing.as_shown(edition.rate), outcome.corrected.get(edition.rate)
        if self.mwh and filed is not None and due is not None:
            figures = [show(filed * self.mwh), show(due * self.mwh), show_change((filed - due) * self.mwh)]
            rows.insert(2, [f"Your {self.mwh:,.0f} MWh a year", *figures])
        return rows

    @property
    def build_up(self) -> Waterfall | None:
        return build_up(self.outcome, [*self.errors, *(e for e in self.doubts if e.finding.severity == "warning")])

    # Looking back

    @property
    def owed(self) -> Owed | None:
        """None if no earlier year was given and nothing was added, as it would only restate this year's errors."""
        claim = self.back.claim if self.back else None
        if not (claim and claim.owed and claim.outstanding and abs(claim.owed.total) >= 0.5):
            return None
        is_asked_for = self.outcome.customer or not all(fault.is_error for fault in claim.faults)
        return claim.owed if self.outcome.past or is_asked_for else None

    @property
    def refund_rows(self) -> list[list[str]]:
        """Without the rows that are nothing, or that only repeat the first."""
        first, *rest, total = self.back.totals.rows[1:] if self.back and self.back.totals else [[], []]
        return [first, *(row for row in rest if row[1] not in ("$0", first[1])), total]

    @property
    def oldest_year(self) -> OwedYear | None:
        return next((year for year in (self.owed.years if self.owed else ()) if year.in_reach), None)

    @property
    def years_of_errors(self) -> list[tuple[str, str]]:
        from formula_rate.audit.report.looking_back import history

        look_back, shown = self.outcome.look_back, self.errors[:_MOST_ERRORS] if self.outcome.past else []
        return [(f"Error {each.number}", history(look_back, look_back.fault(each))) for each in shown]

    # Why the rate moved

    @property
    def filed(self) -> float | None:
        return self.outcome.filing.as_shown(self.edition.last)

    @cached_property
    def last_year(self) -> Explanation | None:
        """The comparison, unless it is with a later year."""
        found, year = self.comparison, self.outcome.filing.update_year
        return None if found and year and (found.old.update_year or 0) > year else found

    @property
    def moved(self) -> tuple[float | None, float | None, float | None]:
        """The rate, or else the result: the old figure, the new one and the change."""
        name, found = RATE if self.edition.rate else RESULT, self.last_year
        return (found.old.value(name), found.new.value(name), found.change(name)) if found else (None, None, None)

    @cached_property
    def causes(self) -> Waterfall | None:
        from formula_rate.audit.compare.report import chart

        return chart(self.last_year, _MOST_CAUSES) if self.last_year and self.last_year.drivers else None

    # What is unproved, and what to do

    @property
    def limits(self) -> list[Told]:
        """The first warnings on what the audit could not read, or was not given."""
        return self._told([each for each in self._pursued("warning") if each.seen.message.own_limit][:_MOST_WARNINGS])

    @property
    def checked(self) -> str:
        return proved.checked(self.outcome)

    @cached_property
    def not_checked(self) -> str:
        return proved.not_checked(self.outcome)

    @cached_property
    def wanted(self) -> list[proved.Wanted]:
        return proved.wanted(self.outcome)

    @property
    def unscreened(self) -> str:
        return verdict.unscreened(self.outcome)

    @cached_property
    def account(self) -> list[list[str]]:
        return account(self.outcome)

    @cached_property
    def steps(self) -> list[NextStep]:
        if self.cover.is_filers_own:
            return []
        has_errors, has_doubts = bool(self.errors or self.earlier), bool(self.doubts or self.questions)
        return next_steps(self.outcome, self.cover, has_errors, has_doubts, bool(self.not_checked))

    @property
    def assumed_publication(self) -> datetime.date | None:
        return assumed_publication(self.outcome, self.cover)


def _shortened(statement: str, otherwise: str) -> str:
    """As many whole sentences as fit."""
    if len(statement) <= _LONGEST:
        return statement
    ends = [match.end() for match in re.finditer(r"\.(?= [A-Z])", statement[: _LONGEST + 2])]
    return statement[: ends[-1]] if ends else f"{otherwise[:1].upper()}{otherwise[1:]}."


def _total(prices: Sequence[Price]) -> Price:
    """Of those that are known."""
    known = [price for price in prices if price.rr is not None]
    if not known:
        return Price()
    rates = [price.rate for price in known if price.rate is not None]
    names = dict.fromkeys(name for price in known for name, amount in price.charges.items() if amount is not None)
    charges = {name: math.fsum(price.charges.get(name) or 0 for price in known) for name in names}
    return Price(math.fsum(price.rr or 0 for price in known), math.fsum(rates) if rates else None, charges)
