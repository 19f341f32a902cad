"""Evaluates a workbook's formulas, within a limit of time."""

import math
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from formula_rate.workbook.cells import Area, CellError, CellRef, Value
from formula_rate.workbook.formulas.evaluate.context import Context, Lender
from formula_rate.workbook.formulas.evaluate.steps import Scalar, compile_formula
from formula_rate.workbook.formulas.evaluate.store import Overlay, Saved
from formula_rate.workbook.formulas.evaluate.values import NA, Grid, Pending, Unsure
from formula_rate.workbook.formulas.reading import MOST_SHAPES, Reader, Reading
from formula_rate.workbook.formulas.syntax import Node, children, parse

TIMEOUT_SECONDS = 30.0  # for the recalculation of a workbook, and as much again for all that is tried on it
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
        self._last_array: tuple[object, Value | Grid, Context] | None = None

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
        context.array, context.lender = self.book.sheets[ref.sheet].cells[ref.row, ref.column].array, lender
        try:
            result, context = self._whole(reading, context)
        except _PAST_US:
            return Evaluation(reached=tuple(context.reached))
        finally:
            self.seconds_left -= time.monotonic() - started
        value, fits = _element(result, ref, context.array) if isinstance(result, Grid) else (result, True)
        if isinstance(value, float) and not math.isfinite(value):
            return Evaluation()
        proved = fits and not context.doubtful
        return Evaluation(0.0 if value is None else value, proved, context.swallowed, (*context.reached,))

    def _whole(self, reading: Reading, context: Context) -> tuple[Value | Grid, Context]:
        """The cells of an array formula share one evaluation."""
        array = context.array
        same = array, context.store, context.lender, type(context)
        if array and self._last_array and self._last_array[0] == same:
            return self._last_array[1:]
        if (step := _compiled(reading.shape, array is not None)) is None:
            raise Unsure
        result = step(context)
        if array:
            self._last_array = same, result, context
        return result, context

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


def _element(grid: Grid, ref: CellRef, array: Area | None) -> tuple[Value, bool]:
    """This cell's part of an array, and whether the array fits the cells that it was entered in."""
    if array is None:
        return grid.values[0], len(grid.values) == 1
    row, column = (ref.row - array.top) * (grid.height > 1), (ref.column - array.left) * (grid.width > 1)
    return (grid.values[row * grid.width + column], True) if row < grid.height and column < grid.width else (NA, False)
