"""Which points go in each paper."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from formula_rate._errors import InputError
from formula_rate.audit.outcome import Outcome
from formula_rate.findings.question import FIRST
from formula_rate.model.units import counted
from formula_rate.review.letter_items import Item, with_change
from formula_rate.review.revision.marks import FAULTS
from formula_rate.review.saved.record import CHALLENGE, REQUESTS, Paper, Point, Record

USUAL_DRIVERS = 5


@dataclass(frozen=True)
class LetterPart:
    """One numbered item of a paper."""

    item: Item
    points: tuple[Point, ...]
    earlier: tuple[Paper, int] | None = None  # the paper that it follows from, and its number there

    @property
    def point(self) -> Point:
        return self.points[0]


def usual(record: Record, questions: int = FIRST, drivers: int = USUAL_DRIVERS) -> list[str]:
    """The errors, the warnings about the filing, the first questions and changes, and what the user has taken up."""
    found = [point for point in record.points if point.ref]
    first = [p for p in found if p.mark.sort in FAULTS and p.item.kind != "limit"]
    for kind, most in {"question-": questions, "change-": drivers}.items():
        first += [p for p in [p for p in found if p.ref.startswith(kind)][:most] if p.status != "answered"]
    return [p.ref for p in found if not p.settled and (p in first or p.raised or p.claimed or p.status == "asked")]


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


def requests(record: Record, chosen: list[Point]) -> list[LetterPart]:
    """The tariff asks that requests not overlap. So none is repeated, and a change joins a question about its line."""
    points = [point for point in chosen if not record.awaits_answer(point)]
    changes = {p.mark.line: p for p in points if p.ref.startswith("change-") and not record.place(REQUESTS, p)}
    joined, parts = [], []
    for point in points:
        earlier = record.place(REQUESTS, point)
        if point.mark.sort == "question" and not earlier and (change := changes.pop(point.mark.line, None)):
            joined.append(change)
            parts.append(LetterPart(with_change(point.item, change.item), (point, change)))
        elif point not in joined:
            parts.append(LetterPart(point.item, (point,), earlier))
    return parts


def potential_challenges(chosen: list[Point]) -> list[LetterPart]:
    return [LetterPart(p.item, (p,)) for p in chosen if _challengeable(p) or p.mark.sort == "question"]


def preliminary_challenge(record: Record, chosen: list[Point]) -> list[LetterPart]:
    return [
        LetterPart(p.item, (p,)) for p in chosen if _challengeable(p) and not (p.raised and record.place(CHALLENGE, p))
    ]


def _challengeable(point: Point) -> bool:
    """A question or a change is challenged only if the user has said so. What the audit could not read never is."""
    return point.item.kind != "limit" and (
        point.raised or point.claimed or point.mark.sort not in ("question", "change")
    )


def formal_challenge(record: Record) -> list[LetterPart]:
    """A fault that went away with a pin or a better source was our mistake. One out of sight is not asserted."""
    return [
        LetterPart(p.item if p.ref else _unasserted(p.item), (p,), record.place(CHALLENGE, p))
        for p in record.points
        if p.raised and _challengeable(p) and not p.settled and not (p.fate == "dropped" and p.mark.sort in FAULTS)
    ]


def _unasserted(item: Item) -> Item:
    return replace(item, is_error=False, kind="earlier" if item.group == "earlier" else item.kind)


def resolved_challenges(record: Record) -> list[LetterPart]:
    return [LetterPart(p.item, (p,), record.place(CHALLENGE, p)) for p in record.points if p.raised and p.settled]
