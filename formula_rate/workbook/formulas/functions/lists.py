"""Functions that filter, order, cut and join lists. Each value is passed on as it is, so a trace goes through them."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from formula_rate.workbook.cells import CellError, Value
from formula_rate.workbook.formulas.evaluate.coercion import as_number, as_truth, sorts_plainly, whole
from formula_rate.workbook.formulas.evaluate.context import Context, Step
from formula_rate.workbook.formulas.evaluate.values import (
    CALC,
    MAX_ELEMENTS,
    NA,
    VALUE,
    Fault,
    Grid,
    Operand,
    Unsure,
    folded,
    kind_of,
)
from formula_rate.workbook.formulas.functions.signature import function

Lines = list[list[Value]]  # the rows of an array, or its columns if it is taken `across`
_RANKS = {float: 0, str: 1, bool: 2, CellError: 3, type(None): 4}


def array(context: Context, operand: Operand, may_be_cut: bool = False) -> Grid:
    if isinstance(operand, CellError):
        raise Fault(operand)
    if (grid := context.grid(operand)).cut and not may_be_cut:
        raise Unsure
    return grid


def _lines(grid: Grid, across: bool = False) -> Lines:
    if not across:
        return [grid.values[start : start + grid.width] for start in range(0, len(grid.values), grid.width)]
    if grid.cut:
        raise Unsure
    return [grid.values[column :: grid.width] for column in range(grid.width)]


def _joined(lines: Lines, across: bool = False, cut: int = 0) -> Grid:
    if not lines:
        raise Fault(CALC)
    if len(lines) * len(lines[0]) > MAX_ELEMENTS:
        raise Unsure
    rows = zip(*lines, strict=True) if across else lines
    return Grid([value for row in rows for value in row], len(lines) if across else len(lines[0]), cut)


def _runs_across(grid: Grid, keys: Grid) -> bool:
    """Whether there is a key for each column, and not for each row."""
    if keys.shape not in ((grid.shape[0], 1), (1, grid.width)):
        raise Fault(VALUE)
    return keys.shape != (grid.shape[0], 1)


@function("FILTER", "aa", "y")
def _filter(context: Context, source: Operand, include: Operand, otherwise: Step | None = None) -> Operand:
    grid, tests = array(context, source, True), array(context, include, True)
    context.doubt(len(tests.values) == 1 and min(grid.shape) > 1)
    across = _runs_across(grid, tests)
    wanted = [test if isinstance(test, bool) else as_truth(context, test) for test in tests.values]
    kept = [line for line, is_wanted in zip(_lines(grid, across), wanted, strict=True) if is_wanted]
    if otherwise and not kept:
        return otherwise(context)
    return _joined(kept, across, grid.cut if wanted[-1] else 0)


@function("UNIQUE", "a", "bb", spreads=False)
def _unique(context: Context, source: Operand, across: bool = False, only_once: bool = False) -> Operand:
    grid = array(context, source, not only_once)
    numbers = grid.places[float]
    context.doubt(type(None) in grid.kinds and (0.0 in numbers or "" in grid.places[str]))
    context.doubt(len({f"{number:.13g}" for number in numbers}) < len(numbers))
    lines = _lines(grid, across)
    keys = [tuple((kind_of(value), folded(value)) for value in line) for line in lines]
    counts, first = Counter(keys), dict(zip(reversed(keys), reversed(lines), strict=True))
    return _joined([first[key] for key, count in counts.items() if count == 1 or not only_once], across)


def _ordered(context: Context, lines: Lines, levels: Sequence[tuple[Sequence[Value], Value]]) -> Lines:
    """By the keys and the direction of each level in turn. Ties keep their order."""
    places = list(range(len(lines)))
    for keys, order in reversed(levels):
        if (direction := 1 if order is None else as_number(context, order)) not in (1, -1):
            raise Fault(VALUE)
        context.doubt(any(isinstance(k, CellError) or (k is None and direction < 0) for k in keys))
        context.doubt(not all(sorts_plainly(key.lower()) for key in keys if isinstance(key, str)))
        ranked: list[Any] = [(_RANKS[kind_of(k)], folded(k) if isinstance(k, float | str | bool) else 0) for k in keys]
        places.sort(key=ranked.__getitem__, reverse=direction < 0)
        places.sort(key=[key is None for key in keys].__getitem__)
    return [lines[place] for place in places]


@function("SORT", "a", "aab", spreads=False)
def _sort(context: Context, source: Operand, by: Operand = None, order: Operand = None, across: bool = False) -> Grid:
    lines = _lines(array(context, source), across)
    places = [1] if by is None else _whole_numbers(context, by)
    if not all(1 <= place <= len(lines[0]) for place in places):
        raise Fault(VALUE)
    orders = array(context, order).values
    keys = ([line[place - 1] for line in lines] for place in places)
    levels = list(zip(keys, orders * len(places) if len(orders) == 1 else orders, strict=True))
    return _joined(_ordered(context, lines, levels), across)


@function("SORTBY", "aa", repeated="a")
def _sortby(context: Context, source: Operand, *pairs: Operand) -> Grid:
    grid, keys = array(context, source), [array(context, each) for each in pairs[::2]]
    [across] = {_runs_across(grid, each) for each in keys}
    orders = [order for each in (*pairs, None)[1::2] for order in array(context, each).values]
    levels = list(zip((each.values for each in keys), orders, strict=True))
    return _joined(_ordered(context, _lines(grid, across), levels), across)


def _whole_numbers(context: Context, *operands: Operand) -> list[int]:
    return [whole(context, as_number(context, value)) for each in operands for value in array(context, each).values]


def _choose(across: bool, context: Context, source: Operand, *numbers: Operand) -> Grid:
    grid, places = array(context, source, may_be_cut=across), _whole_numbers(context, *numbers)
    lines = _lines(Grid(grid.values, grid.width), across)
    if not all(0 < abs(place) <= len(lines) for place in places):
        raise Fault(VALUE)
    return _joined([lines[place - (place > 0)] for place in places], across, grid.cut)


def _cut(keeps: bool, context: Context, source: Operand, rows: float | None, columns: float | None = None) -> Grid:
    """A negative count is from the end."""
    grid = array(context, source)
    for across, size in ((False, rows), (True, columns)):
        if size is not None:
            count, lines = whole(context, size), _lines(grid, across)
            grid = _joined(lines[:count] if keeps == (count >= 0) else lines[count:], across)
    return grid


def _stack(across: bool, context: Context, *sources: Operand) -> Grid:
    context.doubt(None in sources)
    lines = [line for source in sources for line in _lines(array(context, source), across)]
    if (longest := max(map(len, lines))) * len(lines) > MAX_ELEMENTS:
        raise Unsure
    return _joined([line + [NA] * (longest - len(line)) for line in lines], across)


def _in_line(across: bool, context: Context, source: Operand, ignore: int = 0, by_column: bool = False) -> Grid:
    if not 0 <= ignore <= 3:
        raise Fault(VALUE)
    skipped = ((), (type(None),), (CellError,), (type(None), CellError))[ignore]
    lines = _lines(array(context, source), by_column)
    return _joined([[value] for line in lines for value in line if not isinstance(value, skipped)], across)


for _down, _along, _run, _kinds in (
    ("CHOOSEROWS", "CHOOSECOLS", _choose, ("aa", "", "a")),
    ("VSTACK", "HSTACK", _stack, ("a", "", "a")),
    ("TOCOL", "TOROW", _in_line, ("a", "ib", "")),
):
    function(_down, *_kinds, spreads=False)(partial(_run, False))
    function(_along, *_kinds, spreads=False)(partial(_run, True))
function("TAKE", "ao", "o", spreads=False)(partial(_cut, True))
function("DROP", "ao", "o", spreads=False)(partial(_cut, False))


@function("SEQUENCE", "o", "ooo", spreads=False)
def _sequence(context: Context, *given: float | None) -> Operand:
    rows, columns, start, step = (1.0 if number is None else number for number in (*given, None, None, None)[:4])
    height, width = whole(context, rows), whole(context, columns)
    if height < 1 or width < 1:
        return VALUE if min(height, width) < 0 else CALC
    if height * width > MAX_ELEMENTS:
        raise Unsure
    return Grid([float(start) + float(step) * index for index in range(height * width)], width)
