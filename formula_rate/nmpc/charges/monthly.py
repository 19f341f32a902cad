"""The monthly rates, each with a customer's bill: the Wholesale TSC, NYPA's TSC and the NTAC."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from formula_rate.model.expr import Expr, Op, Ref, rewrite
from formula_rate.model.line import Line
from formula_rate.model.parse import parse
from formula_rate.nmpc.charges import data_file


@dataclass(frozen=True)
class Credit:
    name: str
    label: str
    lag: int
    spread: bool = False
    either_sign: bool = False
    optional: bool = False
    part_of: str = ""  # a total with the same lag, which a table may give in place of its parts
    also: Sequence[str] = ()


@dataclass(frozen=True)
class MonthlyFormula:
    key: str
    title: str
    section: str
    credits: Mapping[str, Credit]
    lines: Mapping[str, Line]
    stated: Mapping[str, Any]
    billed: Collection[str]  # the lines of a customer's bill

    def on(self, given: Collection[str]) -> "MonthlyFormula":
        """With the lines that `given` settles. A sum leaves out an optional line that it does not."""
        lines: dict[str, Line] = {}

        def pruned(node: Expr) -> Expr | None:
            if isinstance(node, Op) and node.name in "+-" and isinstance(last := node.args[1], Ref):
                line = self.lines.get(last.address)
                return rewrite(node.args[0], pruned) if line and line.optional and line.address not in lines else None
            return None

        for name, line in self.lines.items():
            if name in given:
                lines[name] = replace(line, formula=None)
            elif line.formula:
                line = replace(line, formula=rewrite(line.formula, pruned))
                lines |= {name: line} if all(each in lines or each in given for each in line.operands) else {}
        return replace(self, lines=lines)


@cache
def monthly_formula(key: str) -> MonthlyFormula:
    data = data_file(key)
    billed, lines = data_file("customer")["lines"], {}
    own = {name: entry for name, entry in data["lines"].items() if name not in billed}
    for name, entry in (own | billed | data["lines"]).items():
        formula = parse(entry["formula"], lambda word: [Ref(word)]) if "formula" in entry else None
        kind: Any = "formula" if formula else "input"
        lines[name] = Line(
            name, name, entry["label"], kind, entry.get("unit", "dollars"), formula, optional="optional" in entry
        )
    credits = {name: Credit(name, **entry) for name, entry in data["credits"].items()}
    return MonthlyFormula(key, data["title"], data["section"], credits, lines, data.get("stated", {}), billed.keys())
