"""Which points go in each paper."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from formula_rate._errors import InputError
from formula_rate.audit.outcome import Outcome
from formula_rate.findings.question import FIRST
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import counted, show
from formula_rate.review.letter_items import Item, with_change
from formula_rate.review.revision.marks import FAULTS
from formula_rate.review.saved.point import Place
from formula_rate.review.saved.record import CHALLENGE, REQUESTS, Point, Record

USUAL_DRIVERS = 5
USUAL_THRESHOLD = 0.0001  # of the result
_NEVER_CHALLENGED = ("limit", "documents", "own-request")


@dataclass(frozen=True)
class LetterPart:
    """One numbered item of a paper."""

    item: Item
    points: tuple[Point, ...]
    earlier: Place | None = None  # in the paper that it follows from

    @property
    def point(self) -> Point:
        return self.points[0]


def threshold(outcome: Outcome, record: Record) -> float:
    typed = parse_number(record.details.threshold) if record.details.threshold.strip() else None
    result = outcome.filing.values.get(outcome.filing.edition.result) or 0
    return float(f"{abs(result) * USUAL_THRESHOLD:.2g}") if typed is None else typed


def why_left_out(outcome: Outcome, record: Record, point: Point) -> str:
    """Why it goes in no paper unless it is chosen. An amount that is unknown, or nil this year, is not small."""
    filing, least = outcome.filing, threshold(outcome, record)
    if point.mark.sort == "own":
        return ""
    if point.item.raises_rate:
        return "correcting it would raise the rate"
    size, result, rate = abs(point.rr or 0), *map(filing.values.get, (filing.edition.result, filing.edition.rate))
    if point.rate and result and rate:  # a fault in the billing units moves only the rate
        size = max(size, abs(point.rate / rate * result))
    return f"below the threshold of {show(least)}" if 0.5 <= size < least else ""


def why_only_asked(point: Point) -> str:
    """Why a finding that is chosen is still not challenged, unless the user says so."""
    if point.item.kind == "unverified":
        return "we lack the order or the text that would settle it"
    if point.mark.sort == "warning" and not point.item.is_asserted and (point.rate or point.rr or 0) < 0:
        return "taking it out would raise the rate"
    return ""


def usual(outcome: Outcome, record: Record, questions: int = FIRST, drivers: int = USUAL_DRIVERS) -> list[str]:
    """The errors, the warnings about the filing, the first questions and changes, and what the user has taken up."""
    found = [point for point in record.points if point.ref]
    worthy = [point for point in found if not why_left_out(outcome, record, point)]
    first = [p for p in worthy if p.mark.sort in FAULTS and p.item.kind != "limit"]
    for kind, most in {"question-": questions, "change-": drivers, "documents-": 1}.items():
        first += [p for p in [p for p in worthy if p.ref.startswith(kind)][:most] if not p.answer.is_given]
    first += [p for p in found if p.item.kind == "own" or (p.item.kind == "own-request" and not p.answer.is_given)]
    refs = {p.ref for p in first} | {p.ref for p in found if p.claimed or p.status in ("asked", "challenged")}
    return [p.ref for p in found if not p.settled and (p.ref in refs if p.ticked is None else p.ticked)]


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


def requests(chosen: list[Point]) -> list[LetterPart]:
    """The tariff asks that requests not overlap. So none is repeated, and a change joins a question about its line."""
    points = [point for point in chosen if not point.awaits_answer]
    fresh = [point for point in points if not (point.place(REQUESTS) or any(point.course.words.values()))]
    changes = {point.mark.line: point for point in fresh if point.ref.startswith("change-")}
    joined, parts, followed = [], [], set[str]()
    for point in points:
        earlier = point.place(REQUESTS)
        if point.mark.sort == "question" and not earlier and (change := changes.pop(point.mark.line, None)):
            joined.append(change)
            parts.append(LetterPart(with_change(point.worded, change.item), (point, change)))
        elif earlier and str(earlier) not in followed:  # a request that covered two points is followed up once
            followed.add(str(earlier))
            parts.append(LetterPart(point.worded, tuple(p for p in points if p.place(REQUESTS) == earlier), earlier))
        elif not earlier and point not in joined:
            parts.append(LetterPart(point.worded, (point,)))
    return parts


def potential_challenges(chosen: list[Point], named: Collection[str]) -> list[LetterPart]:
    return [LetterPart(p.worded, (p,)) for p in chosen if _challengeable(p, named) or p.mark.sort == "question"]


def preliminary_challenge(chosen: list[Point], named: Collection[str]) -> list[LetterPart]:
    return [LetterPart(p.worded, (p,), p.place(REQUESTS)) for p in chosen if _challengeable(p, named) and not p.raised]


def _challengeable(point: Point, named: Collection[str]) -> bool:
    """A question or a change is challenged only if the user has said so. What the audit could not read never is."""
    if point.item.kind in _NEVER_CHALLENGED:
        return False
    if point.status == "challenged" or point.claimed:
        return True
    return point.mark.sort not in ("question", "change") and (point.ref in named or not why_only_asked(point))


def formal_challenge(record: Record) -> list[LetterPart]:
    """A fault that went away with a pin or a better source was our mistake. One out of sight is not asserted."""
    return [
        LetterPart(p.worded if p.ref else _unasserted(p.worded), (p,), p.place(CHALLENGE))
        for p in record.points
        if p.raised and not p.settled and not (p.fate == "dropped" and p.mark.sort in FAULTS)
    ]


def _unasserted(item: Item) -> Item:
    return replace(item, is_error=False, kind="earlier" if item.group == "earlier" else item.kind)


def resolved_challenges(record: Record) -> list[LetterPart]:
    return [LetterPart(p.worded, (p,), p.place(CHALLENGE)) for p in record.points if p.raised and p.settled]
