"""How much of the rate is proved: each input, weighted by the size of the rate's elasticity to it."""

from typing import Literal, NamedTuple

from formula_rate._lazy import record
from formula_rate.audit.checks.results import Passed, Results
from formula_rate.audit.pricing.slopes import pulls

Standing = Literal["tied", "supported", "as_filed"]
STANDINGS: tuple[Standing, ...] = ("tied", "supported", "as_filed")


class Weighed(NamedTuple):
    line: str
    share: float
    standing: Standing


@record
class Evidence:
    inputs: tuple[Weighed, ...]  # the heaviest first

    @property
    def shares(self) -> dict[str, float]:
        shares = {name: sum(each.share for each in self.inputs if each.standing == name) for name in STANDINGS}
        return {str(name): float(share) for name, share in shares.items()} | ({} if self.inputs else {"as_filed": 1.0})

    @property
    def as_filed(self) -> list[Weighed]:
        return [each for each in self.inputs if each.standing == "as_filed" and each.share]


def weigh_evidence(found: Results) -> Evidence:
    """An input that a warning questions is not proved, whatever it was held against."""
    filing = found.filing
    sizes = {a: abs(pull) for a, pull in pulls(filing, found.corrected, filing.edition.named["rate"]).items()}
    sizes = sizes if any(sizes.values()) else dict.fromkeys(sizes, 1.0)  # with no rate, every input counts the same
    questioned = {seen.line for seen in found.observations if seen.severity == "warning" and not seen.message.own_limit}
    supported = {each.line for each in found.of(Passed) if each.proof == "supported"}

    def standing(address: str) -> Standing:
        if address in questioned or address in filing.blind:
            return "as_filed"
        return "tied" if address in found.tied else "supported" if address in supported else "as_filed"

    total = sum(sizes.values())
    weighed = (Weighed(address, size / total, standing(address)) for address, size in sizes.items())
    return Evidence(tuple(sorted(weighed, key=lambda each: -each.share)))
