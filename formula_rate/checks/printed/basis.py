"""How much of the RR follows the tariff, follows only the filer's own citations, or is unverified."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from formula_rate.checks.coverage.unverified import removals
from formula_rate.checks.known import Known
from formula_rate.checks.printed.scope import Cited
from formula_rate.checks.tariff.additions import Extended, without
from formula_rate.findings.rule import Change
from formula_rate.model.expr import Num
from formula_rate.workbook.cells import CellRef

BASES = ("tariff", "citations", "unverified")
_LARGEST_FACTOR = 2


class Part(NamedTuple):
    """Something in the RR that no text in hand defines."""

    line: str
    cell: CellRef | None  # None for the lines of a drafted amendment
    is_added: bool  # by the filer, to the line's formula; otherwise it is the line's own figure
    is_cited: bool  # it follows the filer's own citations
    removal: Change


@dataclass(frozen=True)
class Basis:
    """Dollars that add up to the RR with every error corrected. A part is what the RR would lose without it."""

    tariff: float
    citations: float
    unverified: float
    uncited: list[CellRef]  # factors in the cited part that are worked out under no citation
    parts: list[Part]
    removal: Change  # of all that have a cell


def basis(known: Known, cited: Cited, additions: Sequence[Extended]) -> Basis | None:
    filing = known.filing
    if not filing.edition.name:
        return None
    fed = {
        ref: line.address
        for line in filing.lines("input")
        if cited.citations
        and filing.feeds.typed_at(line.address).sheet not in known.held_sheets
        and not line.unverified
        and any(map(cited.later_schedule, _behind(cited, ref := filing.cells[line.address])))
    }
    parts = {ref: _uncited_factors(cited, ref) for ref in (*fed, *(ref for e in additions for ref in e.neutral))}
    loose = {ref for ref, factors in parts.items() if factors is None}
    drafted = removals(filing.edition)

    def removal(cells: set[CellRef]) -> Change:
        removed = {e.address: without(filing, e, cells) for e in additions if cells & e.neutral.keys()}
        return Change(removed | {address: Num(0.0) for ref, address in fed.items() if ref in cells})

    def amount(cells: set[CellRef]) -> float | None:
        return known.amount(removal(cells), *drafted).rr if cells or drafted else 0.0

    rr, undefined, unverified = known.corrected[filing.edition.result], amount(set(parts)), amount(loose)
    if math.isnan(rr) or undefined is None or unverified is None:
        return None
    uncited = dict.fromkeys(ref for factors in parts.values() for ref in factors or ())
    lines = {ref: e.address for e in additions for ref in e.neutral} | fed
    named = [Part(lines[ref], ref, ref not in fed, ref not in loose, removal({ref})) for ref in parts]
    named += [Part(next(iter(change.formulas)), None, False, False, change) for change in drafted]
    return Basis(rr - undefined, undefined - unverified, unverified, list(uncited), named, removal(set(parts)))


def _behind(cited: Cited, start: CellRef) -> list[CellRef]:
    return [start, *(ref for ref in cited.filing.wiring.upstream(start, cited.is_defined) if not cited.is_defined(ref))]


def _uncited_factors(cited: Cited, start: CellRef) -> list[CellRef] | None:
    """None unless every amount that is worked out on the way to `start` follows a citation, and one cites a line."""
    wiring, verdicts, cells = cited.filing.wiring, cited.verdicts, _behind(cited, start)
    worked = [ref for ref in cells if wiring.precedents(ref) and isinstance(wiring.book.value(ref), float)]
    amounts = [r for r in worked if isinstance(v := wiring.book.value(r), float) and abs(v) > _LARGEST_FACTOR]
    if any(verdicts[ref].outcome == "differ" for ref in cells if ref in verdicts):
        return None
    unconfirmed = [ref for ref in worked if ref not in verdicts or verdicts[ref].outcome != "agree"]
    takes_a_line = any(other[:2] != ref[:2] for ref in amounts for other in wiring.precedents(ref))
    return unconfirmed if takes_a_line and set(amounts).isdisjoint(unconfirmed) else None
