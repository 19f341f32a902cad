"""What something does to a rate's results."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from formula_rate.model.units import show, show_change
from formula_rate.tariff.edition import Edition


@dataclass(frozen=True)
class Price:
    """Each is as filed less as changed. None is unknown, and never stands for zero."""

    rr: float | None = None
    rate: float | None = None
    charges: Mapping[str, float | None] = field(default_factory=dict)  # by the line's name
    is_owed: bool = False  # `rr` is what earlier years' charges leave owing, and no part of this year's result
    within: float | None = None  # how far `rr` may be out, where it rests on a PDF's rounded figures

    def in_words(self, edition: Edition) -> list[str]:
        """Such as "RR +$1,200" and "rate +$0.0001/MWh". Nothing if the price is unknown."""
        if self.rr is None:
            return []
        if self.is_owed:
            return [f"{show(abs(self.rr))} owed {'to' if self.rr > 0 else 'by'} customers"]
        said = [f"{edition.profile.called} {show_change(self.rr, edition.unit)}"]
        if self.within:
            said[0] += f" (to within about {show(_rounded_up(self.within), edition.unit)})"
        said += [f"rate {show_change(self.rate, 'rate')}/MWh"] * (self.rate is not None)
        known = ((name, amount) for name, amount in self.charges.items() if amount is not None)
        return said + [f"{edition.profile.charges[name]} {show_change(amount)}" for name, amount in known]


def _rounded_up(amount: float) -> float:
    """To two figures, and a whole dollar at least."""
    step = 10 ** max(0, math.floor(math.log10(amount)) - 1)
    return float(math.ceil(amount / step) * step)
