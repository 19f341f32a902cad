"""Each observation's price, and the findings in order of gravity."""

import math
from collections.abc import Iterable, Iterator, Sequence

from formula_rate.filing.filing import Filing
from formula_rate.findings.entry import MOVEMENT, Entry, entry
from formula_rate.findings.folding import is_folded
from formula_rate.findings.price import Price
from formula_rate.findings.rule import SEVERITIES, Change, Observation
from formula_rate.model.expr import attempt
from formula_rate.pricing.exactness import with_exactness
from formula_rate.pricing.pricer import Pricer
from formula_rate.pricing.shapley import shares


def corrections(observations: Iterable[Observation]) -> list[Change]:
    return [seen.change for seen in observations if seen.change and seen.severity == "error"]


def price(pricer: Pricer, observations: Sequence[Observation]) -> tuple[list[Entry], dict[str, float]]:
    """The findings, the gravest first, and every line with the errors corrected."""
    standing, corrected = _standing(pricer, observations), corrections(observations)
    priced = list(_errors(pricer, [seen for seen in observations if seen.severity == "error"], standing))
    priced += [
        (seen, pricer.amount(corrected, [seen.change]) if seen.change else Price())
        for seen in observations
        if seen.severity != "error"
    ]
    priced = [(seen, with_exactness(pricer, seen, cost)) for seen, cost in priced]
    values = pricer.evaluate([*standing, *corrected], pricer.as_filed)
    return ranked(pricer.filing, priced), {address: value for address, value in values.items() if not math.isnan(value)}


def ranked(filing: Filing, priced: Iterable[tuple[Observation, Price]]) -> list[Entry]:
    """Numbered: errors, warnings and notes, each by its dollars, and then the inputs that only moved."""
    edition = filing.edition
    order = {address: index for index, address in enumerate(edition.lines)}

    def gravity(pair: tuple[Observation, Price]) -> tuple[float, ...]:
        seen, cost = pair
        size = round(dollars(filing, cost), 4)
        is_aside = not size and seen.line is not None and seen.line not in edition.reaching
        rank = SEVERITIES.index(seen.severity), seen.kind == MOVEMENT
        return *rank, is_aside, is_folded(seen), -size, order.get(seen.line or "", -1)

    return [
        entry(number, seen, filing.book, edition, cost, _in_its_cells(filing, seen))
        for number, (seen, cost) in enumerate(sorted(priced, key=gravity), 1)
    ]


def dollars(filing: Filing, cost: Price) -> float:
    """The size of a price. One that moves only the rate, or only another charge, costs money too."""
    result, rate = (filing.values.get(address) for address in (filing.edition.result, filing.edition.rate))
    through_rate = cost.rate * result / rate if cost.rate and result and rate else 0
    sizes = (abs(amount) for amount in (cost.rr, through_rate, *cost.charges.values()) if amount)
    return max(filter(math.isfinite, sizes), default=0.0)


def _errors(
    pricer: Pricer, errors: Sequence[Observation], standing: list[Change]
) -> Iterator[tuple[Observation, Price]]:
    """Their prices add up to the whole difference. One that cannot be corrected in figures has none."""
    edition = pricer.filing.edition
    lines = [edition.result, edition.rate, *edition.charges]

    def results(changes: Sequence[Change]) -> list[float]:
        values = pricer.evaluate([*standing, *changes], pricer.as_filed)
        return [values.get(address, math.nan) for address in lines]

    split = shares([seen.change or Change() for seen in errors], results)
    for seen, (rr, rate, *charges) in zip(errors, split, strict=True):
        is_unknown = seen.change is None or any(seen.change is change for change in standing)
        yield seen, Price() if is_unknown else Price(rr, rate, dict(zip(edition.profile.charges, charges, strict=True)))


def _in_its_cells(filing: Filing, seen: Observation) -> float | None:
    """A line's figure as its cells hold it, if they are several or hold it as text."""
    address = filing.addresses.get(seen.cell) if seen.cell else None
    if not (seen.cell and address and address in filing.shown):
        return None
    is_plain = isinstance(filing.book.value(seen.cell), float) and address not in filing.feeds.parts
    return None if is_plain else filing.values[address] * filing.scale(address)


def _standing(pricer: Pricer, observations: Sequence[Observation]) -> list[Change]:
    """What is corrected before any error is priced."""
    if not (rate := pricer.filing.edition.rate):
        return []
    rule, filed = pricer.filing.rule(rate), pricer.as_filed
    own = {seen.kind for seen in observations if seen.line == rate}
    # A rounded rate would hide small impacts.
    plain = rule and own <= {"rounding", "latent"} and not math.isnan(attempt(rule, filed))
    standing = [Change({rate: rule})] if rule and plain else []
    if math.isnan(filed[rate]):  # an error value has no size, but the other errors still do
        standing += corrections(seen for seen in observations if seen.kind == "error-value")
    return standing
