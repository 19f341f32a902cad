"""Functions that apply a LAMBDA to each part of an array."""

from collections.abc import Iterator
from functools import partial

from formula_rate.workbook.cells import Area, Value
from formula_rate.workbook.formulas.evaluate.context import Context, Lambda
from formula_rate.workbook.formulas.evaluate.elementwise import single
from formula_rate.workbook.formulas.evaluate.values import Grid, Operand, Unsure, shape_of
from formula_rate.workbook.formulas.functions.lists import array
from formula_rate.workbook.formulas.functions.references import part
from formula_rate.workbook.formulas.functions.signature import function


def _source(context: Context, operand: Operand | Lambda) -> Area | Grid:
    """A range stays one, since the LAMBDA is given its cells and not just their values."""
    if isinstance(operand, Lambda):
        raise Unsure
    grid = array(context, operand)
    return operand if isinstance(operand, Area) else grid


def _items(source: Area | Grid) -> Iterator[Operand]:
    if isinstance(source, Grid):
        return iter(source.values)
    return (Area(*ref, ref.row, ref.column) for ref in source.cells())


def _applied(given: Operand | Lambda, *args: Operand) -> Operand:
    if not isinstance(given, Lambda):
        raise Unsure
    return given.call(args)


def _element(context: Context, result: Operand) -> Value:
    context.doubt((value := single(context, result)) is None)  # a blank, or zero
    return value


@function("MAP", "ll", repeated="l")
def _map(context: Context, *args: Operand | Lambda) -> Grid:
    sources = [_source(context, arg) for arg in args[:-1]]
    [(_, width)] = set(map(shape_of, sources))
    each = zip(*map(_items, sources), strict=True)
    return Grid([_element(context, _applied(args[-1], *items)) for items in each], width)


def _by_line(across: bool, context: Context, operand: Operand, given: Operand | Lambda) -> Grid:
    count = shape_of(source := _source(context, operand))[across]
    lines = (part(source, 0, place) if across else part(source, place, 0) for place in range(1, count + 1))
    return Grid([_element(context, _applied(given, line)) for line in lines], count if across else 1)


function("BYROW", "al")(partial(_by_line, False))
function("BYCOL", "al")(partial(_by_line, True))


@function("REDUCE", "aal")
def _reduce(context: Context, so_far: Operand, operand: Operand, given: Operand | Lambda) -> Operand:
    context.doubt(so_far is None)
    for item in _items(_source(context, operand)):
        so_far = _applied(given, so_far, item)
    return so_far


@function("SCAN", "aal")
def _scan(context: Context, start: Operand, operand: Operand, given: Operand | Lambda) -> Grid:
    context.doubt(start is None)
    source, values = _source(context, operand), list[Value]()
    for item in _items(source):
        values.append(_element(context, _applied(given, values[-1] if values else start, item)))
    return Grid(values, shape_of(source)[1])
