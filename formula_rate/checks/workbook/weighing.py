"""Weighs the faults that any spreadsheet can have by what they do to the lines.

Under a tariff, a fault that is shown to move an input is an error, and one that feeds no line is a note at most.
With none, each keeps its rule's severity, since the result is only one of the workbook's outputs.
"""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from formula_rate.checks.known import Known
from formula_rate.checks.placing import fed_lines, placed
from formula_rate.checks.printed.differences import CITATION
from formula_rate.checks.workbook import unconfirmed
from formula_rate.checks.workbook.run import observe
from formula_rate.filing.filing import Filing
from formula_rate.findings.folding import bounded, folded, is_folded
from formula_rate.findings.rule import Change, Observation, Severity, apart
from formula_rate.model.expr import Ref
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Trial

MOST_OF_A_KIND, MOST_WITHOUT_TARIFF = 15, 25
_MOST_PRICED = 30  # one by one, of one cause behind one input
_CORRECTED = ("stale", "text")  # the workbook's own figures show what these should be
_OF_A_FORMULA = ("constant", "range", "typed")
_SEEN_BY_PROBES = ("stale", *_OF_A_FORMULA)
_WORTH_A_NOTE = ("stale", "error-value", "link", "circular")  # even where they feed no line
_SO = "{statement} So {input:place} is {filed}, and not {due}."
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


class Faults(NamedTuple):
    errors: list[Observation]  # corrected before any other check is made
    others: list[Observation]  # told last, unless a later finding explains them


def weigh(known: Known) -> Faults:
    filing, found = known.filing, Faults([], [])
    owners = filing.feeds.owners
    seen_in_all = bounded(observe(filing.wiring, filing.recalculation), lambda ref: owners.get(ref) or ref.sheet)
    if not filing.edition.name:
        for seen in _by_cause(filing, seen_in_all):
            (found.errors if seen.severity == "error" else found.others).append(placed(filing, seen))
        return found
    for seen in _few(filing, seen_in_all):
        error = _as_error(known, seen) if seen.kind in _CORRECTED else None
        (found.errors if error else found.others).append(error or seen)
    return found


def _by_cause(filing: Filing, observations: Iterable[Observation]) -> Iterator[Observation]:
    """Of many with one cause, those that feed the result are kept apart first, and then those that most cells read."""
    groups: dict[str, list[Observation]] = {}
    for seen in observations:
        groups.setdefault(seen.cause, []).append(seen)

    def weight(seen: Observation) -> tuple[bool, int]:
        is_one = seen.cell and not is_folded(seen)
        return seen.cell in filing.feeds.owners, filing.wiring.dependents.count(
            seen.cell
        ) if seen.cell and is_one else 0

    for group in groups.values():
        yield from folded(sorted(group, key=weight, reverse=True), MOST_WITHOUT_TARIFF)


def _few(filing: Filing, observations: Iterable[Observation]) -> list[Observation]:
    """A fault that runs down a whole ledger is priced once."""
    groups: dict[object, list[Observation]] = {}
    for seen in observations:
        lines = filing.feeds.owners.get(seen.cell, ()) if seen.cell and seen.cells else ()
        groups.setdefault((seen.cause, *lines) if lines else len(groups), []).append(seen)
    return [seen for group in groups.values() for seen in _folded_for_pricing(filing, group)]


def _folded_for_pricing(filing: Filing, group: list[Observation]) -> list[Observation]:
    cells = [ref for seen in group for ref in seen.cells]
    if len(group) <= _MOST_PRICED or (later := filing.wiring.dependents.after(cells)).isdisjoint(cells):
        return folded(group, _MOST_PRICED)
    # They read each other, as in a running balance, so none has a price of its own.
    first, rest = folded(group, 1)
    fresh = filing.engine.run([Trial(cells, [*cells, *later])])[0] if first.kind == "stale" else [None]
    change = None if None in fresh else Change(cells=dict(zip(cells, fresh, strict=True)))
    return [first.continued("{statement} {rest}", rest=rest.statement)._replace(change=change)]


