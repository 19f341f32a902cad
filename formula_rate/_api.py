"""The public functions that audit. Here the audit is handed NMPC's rate, the one tariff in hand."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from formula_rate._errors import InputError
from formula_rate._on_disk import FileLike, on_disk, path_of
from formula_rate.audit.audit import Audit
from formula_rate.audit.inspection.view import Inspection
from formula_rate.audit.request import Request
from formula_rate.tariff import plausible

if TYPE_CHECKING:
    from formula_rate.audit.compare.comparison import Comparison

Files = FileLike | Iterable[FileLike] | None


class _Given(ExitStack):
    """The user's files as paths, while they are being read."""

    def __init__(self) -> None:
        super().__init__()
        self.own: list[Path] = []  # where they lie, if that is known

    def one(self, file: FileLike, role: str) -> Path:
        self.own += filter(None, [path_of(file)])
        return self.enter_context(on_disk(file, role))

    def optional(self, file: FileLike | None, role: str) -> Path | None:
        return None if file is None or file == "" else self.one(file, role)

    def several(self, files: Files, role: str) -> list[Path]:
        is_one = isinstance(files, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(files, "read")
        return [self.one(file, role) for file in cast("Iterable[FileLike]", [files] if is_one else files or ())]

    def year(self, path: Path, amendments: list[Path]) -> Request:
        """Another year's workbook, or the saved review of it."""
        if path.suffix.lower() not in (".xlsx", ".xlsm"):
            from formula_rate.review.saved.stored import stored_request

            if request := self.enter_context(stored_request(path)):
                return request
        return Request(path, amendments=amendments, is_other_year=True)


def audit_workbook(
    workbook: FileLike,
    *,
    prior: Files = None,
    form1: FileLike | None = None,
    support: Files = None,
    amendments: Files = (),
    line_map: FileLike | None = None,
    facility: FileLike | None = None,
    rates: FileLike | None = None,
    edition: str | None = None,
    update_year: int | None = None,
    cross_check: bool = False,
    result: str | None = None,
    utility: FileLike | None = None,
    customer: FileLike | None = None,
    claim: int | str | Iterable[int | str] | None = None,
) -> Audit:
    """Hold every figure of a formula rate's workbook to its best witness. Raises `InputError` for a bad file."""
    from formula_rate.nmpc.rate import NMPC

    if update_year is not None and update_year not in plausible.YEARS:
        raise InputError(
            f"{update_year!r} is not an update year. Give the year of the July 1 that rates start, as a number."
        )
    with _Given() as given:
        amend = given.several(amendments, "amendment")
        request = Request(
            given.one(workbook, "workbook"),
            [given.year(path, amend) for path in given.several(prior, "prior")],
            given.optional(form1, "form1"),
            given.several(support, "support"),
            amend,
            given.optional(line_map, "line_map"),
            given.optional(facility, "facility"),
            given.optional(rates, "rates"),
            given.optional(utility, "utility"),
            edition,
            update_year,
            result,
            cross_check,
            customer=given.optional(customer, "customer"),
            claim=[str(each) for each in ([claim] if isinstance(claim, int | str) else claim or ())],
        )
        audit = Audit(request, NMPC)
    audit._paths += given.own
    return audit


def inspect_workbook(workbook: FileLike, *, result: str | None = None, cross_check: bool = False) -> Inspection:
    """Check any workbook against its printed citations, and for stale values and the like. Raises `InputError`."""
    with _Given() as given:
        inspection = Inspection(Request(given.one(workbook, "workbook"), result=result, cross_check=cross_check))
    inspection._paths += given.own
    return inspection


def compare(
    old: FileLike,
    new: FileLike,
    *,
    result: str | None = None,
    utility: FileLike | None = None,
    amendments: Files = (),
    line_map: FileLike | None = None,
    old_map: FileLike | None = None,
) -> Comparison:
    """Split the change in the result between two years into its drivers. Raises `InputError`."""
    from formula_rate.audit.compare.comparison import Comparison
    from formula_rate.nmpc.comparing import compare_files
    from formula_rate.nmpc.rate import NMPC

    with _Given() as given:
        amend = given.several(amendments, "amendment")
        before, after = (given.year(given.one(file, role), amend) for file, role in ((old, "old"), (new, "new")))
        before = replace(before, line_map=given.optional(old_map, "old_map") or before.line_map)
        after = replace(
            after,
            line_map=given.optional(line_map, "line_map") or after.line_map,
            utility=given.optional(utility, "utility") or after.utility,
            result=result or after.result,
        )
        return Comparison(compare_files(before, after), given.own, NMPC)
