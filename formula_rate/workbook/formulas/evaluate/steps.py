"""From a syntax tree to a function that evaluates it. Each shape of formula is compiled once."""

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import Any

from formula_rate.workbook.cells import Area, CellError, Value
from formula_rate.workbook.formulas.evaluate.borrowing import borrow
from formula_rate.workbook.formulas.evaluate.context import Context, Lambda, Step
from formula_rate.workbook.formulas.evaluate.elementwise import each, intersect, single
from formula_rate.workbook.formulas.evaluate.operators import operate
from formula_rate.workbook.formulas.evaluate.values import NA, Fault, Grid, Operand, Unsure
from formula_rate.workbook.formulas.evaluate.variables import Binding, call, closure, is_omitted, let, value_of
from formula_rate.workbook.formulas.functions.catalogue import FUNCTIONS
from formula_rate.workbook.formulas.functions.signature import SCALARS
from formula_rate.workbook.formulas.syntax import Node
from formula_rate.workbook.formulas.tokens import BY_NAME

Scalar = Callable[[Context], Value | Grid]
_ERROR_TESTS = {"ISERROR", "ISERR", "ISNA", "ISNUMBER"}
# An older array formula may give these only the first of several keys. A dynamic one gives them all.
_SPREAD_IN_A_SPILL = {"VLOOKUP", "HLOOKUP", "XLOOKUP", "INDEX", "CHOOSE", "SWITCH"}


class Mode(Enum):
    """What a range means where one value is expected."""

    PLAIN = 1  # its cell on this row
    INNER = 2  # the same, inside SUM or the like, where an array formula was probably meant
    FORCED = 3  # all its cells, inside SUMPRODUCT or the like
    ARRAY = 4  # all its cells


def compile_formula(tree: Node, is_array: bool) -> Scalar:
    return _scalar(tree, Mode.ARRAY if is_array else Mode.PLAIN)


def _scalar(node: Node, mode: Mode) -> Scalar:
    step = _step(node, mode)

    def run(context: Context) -> Value | Grid:
        operand = step(context)
        if not isinstance(operand, Area):
            return operand
        sheet, top, left, bottom, right = operand
        if top == bottom and left == right:
            return context.cell(sheet, top, left)
        if mode in (Mode.FORCED, Mode.ARRAY):
            return context.grid(operand)
        context.doubt(mode is Mode.INNER)
        return intersect(context, operand)

    return run


def _step(node: Node, mode: Mode) -> Step:
    match node:
        case {"node_type": "Reference", "slot": int(slot)}:
            return lambda context: context.areas[slot]
        case {"node_type": "Literal" | "Error" | "Omitted"}:
            constant = _constant(node)
            return lambda _: constant
        case {"node_type": "Array", "rows": rows} if len(set(map(len, rows))) == 1:
            grid = Grid([_constant(item) for row in rows for item in row], len(rows[0]))
            return lambda _: grid
        case {"node_type": "Name", "word": word}:
            return partial(value_of, word)
        case {"operator": "@", "operand": operand} | {"name": "SINGLE", "args": [operand]}:
            return partial(_one, _step(operand, mode))
        case {"operator": "+", "operand": operand}:
            return _scalar(operand, mode)
        case {"operator": sign, "operand": operand}:
            inner, by = _scalar(operand, mode), ("*", -1.0) if sign == "-" else ("/", 100.0)
            return lambda context: operate(context, by[0], inner(context), by[1])
        case {"operator": ":", "left": left, "right": right}:
            return partial(_between, _step(left, mode), _step(right, mode))
        case {"node_type": "BinaryOp", "operator": sign} if sign != ",":
            return _chain(node, mode)
        case {"name": "LET", "args": [*pairs, result]} if pairs and all("word" in name for name in pairs[::2]):
            steps = [(n["word"], _binding(v, _inside(mode))) for n, v in zip(pairs[::2], pairs[1::2], strict=True)]
            return partial(let, steps, _step(result, mode))
        case {"called": called, "args": args}:
            return partial(call, _binding(called, mode), [_binding(arg, _inside(mode)) for arg in args])
        case {"name": "ISOMITTED", "args": [{"word": word}]}:
            return partial(is_omitted, word)
        case {"name": name, "args": args} if name in FUNCTIONS:
            return _call(name, args, mode)
        case {"name": name, "args": args}:
            return partial(borrow, name, [_step(arg, _inside(mode)) for arg in args])
    return _unsure


