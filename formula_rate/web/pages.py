"""The pages of a review that show its audit, and its files."""

from collections.abc import Sequence

from flask import Response, abort, g, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.audit.compare import report as changes_report
from formula_rate.audit.report.account import account
from formula_rate.audit.report.files import MEMO, REPORT, memo_files
from formula_rate.audit.report.questions import asked, listed_findings
from formula_rate.audit.report.relations import relations
from formula_rate.review import claiming
from formula_rate.review.board import Board
from formula_rate.review.saved.audited import audited
from formula_rate.web import opened, what_if_form
from formula_rate.web.drawing import drawing
from formula_rate.web.opened import current, kept, record, review_blueprint, reviews
from formula_rate.web.rendering import go_to, page
from formula_rate.web.trace import Trace
from formula_rate.web.uploads import updated

blueprint = review_blueprint("review")
WORKABLE = "workable.xlsx"


@blueprint.get("/")
def findings() -> Response:
    outcome = current().outcome
    groups, back = listed_findings(outcome), claiming.looking_back(outcome, record()) if outcome.past else None
    context = {"asked": asked(outcome), "trace": Trace(outcome), "account": account(outcome), "relations": relations}
    return page("findings", outcome=outcome, groups=groups, back=back, **context)


def _require_result() -> None:
    if not current().outcome.filing.edition.result:
        raise InputError('This needs the cell of the result. Fill in "Result cell" under Files.')


@blueprint.get("/schedules/")
@blueprint.get("/schedules/<key>")
def schedule(key: str = "") -> Response:
    outcome = current().outcome
    schedules = Trace(outcome).schedules()
    _require_result()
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
    edition = current().outcome.filing.edition
    if address not in edition.lines or not edition.name:
        abort(404)
    cell = "" if "unpin" in request.form else request.form.get("cell", "").strip()
    try:
        if not cell and "unpin" not in request.form:
            raise InputError("Give the cell, like J19, or none if the workbook does not have this line.")
        kept().change_files(lambda now: now.pinned(address, request.form.get("sheet", ""), cell))
    except InputError as error:
        return line(address, error.problems)
    return go_to(url_for(".line", address=address))


@blueprint.get("/what-if")
def what_if() -> Response:
    _require_result()
    form = what_if_form.WhatIfForm(current().outcome, request.args)
    return page("what-if", form=form, edition=current().outcome.filing.edition)


@blueprint.get("/changes")
def changes() -> Response:
    comparison = current().comparison
    context = changes_report.page_context(comparison) if comparison else {"comparison": None}
    return page("changes", current().not_compared, 200, **context)


@blueprint.get("/tariff")
def tariff() -> Response:
    return page("tariff", found=current().submission.tariff or abort(404))


@blueprint.route("/files", methods=["GET", "POST"])
def files() -> AnyResponse:
    if request.method == "POST":
        try:
            kept().change_files(lambda now: audited(updated(now.submission, request), now.in_hand))
        except InputError as error:
            return page("files", error.problems)
        return go_to(url_for(".findings"))
    return page("files")


@blueprint.get("/files/<name>")
def download(name: str) -> Response:
    if name in (REPORT, MEMO):  # they follow the review, as well as its files
        outcome = current().outcome
        back = claiming.looking_back(outcome, record()) if outcome.past else None
        memo = Board(outcome, record(), current().comparison, None).memo(back)
        return opened.download(name, memo_files(memo, current().audit._files)[name])
    return opened.download(
        name, (current().workable() if name == WORKABLE else current().files.get(name)) or abort(404)
    )


@blueprint.post("/close")
def close() -> AnyResponse:
    reviews().forget(g.token)
    return go_to(url_for("start"))
