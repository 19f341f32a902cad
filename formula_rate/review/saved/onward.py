"""Taking a review on to another workbook: the filer's revision, or next year's Annual Update."""

from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate.model.units import show_change
from formula_rate.review.revision.revision import require_same_year
from formula_rate.review.saved.audited import Audited
from formula_rate.review.saved.record import Details, Point, Record, Version
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.submission import Submission, Upload

_LASTING = ("amendments", "tariff", "rates", "utility", "customer")  # the other companions are of one year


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
        record.versions.append(Version(before.name, before.audit.filed["rr"], before.audit.filed["rate"]))
        record.notices = list(after.lost_pins)

    review.change_files(change, note, revised=True)


def take_back(review: Review, sha256: str) -> None:
    """Undoes the revision with this digest, if it is still the latest."""

    def change(now: Audited) -> Audited:
        *earlier, last = now.submission.files.get("revises") or [None]
        if last is None or now.submission.files["workbook"][0].attached.sha256 != sha256:
            raise InputError("That revision is no longer the workbook under review, so nothing was taken back.")
        return now.carried_to(now.submission.holding(workbook=(last,), revises=tuple(filter(None, earlier))))

    def note(record: Record, _: Audited, after: Audited) -> None:
        del record.versions[-1:]
        record.notices = list(after.lost_pins)

    review.change_files(change, note)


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
    lasting = {name: getattr(record.details, name) for name in ("party", "address", "signer", "attention", "mwh")}
    # A change since last year is news each year, and an error that was fixed would be news if it came back.
    accepted = [p for p in record.points if p.status == "accepted" and p.mark.sort != "change" and p.fate != "fixed"]
    points = [_carried(point, year) for point in accepted]
    return Review.started(first, Record(old.filed, Details(**lasting), points, notices=list(first.lost_pins)))


def _carried(point: Point, year: int | None) -> Point:
    amount = f", at RR {show_change(point.rr)}" if point.rr else ""
    return replace(
        point,
        raised=False,
        claimed=False,
        remark=f"Accepted in {f'the {year}' if year else 'an earlier'} review{amount}.",
    )
