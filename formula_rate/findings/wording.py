"""Facts in words. A template names its facts, and each kind of fact has one way to be written:

| Fact | Written as |
|---|---|
| `Ref(address)` | Schedule 9, line 12, column 4 (its label); with `:place`, without the label |
| Any other expression | The formula in words |
| `Figure` | In its unit; with `:+`, as a change |
| A list | "a, b and c"; with `:3`, at most three and a count of the rest. A list of lines is always written as places |
| A whole number | With `:row`, "1 row" or "2 rows" |
| `Phrase` | Its own template |
| None | Nothing |
"""

import re
from collections.abc import Mapping

from formula_rate.findings.rule import Figure, Phrase
from formula_rate.model.expr import Aside, Num, Op, Ref
from formula_rate.model.units import counted, listed, show, show_apart, show_change
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import formula_in_words, line_in_words, place_in_words, places_in_words

_FIELD = re.compile(r"( ?)\{(\w+)(?::([^{}]*))?\}")


def plain_figure(value: object) -> str:
    """A cell's value, where its unit is not known."""
    if not isinstance(value, float | int):
        return str(value or "")
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 100 else f"{value:.10g}"


class Wording:
    def __init__(self, edition: Edition | None = None) -> None:
        self.edition = edition or Edition()

    def __call__(self, template: str, facts: Mapping[str, object]) -> str:
        def filled(field: re.Match[str]) -> str:
            text = self._fact(facts[field[2]], field[3] or "")
            return text and field[1] + text

        return _FIELD.sub(filled, template).strip()

    def _fact(self, fact: object, spec: str) -> str:
        match fact:
            case None:
                return ""
            case Phrase(template, facts):
                return self(template, facts)
            case Figure(value, "", _) if value is not None:
                return plain_figure(value)
            case Figure(value, unit, None):
                return show_change(value, unit) if spec == "+" else show(value, unit)
            case Figure(value, unit, beside):
                return show_apart(value, beside, unit)[0]
            case Ref(address):
                return (place_in_words if spec == "place" else line_in_words)(self.edition, address)
            case Op() | Num() | Aside():
                return formula_in_words(self.edition, fact)
            case list():
                return self._list(fact, spec)
            case int() if spec:
                return counted(fact, spec)
        return format(fact, spec)

    def _list(self, items: list[object], spec: str) -> str:
        most, addresses = int(spec or 6), [item.address for item in items if isinstance(item, Ref)]
        if len(addresses) == len(items) > 1:
            return places_in_words(self.edition, addresses, most)
        return listed(items, most, lambda item: self._fact(item, ""))
