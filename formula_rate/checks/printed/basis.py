"""How much of the RR follows the tariff, follows only the filer's own citations, or is unverified."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from formula_rate.checks.coverage.unverified import removals
from formula_rate.checks.known import Known
from formula_rate.checks.printed.scope import Cited
from formula_rate.checks.tariff.additions import Extended, without
from formula_rate.findings.rule import Change
from formula_rate.model.expr import Num
from formula_rate.workbook.cells import CellRef

BASES = ("tariff", "citations", "unverified")
_LARGEST_FACTOR = 2


@dataclass(frozen=True)
class Basis:
    """Dollars that add up to the RR with every error corrected. A part is what the RR would lose without it."""

    tariff: float
    citations: float
    unverified: float
    uncited: list[CellRef]  # factors in the cited part that are worked out under no citation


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

    def amount(cells: set[CellRef]) -> float | None:
        removed = {e.address: without(filing, e, cells) for e in additions if cells & e.neutral.keys()}
        removed |= {address: Num(0.0) for ref, address in fed.items() if ref in cells}
        return known.amount(Change(removed), *drafted).rr if removed or drafted else 0.0

    rr, undefined, unverified = known.corrected[filing.edition.result], amount(set(parts)), amount(loose)
    if math.isnan(rr) or undefined is None or unverified is None:
        return None
    uncited = dict.fromkeys(ref for factors in parts.values() for ref in factors or ())
    return Basis(rr - undefined, undefined - unverified, unverified, list(uncited))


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
