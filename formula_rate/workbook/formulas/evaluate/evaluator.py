"""Evaluates a workbook's formulas, within a limit of time."""

import math
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, cast

from formula_rate.workbook.cells import Area, CellError, CellRef, Value
from formula_rate.workbook.formulas.evaluate.columns import column
from formula_rate.workbook.formulas.evaluate.context import Context, Lender
from formula_rate.workbook.formulas.evaluate.steps import Scalar, compile_formula
from formula_rate.workbook.formulas.evaluate.store import Overlay, Saved
from formula_rate.workbook.formulas.evaluate.values import NA, Fault, Grid, Pending, Unsure, shape_of
from formula_rate.workbook.formulas.reading import MOST_SHAPES, Reader, Reading
from formula_rate.workbook.formulas.syntax import Node, children, parse

TIMEOUT_SECONDS = 60.0  # for the recalculation of a workbook, and as much again for all that is tried on it
_MOST_ARRAYS = 8  # whose results are kept: one spill often reads another
_FEWEST_TOGETHER, MOST_TOGETHER = 8, 500  # copies; what stops one of them sends them all to be evaluated singly
_PAST_US = (Unsure, ArithmeticError, ValueError, RecursionError, KeyError)  # past a limit, or badly written
# Their results change by themselves or come from outside the file, so a saved value cannot be confirmed.
_UNREPEATABLE = {"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO", "GETPIVOTDATA"}
_UNREPEATABLE |= {"WEBSERVICE", "RTD", "HYPERLINK", "IMAGE"}
_UNREPEATABLE |= {"TABLE", "ARRAY", "UNREADABLE"}  # the reader's stand-ins for formulas that have no text


class Evaluation(NamedTuple):
    value: Value = None  # None if it cannot be told
    proved: bool = False  # otherwise it is a guess, good only for confirming a saved value
    swallowed: CellError | None = None
    reached: tuple[Area, ...] = ()
    whole: Grid | None = None  # the array that the value is a part of
    resized: bool = False  # that array spills over other cells than it was saved in


def is_repeatable(reading: Reading) -> bool:
    return not (reading.links or reading.obscure) and _UNREPEATABLE.isdisjoint(reading.functions)


@lru_cache(MOST_SHAPES)
def _compiled(shape: str, is_array: bool) -> Scalar | None:
    try:
        return compile_formula(tree, is_array) if (tree := parse(shape)) else None
    except _PAST_US:
        return None


