"""The four steps of 6.13.3.4, 6.17.3.5 and 6.20.3.6, for one Billing Period."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from formula_rate.model.expr import round_excel
from formula_rate.nmpc.periods import Period
from formula_rate.tariff.replica import Given

SAME_MWH = 0.00001  # a sum of LSEs this close to a zone's total is that total
REMAINDER_PLACES = 6  # remainders that agree this far are a tie, here and in the workbook


@dataclass(frozen=True)
class Project:
    name: str
    annual_rr: Given
    share_of_year: float
    tcc_revenue: float
    outage_charges: float
    allocation: Mapping[str, float]
    cap: float | None = None  # the annual RR that a Cost Cap allows (6.13.2)
    instalments: int = 12  # fewer in the year that billing starts (6.13.3.5)

    @property
    def rr(self) -> float:
        allowed = self.annual_rr.value if self.cap is None else min(self.annual_rr.value, self.cap)
        return allowed * self.share_of_year * (12 / self.instalments)

    @property
    def amount(self) -> float:
        return self.rr - self.tcc_revenue + self.outage_charges


@dataclass(frozen=True)
class Zone:
    name: str
    amount: float  # step 1
    mwh: float

    @property
    def rate(self) -> float:  # step 2
        return self.amount / self.mwh if self.amount else 0.0


@dataclass(frozen=True)
class Load:
    zone: Zone
    mwh: float

    @property
    def amount(self) -> float:  # step 3
        return self.zone.rate * self.mwh


@dataclass(frozen=True)
class LseCharge:
    lse: str
    loads: list[Load]
    unrounded: float  # step 4
    rounding: float  # the cent, if any, that makes the charges add up
    invoiced: float | None = None

    @property
    def mwh(self) -> float:
        return round(math.fsum(load.mwh for load in self.loads), 6)

    @property
    def charge(self) -> float:
        return round_excel(round_excel(self.unrounded, 2) + self.rounding, 2)

    @property
    def difference(self) -> float:
        """Invoiced less the charge. Zero with no invoice."""
        return 0.0 if self.invoiced is None else round_excel(self.invoiced - self.charge, 2)


@dataclass(frozen=True)
class PeriodBill:
    period: Period
    projects: list[Project]
    zones: list[Zone]
    lses: list[LseCharge]
    all_lses: bool

    @property
    def amount(self) -> float:
        return _to_recover(self.projects)

    @property
    def mwh(self) -> float:
        return round(math.fsum(zone.mwh for zone in self.zones), 6)

    @property
    def billed(self) -> float:
        return round_excel(math.fsum(lse.charge for lse in self.lses), 2)

    @property
    def invoiced_lse(self) -> LseCharge | None:
        return next((lse for lse in self.lses if lse.invoiced is not None), None)

    def share_of(self, zone: Zone) -> float | None:
        """Its percentage. Where the projects have different ones, its part of all their dollars, if they have any."""
        if len(own := {project.allocation.get(zone.name, 0.0) for project in self.projects}) == 1:
            return own.pop()
        return zone.amount / math.fsum(project.amount for project in self.projects) if self.amount else None


def _to_recover(projects: Sequence[Project]) -> float:
    return round_excel(math.fsum(project.amount for project in projects), 2)


def four_steps(
    period: Period, projects: list[Project], zone_mwh: Mapping[str, float], lse_mwh: Mapping[str, Mapping[str, float]]
) -> PeriodBill:
    """`zone_mwh` holds every zone that has a cost or an LSE. Nothing is rounded before an LSE's whole charge."""
    zones = {
        name: Zone(name, math.fsum(project.amount * project.allocation.get(name, 0) for project in projects), mwh)
        for name, mwh in zone_mwh.items()
    }
    loads = {
        lse: [Load(zone, lse_mwh[lse][name]) for name, zone in zones.items() if name in lse_mwh[lse]]
        for lse in sorted(lse_mwh, key=str.casefold)
    }
    unrounded = [math.fsum(load.amount for load in own) for own in loads.values()]
    all_lses = bool(loads) and all(
        abs(math.fsum(own.get(zone.name, 0) for own in lse_mwh.values()) - zone.mwh) < SAME_MWH
        for zone in zones.values()
        if zone.amount
    )
    rounding = odd_cents(unrounded, _to_recover(projects)) if all_lses else [0.0] * len(loads)
    lses = [LseCharge(*fields) for fields in zip(loads, loads.values(), unrounded, rounding, strict=True)]
    return PeriodBill(period, projects, list(zones.values()), lses, all_lses)


def remainder(charge: float) -> float:
    return round_excel(charge - round_excel(charge, 2), REMAINDER_PLACES)


def cents_short(charges: Sequence[float], total: float) -> int:
    return round((total - math.fsum(round_excel(charge, 2) for charge in charges)) * 100)


def odd_cents(charges: Sequence[float], total: float) -> list[float]:
    """The cents that make rounded charges add up to `total`, put where rounding moved a charge furthest."""
    short = cents_short(charges, total)
    sign = 1 if short > 0 else -1
    chosen = set(sorted(range(len(charges)), key=lambda index: -sign * remainder(charges[index]))[: abs(short)])
    return [sign / 100 if index in chosen else 0.0 for index in range(len(charges))]
