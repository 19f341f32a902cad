"""Expression trees as text, for people and for Excel."""

from collections.abc import Callable, Sequence

from formula_rate.model.expr import Aside, Expr, Num, Op, Ref

_PRECEDENCE = {"<": 1, "<=": 1, ">": 1, ">=": 1, "=": 1, "<>": 1, "+": 2, "-": 2, "*": 3, "/": 3, "^": 4, "neg": 5}
_ATOM = 9


class Notation:
    """Writes formulas as amendments do. `show` gives the text for a line's address."""

    space = " "
    call_rank = _ATOM

    def __init__(self, show: Callable[[str], str] = str) -> None:
        self.show = show

    def __call__(self, expr: Expr) -> str:
        return self._write(expr)[0]

    def call(self, name: str, args: Sequence[Expr]) -> str:
        return f"{name}({', '.join(map(self, args))})"

    def operator(self, name: str) -> str:
        return name

    def _write(self, expr: Expr) -> tuple[str, int]:
        if isinstance(expr, Op):
            return self._operation(expr)
        if isinstance(expr, Aside):
            return expr.place, _ATOM
        text = self.show(expr.address) if isinstance(expr, Ref) else number_text(expr)
        return text, _PRECEDENCE["+"] if text.startswith("-") else _ATOM

    def _operation(self, expr: Op) -> tuple[str, int]:
        rank = _PRECEDENCE.get(expr.name)
        if rank is None:
            return self.call(expr.name, expr.args), self.call_rank
        if expr.name == "neg":
            return f"-{self._operand(expr.args[0], _ATOM)}", rank
        # Excel and Python disagree on -a^b and a^b^c, so a power's operands are always bracketed.
        left, right = (_ATOM, _ATOM) if expr.name == "^" else (rank, rank + 1)
        parts = self._operand(expr.args[0], left), self.operator(expr.name), self._operand(expr.args[1], right)
        return self.space.join(parts), rank

    def _operand(self, expr: Expr, least: int) -> str:
        text, rank = self._write(expr)
        return text if rank >= least else f"({text})"


def number_text(expr: Num) -> str:
    return f"{expr.number:.15g}"


as_text = Notation()
