"""The stated PBOP amount, where the workpaper behind Schedule 9, line 35 shows it."""

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.findings.rule import Change, Figure, Rule
from formula_rate.nmpc.checks.sources import stated_values
from formula_rate.nmpc.checks.sources.stated_values import may_have_changed

RULE = Rule(
    "The PBOP amount",
    finds="A workpaper that adds back another amount for post-employment benefits than the stated one.",
    why="14.1.9.1.5 replaces the actual expense with a stated amount, which only FERC can change.",
    remedy="Ask which order sets the amount.",
)
CHANGED = RULE.message(
    "error",
    "stated",
    "stated value changed",
    "The workpaper adds back {filed} for PBOP; the stated amount is {due}.",
    stated_values.CHANGED.advice,
    "amend",
)
UNCONFIRMED = RULE.message(
    "warning",
    "unverified",
    "stated value unconfirmed",
    "The workpaper adds back {filed} for PBOP.",
    "That is taken as filed: no text in hand confirms it. Record FERC's order in an amendment.",
    "amend",
)
_MOST = 1e9  # dollars; no PBOP amount is near it
_PBOP = re.compile(r"pbop|opeb|post.?(employment|retirement) benefit", re.IGNORECASE)
_ALLOWED = re.compile(
    r"accepted|approved|allow|stated|fixed|settle|authori[sz]ed|tariff|add.?back|plus|\badd\b", re.IGNORECASE
)


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    edition = filing.edition
    address, stated = edition.named["pensions_and_benefits"], edition.lines[edition.named["pbop"]]
    if address not in filing.cells:
        return
    if filing.cells.get(stated.address) in {
        *filing.wiring.upstream(filing.cells[address], filing.addresses.__contains__)
    }:
        return  # it is a line of its own
    size = filing.size(address)  # its workpaper may be in that unit too, or in dollars
    labelled = {
        ref: value
        for ref in filing.feeds.behind(address)
        if isinstance(value := filing.book.value(ref), float)
        and abs(value) * size > 1000
        and _PBOP.search(filing.book.label(ref))
    }
    due = None if stated.unverified else stated.value
    readings = [(abs(value) * unit, unit) for value in labelled.values() for unit in (1, size)]
    if due and any(abs(value - amount) <= unit for value, unit in readings for amount in (due, due / 12)):
        yield HeldLine(address, "stated PBOP amount", "partial")
        return
    added_back = [
        ref
        for ref in labelled
        if _ALLOWED.search(label := filing.book.label(ref))
        and not re.search(r"(?i)actual|less\b|month|total|net\b", label)
    ]
    if len(added_back) != 1:
        return
    ref = added_back[0]
    unit = size if abs(labelled[ref]) * size < _MOST else 1
    filed = labelled[ref] * unit
    if due is None or may_have_changed(filing, stated):
        yield UNCONFIRMED.at(address, ref, filed=Figure(filed))._replace(citation=edition.section(stated.section))
        return
    yield HeldLine(address, "stated PBOP amount", "partial")
    priced = known.pricer.on_lines(Change(cells={ref: math.copysign(due / unit, filed)}))
    change = priced if priced and priced.deltas else None
    seen = CHANGED.at(address, ref, change=change, tariff_value=due / unit, filed=Figure(abs(filed)), due=Figure(due))
    yield seen._replace(severity="error" if change else "warning", citation=edition.section(stated.section))
