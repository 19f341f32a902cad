"""Templates to responses."""

import datetime
import io
import re
import secrets
from collections.abc import Sequence
from typing import Any

from flask import Response, g, jsonify, redirect, request, send_file, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate.audit.report import inputs, verdict
from formula_rate.documents.templating import environment
from formula_rate.findings.entry import tally
from formula_rate.findings.price import Price
from formula_rate.model.units import show, show_change
from formula_rate.nmpc.catalogue import catalogue
from formula_rate.review.calendar import long_date, to_come
from formula_rate.review.saved.record import STATUSES
from formula_rate.tariff import in_words
from formula_rate.web.uploads import COMPANIONS, MAX_UPLOAD_BYTES

_FIELDS = {
    "prior": COMPANIONS["prior"][0],
    "form1": COMPANIONS["form1"][0],
    "amend": COMPANIONS["amendments"][0],
    "facility": COMPANIONS["facility"][0],
    "map": COMPANIONS["line_map"][0],
    "utility": COMPANIONS["utility"][0],
    "result": "Result cell",
    "year": "Update year",
    "edition": "Edition",
    "docket": "Docket",
    "effective": "Effective date",
}
_FLAG = re.compile(rf"(?:\b([Pp])ass )?--({'|'.join(_FIELDS)})\b( \d{{4}})?")


def _on_the_page(message: str) -> str:
    """A refusal names the command's option, where the page has a field."""

    def field(match: re.Match[str]) -> str:
        verb = {"P": "Fill in ", "p": "fill in ", None: ""}[match[1]]
        return f'{verb}the "{_FIELDS[match[2]]}" field' + (f" with{match[3]}" if match[3] else "")

    return _FLAG.sub(field, message)


def line_url(address: str) -> str:
    return url_for("review.line", address=address)


def page(template: str, problems: Sequence[str] = (), status: int = 400, /, **context: Any) -> Response:
    """`status` applies if there are problems. The upload script asks for those alone, as JSON."""
    problems = [_on_the_page(problem) for problem in problems]
    if problems and wants_json():
        response = jsonify(problems=problems)
    else:
        shared = {
            "url_for": url_for,
            "line_url": line_url,
            "fields": _FIELDS,
            "in_words": in_words,
            "tally": tally,
            "verdict": verdict,
            "inputs": inputs,
            "long_date": long_date,
            "show": show,
            "show_change": show_change,
            "here": request.endpoint,
            "review": g.get("review"),
            **_of_review(),
            "problems": problems,
            "companions": COMPANIONS,
            "editions": list(catalogue()),
            "most_bytes": MAX_UPLOAD_BYTES,
        }
        html = environment().get_template(f"web/{template}.html").render(shared | context)
        response = Response(html.encode("utf-8", "replace"), mimetype="text/html")
    response.status_code = status if problems else 200
    return response


def today() -> datetime.date:
    return datetime.date.today()


def _of_review() -> dict[str, Any]:
    if "record" not in g:
        return {}
    utility, edition = g.review.outcome.opened.utility, g.review.outcome.filing.edition
    about: dict[str, Any] = {"today": today(), "next_deadline": next(iter(to_come(utility, g.record, today())), None)}
    about |= {"utility": utility, "edition": edition, "priced": lambda *price: Price(*price).in_words(edition)}
    return {"record": g.record, "points": g.record.by_ref, "saved_in": g.kept.store.path, "statuses": STATUSES, **about}


def go_to(url: str) -> AnyResponse:
    return jsonify(location=url) if wants_json() else redirect(url, 303)


def attachment(name: str, data: bytes) -> Response:
    response = send_file(io.BytesIO(data), "application/octet-stream", as_attachment=True, download_name=name)
    # A download leaves the page as it is, so only this tells the script that the wait is over.
    response.set_cookie("downloaded", secrets.token_hex(4), max_age=60, samesite="Strict")
    return response


def wants_json() -> bool:
    return request.headers.get("Accept") == "application/json"
