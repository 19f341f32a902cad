"""Excel's operators, on single values and on arrays."""

import math
import operator
from collections.abc import Callable
from functools import partial

from formula_rate.workbook.cells import Value
from formula_rate.workbook.formulas.evaluate.coercion import as_number, as_text, compare
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.elementwise import each
from formula_rate.workbook.formulas.evaluate.values import DIV0, MAX_TEXT, NUM, Fault, Grid, Unsure

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_COMPARISONS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt}
COMPARISONS: dict[str, Callable[[int, int], bool]] = _COMPARISONS | {"<=": operator.le, ">=": operator.ge}
_MOST_TEXT_IN_AN_ARRAY = 50_000_000


def operate(context: Context, sign: str, left: Value | Grid, right: Value | Grid) -> Value | Grid:
    if not (isinstance(left, Grid) or isinstance(right, Grid)):
        return operate_on_values(context, sign, left, right)
    sides = context.grid(left), context.grid(right)
    if sign in _ARITHMETIC and all(side.kinds <= {float, bool, type(None)} for side in sides):
        return each(context, _ARITHMETIC[sign], [_numbers(side) for side in sides])
    if sign in COMPARISONS and isinstance(left, Grid) and not isinstance(right, Grid):
        return _compared(context, sign, left, right)
    if sign == "&" and max(len(s.values) for s in sides) * sum(map(_longest, sides)) > _MOST_TEXT_IN_AN_ARRAY:
        raise Unsure
    return each(context, partial(operate_on_values, context, sign), (left, right))


def _numbers(grid: Grid) -> Grid:
    if grid.kinds <= {float}:
        return grid
    numbers: list[Value] = [value if isinstance(value, float) else 1.0 if value else 0.0 for value in grid.values]
    return Grid(numbers, grid.width, grid.cut)


def _compared(context: Context, sign: str, grid: Grid, other: Value) -> Grid:
    """Once for each different value: a ledger has few accounts."""
    context.check_time()
    if bool in grid.kinds:  # TRUE and 1 would be one key
        return each(context, partial(operate_on_values, context, sign), (grid, other))
    answers = {value: operate_on_values(context, sign, value, other) for value in set(grid.values)}
    return Grid(list(map(answers.__getitem__, grid.values)), grid.width, grid.cut)


def _longest(grid: Grid) -> int:
    return max((len(value) for value in grid.values if isinstance(value, str)), default=0)


def operate_on_values(context: Context, sign: str, left: Value, right: Value) -> Value:
    if sign in _ARITHMETIC and isinstance(left, float) and isinstance(right, float):
        return _ARITHMETIC[sign](left, right)
    try:
        if sign in COMPARISONS:
            return COMPARISONS[sign](compare(context, left, right, sign not in ("=", "<>")), 0)
        if sign == "&":
            if len(text := as_text(context, left) + as_text(context, right)) > MAX_TEXT:
                raise Unsure
            return text
        first, second = as_number(context, left), as_number(context, right)
        if sign in _ARITHMETIC:
            return _ARITHMETIC[sign](first, second)
        return divide(context, first, second) if sign == "/" else power(context, first, second)
    except Fault as fault:
        return fault.error


def divide(context: Context, dividend: float, divisor: float) -> float:
    if divisor == 0:
        raise Fault(DIV0)
    context.doubt(abs(divisor) < 1e-6)  # what is left of two equal amounts, which Excel may make zero
    return dividend / divisor


def power(context: Context, base: float, exponent: float) -> float:
    if (base == 0 and exponent <= 0) or (base < 0 and not exponent.is_integer()):
        context.doubt()
        raise Fault(DIV0 if base == 0 and exponent else NUM)
    return math.pow(base, exponent)
