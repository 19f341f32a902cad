"""A formula over figures in one unit, restated over the same figures in another, with the thousands cancelled."""

import math
from collections import Counter
from collections.abc import Mapping

from formula_rate.model.expr import ROUNDINGS, Aside, Expr, Num, Op, Ref, op, references

Sized = tuple[Expr, int]  # an expression, and the power of ten by which it is larger than the one that it stands for
_CONVERSIONS = {1e3: 3, 1e6: 6, 1e-3: -3, 1e-6: -6}
_ALIKE = {"+", "-", "neg", "sum", "min", "max", "abs", "iferror"}
_COMPARISONS = {"<", "<=", ">", ">=", "=", "<>"}


def resized(expr: Expr, sizes: Mapping[str, float], size: float | None) -> Expr:
    """Each line is to be `sizes` times as large, and the result `size` times. None: whatever follows from the lines."""
    inner, power = _restate(expr, {address: round(math.log10(each)) for address, each in sizes.items()})
    return inner if size is None else _times(inner, round(math.log10(size)) - power)


def _restate(expr: Expr, powers: Mapping[str, int]) -> Sized:
    if isinstance(expr, Ref):
        return expr, powers.get(expr.address, 0)
    if isinstance(expr, Num):
        return expr, 0
    if isinstance(expr, Aside):
        content, power = _restate(expr.content, powers)
        return Aside(expr.place, content), power
    parts = [_restate(arg, powers) for arg in expr.args]
    if expr.name in ("*", "/"):
        return _product(expr.name, *parts)
    if expr.name in ROUNDINGS:
        (inner, power), places = parts[0], _times(parts[1][0], -parts[1][1]) if parts[1:] else Num(0.0)
        moved = Num(places.number - power) if isinstance(places, Num) else op("-", places, Num(power))
        return op(expr.name, inner, moved if power else places), power
    if expr.name == "if":
        branches, power = _alike(parts[1:])
        return Op("if", (parts[0][0], *branches)), power
    if expr.name in _ALIKE | _COMPARISONS:
        args, power = _alike(parts)
        return Op(expr.name, args), power * (expr.name in _ALIKE)
    return Op(expr.name, tuple(_times(part, -power) for part, power in parts)), 0


def _product(name: str, left: Sized, right: Sized) -> Sized:
    sign = 1 if name == "*" else -1
    if conversion := _conversion(right[0]):
        return left[0], left[1] + sign * (right[1] - conversion)
    if name == "*" and (conversion := _conversion(left[0])):
        return right[0], right[1] + left[1] - conversion
    return op(name, left[0], right[0]), left[1] + sign * right[1]


def _conversion(expr: Expr) -> int:
    return 0 if references(expr) else _CONVERSIONS.get(_constant(expr), 0)


def _constant(expr: Expr) -> float:
    try:
        return expr.evaluate({})
    except (ArithmeticError, ValueError):
        return math.nan


def _alike(parts: list[Sized]) -> tuple[tuple[Expr, ...], int]:
    """Terms in one unit: that of most of those which read a line."""
    counts = Counter(power for part, power in parts if references(part)) or Counter(power for _, power in parts)
    common = max(counts, key=lambda power: counts[power], default=0)
    return tuple(_times(part, common - power) for part, power in parts), common


def _times(expr: Expr, power: int) -> Expr:
    """Ten to that power times as large. A typed amount takes the factor in, so that it is told in the new unit."""
    factor = 10.0 ** abs(power)
    match expr:
        case _ if not power:
            return expr
        case Num(number):
            return Num(number * factor if power > 0 else number / factor)
        case Aside(place, content):
            return Aside(place, _times(content, power))
        case Op(name, args) if name in _ALIKE and not references(expr):
            return Op(name, tuple(_times(arg, power) for arg in args))
        case Op("*", (Aside() as amount, share)) if not references(amount):
            return op("*", _times(amount, power), share)
    return op("*" if power > 0 else "/", expr, Num(factor))
