"""What the user makes of a review: its statuses, notes and details, and the file that they are saved in."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from flask import Response, abort, jsonify, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from formula_rate._errors import InputError
from formula_rate.model.numbers import parse_number
from formula_rate.review.saved.editing import DETAIL_FIELDS, POINT_FIELDS, Edit, add_own, edit_details, edit_point
from formula_rate.review.saved.history import history, undo
from formula_rate.review.saved.store import SUFFIX
from formula_rate.web.opened import current, kept, record, review_blueprint
from formula_rate.web.rendering import attachment, go_to, page, wants_json

blueprint = review_blueprint("progress")


@blueprint.get("/progress")
def progress(problems: Sequence[str] = ()) -> Response:
    points = record().listed
    changes = [p for p in record().points if p.ref and p.mark.sort == "change" and not p.touched]
    context = {"listed": points, "changes": changes, "counts": record().counts, "history": history(record())}
    store = kept().store
    name = Path(store.name).name if store.origin else f"{current().stem}{SUFFIX}"
    usual_file = request.form.get("file") or _usual_folder() / name
    return page("progress", problems, usual_file=usual_file, is_copy=bool(store.origin), typed=request.form, **context)


def _usual_folder() -> Path:
    return documents if (documents := Path.home() / "Documents").is_dir() else Path.cwd()


@blueprint.post("/points/<int:number>")
def mark(number: int) -> AnyResponse:
    with kept().editing() as (_, now, _):
        point = now.by_id.get(number) or abort(404)
        shown = request.args.get("rr", type=parse_number)
        clashes = edit_point(now, point, _edits(POINT_FIELDS), shown)
    values = {name: getattr(point, name) for name in (*POINT_FIELDS, "remark")}
    return _saved(values, clashes, url_for("points.point", number=number))


@blueprint.post("/points")
def add() -> AnyResponse:
    typed = [request.form.get(name, "").replace("\r\n", "\n") for name in ("title", "text", "amount")]
    try:
        with kept().editing() as (latest, now, _):
            point = add_own(now, latest.outcome.opened, typed[0], typed[1], typed[2], "request" in request.form)
    except InputError as error:
        return progress(error.problems)
    return go_to(f"{url_for('.progress')}#point-{point.id}")


@blueprint.post("/steps/<int:number>/undo")
def undo_step(number: int) -> AnyResponse:
    try:
        undo(kept(), number)
    except InputError as error:
        return progress(error.problems)
    return go_to(f"{url_for('.progress')}#history")


@blueprint.get("/steps/<int:number>/files/<int:place>")
def kept_file(number: int, place: int) -> Response:
    """Always as a download: a file of any kind may have come with an answer."""
    with kept().store.reading() as contents:
        files = [file for step in contents.record().steps[number - 1 : number] for file in step.attached]
        file = files[place] if place < len(files) else abort(404)
        return attachment(file.name, contents.data(file))


@blueprint.post("/details")
def details() -> AnyResponse:
    with kept().editing() as (latest, now, _):
        clashes = edit_details(now, _edits(DETAIL_FIELDS), latest.outcome.opened)
    return _saved(vars(now.details), clashes, url_for("papers.letters"))


def _edits(names: Sequence[str]) -> dict[str, Edit]:
    form = {name: text.replace("\r\n", "\n") for name, text in request.form.items()}
    return {name: Edit(form[name], form.get(f"was-{name}")) for name in names if name in form}


def _saved(values: Mapping[str, str], clashes: list[str], then: str) -> AnyResponse:
    if wants_json():
        said = "Saved." if kept().store.path else "Kept until the server stops. This review is not saved."
        return jsonify(values=values, problems=clashes, said=said)
    return page("problem", clashes, 409) if clashes else go_to(then)


@blueprint.post("/save")
def save() -> AnyResponse:
    try:
        kept().store.save_as(_named(request.form.get("file", "")))
    except InputError as error:
        return progress(error.problems)
    return go_to(url_for(".progress"))


def _named(typed: str) -> Path:
    text = typed.strip().strip('"')  # Explorer's "Copy as path" adds the quotes
    try:
        path = _usual_folder() / Path(text).expanduser()
        if not text or path.is_dir():
            raise InputError(f"Give the review's file a name, such as {path / f'{current().stem}{SUFFIX}'}.")
        if not path.parent.is_dir():
            raise InputError(f"{path.parent}: no such folder. Make it first, or choose another.")
        return (path if path.suffix.lower() == SUFFIX else path.with_name(path.name + SUFFIX)).resolve()
    except (OSError, RuntimeError, ValueError):
        raise InputError(f"{text!r} cannot be the name of a file. Choose another.") from None


@blueprint.get("/copy")
def copy() -> Response:
    store = kept().store
    return attachment(store.path.name if store.path else f"{current().stem}{SUFFIX}", store.copy())
