"""The public result of `inspect`."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._files import PathLike, named_after, write_all
from formula_rate._version import JSON_FORMAT, __version__
from formula_rate.audit.audit import cited_fields
from formula_rate.audit.rate import Rate
from formula_rate.audit.request import Request
from formula_rate.audit.run import run_audit
from formula_rate.findings.entry import Entry
from formula_rate.findings.finding import Finding, as_frame

if TYPE_CHECKING:
    import pandas as pd


class Inspection:
    """The result of `inspect_workbook`."""

    def __init__(self, request: Request) -> None:
        self._outcome = outcome = run_audit(request, Rate())
        self._paths = [request.workbook]
        filing, book, recalculation = outcome.filing, outcome.filing.book, outcome.filing.recalculation
        self.sheets: int = len(book.sheets)
        self.formulas: int = len(book.formulas)
        self.confirmed: int = len(recalculation.confirmed)
        self.unconfirmed: int = len(recalculation.unconfirmed)
        self.stale: int = len(recalculation.stale)
        self.citations: dict[str, int] = outcome.cited.counts
        self.result: str | None = filing.edition.result or None
        self.findings: tuple[Finding, ...] = tuple(map(_of_a_cell, outcome.entries))

    def to_dict(self) -> dict[str, Any]:
        """What `inspect --json` prints."""
        book = self._outcome.filing.book
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            **{name: getattr(self, name) for name in ("sheets", "formulas", "confirmed", "unconfirmed", "stale")},
            **cited_fields(self._outcome.cited),
            "result": self.result,
            "files": [{"role": "workbook", "name": book.path.name, "sha256": book.sha256}],
            "findings": [asdict(finding) for finding in self.findings],
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each finding."""
        return as_frame(self.findings)

    def save(self, folder: PathLike) -> list[Path]:
        """Write the report and its companions into `folder`, and return their paths, the report first."""
        from formula_rate.audit.inspection.report import inspection_files

        files = inspection_files(self._outcome, self.to_dict())
        outputs = named_after(self._outcome.filing.book.path, folder, files)
        write_all(outputs, self._paths)
        return list(outputs)


def _of_a_cell(each: Entry) -> Finding:
    """In `inspect`, a finding has no line, and any price is an amount."""
    return replace(each.finding, line=None, impact_rr=0.0, impact_rate=0.0, amount_rr=each.price.rr)
