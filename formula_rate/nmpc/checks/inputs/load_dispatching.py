"""Schedule 9, line 22 and Schedule 11, line 13 cite the same Form 1 cells."""

import math
from collections.abc import Iterator

from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.findings.rule import Rule
from formula_rate.model.expr import Ref
from formula_rate.tariff.in_words import place_in_words

RULE = Rule(
    "Load dispatching",
    finds="Account 561 at one figure on Schedule 9, line 22, and at another on Schedule 11, line 13.",
    why="Schedule 9 takes the cost out and Schedule 11 recovers it, so a difference is recovered twice or not at all.",
    remedy="Tie both to Form 1.",
)
DIFFERS = RULE.message(
    "error",
    "input",
    "two figures for one source",
    "Account 561 is {filed} here, but {due} on {twin:place}. Both cite the same Form 1 cells, so one is wrong. It is "
    "priced as if this one is.",
    "Form 1 can tell which.",
    "form1",
)


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    named = filing.edition.named
    address, twin = named["load_dispatching"], named["total_load_dispatch"]
    if address not in filing.shown or twin not in filing.values:
        return
    filed, due = known.corrected[address], known.corrected[twin]
    if math.isnan(filed - due):
        return
    yield HeldLine(address, place_in_words(filing.edition, twin), "partial")
    if abs(filed - due) > 5 * max(filing.size(address), filing.size(twin)):  # nine accounts, each rounded
        yield differing(DIFFERS, filing, address, filed, due, twin=Ref(twin))._replace(cell=None)
