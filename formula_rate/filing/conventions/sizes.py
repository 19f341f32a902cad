"""Which schedules are in thousands or millions, and which load figures are in GWh or kWh.

The lines that carry a figure from one schedule to another, and the rate, tell how the units stand to each other. The
size of the inputs tells the rest. Size alone never makes a workbook wrong, unless a heading bears it out.
"""

import math
import re
import statistics
from collections.abc import Iterator, Mapping

from formula_rate.filing.conventions.choice import Costs, Options, Scales, cheapest, tabulate
from formula_rate.model.expr import Expr, Ref, Values, attempt, references
from formula_rate.model.line import Line
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Book, CellRef

_CHOICES = {"dollars": (1.0, 1e3, 1e6), "mwh": (1.0, 1e3, 1e-3), "rate": (1.0, 1e3)}
_OTHER_POWER, _USUAL_SPREAD = 7.0, 1.3
_FAULT, _UNUSUAL, _UNLIKE_THE_REST = 1.0, 0.95, 0.1
_HEADING = re.compile(r"(?i)\$ ?['\u2019]?000|\b000['\u2019]?s|\(000\)|thousands|millions|\$ ?(k|mm?)\b|\bk\$|[gk]wh")


def find_sizes(
    book: Book, edition: Edition, cells: Mapping[str, CellRef], held: Values
) -> tuple[dict[str, float], bool]:
    """What 1 in each line's cell stands for, if not 1, and whether that is a guess. `held` is what the cells hold."""
    groups = {a: _group(line) for a in held if (line := edition.lines[a]).unit in _CHOICES}
    powers = _powers(edition, groups, held)
    if not any(_unusual(power, 1.0) for power in powers.values()):
        return {}, False
    sheets = (book.sheets[name] for name in {cells[address].sheet for address in groups})
    texts = (cell.value for sheet in sheets for cell in sheet.cells.values() if isinstance(cell.value, str))
    said = {match[0].lower() for text in texts if (match := _HEADING.search(text))}
    options = {group: _CHOICES[edition.lines[address].unit] for address, group in groups.items()}
    options |= {} if "kwh" in said else {"rate": (1.0,)}
    links = list(_links(edition, groups, held, options))
    chosen = cheapest([*links, *_preferences(powers, options, edition.lines[edition.result].schedule)], options)
    faults = sum(link.table[tuple(chosen[group] for group in link.addresses)] for link in links)
    plain = sum(link.table[(1.0,) * len(link.addresses)] for link in links)
    exported = any(title.startswith(edition.profile.export_title) for title in next(iter(book.sheets.values())).titles)
    if not said and (faults > plain or (faults == plain and exported)):
        return {}, False
    units = {address: chosen[group] for address, group in groups.items() if chosen[group] != 1}
    return units, bool(units) and not said and faults == plain


def _group(line: Line) -> str:
    return "rate" if line.unit == "rate" else f"{line.unit} {line.schedule}"


def _powers(edition: Edition, groups: Mapping[str, str], held: Values) -> dict[str, float]:
    """By how many powers of ten each group's inputs are above the usual."""
    found: dict[str, list[float]] = {}
    for address, group in groups.items():
        if (line := edition.lines[address]).kind == "input" and held[address]:
            usual = edition.profile.usual_powers.get(line.schedule, _OTHER_POWER)
            found.setdefault(group, []).append(math.log10(abs(held[address])) - usual)
    return {group: statistics.median_high(powers) for group, powers in found.items()}


def _unusual(power: float, size: float) -> float:
    return min(max(abs(power + math.log10(size)) - _USUAL_SPREAD, 0.0), _UNUSUAL)


def _preferences(powers: Mapping[str, float], options: Options, results: str) -> Iterator[Costs]:
    for group, power in powers.items():
        yield Costs((group,), {(size,): _unusual(power, size) for size in options[group]})
    firsts: dict[str, str] = {}
    for group in sorted(options, key=lambda group: not group.endswith(f" {results}")):
        if (first := firsts.setdefault(group.split()[0], group)) != group:
            pairs = ((one, other) for one in options[first] for other in options[group])
            yield Costs((first, group), {pair: _UNLIKE_THE_REST * (pair[0] != pair[1]) for pair in pairs})


def _links(edition: Edition, groups: Mapping[str, str], held: Values, options: Options) -> Iterator[Costs]:
    """For each line that joins two groups: under which units it is of the size that the tariff's formula gives."""
    rules: dict[str, Expr | None] = {address: edition.lines[address].formula for address in held}
    rules |= {edition.named[name]: Ref(edition.named[twin]) for name, twin in edition.profile.twins}
    for address, rule in rules.items():
        used = references(rule) if rule and held.get(address) else ()
        joined = list(dict.fromkeys(groups[a] for a in (address, *used) if a in groups))
        if not rule or len(joined) < 2:
            continue

        def misfit(sizes: Scales, address: str = address, rule: Expr = rule, used: tuple[str, ...] = used) -> float:
            values = {a: held.get(a, 0.0) * sizes.get(groups.get(a, ""), 1.0) for a in (address, *used)}
            # A percentage may be shown without its sign.
            values |= {a: v / 100 for a, v in values.items() if edition.lines[a].unit == "percent" and abs(v) > 1.5}
            return _FAULT * (not 1 / 30 < abs(attempt(rule, values) / values[address]) < 30)

        yield tabulate(joined, options, misfit)
