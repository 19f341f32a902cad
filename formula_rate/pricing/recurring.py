"""What something costs each year for as long as it stands.

A price takes last year as filed, so a true-up counts a new error a second time. That is given back a year later.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change
from formula_rate.model.expr import Num
from formula_rate.model.line import CARRIED
from formula_rate.pricing.pricer import Pricer
from formula_rate.pricing.shapley import shares


def recurring(pricer: Pricer, changes: Sequence[Change], corrected: Sequence[Change] = ()) -> list[Price]:
    """The price of each of `changes`, after the `corrected` ones, in a year that is the same as the one before it.

    A change within the true-up itself is counted only once as it is, and keeps its price.
    """
    filing, edition, graph = pricer.filing, pricer.filing.edition, pricer.filing.edition.graph
    carried = {
        address: source
        for address, line in edition.lines.items()
        if line.is_carried and line.kind == "input" and (source := edition.named.get(line.name.removeprefix(CARRIED)))
    }
    trued_up = graph.upstream(*set(carried.values()) - graph.downstream(*carried))
    start = [*corrected, Change({edition.rate: rule} if edition.rate and (rule := filing.rule(edition.rate)) else {})]

    def results(repeated: Mapping[str, str], chosen: Sequence[Change]) -> list[float]:
        values = pricer.evaluate([*start, *chosen], pricer.as_filed)
        last_year = Change({a: Num(values[source]) for a, source in repeated.items() if not math.isnan(values[source])})
        values = pricer.evaluate([*start, *chosen, last_year], pricer.as_filed)
        return [values.get(address, math.nan) for address in (edition.result, edition.rate)]

    once, steady = (shares(changes, partial(results, repeated)) for repeated in ({}, carried))
    return [
        Price(rr, rate)
        for change, own, lasting in zip(changes, once, steady, strict=True)
        for rr, rate in [own if trued_up.isdisjoint({*change.formulas, *change.deltas}) else lasting]
    ]
