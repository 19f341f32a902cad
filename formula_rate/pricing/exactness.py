"""How far a price may be out, where it rests on the rounded figures of a PDF."""

import math
from dataclasses import replace

from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change, Observation
from formula_rate.model.units import AMOUNTS
from formula_rate.pricing.pricer import Pricer


def with_exactness(pricer: Pricer, seen: Observation, price: Price) -> Price:
    """Both the difference itself and the factors that carry it to the result are rounded."""
    filing, line, change = pricer.filing, seen.line, seen.change
    if not (filing.book.is_pdf and line and change and price.rr and seen.tariff_value is not None):
        return price
    gap = abs(filing.values.get(line, math.nan) - seen.tariff_value / filing.scale(line))
    alone = pricer.amount([], [change]).rr
    if not (gap > 0 and alone):
        return price
    share = filing.intervals.slack(line) / gap
    for nudge in _nudges(pricer, line):
        share += abs((pricer.amount([nudge], [change]).rr or alone) / alone - 1)
    return price if math.isnan(share) else replace(price, within=abs(price.rr) * share)


def _nudges(pricer: Pricer, line: str) -> list[Change]:
    """For each factor on the way from the line to the result: the same, moved to the end of its rounding."""
    edition, intervals = pricer.filing.edition, pricer.filing.intervals
    later = edition.reaching.intersection(edition.graph.downstream(line)) - {line}
    operands = sorted({operand for address in later for operand in edition.lines[address].operands} - {line})
    halves = {a: intervals.of_line(a).half for a in operands if edition.lines[a].unit not in AMOUNTS}
    return [Change(deltas={address: half}) for address, half in halves.items() if half > 0]
