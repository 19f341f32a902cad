"""The Revision tab, and the start of next year's review."""

from collections.abc import Sequence

from flask import Response, abort, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.review.revision import report
from formula_rate.review.saved import onward
from formula_rate.review.saved.submission import Upload
from formula_rate.web import opened
from formula_rate.web.opened import current, kept, review_blueprint
from formula_rate.web.rendering import go_to, page
from formula_rate.web.uploads import sent

blueprint = review_blueprint("onward")


@blueprint.get("/revision")
def revision(problems: Sequence[str] = ()) -> Response:
    try:
        found = current().revision
    except InputError as error:
        return page("revision", [*problems, *error.problems], revision=None)
    return page("revision", problems, **(report.page_context(found) if found else {"revision": None}))


@blueprint.get("/revision/report")
def download() -> Response:
    return opened.download(report.FILE, report.revision_page(current().revision or abort(404)))


@blueprint.post("/revision")
def revise() -> AnyResponse:
    try:
        if "take-back" in request.form:
            onward.take_back(kept(), request.form["take-back"])
        else:
            onward.revise(kept(), _workbook())
    except InputError as error:
        return revision(error.problems)
    return go_to(url_for(".revision"))


@blueprint.route("/next-year", methods=["GET", "POST"])
def next_year() -> AnyResponse:
    if request.method != "POST":
        return page("next-year")
    try:
        return opened.show(onward.next_year(kept(), _workbook()), "progress.progress")
    except InputError as error:
        return page("next-year", error.problems)


def _workbook() -> Upload:
    if not (files := sent(request, "workbook")):
        raise InputError("Choose the workbook.")
    return files[0]
