"""Formulas that read another file."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "External links",
    finds="A formula that reads another file. The link is never followed.",
    why="The figure cannot be traced within the workbook.",
    remedy="Ask for the linked file.",
)
LINK = RULE.message(
    "warning",
    "link",
    "external link",
    "The formula reads another file ({link}).",
    "That was not opened, and the saved value is taken as it is.",
)


def check(wiring: Wiring) -> Iterator[Observation]:
    for ref in wiring.book.formulas:
        if links := wiring.reading(ref).links:
            yield LINK.at(cell=ref, link=links[0][:80])
