"""A comparison of two years, for people and for programs."""

import math
from collections.abc import Mapping
from typing import Any

from formula_rate._files import csv_bytes
from formula_rate._lazy import record
from formula_rate.documents.templating import environment
from formula_rate.model.units import show, show_change
from formula_rate.review.compare.compared_year import Side
from formula_rate.review.compare.comparison import COMPONENTS, Comparison, Driver
from formula_rate.review.compare.waterfall import waterfall
from formula_rate.tariff.edition import HEADLINES
from formula_rate.tariff.in_words import place_in_words

DRIVER_FIELDS = ("line", "label", "kind", "component", "old", "new", "impact_rr", "impact_rate")
_FORMULA_FIELDS = ("line", "label", "changed_in", "old", "new")


@record
class Component:
    name: str
    drivers: list[Driver]
    impact_rr: float
    impact_rate: float


def components(comparison: Comparison) -> list[Component]:
    groups = {name: [driver for driver in comparison.drivers if driver.component == name] for name in COMPONENTS}
    return [
        Component(name, group, math.fsum(d.impact_rr for d in group), math.fsum(d.impact_rate for d in group))
        for name, group in groups.items()
        if group
    ]


def headline(comparison: Comparison) -> str:
    def moved(name: str, unit: str, per: str) -> str:
        change = comparison.change(name) or 0
        size = show(abs(change), unit)
        return "did not change" if size == show(0, unit) else f"{'rose' if change > 0 else 'fell'} by {size}{per}"

    return f"The RR {moved('rr', 'dollars', '')}, and the rate {moved('rate', 'rate', '/MWh')}."


def summary(comparison: Comparison) -> list[list[str]]:
    """Schedule 4, line 2 as filed: label, old, new and change."""
    old, new = comparison.old, comparison.new
    units = {name: new.edition.lines[new.edition.named[name]].unit for name in HEADLINES}
    return [
        [HEADLINES[n], show(old.value(n), unit), show(new.value(n), unit), show_change(comparison.change(n), unit)]
        for n, unit in units.items()
    ]


def about(side: Side) -> str:
    return f"{side.name} (update year {side.update_year or 'unknown'}, edition {side.edition.title})"


def document(comparison: Comparison) -> dict[str, Any]:
    """What `compare --json` prints, but for its format number."""

    def year(side: Side) -> dict[str, Any]:
        filed = {name: side.value(name) for name in HEADLINES}
        return {"name": side.name, "edition": side.edition.name, "update_year": side.update_year, "filed": filed}

    return {
        "old": year(comparison.old),
        "new": year(comparison.new),
        "drivers": [{field: getattr(driver, field) for field in DRIVER_FIELDS} for driver in comparison.drivers],
        "formulas": [{field: getattr(f, field) for field in _FORMULA_FIELDS} for f in comparison.formulas],
        "notices": comparison.notices,
    }


def page_context(comparison: Comparison) -> dict[str, Any]:
    """What templates/changes.html needs."""
    groups = components(comparison)
    return {
        "comparison": comparison,
        "about": about,
        "headline": headline(comparison),
        "summary": summary(comparison),
        "components": groups,
        "charts": [
            waterfall("Change in the RR", [(group.name, group.impact_rr) for group in groups], "dollars"),
            waterfall("Change in the rate, $/MWh", [(group.name, group.impact_rate) for group in groups], "rate"),
        ],
        "place_in_words": place_in_words,
        "show": show,
        "show_change": show_change,
    }


def drivers_csv(comparison: Comparison) -> bytes:
    return csv_bytes([DRIVER_FIELDS, *([getattr(d, field) for field in DRIVER_FIELDS] for d in comparison.drivers)])


def comparison_files(comparison: Comparison) -> Mapping[str, bytes]:
    """By the end of the file's name."""
    page = environment().get_template("comparison.html").render(page_context(comparison))
    return {"changes.html": page.encode("utf-8", "replace"), "drivers.csv": drivers_csv(comparison)}
