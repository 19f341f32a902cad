"""Rounding. The tariff states none, but it is no error: it is noted and priced."""

from dataclasses import dataclass, field
from decimal import Decimal

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.model.expr import Expr, attempt, references
from formula_rate.model.units import AMOUNTS, listed

_ONE_WAY = {"ROUNDUP", "ROUNDDOWN", "TRUNC"}
MATERIAL_SHARE = 0.001  # of the rate; rounding that moves it more gets a note of its own


def typed_slack(value: float, unit: str, least: int = 4) -> float:
    """How far a typed figure can be from the one it was rounded from. Fewer than `least` places is not rounding."""
    if unit in ("days", "year", "date", "count"):
        return 0.0
    exponent = Decimal(f"{value:.15g}").normalize().as_tuple().exponent
    places = max(
        -exponent if isinstance(exponent, int) else 0, 0 if unit in AMOUNTS else 2 if unit == "rate" else least
    )
    return 0.5000001 * 10.0**-places


def inherited_slack(filing: Filing, formula: Expr) -> float:
    """How far a formula's result can move with the rounding of its pasted operands."""
    today, slack = attempt(formula, filing.values), 0.0
    for address in references(formula):
        line, ref = filing.edition.lines[address], filing.cells.get(address)
        # A factor that the tariff fixes is exact however few places it has, and so is a copy of one.
        behind = (filing.edition.lines[a] for a in filing.edition.graph.upstream(address))
        exact = line.unit not in AMOUNTS and not any(other.unit in (*AMOUNTS, "days") for other in behind)
        if ref and address in filing.values and not filing.book.formula(ref) and not exact:
            value = filing.values[address]
            slack += abs(attempt(formula, {**filing.values, address: value + typed_slack(value, line.unit)}) - today)
    return slack


@dataclass
class Roundings:
    exact: dict[str, Expr] = field(default_factory=dict)  # by line: its formula without the rounding

    def add(self, address: str, exact: Expr) -> None:
        self.exact[address] = exact

    def report(self, ledger: Ledger) -> None:
        if not self.exact:
            return
        rate = ledger.filing.values.get(ledger.filing.edition.named["rate"], 0.0)
        singly = {address: Change({address: exact}) for address, exact in self.exact.items()}
        few = len(singly) <= 40 and not ledger.filing.pasted
        for address, change in singly.items() if few else ():
            if abs(ledger.amounts([change])[1] or 0) > MATERIAL_SHARE * abs(rate) > 0:
                message = (
                    "The figure is rounded so coarsely that the rate moves by over 0.1%. The tariff states no rounding."
                )
                one_way = ledger.filing.wiring.reading(ledger.filing.cells[address]).functions & _ONE_WAY
                message += " It is always rounded the same way." if one_way else ""
                ledger.add(
                    "warning" if one_way else "note", "rounding", message, address, change, cause="coarse rounding"
                )
                del self.exact[address]
        if addresses := list(self.exact):
            message = f"Rounded, though the tariff states no rounding: {listed(addresses)}."
            ledger.add("note", "rounding", message, addresses[0], Change(dict(self.exact)), cause="rounding")
