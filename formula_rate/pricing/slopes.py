"""How much a result moves with each line, all in one pass back through the graph."""

import math
from collections.abc import Mapping

from formula_rate.filing.filing import Filing
from formula_rate.model.expr import Expr, attempt, plain_slopes, references

_STEP = 1e-6


def pulls(filing: Filing, values: Mapping[str, float], result: str) -> dict[str, float]:
    """For each input: its value times the result's slope to it. Divided by the result, that is its elasticity.

    A calculated line that rests on inputs which were not located counts as an input.
    """
    slopes, trial = {result: 1.0}, dict(values)
    for address in reversed(filing.edition.graph.order):
        if address in filing.blind or not (slopes.get(address) and (rule := filing.rule(address))):
            continue
        for operand, slope in (plain_slopes(rule) or _slopes(rule, trial)).items():
            slopes[operand] = slopes.get(operand, 0.0) + slopes[address] * (slope if math.isfinite(slope) else 0.0)
    inputs = (*(line.address for line in filing.lines("input")), *filing.blind)
    found = {a: slopes.get(a, 0.0) * values.get(a, 0.0) for a in inputs if a in filing.edition.reaching}
    return {address: pull if math.isfinite(pull) else 0.0 for address, pull in found.items()}


def _slopes(rule: Expr, values: dict[str, float]) -> dict[str, float]:
    """`values` is left as it was."""
    before, slopes = attempt(rule, values), {}
    for operand in (each for each in references(rule) if each in values):
        value = values[operand]
        values[operand] += (step := abs(value) * _STEP or _STEP)
        slopes[operand] = (attempt(rule, values) - before) / step
        values[operand] = value
    return slopes
