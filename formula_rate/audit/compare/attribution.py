"""Splits a change in results among many causes, by moving them all together along the straight path.

Each cause gets the integral of its own slope (the Aumann-Shapley value), so there is no order to depend on.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

from formula_rate.model.expr import Expr, Values, attempt, plain_slopes
from formula_rate.model.graph import Graph, Undefined

STEPS = 64


def path_shares(graph: Graph, start: Values, end: Values, results: Sequence[str]) -> dict[str, list[float]]:
    """For each address with no formula: its part in the change of each result. Raises `Undefined`."""
    points = [
        graph.evaluate({a: start[a] + (end[a] - start[a]) * step / STEPS for a in start}) for step in range(STEPS + 1)
    ]
    shares = {address: [0.0] * len(results) for address in start}
    fixed = {address: plain_slopes(formula) for address, formula in graph.formulas.items() if formula}
    for before, after in itertools.pairwise(points):
        weights = {address: [float(address == result) for result in results] for address in graph.order}
        for address in reversed(graph.order):
            if formula := graph.formulas[address]:
                slopes = fixed[address] or _slopes(address, formula, graph.operands[address], before, after)
                for operand, slope in slopes.items():
                    weights[operand] = [w + slope * u for w, u in zip(weights[operand], weights[address], strict=True)]
            else:
                move = after[address] - before[address]
                shares[address] = [s + move * w for s, w in zip(shares[address], weights[address], strict=True)]
    return shares


def _slopes(address: str, formula: Expr, operands: Sequence[str], before: Values, after: Values) -> Mapping[str, float]:
    """Slopes over one step, which times the operands' moves give exactly the line's move."""
    middle = {operand: (before[operand] + after[operand]) / 2 for operand in operands}
    moves = {operand: after[operand] - before[operand] for operand in operands}
    slopes = {}
    for operand, value in middle.items():
        # An operand may stand still only because its own causes cancel, and each of those needs the slope.
        half = max(abs(moves[operand]) / 2, abs(value) * 1e-5) or 1e-3
        high, low = (attempt(formula, {**middle, operand: value + side}) for side in (half, -half))
        if math.isnan(high - low):
            raise Undefined(address, None)
        slopes[operand] = (high - low) / (2 * half)
    gross = sum(abs(slopes[operand] * moves[operand]) for operand in operands)
    if gross <= 1e-12 * sum(abs(slopes[operand] * middle[operand]) for operand in operands):
        return slopes  # nothing moved but floating point
    # Curvature, or crossing a cap, leaves a sliver. The operands share it by the size of their parts.
    sliver = after[address] - before[address] - sum(slopes[operand] * moves[operand] for operand in operands)
    return {
        o: slope + math.copysign(slope, moves[o]) * sliver / gross if moves[o] else slope for o, slope in slopes.items()
    }
