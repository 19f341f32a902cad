"""The Looking back tab: every year, the refund, and what the reviewer adds to it."""

from collections.abc import Sequence

from flask import Response, abort, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.review import claiming
from formula_rate.review.saved.audited import audited
from formula_rate.review.saved.editing import Edit, edit_details
from formula_rate.web.opened import current, download, kept, record, review_blueprint
from formula_rate.web.rendering import go_to, page
from formula_rate.web.uploads import sent

blueprint = review_blueprint("looking_back")


@blueprint.get("/looking-back")
def looking_back(problems: Sequence[str] = ()) -> Response:
    outcome, now = current().outcome, record()
    left_out = [point for point in now.by_ref.values() if claiming.is_owed_for(point) and point.settled]
    context = {"back": claiming.looking_back(outcome, now), "claimable": claiming.claimable(outcome, now)}
    return page("looking-back", problems, left_out=left_out, **context)


@blueprint.get("/looking-back/refund.xlsx")
def workbook() -> Response:
    owed = claiming.looking_back(current().outcome, record()).claim.owed or abort(404)
    return download("refund.xlsx", owed.workbook())


@blueprint.post("/looking-back/claim")
def claim() -> AnyResponse:
    """Only the ticks that this window changed are saved."""
    ticked, before = (set(request.form.getlist(name, int)) for name in ("point", "was"))
    with kept().editing() as (latest, now, _):
        for point in claiming.claimable(latest.outcome, now):
            point.claimed = point.id in ticked if point.id in ticked ^ before else point.claimed
    return go_to(url_for(".looking_back"))


@blueprint.post("/looking-back/own")
def own_part() -> AnyResponse:
    try:
        with kept().editing() as (latest, now, _):
            edit_details(now, {"mwh": Edit(request.form.get("mwh", ""))}, latest.outcome.opened)
        if (table := sent(request, "customer")) or "remove" in request.form:
            kept().change_files(lambda now: audited(now.submission.holding(customer=table), now.in_hand))
    except InputError as error:
        return looking_back(error.problems)
    return go_to(url_for(".looking_back"))
