"""Each figure's formula as an expression over the other figures, which go by their cells."""

import math
from collections.abc import Callable, Mapping, Sequence

from formula_rate.model.expr import Aside, Expr, Op, Ref, attempt, op, references, rewrite, walk
from formula_rate.workbook.cells import Area, CellRef, cell_at
from formula_rate.workbook.engine.trials import Engine, Trial
from formula_rate.workbook.formulas.translate import Leaves, Translator

_LONGEST_RANGE = 2000  # filled cells; a longer one is a ledger's, and stays in the workbook


class CellFormulas:
    def __init__(self, engine: Engine, is_figure: Callable[[CellRef], bool], stale: Mapping[CellRef, float]) -> None:
        """`stale` is what the formulas give where that is not their saved value."""
        self._engine, self._wiring, self._book = engine, engine.wiring, engine.book
        self._is_figure, self._stale = is_figure, stale
        self._translator = Translator(engine.wiring, Leaves(lambda ref: Ref(str(ref)) if is_figure(ref) else None))
        self._ledgers: dict[Area, tuple[list[CellRef], list[CellRef]] | None] = {}

    def of(self, ref: CellRef) -> Expr | None:
        """None for a figure that rests on no other."""
        areas = self._wiring.reading(ref).areas if self._book.formula(ref) else ()
        is_short = all(self._ledger(area) is None for area in areas)
        expr = (self._translated(ref) or self._picked(ref)) if areas and is_short else None
        expr = expr or self._by_engine(ref, areas)
        return expr if references(expr) else None

    def _today(self, ref: CellRef) -> float:
        value = self._stale.get(ref, self._book.value(ref))
        return value if isinstance(value, float) else math.nan

    def _holds(self, ref: CellRef, expr: Expr) -> bool:
        saved = {a: value for a in references(expr) if isinstance(value := self._book.value(cell_at(a)), float)}
        return math.isclose(attempt(expr, saved), self._today(ref), rel_tol=1e-9, abs_tol=1e-6)

    def _translated(self, ref: CellRef) -> Expr | None:
        expr = self._translator.translate(ref)
        if expr is None or any(isinstance(n, Aside) and self._book.formula(cell_at(n.place)) for n in walk(expr)):
            return None  # a cell that is no figure may still move with one
        expr = rewrite(expr, lambda node: node.content if isinstance(node, Aside) else None)
        return expr if self._holds(ref, expr) else None

    def _picked(self, ref: CellRef) -> Expr | None:
        """A look-up or a conditional sum, as the rows that it takes today, unless a factor is applied to them."""
        areas = self._wiring.reading(ref).areas
        taken = self._engine.taken(ref) if any(area.size > 1 for area in areas) else None
        if not taken or not all(abs(weight) == 1 and self._is_figure(cell) for cell, weight in taken):
            return None
        singles = {area.first for area in areas if area.size == 1}.difference(cell for cell, _ in taken)
        keys = (value for cell in singles if isinstance(value := self._book.value(cell), float))
        if not all(key > 1 and key.is_integer() for key in keys):
            return None
        expr = Op("sum", tuple(Ref(str(cell)) if weight > 0 else op("neg", Ref(str(cell))) for cell, weight in taken))
        return expr if self._holds(ref, expr) else None

    def _ledger(self, area: Area) -> tuple[list[CellRef], list[CellRef]] | None:
        """For a long range: the figures that its cells read, and the formulas on the way. None for a short one."""
        if area.size <= _LONGEST_RANGE:
            return None
        if area not in self._ledgers:
            is_long = (
                sum(1 for _ in zip(range(_LONGEST_RANGE + 1), self._book.filled(area), strict=False)) > _LONGEST_RANGE
            )
            self._ledgers[area] = self._behind((area,), area) if is_long else None
        return self._ledgers[area]

    def _behind(self, areas: tuple[Area, ...], ledger: Area | None = None) -> tuple[list[CellRef], list[CellRef]]:
        def is_operand(cell: CellRef) -> bool:
            is_beside = ledger and cell.sheet == ledger.sheet and ledger.top <= cell.row <= ledger.bottom
            return not is_beside and self._is_figure(cell)

        cells = list(self._wiring.reached(areas, is_operand))
        return [c for c in cells if is_operand(c)], [c for c in cells if c in self._book.formulas and not is_operand(c)]

    def _by_engine(self, ref: CellRef, areas: Sequence[Area]) -> Expr:
        """Any other formula is a function that the workbook's own engine evaluates."""
        parts = [self._ledger(area) or self._behind((area,)) for area in areas]
        operands = list(dict.fromkeys(cell for figures, _ in parts for cell in figures if cell != ref))

        def function(*values: float) -> float:
            changes = {
                cell: value for cell, value in zip(operands, values, strict=True) if value != self._book.value(cell)
            }
            if not changes:
                return self._today(ref)
            live = [ref, *(cell for _, between in parts for cell in between)]
            [[result]] = self._engine.run([Trial([ref], live, changes)])
            return result if isinstance(result, float) and not any(map(math.isnan, values)) else math.nan

        # Its name tells one year's formula from another's: the shape, and the switches that it reads.
        switches = [value for a in areas if a.size == 1 and isinstance(value := self._book.value(a.first), str)]
        name = " ".join([self._wiring.reading(ref).shape, *switches]) if operands else ""
        return Op(name, tuple(Ref(str(cell)) for cell in operands), function)
