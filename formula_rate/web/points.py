"""One point's own page: its wording, and the files that came with its answers."""

from collections.abc import Sequence

from flask import Response, abort, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.review.saved.audited import Audited, audited
from formula_rate.review.saved.history import history
from formula_rate.review.saved.record import Attached, Point, Record
from formula_rate.review.saved.steps import Answered
from formula_rate.review.saved.submission import Upload
from formula_rate.web.opened import kept, record, review_blueprint
from formula_rate.web.rendering import attachment, go_to, page
from formula_rate.web.uploads import sent

blueprint = review_blueprint("points")


def _point(now: Record, number: int) -> Point:
    return now.by_id.get(number) or abort(404)


def _upload(number: int, sha256: str) -> Upload:
    files: list[Attached] = [file for answer in _point(record(), number).answers for file in answer.files]
    file = next((file for file in files if file.sha256 == sha256), None) or abort(404)
    with kept().store.reading() as contents:
        return Upload(file.name, contents.data(file))


@blueprint.get("/points/<int:number>")
def point(number: int, problems: Sequence[str] = ()) -> Response:
    steps = [told for told in history(record()) if told.point == number]
    return page("one-point", problems, point=_point(record(), number), history=steps)


@blueprint.post("/points/<int:number>/files")
def attach(number: int) -> AnyResponse:
    try:
        if not (uploads := sent(request, "answer", several=True)):
            raise InputError("Choose the files that came with the answer.")
        with kept().editing() as (_, now, contents):
            files = [contents.attach(upload.name, upload.data) for upload in uploads]
            now.add(Answered(number, _point(now, number).request_step, files=files))
    except InputError as error:
        return point(number, error.problems)
    return go_to(url_for(".point", number=number))


@blueprint.get("/points/<int:number>/files/<sha256>")
def download(number: int, sha256: str) -> Response:
    upload = _upload(number, sha256)
    return attachment(upload.name, upload.data)


@blueprint.post("/points/<int:number>/files/<sha256>")
def tie(number: int, sha256: str) -> AnyResponse:
    """The file joins the support, in place of any of the same name."""
    upload = _upload(number, sha256)

    def change(now: Audited) -> Audited:
        others = (each for each in now.submission.files.get("support", ()) if each.name != upload.name)
        return audited(now.submission.holding(support=(*others, upload)), now.in_hand)

    try:
        kept().change_files(change)
    except InputError as error:
        return point(number, [*error.problems, "The file is still kept with the answer."])
    return go_to(url_for(".point", number=number))
