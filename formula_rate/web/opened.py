"""The review that a request's address names. The addresses are internal, and may change."""

from typing import Any

from flask import Blueprint, Response, abort, current_app, g, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate.review.saved.audited import Audited
from formula_rate.review.saved.record import Record
from formula_rate.review.saved.review import Review
from formula_rate.web.rendering import attachment, go_to
from formula_rate.web.reviews import Reviews


def reviews() -> Reviews[Review]:
    found: Reviews[Review] = current_app.extensions["reviews"]
    return found


def show(review: Review, endpoint: str = "review.findings") -> AnyResponse:
    return go_to(url_for(endpoint, token=reviews().keep(review)))


def kept() -> Review:
    found: Review = g.kept
    return found


def current() -> Audited:
    found: Audited = g.review
    return found


def record() -> Record:
    """As it stood when the request came."""
    found: Record = g.record
    return found


def download(name: str, data: bytes) -> Response:
    return attachment(f"{current().stem}-{name}", data)


def review_blueprint(name: str) -> Blueprint:
    blueprint = Blueprint(name, __name__, url_prefix="/review/<token>")
    blueprint.url_value_preprocessor(_take_token)
    blueprint.url_defaults(_add_token)
    blueprint.before_request(_find_review)
    return blueprint


def _take_token(_: str | None, values: dict[str, Any] | None) -> None:
    g.token = (values or {}).pop("token")


def _add_token(_: str, values: dict[str, Any]) -> None:
    values.setdefault("token", g.get("token"))


def _find_review() -> None:
    g.kept = reviews().get(g.token) or abort(404)
    g.review, g.record = g.kept.read()
