"""Other years to probe formulas with: sets of inputs, each with every line worked out by the tariff."""

import random
from collections.abc import Collection

from formula_rate.model.expr import Values
from formula_rate.model.line import Line
from formula_rate.tariff.edition import Edition

# A capped share as a multiple of its cap: well to each side, and just to each side.
_OF_THE_CAP = (0.76, 1.44, 0.99, 1.01, 0.9, 1.2)
_TYPICAL = {"dollars": 3e6, "mwh": 2e5, "percent": 0.05, "factor": 0.5, "rate": 8.0, "days": 30.0, "count": 100.0}


def scenarios(edition: Edition, shown: Values, fixed: Values, located: Collection[str]) -> list[dict[str, float]]:
    """Seeded, so an audit repeats. No input is zero, and differences such as a true-up take both signs."""
    rng = random.Random(1419)
    named, profile = edition.named, edition.profile
    found = []
    for index, multiple in enumerate(_OF_THE_CAP):
        quarters: dict[object, float] = {}
        given = dict(fixed)
        for address, line in edition.lines.items():
            if line.kind != "formula" and address not in fixed:
                value = _vary(line, shown.get(address, 0.0), index, rng, line.name in profile.cap[:1])
                # The months of a quarter share one rate, so a formula may take it from any of them.
                given[address] = quarters.setdefault(line.published, value) if line.published else value
        for position, name in enumerate(profile.swings):
            if named[name] in given:
                given[named[name]] *= (0.3, 4.0)[(index >> position % 3) % 2]
        if profile.cap:
            limit, part, *rest = (named[name] for name in profile.cap)
            capped, others = given.get(limit, 0.5) * multiple, sum(given.get(address, 0.0) for address in rest)
            given[part] = others * capped / (1 - min(capped, 0.99))
        for name, twin in profile.twins:
            if named[name] in located:
                given[named[name]] = edition.graph.evaluate(given, strict=False).get(named[twin], 1e6)
        found.append(edition.graph.evaluate(given, strict=False))
    return found


def _vary(line: Line, today: float, index: int, rng: random.Random, is_cap: bool) -> float:
    if line.unit in ("date", "year"):
        return today
    if line.published and line.published[0] == "days":
        month = line.published[2]
        return 28.0 + index % 2 if month == 2 else 30.0 if month in (4, 6, 9, 11) else 31.0
    size = abs(today) or _TYPICAL[line.unit]
    if line.unit == "percent":
        return min(size / (100 if size > 1 else 1), 0.6 if is_cap else 1) * rng.uniform(0.7, 0.99)
    negative = line.sign == "negative" or (line.kind == "input" and line.sign == "any" and index % 2 == 1)
    return size * rng.uniform(0.6, 1.4) * (-1 if negative else 1)
