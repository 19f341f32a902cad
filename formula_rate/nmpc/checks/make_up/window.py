"""An input that is made of other months than its definition's."""

from __future__ import annotations

import calendar
from collections.abc import Iterable, Iterator

from formula_rate.checks.known import HeldLine, Known, Misdirected, Said
from formula_rate.findings.rule import Change, Observation, Rule, lines_of
from formula_rate.nmpc.checks.make_up.followed import DEFINITION, Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import like_rows
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "The months of an input",
    finds="Load that is not December to November, a cost that is not the calendar year's, a trend past March.",
    why="Twelve other months, or eleven, still give a plausible figure.",
    remedy="Ask for the input to be made of the tariff's months.",
)
SHIFTED = RULE.message("warning", "input", "other months", "The tariff calls for {window}. The input {does}.")
_ALSO = "{statement} The same goes for {others:10}."
_FEWEST = {"trend": 2}  # months that show a figure to be built from months; otherwise 6

Month = tuple[int, int]


def check(known: Known) -> Iterator[Said]:
    years, alike = Years(known.filing), dict[object, list[Observation]]()
    for each in followed_inputs(known) if known.filing.update_year else ():
        window = years.window(each)
        weights = each.make_up.weights
        taken = {ref: month for ref in each.make_up.leaves if window and weights[ref] and (month := years.month(ref))}
        if len(set(taken.values())) < _FEWEST.get(each.definition.period, 6):
            continue
        if each.definition.period == "year" and len({abs(weights[ref] or 0) for ref in taken}) > 1:
            continue  # they are prorated, or are not the costs themselves
        if seen := _observed(each, years, taken, window):
            alike.setdefault((seen.cell and seen.cell.sheet, seen.facts["does"]), []).append(seen)
            yield Misdirected(each.address)
        elif each.definition.period == "billing" and set(taken.values()) == window:
            yield HeldLine(each.address, DEFINITION, "supported")
    for first, *rest in alike.values():
        changes = [seen.change for seen in (first, *rest) if seen.change]
        deltas = {address: delta for change in changes for address, delta in change.deltas.items()}
        seen = first._replace(
            change=Change(deltas=deltas) if deltas else None, covers=sum((s.covers for s in rest), first.covers)
        )
        yield seen.continued(_ALSO, others=lines_of(other.line or "" for other in rest)) if rest else seen


def _observed(each: Followed, years: Years, taken: dict[CellRef, Month], window: set[Month]) -> Observation | None:
    weights, due = each.make_up.weights, 0.0
    foreign = [ref for ref, month in taken.items() if month not in window]
    lacking: set[Month] = set()
    lists: dict[object, list[CellRef]] = {}
    for ref in taken:  # each column of months, or each row of them, with one weight
        across = each.filing.captions[ref].is_month
        lists.setdefault((ref.sheet, across, ref.row if across else ref.column, weights[ref]), []).append(ref)
    for cells in lists.values():
        have = {taken[ref] for ref in cells}
        wanted = window if each.definition.period != "trend" else {m for m in window if m[0] in {y for y, _ in have}}
        if len(have) > 1 and (absent := wanted - have - _elsewhere(each, cells, taken)):
            unread = (ref for ref in like_rows(each, cells) if ref not in each.make_up.picks and each.amount(ref))
            found = {ref: month for ref in unread if (month := years.month(ref)) in absent and month}
            due += sum((weights[cells[0]] or 0) * each.amount(ref) for ref in found)
            lacking |= set(found.values())
    is_whole = each.definition.period != "billing" or {*taken.values(), *lacking} >= window
    if not (foreign or lacking) or (len(foreign) == len(taken) and not lacking):
        return None  # all of another year is for the check of years
    due += each.amount(each.make_up.cell) - sum((weights[ref] or 0) * each.amount(ref) for ref in foreign)
    does = [f"takes in {_months(taken[ref] for ref in foreign)}"] * bool(foreign) + [
        f"leaves out {_months(lacking)}"
    ] * bool(lacking)
    by = next(pick.by for pick in each.make_up.every_pick if pick.cell in (foreign or taken))
    spans = "January to March" if each.definition.period == "trend" else _months(window)
    change = each.giving(due) if is_whole else None
    return SHIFTED.at(each.address, by, change=change, covers=(by,), window=spans, does=", and ".join(does))


def _elsewhere(each: Followed, cells: list[CellRef], taken: dict[CellRef, Month]) -> set[Month]:
    """Months that it takes from another list of the same item, as December from last year's column."""
    captions = each.filing.captions
    likeness = {captions[ref].likeness for ref in cells[:50]}
    return {month for ref, month in taken.items() if captions[ref].likeness in likeness}


def _months(months: Iterable[Month]) -> str:
    ordered = sorted(set(months))
    names = [f"{calendar.month_name[month]} {year}" for year, month in ordered]
    is_run = len(ordered) > 2 and (ordered[-1][0] - ordered[0][0]) * 12 + ordered[-1][1] - ordered[0][1] < len(ordered)
    return f"{names[0]} to {names[-1]}" if is_run else ", ".join(names)
