"""What was typed and chosen in a form. Its files are on disk only while they are being read."""

from __future__ import annotations

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flask import Request

from formula_rate._errors import InputError
from formula_rate._files import read_bytes, shipped_folder
from formula_rate._scratch import scratch_folder
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition
from formula_rate.review.saved.audited import turns
from formula_rate.review.saved.submission import Submission, Upload
from formula_rate.tariff.in_words import place_in_words
from formula_rate.web.jobs.form import Field, Form
from formula_rate.web.uploads import sent

TYPED = "Typed on the page"
_ADDRESS = re.compile(r"\bS\d+(?:P\d)?\.L\d+[a-z]?(?:\.\w+)?")


@dataclass(frozen=True)
class Filled:
    form: Form
    typed: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, tuple[Upload, ...]] = field(default_factory=dict)
    illustrative: bool = False

    @classmethod
    def sample(cls, form: Form) -> Filled:
        paths = {name: shipped_folder("samples") / file for name, file in form.sample.files.items()}
        files = {name: (Upload(path.name, read_bytes(path)),) for name, path in paths.items()}
        return cls(form, form.sample.typed, files, illustrative=True)

    def updated(self, request: Request) -> Filled:
        """A new file replaces the field's own or, where the field takes several, its namesake."""
        typed, files, removed = {}, {}, request.form.getlist("remove")
        for name, each in self.form.fields.items():
            if each.takes_files:
                new = sent(request, name, several=each.kind == "files")
                gone = {*removed, *(f"{name}/{upload.name}" for upload in new)}
                old = () if new and each.kind == "file" else self.files.get(name, ())
                files[name] = (*(upload for upload in old if f"{name}/{upload.name}" not in gone), *new)
            elif each.kind == "rows":
                typed[name] = _rows_text(request.form.getlist(name), len(each.columns))
            else:
                typed[name] = request.form.get(name, "").strip()
        of_sample = self.illustrative and any(old in files[name] for name in self.files for old in self.files[name])
        return Filled(self.form, typed, files, of_sample)

    def shown(self, each: Field) -> str:
        """Empty if the field is."""
        return ", ".join(upload.name for upload in self.files.get(each.name, ())) or self.typed.get(each.name, "")

    def rows(self, each: Field) -> list[list[str]]:
        return [line.split("\t") for line in self.typed.get(each.name, "").splitlines()]

    @contextmanager
    def given(self) -> Iterator[Given]:
        with turns, Submission(self.files).on_disk() as paths, scratch_folder() as folder:
            values: dict[str, Any] = {}
            for name, each in self.form.fields.items():
                text, found = self.typed.get(name, ""), paths.get(name, [])
                values[name] = {
                    "files": found,
                    "file": found[0] if found else None,
                    "lines": [line.strip() for line in text.splitlines() if line.strip()],
                    "tick": bool(text),
                    "rows": self.rows(each),
                }.get(each.kind, text or None)
            given = Given(self.form, values, folder, [path for found in paths.values() for path in found])
            try:
                yield given
            except InputError as error:
                raise InputError(*map(given.plain, error.problems)) from None


@dataclass
class Given:
    form: Form
    values: dict[str, Any]  # by field, as the command's option would give it
    folder: Path  # for what the job writes
    paths: list[Path]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Path:
        """What was typed in place of a file, for that file's reader to check."""
        path, text = Path(tempfile.mkdtemp(dir=self.folder), TYPED), io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows([headings, *rows])
        path.write_bytes(text.getvalue().encode())
        self.paths.append(path)
        return path

    def said(self, messages: Iterable[str]) -> list[str]:
        """In the page's terms."""
        return [self.form.in_words(_places(self.plain(message))) for message in messages]

    def plain(self, message: str) -> str:
        """Without the temporary folders, or the rows of a table that the user never saw."""
        for path in self.paths:
            message = message.replace(str(path), path.name)
        return re.sub(rf"{TYPED}, rows? \d+", TYPED, message)


def _rows_text(cells: Sequence[str], width: int) -> str:
    """A line for each row that is not blank, with tabs between its cells."""
    tidy = [" ".join(cell.split()) for cell in cells]
    rows = (tidy[start : start + width] for start in range(0, len(tidy) - width + 1, width))
    return "\n".join("\t".join(row) for row in rows if any(row))


def _places(message: str) -> str:
    edition = base_edition(FIRST_EDITION)
    return _ADDRESS.sub(lambda m: place_in_words(edition, m[0]) if m[0] in edition.lines else m[0], message)
