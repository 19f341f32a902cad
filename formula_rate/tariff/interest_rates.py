"""FERC's interest rates under 18 CFR 35.19a: those that come with the product, and later ones that the user gives."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path

Quarter = tuple[int, int]
ESTIMATED = "an estimate"
LATER_RATES = (
    "Give later interest rates with --rates FILE or, for an estimate at the latest rate, add --estimate-rates."
)


@dataclass(frozen=True)
class InterestRate:
    rate: float
    basis: str


def quarter_name(quarter: Quarter) -> str:
    return f"{quarter[0]}Q{quarter[1]}"


@cache
def interest_rates() -> dict[Quarter, InterestRate]:
    """The annual rate, by year and quarter."""
    rows = csv.DictReader(Path(__file__).with_name("interest-rates.csv").read_text(encoding="utf-8").splitlines())
    bases = {"ferc": "as published by FERC", "prime": "derived from the prime rate"}
    return {
        (int(row["year"]), int(row["quarter"])): InterestRate(float(Decimal(row["percent"]) / 100), bases[row["basis"]])
        for row in rows
    }


@dataclass(frozen=True)
class Rates:
    """The built-in rates, and for other quarters the user's."""

    added: Mapping[Quarter, InterestRate] = field(default_factory=dict)
    estimate: bool = False  # a quarter that is still missing takes the latest rate before it
    notices: tuple[str, ...] = ()

    def of(self, quarter: Quarter) -> InterestRate | None:
        if found := interest_rates().get(quarter) or self.added.get(quarter):
            return found
        latest = max((known for known in (*interest_rates(), *self.added) if known < quarter), default=None)
        if self.estimate and latest and (found := self.of(latest)):
            return InterestRate(found.rate, f"{ESTIMATED}, at the rate of {quarter_name(latest)}")
        return None
