"""A review of format 1, which kept each point's status and no steps, as the steps that lead to the same place."""

import datetime
from dataclasses import dataclass, field

import msgspec

from formula_rate.review.saved.filed import Attached, Filed
from formula_rate.review.saved.point import Point, Status
from formula_rate.review.saved.record import Details, Record
from formula_rate.review.saved.steps import Answered, AnyStep, Drafted, Marked, Revised, Served, Version


@dataclass(frozen=True)
class _Marks:
    """What a point held, beside the fields that it still has."""

    status: Status = "open"
    response: str = ""
    raised: bool = False
    remark: str = ""


@dataclass(frozen=True)
class _Paper:
    letter: str
    day: datetime.date
    items: list[list[int]]
    draft: Attached
    number: int = 1


@dataclass(frozen=True)
class _Record:
    filed: Filed
    details: Details = field(default_factory=Details)
    points: list[Point] = field(default_factory=list)
    papers: list[_Paper] = field(default_factory=list)
    versions: list[Version] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _AllMarks:
    points: list[_Marks] = field(default_factory=list)


def migrated(text: str) -> Record:
    old, marks = msgspec.json.decode(text, type=_Record), msgspec.json.decode(text, type=_AllMarks).points
    steps: list[AnyStep] = []
    for paper in old.papers:  # its draft was made as it was recorded, and may not be the one that was sent
        steps.append(
            Drafted(paper.letter, paper.number, paper.items, paper.draft, paper.day, was_downloaded=False, on=None)
        )
        steps.append(Served(len(steps), paper.day, on=None))
    books = [*old.filed.files.get("revises", []), *old.filed.files.get("workbook", [])]
    for version, book in reversed(list(zip(reversed(old.versions), reversed(books), strict=False))):
        steps.append(Revised(version, book, on=None))
    record = Record(old.filed, old.details, old.points, steps, old.notices)
    # A request that covers two points is answered if either says so, so "asked" comes first.
    pairs = sorted(zip(old.points, marks, strict=True), key=lambda pair: pair[1].status != "asked")
    for point, held in pairs:
        steps += _steps(point, held)
    return Record(record.filed, record.details, record.points, steps, record.notices)


def _steps(point: Point, held: _Marks) -> list[AnyStep]:
    steps: list[AnyStep] = []
    if held.response:
        requests = sorted(point.course.answers)
        # A point that is asked and has a response was followed up: the response was to the request before.
        is_followed_up = held.status == "asked" and len(requests) > 1
        # Two points of one request may each hold a response, and only the first is the request's.
        is_second = bool(point.answer.text)
        request = requests[-2] if is_followed_up else 0 if is_second else point.request_step
        point.answer.text = point.answer.text or held.response
        steps.append(Answered(point.id, request, held.response, on=None))
    status, remark = held.status, held.remark
    if held.raised and not point.raised and status != "challenged":
        remark = f"{remark} You had marked it challenged, but no served Preliminary Challenge holds it.".strip()
    if status != "open" or remark:
        steps.append(Marked(point.id, status, point.basis, point.request_step, remark, on=None))
    return steps
