"""Why the filed RR and rate changed between two Annual Updates."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from formula_rate._errors import InputError
from formula_rate._lazy import record
from formula_rate.model.graph import Undefined
from formula_rate.model.units import AMOUNTS
from formula_rate.review.compare.attribution import path_shares
from formula_rate.review.compare.changed_formulas import ChangedFormula, changed_formulas
from formula_rate.review.compare.compared_year import Side
from formula_rate.review.compare.joint_model import DEPARTURE, RESULTS, Bridge
from formula_rate.tariff.edition import Edition

Kind = Literal["input", "formula", "addition", "error", "other"]
_LEAST_RR, _LEAST_RATE = 1e-4, 1e-11  # below both, an effect is floating point

# By schedule, or by the name of the Schedule 1 line that an expense reaches. In the order in which they are shown.
_COMPONENTS = {
    **dict.fromkeys(["S6P1", "S6P2", "S7"], "Investment base"),
    **dict.fromkeys(["S8", "return_and_taxes"], "Cost of capital"),
    "S5": "Allocation factors",
    "depreciation": "Depreciation",
    **dict.fromkeys(["real_estate_taxes", "payroll_taxes", "investment_tax_credit"], "Taxes and tax credits"),
    "operation_and_maintenance": "Operation and maintenance",
    "administrative_and_general": "Administrative and general",
    "amortization": "Amortization",
    "S10": "Credits and adjustments",
    "": "Other lines",
    "S2": "Forecast",
    "S4": "True-up: prior year's rates",
    "S3": "True-up: interest",
    "S11": "Control center costs",
    "S12": "Billing Units",
}
_OWN_COMPONENTS = {
    "formula": "Tariff formula changes",
    "addition": "Added by the filer",
    "error": "Errors",
    "other": "Rounding and other",
}
COMPONENTS = tuple(dict.fromkeys([*_COMPONENTS.values(), *_OWN_COMPONENTS.values()]))


@record
class Driver:
    name: str  # of the line, in either edition
    line: str
    label: str
    unit: str
    kind: Kind
    component: str
    old: float | None
    new: float | None
    impact_rr: float
    impact_rate: float


@record
class Comparison:
    old: Side
    new: Side
    drivers: list[Driver]  # the largest effect on the rate first
    formulas: list[ChangedFormula]

    def change(self, name: str) -> float | None:
        old, new = self.old.value(name), self.new.value(name)
        return None if old is None or new is None else new - old

    @property
    def notices(self) -> list[str]:
        both = set(self.old.notices) & set(self.new.notices)
        sides = self.old, self.new
        found = [f"{'Both files' if text in both else side.name}: {text}" for side in sides for text in side.notices]
        if (first := self.old.update_year) and (second := self.new.update_year) and first > second:
            found.insert(
                0, f"{self.old.name} is for {first}, and {self.new.name} for {second}: this looks back in time."
            )
        return list(dict.fromkeys(found))


def compare(old: Side, new: Side) -> Comparison:
    """New less old is the change with every error corrected, plus the new errors, less the old ones."""
    for side in (old, new):
        for address in (side.edition.named[name] for name in RESULTS):
            if address not in side.filed or address not in side.corrected:
                raise InputError(
                    f"{side.name}: no figure could be read for {side.edition.place(address)}, so there is no change "
                    "to explain. Audit it to see why."
                )
    pair = Comparison(old, new, [], changed_formulas(old, new))
    drivers = [*_corrected_drivers(pair), *_error_drivers(pair)]
    # Mostly a rounded rate, which the audit sets aside before it prices anything.
    rr = (pair.change("rr") or 0) - math.fsum(driver.impact_rr for driver in drivers)
    rate = (pair.change("rate") or 0) - math.fsum(driver.impact_rate for driver in drivers)
    if abs(rr) > 10 * _LEAST_RR or abs(rate) > 10 * _LEAST_RATE:
        drivers.append(_driver(pair, "rate", "other", rr, rate, "rounding, and what no other driver explains"))
    return replace(pair, drivers=sorted(drivers, key=lambda d: (-round(abs(d.impact_rate), 12), d.line)))


def _corrected_drivers(pair: Comparison) -> Iterator[Driver]:
    bridge = Bridge(pair.old, pair.new)
    try:
        shares = path_shares(bridge.graph, bridge.start, bridge.end, RESULTS)
    except Undefined as error:
        edition = _edition_with(pair, error.address)
        raise InputError(
            f"{edition.describe(edition.named[error.address])} has no value part-way from {pair.old.name} to "
            f"{pair.new.name}, so the change cannot be split. Check the signs of the lines that it divides by."
        ) from None
    added = pair.old.additions | pair.new.additions
    for cause, (rr, rate) in shares.items():
        name, start, end = cause.removeprefix(DEPARTURE), bridge.start[cause], bridge.end[cause]
        if name == cause:
            if not math.isclose(start, end, rel_tol=1e-14):
                yield replace(
                    _driver(pair, name, "input", rr, rate), old=_own(pair.old, name), new=_own(pair.new, name)
                )
        elif abs(rr) > _LEAST_RR or abs(rate) > _LEAST_RATE:
            if name in added:  # its own figures are the amounts added, less the noise of taking them by difference
                driver = _driver(pair, name, "addition", rr, rate, f"added: {added[name]}")
                places = 2 if driver.unit in AMOUNTS else 10
                yield replace(driver, old=round(start, places) + 0.0, new=round(end, places) + 0.0)
            elif pair.old.rules.get(name) != pair.new.rules.get(name):
                yield _driver(pair, name, "formula", rr, rate, "another formula")
            else:
                rounded = pair.old.rounds(name) or pair.new.rounds(name)
                yield _driver(pair, name, "other", rr, rate, "rounded" if rounded else "worked out another way")


def _own(side: Side, name: str) -> float | None:
    return side.corrected.get(side.edition.named.get(name, ""))


def _error_drivers(pair: Comparison) -> Iterator[Driver]:
    """An error that both years make is one driver: the change in its effect."""
    found: dict[tuple[str, str], list[tuple[str, float, float]]] = {}
    for which, side, sign in (("old", pair.old, -1), ("new", pair.new, 1)):
        for error in side.findings:
            if error.line and (error.impact_rr or error.impact_rate):
                key = side.edition.lines[error.line].name, error.cause
                found.setdefault(key, []).append((which, sign * error.impact_rr, sign * error.impact_rate))
    for (name, cause), parts in found.items():
        sides, rr, rate = zip(*parts, strict=True)
        where = "both files" if len(set(sides)) > 1 else f"the {sides[0]} file"
        if abs(sum(rr)) > _LEAST_RR or abs(sum(rate)) > _LEAST_RATE:
            yield _driver(pair, name, "error", sum(rr), sum(rate), f"{cause}, in {where}")


def _edition_with(pair: Comparison, name: str) -> Edition:
    return (pair.new if name in pair.new.edition.named else pair.old).edition


def _driver(pair: Comparison, name: str, kind: Kind, rr: float, rate: float, remark: str = "") -> Driver:
    edition = _edition_with(pair, name)
    line = edition.lines[edition.named[name]]
    label = edition.caption(line.address) + (f" ({remark})" if remark else "")
    if kind == "input" and line.unverified and line.kind != "stated":
        kind = "addition"
    component = _OWN_COMPONENTS.get(kind) or _component(edition, line.address)
    old, new = pair.old.value(name), pair.new.value(name)
    return Driver(name, line.address, label, line.unit, kind, component, old, new, rr, rate)


def _component(edition: Edition, address: str) -> str:
    onward = (edition.lines[a].name for a in edition.graph.path(address, edition.named["htrr"]))
    return next(_COMPONENTS[key] for key in (edition.lines[address].schedule, *onward, "") if key in _COMPONENTS)
