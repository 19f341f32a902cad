"""Evaluates the copies of a formula together: each of its operations once, down all of their rows.

The operators and functions are the evaluator's own. A copy that meets an error or an array is left to the evaluator.
"""

from collections.abc import Sequence
from typing import Any

from formula_rate.workbook.cells import Area, CellError
from formula_rate.workbook.formulas.evaluate.coercion import as_truth
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.operators import operate_on_values
from formula_rate.workbook.formulas.evaluate.values import Fault, Grid, Unsure
from formula_rate.workbook.formulas.functions.catalogue import FUNCTIONS
from formula_rate.workbook.formulas.functions.signature import SCALARS
from formula_rate.workbook.formulas.syntax import Node

Copies = Sequence[Sequence[Area]]  # the areas that each copy names
LEFT = CellError("left to the evaluator")  # it passes through operators as any error does
_CHOICES = {"IF", "IFERROR"}  # they may give a reference, where a column holds only values
_BY_PLACE = {"ROW", "COLUMN", "INDIRECT", "OFFSET"}  # they ask where the formula stands


def column(context: Context, node: Node, copies: Copies) -> list[Any]:
    """The value for each copy, or an error for one that is left. Raises `Unsure` if all are."""
    match node:
        case {"node_type": "Reference", "slot": int(slot)}:
            areas = (copy[slot] for copy in copies)
            return [
                context.cell(sheet, top, left) if top == bottom and left == right else LEFT
                for sheet, top, left, bottom, right in areas
            ]
        case {"node_type": "Literal", "value": value}:
            return [value] * len(copies)
        case {"operator": "+", "operand": operand}:
            return column(context, operand, copies)
        case {"operator": "-" | "%" as sign, "operand": operand}:
            sign, by = ("*", -1.0) if sign == "-" else ("/", 100.0)
            return [operate_on_values(context, sign, value, by) for value in column(context, operand, copies)]
        case {"node_type": "BinaryOp", "operator": sign, "left": left, "right": right} if sign not in (":", ","):
            pairs = zip(column(context, left, copies), column(context, right, copies), strict=True)
            return [operate_on_values(context, sign, first, second) for first, second in pairs]
        case {"name": "IF", "args": [test, then, otherwise]}:
            return _chosen(context, test, {True: then, False: otherwise}, copies)
        case {"name": "IFERROR", "args": [tried, _]}:
            return column(context, tried, copies)
        case {"name": name, "args": [_, *_] as args} if name in FUNCTIONS and name not in _BY_PLACE:
            return _called(context, name, args, copies)
    raise Unsure


def _chosen(context: Context, test: Node, branches: dict[bool, Node], copies: Copies) -> list[Any]:
    """Each branch is evaluated for the copies that take it."""
    tests = column(context, test, copies)
    truths = [as_truth(context, value) if isinstance(value, bool | float) else None for value in tests]
    results = {
        truth: iter(column(context, branch, [copy for copy, own in zip(copies, truths, strict=True) if own is truth]))
        for truth, branch in branches.items()
    }
    return [LEFT if truth is None else next(results[truth]) for truth in truths]


def _called(context: Context, name: str, args: list[Node], copies: Copies) -> list[Any]:
    function = FUNCTIONS[name]
    if (kinds := function.kinds(len(args))) is None:
        raise Unsure
    arguments = [_argument(context, arg, kind, copies) for arg, kind in zip(args, kinds, strict=True)]
    results: list[Any] = []
    for values in zip(*arguments, strict=True):
        try:
            result = LEFT if CellError in map(type, values) else function.run(context, *values)
        except Fault:
            result = LEFT
        results.append(LEFT if isinstance(result, Area | Grid) else result)
    return results


def _argument(context: Context, node: Node, kind: str, copies: Copies) -> list[Any]:
    if kind in SCALARS:
        convert = SCALARS[kind]
        return [v if isinstance(v, CellError) else convert(context, v) for v in column(context, node, copies)]
    if kind != "r" or node.get("name") in _CHOICES:
        raise Unsure
    return [copy[node["slot"]] for copy in copies] if "slot" in node else column(context, node, copies)
