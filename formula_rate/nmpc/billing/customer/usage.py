"""Which of a customer's MWh are billed, and at what rate: curtailment, the New England exemption and discounts."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from formula_rate._errors import InputError
from formula_rate.model.units import counted, listed, show
from formula_rate.nmpc.billing.tables.load import Destination, Discount, Load, MeteredLoad
from formula_rate.nmpc.charges.payers import NEW_ENGLAND
from formula_rate.nmpc.periods import Period

_CONDITIONS = "the conditions of Section 2.7.2.1.4, whose text is not in hand"


@dataclass(frozen=True)
class Terms:
    """What the user says of the service, beside the MWh."""

    destination: Destination = field(default_factory=Destination)  # of the rows that name none
    is_load: bool = False
    exempt: bool = False  # the conditions for exempting deliveries to New England are met
    discounts: Sequence[Discount] = ()


@dataclass(frozen=True)
class Lot:
    reading: MeteredLoad
    exempt: bool
    discount: Discount | None

    @property
    def exempt_mwh(self) -> float:
        return (self.reading.mwh - self.reading.curtailed) * self.exempt

    @property
    def mwh(self) -> float:
        return self.reading.mwh - self.reading.curtailed - self.exempt_mwh

    def saving(self, rate: float) -> float:
        """A posted rate above the month's own is no discount."""
        return self.mwh * max(rate - self.discount.rate, 0) if self.discount else 0.0


def lots_of(load: Load, terms: Terms, months: Sequence[Period], since: datetime.date) -> tuple[list[Lot], list[str]]:
    """Those from `since` to the end of `months`, and the notices."""
    readings = [reading for reading in load.readings if since <= reading.days.first <= months[-1].last]
    notices = [*load.notices, *_coverage(load, months)]
    billed = set(months)
    if outside := sum(reading.days.month not in billed for reading in load.readings):
        notices.append(f"{load.name}: not billed, {counted(outside, 'row')} of other months.")
    default = terms.destination
    if terms.exempt and not default.area and not terms.is_load and not any(r.destination.area for r in readings):
        default = Destination(NEW_ENGLAND)
        notices.append(f"{load.name} names no destination, so all that is not marked as Load goes to New England.")
    readings = [_routed(reading, default, terms.is_load) for reading in readings]
    to_new_england = [reading.destination.area == NEW_ENGLAND for reading in readings]
    if terms.exempt and not any(to_new_england):
        raise InputError("--new-england-exempt: none of these MWh go to New England. Leave it out.")
    if terms.exempt:
        notices.append(f"Deliveries to New England are exempt on your word that they meet {_CONDITIONS}.")
    elif any(to_new_england):
        notices.append(f"Deliveries to New England are charged. If they meet {_CONDITIONS}, give --new-england-exempt.")
    in_effect = cache(lambda days: [discount for discount in terms.discounts if discount.days.overlaps(days)])
    lots = [
        Lot(reading, terms.exempt and there, _discount(reading, in_effect(reading.days)))
        for reading, there in zip(readings, to_new_england, strict=True)
    ]
    used = {lot.discount for lot in lots}
    if unused := [discount.place for discount in terms.discounts if discount not in used]:
        notices.append(f"No MWh go to the interconnection within the period of the discount in {listed(unused)}.")
    return lots, notices


def _coverage(load: Load, months: Sequence[Period]) -> list[str]:
    lacking = [str(month) for month in sorted({*months} - {*load.months})]
    if len(lacking) == len(months) or (lacking and not load.is_hourly):
        raise InputError(f"{load.name}: no MWh for {listed(lacking)}. Add them, or change --period; type 0 for none.")
    if not load.is_hourly:
        days = {d for r in load.readings for d in range(r.days.first.toordinal(), r.days.last.toordinal() + 1)}
        gaps = sum(
            d not in days for month in months for d in range(month.first.toordinal(), month.last.toordinal() + 1)
        )
    else:
        hours = {reading.hour for reading in load.readings}
        gaps = sum(hour not in hours for month in months for hour in month.hours)
    unit = "hour" if load.is_hourly else "day"
    return [f"{load.name}: nothing is billed for the {counted(gaps, unit)} with no row."] * bool(gaps)


def _routed(reading: MeteredLoad, default: Destination, is_load: bool) -> MeteredLoad:
    own = reading.destination
    if is_load and own.area:
        raise InputError(f"{reading.place}: it goes to {own}, but this bill is for a Load. Bill exports by themselves.")
    if not default.area or (reading.is_load and not default.circuit):
        return reading
    circuits = {own.circuit, default.circuit} - {""}
    if reading.is_load or own.area not in ("", default.area) or len(circuits) > 1:
        what = f"goes to {own}" if own.area else "is Load"
        raise InputError(
            f"{reading.place}: it {what}, but this bill is for deliveries to {default}. Bill it by itself."
        )
    return replace(reading, destination=own if own.circuit else default)


def _discount(reading: MeteredLoad, discounts: Sequence[Discount]) -> Discount | None:
    """Of those in effect on any of its days."""
    found, own = [], reading.destination
    for discount in () if reading.is_load else discounts:
        posted = discount.destination
        if own.area not in ("", posted.area) or len({own.circuit, posted.circuit} - {""}) > 1:
            continue
        if not own.area or (posted.circuit and not own.circuit):
            raise InputError(
                f"{reading.place}: it does not say whether it goes to {posted}, which is discounted in "
                f"{discount.place}. Give --circuit, a column headed 'destination', or the type 'load'."
            )
        if not discount.days.first <= reading.days.first <= reading.days.last <= discount.days.last:
            raise InputError(
                f"{reading.place}: the discount in {discount.place} covers only part of {reading.days}. "
                "Give the MWh by day or by hour."
            )
        found.append(discount)
    if len(found) > 1:
        rates = " and ".join(show(discount.rate, "rate") for discount in found)
        raise InputError(f"{found[0].place} and {found[1].place} discount {reading.when}, to {rates}. Keep one.")
    return found[0] if found else None


def by_month(lots: Sequence[Lot], months: Sequence[Period]) -> list[list[Lot]]:
    found: dict[Period, list[Lot]] = {month: [] for month in months}
    for lot in lots:
        found.get(lot.reading.days.month, []).append(lot)
    return [found[month] for month in months]


def summed(lots: Sequence[Lot], months: Sequence[Period], rates: Sequence[float]) -> Iterator[dict[str, float]]:
    """Each month's figures, by the names of their lines."""
    is_curtailed, is_exempt = any(lot.reading.curtailed for lot in lots), any(lot.exempt for lot in lots)
    is_discounted = any(lot.discount for lot in lots)
    for own, rate in zip(by_month(lots, months), rates, strict=True):
        sums = {"given_mwh": math.fsum(lot.reading.mwh for lot in own)}
        if is_curtailed:
            sums["curtailed_mwh"] = math.fsum(lot.reading.curtailed for lot in own)
        if is_exempt:
            sums["exempt_mwh"] = math.fsum(lot.exempt_mwh for lot in own)
        if is_discounted:
            sums["discount"] = math.fsum(lot.saving(rate) for lot in own)
        yield sums
