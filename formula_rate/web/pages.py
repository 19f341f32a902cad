"""The pages of one review. Their addresses are internal, and may change."""

import io
from collections.abc import Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app, g, request, send_file, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.audit.finding import SEVERITIES
from formula_rate.report import changes as changes_report
from formula_rate.report import letters as drafting
from formula_rate.report import verdict
from formula_rate.report.html import numbered, schedule_lines
from formula_rate.report.letter_items import askable
from formula_rate.web import what_if_form
from formula_rate.web.drawing import drawing
from formula_rate.web.rendering import go_to, page
from formula_rate.web.reviews import Review, Reviews, review
from formula_rate.web.trace import Trace

blueprint = Blueprint("review", __name__, url_prefix="/review/<token>")
WORKABLE = "workable.xlsx"


def reviews() -> Reviews:
    found: Reviews = current_app.extensions["reviews"]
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
    groups = {severity: [pair for pair in numbered(outcome) if pair[1].severity == severity] for severity in SEVERITIES}
    return page("findings", outcome=outcome, verdict=verdict, groups=groups, trace=Trace(outcome))


@blueprint.get("/schedules/")
@blueprint.get("/schedules/<key>")
def schedule(key: str = "S1") -> Response:
    outcome = current().outcome
    schedules = schedule_lines(outcome)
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
    context = {"trace": trace, "drawing": drawing(trace, address), "verdict": verdict, "typed": request.form}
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
    return page("what-if", form=form, edition=current().outcome.filing.edition, verdict=verdict)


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
    typed = request.form.get("published", "")
    problems: Sequence[str] = ()
    if (letter := request.form.get("letter", "")) in drafting.TITLES:
        chosen, asked = request.form.getlist("finding", int), request.form.getlist("driver")
        try:
            published = drafting.publication_date(typed, outcome.filing.update_year)
            drafts = drafting.Letters(outcome, chosen, published, comparison, [d for d in drivers if d.line in asked])
            return _attachment(f"{letter}.docx", drafts.write(letter))
        except InputError as error:
            problems = error.problems
    context = {"chosen": chosen, "drivers": drivers, "asked": asked, "published": typed, "drafting": drafting}
    return page("letters", problems, findings=numbered(outcome), verdict=verdict, **context)


@blueprint.get("/deadlines")
def deadlines() -> Response:
    try:
        day = drafting.publication_date(request.args.get("published", ""), current().outcome.filing.update_year)
    except InputError as error:
        return page("deadlines", error.problems, 200, drafting=drafting, day=None)
    return page("deadlines", drafting=drafting, day=day)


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
    name = f"{current().stem}-{name}"
    return send_file(io.BytesIO(data), "application/octet-stream", as_attachment=True, download_name=name)
