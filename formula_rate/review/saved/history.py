"""A review's steps in words, and the undoing of any of them."""

import datetime
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate.model.units import counted, listed, show_change
from formula_rate.review.saved import onward
from formula_rate.review.saved.point import SETTLED, title_of
from formula_rate.review.saved.record import Record
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.steps import Added, Answered, AnyStep, Drafted, Marked, Revised, Reworded, Served, Undone
from formula_rate.review.saved.submission import Upload


class Told(NamedTuple):
    number: int
    on: datetime.date | None
    words: str
    stands: bool
    point: int


def history(record: Record) -> list[Told]:
    """The latest first."""
    return [
        Told(number, step.on, _in_words(record, step), number in record.in_force, getattr(step, "point", 0))
        for number, step in reversed(list(enumerate(record.steps, 1)))
        if not step.continues
    ]


def _in_words(record: Record, step: AnyStep) -> str:
    match step:
        case Drafted():
            return f"Drafted the {title_of(step.letter, step.number)}, with {counted(len(step.items), 'item')}"
        case Served():
            draft = record.steps[step.drafted - 1]
            title = title_of(draft.letter, draft.number) if isinstance(draft, Drafted) else "paper"
            return f"Served the {title} on {step.day}, as drafted in step {step.drafted}"
        case Revised():
            return f"Took {step.workbook.name} as the revision of {step.replaced.name}"
        case Undone():
            return f"Undid step {step.undoes}"
        case Added():
            return "Added"
        case Reworded():
            return f"Reworded the {step.part}"
        case Answered():
            return f"Kept {listed([file.name for file in step.files])}" if step.files else "Recorded a response"
        case Marked():
            amount = f" at RR {show_change(step.basis.rr)}" if step.status in SETTLED and step.basis.rr else ""
            return f"Marked {step.status}{amount}"


def undo(review: Review, number: int) -> None:
    record = review.read()[1]
    step = _standing(record, number)
    undone = record.steps[step.undoes - 1] if isinstance(step, Undone) else None
    if isinstance(step, Revised):
        if number != max(record.revisions):
            raise InputError("A later revision rests on that one. Take the later one back first.")
        onward.take_back(review, step.workbook.sha256)
    elif isinstance(undone, Revised):  # it must be audited again, so it is a new revision
        with review.store.reading() as contents:
            workbook = Upload(undone.workbook.name, contents.data(undone.workbook))
        onward.revise(review, workbook)
    else:
        with review.editing() as (_, record, _):
            _standing(record, number)
            record.add(Undone(number))


def _standing(record: Record, number: int) -> AnyStep:
    if number not in record.in_force:
        raise InputError(f"Step {number} has been undone already, perhaps in another window. Nothing was changed.")
    return record.in_force[number]
