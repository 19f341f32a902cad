"""Each job's form, its result and its downloads. A result has an address that cannot be guessed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from flask import Blueprint, Response, abort, current_app, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate._files import csv_bytes
from formula_rate.review.saved.submission import Submission, Upload
from formula_rate.web.jobs import bills, prepare
from formula_rate.web.jobs.filled import Filled, Given
from formula_rate.web.jobs.form import form_of
from formula_rate.web.jobs.options import OPTIONS
from formula_rate.web.jobs.refund import refund
from formula_rate.web.jobs.result import Result
from formula_rate.web.opened import current, review_blueprint
from formula_rate.web.rendering import attachment, go_to, page, wants_json
from formula_rate.web.reviews import Reviews

ACTIONS: dict[str, dict[str, Callable[[Given], Result]]] = {
    "prepare": {"forms": prepare.forms, "package": prepare.package},
    "refund": {"refund": refund},
    "tsc": {"check": bills.tsc},
    "ntac": {"check": bills.ntac},
    "facility": {"check": bills.facility},
}
blueprint = Blueprint("jobs", __name__, url_prefix=f"/<any({', '.join(ACTIONS)}):job>")
from_review = review_blueprint("refund")


@dataclass(frozen=True)
class Run:
    job: str
    filled: Filled
    result: Result | None = None
    problems: Sequence[str] = ()  # why it has none


def _kept() -> Reviews[Run]:
    found: Reviews[Run] = current_app.extensions["jobs"]
    return found


def _run(job: str, token: str) -> Run:
    if token:
        return found if (found := _kept().get(token)) and found.job == job else abort(404)
    form, preset = form_of(job), current_app.extensions["preset"]
    # Only where the schedules are always calculated: a bill refuses an amendment that it has no use for.
    amend = preset.files.get("amendments", ()) if job in ("prepare", "refund") else ()
    return Run(job, Filled(form, files={"amend": amend}))


def _show(run: Run) -> AnyResponse:
    return go_to(url_for("jobs.form", job=run.job, token=_kept().keep(run)))


def _page(run: Run, token: str) -> Response:
    form = run.filled.form
    context = {"form": form, "filled": run.filled, "result": run.result, "options": OPTIONS}
    return page("jobs/job", [*map(form.in_words, run.problems)], job=run.job, token=token, **context)


@blueprint.get("/")
@blueprint.get("/<token>/")
def form(job: str, token: str = "") -> Response:
    """With `?form`, only what was given. That is where Back leads from a result."""
    run = _run(job, token)
    return _page(Run(job, run.filled) if "form" in request.args else run, token)


@blueprint.post("/")
@blueprint.post("/<token>/")
def submit(job: str, token: str = "") -> AnyResponse:
    before = filled = _run(job, token).filled
    try:
        if "sample" in request.form:
            filled, action = Filled.sample(before.form), before.form.sample.action
        else:
            filled, action = before.updated(request), request.form.get("do", [*ACTIONS[job]][-1])
        with filled.given() as given:
            result = _in_words((ACTIONS[job].get(action) or abort(400))(given), given)
    except InputError as error:
        # The files are kept, so that the one that is asked for can be added to them.
        run = Run(job, filled, problems=error.problems)
        return _show(run) if wants_json() else _page(run, _kept().keep(run))
    return _show(Run(job, filled, result))


def _in_words(result: Result, given: Given) -> Result:
    """A table keeps its lines' addresses, by which they are found in the forms."""
    words = given.form.in_words
    tables = [replace(t, rows=[[words(given.plain(text)) for text in row] for row in t.rows]) for t in result.tables]
    return replace(result, said=given.said(result.said), tables=tables, notes=given.said(dict.fromkeys(result.notes)))


@blueprint.get("/<token>/files/<name>")
def download(job: str, token: str, name: str) -> Response:
    result = _run(job, token).result or abort(404)
    return attachment(name, {file.name: file.data for file in result.downloads}.get(name) or abort(404))


@blueprint.get("/blank/<name>.csv")
def blank(job: str, name: str) -> Response:
    field = form_of(job).fields.get(name) or abort(404)
    return attachment(f"{job}-{name.replace('_', '-')}.csv", csv_bytes([field.columns or abort(404)]))


@from_review.get("/refund")
def start() -> AnyResponse:
    """The refund's form, holding the review's filings, and each that has an error with all of them corrected."""
    review = current()
    submission: Submission = review.submission
    if not review.outcome.filing.edition.name:
        abort(404)  # only a protocol in hand gives the method of a refund
    if any(
        each.files.get("line_map") or each.edition or each.update_year for each in (submission, *submission.earlier)
    ):
        unread = "A refund reads each filing without a review's pins, year or edition, so it is not filled in here."
        remedy = "Give it in --filings, or its input table if it is refused."
        return _page(replace(_run("refund", ""), problems=[f"{unread} {remedy}"]), "")
    roles = {"amend": "amendments", "rates_file": "rates", "customer": "customer"}
    files = {name: submission.files.get(role, ()) for name, role in roles.items()}
    uploads = {each.attached.sha256: each for role in ("prior", "workbook") for each in submission.files.get(role, ())}
    years = [(uploads[each.filing.book.sha256], each) for each in (*review.outcome.past.values(), review.outcome)]
    files["filings"] = tuple(upload for upload, _ in years)
    files["corrected"] = tuple(
        Upload(f"{each.filing.book.path.stem}-every-error-corrected.xlsx", each.extras.workable(each) or b"")
        for _, each in years
        if each.verdict == "errors"
    )
    return _show(Run("refund", Filled(form_of("refund"), {}, files, submission.illustrative)))
