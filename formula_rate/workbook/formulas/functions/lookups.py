"""MATCH and the look-ups."""

import itertools
from bisect import bisect_right
from functools import partial
from typing import Any, cast

from formula_rate.workbook.cells import Area, CellError, Value
from formula_rate.workbook.formulas.evaluate.coercion import compare, read_number, sorts_plainly
from formula_rate.workbook.formulas.evaluate.context import Context, Step
from formula_rate.workbook.formulas.evaluate.values import (
    NA,
    REF,
    VALUE,
    Fault,
    Grid,
    Operand,
    Unsure,
    folded,
    kind_of,
    shape_of,
)
from formula_rate.workbook.formulas.functions.criteria import by_digits, has_wildcards, wildcards
from formula_rate.workbook.formulas.functions.references import part, plain, table
from formula_rate.workbook.formulas.functions.signature import function


def _keys(context: Context, source: Operand, key: Value) -> Grid:
    grid = context.grid(table(source))
    if min(grid.shape) > 1:
        raise Unsure
    # To LibreOffice, TRUE is the number 1.
    context.doubt(
        key is None or key == "" or ({bool, float} <= {kind_of(key), *grid.kinds} and not isinstance(key, str))
    )
    return grid


def _exact(context: Context, grid: Grid, key: Value, patterns: bool = True) -> list[int]:
    """Every place of the key. The number 456 and the text "456" are different keys."""
    places = grid.places[kind_of(key)]
    if isinstance(key, str) and patterns and has_wildcards(key):
        context.doubt(grid.kinds & {float, bool, CellError})
        fits = wildcards(key.lower()).fullmatch
        return sorted(index for text, found in places.items() if fits(str(text)) for index in found)
    found = [] if key is None else places.get(folded(key), [])
    if isinstance(key, float):
        context.doubt(len(by_digits(grid).get(f"{key:.12g}", ())) > len(found))
    elif isinstance(key, str) and float in grid.kinds:  # but LibreOffice finds the number from the text
        number, certain = read_number(key, context.book.date_1904)
        context.doubt(not certain or number in grid.places[float])
    return found


def _order(grid: Grid, kind: type) -> tuple[list[int], list[Any], bool, bool]:
    """The places and values of the keys of one kind, and whether those are known to rise, or to fall."""
    if ("order", kind) not in grid.notes:
        places = [index for index, value in enumerate(grid.values) if kind_of(value) is kind]
        keys: list[Any] = [folded(grid.values[index]) for index in places]
        # Keys of another kind may stand before them, as a heading does.
        others = any(
            v is not None and not isinstance(v, kind | CellError) for v in grid.values[min(places, default=0) :]
        )
        clear = not others and (kind is not str or all(key and sorts_plainly(key) for key in keys))
        pairs = list(itertools.pairwise(keys))
        grid.notes["order", kind] = (
            places,
            keys,
            clear and all(a <= b for a, b in pairs),
            clear and all(a > b for a, b in pairs),
        )
    return cast("tuple[list[int], list[Any], bool, bool]", grid.notes["order", kind])


def _nearest(context: Context, grid: Grid, key: Value, rising: bool = True) -> list[int]:
    """The last key that is not past this one. Keys out of order give whatever the program's search happens on."""
    if key is None:
        return []
    places, keys, rises, falls = _order(grid, kind_of(key))
    sought: Any = folded(key)
    broken = CellError in grid.kinds
    if rising and (broken or not rises) and isinstance(key, float) and key > max(keys, default=0.0):
        context.doubt(grid.cut or str in grid.kinds or (broken and any(other != 1 for other in keys)))
        return places[-1:]  # LOOKUP(2,1/test,amounts) is a way to ask for the last
    count = bisect_right(keys, sought) if rising else len(list(itertools.takewhile(lambda k: k >= sought, keys)))
    at_the_cut = grid.cut and count and places[count - 1] == len(grid.values) - 1
    context.doubt(not (rises if rising else falls) or broken or at_the_cut)
    for neighbour in keys[max(count - 1, 0) : count + 1]:
        context.doubt(not compare(context, neighbour, sought) and neighbour != sought)
    return places[count - 1 : count] if count else []


def _first(places: list[int]) -> int:
    if not places:
        raise Fault(NA)
    return places[0] + 1


def _value(context: Context, found: Area | Grid) -> Value:
    return context.cell(*found.first) if isinstance(found, Area) else found.values[0]


@function("MATCH", "va", "n")
def _match(context: Context, key: Value, source: Operand, order: float = 1.0) -> float:
    grid = _keys(context, source, key)
    return float(_first(_nearest(context, grid, key, order > 0) if order else _exact(context, grid, key)))


def _table_lookup(down: bool, context: Context, key: Value, source: Operand, index: int, near: bool = True) -> Value:
    source = table(source)
    keys = _keys(context, part(source, 0, 1) if down else part(source, 1, 0), key)
    places = _nearest(context, keys, key) if near else _exact(context, keys, key)
    if not 1 <= index <= shape_of(source)[down]:
        context.doubt(not places)
        return NA if not places else VALUE if index < 1 else REF
    return _value(context, part(source, _first(places), index) if down else part(source, index, _first(places)))


function("VLOOKUP", "vai", "b", spreads=False)(partial(_table_lookup, True))
function("HLOOKUP", "vai", "b", spreads=False)(partial(_table_lookup, False))


@function("LOOKUP", "va", "a")
def _lookup(context: Context, key: Value, source: Operand, results: Operand = None) -> Value:
    height, width = shape_of(source := table(source))
    if results is None:
        ends = ((0, 1), (0, width)) if height >= width else ((1, 0), (height, 0))
        source, results = (part(source, *end) for end in ends)
    shape = shape_of(results := table(results))
    if sorted(shape) != sorted(shape_of(source)):
        raise Unsure
    place = _first(_nearest(context, _keys(context, source, key), key))
    return _value(context, part(results, place, 1) if shape[1] == 1 else part(results, 1, place))


def _x_places(context: Context, key: Value, source: Operand, match: float | None, search: float | None) -> list[int]:
    grid = _keys(context, source, key)
    if match not in (None, 0, 1, -1, 2) or search not in (None, 1, -1):
        raise Unsure
    places = _exact(context, grid, key, patterns=match == 2)
    if not places and match in (1, -1):
        if not isinstance(key, float):
            raise Unsure
        context.doubt(grid.kinds != {float})
        beyond = [number for number in cast("dict[float, Any]", grid.places[float]) if (number > key) == (match == 1)]
        places = grid.places[float][(min if match == 1 else max)(beyond)] if beyond else []
        context.doubt(len(places) > 1)
    return places[-1:] if search == -1 else places[:1]


@function("XMATCH", "va", "oo")
def _xmatch(
    context: Context, key: Value, source: Operand, match: float | None = None, search: float | None = None
) -> float:
    return float(_first(_x_places(context, key, source, match, search)))


@function("XLOOKUP", "vaa", "yoo", spreads=False)
def _xlookup(
    context: Context,
    key: Value,
    source: Operand,
    results: Operand,
    otherwise: Step | None = None,
    match: float | None = None,
    search: float | None = None,
) -> Operand:
    (height, width), results = shape_of(table(source)), table(results)
    down = width == 1 and shape_of(results)[0] == height
    if not down and (height > 1 or shape_of(results)[1] != width):
        return VALUE
    places = _x_places(context, key, source, match, search)
    if not places and otherwise:
        context.swallowed = NA
        return otherwise(context)
    return plain(part(results, _first(places), 0) if down else part(results, 0, _first(places)))
