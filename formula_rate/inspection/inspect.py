"""inspect: the checks of any workbook, with no tariff."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._files import PathLike
from formula_rate._version import JSON_FORMAT, __version__
from formula_rate.findings.entry import entry
from formula_rate.findings.finding import Finding, as_frame
from formula_rate.findings.rule import SEVERITIES, Observation
from formula_rate.inspection.checks import second_opinion, unconfirmed
from formula_rate.inspection.checks.run import folded, observe
from formula_rate.workbook.engine.recalculate import Recalculation, recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook

if TYPE_CHECKING:
    import pandas as pd

MOST_OF_A_KIND = 25


def _observations(engine: Engine, recalculation: Recalculation) -> Iterator[Observation]:
    """Those of one cause come by how many cells depend on them."""
    wiring = engine.wiring
    groups: dict[str, list[Observation]] = {}
    for seen in observe(wiring, recalculation):
        groups.setdefault(seen.cause, []).append(seen)
    for group in groups.values():
        group.sort(key=lambda seen: -len(wiring.dependents.get(seen.cell, ())) if seen.cell else 0)
        yield from folded(group, MOST_OF_A_KIND)
    yield from unconfirmed.check(engine, recalculation)


def inspect_workbook(workbook: PathLike, *, cross_check: bool = False) -> Inspection:
    """Check any workbook for stale values, text numbers, hidden cells and the like. Raises `InputError`."""
    return Inspection(Path(workbook), cross_check)


class Inspection:
    """The result of `inspect_workbook`."""

    def __init__(self, path: Path, cross_check: bool) -> None:
        book = open_workbook(path)
        engine = Engine(Wiring(book))
        recalculation = recalculate(engine)
        recalculation, found = second_opinion.check(engine, recalculation) if cross_check else (recalculation, [])
        found = sorted([*found, *_observations(engine, recalculation)], key=lambda s: SEVERITIES.index(s.severity))
        self._entries = [entry(number, seen, book) for number, seen in enumerate(found, 1)]
        self._file = {"role": "workbook", "name": path.name, "sha256": book.sha256}
        self.sheets: int = len(book.sheets)
        self.formulas: int = len(book.formulas)
        self.confirmed: int = len(recalculation.confirmed)
        self.unconfirmed: int = len(recalculation.unconfirmed)
        self.stale: int = len(recalculation.stale)
        self.findings: tuple[Finding, ...] = tuple(each.finding for each in self._entries)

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
