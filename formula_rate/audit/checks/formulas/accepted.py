"""Lines that follow another defensible reading of the tariff, or show a working in another form."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formula_rate.audit.filed.filing import Filing
from formula_rate.findings.rule import Change, Observation, Rule, lines_of

RULE = Rule(
    "Accepted readings",
    finds="A line that follows another defensible reading of the tariff, or shows a working in another form.",
    why="It is no error. Its amount is the difference from the reading that is used here.",
    remedy="Nothing, unless you read the tariff otherwise.",
)
READING = RULE.message(
    "note",
    "alternative",
    "alternative reading",
    "The workbook uses {description}: {lines:3}.",
    "That reading is accepted.",
)
ANOTHER_FORM = RULE.message(
    "note",
    "alternative",
    "another form",
    "Shown in another form than the tariff's, which the lines that use them make up for, so they were checked through "
    "those: {lines}.",
)


class Accepted(NamedTuple):
    line: str
    description: str


def check(filing: Filing, accepted: Sequence[Accepted]) -> Iterator[Observation]:
    for description in dict.fromkeys(each.description for each in accepted):
        addresses = [each.line for each in accepted if each.description == description]
        change = Change({address: rule for address in addresses if (rule := filing.rule(address))})
        yield READING.at(addresses[0], change=change, description=description, lines=lines_of(addresses))
    if restated := filing.located.restated:
        yield ANOTHER_FORM.at(restated[0], lines=lines_of(restated))
