"""Checks each formula's saved value against the formula, one cell at a time, so a difference shows where it starts."""

from dataclasses import dataclass, field

from formula_rate._progress import reporting
from formula_rate.workbook.cells import CellError, CellRef, Value
from formula_rate.workbook.engine.libraries import same
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.evaluate import evaluator
from formula_rate.workbook.formulas.evaluate.evaluator import MOST_TOGETHER, Evaluation
from formula_rate.workbook.formulas.evaluate.store import Overlay
from formula_rate.workbook.formulas.functions.catalogue import FUNCTIONS
from formula_rate.workbook.formulas.wiring import Wiring

_LONG = 1000  # cells of a range
_UNSETTLED = 100  # times the tolerance: a circle may have been stopped so far short of it


@dataclass
class Recalculation:
    confirmed: set[CellRef] = field(default_factory=set)
    stale: dict[CellRef, float] = field(default_factory=dict)  # with what the formula gives
    unconfirmed: set[CellRef] = field(default_factory=set)
    unsaved: set[CellRef] = field(default_factory=set)  # had no saved value; they now hold a proved one, or None
    swallowed: dict[CellRef, CellError] = field(default_factory=dict)  # the error that IFERROR or its kin hides today
    stopped: bool = False  # time ran out


def recalculate(engine: Engine) -> Recalculation:
    """Also fills in the values of formulas that were saved without one."""
    book, result = engine.book, Recalculation()
    values = {ref: cell.value for ref, cell in book.formula_cells.items()}
    # Some writers save 0 beside every formula.
    placeholders = len(values) > 20 and sum(map(bool, values.values())) <= len(values) // 50
    result.unsaved = {ref for ref, value in values.items() if value is None or (placeholders and not value)}
    turns, readings = _quickest_first(engine), engine.formulas
    if result.unsaved:
        _fill(engine, [ref for refs in turns for ref in refs if ref in result.unsaved], result)
    for refs in reporting(f"Recalculating {book.path.name}", turns):
        saved = [ref for ref in refs if ref not in result.unsaved]
        result.confirmed.update(ref for ref, value in engine.evaluator.together(saved) if same(value, values[ref]))
        for ref in saved:
            if ref not in result.confirmed:
                _check(engine, ref, values[ref], result)
    for ref in list(result.stale):  # A1# has no known size unless its array could be recalculated
        if any(s.first not in result.confirmed and s.first not in result.stale for s in readings[ref].spills):
            del result.stale[ref]
    # The checks tell what they find in the order of the sheets.
    result.stale = {ref: result.stale[ref] for ref in values if ref in result.stale}
    result.swallowed = {ref: result.swallowed[ref] for ref in values if ref in result.swallowed}
    result.unconfirmed = book.formulas.keys() - result.confirmed - result.stale.keys()
    result.stopped = engine.evaluator.seconds_left <= 0
    engine.evaluator.seconds_left = evaluator.TIMEOUT_SECONDS
    return result


def _quickest_first(engine: Engine) -> list[list[CellRef]]:
    """The formulas in turns, each of copies of one.

    If time runs out, what is left is formulas over long ranges, and of those the ones with the most copies.
    """
    quick: dict[tuple[str, str], list[CellRef]] = {}
    slow: dict[tuple[str, str], list[CellRef]] = {}
    for ref, reading in engine.formulas.items():
        copies = quick
        for area in reading.areas:
            if area.size > _LONG:
                copies = slow
        copies.setdefault((ref.sheet, reading.shape), []).append(ref)
    groups = (*quick.values(), *sorted(slow.values(), key=len))
    return [refs[start : start + MOST_TOGETHER] for refs in groups for start in range(0, len(refs), MOST_TOGETHER)]


def _fill(engine: Engine, refs: list[CellRef], result: Recalculation) -> None:
    """A value that rests on a cell which could not be calculated is unknown too, even behind IFERROR."""
    cells = {ref: engine.book.sheets[ref.sheet].cells[ref.row, ref.column] for ref in result.unsaved}
    for cell in cells.values():
        cell.value = None
    engine.wiring.forget()
    overlay = Overlay(engine.evaluator.saved, {}, refs)
    for ref, outcome in engine.evaluator.settle(overlay, refs, engine.libraries.both).items():
        if outcome.proved:
            cells[ref].value = outcome.value
            result.confirmed.add(ref)
            if outcome.swallowed:
                result.swallowed[ref] = outcome.swallowed
    engine.wiring.forget()


def _check(engine: Engine, ref: CellRef, saved: Value, result: Recalculation) -> None:
    wiring = engine.wiring
    outcome = engine.evaluator.evaluate(ref, lender=engine.libraries.first)
    if outcome.resized:  # rows are missing or left over, whatever this one holds
        return
    agrees = same(outcome.value, saved) or _within_noise(wiring, ref, outcome.value) or _fails_too(outcome, saved)
    if not (agrees or outcome.proved or wiring.reader.written(ref).functions <= FUNCTIONS.keys()):
        outcome = engine.evaluator.evaluate(ref, lender=engine.libraries.both)
    if outcome.swallowed and (agrees or outcome.proved):
        result.swallowed[ref] = outcome.swallowed
    if agrees:
        result.confirmed.add(ref)
    elif isinstance(saved, float) and isinstance(value := outcome.value, float):
        tolerance = _tolerance(wiring, ref, abs(saved - value))
        as_displayed = engine.book.precision_as_displayed and _is_rounding(saved, value)
        is_excused = as_displayed or _reads_itself(wiring, ref)
        if abs(saved - value) <= tolerance:
            result.confirmed.add(ref)
        elif outcome.proved and abs(saved - value) > _UNSETTLED * tolerance and not is_excused:
            result.stale[ref] = value


def _reads_itself(wiring: Wiring, ref: CellRef) -> bool:
    """A SUM that includes itself has no one value to give: it grows at each calculation."""
    return any(area.sheet == ref.sheet and area.holds(ref.row, ref.column) for area in wiring.reading(ref).areas)


def _fails_too(outcome: Evaluation, saved: Value) -> bool:
    """Programs name the same failure differently."""
    return isinstance(outcome.value, CellError) and isinstance(saved, CellError)


def _tolerance(wiring: Wiring, ref: CellRef, gap: float) -> float:
    """How far the workbook lets a cell on a circle stand from its formula."""
    tolerance = wiring.book.iteration_tolerance or 0.0
    return tolerance if gap <= _UNSETTLED * tolerance and ref in wiring.dependents.after([ref]) else 0.0


def _within_noise(wiring: Wiring, ref: CellRef, value: Value) -> bool:
    """Operands saved to 15 digits leave noise in a small difference of large figures."""
    saved = wiring.book.value(ref)
    if not (isinstance(saved, float) and isinstance(value, float)) or abs(saved - value) > 1e-3:
        return False
    sizes = (abs(v) for precedent in wiring.precedents(ref) if isinstance(v := wiring.book.value(precedent), float))
    return abs(saved - value) <= 1e-13 * max(sizes, default=0)


def _is_rounding(saved: float, value: float) -> bool:
    return any(
        abs(saved - round(saved, places)) < 1e-12 and abs(saved - value) <= 0.51 * 10**-places
        for places in range(-3, 12)
    )
