"""What formulas have in common, and what they measure."""

import math
import random
from collections.abc import Mapping

from formula_rate.model.expr import Expr, Num, Op, Ref, attempt, references, rewrite
from formula_rate.model.line import Line

_POWERS = {"dollars": (1, 0), "mwh": (0, 1), "rate": (1, -1), "percent": (0, 0)}  # of dollars, and of MWh


def agree(first: Expr, second: Expr) -> bool:
    """On arbitrary figures, so that the order and grouping of terms do not count."""
    figures = random.Random(0)
    trials = [{a: figures.uniform(0.5, 2) for a in (*references(first), *references(second))} for _ in range(4)]
    return all(math.isclose(attempt(first, t), attempt(second, t), rel_tol=1e-9, abs_tol=1e-12) for t in trials)


def terms(expr: Expr, sign: int = 1) -> list[tuple[int, Expr]]:
    """What a formula adds (1) and subtracts (-1)."""
    match expr:
        case Op("+" | "sum", args):
            return [term for arg in args for term in terms(arg, sign)]
        case Op("-", (left, right)):
            return [*terms(left, sign), *terms(right, -sign)]
        case Op("neg", (inner,)):
            return terms(inner, -sign)
    return [(sign, expr)]


def sign_in(expr: Expr | None, address: str) -> int:
    """0 unless the line is a term of a total."""
    found = terms(expr) if expr else []
    return sum(sign for sign, term in found if term == Ref(address)) if len(found) > 1 else 0


def total(signed: list[tuple[int, Expr]]) -> Expr:
    (sign, result), *others = signed or [(1, Num(0))]
    result = result if sign > 0 else Op("neg", (result,))
    for sign, term in others:
        result = Op("+" if sign > 0 else "-", (result, term))
    return result


def tidied(expr: Expr) -> Expr:
    """Without blank cells, and with "times minus 1" as a sign."""

    def simpler(node: Expr) -> Expr | None:
        match node:
            case Op("*", (left, Op("neg", (Num(1),)))):
                return Op("neg", (tidied(left),))
            case Op("+" | "-", (left, Num(0))):
                return tidied(left)
            case Op("sum", (Op("sum", args),)):
                return tidied(Op("sum", args))
        return None

    return rewrite(expr, simpler)


def unit_of(expr: Expr, lines: Mapping[str, Line]) -> str:
    """Empty where the arithmetic has no meaning, as dollars times dollars has none."""
    powers = _powers(expr, lines)
    unit = next((unit for unit, known in _POWERS.items() if known == powers), "")
    return "factor" if unit == "percent" and any(lines[a].unit == "factor" for a in references(expr)) else unit


def same_measure(first: str, second: str) -> bool:
    return bool(first and second) and _POWERS.get(first, (0, 0)) == _POWERS.get(second, (0, 0))


def _powers(expr: Expr, lines: Mapping[str, Line]) -> tuple[int, int] | None:
    if not isinstance(expr, Op):
        return _POWERS.get(lines[expr.address].unit, (0, 0)) if isinstance(expr, Ref) else (0, 0)
    if expr.name in ("*", "/"):
        (left, right), step = (_powers(arg, lines) for arg in expr.args), 1 if expr.name == "*" else -1
        return (left[0] + step * right[0], left[1] + step * right[1]) if left and right else None
    found = {_powers(arg, lines) for arg in expr.args if references(arg)} or {(0, 0)}
    return found.pop() if len(found) == 1 else None
