"""Lines that follow another defensible reading of the tariff, or show a working in another form."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Rule, lines_of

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
REFUND = RULE.message(
    "note",
    "alternative",
    "refund shown positive",
    "{amount} is shown positive and subtracted, so it is read as a refund.",
)
REFUND_UNSAID = RULE.message(
    "warning",
    "input",
    REFUND.cause,
    "{amount} is shown positive and subtracted. That is right if it is a refund, but no caption says that it is.",
    "It is read as one. Ask which way it runs; the amount is the difference if it is a charge.",
)


class Accepted(NamedTuple):
    line: str
    description: str


def check(filing: Filing, accepted: Sequence[Accepted]) -> Iterator[Observation]:
    for description in dict.fromkeys(each.description for each in accepted):
        addresses = [each.line for each in accepted if each.description == description]
        change = Change({address: rule for address in addresses if (rule := filing.rule(address))})
        yield READING.at(addresses[0], change=change, description=description, lines=lines_of(addresses))
    for address, said in filing.conventions.refunds.items():
        if filing.scale(address) < 0 and (amount := filing.as_shown(address)):
            as_charge = None if said else Change(deltas={address: 2 * amount})
            yield (REFUND if said else REFUND_UNSAID).at(address, change=as_charge, amount=Figure(amount))
    if restated := filing.located.restated:
        yield ANOTHER_FORM.at(restated[0], lines=lines_of(restated))
