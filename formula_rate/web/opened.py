"""The review that a request's address names. The addresses are internal, and may change."""

import secrets
from typing import Any

from flask import Blueprint, Response, abort, current_app, g, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate.review.saved.audited import Audited
from formula_rate.review.saved.record import Record
from formula_rate.review.saved.review import Review
from formula_rate.web.rendering import attachment, go_to
from formula_rate.web.reviews import Reviews

_BROWSER, _A_YEAR = "browser", 365 * 24 * 3600


def reviews() -> Reviews[Review]:
    found: Reviews[Review] = current_app.extensions["reviews"]
    return found


def open_in_this_browser() -> dict[str, Review]:
    """By token. Anyone on this computer can reach the start page, and must not learn another's address from it."""
    browser = request.cookies.get(_BROWSER)
    return {token: review for token, review in reviews().all().items() if browser in review.browsers}


def _remember_browser(response: Response) -> Response:
    if "kept" in g:
        browser = request.cookies.get(_BROWSER) or secrets.token_urlsafe(24)
        kept().browsers.add(browser)
        response.set_cookie(_BROWSER, browser, max_age=_A_YEAR, httponly=True, samesite="Strict")
    return response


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
    blueprint.after_request(_remember_browser)
    return blueprint


def _take_token(_: str | None, values: dict[str, Any] | None) -> None:
    g.token = (values or {}).pop("token")


def _add_token(_: str, values: dict[str, Any]) -> None:
    values.setdefault("token", g.get("token"))


def _find_review() -> None:
    g.kept = reviews().get(g.token) or abort(404)
    g.review, g.record = g.kept.read()
