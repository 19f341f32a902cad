"""A comparison of two years, for people and for programs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from formula_rate._files import csv_bytes
from formula_rate.audit.compare.explanation import DRIVER_FIELDS, Driver, Explanation
from formula_rate.audit.compare.side import Side
from formula_rate.documents.bars import Step, Waterfall, waterfall
from formula_rate.documents.templating import environment
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.units import show, show_change

_FORMULA_FIELDS = ("line", "label", "changed_in", "old", "new")


@dataclass(frozen=True)
class Component:
    name: str
    drivers: list[Driver]
    impact_rr: float
    impact_rate: float


def components(comparison: Explanation) -> list[Component]:
    groups = {
        name: [driver for driver in comparison.drivers if driver.component == name] for name in comparison.components
    }
    return [
        Component(name, group, math.fsum(d.impact_rr for d in group), math.fsum(d.impact_rate or 0 for d in group))
        for name, group in groups.items()
        if group
    ]


def chart(comparison: Explanation, most: int | None = None) -> Waterfall:
    """The change by component. With `most`, only that many of the largest stand apart, the largest first."""
    edition, found = comparison.new.edition, components(comparison)

    def step(name: str, parts: list[Component]) -> Step:
        rr, rate = math.fsum(part.impact_rr for part in parts), math.fsum(part.impact_rate for part in parts)
        if edition.rate:
            return Step([name, show_change(rr, edition.unit), show_change(rate, "rate")], rate)
        return Step([name, show_change(rr, edition.unit)], rr)

    rest: list[Component] = []
    if most:
        found.sort(key=lambda part: -abs(part.impact_rate if edition.rate else part.impact_rr))
        if len(found) > most + 1:
            found, rest = found[:most], found[most:]
    steps = [step(part.name, [part]) for part in found] + ([step("All others", rest)] if rest else [])
    headings = ["Cause", f"Effect on {edition.profile.called}", *(["On rate, $/MWh"] if edition.rate else [])]
    return waterfall(headings, steps, step("Total change", found + rest).cells)


def headline(comparison: Explanation) -> str:
    def moved(name: str, unit: str, per: str) -> str:
        change = comparison.change(name) or 0
        size = show(abs(change), unit)
        return "did not change" if size == show(0, unit) else f"{'rose' if change > 0 else 'fell'} by {size}{per}"

    edition = comparison.new.edition
    of_rate = f", and the rate {moved(RATE, 'rate', '/MWh')}" if edition.rate else ""
    return f"The {edition.profile.called} {moved(RESULT, edition.unit, '')}{of_rate}."


def summary(comparison: Explanation) -> list[list[str]]:
    """The headline figures as filed: label, old, new and change."""
    old, new = comparison.old, comparison.new
    units = {
        new.edition.lines[a].name: (label, new.edition.lines[a].unit) for a, label in new.edition.headlines.items()
    }
    return [
        [label, show(old.value(n), unit), show(new.value(n), unit), show_change(comparison.change(n), unit)]
        for n, (label, unit) in units.items()
    ]


def about(side: Side) -> str:
    if not side.edition.name:
        return side.name
    return f"{side.name} (update year {side.update_year or 'unknown'}, edition {side.edition.title})"


def document(comparison: Explanation, names: Iterable[str]) -> dict[str, Any]:
    """What `compare --json` prints, but for its format number. `names` are those of the headline figures."""

    def year(side: Side) -> dict[str, Any]:
        filed = {name: side.value(name) for name in names}
        return {
            "name": side.name,
            "edition": side.edition.name or None,
            "update_year": side.update_year,
            "filed": filed,
        }

    return {
        "old": year(comparison.old),
        "new": year(comparison.new),
        "drivers": [driver.to_dict() for driver in comparison.drivers],
        "formulas": [{field: getattr(f, field) for field in _FORMULA_FIELDS} for f in comparison.formulas],
        "notices": comparison.notices,
    }


def page_context(comparison: Explanation) -> dict[str, Any]:
    """What templates/changes.html needs."""
    return {
        "comparison": comparison,
        "about": about,
        "headline": headline(comparison),
        "summary": summary(comparison),
        "components": components(comparison),
        "chart": chart(comparison),
        "edition": comparison.new.edition,
        "show": show,
        "show_change": show_change,
    }


def drivers_csv(comparison: Explanation) -> bytes:
    return csv_bytes([DRIVER_FIELDS, *([getattr(d, field) for field in DRIVER_FIELDS] for d in comparison.drivers)])


def comparison_files(comparison: Explanation) -> Mapping[str, bytes]:
    """By the end of the file's name."""
    page = environment().get_template("comparison.html").render(page_context(comparison))
    return {"changes.html": page.encode("utf-8", "replace"), "drivers.csv": drivers_csv(comparison)}
