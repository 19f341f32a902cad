"""How a function of single values takes ranges and arrays."""

from collections.abc import Callable, Sequence

from formula_rate.workbook.cells import Area, Value
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import MAX_ELEMENTS, VALUE, Grid, Operand, Unsure


def intersect(context: Context, area: Area) -> Value:
    """Outside an array formula, a range stands for its cell on the formula's row or column."""
    own = context.array.first if context.array else context.ref
    row = area.top if area.top == area.bottom else own.row
    column = area.left if area.left == area.right else own.column
    context.doubt(not area.holds(row, column) or (area.top < area.bottom and area.left < area.right))
    return context.cell(area.sheet, row, column) if area.holds(row, column) else VALUE


def single(context: Context, operand: Operand) -> Value:
    """The result for one element of an array. Excel has no arrays of arrays."""
    if isinstance(operand, Area | Grid):
        if len((grid := context.grid(operand)).values) > 1:
            raise Unsure
        return grid.values[0]
    return operand


def each(context: Context, function: Callable[..., Value], args: Sequence[Value | Grid]) -> Grid:
    """A single value, row or column serves for all. Arrays of other different sizes are not followed."""
    context.check_time()
    shapes = [arg.shape for arg in args if isinstance(arg, Grid)]
    tall = {(arg.height, arg.cut) for arg in args if isinstance(arg, Grid) and arg.height > 1} or {(1, 0)}
    wide = {width for _, width in shapes if width > 1} or {1}
    if len(tall) > 1 or len(wide) > 1:
        raise Unsure
    (height, cut), width = tall.pop(), wide.pop()
    if height * width > MAX_ELEMENTS:
        raise Unsure
    return Grid(list(map(function, *(_stretched(arg, height, width) for arg in args))), width, cut)


def _stretched(arg: Value | Grid, height: int, width: int) -> list[Value]:
    if not isinstance(arg, Grid):
        return [arg] * (height * width)
    values = arg.values if arg.width == width else [value for value in arg.values for _ in range(width)]
    return values if arg.height == height else values * height
