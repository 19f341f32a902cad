"""What a reviewer hands in. Unless the review is saved, it is on disk only while it is being read."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import field, replace
from functools import cached_property
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._files import DEVICE, FORBIDDEN
from formula_rate._lazy import record
from formula_rate._scratch import scratch_folder
from formula_rate.review.saved.record import Attached, Filed, TariffText
from formula_rate.review.saved.store import Contents


@record
class Upload:
    name: str
    data: bytes

    @cached_property
    def attached(self) -> Attached:
        return Attached(self.name, hashlib.sha256(self.data).hexdigest())


@record
class Submission:
    files: Mapping[str, tuple[Upload, ...]] = field(default_factory=dict)  # by role: "workbook", or a companion's
    edition: str | None = None
    update_year: int | None = None
    illustrative: bool = False
    tariff: TariffText | None = None

    @classmethod
    def stored(cls, filed: Filed, contents: Contents) -> Submission:
        files = {role: tuple(Upload(f.name, contents.data(f)) for f in found) for role, found in filed.files.items()}
        return cls(files, filed.edition, filed.update_year, filed.illustrative, filed.tariff)

    @property
    def filed(self) -> Filed:
        files = {role: [upload.attached for upload in found] for role, found in self.files.items()}
        return Filed(files, self.edition, self.update_year, self.illustrative, self.tariff)

    def store(self, contents: Contents) -> Filed:
        for uploads in self.files.values():
            for upload in uploads:
                contents.attach(upload.name, upload.data)
        return self.filed

    def holding(self, **files: tuple[Upload, ...]) -> Submission:
        """With these in place of the files of their roles."""
        return replace(self, files={role: found for role, found in {**self.files, **files}.items() if found})

    @contextmanager
    def on_disk(self) -> Iterator[dict[str, list[Path]]]:
        """The files' paths by role. Messages name each file as the user does, without the temporary folder."""
        with scratch_folder() as root:
            paths: dict[str, list[Path]] = {}
            for role, uploads in self.files.items():
                for upload in uploads:
                    path = Path(tempfile.mkdtemp(dir=root), safe_name(upload.name))
                    path.write_bytes(upload.data)
                    paths.setdefault(role, []).append(path)
            try:
                yield paths
            except InputError as error:
                folders = "|".join(re.escape(f"{path.parent}{os.sep}") for found in paths.values() for path in found)
                raise type(error)(*(re.sub(folders, "", problem) for problem in error.problems)) from None


def safe_name(name: str) -> str:
    """The file's own name, as near as Windows can store it."""
    name = FORBIDDEN.sub("_", re.split(r"[/\\]", name)[-1]).strip(". ") or "upload"
    stem, suffix = Path(name).stem, Path(name).suffix[:10]
    name = stem.encode(errors="replace")[:120].decode(errors="ignore") + suffix
    return f"_{name}" if DEVICE.match(name) else name
