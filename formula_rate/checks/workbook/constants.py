"""Amounts and factors typed inside formulas."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.workbook.cells import Book, CellRef, Value
from formula_rate.workbook.formulas.reading import MOST_SHAPES
from formula_rate.workbook.formulas.translate import Node, syntax
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Constants in formulas",
    finds="An amount or a factor typed inside a formula, other than those of the calendar and of units.",
    why="It has no label and no source, and a printout does not show it.",
    remedy="Ask what it is, and for its support.",
)
ADDED = RULE.message(
    "warning", "constant", "amount added", "The formula adds a typed {numbers:3} to the cells that it reads."
)
# Common in workbooks, so only a note unless it is known to reach the rate.
FACTOR = RULE.message(
    "note", "constant", "constant in a formula", "The formula holds {numbers:3}, typed in with no source."
)
# Numbers that belong in formulas: halves, calendars, hours and units.
_ORDINARY_TERMS = {0, 0.5, 1, 2, 3, 4, 7, 10, 12, 13, 24, 30, 45, 52, 60, 100, 360, 365, 366}
ORDINARY = _ORDINARY_TERMS | {8, 1000, 8760, 8784, 36500, 1e6}


class _Typed(NamedTuple):
    """A formula, with its numbers that are not ordinary."""

    tree: Node
    added: list[float]
    operands: list[float]


def check(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book
    typed_in: dict[str, _Typed | None] = {}  # by shape: one for all the copies of a formula
    for ref in book.formulas:
        reading = wiring.reading(ref)
        if not reading.areas or reading.obscure or _ORDINARY_TERMS.issuperset(reading.numbers):
            continue
        if len(typed_in) > MOST_SHAPES:
            typed_in.clear()
        if not (typed := typed_in.get(reading.shape) or typed_in.setdefault(reading.shape, _typed(wiring, ref))):
            continue
        tree, added, operands = typed
        value = book.value(ref)
        if added:
            what_if: dict[CellRef, Value] = {ref: value - sum(added)} if isinstance(value, float) else {}
            yield ADDED.at(cell=ref, what_if=what_if, numbers=[Figure(number, "") for number in added])
        elif factors := [number for number in operands if _is_unsourced(book, ref, number)]:
            scales = tree.get("operator") == "*" and len(factors) == 1 and isinstance(value, float)
            # Only a mark-up or a discount has a price: without a rate, say, the formula would mean nothing.
            is_factor = scales and 0.4 < factors[0] < 2.5
            is_factor = is_factor and factors[0] in (tree["left"].get("value"), tree["right"].get("value"))
            what_if = {ref: value / factors[0]} if is_factor and isinstance(value, float) else {}
            yield FACTOR.at(cell=ref, what_if=what_if, numbers=[Figure(number, "") for number in factors])


def _typed(wiring: Wiring, ref: CellRef) -> _Typed | None:
    if not (tree := syntax(wiring, ref)):
        return None
    added = [number for number in _added_constants(tree) if abs(number) not in _ORDINARY_TERMS]
    return _Typed(tree, added, [number for number in _operand_constants(tree) if number not in ORDINARY])


def _is_unsourced(book: Book, ref: CellRef, number: float) -> bool:
    """A bond's coupon, say, is often printed in its label."""
    printed = re.findall(r"\d*\.\d+", book.label(ref))
    return not any(math.isclose(float(n), number * f) for n in printed for f in (1, 100))


def _added_constants(node: Node, sign: float = 1.0) -> Iterator[float]:
    match node:
        case {"node_type": "Literal", "value": float(number)}:
            yield sign * number
        case {"operator": "+" | "-" as operator, "left": left, "right": right}:
            yield from _added_constants(left, sign)
            yield from _added_constants(right, sign if operator == "+" else -sign)
        case {"operator": "+" | "-" as operator, "operand": operand}:
            yield from _added_constants(operand, sign if operator == "+" else -sign)
        case {"name": str(name), "args": args} if name.upper() in ("SUM", "ROUND"):
            for arg in args if name.upper() == "SUM" else args[:1]:
                yield from _added_constants(arg, sign)


def _operand_constants(node: Node) -> Iterator[float]:
    """Numbers that are calculated with; not a look-up's column, nor a count of places."""
    if node.get("operator") in ("<", "<=", ">", ">=", "=", "<>"):
        return  # a test's threshold is no part of an amount
    is_arithmetic = node.get("operator") in ("+", "-", "*", "/", "%")
    for child in (*(node[key] for key in ("left", "right", "operand") if key in node), *node.get("args", ())):
        if is_arithmetic and isinstance(number := child.get("value"), float):
            yield number / 100 if node["operator"] == "%" else number
        else:
            yield from _operand_constants(child)