def _binding(node: Node, mode: Mode) -> Binding:
    """What may be given a name or passed on: a LAMBDA, as well as any operand."""
    match node:
        case {"name": "LAMBDA", "args": [*names, body]} if all("word" in name for name in names):
            return partial(closure, [name["word"] for name in names], _step(body, _inside(mode)))
        case {"word": word} if word.startswith(BY_NAME):
            return lambda context: Lambda(partial(_by_name, word.removeprefix(BY_NAME), mode, context))
        case {"word": word}:
            return lambda context: context.variables[word]
    return _step(node, mode)


def _by_name(name: str, mode: Mode, context: Context, args: Sequence[Operand | Lambda]) -> Operand:
    """As in BYROW(amounts, SUM)."""
    words = [str(place) for place in range(len(args))]
    body = _step({"name": name, "args": [{"node_type": "Name", "word": word} for word in words]}, mode)
    return closure(words, body, context).call(args)


def _unsure(_: Context) -> Operand:
    raise Unsure


def _inside(mode: Mode) -> Mode:
    return Mode.INNER if mode is Mode.PLAIN else mode


def _constant(node: Node) -> Value:
    match node:
        case {"operator": "-" | "+" as sign, "operand": {"value": float(number)}}:
            return -number if sign == "-" else number
        case {"code": code}:
            return CellError(code)
        case {"node_type": "Literal" | "Omitted"}:
            return node.get("value")
    raise Unsure


def _one(step: Step, context: Context) -> Value:
    """@ takes the cell of a range that is in line with the formula, and the first value of an array."""
    operand = step(context)
    return intersect(context, operand) if isinstance(operand, Area) else context.grid(operand).values[0]


def _chain(node: Node, mode: Mode) -> Step:
    """In a loop, since a long sum is a tree too high for recursion."""
    rest = []
    while node["node_type"] == "BinaryOp" and node["operator"] not in (":", ","):
        rest.append((node["operator"], _scalar(node["right"], mode)))
        node = node["left"]
    first = _scalar(node, mode)
    rest.reverse()

    def run(context: Context) -> Operand:
        result = first(context)
        for sign, step in rest:
            result = operate(context, sign, result, step(context))
        return result

    return run


def _between(left: Step, right: Step, context: Context) -> Operand:
    one, other = left(context), right(context)
    if isinstance(one, Area) and isinstance(other, Area) and one.sheet == other.sheet:
        corners = *map(min, one[1:3], other[1:3]), *map(max, one[3:], other[3:])
        return context.reach(Area(one.sheet, *corners), one, other)
    context.doubt()
    return one if isinstance(one, CellError) else other if isinstance(other, CellError) else _unsure(context)


def _parts(node: Node) -> list[Node]:
    """The areas of a union such as (A1,C1:C5)."""
    return [*_parts(node["left"]), node["right"]] if node.get("operator") == "," else [node]


