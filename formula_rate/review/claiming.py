"""Which of a review's points a refund is claimed for."""

from collections.abc import Iterable
from dataclasses import replace

from formula_rate.audit.lookback.look_back import Item, can_be_claimed
from formula_rate.audit.lookback.unrefunded import KIND
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.looking_back import LookingBack
from formula_rate.model.numbers import parse_number
from formula_rate.review.saved.record import Point, Record


def items(outcome: Outcome) -> dict[str, Item]:
    """By their points' refs."""
    found: dict[str, Item] = {f"finding-{each.number}": each for each in outcome.entries}
    return found | {f"question-{each.number}": each for each in outcome.questions}


def is_owed_for(point: Point) -> bool:
    """An error, of this year or an earlier one."""
    return point.mark.sort == "error" or point.mark.kind == KIND


def claimable(outcome: Outcome, record: Record) -> list[Point]:
    found = items(outcome)
    return [p for ref, p in record.by_ref.items() if ref in found and can_be_claimed(found[ref]) and not p.settled]


def with_claims(points: Iterable[Point], outcome: Outcome, claimed: Iterable[Item]) -> list[Point]:
    chosen = {id(item) for item in claimed}
    refs = {ref for ref, item in items(outcome).items() if id(item) in chosen}
    return [replace(point, claimed=point.ref in refs) for point in points]


def looking_back(outcome: Outcome, record: Record, only: Iterable[Point] | None = None) -> LookingBack:
    """For `only` some points, as in a paper. Otherwise for every error that is not settled, and what was added."""
    look_back, found, added = outcome.look_back, items(outcome), claimable(outcome, record)
    points = [point for point in (record.points if only is None else only) if point.ref in found]
    chosen = [p for p in points if (is_owed_for(p) and not p.settled) or (p.claimed and p in added)]
    faults = [look_back.fault(found[point.ref]) for point in chosen]
    if only is None:  # with those that are only noted, as too old or as refunded
        told = {look_back.fault(found[point.ref]) for point in points if is_owed_for(point)}
        faults = [fault for fault in look_back.errors if fault in faults or fault not in told] + faults
    mwh = parse_number(record.details.mwh) if record.details.mwh else None
    return LookingBack(look_back, look_back.claim(faults, mwh))
