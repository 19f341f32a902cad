"""What a filer's formula gives in other years, when every other line is as the tariff has it.

Each line is probed alone, so a fault elsewhere cannot show in it, and any equivalent way of writing it passes.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from formula_rate.audit.filed.filing import Filing
from formula_rate.model.expr import Expr, Values, attempt, references, unrounded
from formula_rate.model.units import AMOUNTS
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Trial
from formula_rate.workbook.formulas.wiring import INDIRECTION


def close(first: float, second: float, unit: str, slack: float = 0.0) -> bool:
    """Equal but for floating point, and `slack`. NaN is close to nothing."""
    floor = 0.005 if unit in AMOUNTS else 1e-12
    return abs(first - second) <= slack + floor + (1e-12 if unit in AMOUNTS else 1e-9) * abs(second)


class Probes:
    def __init__(self, filing: Filing) -> None:
        self.filing = filing

    def run(self, formula: Expr) -> list[float]:
        return [attempt(formula, scenario) for scenario in self.filing.scenarios]

    def agree(self, results: Sequence[float], formula: Expr, unit: str, slack: float = 0.0) -> bool:
        pairs = [
            (got, wanted) for got, wanted in zip(results, self.run(formula), strict=True) if not math.isnan(wanted)
        ]
        return bool(pairs) and all(close(got, wanted, unit, slack) for got, wanted in pairs)

    def misuses_a_constant(self, address: str, written: Expr) -> bool:
        """A formula need not read a 100% factor, but one that reads it must use it as the tariff does."""
        if self._constants.keys().isdisjoint(references(written)):
            return False
        unit = self.filing.edition.lines[address].unit
        return not close(attempt(unrounded(written), self._loosened), self._loosened.get(address, math.nan), unit)

    @cached_property
    def _constants(self) -> dict[str, float]:
        fixed = (line for line in self.filing.lines("formula") if not line.operands and line.unit not in AMOUNTS)
        return {line.address: 0.9 - 0.007 * index for index, line in enumerate(fixed)}

    @cached_property
    def _loosened(self) -> dict[str, float]:
        edition = self.filing.edition
        given = {a: value for a, value in self.filing.scenarios[0].items() if not edition.lines[a].formula}
        return edition.graph.evaluate(given | self._constants, strict=False)

    @cached_property
    def by_engine(self) -> dict[str, list[float]]:
        """Results for formulas that cannot be translated, such as look-ups, where the engine can evaluate them."""
        filing = self.filing
        opaque = [
            line.address
            for line in filing.lines("formula")
            if line.address not in filing.formulas and filing.cells[line.address] in filing.engine.formulas
            if filing.cells[line.address] not in filing.recalculation.unconfirmed
        ]
        shown = [{a: value * filing.scale(a) for a, value in s.items()} for s in filing.scenarios] if opaque else []
        answers = iter(filing.engine.run([self._trial(address, values) for address in opaque for values in shown]))
        found = {}
        for address in opaque:
            results = [next(answers)[0] for _ in shown]
            if None not in results:
                found[address] = [r / filing.scale(address) if isinstance(r, float) else math.nan for r in results]
        return found

    def _trial(self, address: str, shown: Values) -> Trial:
        filing, ref = self.filing, self.filing.cells[address]
        cells: list[CellRef] = list(filing.wiring.upstream(ref, filing.leaves.__contains__))
        if any(
            filing.wiring.reading(c).functions & INDIRECTION
            for c in (ref, *cells)
            if c == ref or c not in filing.leaves
        ):
            cells = [cell for cell in filing.translator.moving if cell != ref]
        changes = {cell: attempt(filing.leaves[cell], shown) for cell in cells if cell in filing.leaves}
        live = [ref, *(cell for cell in cells if cell not in filing.leaves)]
        return Trial([ref], live, {cell: value for cell, value in changes.items() if not math.isnan(value)})
