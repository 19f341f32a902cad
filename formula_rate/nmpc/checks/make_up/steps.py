"""Steps that an input's definition does not have, and deductions that the workpaper announces and does not make."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.model.expr import Ref
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Steps too many",
    finds="An average where the tariff takes the year-end balance, an allocator that the schedule applies again, or a "
    'row marked "less" that is added.',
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
    "warning", "input", "allocated twice", "The workpaper applies the factor {factor}, and {line} applies it again."
)
ADDED = RULE.message(
    "warning", "sign", "deduction added", "The input adds {rows:2}, which by its own caption is deducted."
)
_DEDUCTED = re.compile(r"(?i)^\W*(?:less|minus|deduct)\b(?! than)")


def check(known: Known) -> Iterator[Said]:
    years = Years(known.filing)
    for each in followed_inputs(known):
        if seen := _averaged(each, years) or _allocated_twice(each) or _added(each):
            yield from (seen, Misdirected(each.address))


def _reader(each: Followed, ref: CellRef) -> CellRef:
    return next(pick.by for pick in each.make_up.every_pick if pick.cell == ref)


def _averaged(each: Followed, years: Years) -> Observation | None:
    """One formula that takes a balance at several dates, with weights that add up to one."""
    weights = each.make_up.weights
    for by, picks in each.make_up.picks.items() if each.definition.period == "balance" and years.update else ():
        shares = {pick.cell: pick.weight for pick in picks if pick.weight and 0 < abs(pick.weight) < 1}
        dates = {ref: (years.stated(ref, years.update - 1), max(years.months(ref), default=12)) for ref in shares}
        closing = [ref for ref, date in dates.items() if date == (years.update - 1, 12)]
        if not closing or len(closing) == len(shares) or any(year is None for year, _ in dates.values()):
            continue
        count = len(set(dates.values()))
        if len(shares) == count * len(closing) and all(
            math.isclose(abs(share), 1 / count) for share in shares.values()
        ):
            due = sum(count * shares[ref] * each.amount(ref) for ref in closing)
            extra = (weights[by] or 0) * (sum(share * each.amount(ref) for ref, share in shares.items()) - due)
            rows = [each.row(ref) for ref in shares if ref not in closing]
            others = (p.by for p in each.make_up.every_pick if p.by != by and p.weight == shares[closing[0]])
            if extra and not any(others):
                return AVERAGED.at(
                    each.address,
                    by,
                    change=each.giving(each.amount(each.make_up.cell) - extra),
                    covers=(by,),
                    rows=rows,
                )
            return _all_averaged(each, years, by, count, rows)
    return None


def _all_averaged(each: Followed, years: Years, by: CellRef, count: int, rows: list[object]) -> Observation | None:
    """Where each row of a list is averaged in the same way."""
    due, weights = each.amount(each.make_up.cell), each.make_up.weights
    for reader, ref, weight in each.make_up.every_pick:
        if weight and math.isclose(abs(weight), 1 / count) and (year := years.stated(ref, years.update - 1)):
            is_closing = (year, max(years.months(ref), default=12)) == (years.update - 1, 12)
            due += (weights[reader] or 0) * weight * each.amount(ref) * (count - 1 if is_closing else -1)
    return AVERAGED.at(each.address, by, change=each.giving(due), covers=(by,), rows=rows)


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
    return TWICE.at(each.address, by, change=change, covers=(by,), factor=Figure(factor, "percent"), line=Ref(line))


def _added(each: Followed) -> Observation | None:
    """A positive amount under "less", added to a positive one that is not."""
    captions, weights = each.filing.captions, each.make_up.weights
    for by, picks in each.make_up.picks.items():
        added = [pick for pick in picks[:200] if pick.weight and pick.weight > 0 and each.amount(pick.cell) > 0]
        wrong = [pick for pick in added if _DEDUCTED.search(captions[pick.cell].label)]
        gross = [pick for pick in added if pick not in wrong and pick.cell.column == picks[0].cell.column]
        is_a_deduction = _DEDUCTED.search(captions[by].label) or re.search(
            r"(?i)deduct|exclu|adjustments", captions[by].label
        )
        if not (wrong and gross) or is_a_deduction or not weights[by] or gross[0].cell.row > wrong[0].cell.row:
            continue
        if all(pick.cell.column == gross[0].cell.column for pick in wrong) and each.amount(gross[0].cell) > each.amount(
            wrong[0].cell
        ):
            if any(pick.weight == -1 and each.amount(pick.cell) > 0 for pick in picks) or not _may_run_either_way(
                each, wrong[0].cell
            ):
                change = each.with_amounts([(pick, -each.amount(pick.cell)) for pick in wrong])
                return ADDED.at(
                    each.address, by, change=change, covers=(by,), rows=[each.row(pick.cell) for pick in wrong]
                )
    return None


def _may_run_either_way(each: Followed, ref: CellRef) -> bool:
    """In a plain sum, deductions are typed negative, so a positive one may be a deduction of a negative amount."""
    return bool(
        re.search(
            r"(?i)defer|true.?up|adjust|comprehensive|aoci|216\.1|\b219\b|sub\w* earn|congest|refund",
            each.filing.captions[ref].label,
        )
    )
