"""A submission with its audit, which is made afresh from the files and is never stored."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from formula_rate._errors import InputError
from formula_rate._files import csv_bytes
from formula_rate.audit.audit import Audit
from formula_rate.audit.compare.explanation import Explanation
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.rate import Rate
from formula_rate.filing.locate.line_map import MAP_COLUMNS, NOT_THERE
from formula_rate.review.revision.pins import carried_map, carried_result
from formula_rate.review.revision.revision import Revision, revision
from formula_rate.review.saved.points import audit_points
from formula_rate.review.saved.record import Point
from formula_rate.review.saved.submission import Submission, Upload
from formula_rate.tariff.in_words import title_in_words
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.read.open import open_workbook

PINS = "pins.csv"
# Each audit runs an engine with a time limit, which a crowd of them would miss.
turns = threading.Semaphore(2)


@dataclass(frozen=True)
class Audited:
    submission: Submission
    audit: Audit
    in_hand: Rate
    lost_pins: tuple[str, ...] = ()  # a notice of each that could not be carried here

    @property
    def outcome(self) -> Outcome:
        return self.audit._outcome

    @property
    def pins(self) -> Mapping[str, CellRef | None]:
        return self.outcome.opened.pins

    @property
    def comparison(self) -> Explanation | None:
        return self.audit._change[0]

    @property
    def not_compared(self) -> tuple[str, ...]:
        """Why last year's filing, though given, could not be compared."""
        return self.audit._change[1]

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
        files = self.audit._outputs()
        files |= {"tariff.toml": tariff.toml.encode()} if (tariff := self.submission.tariff) else {}
        return files | ({PINS: csv_bytes([MAP_COLUMNS, *self._pin_rows(self.pins).values()])} if self.pins else {})

    def workable(self) -> bytes | None:
        return self.outcome.extras.workable(self.outcome)

    def _pin_rows(self, pins: Mapping[str, CellRef | None]) -> dict[str, list[str]]:
        edition = self.outcome.filing.edition
        return {
            address: [address, *((ref.sheet, ref.a1) if ref else ("", NOT_THERE)), edition.caption(address)]
            for address, ref in pins.items()
        }

    @property
    def own_pins(self) -> dict[str, CellRef | None]:
        """Those that were made on the page."""
        is_merged = any(file.name == PINS for file in self.submission.files.get("line_map", ()))
        return {a: ref for a, ref in self.pins.items() if is_merged and a not in self.submission.mapped}

    @property
    def _mapped(self) -> tuple[str, ...]:
        own = self.own_pins
        return tuple(address for address in self.pins if address not in own)

    def carried_to(self, other: Submission) -> Audited:
        """The audit of another workbook, with the pins and the result moved to its cells."""
        table, lost, result, filing = b"", list[str](), None, self.outcome.filing
        if self.pins or self.submission.result:
            with turns, Submission({"workbook": other.files["workbook"]}).on_disk() as paths:
                book = open_workbook(paths["workbook"][0])
                table, lost = carried_map(self.pins, filing, book)
                result = carried_result(self.submission.result, filing, book)
        moved = replace(
            other.holding(line_map=(Upload(PINS, table),) if table else ()), result=result, mapped=self._mapped
        )
        return replace(audited(moved, self.in_hand), lost_pins=tuple(lost))

    @cached_property
    def revision(self) -> Revision | None:
        """Against the version before this one, audited with the same companions."""
        if not (earlier := self.submission.files.get("revises")):
            return None
        before = self.carried_to(self.submission.holding(workbook=earlier[-1:], revises=()))
        return revision(before.outcome, self.outcome, before.lost_pins)

    def pinned(self, address: str, sheet: str, cell: str) -> Audited:
        """Audited again with one more pin. With no cell, the line is left to the locator."""
        after = self._with_rows(self._pin_rows(self.pins) | {address: [address, sheet, cell, ""]}, {address})
        after.refuse_empty_pins(self)
        return after

    def with_pins(self, pins: Mapping[str, CellRef | None]) -> Audited:
        """These take the place of any pin of the same line, or to the same cell."""
        pins = {address: ref for address, ref in pins.items() if address in self.outcome.filing.edition.lines}
        if not pins:
            return self
        others = {address: ref for address, ref in self.pins.items() if ref is None or ref not in pins.values()}
        return self._with_rows(self._pin_rows(others | pins), set(pins))

    def _with_rows(self, rows: Mapping[str, list[str]], own: set[str]) -> Audited:
        line_map = (Upload(PINS, csv_bytes([MAP_COLUMNS, *rows.values()])),) if any(r[2] for r in rows.values()) else ()
        mapped = tuple(address for address in self._mapped if address not in own)
        try:
            return audited(replace(self.submission.holding(line_map=line_map), mapped=mapped), self.in_hand)
        except InputError as error:  # the user typed in a form, and has seen no row of this file
            raise InputError(*(p.partition(": ")[2] if p.startswith(PINS) else p for p in error.problems)) from None

    def refuse_empty_pins(self, before: Audited) -> None:
        """A slip of the hand would be read as the filer's zero. A line that was found in an empty cell may stay."""
        filing = self.outcome.filing
        for address, ref in self.pins.items():
            if not ref or ref == before.outcome.filing.cells.get(address) or filing.book.formula(ref):
                continue
            if (value := filing.book.value(ref)) is None or not str(value).strip():
                raise InputError(
                    f"{ref} is empty, so {title_in_words(filing.edition, address)} was not pinned to it. Name the "
                    f"cell with the figure, or write {NOT_THERE} if the workbook does not have this line."
                )


def audited(submission: Submission, in_hand: Rate) -> Audited:
    with turns, submission.request() as request:
        found = Audited(submission, Audit(request, in_hand), in_hand)
        found.comparison  # noqa: B018 (worked out now, within the turn)
        return found
