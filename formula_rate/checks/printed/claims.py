"""Holds typed figures to what is printed about them: references to Form 1, values in notes, and signs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from formula_rate.checks.known import Check, Known, Said
from formula_rate.checks.placing import fed_lines, placed
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import HeldCell, Observation
from formula_rate.workbook.cells import Sheet

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1

_MAY_CLAIM = re.compile(r"(?i)negative|positive|\bnotes?\b")


def checks(known: Known, form1: Form1 | None) -> list[Check]:
    """Under a tariff, only on the workpapers: its own rules speak for the schedules."""
    filing = known.filing
    sheets = _workpapers(known) if filing.edition.name else list(filing.book.sheets.values())
    if not (sheets and (form1 or not filing.edition.name or any(map(_may_claim, sheets)))):
        return []  # and the readers of references and notes are not imported
    from formula_rate.checks.printed import notes, signs
    from formula_rate.checks.printed.surroundings import Surroundings

    around = Surroundings(filing.printout, [sheet.name for sheet in sheets])
    said = [notes.check(around), signs.check(around)]
    if form1:
        from formula_rate.checks.printed import form1 as references

        said.append(references.check(around, form1))
    return [partial(_untold, said=each) for each in said]


def _workpapers(known: Known) -> list[Sheet]:
    filing = known.filing
    defined = {ref.sheet for ref, address in filing.addresses.items() if not filing.edition.lines[address].unverified}
    feeding = {ref.sheet for ref in filing.feeds.owners} - defined - known.held_sheets
    return [sheet for name, sheet in filing.book.sheets.items() if name in feeding]


def _may_claim(sheet: Sheet) -> bool:
    return any(isinstance(cell.value, str) and _MAY_CLAIM.search(cell.value) for cell in sheet.cells.values())


def _untold(known: Known, said: Iterable[Observation | HeldCell]) -> Iterator[Said]:
    """Less what a stronger witness has spoken for."""
    filing = known.filing
    told = {cell for seen in known.observations if seen.severity == "error" for cell in (seen.cell, *seen.covers)}
    faulted = {line for seen in known.observations if seen.severity != "note" for line in seen.lines}
    settled = known.tied | faulted if filing.edition.name else set()
    for item in said:
        if isinstance(item, HeldCell):
            yield item
        elif not item.cell:
            yield from [item] * (not filing.edition.name)
        elif item.cell not in told and _is_due(filing, fed_lines(filing, item), settled):
            yield placed(filing, item)


def _is_due(filing: Filing, fed: list[str], settled: set[str]) -> bool:
    return settled.isdisjoint(fed) and bool(fed or not filing.edition.name)
