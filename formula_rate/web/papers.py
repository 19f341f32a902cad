"""The Letters tab."""

from collections.abc import Sequence
from functools import partial

from flask import Response, abort, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.deadlines.dates import answers_due
from formula_rate.review.calendar import partys_calendar, typed_day
from formula_rate.review.choosing import finding_refs, usual
from formula_rate.review.letters import KINDS, SERVED, Letters, title_of
from formula_rate.review.saved.audited import Audited
from formula_rate.review.saved.editing import Edit, edit_details
from formula_rate.review.saved.record import Paper, Record
from formula_rate.tariff.utility import Utility
from formula_rate.web.opened import current, download, kept, record, review_blueprint
from formula_rate.web.rendering import go_to, page

blueprint = review_blueprint("papers")


@blueprint.route("/letters", methods=["GET", "POST"])
def letters() -> AnyResponse:
    chosen = usual(record())
    problems: Sequence[str] = ()
    if request.method == "POST":
        try:
            chosen = _ticked(current(), record())
            if (letter := request.form.get("served")) in SERVED:
                with kept().editing() as (latest, now, contents):
                    _drafts(latest, now).record_served(letter, contents)
                return go_to(f"{url_for('.letters')}#served")
            if (letter := request.form.get("letter")) in KINDS:
                _take_date()
                drafts = _drafts(current(), record())
                return download(drafts.file_name(letter), drafts.write(letter))
        except InputError as error:
            problems = error.problems
    context = {
        "kinds": KINDS,
        "servable": SERVED,
        "title_of": title_of,
        "answers_due": partial(answers_due, _utility()),
    }
    drafts, dates = Letters(current().outcome, record(), chosen), partys_calendar(_utility(), record())
    day = request.form.get("day", "")
    return page("letters", problems, drafts=drafts, calendar=dates, date_problems=(), day=day, **context)


def _utility() -> Utility:
    return current().outcome.opened.utility


def _drafts(audited: Audited, now: Record) -> Letters:
    typed = request.form.get("day", "").strip()
    day = typed_day(typed, "The date of service", audited.audit.update_year) if typed else None
    return Letters(audited.outcome, now, _ticked(audited, now), day, audited.comparison)


def _ticked(audited: Audited, now: Record) -> list[str]:
    form = request.form
    if form.get("files", now.filed.digest) != now.filed.digest:
        raise InputError("The files were changed in another window, and so were the items. Check the ticks again.")
    refs = finding_refs(audited.outcome, now, form.getlist("finding", int))
    return refs + [f"question-{n}" for n in form.getlist("question")] + [f"change-{a}" for a in form.getlist("driver")]


def _take_date() -> None:
    """A Publication Date that comes with a request holds for that request alone."""
    if "published" in request.values:
        edit_details(record(), {"published": Edit(request.values["published"])}, current().outcome.opened)


@blueprint.get("/deadlines")
def deadlines() -> Response:
    try:
        _take_date()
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
        now.papers.remove(_paper(now, letter, number))
    return go_to(url_for(".letters"))
