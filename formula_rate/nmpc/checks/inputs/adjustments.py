"""Amounts that the tariff allows only in some years, and that no printed line holds."""

from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Change, Figure, Observation, Rule

RULE = Rule(
    "Optional adjustments",
    finds="A Tax Rate Adjustment, or an exclusion of reliability payments.",
    why="The tariff allows them only in some years, and the form has no workings for them.",
    remedy="Ask for the support.",
)
TAKEN = RULE.message(
    "note",
    "input",
    "optional adjustment",
    "The workbook has {amount}.",
    "It is taken as filed. Ask for the support. {reading}",
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    for name in ("tra", "excluded_reliability"):
        address = filing.edition.named[name]
        if address in filing.shown - known.checked.keys() and (amount := known.corrected_input(address)):
            yield TAKEN.at(
                address,
                change=Change(deltas={address: -amount}),
                amount=Figure(amount),
                reading=filing.edition.lines[address].reading,
            )
