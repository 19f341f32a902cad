"""The checks of any workbook, with no tariff."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._files import PathLike
from formula_rate._version import JSON_FORMAT, __version__
from formula_rate.findings.finding import SEVERITIES, Finding, Severity, as_frame
from formula_rate.inspection.hygiene import observe
from formula_rate.inspection.observation import Observation
from formula_rate.model.units import counted, listed
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation, recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook

if TYPE_CHECKING:
    import pandas as pd

MOST_OF_A_KIND = 25


def inspect(book: Book, cross_check: bool) -> tuple[Recalculation, list[Finding]]:
    """Findings come by severity, and within a kind by how many cells depend on them."""
    wiring = Wiring(book)
    engine = Engine(wiring)
    recalculation = recalculate(engine)
    findings = cross_check_findings(engine, recalculation) if cross_check else []
    groups: dict[str, list[Observation]] = {}
    for seen in observe(wiring, recalculation):
        groups.setdefault(seen.cause, []).append(seen)
    for cause, group in groups.items():
        group.sort(key=lambda seen: -len(wiring.dependents.get(seen.ref, ())) if seen.ref else 0)
        first = group[0]
        severity: Severity = "error" if first.kind == "stale" else "note" if first.minor else "warning"
        findings += [_finding(book, severity, s.kind, cause, s.message, s.ref) for s in group[:MOST_OF_A_KIND]]
        if rest := group[MOST_OF_A_KIND:]:
            text = f"The same at {counted(len(rest), 'more place')}: {listed([str(seen.ref) for seen in rest], 8)}."
            findings.append(_finding(book, severity, first.kind, cause, text, rest[0].ref))
    if book.formulas_unread:
        text = "The formulas were not checked: reading them in this format needs LibreOffice. Or save it as .xlsx."
        findings.append(_finding(book, "warning", "unchecked", "formulas not read", text, None))
    if unconfirmed := sorted(recalculation.unconfirmed):
        why = "the engine stopped or ran out of time" if engine.failed else "the engine cannot repeat them"
        text = f"{counted(len(unconfirmed), 'formula')} unconfirmed, as {why}: {listed([str(r) for r in unconfirmed])}."
        findings.append(
            _finding(
                book, "warning" if engine.failed else "note", "unconfirmed", "not recalculated", text, unconfirmed[0]
            )
        )
    return recalculation, sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))


def cross_check_findings(engine: Engine, recalculation: Recalculation) -> list[Finding]:
    """Also marks as unconfirmed each cell on which the engines differ."""
    from formula_rate.workbook.engine.cross_check import disagreements

    book, differing = engine.book, disagreements(engine)
    if differing is None:
        text = "The cross-check gave no result: an engine could not load the workbook, or ran out of time."
        return [_finding(book, "warning", "unconfirmed", "cross-check failed", text, None), _second_reading(book)]
    findings = []
    for ref, (ours, theirs) in differing.items():
        recalculation.confirmed.discard(ref)
        recalculation.stale.pop(ref, None)
        recalculation.unconfirmed.add(ref)
        first, second = (
            "no answer" if value is None else f"{value:,.10g}" if isinstance(value, float) else value
            for value in (ours, theirs)
        )
        text = (
            f"The engines differ here: formualizer gives {first}, and formulas gives {second}. "
            "That is no fault of the filer's."
        )
        findings.append(_finding(book, "warning", "unconfirmed", "engines differ", text, ref))
    where = (
        f"first differ at {counted(len(differing), 'cell')}"
        if differing
        else "agree on every formula that both were given"
    )
    summary = _finding(
        book, "note", "cross-check", "cross-check", f"Recalculated with formulas as well: the engines {where}.", None
    )
    return [*findings[:MOST_OF_A_KIND], summary, _second_reading(book)]


def _second_reading(book: Book) -> Finding:
    from formula_rate.workbook.engine.cross_check import misreadings

    differing = misreadings(book)
    if not differing:
        text = "it could not open this file" if differing is None else "the readers agree on every typed number"
        return _finding(book, "note", "cross-check", "second reading", f"Read with openpyxl as well: {text}.", None)
    places = [f"{ref} ({ours} or {theirs})" for ref, (ours, theirs) in differing.items()]
    text = f"openpyxl reads other numbers at {listed(places)}. Look at them in Excel. That is no fault of the filer's."
    return _finding(book, "warning", "unconfirmed", "readers differ", text, next(iter(differing)))


def _finding(book: Book, severity: Severity, kind: str, cause: str, message: str, ref: CellRef | None) -> Finding:
    value = book.value(ref) if ref else None
    return Finding(
        severity=severity,
        kind=kind,
        cause=cause,
        message=message,
        cell=str(ref) if ref else None,
        label=book.label(ref, 100) if ref else "",
        filed_formula=book.formula(ref) if ref else None,
        filed_value=value if isinstance(value, float) else None,
    )


def inspect_workbook(workbook: PathLike, *, cross_check: bool = False) -> Inspection:
    """Check any workbook for stale values, text numbers, hidden cells and the like. Raises `InputError`."""
    return Inspection(Path(workbook), cross_check)


class Inspection:
    """The result of `inspect_workbook`."""

    def __init__(self, path: Path, cross_check: bool) -> None:
        book = open_workbook(path)
        recalculation, findings = inspect(book, cross_check)
        self._file = {"role": "workbook", "name": path.name, "sha256": book.sha256}
        self.sheets: int = len(book.sheets)
        self.formulas: int = len(book.formulas)
        self.confirmed: int = len(recalculation.confirmed)
        self.unconfirmed: int = len(recalculation.unconfirmed)
        self.stale: int = len(recalculation.stale)
        self.findings: tuple[Finding, ...] = tuple(findings)

    def to_dict(self) -> dict[str, Any]:
        """What `inspect --json` prints."""
        counts = {name: getattr(self, name) for name in ("sheets", "formulas", "confirmed", "unconfirmed", "stale")}
        findings = [asdict(finding) for finding in self.findings]
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            **counts,
            "files": [dict(self._file)],
            "findings": findings,
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each finding."""
        return as_frame(self.findings)
