"""A workbook's formulas without their rounding and guards, so that the prober can hold each to its citation."""

import math
from collections.abc import Iterator

from formula_rate.model.expr import ROUNDINGS, Aside, Expr, Num, Op, Ref, Values, attempt, references, rewrite, walk
from formula_rate.model.graph import reach
from formula_rate.model.numbers import parse_number
from formula_rate.model.probes import Lookup, Probes, same
from formula_rate.workbook.cells import CellRef, cell_at
from formula_rate.workbook.formulas.translate import Leaves, Translator
from formula_rate.workbook.formulas.wiring import Wiring


class Probing:
    """Formulas here refer to cells by their addresses."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.book = wiring, wiring.book
        self.translator = Translator(wiring, Leaves(self._leaf))
        self.today = Lookup(self._saved)
        self.mended: dict[str, Expr] = {}  # cells that differ from their citations, as cited
        self._formulas: dict[str, Expr | None] = {}
        self._loose = Probes.around(self.today.__getitem__)
        self._through = Probes([self._recalculated(case) for case in self._loose.cases])

    def _leaf(self, ref: CellRef) -> Expr | None:
        """Every cell that holds a number stands for itself."""
        cell = self.book.cell(ref)
        if cell and isinstance(cell.value, str) and not parse_number(cell.value):
            return Num(0.0) if cell.formula else None
        return Ref(str(ref)) if cell else None

    def _saved(self, address: str) -> float:
        value = self.book.value(cell_at(address))
        number = parse_number(value) if isinstance(value, str) else value
        return float(number) if isinstance(number, float | bool) else math.nan

    def _recalculated(self, inputs: Values, mended: bool = False) -> Lookup:
        opened = set()

        def find(address: str) -> float:
            formula = (self.mended.get(address) if mended else None) or self.formula(address)
            if formula is None or address in opened:  # a circle is cut where it closes
                return inputs[address]
            opened.add(address)
            try:
                return attempt(formula, values) if references(formula) or not mended else inputs[address]
            finally:
                opened.discard(address)

        values = Lookup(find)
        return values

    def formula(self, address: str) -> Expr | None:
        """A cell's formula, without its rounding and its guards. None if it is typed, or is beyond the translator."""
        if address not in self._formulas:
            ref = cell_at(address)
            written = self.translator.translate(ref) if self.book.formula(ref) else None
            self._formulas[address] = written and rewrite(written, self._bare)
        return self._formulas[address]

    def _bare(self, node: Expr) -> Expr | None:
        if isinstance(node, Aside):
            return node.content
        if not isinstance(node, Op):
            return None
        kept = None
        if node.name in ROUNDINGS:
            exact, shown = attempt(node.args[0], self.today), attempt(node, self.today)
            whole = len(node.args) == 1 or attempt(node.args[1], self.today) == 0
            coarse = attempt(node.args[-1], self.today) < 0 or (whole and abs(exact) < 1)
            kept = None if coarse and abs(shown - exact) > 5e-4 * abs(exact) else node.args[0]
        elif node.name == "iferror":
            kept = node.args[0]
        elif node.name == "if" and _is_guard(node.args[0]):
            worked = [arg for arg in node.args[1:] if references(arg)]
            kept = worked[0] if len(worked) == 1 else node.args[1 if attempt(node.args[0], self.today) else 2]
            if not same(attempt(kept, self.today), attempt(node, self.today)) and not math.isnan(
                attempt(kept, self.today)
            ):
                kept = None
        elif node.name in ("min", "max") and len(node.args) == 2 and Num(0.0) in node.args:
            other = node.args[node.args[0] == Num(0.0)]
            kept = other if same(attempt(other, self.today), attempt(node, self.today)) else None
        elif node.name == "abs":
            inner = rewrite(node.args[0], self._bare)
            return Op("neg", (inner,)) if attempt(inner, self.today) < 0 else inner
        return kept and rewrite(kept, self._bare)

    def reads(self, address: str) -> set[str]:
        return {str(ref) for ref in self.wiring.precedents(cell_at(address))}

    def behind(self, address: str, stop: frozenset[str] = frozenset()) -> set[str]:
        """A cell, and all that it rests on short of `stop`."""
        return reach([address], lambda other: () if other in stop else self.reads(other))

    def ratio(self, first: Expr, second: Expr) -> float | None:
        """The first over the second, if that is the same in every probe.

        The cells that they name move freely. Failing that the typed inputs move, since a formula may reach a cited
        figure by another road: through a link to it, or by adding up its parts.
        """
        ratio = self._loose.ratio(first, second)
        return self._through.ratio(first, second) if ratio is None else ratio

    def same_once_mended(self, first: Expr, second: Expr) -> bool:
        """Whether two formulas differ only by what differs further up."""
        return Probes([self._recalculated(case, mended=True) for case in self._loose.cases[:3]]).same(first, second)

    def is_opaque(self, first: Expr, second: Expr) -> bool:
        """Whether a formula that cannot be probed, such as a look-up, may join the one to the other."""
        mine, cited = frozenset(references(first)), frozenset(references(second))
        for own, other in ((mine, cited), (cited, mine)):
            for address in {cell for start in own - other for cell in self.behind(start, other)} - other:
                if self.book.formula(cell_at(address)) and self.formula(address) is None:
                    return True
        return False


def _is_guard(test: Expr) -> bool:
    """A switch, or a test against zero. A threshold is neither."""
    orderings = (node for node in walk(test) if isinstance(node, Op) and node.name in ("<", "<=", ">", ">="))
    return all(Num(0.0) in node.args for node in orderings)


def signed_terms(expr: Expr, sign: int = 1) -> Iterator[tuple[int, Expr]]:
    """The terms of a sum, however it is written."""
    if isinstance(expr, Op) and expr.name in ("+", "sum", "-", "neg"):
        for at, arg in enumerate(expr.args):
            yield from signed_terms(arg, -sign if expr.name == "neg" or (expr.name == "-" and at) else sign)
    elif isinstance(expr, Op) and expr.name == "*" and any(attempt(arg, {}) == -1 for arg in expr.args):
        yield from signed_terms(expr.args[attempt(expr.args[0], {}) == -1], -sign)
    elif expr != Num(0.0):
        yield sign, expr


def is_additive(expr: Expr) -> bool:
    return all(isinstance(term, Ref | Num) for _, term in signed_terms(expr))


def is_plain_sum(expr: Expr) -> bool:
    return all(sign > 0 and isinstance(term, Ref) for sign, term in signed_terms(expr))
