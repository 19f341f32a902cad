"""Checks each formula's saved value against the formula, one cell at a time, so a difference shows where it starts."""

import math
from dataclasses import dataclass, field

from formula_rate.model.expr import Op, attempt, walk
from formula_rate.workbook.cells import CellError, CellRef, Value
from formula_rate.workbook.engine.trials import Engine, Trial
from formula_rate.workbook.formulas.translate import Translator
from formula_rate.workbook.formulas.wiring import Wiring

# Exact look-ups and counts, on which the engine's word is taken alone.
_DEPENDABLE = {"SUM", "SUMIF", "SUMIFS", "INDEX", "MATCH", "VLOOKUP", "HLOOKUP", "XLOOKUP", "MIN", "MAX", "ABS"}


@dataclass
class Recalculation:
    confirmed: set[CellRef] = field(default_factory=set)
    stale: dict[CellRef, float] = field(default_factory=dict)  # with what the formula gives
    unconfirmed: set[CellRef] = field(default_factory=set)
    unsaved: set[CellRef] = field(default_factory=set)  # had no saved value; they now hold the engine's, if any


def same(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-10, abs_tol=1e-9)
    return first == second


def recalculate(engine: Engine) -> Recalculation:
    """Also fills in the values of formulas that were saved without one."""
    book, result = engine.book, Recalculation()
    values = [book.value(ref) for ref in book.formulas]
    # Some writers save 0 beside every formula.
    placeholders = len(values) > 20 and sum(bool(value) for value in values) <= len(values) // 50
    result.unsaved = {ref for ref in book.formulas if book.value(ref) is None or (placeholders and not book.value(ref))}
    if unsaved := [ref for ref in engine.formulas if ref in result.unsaved]:
        for ref, value in zip(unsaved, engine.run([Trial(unsaved, unsaved)])[0], strict=True):
            book.sheets[ref.sheet].cells[ref.row, ref.column].value = _vouched(engine.wiring, ref, value)
        _forget_inherited_errors(engine.wiring, unsaved)
        result.confirmed = {ref for ref in unsaved if book.value(ref) is not None}
    saved = [ref for ref in engine.formulas if ref not in result.unsaved]
    second_opinion = Translator(engine.wiring, {})
    for ref, [value] in zip(saved, engine.run([Trial([ref], [ref]) for ref in saved]), strict=True):
        if same(value, book.value(ref)) or _within_noise(engine.wiring, ref, value):
            result.confirmed.add(ref)
        elif isinstance(value, float) and _is_stale(second_opinion, ref, value):
            result.stale[ref] = value
    result.unconfirmed = book.formulas.keys() - result.confirmed - result.stale.keys()
    return result


def _vouched(wiring: Wiring, ref: CellRef, value: Value) -> Value:
    """With no saved value to compare, an error may be the engine's own. Only the plain ones are the workbook's."""
    if not isinstance(value, CellError):
        return value
    return value if value.code == "#DIV/0!" or value.code in wiring.reading(ref).text else None


def _forget_inherited_errors(wiring: Wiring, unsaved: list[CellRef]) -> None:
    """A value that rests on a cell which could not be calculated is unknown too, even behind IFERROR."""
    book = wiring.book
    unknown = [ref for ref in book.formulas if book.value(ref) is None]
    for ref in wiring.downstream(unknown).intersection(unsaved):
        book.sheets[ref.sheet].cells[ref.row, ref.column].value = None


def _within_noise(wiring: Wiring, ref: CellRef, value: Value) -> bool:
    """Operands saved to 15 digits leave noise in a small difference of large figures."""
    saved = wiring.book.value(ref)
    if not (isinstance(saved, float) and isinstance(value, float)):
        return False
    sizes = (abs(v) for precedent in wiring.precedents(ref) if isinstance(v := wiring.book.value(precedent), float))
    return abs(saved - value) <= min(1e-13 * max(sizes, default=0), 1e-3)


def _is_stale(translator: Translator, ref: CellRef, value: float) -> bool:
    """Only where nothing but an outdated value can explain the difference."""
    wiring, saved = translator.wiring, translator.book.value(ref)
    if not isinstance(saved, float) or (translator.book.precision_as_displayed and _is_rounding(saved, value)):
        return False
    expr = translator.translate(ref)
    if expr is None:
        functions = wiring.reading(ref).functions
        has_text_numbers = any(str(translator.book.value(p)).strip().isdigit() for p in wiring.precedents(ref))
        return (
            bool(functions)
            and functions <= _DEPENDABLE
            and "*" not in wiring.reading(ref).text
            and not has_text_numbers
        )
    # Excel compares to 15 digits and the engines exactly, so a test on a knife's edge may go either way.
    tests = (node for node in walk(expr) if isinstance(node, Op) and node.name[0] in "<>=")
    on_edge = any(0 < abs(attempt(t.args[0], {}) - attempt(t.args[1], {})) < 1e-6 for t in tests)
    return same(attempt(expr, {}), value) and not on_edge


def _is_rounding(saved: float, value: float) -> bool:
    return any(
        abs(saved - round(saved, places)) < 1e-12 and abs(saved - value) <= 0.51 * 10**-places
        for places in range(-3, 12)
    )
