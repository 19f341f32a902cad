"""Which cells the edition leaves undefined, and the verdicts of their citations."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING

from formula_rate.checks.tariff.additions import Extended
from formula_rate.filing.citations.screen import may_cite, may_name
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.blocks import heading_of
from formula_rate.model.expr import references
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef, Sheet, cell_at

if TYPE_CHECKING:
    from formula_rate.filing.citations.check import Citations
    from formula_rate.filing.citations.judge import Verdict


@dataclass(frozen=True)
class Cited:
    filing: Filing
    citations: Citations | None = None  # None where there was nothing to read
    verdicts: dict[CellRef, Verdict] = field(default_factory=dict)

    @property
    def counts(self) -> dict[str, int]:
        outcomes = [verdict.outcome for verdict in self.verdicts.values()]
        return {outcome: outcomes.count(outcome) for outcome in ("agree", "differ", "unread")}

    @property
    def unread(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts.values() if verdict.outcome == "unread"]

    def schedule_of(self, ref: CellRef) -> str:
        """The key of the schedule that a cell's page is titled as, such as S14."""
        row = self.citations.form.row_of(ref) if self.citations else None
        match = re.fullmatch(r"schedule (\d+[a-z]?)", row.page.name) if row else None
        return f"S{match[1]}" if match else ""

    def later_schedule(self, ref: CellRef) -> str:
        """The same, if no text in hand defines that schedule."""
        key, edition = self.schedule_of(ref), self.filing.edition
        if not key or _has(edition.base, key):
            return ""
        return key if all(line.unverified for line in edition.lines.values() if line.schedule == key) else ""

    def is_defined(self, ref: CellRef) -> bool:
        return ref in self.filing.addresses and not self.filing.edition.lines[self.filing.addresses[ref]].unverified


def read_cited(filing: Filing, additions: Sequence[Extended], reworked: Collection[str]) -> Cited:
    """Where the tariff defines a line it governs, and so it does over the helper cells of that line's formula."""
    if not filing.edition.name:
        from formula_rate.filing.citations.check import Citations

        citations = Citations(filing.printout)
        return Cited(filing, citations, citations.verdicts)
    book, lines, nothing = filing.book, filing.edition.lines, Cited(filing)
    added = [ref for extended in additions for ref in extended.neutral]
    given = {address for address in filing.cells if filing.is_input(address) or lines[address].unverified}
    behind = chain(
        (ref for ref, fed in filing.feeds.owners.items() if ref.sheet not in reworked and not given.isdisjoint(fed)),
        (ref for start in added for ref in (start, *filing.wiring.upstream(start, filing.addresses.__contains__))),
    )
    undefined = {ref for ref in behind if isinstance(book.value(ref), float)}
    undefined -= {ref for ref in filing.addresses if nothing.is_defined(ref)}
    # On a sheet of the tariff's, a typed figure is only an input.
    worked = {ref.sheet for ref in undefined.intersection(chain(book.formulas, added, filing.addresses))}
    defined = {ref.sheet for ref in filing.addresses if nothing.is_defined(ref)}
    feeding = {ref.sheet for ref in undefined}
    sheets = [
        name
        for name, sheet in book.sheets.items()
        if name not in reworked
        if (
            name in worked and may_cite(sheet) if name in defined else _is_worth_reading(filing, sheet, name in feeding)
        )
    ]
    if not sheets:
        return nothing

    from formula_rate.filing.citations.check import Citations

    links = {ref for line in filing.lines("input") if _cites_later_schedule(filing, ref := filing.cells[line.address])}
    settled = filing.feeds.rows - {(ref.sheet, ref.row) for ref in undefined | links}
    citations = Citations(filing.printout, {*sheets, *(ref.sheet for ref in links)}, settled)
    cited = Cited(filing, citations)
    for ref, verdict in citations.verdicts.items():
        if cited.is_defined(ref):
            is_due = ref in links and _leads_to_later_schedule(cited, verdict)
        elif ref.sheet in defined:
            is_due = ref in undefined or bool(cited.later_schedule(ref))
        else:  # last year's copy of a schedule is the tariff's too
            is_due = ref in filing.addresses or not _has(filing.edition, cited.schedule_of(ref))
        if is_due:
            cited.verdicts[ref] = verdict
    return cited


def _has(edition: Edition, key: str) -> bool:
    """Also as a Rate Schedule, or in pages."""
    return any(other.removeprefix("R").partition("P")[0] == key for other in edition.schedules)


def _is_worth_reading(filing: Filing, sheet: Sheet, feeds: bool) -> bool:
    """Not a list of typed inputs, and not another copy of a schedule that the edition defines."""
    if _has(filing.edition.base, next(filter(None, map(heading_of, (sheet.name, *sheet.titles))), "")):
        return False
    calculates = any(cell.formula for cell in sheet.cells.values())
    return (feeds and filing.edition.partial) or (calculates and (may_cite(sheet) or (feeds and may_name(sheet))))


def _cites_later_schedule(filing: Filing, ref: CellRef) -> bool:
    texts = (cell.value for cell in filing.book.sheets[ref.sheet].rows.get(ref.row, {}).values())
    numbers = (n for text in texts if isinstance(text, str) for n in re.findall(r"(?i)\bsch\w*\W*(\d+)", text))
    return any(not _has(filing.edition.base, f"S{number}") for number in numbers)


def _leads_to_later_schedule(cited: Cited, verdict: Verdict) -> bool:
    return any(cited.later_schedule(cell_at(a)) for a in (references(verdict.cited) if verdict.cited else ()))
