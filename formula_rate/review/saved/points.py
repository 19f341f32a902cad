"""The points of a review: made from an audit, and kept in step with it."""

from collections.abc import Sequence
from dataclasses import replace

from formula_rate.audit.compare.explanation import Explanation
from formula_rate.audit.outcome import Outcome
from formula_rate.model.units import show_change
from formula_rate.review.letter_items import askable, driver_item, finding_item, question_item, with_history
from formula_rate.review.revision.marks import FAULTS, Mark, finding_mark, paired, shown_fixed
from formula_rate.review.saved.record import Fate, Point

_SLIGHT = 1_000  # dollars of RR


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
        mark, item = Mark("question", filing.edition.lines[q.line].name, q.title), question_item(filing, q)
        points.append(Point(mark, f"question-{q.number}", q.title, item, q.price.rr, q.price.rate))
    for d in drivers:
        assert comparison
        mark, item = Mark("change", d.name), driver_item(filing, outcome.opened.utility, comparison, d)
        points.append(Point(mark, f"change-{d.line}", "since last year", item, d.impact_rr, d.impact_rate))
    return [replace(point, id=number) for number, point in enumerate(points, 1)]


def in_step(kept: Sequence[Point], found: Sequence[Point], revised: Outcome | None = None) -> list[Point]:
    """The audit's points, each with what the user had made of it, and then those that the audit no longer has.

    `revised` is the audit, if it is of a revision. No point is ever dropped, since another window may have it open.
    """
    pairs = paired([point.mark for point in kept], [point.mark for point in found])
    last = max((point.id for point in kept), default=0)
    points = [
        _continued(kept[pairs[at]], point) if at in pairs else replace(point, id=last + point.id)
        for at, point in enumerate(found)
    ]
    gone = [point for at, point in enumerate(kept) if at not in pairs.values()]
    return points + [replace(point, ref="", fate=_fate(point, revised)) for point in gone]


def _continued(old: Point, new: Point) -> Point:
    point = replace(old, mark=new.mark, ref=new.ref, title=new.title, item=new.item, rr=new.rr, rate=new.rate, fate="")
    if new.mark.sort in FAULTS and old.status in ("accepted", "resolved") and _is_another(old, new):
        was = f"{old.mark.sort}: {old.title}" + (f" (RR {show_change(old.rr)})" if old.rr else "")
        return replace(point, status="open", remark=f"Opened again. What you marked {old.status} was the {was}.")
    return point


def _is_another(old: Point, new: Point) -> bool:
    """A cause that is only reworded, as by a later release, leaves the amount as it was."""
    before, now = abs(old.rr or 0), abs(new.rr or 0)
    if (old.mark.sort, old.mark.kind) != (new.mark.sort, new.mark.kind):
        return True
    return now > 2 * before + _SLIGHT or (old.mark.cause != new.mark.cause and abs(now - before) > _SLIGHT)


def _fate(point: Point, revised: Outcome | None) -> Fate:
    if revised and point.mark.sort in FAULTS and point.fate in ("", "unchecked"):
        return "fixed" if shown_fixed(point.mark, revised) else "unchecked"
    return point.fate or "dropped"
