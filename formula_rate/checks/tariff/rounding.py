"""Rounding. The tariff states none, but it is no error: it is noted and priced."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal

from formula_rate.checks.known import Known
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Observation, Rule, lines_of
from formula_rate.model.expr import Expr, attempt, references
from formula_rate.model.units import AMOUNTS

RULE = Rule(
    "Rounding",
    finds="A line that is rounded, though the tariff states no rounding.",
    why="It is no error, but coarse rounding moves the rate.",
    remedy="Ask for the rounding to be removed, if its amount matters.",
)
ROUNDED = RULE.message("note", "rounding", "rounding", "Rounded, though the tariff states no rounding: {lines}.")
COARSE = RULE.message(
    "note",
    "rounding",
    "coarse rounding",
    "The figure is rounded so coarsely that the rate moves by over 0.1%. The tariff states no rounding.",
)
ALWAYS_ONE_WAY = COARSE._replace(severity="warning", says=COARSE.says + " It is always rounded the same way.")
_ONE_WAY = {"ROUNDUP", "ROUNDDOWN", "TRUNC"}
MATERIAL_SHARE = 0.001  # of the rate; rounding that moves it more gets a note of its own


def typed_slack(filing: Filing, address: str, least: int = 4) -> float:
    """How far a typed figure can be from the one it was rounded from. Fewer than `least` places is not rounding."""
    if filing.book.is_pdf:
        return filing.intervals.rounding(address)
    unit, size = filing.edition.lines[address].unit, filing.size(address)
    value = filing.values.get(address, math.nan) / size
    if unit in ("days", "year", "date", "count"):
        return 0.0
    exponent = Decimal(f"{value:.15g}").normalize().as_tuple().exponent
    places = max(
        -exponent if isinstance(exponent, int) else 0, 0 if unit in AMOUNTS else 2 if unit == "rate" else least
    )
    return 0.5000001 * 10.0**-places * size


def inherited_slack(filing: Filing, formula: Expr) -> float:
    """How far a formula's result can move with the rounding of its pasted operands."""
    today, slack = attempt(formula, filing.values), 0.0
    for address in references(formula):
        line, ref = filing.edition.lines[address], filing.cells.get(address)
        # A factor that the tariff fixes is exact however few places it has, and so is a copy of one.
        behind = (filing.edition.lines[a] for a in filing.edition.graph.upstream(address))
        exact = line.unit not in AMOUNTS and not any(other.unit in (*AMOUNTS, "days") for other in behind)
        if ref and address in filing.values and not filing.book.formula(ref) and not exact:
            value = filing.values[address]
            slack += abs(attempt(formula, {**filing.values, address: value + typed_slack(filing, address)}) - today)
    return slack


def check(known: Known, rounded: Mapping[str, Expr]) -> Iterator[Observation]:
    filing, exact = known.filing, dict(rounded)
    rate = filing.values.get(filing.edition.rate, 0.0)
    for address in list(exact) if len(exact) <= 40 and not filing.pasted else ():
        change = Change({address: exact[address]})
        if abs(known.amount(change).rate or 0) > MATERIAL_SHARE * abs(rate) > 0:
            one_way = filing.wiring.reading(filing.cells[address]).functions & _ONE_WAY
            yield (ALWAYS_ONE_WAY if one_way else COARSE).at(address, change=change)
            del exact[address]
    if exact:
        yield ROUNDED.at(next(iter(exact)), change=Change(exact), lines=lines_of(exact))
