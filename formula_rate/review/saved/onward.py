"""Taking a review on to another workbook: the filer's revision, or next year's Annual Update."""

from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate.model.units import show_change
from formula_rate.review.revision.revision import require_same_year
from formula_rate.review.saved.audited import Audited, audited
from formula_rate.review.saved.points import continued
from formula_rate.review.saved.record import Details, Filed, Point, Record
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.steps import Answered, AnyStep, Marked, Revised, Undone, Version
from formula_rate.review.saved.submission import Submission, Upload

_LASTING = ("amendments", "tariff", "rates", "utility", "customer")  # the other companions are of one year
_CARRIED = ("error", "warning", "note", "question")


def revise(review: Review, workbook: Upload) -> None:
    """Every earlier version stays in the review."""

    def change(now: Audited) -> Audited:
        files = now.submission.files
        if workbook.data == files["workbook"][0].data:
            raise InputError(
                f"{workbook.name} is the workbook that is under review. Choose the filer's revision of it."
            )
        revises = (*files.get("revises", ()), *files["workbook"])
        revised = now.carried_to(now.submission.holding(workbook=(workbook,), revises=revises))
        require_same_year(now.outcome, revised.outcome)
        return revised

    def note(record: Record, before: Audited, after: Audited) -> None:
        version, filed = Version(before.name, before.audit.filed["rr"], before.audit.filed["rate"]), record.filed
        pins = Filed({"line_map": filed.files.get("line_map", [])}, result=filed.result, mapped=filed.mapped)
        points = [replace(point, notes="") for point in record.points if point.mark.sort != "own"]
        record.add(Revised(version, after.submission.files["workbook"][0].attached, pins, points))
        record.notices = list(after.lost_pins)

    review.change_files(change, note, revised=True)


def take_back(review: Review, sha256: str) -> None:
    """Undoes the revision with this digest, if it is still the latest."""

    def change(now: Audited) -> Audited:
        *earlier, last = now.submission.files.get("revises") or [None]
        if last is None or now.submission.files["workbook"][0].attached.sha256 != sha256:
            raise InputError("That revision is no longer the workbook under review, so nothing was taken back.")
        older = now.submission.holding(workbook=(last,), revises=tuple(filter(None, earlier)))
        with review.store.reading() as contents:
            steps = list(contents.record().revisions.values())
            pins = Submission.stored(steps[-1].before, contents) if steps and steps[-1].before else None
        if pins is None:
            return now.carried_to(older)
        older = replace(older.holding(line_map=pins.files["line_map"]), result=pins.result, mapped=pins.mapped)
        restored = audited(older, now.in_hand)
        if all(address in restored.pins for address in now.pins):
            return restored
        carried = now.carried_to(older)  # for the pins that were made since
        since = {a: ref for a, ref in carried.pins.items() if a not in restored.pins}
        since = {a: ref for a, ref in since.items() if ref is None or ref not in restored.pins.values()}
        lost = tuple(carried.lost_pins)
        return replace(restored.with_pins(since), lost_pins=lost)

    def note(record: Record, _: Audited, after: Audited) -> None:
        for number, step in list(record.revisions.items())[-1:]:
            record.add(Undone(number))
            if step.points:
                record.keep(_restored(record.points, step.points))
        record.notices = list(after.lost_pins)

    review.change_files(change, note)


def _restored(points: list[Point], before: list[Point]) -> list[Point]:
    """As the earlier audit had them. Those that only the revision had are dropped."""
    now = {point.id: point for point in points}
    earlier = [continued(now.pop(point.id, point), point) for point in before]
    return earlier + [p if p.mark.sort == "own" else replace(p, ref="", fate="dropped") for p in now.values()]


def lasting_details(details: Details) -> Details:
    """Those that are the same from year to year."""
    return replace(details, docket="", published="", requests="", review="", formal="")


def next_year(review: Review, workbook: Upload) -> Review:
    """A new review, not yet saved, with this one's workbook as last year's filing."""
    now, record = review.read()
    old, year = now.submission, now.audit.update_year
    files = {role: old.files[role] for role in _LASTING if role in old.files}
    new = Submission(files | {"workbook": (workbook,)}, illustrative=old.illustrative, tariff=old.tariff)
    first = now.carried_to(new.with_earlier(old))
    if year and first.audit.update_year and first.audit.update_year <= year:
        raise InputError(
            f"{workbook.name} is for {first.audit.update_year}, and this review for {year}. Choose a later year's "
            "Annual Update, or give a correction as a revision."
        )
    # A change since last year is news each year, and an error that was fixed would be news if it came back.
    accepted = [p for p in record.points if p.status == "accepted" and p.mark.sort in _CARRIED and p.fate != "fixed"]
    points = [replace(point, claimed=False, ticked=None) for point in accepted]
    steps = [step for point in accepted for step in _carried(point, year)]
    return Review.started(first, Record(old.filed, lasting_details(record.details), points, steps, [*first.lost_pins]))


def _carried(point: Point, year: int | None) -> list[AnyStep]:
    basis = point.course.basis or point.basis
    amount = f", at RR {show_change(basis.rr)}" if basis.rr else ""
    remark = f"Accepted in {f'the {year}' if year else 'an earlier'} review{amount}."
    said = "\n".join(answer.text for answer in point.answers if answer.text)
    answered: list[AnyStep] = [Answered(point.id, 0, said)] if said else []
    return [*answered, Marked(point.id, "accepted", basis, remark=remark)]
