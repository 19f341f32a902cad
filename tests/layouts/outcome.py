"""Whether a changed workbook can give another rate, decided by recalculation alone."""

import math
import random
from functools import lru_cache

from .engine import Value
from .layout import Layout
from .sample import sample

_RESULTS = tuple(f"S4.L2.{column}" for column in "abcdefg")
# Equity as a multiple of debt and preferred stock together: the cap binds above 1. One input set for each.
_EQUITY_MULTIPLES = (0.6, 1.7, 0.9, 1.1, 0.75, 1.3)


def can_change_result(layout: Layout, mutated: Layout, address: str) -> bool:
    """Whether Schedule 4 line 2 differs, on today's figures or on any of several random sets.

    Inputs, stated factors (the 100% ones too), interest rates and the optional lines vary. Day counts, the zero opening
    balance and 45/360 do not. A formula put at `address` is never overwritten by a random figure.
    """
    results = zip(_own_results(layout), _results(mutated, _input_sets(layout), address), strict=True)
    return not all(_same(old, new) for old, new in results)


@lru_cache(maxsize=8)
def _own_results(layout: Layout) -> list[Value]:
    return _results(layout, _input_sets(layout), None)


@lru_cache(maxsize=8)
def _input_sets(layout: Layout) -> list[dict[str, float]]:
    rng = random.Random(0)
    today = {address: layout.shown[ref] for address, ref in layout.typed_at.items()}
    sets: list[dict[str, float]] = [{}]
    for multiple in _EQUITY_MULTIPLES:
        varied = (*sample().inputs, *sample().stated, *layout.optional_cells)
        figures = {address: (today[address] or 1e5) * rng.uniform(0.7, 1.3) for address in varied}
        figures["S8.L19.cap"] = (figures["S8.L17.cap"] + figures["S8.L18.cap"]) * multiple
        quarters = [rng.uniform(0.02, 0.09) for _ in range(4)]
        sets.append(figures | {address: quarters[month // 3] for month, address in enumerate(sample().interest_rates)})
    return sets


def _results(layout: Layout, input_sets: list[dict[str, float]], changed: str | None) -> list[Value]:
    engine, results = layout.engine(), []
    keep = layout.places[changed] if changed and layout.formula(changed) else None
    for figures in input_sets:
        for address, value in figures.items():
            if layout.typed_at[address] != keep:
                engine.set(layout.typed_at[address], value)
        results += engine.values(layout.places[address] for address in _RESULTS)
    return results


def _same(old: Value, new: Value) -> bool:
    if isinstance(old, str) or isinstance(new, str):
        return old == new
    # Reordering a sum moves the last digits. A day's interest on one month is some 1e-7 of the true-up.
    return math.isclose(old, new, rel_tol=1e-11)
