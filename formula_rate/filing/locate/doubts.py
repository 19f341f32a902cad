"""Before a line is accused, the match of lines to cells is doubted.

Where a line departs from the tariff or cannot be checked, other readings of the rows around it are tried. One is taken
only if it leaves fewer departures. A line that its label and number place firmly is never moved, so a formula that
reads the wrong cell is still a fault.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from formula_rate.filing.expected import unlocated_lines
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.located import Located
from formula_rate.filing.locate.rereading import Rereading
from formula_rate.filing.under_tariff import relocated
from formula_rate.model.expr import attempt, references
from formula_rate.model.probes import close
from formula_rate.model.units import AMOUNTS

_MOST_TRIED = 12
_DEPARTS, _BLIND, _UNLOCATED = 1.0, 0.3, 0.05


def reconsidered(filing: Filing) -> Filing:
    tried: list[object] = []
    while True:
        departing = _departing(filing)
        for located in _readings(filing, departing):
            if len(tried) >= _MOST_TRIED:
                return filing
            if (reading := (located.cells, located.parts)) in tried:
                continue
            tried.append(reading)
            other = relocated(filing, located)
            if _cost(other, _departing(other)) < _cost(filing, departing):
                filing = other
                break
        else:
            return filing


def _cost(filing: Filing, departing: list[str]) -> float:
    return _DEPARTS * len(departing) + _BLIND * len(filing.blind) + _UNLOCATED * len(unlocated_lines(filing))


def _departing(filing: Filing) -> list[str]:
    """At a glance: a formula on one other year's figures, and a typed figure on today's."""
    found, scenario = [], filing.translation.scenarios[0]
    for line in filing.lines("formula"):
        address, rule, written = line.address, filing.rule(line.address), filing.translation.exact.get(line.address)
        if rule is None or line.memo or address in filing.blind:
            continue
        if written and references(written):
            follows = close(attempt(written, scenario), scenario.get(address, math.nan), line.unit)
        elif filing.book.is_pdf:
            follows = filing.intervals.allows(address, rule)
        else:
            slack = 5 * filing.size(address) if line.unit in AMOUNTS else 1e-4
            follows = close(filing.values.get(address, math.nan), attempt(rule, filing.values), line.unit, slack)
        found += [] if follows else [address]
    return found


def _readings(filing: Filing, departing: list[str]) -> Iterator[Located]:
    located, users = filing.located, filing.edition.graph.users
    # In a pasted workbook nothing reads anything, so only the arithmetic shows which rows are one line.
    firsts = {address: min(parts)[:2] for address, parts in located.unread_parts.items()}
    for row in dict.fromkeys(firsts.values()) if departing and filing.pasted else ():
        parts = {address: parts for address, parts in located.unread_parts.items() if firsts[address] == row}
        unread = {address: rest for address, rest in located.unread_parts.items() if address not in parts}
        yield replace(located, parts=located.parts | parts, unread_parts=unread)
    suspects = {*departing, *filing.blind, *unlocated_lines(filing)}
    anchors = suspects | {user for address in suspects for user in users[address]}
    rereadings = [
        Rereading(filing, a, departing) for a in filing.edition.graph.order if a in anchors and a in filing.values
    ]
    yield from (found for each in rereadings if (found := each.solved()))
    yield from (found for each in rereadings if each.anchor in departing and (found := each.given_up()))
