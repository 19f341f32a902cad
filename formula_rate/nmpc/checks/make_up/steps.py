"""Steps that an input's definition does not have, and deductions that the workpaper announces and does not make."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.filing.captions.outline import may_run_either_way, says_less
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.model.expr import Ref
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.nmpc.definitions.roles import arithmetic
from formula_rate.workbook.engine.make_up import Pick

RULE = Rule(
    "Steps too many",
    finds="An average where the tariff takes the year-end balance, an allocator that the schedule applies again, a "
    'half where it takes all, or a row marked "less" that is added.',
    why="The input is then not what its accounts hold.",
    remedy="Ask for the input to be worked out as it is defined.",
)
AVERAGED = RULE.message(
    "warning",
    "input",
    "not as defined",
    "The input averages in {rows:2}. The tariff takes the balance at the year's end.",
)
TWICE = RULE.message(
    "warning", "input", "allocated twice", "The workpaper applies the factor {factor}, and {again} applies it again."
)
HALVED = RULE.message("warning", "input", "not as defined", "The input takes half of {rows:2}. The tariff takes all.")
ADDED = RULE.message(
    "warning", "sign", "deduction added", "The input adds {rows:2}, which by its own caption is deducted."
)
_OF_DEDUCTIONS = re.compile(r"(?i)^\W*less\b|deductions|exclusions|adjustments")


def check(known: Known) -> Iterator[Said]:
    years = Years(known.filing)
    for each in followed_inputs(known):
        if seen := _averaged(each, years) or _allocated_twice(each) or _halved(each) or _added(each):
            yield from (seen, Misdirected(each.address))


def _averaged(each: Followed, years: Years) -> Observation | None:
    if each.definition.period != "balance" or not years.update:
        return None
    extra, earlier = 0.0, list[Pick]()
    for by, picks in each.make_up.picks.items():
        shares = [pick for pick in picks if pick.weight and abs(pick.weight) < 1]
        dates = {
            pick: (years.stated(pick.cell, years.update - 1), max(years.months(pick.cell) or [12])) for pick in shares
        }
        closing, count = [pick for pick in shares if dates[pick] == (years.update - 1, 12)], len(set(dates.values()))
        is_dated = closing and all(year for year, _ in dates.values())
        # The same items at several dates, with weights that add up to one.
        if is_dated and count > 1 and all(math.isclose(abs(pick.weight or 0), 1 / count) for pick in shares):
            counted = {pick: (pick.weight or 0) * each.amount(pick.cell) for pick in shares}
            extra += (each.make_up.weights[by] or 0) * (
                sum(counted.values()) - count * sum(map(counted.__getitem__, closing))
            )
            earlier += [pick for pick in shares if pick not in closing]
    if not extra:
        return None
    change, by = each.giving(each.amount(each.make_up.cell) - extra), earlier[0].by
    return AVERAGED.at(
        each.address, by, change=change, covers=(by,), rows=[each.row(pick.cell) for pick in earlier[:50]]
    )


def _allocated_twice(each: Followed) -> Observation | None:
    filing, edition = each.filing, each.filing.edition
    weights = {round(abs(each.make_up.weights[ref] or 0), 9) for ref in each.make_up.leaves if each.amount(ref)} - {0}
    if len(weights) != 1 or not 0 < (factor := weights.pop()) < 1 or factor == 0.5:
        return None
    later = (a for a in edition.graph.downstream(each.address) if edition.lines[a].schedule == each.line.schedule)
    factors = (
        operand for a in later for operand in edition.lines[a].operands if edition.lines[operand].unit == "percent"
    )
    if not (line := next((a for a in factors if math.isclose(filing.values.get(a, 0), factor, abs_tol=1e-9)), None)):
        return None
    by = next(pick.by for pick in each.make_up.every_pick if abs(pick.weight or 1) < 1)
    change = each.giving(each.amount(each.make_up.cell) / filing.values[line])
    return TWICE.at(each.address, by, change=change, covers=(by,), factor=Figure(factor, "percent"), again=Ref(line))


def _halved(each: Followed) -> Observation | None:
    """A year's figure that the tariff takes whole. Two columns at a half each would be an average."""
    wanted, leaves = each.definition, [ref for ref in each.make_up.leaves if abs(each.amount(ref)) > 1]
    if wanted.period != "year" or not (wanted.deducts or wanted.whole) or arithmetic(each.line):
        return None
    if len({ref[::2] for ref in leaves}) != 1 or not all(
        math.isclose(abs(each.weight(ref)), 0.5) for ref in leaves[:50]
    ):
        return None
    by, change = each.make_up.head, each.giving(2 * each.amount(each.make_up.cell))
    return HALVED.at(each.address, by, change=change, covers=(by,), rows=list(map(each.row, leaves[:50])))


def _added(each: Followed) -> Observation | None:
    """A positive amount under "less", added to a larger one above it."""
    captions = each.filing.captions
    for by, picks in each.make_up.picks.items():
        added = [pick for pick in picks[:200] if (pick.weight or 0) > 0 and each.amount(pick.cell) > 0]
        if len(added) < 2 or not each.make_up.weights[by] or _OF_DEDUCTIONS.search(captions[by].label):
            continue
        gross, *rest = sorted(added, key=lambda pick: pick.cell)
        # In a plain sum, deductions are typed negative, so a positive one may be the deduction of a credit.
        subtracts = any(pick.weight == -1 for pick in picks)
        wrong = [
            pick
            for pick in rest
            if pick.cell[::2] == gross.cell[::2] and each.amount(pick.cell) < each.amount(gross.cell)
            if says_less(label := captions[pick.cell].label) and (subtracts or not may_run_either_way(label))
        ]
        if wrong and not says_less(captions[gross.cell].label):
            change = each.with_amounts([(pick, -each.amount(pick.cell)) for pick in wrong])
            return ADDED.at(each.address, by, change=change, covers=(by,), rows=[each.row(pick.cell) for pick in wrong])
    return None
