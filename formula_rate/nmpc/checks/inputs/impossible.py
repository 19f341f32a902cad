"""Inputs and results that cannot be so."""

import math
import statistics
from collections.abc import Iterator, Mapping

from formula_rate.checks.known import Known
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Rule, lines_of
from formula_rate.model.expr import Ref
from formula_rate.model.line import Line
from formula_rate.nmpc.definitions.data_inputs import definition
from formula_rate.nmpc.inputs.exported import is_exported
from formula_rate.pricing.slopes import pulls

RULE = Rule(
    "Figures that cannot be so",
    finds="An amount a thousand times off the others, a reserve or a part above its whole, or a negative result.",
    why="Right formulas give a wrong rate from an amount in the wrong unit or on the wrong line.",
    remedy="Ask for the support.",
)
OTHER_UNIT = RULE.message(
    "warning", "input", "unusual size", "{filed} is out of all scale with the other inputs. {meant} may be meant."
)
ABOVE_ITS_WHOLE = RULE.message(
    "warning",
    "input",
    "part above its whole",
    "{parts} cannot be more than {whole}, but the figures are {amount} and {limit}. This input is the likeliest cause.",
)
NEGATIVE = RULE.message(
    "warning",
    "input",
    "impossible result",
    "{result} is {amount}, which cannot be so. This input is the likeliest cause.",
)
_POSITIVE = ("bu", "investment_base", "htrr", "rr", "rate")
_ENOUGH = 4  # amounts to tell the scale of the rest from


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    values = {address: value for address, value in known.corrected.items() if math.isfinite(value)}
    questioned = {seen.line for seen in known.observations if seen.severity != "note"}
    sizes = _sizes(filing, values)
    lines = filing.edition.lines
    odd = [
        seen
        for a, size in sizes.items()
        if a not in known.tied and (seen := _other_unit(filing, lines[a], values[a], size))
    ]
    odd = [seen for seen in odd if seen.line not in questioned and not _copies(filing, seen, odd)]
    yield from odd
    questioned |= {seen.line for seen in odd}

    def oddness(address: str) -> tuple[bool, float]:
        low, high = definition(lines[address]).size or (1, 1)
        return address not in known.tied, abs(math.log(sizes.get(address, 1) / math.sqrt(low * high)))

    for whole in filing.lines("input"):
        parts = [a for name in definition(whole).holds if (a := filing.edition.named.get(name, "")) in filing.shown]
        amount, limit = sum(abs(values.get(a, 0)) for a in parts), abs(values.get(whole.address, math.inf))
        every = [whole.address, *parts]
        if amount > limit * 1.0001 + 1 and questioned.isdisjoint(every) and not known.tied.issuperset(every):
            questioned.add(likely := max(every, key=oddness) if limit else whole.address)
            yield ABOVE_ITS_WHOLE.at(
                likely, parts=lines_of(parts), whole=Ref(whole.address), amount=Figure(amount), limit=Figure(limit)
            )
    result = next((a for name in _POSITIVE if values.get(a := filing.edition.named[name], 1) < 0), None)
    strongest = pulls(filing, values, result) if result and not odd else {}
    if result and (down := [address for address, pull in strongest.items() if pull < 0 and filing.is_input(address)]):
        enough = [address for address in down if strongest[address] <= values[result]]
        likely = max(enough, key=oddness) if enough else min(down, key=strongest.__getitem__)
        yield NEGATIVE.at(likely, result=Ref(result), amount=Figure(values[result], lines[result].unit))


def _sizes(filing: Filing, values: Mapping[str, float]) -> dict[str, float]:
    """Each input as a share of the plant, or of the load, that the inputs taken together imply."""
    sizes: dict[str, float] = {}
    for unit in ("dollars", "mwh"):
        lines = (line for line in filing.lines("input") if line.unit == unit and values.get(line.address))
        bounds = {line.address: size for line in lines if (size := definition(line).size)}
        implied = [abs(values[a]) / math.sqrt(low * high) for a, (low, high) in bounds.items() if high / low <= 1000]
        if len(implied) >= _ENOUGH:
            sizes |= {address: abs(values[address]) / statistics.median(implied) for address in bounds}
    return sizes


def _other_unit(filing: Filing, line: Line, value: float, size: float) -> Observation | None:
    low, high = definition(line).size
    factor = next((f for f in (1, 1e3, 1e-3, 1e6, 1e-6) if low <= size * f <= high), 1)
    # In a workpaper of our own form, a short list may rightly make a small figure.
    is_ours = is_exported(filing.book.sheets[filing.feeds.typed_at(line.address).sheet])
    if factor == 1 or (factor > 1 and is_ours):
        return None
    sign = math.copysign(1, filing.scale(line.address))
    return OTHER_UNIT.at(
        line.address,
        filing.feeds.origin(line.address),
        change=Change(deltas={line.address: value * (factor - 1)}),
        filed=Figure(value * sign, line.unit),
        meant=Figure(value * factor * sign, line.unit),
    )


def _copies(filing: Filing, seen: Observation, odd: list[Observation]) -> bool:
    """Whether it only follows another input that is out of scale."""
    made_of = filing.feeds.make_ups[filing.cells[seen.line or ""]].leaves
    return any(filing.cells[other.line or ""] in made_of for other in odd)
