"""The pages of one review. Their addresses are internal, and may change."""

from collections.abc import Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app, g, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.audit.questions.question import FIRST
from formula_rate.audit.report.questions import asked, listed_findings
from formula_rate.review import letters as drafting
from formula_rate.review.compare import report as changes_report
from formula_rate.review.letter_items import askable
from formula_rate.web import what_if_form
from formula_rate.web.drawing import drawing
from formula_rate.web.rendering import attachment, go_to, page
from formula_rate.web.reviews import Review, Reviews, review
from formula_rate.web.trace import Trace

blueprint = Blueprint("review", __name__, url_prefix="/review/<token>")
WORKABLE = "workable.xlsx"


def reviews() -> Reviews[Review]:
    found: Reviews[Review] = current_app.extensions["reviews"]
    return found


def current() -> Review:
    found: Review = g.review
    return found


@blueprint.url_value_preprocessor
def _take_token(_: str | None, values: dict[str, Any] | None) -> None:
    g.token = (values or {}).pop("token")


@blueprint.url_defaults
def _add_token(_: str, values: dict[str, Any]) -> None:
    values.setdefault("token", g.get("token"))


@blueprint.before_request
def _find_review() -> None:
    g.review = reviews().get(g.token) or abort(404)


@blueprint.get("/")
def findings() -> Response:
    outcome = current().outcome
    groups = listed_findings(outcome)
    return page("findings", outcome=outcome, groups=groups, asked=asked(outcome), trace=Trace(outcome))


@blueprint.get("/schedules/")
@blueprint.get("/schedules/<key>")
def schedule(key: str = "") -> Response:
    outcome = current().outcome
    schedules = Trace(outcome).schedules()
    key = key or next(iter(schedules))
    if key not in schedules:
        abort(404)
    return page("schedule", key=key, schedules=schedules, edition=outcome.filing.edition)


@blueprint.get("/lines/")
def find_line() -> AnyResponse:
    address = current().outcome.filing.edition.find(request.args.get("line", "").strip())
    return go_to(url_for(".line", address=address))


@blueprint.get("/lines/<address>")
def line(address: str, problems: Sequence[str] = ()) -> Response:
    outcome = current().outcome
    if address not in outcome.filing.edition.lines:
        abort(404)
    trace = Trace(outcome)
    context = {"trace": trace, "drawing": drawing(trace, address), "typed": request.form}
    return page("line", problems, line=outcome.filing.edition.lines[address], **context)


@blueprint.post("/lines/<address>")
def pin(address: str) -> AnyResponse:
    if address not in current().outcome.filing.edition.lines:
        abort(404)
    cell = "" if "unpin" in request.form else request.form.get("cell", "").strip()
    try:
        if not cell and "unpin" not in request.form:
            raise InputError("Give the cell, like J19, or none if the workbook does not have this line.")
        reviews().keep(current().pinned(address, request.form.get("sheet", ""), cell), g.token)
    except InputError as error:
        return line(address, error.problems)
    return go_to(url_for(".line", address=address))


@blueprint.get("/what-if")
def what_if() -> Response:
    form = what_if_form.WhatIfForm(current().outcome, request.args)
    return page("what-if", form=form, edition=current().outcome.filing.edition)


@blueprint.get("/changes")
def changes() -> Response:
    comparison = current().comparison
    context = changes_report.page_context(comparison) if comparison else {"comparison": None}
    return page("changes", current().not_compared, 200, **context)


@blueprint.route("/letters", methods=["GET", "POST"])
def letters() -> Response:
    outcome, comparison = current().outcome, current().comparison
    drivers = askable(comparison) if comparison else []
    chosen = drafting.usual_findings(outcome)
    asked = [driver.line for driver in drivers[: drafting.USUAL_DRIVERS]]
    put = [question.number for question in outcome.questions[:FIRST]]
    calendar = _calendar(request.form.get("published", ""))
    problems: Sequence[str] = ()
    if (letter := request.form.get("letter", "")) in drafting.TITLES:
        chosen, asked = request.form.getlist("finding", int), request.form.getlist("driver")
        put = request.form.getlist("question", int)
        questions = [question for question in outcome.questions if question.number in put]
        ticked = [driver for driver in drivers if driver.line in asked]
        try:
            drafts = drafting.Letters(
                outcome, chosen, calendar["day"], comparison, ticked, current().submission.illustrative, questions
            )
            if not calendar["date_problems"]:
                return _attachment(f"{letter}.docx", drafts.write(letter))
            problems = ["No letter was written. Correct the Publication Date, or leave it blank."]
        except InputError as error:
            problems = error.problems
    context = {"chosen": chosen, "drivers": drivers, "asked": asked, "put": put}
    return page("letters", problems, entries=outcome.entries, **calendar, **context)


@blueprint.get("/deadlines")
def deadlines() -> Response:
    return page("deadlines", **_calendar(request.args.get("published", "")))


def _calendar(typed: str) -> dict[str, Any]:
    """What templates/web/deadlines.html needs."""
    context = {"drafting": drafting, "published": typed, "day": None, "date_problems": ()}
    try:
        return context | {"day": drafting.publication_date(typed, current().outcome.filing.update_year)}
    except InputError as error:
        return context | {"date_problems": error.problems}


@blueprint.get("/tariff")
def tariff() -> Response:
    return page("tariff", found=current().submission.tariff or abort(404))


@blueprint.route("/files", methods=["GET", "POST"])
def files() -> AnyResponse:
    if request.method == "POST":
        try:
            reviews().keep(review(current().submission.updated(request)), g.token)
        except InputError as error:
            return page("files", error.problems)
        return go_to(url_for(".findings"))
    return page("files")


@blueprint.get("/files/<name>")
def download(name: str) -> Response:
    return _attachment(name, current().workable() if name == WORKABLE else current().files.get(name) or abort(404))


@blueprint.post("/close")
def close() -> AnyResponse:
    reviews().forget(g.token)
    return go_to(url_for("start"))


def _attachment(name: str, data: bytes) -> Response:
    return attachment(f"{current().stem}-{name}", data)
