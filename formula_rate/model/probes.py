"""The one prober: tries formulas on other figures, so that any way of writing the same rule passes."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Sequence
from functools import partial

from formula_rate.model.expr import Expr, Values, attempt
from formula_rate.model.units import AMOUNTS

_SCALES = (1.0, 1.0, 1.0, 40.0, 0.02)  # the last two reach the far side of a cap or a threshold


def close(first: float, second: float, unit: str, slack: float = 0.0) -> bool:
    """Equal but for floating point, and `slack`. NaN is close to nothing."""
    floor = 0.005 if unit in AMOUNTS else 1e-12
    return abs(first - second) <= slack + floor + (1e-12 if unit in AMOUNTS else 1e-9) * abs(second)


def same(first: float, second: float) -> bool:
    """The same, for figures whose unit is not known."""
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-10)


class Lookup(dict[str, float]):
    """Values that are worked out when first asked for."""

    def __init__(self, find: Callable[[str], float]) -> None:
        self.find = find

    def __missing__(self, address: str) -> float:
        self[address] = self.find(address)
        return self[address]


class Probes:
    """`cases` are the sets of figures to try: a tariff's other years, or today's figures moved at random."""

    def __init__(self, cases: Sequence[Values]) -> None:
        self.cases = cases

    @classmethod
    def around(cls, today: Callable[[str], float]) -> Probes:
        """Each figure times a factor of its own. A zero becomes a figure, or a wrong link to it would not show."""

        def moved(address: str, case: int) -> float:
            chance = zlib.crc32(f"{case}{address}{address[::-1]}".encode(errors="replace")) * 0.6180339887 % 1
            value = today(address)
            base = value if value and not math.isnan(value) else 0.37
            return base * (0.6 + 0.8 * chance) * (_SCALES[case] if chance * 64 % 1 < 0.6 else 1)

        return cls([Lookup(partial(moved, case=case)) for case in range(len(_SCALES))])

    def run(self, formula: Expr) -> list[float]:
        return [attempt(formula, case) for case in self.cases]

    def agree(self, results: Sequence[float], formula: Expr, unit: str, slack: float = 0.0) -> bool:
        """Whether `results` are the formula's, in each case in which it has one."""
        pairs = [(got, due) for got, due in zip(results, self.run(formula), strict=True) if not math.isnan(due)]
        return bool(pairs) and all(close(got, due, unit, slack) for got, due in pairs)

    def ratio(self, first: Expr, second: Expr) -> float | None:
        """The first over the second, if that is the same in every case."""
        ratios = []
        try:
            for case in self.cases:
                a, b = attempt(first, case), attempt(second, case)
                ratios.append(1.0 if same(a, b) else a / b if b else math.nan)
                if not math.isclose(ratios[-1], ratios[0], rel_tol=1e-9):
                    return None
        except RecursionError:
            return None
        return ratios[0]

    def same(self, first: Expr, second: Expr) -> bool:
        ratio = self.ratio(first, second)
        return ratio is not None and same(ratio, 1)