class Evaluator:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.book = reader, reader.book
        self.seconds_left = TIMEOUT_SECONDS
        self.forget()

    def forget(self) -> None:
        self.saved = Saved(self.book)
        self._arrays: dict[object, tuple[Value | Grid, Context] | Context] = {}  # the context alone, of a failure

    def evaluate(
        self,
        ref: CellRef,
        store: Saved | None = None,
        lender: Lender | None = None,
        kind: type[Context] = Context,
        areas: tuple[Area, ...] = (),
    ) -> Evaluation:
        """One formula, from the values that `store` gives for the cells that it reads."""
        reading, started = self.reader.written(ref), time.monotonic()
        if self.seconds_left <= 0 or not reading.text or not is_repeatable(reading):
            return Evaluation()
        context = kind(self.reader, store or self.saved, ref, areas or reading.areas, started + self.seconds_left)
        sheet = self.book.sheets[ref.sheet]
        array = context.array = sheet.cells[ref.row, ref.column].array
        context.spills, context.lender = array is not None and array.first[1:] in sheet.spills, lender
        try:
            context.areas = areas or context.store.areas(reading)
            result, context = self._whole(reading, context)
        except _PAST_US:
            return Evaluation(reached=tuple(context.reached))
        finally:
            self.seconds_left -= time.monotonic() - started
        whole = result if isinstance(result, Grid) else Grid([result]) if context.spills else None
        value, fits = _element(whole, ref, context) if whole else (cast("Value", result), True)
        if isinstance(value, float) and not math.isfinite(value):
            return Evaluation()
        proved = fits and not context.doubtful
        resized = context.spills and shape_of(whole) != shape_of(array)
        value = 0.0 if value is None else value
        return Evaluation(value, proved, context.swallowed, (*context.reached,), whole, resized)

    def together(self, refs: Iterable[CellRef], kind: type[Context] = Context) -> Iterator[tuple[CellRef, Value]]:
        """What `evaluate` would give, for those that are copies of a simple formula and swallow no error.

        It does not tell whether a value is proved, so each is good only for confirming a saved one.
        """
        shapes: dict[tuple[str, str], list[CellRef]] = {}
        written, cells = self.reader.written, self.book.formula_cells
        for ref in refs:
            if is_repeatable(reading := written(ref)) and not cells[ref].array:
                shapes.setdefault((ref.sheet, reading.shape), []).append(ref)
        for (_, shape), copies in shapes.items():
            for start in range(0, len(copies), MOST_TOGETHER) if len(copies) >= _FEWEST_TOGETHER else ():
                some = copies[start : start + MOST_TOGETHER]
                for ref, value in zip(some, self._column(shape, some, kind), strict=False):
                    if not (isinstance(value, CellError) or (isinstance(value, float) and not math.isfinite(value))):
                        yield ref, 0.0 if value is None else value

    def _column(self, shape: str, refs: list[CellRef], kind: type[Context]) -> list[Value]:
        started = time.monotonic()
        context = kind(self.reader, self.saved, refs[0], (), started + self.seconds_left)
        try:
            context.check_time()
            values = column(context, parse(shape) or {}, [self.reader.written(ref).areas for ref in refs])
        except (Fault, *_PAST_US):
            return []
        finally:
            self.seconds_left -= time.monotonic() - started
        return [] if context.swallowed else values

    def _whole(self, reading: Reading, context: Context) -> tuple[Value | Grid, Context]:
        """The cells of an array formula share one evaluation."""
        array = context.array
        if (step := _compiled(reading.shape, array is not None)) is None:
            raise Unsure
        if array is None or array.size == 1:
            return step(context), context
        if (same := (array, context.areas, context.store, context.lender, type(context))) not in self._arrays:
            if len(self._arrays) >= _MOST_ARRAYS:
                del self._arrays[next(iter(self._arrays))]
            try:
                self._arrays[same] = step(context), context
            except _PAST_US:
                self._arrays[same] = context
                raise
        if isinstance(shared := self._arrays[same], Context):
            context.reached = shared.reached
            raise Unsure
        return shared

    def settle(self, overlay: Overlay, refs: Iterable[CellRef], lender: Lender) -> dict[CellRef, Evaluation]:
        """Calculates `refs` and the live cells behind them, keeping only what is proved. A circle stays unknown."""
        outcomes = {}
        for start in refs:
            stack, begun = [start], set()
            while stack:
                if (ref := stack[-1]) not in overlay.waiting:
                    stack.pop()
                    continue
                begun.add(ref)
                try:
                    outcome = self._live(ref, overlay, lender)
                except Pending as pending:
                    if begun.isdisjoint(pending.refs):
                        stack += reversed(pending.refs)
                        continue
                    outcome = Evaluation()
                except Unsure:
                    outcome = Evaluation()
                array = self.book.formula_cells[ref].array if outcome.resized and outcome.proved else None
                if outcome.resized and not (array and outcome.whole and overlay.spill(array, outcome.whole)):
                    outcome = Evaluation()
                overlay.settle(ref, outcome.value if outcome.proved else None)
                outcomes[ref] = outcome
        return outcomes

    def _live(self, ref: CellRef, overlay: Overlay, lender: Lender) -> Evaluation:
        if is_repeatable(reading := self.reader.written(ref)):
            return self.evaluate(ref, overlay, lender)
        # A link to another file, say, keeps its saved value while nothing that it reads here has moved.
        return Evaluation() if any(map(overlay.has_moved, reading.areas)) else Evaluation(self.book.value(ref), True)

    def areas_read(self, ref: CellRef) -> tuple[Area, ...]:
        """With those that OFFSET, INDIRECT and ":" lead to today, in place of the cells that OFFSET counts from."""
        reading, outcome = self.reader.written(ref), self.evaluate(ref)
        tree = parse(reading.shape)
        anchors = set(_anchors(tree)) if tree else set()
        named = (
            area
            for slot, area in enumerate(reading.areas)
            if slot not in anchors or not (outcome.reached or (area.sheet == ref.sheet and area.holds(*ref[1:])))
        )
        return tuple(dict.fromkeys((*outcome.reached, *named)))


def _anchors(tree: Node) -> Iterator[int]:
    """The slots of references whose place matters, and not what they hold."""
    pending = [tree]
    for node in pending:
        pending += children(node)
        if node.get("name") in ("OFFSET", "ROW", "COLUMN", "ROWS", "COLUMNS"):
            yield from (arg["slot"] for arg in node["args"][:1] if "slot" in arg)
        elif node.get("operator") == ":":
            yield from (end["slot"] for end in children(node) if "slot" in end)


def _element(grid: Grid, ref: CellRef, context: Context) -> tuple[Value, bool]:
    """This cell's part of an array, and whether the array fits the cells that it was entered in."""
    if (array := context.array) is None:
        return grid.values[0], len(grid.values) == 1
    row, column = ref.row - array.top, ref.column - array.left
    if not context.spills:  # a single row or column serves for all
        row, column = row * (grid.height > 1), column * (grid.width > 1)
    if row < grid.height and column < grid.width:
        return grid.values[row * grid.width + column], True
    return (None, not grid.cut) if context.spills else (NA, False)
