"""The two rates that are reset each month: the Wholesale TSC (14.1.2.1) and the NTAC (14.2.2.2.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from formula_rate.model.expr import Ref
from formula_rate.model.line import Line
from formula_rate.model.parse import parse
from formula_rate.tariff.charges import data_file


@dataclass(frozen=True)
class Credit:
    name: str
    label: str
    lag: int
    spread: bool = False
    either_sign: bool = False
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


@cache
def monthly_formula(key: str) -> MonthlyFormula:
    data = data_file(key)
    lines = {}
    for name, entry in data["lines"].items():
        formula = parse(entry["formula"], lambda word: [Ref(word)]) if "formula" in entry else None
        kind: Any = "formula" if formula else "input"
        lines[name] = Line(name, name, entry["label"], kind, entry.get("unit", "dollars"), formula)
    credits = {name: Credit(name, **entry) for name, entry in data["credits"].items()}
    return MonthlyFormula(key, data["title"], data["section"], credits, lines, data.get("stated", {}))
