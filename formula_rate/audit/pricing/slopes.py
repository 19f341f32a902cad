"""How much a result moves with each line, all in one pass back through the tariff's graph."""

import math
from collections.abc import Mapping

from formula_rate.audit.filed.filing import Filing
from formula_rate.model.expr import attempt, references

_STEP = 1e-6


def pulls(filing: Filing, values: Mapping[str, float], result: str) -> dict[str, float]:
    """For each input: its value times the result's slope to it. Divided by the result, that is its elasticity.

    A calculated line that rests on inputs which were not located counts as an input.
    """
    slopes, trial = {result: 1.0}, dict(values)
    for address in reversed(filing.edition.graph.order):
        if address in filing.blind or not (slopes.get(address) and (rule := filing.rule(address))):
            continue
        before = attempt(rule, trial)
        for operand in (each for each in references(rule) if each in values):
            step = abs(values[operand]) * _STEP or _STEP
            trial[operand] += step
            slope = (attempt(rule, trial) - before) / step
            trial[operand] = values[operand]
            slopes[operand] = slopes.get(operand, 0.0) + slopes[address] * (slope if math.isfinite(slope) else 0.0)
    inputs = (*(line.address for line in filing.lines("input")), *filing.blind)
    found = {a: slopes.get(a, 0.0) * values.get(a, 0.0) for a in inputs if a in filing.edition.reaching}
    return {address: pull if math.isfinite(pull) else 0.0 for address, pull in found.items()}
