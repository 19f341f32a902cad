"""inspect: the checks of any workbook, with no tariff."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._files import PathLike, write_all
from formula_rate._version import JSON_FORMAT, __version__
from formula_rate.findings.finding import Finding, as_frame
from formula_rate.inspection.inspected import run_inspection
from formula_rate.workbook.read.open import open_workbook

if TYPE_CHECKING:
    import pandas as pd


def inspect_workbook(workbook: PathLike, *, result: str | None = None, cross_check: bool = False) -> Inspection:
    """Check any workbook against its printed citations, and for stale values and the like. Raises `InputError`."""
    return Inspection(Path(workbook), cross_check, result)


class Inspection:
    """The result of `inspect_workbook`."""

    def __init__(self, path: Path, cross_check: bool, result: str | None = None) -> None:
        book = open_workbook(path)
        self._found = found = run_inspection(book, result, cross_check)
        self._file = {"role": "workbook", "name": path.name, "sha256": book.sha256}
        self.sheets: int = len(book.sheets)
        self.formulas: int = len(book.formulas)
        self.confirmed: int = len(found.recalculation.confirmed)
        self.unconfirmed: int = len(found.recalculation.unconfirmed)
        self.stale: int = len(found.recalculation.stale)
        self.citations: dict[str, int] = found.citations.counts
        self.result: str | None = found.result and str(found.result)
        self.findings: tuple[Finding, ...] = tuple(each.finding for each in found.entries)

    def to_dict(self) -> dict[str, Any]:
        """What `inspect --json` prints."""
        counts = {name: getattr(self, name) for name in ("sheets", "formulas", "confirmed", "unconfirmed", "stale")}
        findings = [asdict(finding) for finding in self.findings]
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            **counts,
            "citations": dict(self.citations),
            "unread_citations": [verdict.as_unread() for verdict in self._found.citations.having("unread")],
            "result": self.result,
            "files": [dict(self._file)],
            "findings": findings,
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each finding."""
        return as_frame(self.findings)

    def save(self, folder: PathLike) -> list[Path]:
        """Write the report and its companions into `folder`, and return their paths, the report first."""
        from formula_rate.inspection.report import inspection_files

        path, files = self._found.book.path, inspection_files(self._found, self.to_dict())
        outputs = {Path(folder, f"{path.stem[:150]}-{name}"): data for name, data in files.items()}
        write_all(outputs, [path])
        return list(outputs)
