"""The public face of the auditor."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._errors import InputError
from formula_rate._files import PathLike, as_paths, is_among, read_bytes, unreadable, write_all
from formula_rate._version import JSON_FORMAT, __version__
from formula_rate.audit.checks.cited.basis import BASES
from formula_rate.audit.checks.run import Sources
from formula_rate.audit.filed.expected import reported_lines
from formula_rate.audit.filed.opening import Reading, open_filing
from formula_rate.audit.locate.line_map import read_map_rows
from formula_rate.audit.outcome import Outcome, run_audit
from formula_rate.findings.finding import Finding, as_frame
from formula_rate.inputs import plausible
from formula_rate.tariff.edition import HEADLINES
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.load import read_amendment
from formula_rate.workbook.read.open import open_workbook

if TYPE_CHECKING:
    import pandas as pd


def audit_workbook(
    workbook: PathLike,
    *,
    prior: PathLike | Iterable[PathLike] | None = None,
    form1: PathLike | None = None,
    support: PathLike | Iterable[PathLike] | None = None,
    amendments: PathLike | Iterable[PathLike] = (),
    line_map: PathLike | None = None,
    facility: PathLike | None = None,
    rates: PathLike | None = None,
    edition: str | None = None,
    update_year: int | None = None,
    cross_check: bool = False,
) -> Audit:
    """Check an Annual Update workbook against the tariff. Raises `InputError` if a file cannot be used."""
    if update_year is not None and update_year not in plausible.YEARS:
        raise InputError(
            f"{update_year!r} is not an update year. Give the year of the July 1 that rates start, as a number."
        )
    priors, supports = as_paths(prior or ()), as_paths(support or ())
    others = {"form1": form1, "line_map": line_map, "facility": facility, "rates": rates}
    files = [("workbook", Path(workbook)), *(("prior", path) for path in priors)]
    files += [(role, Path(path)) for role, path in others.items() if path]
    files += [("support", path) for path in supports]
    files += [("amendment", path) for path in as_paths(amendments)]
    book = open_workbook(Path(workbook))
    amend = [read_amendment(path) for path in as_paths(amendments)]
    tables, later = [], Rates()
    # The readers of files that were not given are not imported: that would be a tenth of a plain audit's time.
    if facility or rates:
        from formula_rate.inputs.rates_table import read_rates
        from formula_rate.tables import kinds
        from formula_rate.tables.table import read_table

        tables = [read_table(Path(facility), kinds.INPUTS)] if facility else []
        later = read_rates(Path(rates) if rates else None)
    map_rows = read_map_rows(Path(line_map)) if line_map else []
    reading = Reading(edition, update_year, amend, map_rows, facility=tables, cross_check=cross_check, rates=later)
    opened = open_filing(book, reading)
    sources = Sources(workpapers=True)
    if form1:
        from formula_rate.form1.read import read_form1

        sources = replace(sources, form1=read_form1(Path(form1)))
    sources = replace(sources, prior=[open_filing(open_workbook(path), Reading()).filing for path in priors])
    if supports:
        from formula_rate.audit.support.files import open_support

        sources = replace(sources, support=open_support(supports, opened.filing))
    notices = [notice for table in (*tables, *(row.table for row in map_rows[:1])) for notice in table.notices]
    notices += later.notices
    notices += sources.form1.notices if sources.form1 else ()
    return Audit(replace(run_audit(opened, sources), notices=tuple(notices)), files)


class Audit:
    """The result of `audit_workbook`."""

    def __init__(self, outcome: Outcome, files: list[tuple[str, Path]]) -> None:
        filing, named = outcome.filing, outcome.filing.edition.named
        self._outcome = outcome
        self._paths = [path for _, path in files]
        self._files = [
            {"role": role, "name": p.name, "sha256": hashlib.sha256(read_bytes(p)).hexdigest()} for role, p in files
        ]
        self.verdict: str = outcome.verdict
        self.edition: str = filing.edition.name
        self.partial: bool = filing.edition.partial
        self.update_year: int | None = filing.update_year
        self.filed: dict[str, float | None] = {name: filing.shown.get(named[name]) for name in HEADLINES}
        self.tariff: dict[str, float | None] = {name: outcome.corrected.get(named[name]) for name in HEADLINES}
        self.findings: tuple[Finding, ...] = tuple(outcome.findings)
        self.evidence: dict[str, float] = outcome.evidence.shares
        self.unlocated: tuple[str, ...] = tuple(outcome.unlocated)

    def __repr__(self) -> str:
        return f"<Audit of {self._paths[0].name}: {self.verdict}, {len(self.findings)} findings>"

    def to_dict(self) -> dict[str, Any]:
        """What `audit --json` prints."""
        outcome, edition = self._outcome, self._outcome.filing.edition
        filed = outcome.filing.values
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "verdict": self.verdict,
            "complete": outcome.complete,
            "edition": self.edition,
            "partial": self.partial,
            "edition_reason": outcome.edition_reason,
            "update_year": self.update_year,
            "filed": dict(self.filed),
            "tariff": dict(self.tariff),
            "charges": {
                edition.lines[a].name: {"filed": filed.get(a), "tariff": outcome.corrected[a]}
                for a in edition.charges
                if a in outcome.corrected
            },
            "evidence": dict(self.evidence),
            "unverified_rr": outcome.unverified_rr,
            "rr_basis": outcome.basis and {key: getattr(outcome.basis, key) for key in BASES},
            "citations": outcome.cited.counts,
            "unread_citations": [verdict.as_unread() for verdict in outcome.cited.unread],
            "notices": [*edition.notices, *outcome.notices],
            "files": [dict(file) for file in self._files],
            "unlocated": list(self.unlocated),
            "findings": [asdict(finding) for finding in self.findings],
            "questions": [question.to_dict() for question in outcome.questions],
            "checked": {address: outcome.status(address) for address in reported_lines(outcome.filing)},
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each finding."""
        return as_frame(self.findings)

    def save(self, folder: PathLike) -> list[Path]:
        """Write the report and its companions into `folder`, and return their paths, the report first."""
        outputs = {Path(folder, name): data for name, data in self._outputs().items()}
        # The user's own line map or amendment may be where an earlier run put it. It is theirs now.
        kept = [path for path in outputs if path.suffix in (".csv", ".toml") and is_among(path, self._paths)]
        outputs = {path: data for path, data in outputs.items() if path not in kept}
        outputs = {_unedited(path, data): data for path, data in outputs.items()}
        write_all(outputs, self._paths)
        return list(outputs)

    def _outputs(self) -> dict[str, bytes]:
        from formula_rate.audit.report.files import audit_files

        return audit_files(self._outcome, self.to_dict())


def _unedited(path: Path, data: bytes) -> Path:
    """A map or a draft is there to be edited, so one that differs is left, and the new one gets a number."""
    names = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    editable = path.suffix in (".csv", ".toml")
    try:
        return next(name for name in names if not (editable and name.is_file() and name.read_bytes() != data))
    except OSError as error:
        raise unreadable(Path(error.filename or path), error) from None
