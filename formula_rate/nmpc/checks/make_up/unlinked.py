"""A typed input that is not what its workpaper plainly states."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.filing.captions.outline import says_aside
from formula_rate.filing.captions.references import workpaper_places
from formula_rate.filing.pages.rows import is_ledger
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.nmpc.checks.make_up.cited_row import printed_beside
from formula_rate.nmpc.checks.make_up.followed import Followed
from formula_rate.nmpc.checks.make_up.right_row import could_be, named
from formula_rate.nmpc.definitions.names import Naming
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Unlinked workpapers",
    finds="A typed input that differs from the result of the workpaper that is cited for it, or that names it.",
    why="The workpaper then does not support the figure in the rate.",
    remedy="Ask which of the two is meant.",
)
DIFFERS = RULE.message(
    "warning", "input", "differs from its workpaper", "The input is typed as {filed}, but its workpaper gives {result}."
)
_LONG = 50  # cells of a range
_RESULT = re.compile(r"(?i)\b(?:net|adjusted|(?:to|for) sch\w*)\b")
_FORMS = (1, 0.5, 1000, 0.001)


def check(known: Known) -> Iterator[Observation]:
    filing, settled = known.filing, known.in_error | known.tied | known.misdirected | known.supported
    results = _idle_results(known)
    for line in filing.lines("input") if results else ():
        typed, cell = filing.feeds.typed_at(line.address), filing.cells[line.address]
        each = Followed(filing, line, filing.feeds.make_ups[cell], known.pricer)
        if line.address in settled or filing.wiring.reading(typed).areas or typed in filing.copies.sources:
            continue
        if line.is_carried or not (filed := each.amount(typed)):
            continue
        echoes = filing.wiring.dependents.after([typed])
        papers = {p.paper for text in (*printed_beside(filing, cell), line.source) for p in workpaper_places(text)}
        found = [r for r in results if r not in echoes and _states(each, r, typed, papers) and _has_rows(known, r)]
        if len({abs(each.amount(ref)) for ref in found}) == 1 and not _is_shown(each, filed, found[0].sheet, typed):
            due = math.copysign(each.amount(found[0]), filed)
            due *= 1000.0 ** round(math.log10(abs(filed / due)) / 3)
            if 0.2 < due / filed < 5 and (change := each.with_results({typed: due})):
                yield DIFFERS.at(line.address, typed, change=change, filed=Figure(filed, ""), result=each.row(found[0]))


def _idle_results(known: Known) -> list[CellRef]:
    """Figures that a workpaper works out from several rows, and that feed no line and no further step."""
    filing = known.filing
    tabs = {name for name, sheet in filing.book.sheets.items() if not is_ledger(sheet)} - known.held_sheets
    tabs -= {ref.sheet for ref in filing.addresses if filing.edition.lines[filing.addresses[ref]].kind == "formula"}
    tabs -= filing.located.old_tabs
    idle = [ref for ref in filing.book.formulas if ref.sheet in tabs and ref not in filing.feeds.owners]

    def is_long(ref: CellRef) -> bool:
        """Each cell of a running total reads much of its list, so it is followed only if it names an input."""
        return any(area.size > _LONG for area in filing.wiring.reading(ref).areas)

    def is_aside(ref: CellRef) -> bool:
        caption = filing.captions[ref]
        return any(map(says_aside, (*caption.words, *caption.headings[:1])))

    return [
        ref
        for ref in idle
        if filing.captions.is_amount(ref) and filing.book.value(ref) and not is_aside(ref)
        if all(map(is_aside, filing.wiring.dependents.get(ref))) and (is_long(ref) or _has_rows(known, ref))
    ]


def _has_rows(known: Known, ref: CellRef) -> bool:
    return len(known.filing.feeds.make_ups[ref].leaves) > 1


def _states(each: Followed, ref: CellRef, typed: CellRef, papers: set[str]) -> bool:
    """By the citation beside the input or the tariff's, borne out by its words; or by its words and its tab's."""
    caption = each.filing.captions[ref]
    if caption.workpaper in papers:
        is_named = named(each, ref) >= Naming.IN_CONTEXT
    else:
        is_named = bool(caption.is_total or _RESULT.search(caption.label)) and named(each, ref) == Naming.BY_ITSELF
    return is_named and could_be(each, ref, typed) and not each.holds_excluded(ref)


def _is_shown(each: Followed, filed: float, sheet: str, typed: CellRef) -> bool:
    """Whether the tab has the input's figure after all, if only rounded or before it is halved."""
    amounts = (abs(each.amount(ref)) for ref in each.filing.captions.amounts(sheet) if ref != typed)
    slack = 1 if abs(filed) > 100 else 5e-5
    return any(abs(amount * form - abs(filed)) <= slack * max(form, 1) for amount in amounts for form in _FORMS)
