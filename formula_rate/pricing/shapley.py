"""Splits a total difference among its causes, so that the parts add up and do not depend on their order."""

import itertools
import math
import random
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

T = TypeVar("T")
EXACT_UP_TO = 6
_EVALUATIONS = 400


def shares(causes: Sequence[T], results: Callable[[Sequence[T]], Sequence[float]]) -> list[list[float | None]]:
    """For each cause and each result: how far the result falls when the cause is removed.

    `results` gives the results with some causes removed. Causes interact, so the fall is averaged over the orders
    of removal (the Shapley value): all of them, or for many causes a seeded sample with its mirror images.
    """
    count = len(causes)

    @cache
    def without(removed: frozenset[int]) -> Sequence[float]:
        return results([causes[index] for index in sorted(removed)])

    if count <= EXACT_UP_TO:
        orders = [list(order) for order in itertools.permutations(range(count))]
    else:
        rng = random.Random(count)
        orders = [rng.sample(range(count), count) for _ in range(max(1, _EVALUATIONS // (2 * count)))]
        orders += [order[::-1] for order in orders]
    first, last = without(frozenset()), without(frozenset(range(count)))
    totals = [[0.0] * len(first) for _ in causes]
    for order in orders:
        before = list(first)
        for step, index in enumerate(order, 1):
            for which, value in enumerate(without(frozenset(order[:step]))):
                if not math.isnan(value):  # a half-corrected workbook may divide by zero
                    totals[index][which] += before[which] - value
                    before[which] = value
    known = [not math.isnan(start - end) for start, end in zip(first, last, strict=True)]
    return [
        [total / len(orders) if is_known else None for total, is_known in zip(row, known, strict=True)]
        for row in totals
    ]
