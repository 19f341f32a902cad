"""The Letters tab."""

import datetime
from collections.abc import Collection, Sequence
from functools import partial

from flask import Response, abort, g, jsonify, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.deadlines.dates import answers_due
from formula_rate.review import choosing, serving
from formula_rate.review.calendar import partys_calendar, typed_day
from formula_rate.review.letters import KINDS, SERVED, Letters, title_of
from formula_rate.review.saved.audited import Audited
from formula_rate.review.saved.editing import Edit, edit_details
from formula_rate.review.saved.record import FORMAL, Paper, Record
from formula_rate.review.saved.steps import Undone
from formula_rate.tariff.utility import Utility
from formula_rate.web.opened import current, download, kept, record, review_blueprint
from formula_rate.web.rendering import go_to, page

blueprint = review_blueprint("papers")
_TICKS = {"question": "question", "driver": "change", "documents": "documents", "own": "own"}  # fields, and their refs


@blueprint.route("/letters", methods=["GET", "POST"])
def letters() -> AnyResponse:
    problems: Sequence[str] = ()
    if request.method == "POST":
        try:
            _save_ticks()
            if done := _done():
                return done
        except InputError as error:
            problems = error.problems
        g.review, g.record = kept().read()
    outcome = current().outcome
    chosen = choosing.usual(outcome, record())
    context = {
        "kinds": KINDS,
        "servable": SERVED,
        "title_of": title_of,
        "answers_due": partial(answers_due, _utility()),
        "why_left_out": partial(choosing.why_left_out, outcome, record()),
        "why_only_asked": choosing.why_only_asked,
    }
    drafts, dates = Letters(outcome, record(), chosen), partys_calendar(_utility(), record())
    day = request.form.get("day", "")
    return page("letters", problems, drafts=drafts, calendar=dates, date_problems=(), day=day, **context)


def _done() -> AnyResponse | None:
    """What the button that was pressed calls for."""
    form = request.form
    if "served-draft" in form or form.get("served") in SERVED:
        with kept().editing() as (latest, now, contents):
            if "served-draft" in form:
                serving.serve(now, form.get("served-draft", 0, int), _day(latest))
            else:
                serving.serve_latest(_drafts(latest, now), form["served"], contents)
        return go_to(f"{url_for('.letters')}#served")
    if (letter := form.get("letter")) not in KINDS:
        return None
    if letter not in SERVED:
        _take_date(record())
        drafts = _drafts(current(), record())
        return download(drafts.file_name(letter), drafts.write(letter))
    with kept().editing() as (latest, now, contents):
        details = now.details
        _take_date(now)
        drafts = _drafts(latest, now)
        if letter != FORMAL:
            _refuse_settled(now, drafts.chosen)
        drafted = serving.keep_draft(drafts, letter, contents)
        file = now.drafts[drafted].file
        now.details = details
        return download(file.name, contents.data(file))


def _refuse_settled(now: Record, refs: Collection[str]) -> None:
    if settled := [point for ref, point in now.by_ref.items() if ref in refs and point.settled]:
        raise InputError(
            *(f"{p.item.title} has been {p.status}, perhaps in another window, and is now unticked." for p in settled),
            "Check the ticks, and download the paper again.",
        )


def _utility() -> Utility:
    return current().outcome.opened.utility


def _day(audited: Audited) -> datetime.date | None:
    typed = request.form.get("day", "").strip()
    return typed_day(typed, "The date of service", audited.audit.update_year) if typed else None


def _drafts(audited: Audited, now: Record) -> Letters:
    return Letters(audited.outcome, now, _ticked(audited, now), _day(audited), audited.comparison)


def _ticked(audited: Audited, now: Record) -> list[str]:
    form = request.form
    if form.get("files", now.filed.digest) != now.filed.digest:
        raise InputError("The files were changed in another window, and so were the items. Check the ticks again.")
    refs = choosing.finding_refs(audited.outcome, now, form.getlist("finding", int))
    return refs + [f"{prefix}-{value}" for name, prefix in _TICKS.items() for value in form.getlist(name)]


def _save_ticks() -> None:
    """Those that this window changed, where no script has sent them already."""
    if "was-ticked" not in request.form:
        return
    ticked, before = set(_ticked(current(), record())), set(request.form["was-ticked"].splitlines())
    if changed := {point.id: ref in ticked for ref, point in record().by_ref.items() if ref in ticked ^ before}:
        with kept().editing() as (_, now, _):
            for number, is_ticked in changed.items():
                now.by_id[number].ticked = is_ticked


@blueprint.post("/ticks/<int:number>")
def tick(number: int) -> Response:
    with kept().editing() as (_, now, _):
        (now.by_id.get(number) or abort(404)).ticked = request.form.get("ticked") == "true"
    return jsonify(problems=[])


def _take_date(now: Record) -> None:
    """A Publication Date that comes with a request holds for that request alone."""
    if "published" in request.values:
        edit_details(now, {"published": Edit(request.values["published"])}, current().outcome.opened)


@blueprint.get("/deadlines")
def deadlines() -> Response:
    try:
        _take_date(record())
    except InputError as error:
        return page("deadlines", calendar=[], date_problems=error.problems)
    return page("deadlines", calendar=partys_calendar(_utility(), record()), date_problems=())


def _paper(now: Record, letter: str, number: int) -> Paper:
    return next((paper for paper in now.served(letter) if paper.number == number), None) or abort(404)


@blueprint.get("/papers/<letter>/<int:number>")
def served(letter: str, number: int) -> Response:
    with kept().store.reading() as contents:
        draft = _paper(contents.record(), letter, number).draft
        return download(draft.name, contents.data(draft))


@blueprint.post("/papers/<letter>/<int:number>")
def remove(letter: str, number: int) -> AnyResponse:
    with kept().editing() as (_, now, _):
        now.add(Undone(_paper(now, letter, number).served))
    return go_to(url_for(".letters"))
