"""The application: the upload page, the style and script, and what is shown when something goes wrong."""

import os
from collections.abc import Sequence

from flask import Flask, Response, current_app, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.documents.templating import TEMPLATES, environment
from formula_rate.nmpc.rate import NMPC
from formula_rate.review.saved.audited import audited
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.store import Store, is_review
from formula_rate.review.saved.submission import Submission
from formula_rate.tables.bundles import MAX_FILES
from formula_rate.web import inspections, looking_back, onward, opened, pages, papers, points, progress
from formula_rate.web.guard import guard
from formula_rate.web.jobs import routes as jobs
from formula_rate.web.rendering import page
from formula_rate.web.reviews import Reviews
from formula_rate.web.uploads import MAX_UPLOAD_BYTES, sample, sent, updated

_EXPLANATIONS = {
    404: "Nothing is at this address. A review has a new one each time that it is opened. If you saved it, open its "
    "file again; if not, upload the files again.",
    413: f"The upload is over the limit of {MAX_UPLOAD_BYTES // 2**20} MB. Save a copy with only what is needed.",
}
_MOST_FIELDS = 1000  # of a form, beside its files
_TOO_MANY = f"The upload has more than {MAX_FILES:,} files, or too long a text in a field. Give only what is needed."


def create_app(port: int, preset: Submission) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD_BYTES
    app.config["MAX_FORM_PARTS"] = MAX_FILES + _MOST_FIELDS
    app.extensions["reviews"] = Reviews()
    app.extensions["inspections"] = Reviews()
    app.extensions["jobs"] = Reviews()
    app.extensions["preset"] = preset
    guard(app, port)
    app.add_url_rule("/", view_func=start)
    app.add_url_rule("/", view_func=upload, methods=["POST"])
    app.add_url_rule("/page.css", view_func=style)
    app.add_url_rule("/page.js", view_func=script)
    for module in (looking_back, onward, pages, papers, points, progress):
        app.register_blueprint(module.blueprint)
    app.register_blueprint(inspections.blueprint)
    app.register_blueprint(jobs.blueprint)
    app.register_blueprint(jobs.from_review)
    app.register_error_handler(Exception, _failed)
    return app


def start(problems: Sequence[str] = ()) -> Response:
    return page("upload", problems, preset=current_app.extensions["preset"], open_reviews=opened.open_in_this_browser())


def upload() -> AnyResponse:
    try:
        preset = current_app.extensions["preset"]
        files = () if "sample" in request.form else sent(request, "workbook", several=True)
        if len(files) == 1 and is_review(files[0].data):
            return opened.show(Review.opened(Store.of_bytes(files[0].name, files[0].data), NMPC))
        submission = sample(request.form["sample"]) if "sample" in request.form else updated(preset, request)
        if "inspect" in request.form:
            return inspections.show(inspections.inspect(submission))
        return opened.show(Review.started(audited(submission, NMPC)))
    except InputError as error:
        return start(error.problems)


# The types are spelled out because Windows takes them from its registry, where they are often wrong.
def style() -> Response:
    return Response(environment().get_template("web/page.css").render(), mimetype="text/css")


def script() -> Response:
    parts = (TEMPLATES / "web" / name for name in ("page.js", "chosen-files.js", "jobs/jobs.js"))
    return Response(b"\n".join(part.read_bytes() for part in parts), mimetype="text/javascript")


def _failed(error: Exception) -> Response:
    if isinstance(error, InputError):
        return page("problem", error.problems)
    if (
        isinstance(error, RequestEntityTooLarge)
        and 0 < (request.content_length or 0) <= current_app.config["MAX_CONTENT_LENGTH"]
    ):
        return page("problem", [_TOO_MANY], 413)
    if isinstance(error, HTTPException) and error.code:
        return page("problem", [_EXPLANATIONS.get(error.code, str(error.description))], error.code)
    if os.environ.get("FORMULA_RATE_DEBUG"):
        current_app.logger.exception("formula-rate failed")
    message = f"formula-rate failed, and has no result: {error!r}. This says nothing about the filing."
    return page("problem", [message], 500)