def _as_error(known: Known, seen: Observation) -> Observation | None:
    """If it moves an input. A calculated line that it moves is judged by its own formula."""
    filing, change = known.filing, seen.change and known.pricer.on_lines(seen.change)
    deltas = {address: delta for address, delta in change.deltas.items() if filing.is_input(address)} if change else {}
    if not (deltas and seen.cell):
        return None
    address, delta = next(iter(deltas.items()))
    value, sign = filing.values.get(address, 0.0), math.copysign(1, filing.scale(address))
    filed, due = apart(value * sign, (value + delta) * sign, filing.edition.lines[address].unit)
    right = seen.cells[seen.cell]
    return seen.continued(_SO, input=Ref(address), filed=filed, due=due)._replace(
        severity="error",
        line=address,
        change=Change(deltas=deltas),
        tariff_value=right if isinstance(right, float) else None,
    )


def the_rest(known: Known, others: Sequence[Observation]) -> Iterator[Observation]:
    """Less what another finding already explains, and constants that a citation gives."""
    filing, explained = known.filing, {cell for seen in known.observations for cell in seen.covers}
    cited = known.held_cells.get(CITATION, ())
    others = [seen for seen in others if not (seen.kind == "constant" and seen.cell in cited)]
    if not filing.edition.name:
        yield from (seen for seen in others if not (seen.kind in _OF_A_FORMULA and seen.cell in explained))
        yield from unconfirmed.check(filing.engine, filing.recalculation)
        return
    groups: dict[tuple[str, bool], list[Observation]] = {}
    for seen in others:
        cells, lines = seen.covers or ([seen.cell] if seen.cell else []), fed_lines(filing, seen)
        if cells and (explained.issuperset(cells) or _is_seen_at_a_line(filing, known, seen, lines)):
            continue
        matters = not cells or not filing.edition.reaching.isdisjoint(lines)
        if matters or lines or seen.kind in _WORTH_A_NOTE:
            groups.setdefault((seen.cause, matters), []).append(_graded(filing, placed(filing, seen), matters))
    told = [seen for (_, matters), group in groups.items() for seen in folded(group, MOST_OF_A_KIND if matters else 3)]
    yield from told
    yield from _unconfirmed(filing, {seen.cell for seen in (*known.observations, *told)})


def _is_seen_at_a_line(filing: Filing, known: Known, seen: Observation, lines: list[str]) -> bool:
    if seen.kind == "error-value":
        return any(other.kind == "error-value" and other.line in lines for other in known.observations)
    if seen.kind == "range" and seen.cell and any(seen.cell in _made_of(filing, a) for a in lines):
        return True  # `left_out` has judged it, knowing what the input's definition leaves out
    checked = bool(lines) and not any(filing.is_input(a) or a in filing.blind for a in lines)
    return checked and seen.kind in _SEEN_BY_PROBES


def _made_of(filing: Filing, address: str) -> Container[CellRef]:
    return filing.feeds.make_ups[filing.cells[address]].picks if filing.edition.lines[address].kind == "input" else ()


def _graded(filing: Filing, seen: Observation, matters: bool) -> Observation:
    # An error value that leaves a line without a figure is no mere weakness.
    fatal = matters and seen.kind == "error-value" and seen.line not in filing.shown
    severity: Severity = "error" if fatal else "warning" if matters else "note"
    return seen._replace(severity=severity, change=seen.change if seen.line else None)


def _unconfirmed(filing: Filing, reported: set[CellRef | None]) -> Iterator[Observation]:
    cells = sorted(
        ref
        for ref in filing.recalculation.unconfirmed
        if ref not in reported and not filing.wiring.reading(ref).links
        if any(
            a in filing.edition.reaching and (ref != filing.cells[a] or filing.is_input(a))
            for a in filing.feeds.owners.get(ref, ())
        )
    )
    if filing.engine.failed:
        yield ENGINE_FAILED.at()
    elif cells:
        yield UNCONFIRMED.at(filing.feeds.owners[cells[0]][0], cells[0], count=len(cells), cells=cells)
    elif filing.recalculation.stopped:  # on formulas that do not reach the rate
        yield from (seen._replace(severity="note") for seen in unconfirmed.check(filing.engine, filing.recalculation))
