"""The names that LET and LAMBDA give inside one formula."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from formula_rate.workbook.formulas.evaluate.context import Context, Lambda, Step
from formula_rate.workbook.formulas.evaluate.values import VALUE, Operand, Unsure
from formula_rate.workbook.formulas.tokens import OPTIONAL, VARIABLE

Binding = Callable[[Context], Operand | Lambda]


@contextmanager
def _scope(context: Context, variables: dict[str, Operand | Lambda]) -> Iterator[None]:
    outer, context.variables = context.variables, variables
    try:
        yield
    finally:
        context.variables = outer


def value_of(word: str, context: Context) -> Operand:
    if isinstance(value := context.variables[word], Lambda):
        raise Unsure
    return value


def is_omitted(word: str, context: Context) -> bool:
    """A blank that a function gave is not told from an argument that was left out."""
    context.doubt(context.variables[word] is None and word.replace(VARIABLE, OPTIONAL) not in context.variables)
    return context.variables[word] is None


def let(variables: list[tuple[str, Binding]], result: Step, context: Context) -> Operand:
    with _scope(context, dict(context.variables)):
        for word, step in variables:
            context.variables[word] = step(context)
        return result(context)


def closure(parameters: list[str], body: Step, context: Context) -> Lambda:
    """The body sees the variables of the place where it is written, and not of where it is called."""
    seen = dict(context.variables)
    words = [word.replace(OPTIONAL, VARIABLE) for word in parameters]

    def run(args: Sequence[Operand | Lambda]) -> Operand:
        context.check_time()
        left_out = parameters[len(args) :]
        if len(args) > len(words) or not all(word.startswith(OPTIONAL) for word in left_out):
            context.doubt()
            return VALUE
        with _scope(context, seen | dict.fromkeys([*words, *left_out]) | dict(zip(words, args, strict=False))):
            return body(context)

    return Lambda(run)


def call(called: Binding, args: list[Binding], context: Context) -> Operand:
    if not isinstance(function := called(context), Lambda):
        raise Unsure
    return function.call([arg(context) for arg in args])
