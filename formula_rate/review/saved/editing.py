"""What a window sends, merged with what another may have saved since that window last looked."""

from collections.abc import Mapping
from dataclasses import fields
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate.audit.opened import Opened
from formula_rate.model.numbers import parse_number
from formula_rate.review.calendar import calendar, publication_date, typed_day, year_published
from formula_rate.review.saved.record import STATUSES, Details, Point, Record

POINT_FIELDS = ("status", "notes", "response")
DETAIL_FIELDS = tuple(field.name for field in fields(Details))
_SEVERAL_LINES = ("notes", "response", "address", "signer", "attention")


class Edit(NamedTuple):
    new: str
    was: str | None = None  # what the window showed before; without it, `new` simply takes the field's place


def edit_point(point: Point, edits: Mapping[str, Edit]) -> list[str]:
    """Returns what the user must be told."""
    if "status" in edits and edits["status"].new not in STATUSES:
        raise InputError(f"{edits['status'].new!r} is not a status. Choose one of {', '.join(STATUSES)}.")
    status, response = point.status, point.response
    clashes = _apply(point, edits)
    if point.status != status:
        point.remark = ""
        # An answer or a settlement does not undo a challenge. Going back to the start does.
        point.raised = point.status == "challenged" or (point.raised and point.status != "open")
    elif status == "asked" and point.response.strip() not in ("", response.strip()):
        point.status = "answered"
    return clashes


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
        return edit

    clashes = _apply(record.details, {name: tidied(name, edit) for name, edit in edits.items()})
    calendar(opened.utility, record)  # refuses dates that are out of order
    return clashes


def _apply(target: Point | Details, edits: Mapping[str, Edit]) -> list[str]:
    clashes = []
    for name, (new, was) in edits.items():
        saved = getattr(target, name)
        if new in (was, saved):
            continue
        if was in (None, saved):
            setattr(target, name, new)
        elif name in _SEVERAL_LINES:
            setattr(target, name, _merged(was or "", new, saved))
        else:
            clashes.append(f'Another window has made this "{saved}", which stands. To make it "{new}", do so again.')
    return clashes


def _merged(was: str, ours: str, theirs: str) -> str:
    """Line by line. Where both changed a line, both versions stay."""
    before, mine, saved = was.splitlines(), ours.splitlines(), theirs.splitlines()
    kept = [line for line in saved if line in mine or line not in before]
    return "\n".join(kept + [line for line in mine if line not in before and line not in saved])
