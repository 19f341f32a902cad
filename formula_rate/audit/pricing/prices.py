"""Each observation's price, and the findings in order of gravity."""

import math
from collections.abc import Iterable, Sequence

from formula_rate.audit.pricing.model import FiledModel
from formula_rate.audit.pricing.shapley import shares
from formula_rate.findings.entry import Entry, entry
from formula_rate.findings.rule import SEVERITIES, Change, Observation
from formula_rate.model.expr import attempt

PRICED = ("rr", "rate", "wny_fc", "nmsa_fc")


def corrections(observations: Iterable[Observation]) -> list[Change]:
    return [seen.change for seen in observations if seen.change and seen.severity == "error"]


def amounts(
    model: FiledModel, corrected: Sequence[Change], changes: Sequence[Change]
) -> tuple[float | None, float | None]:
    """The RR and the rate under the `corrected` changes, less what they would be with `changes` too."""
    named, before = model.filing.edition.named, model.evaluate(corrected, model.as_filed)
    after = model.evaluate([*corrected, *changes], model.as_filed)
    rr, rate = (before[named[name]] - after[named[name]] for name in PRICED[:2])
    return None if math.isnan(rr) else rr, None if math.isnan(rate) else rate


def price(model: FiledModel, observations: Sequence[Observation]) -> tuple[list[Entry], dict[str, float]]:
    """The findings, the gravest first, and every line with the errors corrected."""
    filing, edition = model.filing, model.filing.edition
    keys = [edition.named[name] for name in PRICED]
    errors = [seen for seen in observations if seen.severity == "error"]
    standing, corrected = _standing(model, observations), corrections(errors)

    def results(changes: Sequence[Change]) -> list[float]:
        values = model.evaluate([*standing, *changes], model.as_filed)
        return [values[key] for key in keys]

    priced: list[tuple[Observation, dict[str, float | None]]] = [
        (seen, {"impact_rr": rr or 0.0, "impact_rate": rate or 0.0, "impact_wny_fc": wny, "impact_nmsa_fc": nmsa})
        for seen, (rr, rate, wny, nmsa) in zip(
            errors, shares([s.change or Change() for s in errors], results), strict=True
        )
    ]
    for seen in observations:
        if seen.severity != "error":
            rr, rate = amounts(model, corrected, [seen.change]) if seen.change else (None, None)
            priced.append((seen, {"amount_rr": rr, "amount_rate": rate}))
    order = {address: index for index, address in enumerate(edition.lines)}

    def gravity(pair: tuple[Observation, dict[str, float | None]]) -> tuple[float, ...]:
        seen, prices = pair
        size = round(abs(prices.get("impact_rate") or prices.get("amount_rate") or 0), 12)
        is_aside = seen.line is not None and seen.line not in edition.reaching
        return SEVERITIES.index(seen.severity), is_aside, -size, order.get(seen.line or "", -1)

    entries = []
    for number, (seen, prices) in enumerate(sorted(priced, key=gravity), 1):
        address = filing.addresses.get(seen.cell) if seen.cell else None
        shown = {"filed_value": filing.held[address]} if address in filing.shown else {}
        entries.append(entry(number, seen, filing.book, edition, **prices, **shown))
    values = model.evaluate([*standing, *corrected], model.as_filed)
    return entries, {address: value for address, value in values.items() if not math.isnan(value)}


def _standing(model: FiledModel, observations: Sequence[Observation]) -> list[Change]:
    """What is corrected before any error is priced."""
    rate, filed = model.filing.edition.named["rate"], model.as_filed
    rule = model.filing.rule(rate)
    own = {seen.kind for seen in observations if seen.line == rate}
    # A rounded rate would hide small impacts.
    plain = rule and own <= {"rounding", "latent"} and not math.isnan(attempt(rule, filed))
    standing = [Change({rate: rule})] if rule and plain else []
    if math.isnan(filed[rate]):  # an error value has no size, but the other errors still do
        standing += corrections(seen for seen in observations if seen.kind == "error-value")
    return standing
