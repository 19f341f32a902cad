"""A figure that a PDF prints stands for every value that rounds to it."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from formula_rate.model.expr import Expr, Values, attempt, references
from formula_rate.model.probes import close
from formula_rate.workbook.cells import Book, CellRef, cell_at

if TYPE_CHECKING:
    from formula_rate.filing.filing import Filing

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


class Intervals:
    """In the tariff's signs and units. A workbook's figures are exact, so its intervals have no width."""

    def __init__(self, filing: "Filing") -> None:
        self._filing = filing

    def rounding(self, address: str) -> float:
        """How far a line's value may be from the figure that is printed."""
        filing = self._filing
        if not filing.book.is_pdf or address not in filing.cells or filing.edition.lines[address].unit in _WHOLE:
            return 0.0
        refs = [filing.cells[address], *filing.located.parts.get(address, ())]
        return sum(map(filing.book.rounding, refs)) * filing.size(address) * _LEEWAY

    def of_line(self, address: str) -> Interval:
        filing = self._filing
        if address not in filing.cells and (rule := filing.rule(address)):
            return self.of(rule)
        value, line = filing.values.get(address, math.nan), filing.edition.lines.get(address)
        is_fixed = line is None or close(value, self._fixed.get(address, math.nan), line.unit)
        half = 0.0 if is_fixed else self.rounding(address)
        return Interval(value - half, value + half)

    def of(self, formula: Expr) -> Interval:
        return _results(formula, {address: self.of_line(address) for address in references(formula)})

    def allows(self, address: str, formula: Expr) -> bool:
        """Whether the line's printed figure can be what the formula gives."""
        value, span = self._filing.values.get(address, math.nan), self.of(formula)
        unit = self._filing.edition.lines[address].unit
        return not math.isnan(span.low) and close(value, span.nearest(value), unit, self.rounding(address))

    def slack(self, address: str) -> float:
        """How far rounding alone can set a line's printed figure apart from what its rule gives."""
        rule = self._filing.rule(address)
        return self.rounding(address) + (self.of(rule).half if rule else 0.0) if self._filing.book.is_pdf else 0.0

    @cached_property
    def _fixed(self) -> Mapping[str, float]:
        """What the tariff's stated values settle alone. Printed as the tariff has it, such a figure is exact."""
        lines = self._filing.edition.lines.values()
        stated = {line.address: line.value for line in lines if line.kind == "stated" and line.value is not None}
        return self._filing.edition.graph.evaluate(stated, strict=False)
