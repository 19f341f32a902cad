"""The page of a workbook that is checked against its own citations, such as another utility's template."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flask import Blueprint, Response, abort, current_app, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.audit.inspection import report
from formula_rate.audit.inspection.view import Inspection
from formula_rate.audit.request import Request
from formula_rate.review.saved.audited import turns
from formula_rate.review.saved.submission import Submission
from formula_rate.web.rendering import attachment, go_to, page
from formula_rate.web.reviews import Reviews

blueprint = Blueprint("inspection", __name__, url_prefix="/inspection/<token>")


@dataclass(frozen=True)
class Inspecting:
    submission: Submission
    inspection: Inspection

    @cached_property
    def files(self) -> dict[str, bytes]:
        return report.inspection_files(self.inspection._outcome, self.inspection.to_dict())


def inspect(submission: Submission, result: str | None = None) -> Inspecting:
    with turns, submission.on_disk() as paths:
        return Inspecting(submission, Inspection(Request(paths["workbook"][0], result=result or submission.result)))


def _kept() -> Reviews[Inspecting]:
    found: Reviews[Inspecting] = current_app.extensions["inspections"]
    return found


def show(inspecting: Inspecting, token: str = "") -> AnyResponse:
    return go_to(url_for("inspection.findings", token=_kept().keep(inspecting, token)))


@blueprint.get("/")
def findings(token: str, problems: Sequence[str] = ()) -> Response:
    kept = _kept().get(token) or abort(404)
    context = {"token": token, "downloads": kept.files, "typed": request.form.get("result")}
    return page("inspection", problems, **report.context(kept.inspection._outcome), **context)


@blueprint.post("/")
def price(token: str) -> AnyResponse:
    kept = _kept().get(token) or abort(404)
    try:
        return show(inspect(kept.submission, request.form.get("result", "").strip()), token)
    except InputError as error:
        return findings(token, error.problems)


@blueprint.get("/files/<name>")
def download(token: str, name: str) -> Response:
    kept = _kept().get(token) or abort(404)
    return attachment(f"{kept.inspection._outcome.filing.book.path.stem}-{name}", kept.files.get(name) or abort(404))