def _call(name: str, args: list[Node], mode: Mode) -> Step:
    function = FUNCTIONS[name]
    if function.repeated == "r":
        args = [part for arg in args for part in _parts(arg)]
    if (kinds := function.kinds(len(args))) is None:
        return _unsure
    steps: list[Callable[[Context], Any]] = [_argument(arg, kind, mode) for arg, kind in zip(args, kinds, strict=True)]
    if name == "IF":
        steps[0] = _noting_errors(args[0], steps[0], mode)
    scalars = [
        i for i, kind in enumerate(kinds) if kind in SCALARS and (kind != "o" or args[i]["node_type"] != "Omitted")
    ]
    conversions = [(index, SCALARS[kinds[index]]) for index in scalars]
    # Inside SUMPRODUCT, Excel gives IF one cell of a range unless the whole is an array formula. LibreOffice gives all.
    spreads = function.spreads and not ("z" in kinds and mode is Mode.FORCED)

    def apply(context: Context, values: list[Any]) -> Operand:
        try:
            for index, convert in conversions:
                values[index] = convert(context, values[index])
            return function.run(context, *values)
        except Fault as fault:
            return fault.error

    def run(context: Context) -> Operand:
        values = [step(context) for step in steps]
        if not any(isinstance(values[index], Grid) for index in scalars):
            return apply(context, values)
        context.doubt(not (spreads or (context.spills and name in _SPREAD_IN_A_SPILL)))
        grid = _spread(context, apply, values, scalars, kinds)
        grid.picked = name == "IF" and len(args) == 2
        return grid

    return run


def _spread(
    context: Context,
    apply: Callable[[Context, list[Any]], Operand],
    values: list[Any],
    scalars: list[int],
    kinds: str,
) -> Grid:
    """Once for each element of the arrays that stand where one value is expected."""
    lazy = [index for index, kind in enumerate(kinds) if kind == "z"]
    for index in lazy:
        branch = values[index](context)
        values[index] = context.grid(branch) if isinstance(branch, Area) else branch

    def element(*items: Value) -> Value:
        context.check_time()
        own = list(values)
        for index, item in zip(scalars + lazy, items, strict=True):
            own[index] = (lambda _, item=item: item) if index in lazy else item
        return single(context, apply(context, own))

    swallowed = context.swallowed
    grid = each(context, element, [values[index] for index in scalars + lazy])
    context.swallowed = swallowed  # over an array, IFERROR is a way to pick rows
    return grid


def _argument(node: Node, kind: str, mode: Mode) -> Callable[[Context], Any]:
    if kind in SCALARS:
        return _scalar(node, mode)
    if kind == "y" and node["node_type"] == "Omitted":
        return lambda _: None
    if kind in "yz":
        lazy = _step({"node_type": "Literal", "value": 0.0} if node["node_type"] == "Omitted" else node, mode)
        return lambda _: lazy
    inner = Mode.FORCED if kind in "al" and mode is not Mode.ARRAY else _inside(mode)
    if kind == "l":
        return _binding(node, inner)
    step = _step(node, inner)
    if kind != "p" or mode in (Mode.FORCED, Mode.ARRAY):
        return step

    def corner(context: Context) -> Operand:
        if isinstance(area := step(context), Area) and area.size > 1:
            context.doubt()
            return area._replace(bottom=area.top, right=area.left)
        return area

    return corner


def _noting_errors(condition: Node, step: Callable[[Context], Any], mode: Mode) -> Callable[[Context], Any]:
    """IF(ISERROR(x), ...) and its kin swallow an error as IFERROR does."""
    tests, pending = [], [condition]
    while pending:
        node = pending.pop()
        if node.get("name") in _ERROR_TESTS and len(node["args"]) == 1:
            tests.append((node["name"], _scalar(node["args"][0], mode)))
        elif node.get("name") in ("NOT", "AND", "OR"):
            pending += node["args"]
        elif node.get("operator") in ("=", "<>"):
            pending += [node["left"], node["right"]]

    def run(context: Context) -> Any:
        for name, tested in tests:
            # ISNUMBER(SEARCH()) asks a question; ISNUMBER(MATCH()) guards a look-up.
            error = tested(context)
            if isinstance(error, CellError) and (name == "ISERROR" or (error == NA) != (name == "ISERR")):
                context.swallowed = error
        return step(context)

    return run if tests else step
