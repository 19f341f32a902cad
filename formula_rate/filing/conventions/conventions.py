"""The signs and units in which a filer shows the lines, where they are not the tariff's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from formula_rate.filing.conventions.resized import resized
from formula_rate.model.expr import Expr, Num, Ref, op, references, substitute


@dataclass(frozen=True)
class Conventions:
    signs: Mapping[str, float] = field(default_factory=dict)  # -1 for the other sign, 100 for a bare percentage
    sizes: Mapping[str, float] = field(default_factory=dict)  # what 1 in the line's cell stands for, if not 1
    guessed: bool = False  # no heading and no formula bears the sizes out
    refunds: Mapping[str, bool] = field(default_factory=dict)  # adjustments that may be refunds; True if captioned so

    def sign(self, address: str) -> float:
        return self.signs.get(address, 1.0)

    def in_tariff_signs(self, expr: Expr, address: str = "") -> Expr:
        scaled = {a: op("*", Num(self.signs[a]), Ref(a)) for a in references(expr) if a in self.signs}
        restated = substitute(expr, scaled) if scaled else expr
        return op("*", Num(1 / self.signs[address]), restated) if address in self.signs else restated

    def in_tariff_terms(self, expr: Expr, others: Mapping[str, float]) -> Expr:
        """An expression over the cells, restated over the lines. `others` are the sizes of lines that it adds."""
        return self.in_tariff_signs(resized(expr, {**self.sizes, **others}, None) if self.sizes else expr)
