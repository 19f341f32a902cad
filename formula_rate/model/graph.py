"""The dependency graph: order, reach and evaluation."""

import graphlib
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import TypeVar

from formula_rate.model.expr import Expr, Values, ZeroDivisor, attempt, references

T = TypeVar("T")


class GraphError(ValueError):
    """A cycle or an unknown reference. `path` runs from the line that uses to the line that is used."""

    def __init__(self, problem: str, path: list[str]) -> None:
        super().__init__(f"{problem}: {' -> '.join(path)}")
        self.path = path


class Undefined(ArithmeticError):
    def __init__(self, address: str, divisor: Expr | None) -> None:
        self.address = address
        self.divisor = divisor


class Graph:
    """Formulas by address. An address with no formula takes its value from outside."""

    def __init__(self, formulas: Mapping[str, Expr | None]) -> None:
        self.formulas = formulas
        self.operands = {address: references(formula) if formula else () for address, formula in formulas.items()}
        self.users: dict[str, list[str]] = {address: [] for address in formulas}
        for address, operands in self.operands.items():
            for operand in operands:
                if operand not in formulas:
                    raise GraphError("unknown reference", [address, operand])
                self.users[operand].append(address)
        self.order = self._sorted()

    def _sorted(self) -> tuple[str, ...]:
        """Operands first. graphlib takes five times as long, so it is asked only to name a circle."""
        waiting = {address: len(operands) for address, operands in self.operands.items()}
        order = [address for address, count in waiting.items() if not count]
        for address in order:
            for user in self.users[address]:
                waiting[user] -= 1
                if not waiting[user]:
                    order.append(user)
        try:
            graphlib.TopologicalSorter({a: self.operands[a] for a, count in waiting.items() if count}).prepare()
        except graphlib.CycleError as error:
            raise GraphError("circular reference", error.args[1][::-1]) from None
        return tuple(order)

    def upstream(self, *addresses: str) -> set[str]:
        """The addresses and all that they depend on."""
        return reach(addresses, self.operands.__getitem__)

    def downstream(self, *addresses: str) -> set[str]:
        return reach(addresses, self.users.__getitem__)

    def path(self, start: str, end: str, avoid: Collection[str] = ()) -> list[str]:
        """A shortest chain of lines by which `start` reaches `end`; empty if it does not."""
        paths = {start: [start]}
        queue = [start]
        for address in queue:
            for user in self.users[address]:
                if user not in paths and user not in avoid:
                    paths[user] = [*paths[address], user]
                    queue.append(user)
        return paths.get(end, [])

    def evaluate(self, given: Values, strict: bool = True) -> dict[str, float]:
        """Every value that `given` settles. An absent operand leaves its users absent, never zero.

        A given value overrides a formula. Arithmetic with no answer raises `Undefined` if `strict`.
        """
        return self._fill(dict(given), self.order, strict)

    def reevaluate(self, before: Values, given: Values, changed: Iterable[str]) -> dict[str, float]:
        """The same, from an evaluation whose given values differed only at `changed`."""
        values, moved = dict(before), sorted(self.downstream(*changed), key=self._places.__getitem__)
        for address in moved:
            if address in given:
                values[address] = given[address]
            else:
                values.pop(address, None)
        return self._fill(values, moved, strict=True)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {address: place for place, address in enumerate(self.order)}

    def _fill(self, values: dict[str, float], order: Iterable[str], strict: bool) -> dict[str, float]:
        for address in order:
            formula = self.formulas[address]
            if formula is None or address in values or not all(map(values.__contains__, self.operands[address])):
                continue
            value = attempt(formula, values)
            if not math.isnan(value):
                values[address] = value
            elif strict:
                raise Undefined(address, _zero_divisor(formula, values))
        return values


def _zero_divisor(formula: Expr, values: Values) -> Expr | None:
    try:
        formula.evaluate(values)
    except (ArithmeticError, ValueError) as error:
        return error.divisor if isinstance(error, ZeroDivisor) else None
    return None


def reach(start: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> set[T]:
    found = set(start)
    pending = list(found)
    while pending:
        for neighbour in neighbours(pending.pop()):
            if neighbour not in found:
                found.add(neighbour)
                pending.append(neighbour)
    return found
