"""One model that gives either year's corrected lines, even across editions. Lines go by name.

Every calculated line is a formula common to both years plus a departure, which holds whatever that formula does not
explain in a year: a filer's addition, another formula, rounding.
"""

import math
from collections.abc import Collection, Sequence

from formula_rate.audit.compare.side import Side
from formula_rate.model.expr import Expr, Num, Ref, attempt, op, references
from formula_rate.model.graph import Graph, GraphError, reach

DEPARTURE = "departure of "


class Bridge:
    def __init__(self, old: Side, new: Side, given: Collection[str] = ()) -> None:
        """`given` lines are taken as they stand in each year."""
        self._sides = old, new
        self.values = _values(old, new), _values(new, old)
        common = {
            name: None if name in given else self._common(name) for name in {**new.edition.named, **old.edition.named}
        }
        while True:
            try:
                self.graph = self._graph(common, new.results)
                break
            except GraphError as cycle:  # two editions may run a pair of lines in opposite directions
                common |= {name: None for name in cycle.path if old.rules.get(name) != new.rules.get(name)}
        self.start, self.end = (self._causes(values, common) for values in self.values)

    def _common(self, name: str) -> Expr | None:
        """None for a line that is taken as given: an input, or a total whose operands were not located."""
        rules = dict.fromkeys(side.rules[name] for side in self._sides if name in side.rules)
        usable = [rule for rule in rules if not any(math.isnan(self._gap(name, rule, v)) for v in self.values)]
        # A sum that gained a line fits the earlier year too, with that line at zero. The new line is then the cause.
        fitting = [rule for rule in usable if all(math.isclose(attempt(rule, v), v[name]) for v in self.values)]
        chosen = fitting or usable
        return op("*", Num(0.5), op("+", *chosen)) if len(chosen) == 2 else next(iter(chosen), None)

    @staticmethod
    def _gap(name: str, rule: Expr, values: dict[str, float]) -> float:
        known = all(operand in values for operand in references(rule))
        return values.get(name, math.nan) - attempt(rule, values) if known else math.nan

    @staticmethod
    def _graph(common: dict[str, Expr | None], results: Sequence[str]) -> Graph:
        formulas: dict[str, Expr | None] = {}
        for name in sorted(reach(results, lambda n: references(rule) if (rule := common[n]) else ())):
            rule = common[name]
            formulas |= {name: op("+", rule, Ref(DEPARTURE + name)), DEPARTURE + name: None} if rule else {name: None}
        return Graph(formulas)

    def _causes(self, values: dict[str, float], common: dict[str, Expr | None]) -> dict[str, float]:
        causes: dict[str, float] = {}
        for name in self.graph.formulas.keys() & common.keys():
            rule = common[name]
            causes |= {DEPARTURE + name: self._gap(name, rule, values)} if rule else {name: values[name]}
        return causes


def _values(side: Side, other: Side) -> dict[str, float]:
    """A line that this edition does not have is zero. One that was not located stays absent."""
    values = {side.edition.lines[address].name: value for address, value in side.corrected.items()}
    values |= side.beside
    for address in other.edition.graph.order:
        if (name := other.edition.lines[address].name) not in side.edition.named and name not in values:
            value = attempt(other.rules[name], values) if name in other.rules else 0.0
            values[name] = 0.0 if math.isnan(value) else value
    return values
