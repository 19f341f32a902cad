"""A figure that a PDF prints stands for every value that rounds to it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from formula_rate.model.expr import Expr, Values, attempt, references
from formula_rate.model.probes import close
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Book, CellRef, cell_at

_WHOLE = ("days", "year", "date", "count")
_LEEWAY = 1.000001  # for floating point, where a value lies just halfway


class Interval(NamedTuple):
    low: float
    high: float

    @property
    def half(self) -> float:
        return (self.high - self.low) / 2

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)


def _results(formula: Expr, operands: Mapping[str, Interval]) -> Interval:
    """The least and the most that a formula gives. Over so short a way it only rises or falls with each operand."""
    middles = {address: (span.low + span.high) / 2 for address, span in operands.items()}
    lowest, highest = dict(middles), dict(middles)
    for address, span in operands.items():
        at_low, at_high = (attempt(formula, {**middles, address: end}) for end in span)
        if not math.isnan(at_high - at_low):
            lowest[address], highest[address] = span if at_low <= at_high else reversed(span)
    results = [attempt(formula, values) for values in (middles, lowest, highest)]
    return Interval(min(results), max(results))


def may_print_as(book: Book, ref: CellRef, formula: Expr, values: Values) -> bool:
    """Whether a PDF's figure can be what a formula over its cells gives."""

    def printed(address: str) -> Interval:
        half = book.rounding(cell_at(address)) * _LEEWAY
        return Interval(values[address] - half, values[address] + half)

    own, due = printed(str(ref)), _results(formula, {address: printed(address) for address in references(formula)})
    return own.low <= due.high and due.low <= own.high


@dataclass
class Intervals:
    """Of a filing's lines, in the tariff's signs and units. A workbook's figures are exact, so theirs have no width."""

    edition: Edition
    values: Mapping[str, float]
    printed: Mapping[str, float]  # for each line that has a cell: half of its last printed place
    rule: Callable[[str], Expr | None]

    def rounding(self, address: str) -> float:
        """How far a line's value may be from the figure that is printed."""
        half = self.printed.get(address, 0.0)
        return half * _LEEWAY if half and self.edition.lines[address].unit not in _WHOLE else 0.0

    def of_line(self, address: str) -> Interval:
        if address not in self.printed and (rule := self.rule(address)):
            return self.of(rule)
        value, half = self.values.get(address, math.nan), self.rounding(address)
        if half and close(value, self._fixed.get(address, math.nan), self.edition.lines[address].unit):
            half = 0.0
        return Interval(value - half, value + half)

    def of(self, formula: Expr) -> Interval:
        return _results(formula, {address: self.of_line(address) for address in references(formula)})

    def allows(self, address: str, formula: Expr) -> bool:
        """Whether the line's printed figure can be what the formula gives."""
        value, span, unit = self.values.get(address, math.nan), self.of(formula), self.edition.lines[address].unit
        return not math.isnan(span.low) and close(value, span.nearest(value), unit, self.rounding(address))

    def slack(self, address: str) -> float:
        """How far rounding alone can set a line's printed figure apart from what its rule gives."""
        rule = self.rule(address)
        return self.rounding(address) + (self.of(rule).half if rule else 0.0)

    @cached_property
    def _fixed(self) -> Mapping[str, float]:
        """What the tariff's stated values settle alone. Printed as the tariff has it, such a figure is exact."""
        lines = self.edition.lines.values()
        stated = {line.address: line.value for line in lines if line.kind == "stated" and line.value is not None}
        return self.edition.graph.evaluate(stated, strict=False)
