"""What a reviewer hands in. Unless the review is saved, it is on disk only while it is being read."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from formula_rate._on_disk import scratch_files
from formula_rate.audit.request import SINGLE_FILES, Request
from formula_rate.review.saved.record import Attached, Filed, TariffText
from formula_rate.review.saved.store import Contents

_FOR_READING = ("workbook", "line_map", "amendments", "rates", "form1", "support")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes

    @cached_property
    def attached(self) -> Attached:
        return Attached(self.name, hashlib.sha256(self.data).hexdigest())


@dataclass(frozen=True)
class Submission:
    files: Mapping[str, tuple[Upload, ...]] = field(default_factory=dict)  # by role: "workbook", or a companion's
    edition: str | None = None
    update_year: int | None = None
    illustrative: bool = False
    tariff: TariffText | None = None
    result: str | None = None
    earlier: tuple[Submission, ...] = ()  # how some of the "prior" workbooks were read in their own reviews
    mapped: tuple[str, ...] = ()  # as in `Filed`

    @classmethod
    def stored(cls, filed: Filed, contents: Contents) -> Submission:
        files = {role: tuple(Upload(f.name, contents.data(f)) for f in found) for role, found in filed.files.items()}
        earlier = tuple(cls.stored(each, contents) for each in filed.earlier)
        settings = filed.edition, filed.update_year, filed.illustrative, filed.tariff, filed.result
        return cls(files, *settings, earlier, tuple(filed.mapped))

    @property
    def filed(self) -> Filed:
        files = {role: [upload.attached for upload in found] for role, found in self.files.items()}
        earlier = [each.filed for each in self.earlier]
        settings = self.edition, self.update_year, self.illustrative, self.tariff, self.result
        return Filed(files, *settings, earlier, list(self.mapped))

    def store(self, contents: Contents) -> Filed:
        for uploads in self.files.values():
            for upload in uploads:
                contents.attach(upload.name, upload.data)
        for each in self.earlier:
            each.store(contents)
        return self.filed

    def holding(self, **files: tuple[Upload, ...]) -> Submission:
        """With these in place of the files of their roles."""
        files = {role: found for role, found in {**self.files, **files}.items() if found}
        priors = {upload.data for upload in files.get("prior", ())}
        return replace(
            self, files=files, earlier=tuple(e for e in self.earlier if e.files["workbook"][0].data in priors)
        )

    @contextmanager
    def on_disk(self) -> Iterator[dict[str, list[Path]]]:
        """The files' paths by role. Messages name each file as the user does, without the temporary folder."""
        uploads = (upload for found in self.files.values() for upload in found)
        with scratch_files((upload.name, [upload.data]) for upload in uploads) as written:
            paths = iter(written)
            yield {role: [next(paths) for _ in found] for role, found in self.files.items() if found}

    def as_earlier(self) -> Submission:
        """What decides how its workbook is read and what it is held to, for a later year's review."""
        files = {role: self.files[role] for role in _FOR_READING if role in self.files}
        return Submission(files, self.edition, self.update_year, result=self.result)

    def with_earlier(self, reviewed: Submission) -> Submission:
        """With another review's workbook as an earlier year's, and the years before that one."""
        priors = dict.fromkeys(
            (*self.files.get("prior", ()), *reviewed.files.get("prior", ()), *reviewed.files["workbook"])
        )
        return replace(
            self.holding(prior=tuple(priors)), earlier=(*self.earlier, *reviewed.earlier, reviewed.as_earlier())
        )

    @contextmanager
    def request(self) -> Iterator[Request]:
        read_so = {each.files["workbook"][0].data: each for each in self.earlier}
        with ExitStack() as stack:
            paths = stack.enter_context(self.on_disk())
            one, amendments = {role: found[0] for role, found in paths.items()}, paths.get("amendments", [])
            priors = [
                stack.enter_context(read_so[upload.data].request())
                if upload.data in read_so
                else Request(path, amendments=amendments, is_other_year=True)
                for upload, path in zip(self.files.get("prior", ()), paths.get("prior", ()), strict=True)
            ]
            yield Request(
                one["workbook"],
                priors,
                support=paths.get("support", ()),
                amendments=amendments,
                edition=self.edition,
                update_year=self.update_year,
                result=self.result,
                cross_check=False,
                is_other_year=False,
                claim=(),
                **{role: one.get(role) for role in SINGLE_FILES},
            )
