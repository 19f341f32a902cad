"""What a filer's formula gives in other years, when every other line is as the tariff has it.

Each line is probed alone, so a fault elsewhere cannot show in it, and any equivalent way of writing it passes.
"""

import math
from functools import cached_property

from formula_rate.filing.filing import Filing
from formula_rate.model.expr import Expr, Values, attempt, references, unrounded
from formula_rate.model.probes import Probes, close
from formula_rate.model.units import AMOUNTS
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Trial
from formula_rate.workbook.formulas.wiring import INDIRECTION


class LineProbes(Probes):
    def __init__(self, filing: Filing) -> None:
        super().__init__(filing.translation.scenarios)
        self.filing = filing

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
        given = {a: value for a, value in self.filing.translation.scenarios[0].items() if not edition.lines[a].formula}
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
        shown = (
            [{a: value * filing.scale(a) for a, value in s.items()} for s in filing.translation.scenarios]
            if opaque
            else []
        )
        answers = iter(filing.engine.run([self._trial(address, values) for address in opaque for values in shown]))
        found = {}
        for address in opaque:
            results = [next(answers)[0] for _ in shown]
            if None not in results:
                found[address] = [r / filing.scale(address) if isinstance(r, float) else math.nan for r in results]
        return found

    def _trial(self, address: str, shown: Values) -> Trial:
        filing, ref = self.filing, self.filing.cells[address]
        cells: list[CellRef] = list(filing.wiring.upstream(ref, filing.translation.leaves.__contains__))
        if any(
            filing.wiring.reading(c).functions & INDIRECTION
            for c in (ref, *cells)
            if c == ref or c not in filing.translation.leaves
        ):
            cells = [cell for cell in filing.translation.translator.moving if cell != ref]
        changes = {
            cell: attempt(filing.translation.leaves[cell], shown) for cell in cells if cell in filing.translation.leaves
        }
        live = [ref, *(cell for cell in cells if cell not in filing.translation.leaves)]
        return Trial([ref], live, {cell: value for cell, value in changes.items() if not math.isnan(value)})
