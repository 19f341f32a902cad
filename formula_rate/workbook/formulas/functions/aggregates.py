"""Many values to one: SUM and its kin, SUMPRODUCT, SUBTOTAL and AGGREGATE."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import cast

from formula_rate.workbook.cells import Area, CellError, CellRef, Value
from formula_rate.workbook.formulas.evaluate.coercion import as_number, read_number
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.stretch import Numbers
from formula_rate.workbook.formulas.evaluate.values import DIV0, NUM, VALUE, Fault, Grid, Operand, Unsure
from formula_rate.workbook.formulas.functions.running import running
from formula_rate.workbook.formulas.functions.signature import function

Reduction = Callable[[Sequence[float]], Value]


def _sum(numbers: Sequence[float]) -> float:
    """One after another, as Excel adds. From Python 3.12 on, `sum` does not."""
    return reduce(operator.add, numbers, 0.0)


def _median(numbers: Sequence[float]) -> Value:
    ordered, middle = sorted(numbers), len(numbers) // 2
    return (ordered[middle] + ordered[~middle]) / 2 if numbers else NUM


REDUCTIONS: dict[str, Reduction] = {
    "SUM": _sum,
    "AVERAGE": lambda numbers: _sum(numbers) / len(numbers) if numbers else DIV0,
    "MAX": lambda numbers: max(numbers, default=0.0),
    "MIN": lambda numbers: min(numbers, default=0.0),
    "PRODUCT": lambda numbers: math.prod(numbers) if numbers else 0.0,
    "MEDIAN": _median,
}
_BY_CODE = {1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 6: "PRODUCT", 9: "SUM", 12: "MEDIAN"}


def numbers_among(context: Context, values: Iterable[Value]) -> list[float]:
    """Text is passed over, even where it looks like a number."""
    found = []
    for value in values:
        if isinstance(value, float):
            found.append(value)
        elif isinstance(value, CellError):
            raise Fault(value)
        elif isinstance(value, bool):
            context.doubt()  # LibreOffice counts it
    return found


def numbers_by_row(context: Context, area: Area, places: Sequence[int], values: list[Value]) -> Numbers:
    """The numbers among some values, which stand at these places of `area`."""
    numbers, top, width = numbers_among(context, values), area.top, area.right - area.left + 1
    if len(numbers) < len(values):
        places = [place for place, value in zip(places, values, strict=True) if isinstance(value, float)]
    return Numbers([top + place // width for place in places], numbers)


def _running(context: Context, name: str, args: Sequence[Operand]) -> float | None:
    def read(rows: Area) -> Numbers:
        values = context.grid(rows).values
        return numbers_by_row(context, rows, range(len(values)), values)

    return running(context, name, args[0], "all", read) if len(args) == 1 and isinstance(args[0], Area) else None


def _whole(context: Context, operand: Operand, adding: bool = False) -> list[Value]:
    """The rows that were left off a whole column must not matter. Nor does FALSE in a sum, or for a row not picked."""
    grid = context.grid(operand)
    drops = (adding or grid.picked) and not isinstance(operand, Area)
    if grid.cut:
        last = (value for value in grid.values[-grid.width :] if not (drops and value is False))
        context.doubt(any(isinstance(value, float | bool) and (value or not adding) for value in last))
    return [value for value in grid.values if value is not False] if drops else grid.values


def _numbers(context: Context, args: Iterable[Operand], adding: bool = False) -> list[float]:
    found = []
    for arg in args:
        if isinstance(arg, Area | Grid):
            found += numbers_among(context, _whole(context, arg, adding))
        else:
            context.doubt(arg is None or isinstance(arg, str))
            found.append(as_number(context, arg))
    return found


def _reduce(name: str, context: Context, *args: Operand) -> Value:
    if (shared := _running(context, name, args)) is not None:
        return shared
    return REDUCTIONS[name](_numbers(context, args, adding=name == "SUM"))


for _name in REDUCTIONS:
    function(_name, "r", repeated="r")(partial(_reduce, _name))


@function("COUNT", "r", repeated="r")
def _count(context: Context, *args: Operand) -> float:
    if (shared := _running(context, "COUNT", args)) is not None:
        return shared
    count = 0
    for arg in args:
        if isinstance(arg, Area | Grid):
            values = _whole(context, arg)
            context.doubt(bool in map(type, values))
            count += sum(isinstance(value, float) for value in values)
        else:
            context.doubt(not isinstance(arg, float | CellError))
            number = read_number(arg, False)[0] if isinstance(arg, str) else arg
            count += isinstance(number, float | bool)
    return float(count)


@function("COUNTA", "r", repeated="r")
def _counta(context: Context, *args: Operand) -> float:
    context.doubt(any(arg is None or (isinstance(arg, Grid) and (arg.cut or None in arg.values)) for arg in args))
    return float(sum(value is not None for arg in args for value in context.grid(arg).values))


@function("COUNTBLANK", "r")
def _countblank(context: Context, area: Operand) -> float:
    context.doubt(not isinstance(area, Area))
    grid = context.grid(area)
    return float(sum(value in (None, "") for value in grid.values) + grid.cut * grid.width)


def _ranked(context: Context, numbers: list[float], rank: float, largest: bool) -> Value:
    context.doubt(not rank.is_integer())
    return sorted(numbers, reverse=largest)[int(rank) - 1] if 1 <= rank <= len(numbers) else NUM


function("LARGE", "rn")(lambda context, values, rank: _ranked(context, _numbers(context, [values]), rank, True))
function("SMALL", "rn")(lambda context, values, rank: _ranked(context, _numbers(context, [values]), rank, False))


@function("NPV", "nr", repeated="r", spreads=False)
def _npv(context: Context, rate: float, *args: Operand) -> float:
    grids = [context.grid(arg) for arg in args]
    context.doubt(rate <= -1 or any(min(grid.shape) > 1 for grid in grids))
    return sum((flow / (1 + rate) ** period for period, flow in enumerate(_numbers(context, args), 1)), 0.0)


@function("SUMPRODUCT", "a", repeated="a")
def _sumproduct(context: Context, *args: Operand) -> Value:
    grids = [context.grid(arg) for arg in args]
    if len({grid.shape for grid in grids}) > 1:
        context.doubt(any(CellError in grid.kinds for grid in grids))
        return VALUE
    products: list[float] = []
    for grid in grids:
        if grid.kinds & {CellError, bool}:
            numbers_among(context, grid.values)
        context.doubt(len(grid.values) == 1 and float not in grid.kinds)
        factors = grid.values if grid.kinds == {float} else [v if isinstance(v, float) else 0.0 for v in grid.values]
        products = list(map(operator.mul, products, factors)) if products else cast("list[float]", factors)
    context.doubt(grids[0].cut and any(products[-grids[0].width :]))
    return sum(products, 0.0)


def _shown(context: Context, area: Area, skips_hidden: bool, nested: set[str]) -> dict[int, Value]:
    """By place. Without the rows that a filter hides, nor the cells that hold one of the `nested` functions."""
    sheet, grid = context.book.sheets[area.sheet], context.grid(area)
    kept: dict[int, Value] = {}
    for index, value in enumerate(grid.values):
        if value is None:
            continue
        row, column = area.top + index // grid.width, area.left + index % grid.width
        if row in sheet.hidden_rows:
            filtered = any(listed.top < row <= listed.bottom for listed in sheet.filtered)
            # While any filter is on, Excel takes every hidden row of the sheet for filtered. LibreOffice takes
            # those under filter buttons, even idle ones.
            buttoned = any(listed.top < row <= listed.bottom for listed in sheet.filterable)
            context.doubt(not (skips_hidden or filtered) and (sheet.filtered or buttoned))
            if skips_hidden or sheet.filtered:
                continue
        cell, ref = sheet.cells.get((row, column)), CellRef(area.sheet, row, column)
        if cell and cell.formula and ref not in context.store.changes:
            inner = context.reader.written(ref).functions & {"SUBTOTAL", "AGGREGATE"}
            context.doubt(inner - nested)
            if inner & nested:
                continue
        kept[index] = value
    return kept


def _by_code(context: Context, code: int, values: list[Value]) -> Value:
    if code not in _BY_CODE:
        raise Unsure
    if (name := _BY_CODE[code]) in REDUCTIONS:
        return REDUCTIONS[name](numbers_among(context, values))
    return (_count if name == "COUNT" else _counta)(context, Grid(values))


@function("SUBTOTAL", "ir", repeated="r", spreads=False)
def _subtotal(context: Context, code: int, *args: Operand) -> Value:
    values: list[Value] = []
    for arg in args:
        if isinstance(arg, CellError):
            return arg
        if not isinstance(arg, Area) or not (0 < code < 12 or 100 < code < 112):
            raise Unsure
        if len(args) == 1 and (shared := _running_subtotal(context, code, arg)) is not None:
            return shared
        values += _shown(context, arg, code > 100, {"SUBTOTAL"}).values()
    return _by_code(context, code % 100, values)


def _running_subtotal(context: Context, code: int, area: Area) -> float | None:
    def read(rows: Area) -> Numbers:
        shown = _shown(context, rows, code > 100, {"SUBTOTAL"})
        return numbers_by_row(context, rows, list(shown), list(shown.values()))

    return running(context, _BY_CODE.get(code % 100, ""), area, ("shown", code > 100, context.reader), read)


@function("AGGREGATE", "iia", repeated="r", spreads=False)
def _aggregate(context: Context, code: int, options: int, *args: Operand) -> Value:
    ranks = code in (14, 15)
    if not 0 <= options <= 7 or (ranks and len(args) != 2):
        raise Unsure
    values: list[Value] = []
    nested = {"SUBTOTAL", "AGGREGATE"} if options < 4 else set()
    for arg in args[:1] if ranks else args:
        if isinstance(arg, Area) and options % 2:
            values += _shown(context, arg, True, nested).values()
        elif isinstance(arg, Area):
            sheet = context.book.sheets[arg.sheet]
            context.doubt(sheet.filtered and any(arg.top <= row <= arg.bottom for row in sheet.hidden_rows))
            values += _shown(context, arg, False, nested).values()
        elif isinstance(arg, Grid) and ranks:
            context.doubt(options % 2)
            values += _whole(context, arg)
        else:
            raise Unsure
    if errors := [value for value in values if isinstance(value, CellError)]:
        context.doubt(code in (2, 3))
        if options % 4 >= 2:
            context.swallowed = errors[0] if isinstance(args[0], Area) else context.swallowed
            values = [value for value in values if not isinstance(value, CellError)]
    if not ranks:
        return _by_code(context, code, values)
    if len((rank := context.grid(args[1])).values) > 1:
        raise Unsure
    return _ranked(context, numbers_among(context, values), as_number(context, rank.values[0]), code == 14)
