"""Why the filed result and rate changed between two years."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from formula_rate._errors import InputError
from formula_rate.audit.compare.aligning import aligned
from formula_rate.audit.compare.attribution import path_shares
from formula_rate.audit.compare.changed_formulas import ChangedFormula, changed_formulas
from formula_rate.audit.compare.joint_model import DEPARTURE, Bridge
from formula_rate.audit.compare.side import Side
from formula_rate.model.graph import Undefined
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import place_in_words

Kind = Literal["input", "formula", "addition", "error", "other"]
_LEAST_RR, _LEAST_RATE = 1e-4, 1e-11  # below both, an effect is floating point

DRIVER_FIELDS = ("line", "label", "kind", "component", "old", "new", "impact_rr", "impact_rate")
_OWN_COMPONENTS = {
    "formula": "Tariff formula changes",
    "addition": "Added by the filer",
    "error": "Errors",
    "other": "Rounding and other",
}
_OWN_METHOD = "Changes of method"  # of a workbook's own formulas
_MOST_RETRIED = 20


@dataclass(frozen=True)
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
    impact_rate: float | None  # None where there is no rate
    place: str = ""  # in words
    is_dropped: bool = False  # only the earlier year has the line

    def to_dict(self) -> dict[str, object]:
        return {field: getattr(self, field) for field in DRIVER_FIELDS}


@dataclass(frozen=True)
class Explanation:
    old: Side
    new: Side
    drivers: list[Driver]  # the largest effect on the rate first
    formulas: list[ChangedFormula]

    def change(self, name: str) -> float | None:
        old, new = self.old.value(name), self.new.value(name)
        return None if old is None or new is None else new - old

    @property
    def components(self) -> list[str]:
        """In the order in which they are shown."""
        edition = self.new.edition
        groups = edition.profile.groups.values() or [d.component for d in self.drivers if d.kind == "input"]
        return list(dict.fromkeys([*groups, _OWN_METHOD, *_OWN_COMPONENTS.values()]))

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


def compare(old: Side, new: Side) -> Explanation:
    """New less old is the change with every error corrected, plus the new errors, less the old ones."""
    if bool(old.edition.name) != bool(new.edition.name) or (new.edition.result and not old.edition.result):
        raise InputError(f"{old.name} and {new.name} do not seem to be of one rate. Give two years of the same one.")
    for side in (new, old):
        _require_results(side)
    old, new = aligned(old, new)
    pair = Explanation(old, new, [], changed_formulas(old, new))
    drivers = [*_corrected_drivers(pair), *_error_drivers(pair)]
    # Mostly a rounded rate, which the audit sets aside before it prices anything.
    rr = (pair.change(RESULT) or 0) - math.fsum(driver.impact_rr for driver in drivers)
    rate = (pair.change(RATE) or 0) - math.fsum(driver.impact_rate or 0 for driver in drivers)
    if abs(rr) > 10 * _LEAST_RR or abs(rate) > 10 * _LEAST_RATE:
        remark = "rounding, and what no other driver explains"
        drivers.append(_driver(pair, new.results[-1], "other", rr, rate, remark))

    def size(driver: Driver) -> tuple[float, str]:
        return -round(abs(driver.impact_rr if driver.impact_rate is None else driver.impact_rate), 12), driver.line

    return replace(pair, drivers=sorted(drivers, key=size))


def _require_results(side: Side) -> None:
    edition = side.edition
    if not edition.result:
        raise InputError(f"{side.name}: no result was found, so no change can be explained. Name the result's cell.")
    for address in (edition.named[name] for name in side.results):
        if address not in side.filed or address not in side.corrected:
            raise InputError(
                f"{side.name}: no figure could be read for {edition.place(address)}, so there is no change "
                "to explain. Audit it to see why."
            )


def _split(pair: Explanation) -> tuple[Bridge, dict[str, list[float]]]:
    """A workbook's own formula that has no value part-way, such as a look-up by year, is a driver in itself."""
    given: list[str] = []
    while True:
        bridge = Bridge(pair.old, pair.new, given)
        try:
            return bridge, path_shares(bridge.graph, bridge.start, bridge.end, pair.new.results)
        except Undefined as error:
            given.append(error.address)
            edition = _edition_with(pair, error.address)
        if edition.name or len(given) > _MOST_RETRIED:
            raise InputError(
                f"{edition.describe(edition.named[given[-1]])} has no value part-way from {pair.old.name} to "
                f"{pair.new.name}, so the change cannot be split. Check the signs of the lines that it divides by."
            )


def _corrected_drivers(pair: Explanation) -> Iterator[Driver]:
    bridge, shares = _split(pair)
    added = pair.old.additions | pair.new.additions
    for cause, (rr, *rates) in shares.items():
        rate = sum(rates)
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


def _error_drivers(pair: Explanation) -> Iterator[Driver]:
    """An error that both years make is one driver: the change in its effect."""
    found: dict[tuple[str, str], list[tuple[str, float, float]]] = {}
    for which, side, sign in (("old", pair.old, -1), ("new", pair.new, 1)):
        for error in side.findings:
            if error.line and (error.impact_rr or error.impact_rate):
                key, effects = (side.edition.lines[error.line].name, error.cause), (error.impact_rr, error.impact_rate)
                rr, rate = (sign * (effect or 0) for effect in effects)
                found.setdefault(key, []).append((which, rr, rate))
    for (name, cause), parts in found.items():
        sides, rrs, rates = zip(*parts, strict=True)
        where = "both files" if len(set(sides)) > 1 else f"the {sides[0]} file"
        if abs(sum(rrs)) > _LEAST_RR or abs(sum(rates)) > _LEAST_RATE:
            yield _driver(pair, name, "error", sum(rrs), sum(rates), f"{cause}, in {where}")


def _edition_with(pair: Explanation, name: str) -> Edition:
    return (pair.new if name in pair.new.edition.named else pair.old).edition


def _driver(pair: Explanation, name: str, kind: Kind, rr: float, rate: float, remark: str = "") -> Driver:
    edition = _edition_with(pair, name)
    line = edition.lines[edition.named[name]]
    label = edition.caption(line.address) + (f" ({remark})" if remark else "")
    if kind == "input" and edition.name and line.unverified and line.kind != "stated":
        kind = "addition"
    own = _OWN_METHOD if kind == "formula" and not edition.name else _OWN_COMPONENTS.get(kind)
    component = own or _component(edition, line.address)
    about = (rr, rate if edition.rate else None, place_in_words(edition, line.address), edition is not pair.new.edition)
    old, new = pair.old.value(name), pair.new.value(name)
    return Driver(name, line.address, label, line.unit, kind, component, old, new, *about)


def _component(edition: Edition, address: str) -> str:
    """With no tariff to group them, inputs go by their tabs."""
    profile, schedule = edition.profile, edition.lines[address].schedule
    if not profile.groups:
        return edition.schedules[schedule].heading
    onward = (edition.lines[a].name for a in edition.graph.path(address, edition.named[profile.grouped_at]))
    return next(profile.groups[key] for key in (schedule, *onward, "") if key in profile.groups)
