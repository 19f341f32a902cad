"""Weighs what the checks of any workbook find by what it does to the rate. Their rules are in `inspection/checks`."""

import itertools
import math
from collections.abc import Container, Iterable, Iterator, Sequence

from formula_rate.audit.checks.results import Results
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.pricing.cell_changes import input_changes
from formula_rate.findings.rule import Observation, apart
from formula_rate.inspection.checks import unconfirmed
from formula_rate.inspection.checks.folding import bounded, folded
from formula_rate.inspection.checks.run import observe
from formula_rate.model.expr import Ref
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Trial

MOST_OF_A_KIND = 15
_MOST_PRICED = 30  # one by one, of one cause behind one input
_CORRECTED = ("stale", "text")  # the workbook's own figures show what these should be
_SEEN_BY_PROBES = ("stale", "constant", "range", "typed")
_WORTH_A_NOTE = ("stale", "error-value", "link", "circular")  # even where they feed no line
_SO = "{statement} So {input:place} is {filed}, and not {due}."
_FEEDS, _FEEDS_NOTHING = "{statement} It feeds {fed}.", "{statement} It does not reach the rate."
ENGINE_FAILED = unconfirmed.RULE.message(
    "warning",
    "unconfirmed",
    "engine failed",
    "The recalculation engine stopped or ran out of time, so the saved values behind the inputs are unconfirmed.",
)
UNCONFIRMED = unconfirmed.RULE.message(
    "warning",
    "unconfirmed",
    "not recalculated",
    "{count:formula} behind the rate could not be recalculated here, and the saved values are taken as they are: "
    "{cells}.",
)


def weigh(filing: Filing) -> list[Observation]:
    """Each with how its what-if would move the inputs."""
    observations = _few(filing, bounded(observe(filing.wiring, filing.recalculation), filing.owners.get))
    changes = input_changes(filing, [seen.what_if for seen in observations])
    return [seen._replace(change=change) for seen, change in zip(observations, changes, strict=True)]


def _few(filing: Filing, observations: Iterable[Observation]) -> list[Observation]:
    """A fault that runs down a whole ledger is priced once."""
    groups: dict[object, list[Observation]] = {}
    for seen in observations:
        lines = filing.owners.get(seen.cell, ()) if seen.cell and seen.what_if else ()
        groups.setdefault((seen.cause, *lines) if lines else len(groups), []).append(seen)
    return [seen for group in groups.values() for seen in _folded_for_pricing(filing, group)]


def _folded_for_pricing(filing: Filing, group: list[Observation]) -> list[Observation]:
    cells = [ref for seen in group for ref in seen.what_if]
    if len(group) <= _MOST_PRICED or (later := filing.wiring.dependents.after(cells)).isdisjoint(cells):
        return folded(group, _MOST_PRICED)
    # They read each other, as in a running balance, so none has a price of its own.
    first, rest = folded(group, 1)
    fresh = filing.engine.run([Trial(cells, [*cells, *later])])[0] if first.kind == "stale" else [None]
    what_if = {} if None in fresh else dict(zip(cells, fresh, strict=True))
    return [first.continued("{statement} {rest}", rest=rest.statement)._replace(what_if=what_if)]


def errors(filing: Filing, weighed: Sequence[Observation]) -> Iterator[Observation]:
    for seen in filter(_is_error, weighed):
        assert seen.change and seen.cell
        address, delta = next(iter(seen.change.deltas.items()))
        value, sign = filing.values.get(address, 0.0), math.copysign(1, filing.scale(address))
        filed, due = apart(value * sign, (value + delta) * sign, filing.edition.lines[address].unit)
        right = seen.what_if[seen.cell]
        told = seen.continued(_SO, input=Ref(address), filed=filed, due=due)
        yield told._replace(severity="error", line=address, tariff_value=right if isinstance(right, float) else None)


def _is_error(seen: Observation) -> bool:
    return bool(seen.change and seen.kind in _CORRECTED and seen.cell)


def the_rest(filing: Filing, weighed: Sequence[Observation], found: Results) -> Iterator[Observation]:
    """Less what another finding already explains."""
    explained = {cell for seen in found.observations for cell in seen.covers}
    groups: dict[tuple[str, bool], list[Observation]] = {}
    for seen in itertools.filterfalse(_is_error, weighed):
        cells = seen.covers or ([seen.cell] if seen.cell else [])
        lines = [address for ref in cells for address in filing.owners.get(ref, ())]
        reaching = [address for address in lines if address in filing.edition.reaching]
        if cells and (explained.issuperset(cells) or _is_seen_at_a_line(filing, found, seen, lines)):
            continue
        matters = bool(reaching) or not cells
        if matters or lines or seen.kind in _WORTH_A_NOTE:
            address = next(iter(reaching + lines), None)
            groups.setdefault((seen.cause, matters), []).append(_placed(filing, seen, address, matters))
    told = [seen for (_, matters), group in groups.items() for seen in folded(group, MOST_OF_A_KIND if matters else 3)]
    yield from told
    yield from _unconfirmed(filing, {seen.cell for seen in (*found.observations, *told)})


def _is_seen_at_a_line(filing: Filing, found: Results, seen: Observation, lines: list[str]) -> bool:
    if seen.kind == "error-value":
        return any(other.kind == "error-value" and other.line in lines for other in found.observations)
    if seen.kind == "range" and seen.cell and any(seen.cell in _made_of(filing, a) for a in lines):
        return True  # `left_out` has judged it, knowing what the input's definition leaves out
    checked = bool(lines) and not any(filing.is_input(a) or a in filing.blind for a in lines)
    return checked and seen.kind in _SEEN_BY_PROBES


def _made_of(filing: Filing, address: str) -> Container[CellRef]:
    return filing.make_ups[filing.cells[address]].picks if filing.edition.lines[address].kind == "input" else ()


def _placed(filing: Filing, seen: Observation, address: str | None, matters: bool) -> Observation:
    if seen.cell and not (address and filing.addresses.get(seen.cell) == address):
        seen = seen.continued(_FEEDS, fed=Ref(address)) if address else seen.continued(_FEEDS_NOTHING)
    # An error value that leaves a line without a figure is no mere weakness.
    fatal = matters and seen.kind == "error-value" and address not in filing.shown
    return seen._replace(severity="error" if fatal else "warning" if matters else "note", line=address)


def _unconfirmed(filing: Filing, reported: set[CellRef | None]) -> Iterator[Observation]:
    cells = sorted(
        ref
        for ref in filing.recalculation.unconfirmed
        if ref not in reported and not filing.wiring.reading(ref).links
        if any(
            a in filing.edition.reaching and (ref != filing.cells[a] or filing.is_input(a))
            for a in filing.owners.get(ref, ())
        )
    )
    if filing.engine.failed:
        yield ENGINE_FAILED.at()
    elif cells:
        yield UNCONFIRMED.at(filing.owners[cells[0]][0], cells[0], count=len(cells), cells=cells)
    elif filing.recalculation.stopped:  # on formulas that do not reach the rate
        yield from (seen._replace(severity="note") for seen in unconfirmed.check(filing.engine, filing.recalculation))
