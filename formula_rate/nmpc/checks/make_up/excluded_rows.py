"""Rows that an input takes in, though its definition leaves them out."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.findings.rule import Change, Observation, Rule, lines_of
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.definitions.accounts import is_own
from formula_rate.nmpc.definitions.data_inputs import WHOLE, Exclusion
from formula_rate.nmpc.definitions.exclusions import MARKED, OF_ACCOUNTS
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Excluded rows",
    finds="A row in an input that the tariff's definition leaves out, by its account or by name, "
    "or that the workpaper marks as excluded.",
    why="Revenue already in WR, retail bad debt, land with no use within five years and the like are not in the rate.",
    remedy="Ask why the row is included, and for the entries behind it.",
)
DEFINED_OUT = RULE.message(
    "warning", "input", "excluded row", "The input includes {rows:3}. Its definition leaves out {what}."
)
MARKED_OUT = RULE.message(
    "warning", "input", "excluded row", "The input includes {rows:3}, which the workpaper itself marks as left out."
)


def check(known: Known) -> Iterator[Said]:
    filing, inputs = known.filing, list(followed_inputs(known))
    found: dict[object, Observation] = {}
    for each in inputs:
        rows, wanted = each.excluded_rows(each.make_up), each.definition
        # The schedule itself takes some out, so they are here by right unless that line is empty.
        if filing.values.get(filing.edition.named.get(wanted.deducted_at, "")):
            rows = {ref: row for ref, row in rows.items() if row[0] is not wanted.excludes[0]}
        if _has_a_row_for_exclusions(each):
            rows = {ref: row for ref, row in rows.items() if row[0].section == OF_ACCOUNTS}
        rows |= _other_businesses(each, rows)
        if added := _not_taken_out(each, {ref: adds for ref, (_, adds) in rows.items()}):
            too_much = {ref: adds * each.direction(ref) for ref, adds in added.items()}
            change = each.giving(each.amount(each.make_up.cell) - sum(too_much.values()))
            last = [pick.by for pick in each.picks if pick.cell in added and pick.by not in rows][-1]
            exclusion = rows[max(added, key=added.__getitem__)][0]
            seen = _observed(each, last, list(added), exclusion, _moved(each, too_much, change, inputs))
            key = exclusion, frozenset(ref[:2] for ref in added)
            found[key] = _together(found[key], seen) if key in found else seen
            yield Misdirected(each.address)
    yield from found.values()
    yield from _inserted_rows(known)


def _other_businesses(
    each: Followed, rows: dict[CellRef, tuple[Exclusion, float]]
) -> dict[CellRef, tuple[Exclusion, float]]:
    """Of a row that is split into Electric, Gas and Other, all but the first are left out."""

    def is_headed(ref: CellRef, words: str) -> bool:
        return any(re.match(words, text, re.IGNORECASE) for text in each.filing.captions[ref].headings[:1])

    gas = {ref[:2]: row[0] for ref, row in rows.items() if is_headed(ref, r"gas\b")}
    beside = [ref for ref in each.make_up.leaves if ref[:2] in gas] if gas else []
    split = {ref[:2] for ref in beside if is_headed(ref, "elec")}
    others = (ref for ref in beside if ref[:2] in split and is_headed(ref, r"other|steam|water|non.?util"))
    return {ref: (gas[ref[:2]], each.adds(each.make_up, ref)) for ref in others}


def _observed(
    each: Followed, cell: CellRef, rows: list[CellRef], exclusion: Exclusion, change: Change | None
) -> Observation:
    message = MARKED_OUT if exclusion is MARKED else DEFINED_OUT
    seen = message.at(each.address, cell, change=change, rows=list(map(each.row, rows)), what=exclusion.what)
    return seen._replace(citation=each.filing.edition.section(exclusion.section))


def _together(first: Observation, other: Observation) -> Observation:
    """One row, whose columns feed several inputs, is one fault."""
    if not (first.change and other.change and other.line) or other.line in first.change.deltas:
        return first
    both = replace(first.change, deltas={**other.change.deltas, **first.change.deltas})
    return first.continued("{statement} It is also in {also}.", also=lines_of([other.line]))._replace(change=both)


def _has_a_row_for_exclusions(each: Followed) -> bool:
    filing = each.filing
    is_optional = (
        line.optional and line.deduction for line in filing.lines("input") if line.schedule == each.line.schedule
    )
    return bool(filing.excluded_from(each.address)) or (each.definition.topic == "operation" and any(is_optional))


def _moved(each: Followed, rows: dict[CellRef, float], change: Change | None, inputs: list[Followed]) -> Change | None:
    """A row of another input's account goes to that input, if both are drawn from the one list."""
    deltas = dict(change.deltas) if change else {}
    kin = [other for other in inputs if other.definition.topic == each.definition.topic and other is not each]
    for ref, amount in list(rows.items())[:200] if change else ():
        for other in kin:
            is_beside = any(leaf[::2] == ref[::2] for leaf in other.make_up.leaves) and ref not in other.make_up.picks
            if (
                is_beside
                and other.definition.part not in (WHOLE, "common")
                and is_own(each.filing.captions[ref], other.definition)
            ):
                deltas[other.address] = deltas.get(other.address, 0) + amount * each.unit
                break
    return change and replace(change, deltas=deltas)


def _inserted_rows(known: Known) -> Iterator[Observation]:
    """A row that the filer adds to a line is held to that line's definition too."""
    filing = known.filing
    for address, parts in filing.feeds.parts.items():
        line = filing.edition.lines[address]
        for ref in parts if line.kind == "input" and address not in known.in_error | known.tied else ():
            each = Followed(filing, line, filing.feeds.make_ups[ref], known.pricer)
            adds = parts[ref] * each.amount(ref) / filing.scale(address)
            reasons = (each.exclusion(cell) for cell in (ref, each.make_up.head))
            if adds * filing.values[address] > 0 and (why := next(filter(None, reasons), None)):
                yield _observed(each, ref, [ref], why, Change(deltas={address: -adds}))


def _not_taken_out(each: Followed, excluded: dict[CellRef, float]) -> dict[CellRef, float]:
    """A workpaper may start from the whole account and deduct such rows again, under any name."""
    deducted = [-adds for leaf in each.make_up.leaves if (adds := each.adds(each.make_up, leaf)) < 0]
    added = {ref: adds for ref, adds in excluded.items() if adds > 0}
    if _is_among(sum(added.values()), deducted) or sum(excluded.values()) <= 1e-6:
        return {}
    return {ref: adds for ref, adds in added.items() if not _is_among(adds, deducted)}


def _is_among(amount: float, amounts: list[float]) -> bool:
    return any(math.isclose(amount, other, rel_tol=1e-6) for other in (*amounts, sum(amounts)))
