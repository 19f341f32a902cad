"""Whether two formulas over a workbook's cells give the same on other figures, not only on today's."""

import math
import zlib
from collections.abc import Callable, Iterator, Mapping

from formula_rate.model.expr import ROUNDINGS, Aside, Expr, Num, Op, Ref, attempt, references, rewrite, walk
from formula_rate.model.graph import reach
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.cells import CellRef, parse_a1, split_sheet
from formula_rate.workbook.formulas.translate import Translator
from formula_rate.workbook.formulas.wiring import Wiring

_SCALES = (1.0, 1.0, 1.0, 40.0, 0.02)  # the last two reach the far side of a cap or a threshold


def cell_at(address: str) -> CellRef:
    sheet, a1 = split_sheet(address)
    return CellRef(sheet, *(parse_a1(a1) or (0, 0)))


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-10)


class Lookup(dict[str, float]):
    """Values that are worked out when first asked for."""

    def __init__(self, find: Callable[[str], float]) -> None:
        self.find = find

    def __missing__(self, address: str) -> float:
        self[address] = self.find(address)
        return self[address]


class _Cells(Mapping[CellRef, Expr]):
    """Makes every cell that holds a number stand for itself, so that a formula is translated one step deep."""

    def __init__(self, probing: "Probing") -> None:
        self.probing = probing

    def __getitem__(self, ref: CellRef) -> Expr:
        cell = self.probing.book.cell(ref)
        if cell is None or (isinstance(cell.value, str) and not cell.formula and not parse_number(cell.value)):
            raise KeyError(ref)
        if isinstance(cell.value, str) and not parse_number(cell.value):
            return Num(0.0)
        return Ref(str(ref))

    def __iter__(self) -> Iterator[CellRef]:
        return iter(())

    def __len__(self) -> int:
        return 0


class Probing:
    """Formulas here refer to cells by their addresses."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.book = wiring, wiring.book
        self.translator = Translator(wiring, _Cells(self))
        self.today = Lookup(self._saved)
        self.mended: dict[str, Expr] = {}  # cells that differ from their citations, as cited
        self._formulas: dict[str, Expr | None] = {}
        self._loose = [Lookup(lambda address, n=n: self._moved(address, n)) for n in range(len(_SCALES))]  # type: ignore[misc]
        self._through = [self._recalculated(values) for values in self._loose]

    def _saved(self, address: str) -> float:
        value = self.book.value(cell_at(address))
        number = parse_number(value) if isinstance(value, str) else value
        return float(number) if isinstance(number, float | bool) else math.nan

    def _moved(self, address: str, probe: int) -> float:
        """Today's figure times a factor of its own. A zero becomes a figure, or a wrong link to it would not show."""
        chance = zlib.crc32(f"{probe}{address}{address[::-1]}".encode()) * 0.6180339887 % 1
        value = self.today[address]
        base = value if value and not math.isnan(value) else 0.37
        return base * (0.6 + 0.8 * chance) * (_SCALES[probe] if chance * 64 % 1 < 0.6 else 1)

    def _recalculated(self, inputs: Mapping[str, float], mended: bool = False) -> Lookup:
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
        for probes in (self._loose, self._through):
            if (ratio := _steady(first, second, probes)) is not None:
                return ratio
        return None

    def same_once_mended(self, first: Expr, second: Expr) -> bool:
        """Whether two formulas differ only by what differs further up."""
        ratio = _steady(first, second, [self._recalculated(values, mended=True) for values in self._loose[:3]])
        return ratio is not None and same(ratio, 1)

    def is_opaque(self, first: Expr, second: Expr) -> bool:
        """Whether a formula that cannot be probed, such as a look-up, may join the one to the other."""
        mine, cited = frozenset(references(first)), frozenset(references(second))
        for own, other in ((mine, cited), (cited, mine)):
            for address in {cell for start in own - other for cell in self.behind(start, other)} - other:
                if self.book.formula(cell_at(address)) and self.formula(address) is None:
                    return True
        return False


def _steady(first: Expr, second: Expr, probes: list[Lookup]) -> float | None:
    ratios = []
    try:
        for values in probes:
            a, b = attempt(first, values), attempt(second, values)
            ratios.append(1.0 if same(a, b) else a / b if b else math.nan)
            if not math.isclose(ratios[-1], ratios[0], rel_tol=1e-9):
                return None
    except RecursionError:
        return None
    return ratios[0]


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
