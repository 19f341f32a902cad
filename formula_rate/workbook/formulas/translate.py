"""A filer's formula as an expression tree over lines, with helper cells written into it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, reduce
from itertools import chain

from formula_rate.model.expr import OPERATIONS, Aside, Expr, Num, Op, op
from formula_rate.model.numbers import is_dash, parse_number
from formula_rate.workbook.cells import Area, CellError, CellRef
from formula_rate.workbook.formulas.syntax import Node as Node
from formula_rate.workbook.formulas.syntax import height, parse
from formula_rate.workbook.formulas.wiring import INDIRECTION, Wiring

NO_NUMBER = Num(math.nan)
MAX_NODES = 20_000
_MAX_HELPER_DEPTH = 12
_MAX_HEIGHT = 256
_PLAIN = {"ROUND": "round", "ROUNDUP": "roundup", "ROUNDDOWN": "rounddown", "TRUNC": "rounddown", "ABS": "abs"}
_PLAIN |= {"IFERROR": "iferror", "AND": "and", "OR": "or", "POWER": "^"}
_ARITY = {"round": (2,), "roundup": (2,), "rounddown": (1, 2), "abs": (1,), "iferror": (2,), "^": (2,)}


class Untranslatable(Exception):
    pass


def syntax(wiring: Wiring, ref: CellRef) -> Node | None:
    """A formula's syntax tree, if it can be parsed and is low enough to be walked by recursion."""
    reading = wiring.reading(ref)
    tree = None if reading.obscure else parse(reading.text)
    return tree if tree and (len(reading.text) < _MAX_HEIGHT or height(tree) <= _MAX_HEIGHT) else None


class Leaves(Mapping[CellRef, Expr]):
    """Cells that stand for themselves, told one by one, so that a formula is translated one step deep."""

    def __init__(self, leaf: Callable[[CellRef], Expr | None]) -> None:
        self._leaf = leaf

    def __getitem__(self, ref: CellRef) -> Expr:
        if (found := self._leaf(ref)) is None:
            raise KeyError(ref)
        return found

    def __iter__(self) -> Iterator[CellRef]:
        return iter(())

    def __len__(self) -> int:
        return 0


