"""An inspection's result: the checks of any workbook, priced on one cell."""

from collections.abc import Iterator
from dataclasses import replace

from formula_rate._lazy import record
from formula_rate.findings.entry import Entry, entry
from formula_rate.findings.rule import SEVERITIES, Observation
from formula_rate.findings.wording import plain_figure
from formula_rate.inspection.checks import citations as cited
from formula_rate.inspection.checks import second_opinion, unconfirmed
from formula_rate.inspection.checks.folding import bounded, folded, is_folded
from formula_rate.inspection.checks.run import observe
from formula_rate.inspection.result import Pricing, named_result, revenue_requirement
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.citations.check import Citations
from formula_rate.workbook.engine.recalculate import Recalculation, recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring

MOST_OF_A_KIND = 25
_PRICED = ("citation", "stale", "text", "range", "typed")  # these tell what the figure should be


@record
class Inspected:
    book: Book
    recalculation: Recalculation
    citations: Citations
    result: CellRef | None
    uncited: list[CellRef]  # formulas behind the result that no citation governs
    entries: list[Entry]


def run_inspection(book: Book, result: str | None, cross_check: bool) -> Inspected:
    engine = Engine(Wiring(book))
    recalculation = recalculate(engine)
    recalculation, found = second_opinion.check(engine, recalculation) if cross_check else (recalculation, [])
    ref = named_result(book, result) if result else revenue_requirement(engine.wiring)
    citations, pricing = Citations(engine.wiring), ref and Pricing(engine, ref)
    priced = [
        (seen, pricing.amount(seen.what_if) if pricing and seen.kind in _PRICED else None)
        for seen in (*found, *_observations(engine, recalculation, citations))
    ]
    priced.sort(key=lambda pair: (SEVERITIES.index(pair[0].severity), -abs(pair[1] or 0)))
    entries = [_entry(number, seen, amount, citations) for number, (seen, amount) in enumerate(priced, 1)]
    uncited = citations.uncited(pricing.behind) if pricing else []
    return Inspected(book, recalculation, citations, ref, uncited, entries)


def _observations(engine: Engine, recalculation: Recalculation, citations: Citations) -> Iterator[Observation]:
    """Those of one cause come by how many cells depend on them."""
    wiring, differing = engine.wiring, list(cited.check(citations))
    others = (seen for seen in observe(wiring, recalculation) if not _is_explained(seen, citations))
    groups: dict[str, list[Observation]] = {}
    for seen in (*differing, *bounded(others, lambda ref: ref.sheet)):
        groups.setdefault(seen.cause, []).append(seen)
    for group in groups.values():
        group.sort(key=lambda seen: -wiring.dependents.count(seen.cell) if seen.cell and not is_folded(seen) else 0)
        yield from folded(group, MOST_OF_A_KIND * (8 if group[0].kind == "citation" else 1))
    yield from unconfirmed.check(engine, recalculation)
    if citations.left_over:
        yield unconfirmed.LEFT_OVER.at(sheets=citations.left_over)


def _is_explained(seen: Observation, citations: Citations) -> bool:
    """By a finding on the cell's citation, or by a citation that gives the constant."""
    outcome = citations.verdicts[seen.cell].outcome if seen.cell in citations.verdicts else ""
    return seen.kind in {"differ": ("constant", "range", "typed"), "agree": ("constant",)}.get(outcome, ())


def _entry(number: int, seen: Observation, amount: float | None, citations: Citations) -> Entry:
    verdict = citations.verdicts[seen.cell] if seen.cell and seen.kind == "citation" else None
    made = entry(number, seen, citations.form.book, amount_rr=amount)
    if verdict:
        label = citations.form.label(verdict.ref)
        made = replace(made, place=label, finding=replace(made.finding, label=label, citation=verdict.text))
    if amount is None:
        return made
    change = f"the result is {plain_figure(abs(amount))} {'higher' if amount > 0 else 'lower'} for it"
    return replace(made, on_result=change if abs(amount) > 1e-9 else "none in the result today")
