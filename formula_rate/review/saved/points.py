"""The points of a review: made from an audit, and kept in step with it."""

from collections.abc import Sequence
from dataclasses import replace

from formula_rate.audit.compare.explanation import Explanation
from formula_rate.audit.outcome import Outcome
from formula_rate.review.letter_items import (
    askable,
    documents_item,
    driver_item,
    finding_item,
    question_item,
    with_history,
)
from formula_rate.review.revision.marks import (
    FAULTS,
    Mark,
    finding_mark,
    paired,
    question_mark,
    shown_corrected,
    shown_fixed,
)
from formula_rate.review.saved.point import Fate, Point

DOCUMENTS = "documents-1"
Revising = tuple[Outcome, Outcome]  # the audits before and after a revision


def audit_points(outcome: Outcome, comparison: Explanation | None) -> list[Point]:
    """Errors first, as in the report. The note that an input moved gives way to the change that is its driver."""
    filing, points = outcome.filing, []
    drivers = askable(comparison) if comparison else []
    for each in outcome.entries:
        f = each.finding
        if f.kind != "change" or all(driver.line != f.line for driver in drivers):
            mark, item = finding_mark(filing, each), finding_item(filing, each)
            item = with_history(item, outcome.look_back, each) if outcome.past else item
            points.append(Point(mark, f"finding-{each.number}", f.cause, item, each.price.rr, each.price.rate))
    for q in outcome.questions:
        mark, item = question_mark(filing, q), question_item(filing, q)
        points.append(Point(mark, f"question-{q.number}", q.title, item, q.price.rr, q.price.rate))
    for d in drivers:
        assert comparison
        mark, item = Mark("change", d.name), driver_item(filing, outcome.opened.utility, comparison, d)
        points.append(Point(mark, f"change-{d.line}", "since last year", item, d.impact_rr, d.impact_rate))
    if documents := documents_item(outcome):
        points.append(Point(Mark("documents", ""), DOCUMENTS, "what would settle the unproved inputs", documents))
    return [replace(point, id=number) for number, point in enumerate(points, 1)]


def in_step(kept: Sequence[Point], found: Sequence[Point], revising: Revising | None = None) -> list[Point]:
    """The audit's points, each with the id that it had, then the user's own, then those that the audit no longer has.

    No point is ever dropped, since steps and other windows refer to it.
    """
    last = max((point.id for point in kept), default=0)
    own, audited = [p for p in kept if p.mark.sort == "own"], [p for p in kept if p.mark.sort != "own"]
    pairs = paired([point.mark for point in audited], [point.mark for point in found])
    replaced = {old for new, old in pairs.items() if _is_replaced(audited[old], found[new], bool(revising))}
    pairs = {new: old for new, old in pairs.items() if old not in replaced}
    points = [
        continued(audited[pairs[at]], point) if at in pairs else replace(point, id=last + point.id)
        for at, point in enumerate(found)
    ]
    gone = [
        replace(point, ref="", fate=(point.fate or "replaced") if at in replaced else _fate(point, revising))
        for at, point in enumerate(audited)
        if at not in pairs.values()
    ]
    return points + own + gone


def continued(old: Point, new: Point) -> Point:
    """What an audit says of `new`, with what the user has made of `old`."""
    return replace(new, id=old.id, notes=old.notes, claimed=old.claimed, ticked=old.ticked)


def _is_replaced(old: Point, new: Point, is_revision: bool) -> bool:
    """A paper raised one fault. Another that the filer later puts on the same line is a point of its own."""
    if not (old.course.is_drafted and old.mark.sort in FAULTS and (is_revision or not old.ref)):
        return False
    was, now = (dict(point.item.facts).get("Formula in the cell") for point in (old, new))
    return old.basis.is_another(new.basis) or (was != now and old.basis.is_outgrown(new.basis, times=2))


def _fate(point: Point, revising: Revising | None) -> Fate:
    if revising:
        before, after = revising
        if point.mark.sort in FAULTS and point.fate in ("", "unchecked", "replaced"):
            if point.fate == "replaced" and _is_at_fault(point.mark.line, after):
                return "replaced"
            return "fixed" if shown_fixed(point.mark, after) else "unchecked"
        if point.mark.sort in ("question", "change") and not point.fate:
            return "fixed" if shown_corrected(point.mark, before.filing, after.filing) else "unchecked"
    return point.fate or "dropped"


def _is_at_fault(name: str, outcome: Outcome) -> bool:
    entries = outcome.entries_at(outcome.filing.edition.named.get(name, ""))
    return any(each.finding.severity in FAULTS for each in entries)
