"""From a form's files and settings to a submission."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from flask import Request

from formula_rate._errors import InputError
from formula_rate._files import MAX_FILE_BYTES, read_bytes
from formula_rate._on_disk import safe_name
from formula_rate.documents.templating import TEMPLATES
from formula_rate.nmpc.amending.amend import read_tariff
from formula_rate.nmpc.amendments import read_amendment
from formula_rate.nmpc.rate import NMPC
from formula_rate.review.saved.record import TariffText
from formula_rate.review.saved.sorting import newest_first
from formula_rate.review.saved.stored import unpacked
from formula_rate.review.saved.submission import Submission, Upload

MAX_UPLOAD_BYTES = MAX_FILE_BYTES
# The files that may go with the workbook: each one's label, and what it adds.
COMPANIONS = {
    "prior": (
        "Last year's filing",
        "Checks the figures carried forward, and explains the change. Every year given is audited for a refund. "
        "A saved review will do for any of them.",
    ),
    "form1": ("Form 1", "XBRL, or a table of cells. Ties the inputs to their source."),
    "support": ("Support", "The load summary, and workpapers sent separately. Ties the inputs to their rows."),
    "amendments": ("Amendment", "Later changes to the tariff: the text of Attachment 1, or TOML files."),
    "facility": ("Facility inputs", "An input table for Rate Schedules 17 and 20."),
    "rates": ("Interest rates", "Later quarters: FERC's rates, or FRED's monthly prime rate (MPRIME)."),
    "customer": ("Our MWh by month", "A table with the columns month and mwh, for our own part of a refund."),
    "line_map": ("Line map", "A saved table that pins lines to cells."),
    "utility": (
        "Utility",
        "For another utility: a TOML file with its name, and its protocol's deadlines and sections.",
    ),
}
_SAMPLES = {
    "faults": {"workbook": "three-faults.xlsx", "facility": "2013-facility-inputs.csv"},
    "years": {"workbook": "clean-2014.xlsx", "prior": "clean-2013.xlsx"},
}
_GATHERED = ("prior", "support")  # these come in over the months
_REPEATED = (*_GATHERED, "amendments")


def sent(request: Request, role: str, several: bool = False) -> tuple[Upload, ...]:
    uploads = []
    for file in request.files.getlist(role):
        if file.filename:
            file.seek(0)
            uploads.append(Upload(safe_name(file.filename), file.read()))
    if len(uploads) > 1 and not several and role not in _REPEATED:
        raise InputError(f"{uploads[0].name} and {uploads[1].name} were given in the same place. Give one.")
    return tuple(uploads)


def updated(submission: Submission, request: Request) -> Submission:
    """With the files and settings of a form. A file replaces those of its role, or in a gathered role its namesake."""
    form, files = request.form, {}
    removed = form.getlist("remove")  # roles, or single files as role/name
    given = {role: sent(request, role, several=role == "workbook") for role in ("workbook", *COMPANIONS)}
    if given["workbook"][1:]:
        newest, *earlier = newest_first(given["workbook"], NMPC)
        given |= {"workbook": (newest,), "prior": (*given["prior"], *earlier)}
    for role in given:
        new = given[role]
        replaced = (role in removed and role in COMPANIONS) or (new and role not in _GATHERED)
        gone = {*removed, *(f"{role}/{upload.name}" for upload in new)}
        kept = (f for f in submission.files.get(role, ()) if not replaced and f"{role}/{f.name}" not in gone)
        files[role] = (*kept, *new)
    if not files["workbook"]:
        raise InputError("Choose an Annual Update workbook, or try a sample.")
    year, result = form.get("year", "").strip(), unpacked(submission.holding(**files))
    if year and not re.fullmatch(r"[1-9][0-9]{3}", year):
        raise InputError(f"{year!r} is not an update year. Give the four-digit year of the July 1 that rates start.")
    # A setting that this window left alone may have been changed in another.
    if year != form.get("was-year"):
        result = replace(result, update_year=int(year) if year else None)
    if form.get("edition", "") != form.get("was-edition"):
        result = replace(result, edition=form.get("edition") or None)
    if (cell := form.get("result", "").strip()) != form.get("was-result"):
        result = replace(result, result=cell or None)
    docket, effective = form.get("docket", "").strip(), form.get("effective", "").strip()
    if files["amendments"] != submission.files.get("amendments", ()):
        return _with_tariff_read(result, docket, effective)
    if not (docket or effective) or "workbook" not in submission.files:
        return result
    if not (result.tariff and result.files.get("tariff")):
        raise InputError(
            "The docket and the effective date here are those of a text of the tariff, and none is among the "
            "amendments. Give the text, or leave them empty. The docket of your own papers goes under Letters."
        )
    read, text = tomllib.loads(result.tariff.toml), result.files["tariff"][0]
    amendments = tuple(text if f.data == result.tariff.toml.encode() else f for f in files["amendments"])
    return _with_tariff_read(
        result.holding(amendments=amendments), docket or read["docket"], effective or str(read["effective"])
    )


def _with_tariff_read(submission: Submission, docket: str, effective: str) -> Submission:
    """With the amendment that the tariff's text gives, in the text's place. The text is kept in a role of its own."""
    uploads, tariff = list(submission.files.get("amendments", ())), None
    texts: list[Upload] = []
    with Submission({"amendments": tuple(uploads)}).on_disk() as paths:
        for at, path in enumerate(paths.get("amendments", ())):
            if not _is_toml(path):
                if texts:
                    raise InputError(f"{texts[0].name} and {path.name} are both texts of the tariff. Give one.")
                read = read_tariff(path, docket, effective, submission.edition)
                counts = len(read.changes), len(read.unread)
                tariff = TariffText(read.title, read.sections, read.notes, *counts, read.toml)
                texts.append(uploads[at])
                uploads[at] = Upload(f"{path.stem}.toml", read.toml.encode())
    return replace(submission.holding(amendments=tuple(uploads), tariff=tuple(texts)), tariff=tariff)


def _is_toml(path: Path) -> bool:
    """Notepad may have named it .txt."""
    has_entry = re.search(rb"\[\[(?:line|renumber|schedule)\]\]", read_bytes(path).replace(b"\0", b""))
    return path.suffix.lower() == ".toml" or bool(has_entry)


def preset(amendments: Sequence[Path]) -> Submission:
    """What every upload starts from. A faulty amendment is refused now, and not at each upload."""
    files = tuple(Upload(safe_name(read_amendment(path).path.name), read_bytes(path)) for path in amendments)
    return Submission({"amendments": files} if files else {})


def sample(name: str) -> Submission:
    if name not in _SAMPLES:
        raise InputError("There is no such sample. Choose one of those on the page.")
    folder = TEMPLATES.parent / "samples"
    files = {role: (Upload(file, read_bytes(folder / file)),) for role, file in _SAMPLES[name].items()}
    return Submission(files, illustrative=True)
