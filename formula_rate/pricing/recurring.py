"""What something costs each year for as long as it stands.

A price takes last year as filed, so a true-up counts a new error a second time. That is given back a year later.
"""

import math
from collections.abc import Sequence

from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change
from formula_rate.model.line import CARRIED
from formula_rate.pricing.pricer import Pricer
from formula_rate.pricing.shapley import shares


def recurring(pricer: Pricer, changes: Sequence[Change], corrected: Sequence[Change] = ()) -> list[Price]:
    """The price of each of `changes`, after the `corrected` ones, were last year's figures moved in the same way."""
    filing, edition = pricer.filing, pricer.filing.edition
    carried = {
        address: source
        for address, line in edition.lines.items()
        if line.is_carried and line.kind == "input" and (source := edition.named.get(line.name.removeprefix(CARRIED)))
    }
    start = [*corrected, Change({edition.rate: rule} if edition.rate and (rule := filing.rule(edition.rate)) else {})]
    before = pricer.evaluate(start, pricer.as_filed)

    def results(chosen: Sequence[Change]) -> list[float]:
        after = pricer.evaluate([*start, *chosen], pricer.as_filed)
        moves = {address: after[source] - before[source] for address, source in carried.items()}
        last_year = Change(deltas={address: move for address, move in moves.items() if not math.isnan(move)})
        values = pricer.evaluate([*start, *chosen, last_year], pricer.as_filed)
        return [values.get(address, math.nan) for address in (edition.result, edition.rate)]

    return [Price(rr, rate) for rr, rate in shares(changes, results)]
