"""What came of rewriting the filer's formulas over a tariff's lines, beside the formulas themselves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from formula_rate.model.expr import Expr, Values
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.formulas.translate import Translator


@dataclass(frozen=True)
class Translation:
    translator: Translator  # its leaves are the cells that stand for lines
    exact: Mapping[str, Expr] = field(default_factory=dict)  # the formulas without their rounding
    typed_at_copy: frozenset[str] = frozenset()  # calculated lines at which the filer types the input that they copy
    stand_ins: Values = field(default_factory=dict)  # for lines with no cell: built-in values, and zero if optional
    scenarios: Sequence[Values] = ()  # other years, to probe the formulas with

    @property
    def leaves(self) -> Mapping[CellRef, Expr]:
        return self.translator.leaves

    @cached_property
    def helpers(self) -> set[CellRef]:
        """Cells that are worked out from lines, and are none."""
        return self.translator.moving - self.leaves.keys()
