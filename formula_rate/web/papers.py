"""The Letters tab."""

from collections.abc import Sequence

from flask import Response, request

from formula_rate._errors import InputError
from formula_rate.review.calendar import calendar
from formula_rate.review.letters import TITLES, Letters, finding_refs, usual
from formula_rate.review.saved.editing import Edit, edit_details
from formula_rate.web.opened import current, download, record, review_blueprint
from formula_rate.web.rendering import page

blueprint = review_blueprint("papers")


@blueprint.route("/letters", methods=["GET", "POST"])
def letters() -> Response:
    chosen = usual(record())
    problems: Sequence[str] = ()
    if (letter := request.form.get("letter", "")) in TITLES:
        try:
            chosen = _ticked()
            _take_date()
            return download(f"{letter}.docx", Letters(current().outcome, record(), chosen).write(letter))
        except InputError as error:
            problems = error.problems
    return page("letters", problems, chosen=chosen, titles=TITLES, calendar=calendar(record()), date_problems=())


def _ticked() -> list[str]:
    form = request.form
    refs = finding_refs(current().outcome, record(), form.getlist("finding", int))
    return refs + [f"question-{n}" for n in form.getlist("question")] + [f"change-{a}" for a in form.getlist("driver")]


def _take_date() -> None:
    """A Publication Date that comes with a request holds for that request alone."""
    if "published" in request.values:
        edit_details(record(), {"published": Edit(request.values["published"])}, current().audit.update_year)


@blueprint.get("/deadlines")
def deadlines() -> Response:
    try:
        _take_date()
    except InputError as error:
        return page("deadlines", calendar=[], date_problems=error.problems)
    return page("deadlines", calendar=calendar(record()), date_problems=())
