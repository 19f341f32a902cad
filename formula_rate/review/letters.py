"""The papers of a review (14.1.9.4.2 and 14.1.9.4.3), drafted from its points."""

import datetime
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from formula_rate._errors import InputError
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.questions.question import FIRST
from formula_rate.deadlines.dates import Deadline
from formula_rate.documents.templating import environment
from formula_rate.documents.word import word_file
from formula_rate.model.units import counted, show
from formula_rate.review.calendar import calendar, long_date, publication_date
from formula_rate.review.letter_items import Item, with_change
from formula_rate.review.revision.marks import FAULTS
from formula_rate.review.saved.record import Point, Record
from formula_rate.review.what_if import WhatIf

REQUESTS, CHALLENGE = "information-requests", "preliminary-challenge"
TITLES = {REQUESTS: "Information Requests", CHALLENGE: "Preliminary Challenge"}
USUAL_DRIVERS = 5
_DEADLINE_KEYS = {REQUESTS: "requests", CHALLENGE: "review"}


def usual(record: Record, questions: int = FIRST, drivers: int = USUAL_DRIVERS) -> list[str]:
    """The errors, the warnings about the filing, the first questions and changes, and what the user has taken up."""
    found = [point for point in record.points if point.ref]
    first = [p for p in found if p.mark.sort in FAULTS and p.item.kind != "limit"]
    for kind, most in {"question-": questions, "change-": drivers}.items():
        first += [p for p in [p for p in found if p.ref.startswith(kind)][:most] if p.status != "answered"]
    return [p.ref for p in found if not p.settled and (p in first or p.raised or p.status == "asked")]


def finding_refs(outcome: Outcome, record: Record, numbers: Iterable[int]) -> list[str]:
    """The points of the findings with these numbers in the report."""
    refs, known, count = [], record.by_ref, len(outcome.findings)
    for number in numbers:
        if not 1 <= number <= count:
            has = counted(count, "finding")
            raise InputError(f"There is no finding {number}: the audit has {has}. Use the report's numbers.")
        ref = f"finding-{number}"
        refs.append(ref if ref in known else f"change-{outcome.findings[number - 1].line}")
    return refs


@dataclass(frozen=True)
class Part:
    """One numbered item of a paper."""

    item: Item
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Letters:
    outcome: Outcome
    record: Record
    chosen: Collection[str]  # the points' refs
    day: datetime.date | None = None  # on which the paper is served

    def deadline(self, letter: str) -> Deadline | None:
        return next((due for due in calendar(self.record) if due.key == _DEADLINE_KEYS[letter]), None)

    def parts(self, letter: str) -> list[Part]:
        """Errors first."""
        chosen = [point for point in self.record.points if point.ref and point.ref in self.chosen]
        if letter == CHALLENGE:
            return [Part(p.item, (p,)) for p in chosen if _challengeable(p)]
        return _without_overlap(chosen)

    def write(self, letter: str) -> bytes:
        outcome, filing = self.outcome, self.outcome.filing
        if not (parts := self.parts(letter)):
            wanted = "a finding, a question or a change" if letter == REQUESTS else "a finding about the filing"
            raise InputError(f"There is nothing to put in the {TITLES[letter]}. Choose {wanted}.")
        refs = {point.ref for part in parts for point in part.points if point.mark.sort == "error"}
        corrected = WhatIf(outcome, [e.number for e in outcome.entries if f"finding-{e.number}" in refs], {}).values
        rr, rate = (filing.edition.named[name] for name in ("rr", "rate"))
        template = environment().get_template(f"letters/{letter}.html")
        xhtml = template.render(
            title=TITLES[letter],
            items=[part.item for part in parts],
            filing=filing,
            filing_errors=sum(finding.severity == "error" for finding in outcome.findings),
            illustrative=self.record.filed.illustrative,
            details=self.record.details,
            day=self.day,
            published=publication_date(self.record.details.published, None),
            deadline=self.deadline(letter),
            long_date=long_date,
            filed=[show(filing.values.get(rr)), show(filing.values.get(rate), "rate")],
            corrected=[show(corrected.get(rr)), show(corrected.get(rate), "rate")],
        )
        return word_file(xhtml)


def _challengeable(point: Point) -> bool:
    """A question or a change is challenged only if the user has said so. What the audit could not read never is."""
    return point.item.kind != "limit" and (point.raised or point.mark.sort not in ("question", "change"))


def _without_overlap(points: list[Point]) -> list[Part]:
    """The tariff asks that requests not overlap, so a change joins the first question about its line."""
    changes = {point.mark.line: point for point in points if point.ref.startswith("change-")}
    parts = []
    for point in points:
        if point.mark.sort == "question" and (change := changes.pop(point.mark.line, None)):
            parts.append(Part(with_change(point.item, change.item), (point, change)))
        elif not point.ref.startswith("change-") or point.mark.line in changes:
            parts.append(Part(point.item, (point,)))
    return parts
