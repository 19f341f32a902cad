"""What a reviewer hands in. It is held in memory, and is on disk only while it is being read."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from flask import Request

from formula_rate._errors import InputError
from formula_rate._files import MAX_FILE_BYTES, read_bytes
from formula_rate.amending.amend import Amended, read_tariff
from formula_rate.documents.templating import TEMPLATES
from formula_rate.tariff.load import read_amendment

MAX_UPLOAD_BYTES = MAX_FILE_BYTES
# The files that may go with the workbook: each one's label, and what it adds.
COMPANIONS = {
    "prior": (
        "Last year's filing",
        "Checks the figures carried forward, and explains the change. Add earlier years for each input's history.",
    ),
    "form1": ("Form 1", "XBRL, or a table of cells. Ties the inputs to their source."),
    "support": ("Support", "The load summary, and workpapers sent separately. Ties the inputs to their rows."),
    "amendments": ("Amendment", "Later changes to the tariff: the text of Attachment 1, or TOML files."),
    "facility": ("Facility inputs", "An input table for Rate Schedules 17 and 20."),
    "rates": ("Interest rates", "Later quarters: FERC's rates, or FRED's monthly prime rate (MPRIME)."),
    "line_map": ("Line map", "A saved table that pins lines to cells."),
}
_SAMPLES = {
    "faults": {"workbook": "three-faults.xlsx", "facility": "2013-facility-inputs.csv"},
    "years": {"workbook": "clean-2014.xlsx", "prior": "clean-2013.xlsx"},
}
_DEVICES = re.compile(r"(?i)(?=(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$))")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


@dataclass(frozen=True)
class Submission:
    files: Mapping[str, tuple[Upload, ...]] = field(default_factory=dict)  # by role: "workbook" or a companion
    edition: str | None = None
    update_year: int | None = None
    illustrative: bool = False
    tariff: Amended | None = None  # what was read from a text that was given among the amendments

    def updated(self, request: Request) -> Submission:
        """With the files and settings of a form. A file takes the place of an earlier one in its role."""
        removed = COMPANIONS.keys() & request.form.getlist("remove")
        files = {role: found for role, found in self.files.items() if role not in removed}
        for role in ("workbook", *COMPANIONS):
            if sent := [Upload(safe_name(f.filename), f.read()) for f in request.files.getlist(role) if f.filename]:
                if len(sent) > 1 and role not in ("amendments", "prior", "support"):
                    raise InputError(f"{sent[0].name} and {sent[1].name} were given in the same place. Give one.")
                files[role] = tuple(sent)
        if "workbook" not in files:
            raise InputError("Choose an Annual Update workbook, or try a sample.")
        year = request.form.get("year", "").strip()
        if year and not re.fullmatch(r"[1-9][0-9]{3}", year):
            raise InputError(
                f"{year!r} is not an update year. Give the four-digit year of the July 1 that rates start."
            )
        updated = replace(
            self, files=files, edition=request.form.get("edition") or None, update_year=int(year) if year else None
        )
        if files.get("amendments") is self.files.get("amendments"):
            return updated
        return updated._with_tariff_read(request.form.get("docket", ""), request.form.get("effective", ""))

    def _with_tariff_read(self, docket: str, effective: str) -> Submission:
        """With the amendment that the tariff's text gives, in the text's place."""
        uploads, tariff = list(self.files.get("amendments", ())), None
        with Submission({"amendments": tuple(uploads)}).on_disk() as paths:
            for at, path in enumerate(paths.get("amendments", ())):
                if not _is_toml(path):
                    if tariff:
                        raise InputError(f"{tariff.name} and {path.name} are both texts of the tariff. Give one.")
                    tariff = read_tariff(path, docket, effective, self.edition)
                    uploads[at] = Upload(f"{path.stem}.toml", tariff.toml.encode())
        return replace(self, files={**self.files, **({"amendments": tuple(uploads)} if uploads else {})}, tariff=tariff)

    @contextmanager
    def on_disk(self) -> Iterator[dict[str, list[Path]]]:
        """The files' paths by role. Messages name each file as the user does, without the temporary folder."""
        with tempfile.TemporaryDirectory(prefix="formula-rate-", ignore_cleanup_errors=True) as root:
            paths: dict[str, list[Path]] = {}
            for role, uploads in self.files.items():
                for upload in uploads:
                    paths.setdefault(role, []).append(path := Path(tempfile.mkdtemp(dir=root), upload.name))
                    path.write_bytes(upload.data)
            try:
                yield paths
            except InputError as error:
                folders = "|".join(re.escape(f"{path.parent}{os.sep}") for found in paths.values() for path in found)
                raise type(error)(*(re.sub(folders, "", problem) for problem in error.problems)) from None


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


def safe_name(name: str) -> str:
    """The file's own name, as near as Windows can store it."""
    name = re.sub(r'[<>:"|?*\x00-\x1f\x7f]', "_", re.split(r"[/\\]", name)[-1]).strip(". ") or "upload"
    stem, suffix = Path(name).stem, Path(name).suffix[:10]
    name = stem.encode(errors="replace")[:120].decode(errors="ignore") + suffix
    return f"_{name}" if _DEVICES.match(name) else name
