"""A submission with its audit, which is made afresh from the files and is never stored."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from formula_rate._errors import InputError
from formula_rate._files import csv_bytes
from formula_rate._lazy import record
from formula_rate.audit.audit import Audit, audit_workbook
from formula_rate.audit.locate.line_map import MAP_COLUMNS, NOT_THERE, read_map_rows, read_pins
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.files import audit_files
from formula_rate.calculation.export import export
from formula_rate.calculation.from_workbook import audited_replica
from formula_rate.review.compare.comparison import Comparison
from formula_rate.review.compare.files import since
from formula_rate.review.compare.report import comparison_files
from formula_rate.review.revision.pins import carried_map
from formula_rate.review.revision.revision import Revision, revision
from formula_rate.review.saved.points import audit_points
from formula_rate.review.saved.record import Point
from formula_rate.review.saved.submission import Submission, Upload
from formula_rate.tariff.replica import Given
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.read.open import open_workbook

PINS = "pins.csv"
# Each audit runs an engine with a time limit, which a crowd of them would miss.
turns = threading.Semaphore(2)


@record
class Audited:
    submission: Submission
    audit: Audit
    pins: Mapping[str, CellRef | None]
    comparison: Comparison | None
    not_compared: tuple[str, ...]  # why last year's filing, though given, could not be compared
    lost_pins: tuple[str, ...] = ()  # a notice of each that could not be carried here

    @property
    def outcome(self) -> Outcome:
        return self.audit._outcome

    @property
    def name(self) -> str:
        return self.outcome.filing.book.path.name

    @property
    def stem(self) -> str:
        return self.outcome.filing.book.path.stem

    @cached_property
    def points(self) -> list[Point]:
        return audit_points(self.outcome, self.comparison)

    @cached_property
    def files(self) -> dict[str, bytes]:
        """What the command line would write, by the end of each file's name."""
        written = audit_files(self.outcome, self.audit.to_dict())
        files = {name.removeprefix(f"{self.stem}-"): data for name, data in written.items()}
        files |= comparison_files(self.comparison) if self.comparison else {}
        files |= {"tariff.toml": tariff.toml.encode()} if (tariff := self.submission.tariff) else {}
        return files | ({PINS: csv_bytes([MAP_COLUMNS, *self._pin_rows().values()])} if self.pins else {})

    def workable(self) -> bytes:
        replica = audited_replica(self.outcome)
        supplied = {a: Given(value, "The facility inputs") for a, value in self.outcome.filing.supplied.items()}
        replica = replica.changed({**supplied, **replica.given})
        if missing := replica.missing():
            raise InputError("The workable workbook needs every input. Pin these lines to their cells first.", *missing)
        return export(replica)

    def _pin_rows(self) -> dict[str, list[str]]:
        edition = self.outcome.filing.edition
        return {
            address: [address, *((ref.sheet, ref.a1) if ref else ("", NOT_THERE)), edition.caption(address)]
            for address, ref in self.pins.items()
        }

    def carried_to(self, other: Submission) -> Audited:
        """The audit of another workbook, with the pins moved to its cells."""
        table, lost = b"", list[str]()
        if self.pins:
            with turns, Submission({"workbook": other.files["workbook"]}).on_disk() as paths:
                table, lost = carried_map(self.pins, self.outcome.filing, open_workbook(paths["workbook"][0]))
        return replace(audited(other.holding(line_map=(Upload(PINS, table),) if table else ())), lost_pins=tuple(lost))

    @cached_property
    def revision(self) -> Revision | None:
        """Against the version before this one, audited with the same companions."""
        if not (earlier := self.submission.files.get("revises")):
            return None
        before = self.carried_to(self.submission.holding(workbook=earlier[-1:], revises=()))
        return revision(before.outcome, self.outcome, before.lost_pins)

    def pinned(self, address: str, sheet: str, cell: str) -> Audited:
        """Audited again with one more pin. With no cell, the line is left to the locator."""
        rows = self._pin_rows() | {address: [address, sheet, cell, ""]}
        table = csv_bytes([MAP_COLUMNS, *rows.values()])
        line_map = (Upload(PINS, table),) if any(row[2] for row in rows.values()) else ()
        try:
            return audited(self.submission.holding(line_map=line_map))
        except InputError as error:  # the user typed in a form, and has seen no row of this file
            raise InputError(*(p.partition(": ")[2] if p.startswith(PINS) else p for p in error.problems)) from None


def audited(submission: Submission) -> Audited:
    with turns, submission.on_disk() as paths:
        one = {role: found[0] for role, found in paths.items()}
        amendments = paths.get("amendments", [])
        audit = audit_workbook(
            one["workbook"],
            amendments=amendments,
            edition=submission.edition,
            update_year=submission.update_year,
            cross_check=False,
            prior=paths.get("prior"),
            support=paths.get("support"),
            **{role: one.get(role) for role in ("form1", "line_map", "facility", "rates")},
        )
        filing = audit._outcome.filing
        pins = read_pins(read_map_rows(one["line_map"]), filing.edition, filing.book) if "line_map" in one else {}
        try:
            comparison = since(paths["prior"], audit._outcome, amendments) if "prior" in one else None
        except InputError as error:
            return Audited(submission, audit, pins, None, error.problems)
        return Audited(submission, audit, pins, comparison, ())
