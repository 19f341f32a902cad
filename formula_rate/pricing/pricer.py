"""The one pricer: the workbook as filed, as a graph of lines in which changes are tried."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from formula_rate.filing.filing import Filing
from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change
from formula_rate.model.expr import Expr, Num, attempt, op, references
from formula_rate.model.graph import Graph, GraphError
from formula_rate.pricing.cell_changes import moved_lines


class Pricer:
    def __init__(self, filing: Filing, behaviour: Mapping[str, Expr], changes: Sequence[Change]) -> None:
        """`behaviour` is how lines respond to their operands, where not as the tariff says. `changes` may be tried."""
        self.filing = filing
        self._behaviour = dict(behaviour)
        self._cut: set[tuple[str, str]] = set()  # a line, and one that it must not be made to read
        # One order of evaluation has to suit the lines both as filed and under every change.
        while True:
            self._filed = {address: self._as_filed(address) for address in filing.edition.lines}
            versions = {a: [formula, *filter(None, [filing.rule(a)])] for a, formula in self._filed.items()}
            for address, formula in (pair for change in changes for pair in self._formulas(change).items()):
                versions[address].append(formula)
            try:
                self._graph = Graph({a: op("sum", *found) for a, found in versions.items()})
                return
            except GraphError as cycle:
                self._break(cycle.path)

    def _as_filed(self, address: str) -> Expr:
        """A formula that gives the filed value from the filed operands, and moves as the workbook would."""
        filing = self.filing
        rule, value = filing.rule(address), filing.values.get(address)
        formula = self._behaviour.get(address) or rule or filing.formulas.get(address)
        if formula is None or value is None:
            return formula or Num(math.nan if value is None else value)
        residual = value - attempt(formula, filing.values)
        if math.isnan(residual):
            return formula if address not in filing.blind and rule else Num(value)
        return op("+", formula, Num(residual)) if residual else formula

    def _break(self, cycle: list[str]) -> None:
        """Where the filer's wiring runs against the tariff's, price by the tariff's."""
        filing = self.filing
        for address, used in itertools.pairwise(cycle):
            if used not in filing.edition.lines[address].operands:
                self._behaviour[address] = filing.rule(address) or Num(filing.values.get(address, math.nan))
                self._cut.add((address, used))

    def _formulas(self, change: Change) -> Mapping[str, Expr]:
        circular = [a for a, used in self._cut if a in change.formulas and used in references(change.formulas[a])]
        return {**change.formulas, **{address: self._behaviour[address] for address in circular}}

    def evaluate(self, changes: Iterable[Change], start: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every line under `changes`; NaN where it has no value. `start` is the result with no changes, if at hand."""
        graph, filed = self._graph, self._filed
        formulas: dict[str, Expr] = {}
        deltas: dict[str, float] = {}
        for change in changes:
            formulas |= self._formulas(change)
            deltas |= {address: deltas.get(address, 0) + delta for address, delta in change.deltas.items()}
        values = dict(start or {})
        moved = graph.downstream(*formulas, *deltas) if start else graph.formulas
        for address in graph.order:
            if address in moved:
                values[address] = attempt(formulas.get(address) or filed[address], values) + deltas.get(address, 0)
        return values

    def amount(self, corrected: Sequence[Change], changes: Sequence[Change]) -> Price:
        """The results under the `corrected` changes, less what they would be with `changes` too."""
        edition, before = self.filing.edition, self.evaluate(corrected, self.as_filed)
        after = self.evaluate([*corrected, *changes], self.as_filed)
        falls = (before[a] - after[a] if a else math.nan for a in (edition.result, edition.rate))
        rr, rate = (None if math.isnan(fall) else fall for fall in falls)
        return Price(rr, rate)

    def on_lines(self, change: Change) -> Change | None:
        """With what its cells do to the lines. None if that cannot be proved."""
        if change.deltas or not change.cells:
            return change
        targets = moved_lines(self.filing, change.cells, self._behaviour)
        return None if targets is None else replace(change, deltas=self._deltas_to(targets))

    def _deltas_to(self, moves: Mapping[str, float]) -> dict[str, float]:
        """What must be added to these lines for each to move so far in all, as it also follows the others."""
        if len(moves) < 2:
            return {address: move for address, move in moves.items() if abs(move) > 1e-12}
        values, deltas, after = dict(self.as_filed), {}, self._graph.downstream(*moves)
        for address in filter(after.__contains__, self._graph.order):
            value = attempt(self._filed[address], values)
            values[address] = self.as_filed[address] + moves[address] if address in moves else value
            if abs(delta := values[address] - value) > 1e-12 * max(abs(value), 1):
                deltas[address] = delta
        return deltas

    @cached_property
    def as_filed(self) -> dict[str, float]:
        return self.evaluate([])
