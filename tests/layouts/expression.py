"""Formulas as trees, so that they can be moved, re-signed and rewritten without editing text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from openpyxl.utils import get_column_letter


class Ref(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def a1(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"

    def moved(self, rows: int = 0, columns: int = 0) -> Ref:
        return Ref(self.sheet, self.row + rows, self.column + columns)


@dataclass(frozen=True)
class Span:
    first: Ref
    last: Ref

    def refs(self) -> list[Ref]:
        rows = range(self.first.row, self.last.row + 1)
        columns = range(self.first.column, self.last.column + 1)
        return [Ref(self.first.sheet, row, column) for row in rows for column in columns]


@dataclass(frozen=True)
class Number:
    text: str  # as typed, so that 50% stays 50%

    @property
    def value(self) -> float:
        return float(self.text[:-1]) / 100 if self.text.endswith("%") else float(self.text)


@dataclass(frozen=True)
class Op:
    """An operator ("+", ">"), a function ("SUM"), "neg" for a leading minus, or "()" for brackets that do nothing."""

    name: str
    args: tuple[Node, ...]


Node = Ref | Span | Number | Op
Term = tuple[int, Node]  # a sign, and what it applies to
ZERO, ONE = Number("0"), Number("1")


def op(name: str, *args: Node) -> Op:
    return Op(name, args)


def is_op(node: Node, *names: str) -> bool:
    return isinstance(node, Op) and node.name in names


def walk(node: Node) -> Iterator[tuple[Node, Callable[[Node], Node]]]:
    """Every node, outermost first, with a function that returns the whole tree with that node replaced."""
    yield node, lambda new: new
    if isinstance(node, Op):
        for at, arg in enumerate(node.args):
            for inner, put in walk(arg):
                yield inner, lambda new, at=at, put=put: op(node.name, *node.args[:at], put(new), *node.args[at + 1 :])


def references(node: Node) -> list[Ref]:
    if isinstance(node, Op):
        return [ref for arg in node.args for ref in references(arg)]
    if isinstance(node, Span):
        return node.refs()
    return [node] if isinstance(node, Ref) else []


def relocated(node: Node, move: Callable[[Ref], Ref]) -> Node:
    if isinstance(node, Op):
        return op(node.name, *(relocated(arg, move) for arg in node.args))
    if isinstance(node, Span):
        return Span(move(node.first), move(node.last))
    return move(node) if isinstance(node, Ref) else node


def terms(node: Node, sign: int = 1) -> list[Term]:
    """a-(b+c) as [+a, -b, -c]."""
    if is_op(node, "+", "-"):
        return terms(node.args[0], sign) + terms(node.args[1], sign if node.name == "+" else -sign)
    if is_op(node, "neg"):
        return terms(node.args[0], -sign)
    return [(sign, node)]


def total(parts: Iterable[Term]) -> Node:
    (sign, result), *rest = parts
    if sign < 0:
        result = op("neg", result)
    for sign, node in rest:
        result = op("+" if sign > 0 else "-", result, node)
    return result


def precedents(start: Iterable[Ref], tree_at: Callable[[Ref], Node | None]) -> set[Ref]:
    """The starting cells and all that they are calculated from."""
    found: set[Ref] = set()
    pending = list(start)
    while pending:
        ref = pending.pop()
        if ref not in found:
            found.add(ref)
            if (tree := tree_at(ref)) is not None:
                pending += references(tree)
    return found
