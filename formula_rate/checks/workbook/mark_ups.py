"""A typed figure that is marked up or down in its own cell."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formula_rate.checks.workbook.constants import ORDINARY
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.model.expr import Expr, Num, Op, attempt, rewrite
from formula_rate.workbook.formulas.translate import Translator
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Figures marked up or down",
    finds="Typed arithmetic that raises or lowers an amount by a factor, as in =139407652*1.05. Sums of items, halves, "
    "parts of a year, changes of unit and a factor that the row's label states are passed over.",
    why="The cell prints like a figure from the books, and the factor has no label and no source.",
    remedy="Ask what the factor is, and for its support.",
)
MARKED = RULE.message(
    "warning",
    "constant",
    "typed mark-up",
    "The cell is typed as {amount} times {factor:.5g}, with no source for that factor.",
)
_LEAST_AMOUNT = 1000  # arithmetic on less is of rates and counts
_LEAST, _MOST = 0.4, 2.5  # any other factor is a price or a rate, which makes an amount of another kind
_PERIODS = {3, 4, 12, 13, 52, 360, 365, 366, 8760, 8784}  # in a year


class _MarkUp(NamedTuple):
    term: Expr
    unmarked: float  # what the term would be without the factor
    amount: float
    factor: float


def check(wiring: Wiring) -> Iterator[Observation]:
    book, translator = wiring.book, Translator(wiring, {})
    for ref in book.formulas:
        reading = wiring.reading(ref)
        if reading.areas or max(reading.numbers, default=0) < _LEAST_AMOUNT or not re.search("[*/]", reading.shape):
            continue
        if not (expr := translator.translate(ref)):
            continue
        if found := [mark for mark in _mark_ups(expr) if not _is_stated(book.label(ref), mark.factor)]:
            due = attempt(rewrite(expr, {mark.term: Num(mark.unmarked) for mark in found}.get), {})
            _, _, amount, factor = found[0]
            yield MARKED.at(
                cell=ref,
                what_if=None if math.isnan(due) else {ref: due},
                amount=Figure(amount, ""),
                factor=factor,
            )


def _mark_ups(expr: Expr, beside: Sequence[float] = ()) -> Iterator[_MarkUp]:
    """`beside` are the terms that it is added to, with their signs as it sees them."""
    if not isinstance(expr, Op):
        return
    if expr.name in ("*", "/") and (mark := _mark_up(expr, beside)):
        yield mark
        return
    is_sum = expr.name in ("+", "-", "sum")
    for arg in expr.args:
        others = [attempt(other, {}) for other in expr.args if is_sum and other is not arg]
        yield from _mark_ups(arg, [-other for other in others] if expr.name == "-" else others)


def _mark_up(product: Op, beside: Sequence[float]) -> _MarkUp | None:
    over, under = _factors(product)
    amount = max(over, key=abs)
    over.remove(amount)
    if abs(amount) < _LEAST_AMOUNT or not all((*over, *under)):
        return None
    if periods := _PERIODS.intersection(under):  # nine months of twelve, say
        over = [number for number in over if not (number.is_integer() and number <= max(periods))]
    up, down = ([abs(number) for number in side if abs(number) not in ORDINARY] for side in (over, under))
    if not (up or down):
        return None
    up, down = up + [100.0] * over.count(100), down + [100.0] * under.count(100)  # as in *105/100
    factor = math.prod([*up, *(1 / number for number in down)])
    if abs(amount) in map(abs, beside) and factor < _LEAST:  # as in 1000+1000*5%
        return _MarkUp(product, 0.0, amount, 1 + (factor if amount in beside else -factor))
    is_marked = _LEAST < factor < _MOST and factor not in ORDINARY
    return _MarkUp(product, attempt(product, {}) / factor, amount, factor) if is_marked else None


def _factors(expr: Expr) -> tuple[list[float], list[float]]:
    """What a product multiplies by, and what it divides by."""
    if not (isinstance(expr, Op) and expr.name in ("*", "/")):
        return [attempt(expr, {})], []
    (over, under), right = _factors(expr.args[0]), _factors(expr.args[1])
    more, less = right if expr.name == "*" else right[::-1]
    return over + more, under + less


def _is_stated(label: str, factor: float) -> bool:
    printed = [float(number) for number in re.findall(r"\d*\.\d+|\d+(?= ?%)", label)]
    meant = (factor, abs(factor - 1), abs(1 / factor - 1), 1 / factor)
    return any(math.isclose(number, each * scale) for number in printed for each in meant for scale in (1, 100))
