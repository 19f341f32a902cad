"""How much of the rate is proved: each input, weighted by the size of the rate's elasticity to it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from formula_rate.checks.known import Known
from formula_rate.filing.expected import unlocated_lines
from formula_rate.pricing.slopes import pulls

Standing = Literal["tied", "supported", "as_filed"]
STANDINGS: tuple[Standing, ...] = ("tied", "supported", "as_filed")


class Weighed(NamedTuple):
    line: str
    share: float
    standing: Standing


@dataclass(frozen=True)
class Evidence:
    inputs: tuple[Weighed, ...]  # the heaviest first

    @property
    def shares(self) -> dict[str, float]:
        shares = {name: sum(each.share for each in self.inputs if each.standing == name) for name in STANDINGS}
        return {str(name): float(share) for name, share in shares.items()} | ({} if self.inputs else {"as_filed": 1.0})

    @property
    def as_filed(self) -> list[Weighed]:
        return [each for each in self.inputs if each.standing == "as_filed" and each.share]


def weigh_evidence(known: Known) -> Evidence:
    """An input that a warning questions is not proved, whatever it was held against."""
    filing = known.filing
    sizes = {a: abs(pull) for a, pull in pulls(filing, known.corrected, filing.edition.last).items()}
    if not any(sizes.values()):  # with no rate every input counts the same, whether or not it was located
        lacking = (a for a in unlocated_lines(filing) if a in filing.edition.reaching)
        inputs = (a for a in (*sizes, *lacking) if filing.edition.lines[a].kind == "input")
        sizes = dict.fromkeys(inputs, 1.0)
    questioned = {seen.line for seen in known.observations if seen.severity == "warning" and not seen.message.own_limit}

    def standing(address: str) -> Standing:
        if address in questioned or address in filing.blind or address not in filing.cells:
            return "as_filed"
        return "tied" if address in known.tied else "supported" if address in known.supported else "as_filed"

    total = sum(sizes.values())
    weighed = (Weighed(address, size / total, standing(address)) for address, size in sizes.items())
    return Evidence(tuple(sorted(weighed, key=lambda each: -each.share)))
