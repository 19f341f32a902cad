"""The reviewer's own facility inputs, against the workbook's."""

import math
from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Observation, Rule, apart

RULE = Rule(
    "Facility inputs",
    finds="A facility input that you gave, and that the workbook has at another figure.",
    why="The workbook's is used, so the facility charge is not the one that your figures give.",
    remedy="Find out which figure is right.",
    own_limit=True,
)
DIFFERS = RULE.message(
    "warning",
    "input",
    "differs from the facility inputs",
    "The workbook has {filed}; the facility inputs that you gave have {given}. The workbook's is used.",
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    for address, given in filing.supplied.items():
        if address in filing.shown and not math.isclose(filing.values[address], given, rel_tol=1e-9, abs_tol=1e-9):
            filed, theirs = apart(filing.values[address], given, filing.edition.lines[address].unit)
            yield DIFFERS.at(address, filed=filed, given=theirs)
