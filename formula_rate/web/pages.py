"""The pages of a review that show its audit, and its files."""

from collections.abc import Sequence
from dataclasses import replace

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
from formula_rate.review.saved.audited import Audited, audited
from formula_rate.review.saved.editing import forget_dates_of_another_year
from formula_rate.review.saved.record import Record
from formula_rate.tariff.in_words import title_in_words
from formula_rate.web import opened, what_if_form
from formula_rate.web.drawing import drawing
from formula_rate.web.opened import current, kept, record, review_blueprint, reviews
from formula_rate.web.rendering import go_to, page
from formula_rate.web.saved_what_if import fields_of, trial_of
from formula_rate.web.trace import Trace
from formula_rate.web.uploads import sent, updated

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
    outcome, args, problems = current().outcome, request.args, list[str]()
    is_typed = any(name in args for name in ("mwh", "value", "again"))
    form = what_if_form.WhatIfForm(outcome, args if is_typed else fields_of(record(), args.get("line", "")))
    if is_typed and (trial := trial_of(form, record())) != record().what_if:
        try:
            with kept().editing() as (_, now, _):
                now.what_if = trial
        except InputError as error:  # the figures are right all the same
            problems += error.problems
    return page("what-if", problems, 200, form=form, edition=outcome.filing.edition)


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
            kept().change_files(_with_form, _note_changes)
        except InputError as error:
            return page("files", error.problems)
        is_news = kept().read()[1].notices != record().notices
        return go_to(url_for(".files" if is_news else ".findings"))
    return page("files")


def _with_form(now: Audited) -> Audited:
    """A new line map takes the place of the last one, and leaves the pins that were made on the page."""
    after = audited(updated(now.submission, request), now.in_hand)
    if not sent(request, "line_map"):
        return after
    after = replace(after, submission=replace(after.submission, mapped=tuple(after.pins)))
    merged = after.with_pins(now.own_pins)
    merged.refuse_empty_pins(now)
    edition = merged.outcome.filing.edition
    overruled = (
        f"The line map's cell for {title_in_words(edition, address)} was passed over for a pin that you made on the "
        "page. To use the map's, remove that pin and give the map again."
        for address, ref in after.pins.items()
        if address not in merged.pins or merged.pins[address] != ref
    )
    return replace(merged, lost_pins=tuple(overruled))


def _note_changes(now: Record, _: Audited, after: Audited) -> None:
    now.notices += [notice for notice in after.lost_pins if notice not in now.notices]
    forget_dates_of_another_year(now, after.outcome.opened)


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
    if "ask" in request.form and not kept().store.path:
        return page("close")
    reviews().forget(g.token)
    return go_to(url_for("start"))
