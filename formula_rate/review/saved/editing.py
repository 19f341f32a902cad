"""What a window sends, merged with what another may have saved since that window last looked."""

import datetime
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import NamedTuple

import msgspec

from formula_rate._errors import InputError
from formula_rate.audit.opened import Opened
from formula_rate.model.numbers import parse_number
from formula_rate.review.calendar import calendar, publication_date, typed_day, year_published
from formula_rate.review.letter_items import Item, effect
from formula_rate.review.revision.marks import Mark
from formula_rate.review.saved.record import STATUSES, Details, Point, Record
from formula_rate.review.saved.steps import Added, Answered, Marked, Reworded

POINT_FIELDS = ("status", "notes", "response", "statement", "request")
DETAIL_FIELDS = tuple(field.name for field in fields(Details))
_SEVERAL_LINES = ("notes", "response", "statement", "request", "address", "signer", "attention")


class Edit(NamedTuple):
    new: str
    was: str | None = None  # what the window showed before; without it, `new` simply takes the field's place


def edit_point(record: Record, point: Point, edits: Mapping[str, Edit], shown_rr: float | None = None) -> list[str]:
    """Returns what the user must be told. `shown_rr` is the amount that the window showed."""
    if "status" in edits and edits["status"].new not in STATUSES:
        raise InputError(f"{edits['status'].new!r} is not a status. Choose one of {', '.join(STATUSES)}.")
    changes, clashes = _merge(point, edits)
    point.notes = changes.get("notes", point.notes)
    for status in (status for status in STATUSES if status == changes.get("status")):
        basis = point.basis if shown_rr is None else replace(point.basis, rr=shown_rr)
        record.add(Marked(point.id, status, basis, point.request_step))
    if "response" in changes:
        _add_typed(record, Answered(point.id, point.request_step, changes["response"]))
    for part, usual in {"statement": point.item.statement, "request": ""}.items():
        if part in changes:
            _add_typed(record, Reworded(point.id, part, "" if changes[part].strip() in ("", usual) else changes[part]))
    return clashes


def _add_typed(record: Record, step: Answered | Reworded) -> None:
    """A text that is still being typed goes on with the step that began it. One that is written over is a new step."""
    last = record.steps[-1] if record.steps else None
    if isinstance(last, Answered | Reworded) and last.text is not None:
        is_same_text = msgspec.structs.replace(last, text=step.text, continues=0) == step
        if is_same_text and (step.text or "").startswith(last.text[: len(last.text) // 2]):
            step = msgspec.structs.replace(step, continues=last.continues or len(record.steps))
    record.add(step)


def add_own(record: Record, opened: Opened, title: str, text: str, amount: str, is_request: bool) -> Point:
    """A request is only asked. A point is asked about, and may be challenged."""
    title, text, amount = " ".join(title.split()), text.strip(), amount.strip()
    if not (title and text):
        raise InputError("Give the item a heading, such as its schedule and line, and say what you ask or object to.")
    rr = parse_number(amount) if amount else None
    if amount and (rr is None or "%" in amount):
        raise InputError(f"{amount!r} is not an amount. Write it like 250,000, or leave it out.")
    at_stake = effect(opened.filing.edition, rr, None, "raised", "lowered")
    facts = [("Amount in question", at_stake)] if at_stake else []
    if is_request:
        item = Item("own-request", False, title, "", facts, request=text)
    else:
        item = Item("own", False, title, text, facts)
    number = max((point.id for point in record.points), default=0) + 1
    point = Point(Mark("own", "", item.kind), "", "request" if is_request else "point", item, rr, id=number)
    record.points.append(point)
    record.add(Added(number))
    return point


def forget_dates_of_another_year(record: Record, opened: Opened) -> None:
    """Deadlines counted from another year's Publication Date would be wrong."""
    details, year = record.details, year_published(opened.filing)
    if year and details.published and datetime.date.fromisoformat(details.published).year != year:
        record.notices.append(
            f"The update year is now {year}, so the Publication Date {details.published} and any extensions were "
            "taken out. Give them again under Letters."
        )
        record.details = replace(details, published="", requests="", review="", formal="")


def edit_details(record: Record, edits: Mapping[str, Edit], opened: Opened) -> list[str]:
    def tidied(name: str, edit: Edit) -> Edit:
        text = edit.new.strip()
        if edit.new == edit.was or not text:
            return edit if edit.new == edit.was else edit._replace(new="")
        if name == "published":
            return edit._replace(new=str(publication_date(text, year_published(opened.filing))))
        if name in ("requests", "review", "formal"):
            return edit._replace(new=str(typed_day(text, "The extension to")))
        if name == "mwh" and ("%" in text or (parse_number(text) or 0) <= 0):
            raise InputError(f"{text!r} is not an amount of energy. Write the year's MWh like 250,000.")
        if name == "threshold" and ("%" in text or (amount := parse_number(text)) is None or amount < 0):
            raise InputError(f"{text!r} is not a threshold. Write it in dollars, like 25,000, or 0 for none.")
        return edit

    changes, clashes = _merge(record.details, {name: tidied(name, edit) for name, edit in edits.items()})
    record.details = replace(record.details, **changes)
    calendar(opened.utility, record)  # refuses dates that are out of order
    return clashes


def _merge(target: Point | Details, edits: Mapping[str, Edit]) -> tuple[dict[str, str], list[str]]:
    """The fields that change, and the clashes."""
    changes, clashes = {}, []
    for name, (new, was) in edits.items():
        saved = getattr(target, name)
        if new in (was, saved):
            continue
        if was in (None, saved):
            changes[name] = new
        elif name in _SEVERAL_LINES:
            changes[name] = _merged(was or "", new, saved)
        else:
            clashes.append(f'Another window has made this "{saved}", which stands. To make it "{new}", do so again.')
    return changes, clashes


def _merged(was: str, ours: str, theirs: str) -> str:
    """Line by line. Where both changed a line, both versions stay."""
    before, mine, saved = was.splitlines(), ours.splitlines(), theirs.splitlines()
    kept = [line for line in saved if line in mine or line not in before]
    return "\n".join(kept + [line for line in mine if line not in before and line not in saved])
