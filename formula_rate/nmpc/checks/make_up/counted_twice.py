"""Rows that count twice in an input."""

import math
from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Observation, Rule
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Counted twice",
    finds="A row that reaches an input both by itself and through a sub-total, or that is entered twice.",
    why="A range that runs over a sub-total doubles the rows above it.",
    remedy="Ask for the rows that the input should be made of.",
)
TWICE = RULE.message("warning", "range", "counted twice", "The input counts {rows:3} more than once.")


def check(known: Known) -> Iterator[Observation]:
    for each in followed_inputs(known):
        make_up = each.make_up
        if any(pick.weight is None for pick in make_up.every_pick):
            continue
        extra = _by_two_routes(each) or _typed_totals(each) or _entered_twice(each)
        if too_much := sum(weight * each.amount(ref) for ref, weight in extra.items()):
            by = next(pick.by for pick in make_up.every_pick if pick.cell in extra)
            change = each.less(too_much)
            yield TWICE.at(each.address, by, change=change, covers=(by,), rows=[each.row(ref) for ref in sorted(extra)])


def _by_two_routes(each: Followed) -> dict[CellRef, float]:
    """Each with the weight that it has too much. Halves, as in an average, may rightly add up."""
    routes: dict[CellRef, list[float]] = {}
    for by, cell, weight in each.make_up.every_pick:
        routes.setdefault(cell, []).append((each.make_up.weights[by] or 0) * (weight or 0))
    repeated = {ref: found for ref, found in routes.items() if len(found) > 1 and len(set(found)) == 1 and found[0]}
    if repeated and any(_halves(each, ref) for ref, picks in each.make_up.picks.items() if picks):
        repeated = {ref: found for ref, found in repeated.items() if _is_whole(found[0])}
    return {ref: sum(found[1:]) for ref, found in repeated.items() if _is_whole(found[0]) or not _is_whole(sum(found))}


def _halves(each: Followed, ref: CellRef) -> bool:
    reading = each.filing.wiring.reading(ref)
    return "AVERAGE" in reading.functions or not {0.5, 2, 13}.isdisjoint(reading.numbers)


def _is_whole(weight: float) -> bool:
    """In any unit."""
    return math.isclose(abs(weight), 1000.0 ** round(math.log10(abs(weight)) / 3))


def _typed_totals(each: Followed) -> dict[CellRef, float]:
    """A total that a report brought with it, added to the rows above it."""
    found, captions = {}, each.filing.captions
    for picks in each.make_up.picks.values():
        rows = sorted(pick.cell for pick in picks)
        for index, ref in enumerate(rows):
            if index > 1 and captions[captions.alike(ref)].is_total and not each.filing.book.formula(ref):
                running, weight = 0.0, each.make_up.weights[ref]
                for count, above in enumerate(reversed(rows[:index]), 1):
                    running += each.amount(above) * (each.make_up.weights[above] == weight)
                    if count > 1 and weight and math.isclose(running, each.amount(ref), abs_tol=0.01):
                        found[ref] = weight
    return found


def _entered_twice(each: Followed) -> dict[CellRef, float]:
    """Two rows alike in every word and to the dollar. Round amounts, and runs of them, recur by right."""
    alike: dict[object, list[CellRef]] = {}
    for ref in each.make_up.leaves:
        if each.amount(ref) % 10 and abs(each.amount(ref)) > 10_000 and (caption := each.filing.captions[ref]).words:
            texts = tuple(text for _, _, text in caption.fields if text != caption.line)
            key = ref.sheet, ref.column, caption.section, caption.headings, texts, each.amount(ref)
            alike.setdefault((key, each.make_up.weights[ref]), []).append(ref)
    pairs = [max(refs) for refs in alike.values() if len(refs) == 2]
    return {ref: each.make_up.weights[ref] or 0 for ref in pairs} if len(pairs) == 1 else {}
