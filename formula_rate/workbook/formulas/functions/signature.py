"""How a function is declared. One letter says what each argument is:

n a number, i a whole number, t text, b a truth value, o a number that may be left out, v any value but an error,
e any value. Over an array, the function is applied to each of these in turn.
r a range or array as it is, a the same with ranges inside it taken whole (as in SUMPRODUCT), p a range for its place,
z evaluated only if the function asks for it, y the same but it may be left out, l a LAMBDA or else as a.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from formula_rate.workbook.cells import Value
from formula_rate.workbook.formulas.evaluate.coercion import as_number, as_text, as_truth, as_value, whole
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import Operand

F = TypeVar("F", bound=Callable[..., Operand])
SCALARS: dict[str, Callable[[Context, Value], object]] = {
    "n": as_number,
    "o": as_number,
    "i": lambda context, value: whole(context, as_number(context, value)),
    "t": as_text,
    "b": as_truth,
    "v": as_value,
    "e": lambda _, value: value,
}


@dataclass(frozen=True)
class Function:
    run: Callable[..., Operand]
    required: str
    optional: str
    repeated: str
    spreads: bool  # whether Excel is known to apply it to each element of an array

    def kinds(self, count: int) -> str | None:
        """Those of so many arguments; None if it cannot take so many."""
        extra = count - len(self.required)
        if extra < 0 or (extra % len(self.repeated) if self.repeated else extra > len(self.optional)):
            return None
        return (self.required + self.optional + self.repeated * extra)[:count]


DECLARED: dict[str, Function] = {}


def function(
    names: str, required: str, optional: str = "", repeated: str = "", spreads: bool = True
) -> Callable[[F], F]:
    def declare(run: F) -> F:
        DECLARED.update(dict.fromkeys(names.split(), Function(run, required, optional, repeated, spreads)))
        return run

    return declare
