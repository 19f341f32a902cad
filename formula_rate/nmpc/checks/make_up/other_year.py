"""An input that takes another year's figure."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.filing.captions.periods import cell_years_later
from formula_rate.findings.rule import Change, Observation, Rule, lines_of
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.make_up import Pick

RULE = Rule(
    "Another year's figure",
    finds="A link, look-up or sum that takes a column, a row or a tab of another period than the tariff's.",
    why="A link that was not moved on when the workbook was rolled forward still gives a plausible figure.",
    remedy="Ask for the input to be tied to the right year's figure.",
)
OTHER_YEAR = RULE.message(
    "warning", "input", "another year", "The input takes {rows:3}, of {year}. The tariff calls for {due}."
)
_TWIN, _ALSO = "{statement} That figure is in {twins:3}.", "{statement} The same goes for {others}."
_MOVEMENT = re.compile(
    r"(?i)\badd(?:ition|s\b)|retire|activity|change|accrual|provision|transfer|increase|decrease|debit|credited|amortiz"
)
_ONE_CAUSE = 4  # inputs that slip together, as when one cell chooses the year


class _Slip(NamedTuple):
    each: Followed
    picks: list[Pick]
    twins: list[CellRef]
    change: Change | None


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    if filing.update_year is None:
        return
    years, groups = Years(filing), dict[tuple[str, int | None], list[_Slip]]()
    reported: set[Pick] = set()
    for each in followed_inputs(known):
        if slip := _slip(each, years):
            yield Misdirected(each.address)
            if not reported.issuperset(slip.picks):
                first = slip.picks[0].cell
                groups.setdefault((first.sheet, years.of(first)), []).append(slip)
            reported.update(slip.picks)
    for slips in groups.values():
        if len(slips) < _ONE_CAUSE:
            yield from (_observed(slip, years) for slip in slips)
            continue
        deltas = {a: delta for slip in slips if slip.change for a, delta in slip.change.deltas.items()}
        largest, *rest = sorted(slips, key=lambda slip: -abs(deltas.get(slip.each.address, 0)))
        seen = _observed(largest._replace(change=Change(deltas=deltas) if deltas else None), years)
        yield seen.continued(_ALSO, others=lines_of(slip.each.address for slip in rest))


def _observed(slip: _Slip, years: Years) -> Observation:
    each, (by, first, _) = slip.each, slip.picks[0]
    seen = OTHER_YEAR.at(
        each.address,
        by,
        change=slip.change,
        covers=(*(pick.by for pick in slip.picks), *(pick.cell for pick in slip.picks)),
        rows=[each.row(pick.cell) for pick in slip.picks],
        year=years.in_words(first),
        due=years.due_in_words(each, first.sheet),
    )
    return seen.continued(_TWIN, twins=[each.row(twin) for twin in slip.twins]) if slip.twins else seen


def _slip(each: Followed, years: Years) -> _Slip | None:
    """Only the topmost cells of the wrong period count: what they are made of is theirs."""
    wrong: dict[CellRef, list[Pick]] = {}
    inside: set[CellRef] = set()
    for pick in each.picks:
        if pick.by in inside or years.is_wrong(each, pick.cell):
            inside.add(pick.cell)
            if pick.by not in inside and each.make_up.weights[pick.cell] != 0:
                wrong.setdefault(pick.by, []).append(pick)
    swaps: list[tuple[Pick, float]] = []
    twins: list[CellRef] = []
    for by, picks in wrong.items():
        if _rolls_forward(each, by, picks):
            continue
        if len(picks) > 1 and (result := _for_the_right_year(each, years, by, picks)) is not None:
            return _Slip(each, picks, [], each.with_results({by: result}))
        for pick in picks:
            twin = years.twin(each, pick.cell)
            if twin in each.make_up.picks and twin and pick.cell in each.filing.feeds.make_ups[twin].picks:
                continue  # the right year's figure is worked out from it
            if twin and twin not in each.make_up.picks:
                swaps.append((pick, each.amount(twin)))
                twins.append(twin)
            elif _is_added_to_the_year(each, years, pick, twin):
                swaps.append((pick, 0.0))
    if swaps:
        change = each.with_amounts(swaps)
        return _Slip(each, [pick for pick, _ in swaps], twins, change) if change else None
    chain = (pick for pick in each.make_up.chain if pick in wrong.get(pick.by, ()))
    lone = [pick for pick in chain if years.is_out_of_date(each, pick.cell)]
    return _Slip(each, lone, [], None) if lone else None


def _rolls_forward(each: Followed, by: CellRef, picks: list[Pick]) -> bool:
    """Last year's balance and this year's movements make this year's balance."""
    others = (each.filing.captions[pick.cell] for pick in each.make_up.picks[by][:50] if pick not in picks[:50])
    is_balance = each.definition.period != "year"
    return is_balance and any(_MOVEMENT.search(text) for other in others for text in (*other.words, *other.headings))


def _is_added_to_the_year(each: Followed, years: Years, pick: Pick, twin: CellRef | None) -> bool:
    """A sum of two years, and not their average or their difference."""
    weights = each.make_up.weights
    if not each.filing.captions[pick.cell].is_dated or pick.weight is None:
        return False
    if twin:
        return weights.get(twin) == weights[pick.cell] and abs(weights[pick.cell] or 0) > 0.5
    return each.definition.period == "year" and years.takes_the_year(each, pick)


def _for_the_right_year(each: Followed, years: Years, by: CellRef, picks: list[Pick]) -> float | None:
    """What a formula that chooses its rows by year would give, if every year that it reads were moved to suit."""
    book, taken = each.filing.book, Counter(years.of(pick.cell) for pick in picks)
    if len(picks) < len(each.make_up.picks[by]) or len(taken) > 1:
        return None
    shift = (next(iter(taken)) or 0) - max(years.due(each, picks[0].cell.sheet))
    keys: dict[CellRef, Value] = {}
    ranges = (area for area in each.filing.wiring.reading(by).areas if area.size > 1)
    for ref in (ref for area in ranges for ref in each.filing.wiring.filled(area)):
        cell = book.sheets[ref.sheet].cells[ref.row, ref.column]
        if (later := cell_years_later(cell, shift, book.date_1904)) != cell.value:
            keys[ref] = later
    result = each.result_with(by, keys)
    return result if result and math.isfinite(result) else None
