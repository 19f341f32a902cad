"""Choices, tests, and what catches errors."""

from collections.abc import Callable

from formula_rate.workbook.cells import Area, CellError, Value
from formula_rate.workbook.formulas.evaluate.coercion import as_truth, compare
from formula_rate.workbook.formulas.evaluate.context import Context, Step
from formula_rate.workbook.formulas.evaluate.elementwise import single
from formula_rate.workbook.formulas.evaluate.values import NA, VALUE, Fault, Grid, Operand, kind_of
from formula_rate.workbook.formulas.functions.signature import function


@function("IF", "bz", "z")
def _if(context: Context, condition: bool, then: Step, otherwise: Step = lambda _: False) -> Operand:
    return (then if condition else otherwise)(context)


@function("IFS", "zz", repeated="zz")
def _ifs(context: Context, *steps: Step) -> Operand:
    pairs = zip(steps[::2], steps[1::2], strict=True)
    return next((then(context) for test, then in pairs if as_truth(context, single(context, test(context)))), NA)


@function("SWITCH", "vzz", repeated="z", spreads=False)
def _switch(context: Context, key: Value, *steps: Step) -> Operand:
    for case, then in zip(steps[::2], steps[1::2], strict=False):
        value = single(context, case(context))
        context.doubt(kind_of(value) is not kind_of(key))
        if not compare(context, key, value, ordered=False):
            return then(context)
    return steps[-1](context) if len(steps) % 2 else NA


@function("CHOOSE", "iz", repeated="z", spreads=False)
def _choose(context: Context, index: int, *choices: Step) -> Operand:
    return choices[index - 1](context) if 1 <= index <= len(choices) else VALUE


@function("IFERROR", "ez")
def _iferror(context: Context, value: Value, otherwise: Step) -> Operand:
    context.doubt(value is None and context.reader.written(context.ref).shape.count("&"))  # 0 or nothing
    if not isinstance(value, CellError):
        return value
    context.swallowed = value
    return otherwise(context)


@function("IFNA", "ez")
def _ifna(context: Context, value: Value, otherwise: Step) -> Operand:
    return value if isinstance(value, CellError) and value != NA else _iferror(context, value, otherwise)


def _truths(context: Context, args: tuple[Operand, ...]) -> list[bool]:
    found = []
    for arg in args:
        skips = isinstance(arg, Area | Grid)
        values = (v for v in context.grid(arg).values if not (skips and (v is None or isinstance(v, str))))
        found += [as_truth(context, value) for value in values]
    if not found:
        raise Fault(VALUE)
    return found


function("AND", "r", repeated="r")(lambda context, *args: all(_truths(context, args)))
function("OR", "r", repeated="r")(lambda context, *args: any(_truths(context, args)))
function("NOT", "b")(lambda _, value: not value)
function("TRUE", "")(lambda _: True)
function("FALSE", "")(lambda _: False)
function("NA", "")(lambda _: NA)

_TESTS: dict[str, Callable[[Value], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISTEXT": lambda value: isinstance(value, str),
    "ISNONTEXT": lambda value: not isinstance(value, str),
    "ISERROR": lambda value: isinstance(value, CellError),
    "ISERR": lambda value: isinstance(value, CellError) and value != NA,
    "ISNA": lambda value: value == NA,
}
for _name, _test in _TESTS.items():
    function(_name, "e")(lambda _, value, test=_test: test(value))


@function("ISNUMBER", "e")
def _isnumber(context: Context, value: Value) -> bool:
    context.doubt(isinstance(value, bool))
    return isinstance(value, float)


@function("N", "v", spreads=False)
def _n(_: Context, value: Value) -> float:
    return value if isinstance(value, float) else float(value is True)
