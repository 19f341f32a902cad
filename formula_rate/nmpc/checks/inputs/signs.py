"""Inputs whose sign or decimal point is wrong on its face."""

import math
from collections.abc import Iterator, Sequence

from formula_rate.checks.known import FORM_1, Known
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Rule
from formula_rate.model.line import Line
from formula_rate.tariff.plausible import SIGN_CONFIRMED

RULE = Rule(
    "Signs and percentages",
    finds="An input that has the wrong sign, or is a percentage with its decimal point out of place.",
    why="Right formulas then give a wrong rate: a deduction is added, or a cost is a hundred times too high.",
    remedy="Ask for the support.",
)
TYPED_WHOLE = RULE.message(
    "error",
    "input",
    "percentage typed whole",
    "The workbook calculates with {value:g}, which is {value:.0%}. {value:g}% is surely meant.",
)
TOO_HIGH = RULE.message(
    "warning", "input", "unusual size", "{filed} is far above any usual figure. The decimal point may be out of place."
)
LOST_SIGN = RULE.message(
    "error",
    "input",
    "lost sign",
    "Entered as {filed}, so the workbook's formulas end up counting it the wrong way round.",
    "If the books truly carry it with this sign, ask for the support.",
)
UNUSUAL_SIGN = RULE.message(
    "warning",
    "input",
    "unusual sign",
    "{filed} is an unusual sign for this line, which is normally {sign}.",
    RULE.remedy,
)
_HIGHEST_RATE = 0.2  # for the cost of debt or preferred stock, and the state tax


def check(known: Known, lines: Sequence[Line]) -> Iterator[Observation]:
    filing = known.filing
    for line in (line for line in lines if line.kind == "input"):
        if FORM_1 not in known.checked.get(line.address, ()):
            yield from _sign(filing, line, known.corrected_input(line.address))


def _sign(filing: Filing, line: Line, value: float) -> Iterator[Observation]:
    address, scale = line.address, filing.scale(line.address)
    if line.unit == "percent" and abs(value) > 1:
        yield TYPED_WHOLE.at(
            address, change=Change(deltas={address: value / 100 - value}), tariff_value=value / 100, value=value
        )
    elif line.unit == "percent" and line.schedule == "S8" and line.name != "federal_tax_rate" and value > _HIGHEST_RATE:
        yield TOO_HIGH.at(address, change=Change(deltas={address: -0.9 * value}), filed=Figure(value, line.unit))
    elif (line.sign == "positive" and value < 0) or (line.sign == "negative" and value > 0):
        filed, change = Figure(value * math.copysign(1, scale), line.unit), Change(deltas={address: -2 * value})
        if line.deduction and not filing.book.says(filing.cells[address], SIGN_CONFIRMED):
            yield LOST_SIGN.at(address, change=change, tariff_value=-value * scale, filed=filed)
        else:
            yield UNUSUAL_SIGN.at(address, change=change, filed=filed, sign=line.sign)
