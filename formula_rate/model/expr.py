"""Formulas as trees. One tree is evaluated, explained, written to Excel and compared with a filer's."""

from __future__ import annotations

import calendar
import datetime
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal

Values = Mapping[str, float]
DAY_ZERO = datetime.date(1899, 12, 30)  # dates are Excel's serial numbers
_EXACT = Context(prec=400)


def round_excel(number: float, places: float = 0, mode: str = ROUND_HALF_UP) -> float:
    """Half away from zero, on the 15 digits that Excel keeps. Python's round() differs on ties."""
    step = Decimal(1).scaleb(-max(-30, min(30, int(places))))
    return float(Decimal(f"{number:.15g}").quantize(step, mode, _EXACT))


def serial(day: datetime.date) -> float:
    return float((day - DAY_ZERO).days)


OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": operator.neg,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
    "sum": lambda *terms: sum(terms, 0.0),
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "abs": abs,
    "and": lambda *tests: all(tests),
    "or": lambda *tests: any(tests),
    "round": round_excel,
    "roundup": lambda number, places: round_excel(number, places, ROUND_UP),
    "rounddown": lambda number, places=0: round_excel(number, places, ROUND_DOWN),
    "leap": lambda year: calendar.isleap(int(year)),
    "date": lambda year, month, day: serial(datetime.date(int(year), int(month), int(day))),
}
ROUNDINGS = frozenset({"round", "roundup", "rounddown"})


class ZeroDivisor(ArithmeticError):
    def __init__(self, divisor: Expr) -> None:
        self.divisor = divisor


@dataclass(frozen=True, slots=True)
class Num:
    number: float

    def evaluate(self, values: Values) -> float:
        return self.number


@dataclass(frozen=True, slots=True)
class Ref:
    address: str

    def evaluate(self, values: Values) -> float:
        return values[self.address]


@dataclass(frozen=True, slots=True)
class Op:
    name: str
    args: tuple[Expr, ...]
    function: Callable[..., float] | None = field(default=None, compare=False)  # for one that OPERATIONS lacks

    def evaluate(self, values: Values) -> float:
        name, args = self.name, self.args
        if self.function:
            return self.function(*[arg.evaluate(values) for arg in args])
        if name == "if":
            return args[1 if args[0].evaluate(values) else 2].evaluate(values)
        if name == "iferror":
            tried = attempt(args[0], values)
            return args[1].evaluate(values) if math.isnan(tried) else tried
        if len(args) != 2:
            return float(OPERATIONS[name](*[arg.evaluate(values) for arg in args]))
        left, right = args[0].evaluate(values), args[1].evaluate(values)
        if right == 0 and name == "/":
            raise ZeroDivisor(args[1])
        return float(OPERATIONS[name](left, right))


@dataclass(frozen=True, slots=True)
class Aside:
    """A part of a formula that is worked out in a place that is no line, such as a helper cell."""

    place: str
    content: Expr

    def evaluate(self, values: Values) -> float:
        return self.content.evaluate(values)


Expr = Num | Ref | Op | Aside


def op(name: str, *args: Expr) -> Op:
    return Op(name, args)


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node, parents first, left to right."""
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Op):
            pending.extend(reversed(node.args))
        elif isinstance(node, Aside):
            pending.append(node.content)


def references(expr: Expr) -> tuple[str, ...]:
    found: dict[str, None] = {}
    pending = [expr]
    while pending:  # not through `walk`, which takes twice as long
        node = pending.pop()
        if type(node) is Ref:
            found[node.address] = None
        elif type(node) is Op:
            pending += node.args[::-1]
        elif type(node) is Aside:
            pending.append(node.content)
    return tuple(found)


def rewrite(expr: Expr, change: Callable[[Expr], Expr | None]) -> Expr:
    """A copy in which each node that `change` answers for is replaced by that answer."""
    if (changed := change(expr)) is not None:
        return changed
    if isinstance(expr, Op):
        return Op(expr.name, tuple(rewrite(arg, change) for arg in expr.args), expr.function)
    if isinstance(expr, Aside):
        return Aside(expr.place, rewrite(expr.content, change))
    return expr


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    if isinstance(expr, Ref):
        return replacements.get(expr.address, expr)
    if isinstance(expr, Op):
        return Op(expr.name, tuple([substitute(arg, replacements) for arg in expr.args]), expr.function)
    return Aside(expr.place, substitute(expr.content, replacements)) if isinstance(expr, Aside) else expr


def swapped(expr: Expr, old: Expr, new: Expr) -> Expr:
    return rewrite(expr, lambda node: new if node == old else None)


def unrounded(expr: Expr) -> Expr:
    return rewrite(
        expr, lambda node: unrounded(node.args[0]) if isinstance(node, Op) and node.name in ROUNDINGS else None
    )


def plain_slopes(formula: Expr) -> dict[str, float]:
    """How a plain sum of lines, which most formulas are, moves with each of them. Empty for any other formula."""
    slopes: dict[str, float] = {}
    pending = [(1.0, formula)]
    for sign, node in pending:
        match node:
            case Ref(address):
                slopes[address] = slopes.get(address, 0.0) + sign
            case Op("sum" | "+", args):
                pending += [(sign, arg) for arg in args]
            case Op("-" | "neg", (*kept, taken)):
                pending += [*((sign, arg) for arg in kept), (-sign, taken)]
            case _ if references(node):
                return {}
    return slopes


def attempt(expr: Expr, values: Values) -> float:
    """The value, or NaN where an operand is absent or the arithmetic has no answer."""
    try:
        result = expr.evaluate(values)
    except (ArithmeticError, ValueError, KeyError):
        return math.nan
    return result if math.isfinite(result) else math.nan
