"""SUMIF, COUNTIF and their family."""

from functools import partial
from typing import Any

from formula_rate.workbook.cells import MAX_COLUMN, MAX_ROW, Area, CellError, Value
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.stretch import Numbers
from formula_rate.workbook.formulas.evaluate.values import VALUE, Fault, Grid, Operand, Unsure, shape_of
from formula_rate.workbook.formulas.functions.aggregates import REDUCTIONS, numbers_among, numbers_by_row
from formula_rate.workbook.formulas.functions.criteria import meeting
from formula_rate.workbook.formulas.functions.running import running
from formula_rate.workbook.formulas.functions.signature import function


def _range(operand: Operand) -> Area:
    if isinstance(operand, CellError):
        raise Fault(operand)
    if not isinstance(operand, Area):
        raise Unsure
    return operand


def _chosen(context: Context, shape: tuple[int, int], pairs: tuple[Any, ...]) -> tuple[list[int], frozenset[int], Grid]:
    """The places that meet every criterion, those that are in dispute, and one of the ranges."""
    areas = [_range(area) for area in pairs[::2]]
    if any(shape_of(area) != shape for area in areas):
        raise Fault(VALUE)
    grids = [context.grid(area) for area in areas]
    tests = [meeting(context, grid, criterion) for grid, criterion in zip(grids, pairs[1::2], strict=True)]
    met = frozenset.intersection(*(met for met, _ in tests))
    disputed = frozenset.union(*(disputed for _, disputed in tests))
    possible = frozenset(i for i in disputed if all(i in met or i in maybe for met, maybe in tests))
    return sorted(met), possible, grids[0]


def _running(name: str, context: Context, area: Area, pairs: tuple[Any, ...]) -> float | None:
    """As in SUMIF(B$2:B9,B9,C$2:C9), which goes on from the last row that asked for the same key."""
    keys, criteria = [_range(each) for each in pairs[::2]], pairs[1::2]
    if any(shape_of(each) != shape_of(area) or each.bottom > context.store.depth for each in keys):
        return None

    def read(rows: Area) -> Numbers:
        beside = (each._replace(top=each.top + rows.top - area.top) for each in keys)
        tests = [meeting(context, context.grid(each), wanted) for each, wanted in zip(beside, criteria, strict=True)]
        context.doubt(any(disputed for _, disputed in tests))
        met = sorted(frozenset.intersection(*(met for met, _ in tests)))
        if name == "COUNT":
            return numbers_by_row(context, rows, met, [1.0] * len(met))
        values = context.grid(rows).values
        return numbers_by_row(context, rows, met, [values[index] for index in met])

    places = tuple((each.sheet, each.left, each.top - area.top) for each in keys)
    return running(context, name, area, (name == "COUNT", places, criteria, *map(type, criteria)), read)


def _over(name: str, context: Context, amounts: Operand, *pairs: Any) -> Value:
    if (shared := _running(name, context, area := _range(amounts), pairs)) is not None:
        return shared
    met, disputed, _ = _chosen(context, shape_of(area), pairs)
    values = context.grid(area).values
    context.doubt(any(isinstance(values[index], float | bool | CellError) for index in disputed))
    return REDUCTIONS[name](numbers_among(context, (values[index] for index in met)))


def _over_one(name: str, context: Context, keys: Operand, criterion: Value, amounts: Operand = None) -> Value:
    """The amounts are taken in the shape of the keys, however many were named."""
    height, width = shape_of(_range(keys))
    named = _range(keys if amounts is None else amounts)
    area = named._replace(bottom=named.top + height - 1, right=named.left + width - 1)
    if area.bottom > MAX_ROW or area.right > MAX_COLUMN:
        raise Unsure
    return _over(name, context, area if area == named else context.reach(area), keys, criterion)


for _name in ("SUM", "AVERAGE"):
    function(f"{_name}IF", "re", "r")(partial(_over_one, _name))
for _name in ("SUM", "AVERAGE", "MAX", "MIN"):
    function(f"{_name}IFS", "rre", repeated="re")(partial(_over, _name))


@function("COUNTIFS", "re", repeated="re")
@function("COUNTIF", "re")
def _countifs(context: Context, *pairs: Any) -> float:
    if (shared := _running("COUNT", context, _range(pairs[0]), pairs)) is not None:
        return shared
    met, disputed, grid = _chosen(context, shape_of(_range(pairs[0])), pairs)
    context.doubt(disputed)
    return float(len(met) + grid.cut * sum(index >= len(grid.values) - grid.width for index in met[-grid.width :]))