class Translator:
    """`leaves` stand for themselves. A cell that does not depend on one stands for its saved value."""

    def __init__(self, wiring: Wiring, leaves: Mapping[CellRef, Expr]) -> None:
        self.wiring, self.book, self.leaves = wiring, wiring.book, leaves
        self.places: dict[str, CellRef] = {}  # the cell behind each Aside
        self._open: list[CellRef] = []
        self._nodes = 0

    @cached_property
    def moving(self) -> set[CellRef]:
        """The cells that can change when a leaf does."""
        if not self.leaves:
            return set()
        indirect = [ref for ref in self.book.formulas if self.wiring.reading(ref).functions & INDIRECTION]
        return self.wiring.downstream([*self.leaves, *indirect])

    def translate(self, ref: CellRef) -> Expr | None:
        self._open, self._nodes = [], 0
        try:
            return self._formula(ref)
        except (Untranslatable, RecursionError):
            return None

    def _formula(self, ref: CellRef) -> Expr:
        tree = syntax(self.wiring, ref)
        if tree is None or ref in self._open or len(self._open) > _MAX_HELPER_DEPTH:
            raise Untranslatable
        self._open.append(ref)
        expr = self._scalar(tree)
        self._open.pop()
        return expr

    def _scalar(self, node: Node) -> Expr:
        match node:
            case {"node_type": "Literal", "value": str(text)}:
                return _coerced(text)
            case {"node_type": "Literal", "value": float(number) | int(number)}:
                return Num(float(number))
            case {"node_type": "Error"}:
                return NO_NUMBER
            case {"node_type": "Omitted"}:
                return Num(0.0)
            case {"node_type": "Reference"}:
                area = self._area(node)
                if area.size == 1:
                    return self._cell(area.first)
            case {"node_type": "UnaryOp", "operator": "+" | "@", "operand": operand}:
                return self._scalar(operand)
            case {"node_type": "UnaryOp", "operator": "-", "operand": operand}:
                return op("neg", self._scalar(operand))
            case {"node_type": "UnaryOp", "operator": "%", "operand": operand}:
                inner = self._scalar(operand)
                return Num(inner.number / 100) if isinstance(inner, Num) else op("/", inner, Num(100.0))
            case {"node_type": "BinaryOp", "operator": operator, "left": left, "right": right} if (
                operator in OPERATIONS
            ):
                if operator[0] in "<>=" and (self._is_text(left) or self._is_text(right)):
                    raise Untranslatable
                return op(operator, self._scalar(left), self._scalar(right))
            case {"node_type": "Function", "name": name, "args": args} if args:
                return self._function(name, args)
        raise Untranslatable

    def _function(self, name: str, args: list[Node]) -> Expr:
        if name in ("SUM", "MIN", "MAX", "PRODUCT", "AVERAGE"):
            return _aggregate(name, self._numbers(args))
        if name == "SUBTOTAL" and args[0].get("value") in (9, 109):
            hidden_count = args[0]["value"] == 9
            refs = (ref for arg in args[1:] for ref in self.book.filled(self._area(arg)))
            shown = (ref for ref in refs if hidden_count or self.book.hiding(ref) != "row")
            return Op(
                "sum", self._counted(ref for ref in shown if "SUBTOTAL" not in self.wiring.reading(ref).functions)
            )
        if name == "SUMPRODUCT":
            areas = [self._area(arg) for arg in args]
            if len({(a.bottom - a.top, a.right - a.left) for a in areas}) > 1 or areas[0].size > MAX_NODES:
                raise Untranslatable
            rows = (self._counted(refs) for refs in zip(*(area.cells() for area in areas), strict=True))
            return Op("sum", tuple(_aggregate("PRODUCT", row) for row in rows if len(row) == len(areas)))
        if name == "IF" and len(args) in (2, 3):
            return Op("if", (*map(self._scalar, args), Num(0.0))[:3])
        if name in _PLAIN and len(args) in _ARITY.get(_PLAIN[name], (len(args),)):
            return Op(_PLAIN[name], tuple(map(self._scalar, args)))
        raise Untranslatable

    def _area(self, node: Node) -> Area:
        areas = self.wiring.areas(node["reference"], self._open[-1].sheet) if node["node_type"] == "Reference" else []
        if len(areas) != 1:
            raise Untranslatable
        return areas[0]

    def _is_text(self, node: Node) -> bool:
        is_reference = node["node_type"] == "Reference"
        return isinstance(self.book.value(self._area(node).first) if is_reference else node.get("value"), str)

    def _numbers(self, args: list[Node]) -> tuple[Expr, ...]:
        groups = (
            self._counted(self.book.filled(self._area(arg)), self._area(arg))
            if arg["node_type"] == "Reference"
            else (self._scalar(arg),)
            for arg in args
        )
        return tuple(term for group in groups for term in group)

    def _counted(self, refs: Iterable[CellRef], area: Area | None = None) -> tuple[Expr, ...]:
        """What SUM and its kin take from cells: numbers and errors, but not text. A blank line counts once filled."""
        blanks = [ref for ref in self._blank_leaves if area and ref.sheet == area.sheet and area.holds(*ref[1:])]
        return tuple(self._cell(ref) for ref in chain(refs, blanks) if self._counts(ref))

    def _counts(self, ref: CellRef) -> bool:
        cell = self.book.cell(ref)
        if cell is None or (isinstance(cell.value, str) and not parse_number(cell.value)):
            return ref in self.leaves
        return not isinstance(cell.value, str | bool)

    @cached_property
    def _blank_leaves(self) -> list[CellRef]:
        return [ref for ref in self.leaves if self.book.cell(ref) is None]

    def _cell(self, ref: CellRef) -> Expr:
        self._nodes += 1
        if self._nodes > MAX_NODES:
            raise Untranslatable
        if ref in self.leaves:
            return self.leaves[ref]
        self.places[str(ref)] = ref
        cell = self.book.cell(ref)
        if cell is None:
            return Aside(str(ref), Num(0.0))
        if cell.formula and ref in self.moving:
            return Aside(str(ref), self._formula(ref))
        if cell.value is None or isinstance(cell.value, CellError):
            return Aside(str(ref), NO_NUMBER)
        return Aside(str(ref), _coerced(cell.value) if isinstance(cell.value, str) else Num(float(cell.value)))


def _coerced(text: str) -> Expr:
    number = None if is_dash(text) else parse_number(text)
    return NO_NUMBER if number is None else Num(number)


def _aggregate(name: str, terms: tuple[Expr, ...]) -> Expr:
    if name == "SUM" or not terms:
        return NO_NUMBER if name == "AVERAGE" else Op("sum", terms)
    if name == "PRODUCT":
        return reduce(lambda left, right: op("*", left, right), terms)
    return op("/", Op("sum", terms), Num(float(len(terms)))) if name == "AVERAGE" else Op(name.lower(), terms)
