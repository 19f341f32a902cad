"""Typed figures whose sign is not the one that their row or heading asks for."""

import re
from collections.abc import Iterator

from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.filing.pages.rows import PrintedRow
from formula_rate.filing.pages.text import plain
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.formulas.evaluate.store import Overlay
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Printed signs",
    finds='A typed figure that is positive where its row or heading says "enter negative", or the reverse.',
    why="A total then adds what it should deduct, and is out by twice the figure.",
    remedy="Ask whether the sign is meant.",
)
CONTRARY = RULE.message("warning", "sign", "sign not as printed", 'The figure is typed as {filed} under "{said}".')
_SAID = re.compile(
    r"\b(?:enter(?:ed)?|input|shown?|record(?:ed)?)(?: (?:amounts?|values?|balances?))?(?: as| with)?(?: an?)?"
    r" (negative|positive)\b|(?:^|[(\[])(?:as (?:a )?)?(negative|positive)(?: (?:number|value|amount)s?)?(?:[)\]]|$)"
)
_CONDITION = re.compile(r"\b(?:if|when|where|unless|not)\b|negative.*positive|positive.*negative")
# These balances may be debits or credits, so the negative of one may be positive.
_EITHER_WAY = re.compile(r"\b(?:216\.1|219(?!\.\d)|a?oci|true-?up)\b|comprehensive|undistributed (?:sub|earn)")
_SUM = re.compile(r"=(?:SUM|SUBTOTAL|ROUND|A1|[-+(), \d])+")
_ADDS = re.compile(r"SUM|SUBTOTAL|[1)] ?[-+]")
_MOST_FOLLOWED = 200  # formulas


def check(around: Surroundings) -> Iterator[Observation]:
    """A right sign says nothing of the amount, so no figure counts as held by this."""
    wiring = around.form.wiring
    for row in (row for page in around.pages for row in page.rows if row.figures):
        for ref, said in _instructed(row, around):
            if not (value := around.number(ref)) or not around.is_typed(ref) or ref not in wiring.dependents:
                continue
            if (value < 0) == ("negative" in said) or not (effects := _effects(wiring, ref, value)):
                continue
            if value < 0 or min(effects) > 0:  # a total that deducts a positive figure has made it negative itself
                filed = Figure(value, "")
                yield CONTRARY.at(
                    cell=ref, what_if={ref: -value}, tariff_value=-value, covers=(ref,), filed=filed, said=said
                )


def _said(text: str) -> str:
    match = _SAID.search(text)
    return match[0].strip("()[]") if match and not _CONDITION.search(text) else ""


def _instructed(row: PrintedRow, around: Surroundings) -> Iterator[tuple[CellRef, str]]:
    """A row's word is for its first amount, and a column's for all that stand in it."""
    own = next(filter(None, (_said(plain(text[:500])) for text in row.texts.values())), "")
    if not (own or _said(around.section(row)) or any(map(_said, row.table.words.values()))):
        return
    if _EITHER_WAY.search(row.words) or (not own and re.search(r"negative|positive|\b190\b", row.words)):
        return
    amounts = around.amounts(row)
    headed = {ref: said for ref in amounts if (said := _said(around.heading(ref)))}
    # A row of headings is a section's heading too, and then speaks only for its own columns.
    over = own or ("" if any(map(_said, row.table.words.values())) else _said(around.section(row)))
    yield from (headed | dict.fromkeys(amounts[:1] if over else (), over)).items()


def _effects(wiring: Wiring, start: CellRef, first: float) -> list[float]:
    """The weight with which each total takes the figure in: below zero where it is deducted.

    It is followed through any formula to its first total, and from there through sums and along their rows.
    """
    book, evaluator = wiring.book, wiring.evaluator
    effects, seen, waiting = list[float](), {start}, [(start, -first, False)]
    for ref, turned, in_total in waiting:
        for user in wiring.dependents.each(ref):
            if user in seen or len(seen) > _MOST_FOLLOWED:
                continue
            reading = wiring.reading(user)
            if in_total and not (_SUM.fullmatch(reading.shape) or user[:2] == ref[:2]):
                continue
            seen.add(user)
            today, value = book.value(user), evaluator.evaluate(user, Overlay(evaluator.saved, {ref: turned}, ())).value
            if isinstance(today, float) and isinstance(value, float) and abs(value - today) > 1e-9 * abs(today):
                adds = sum(area.size for area in reading.areas) > 1 and bool(_ADDS.search(reading.shape))
                effects += [(today - value) / (2 * first)] if adds else []
                waiting.append((user, value, in_total or adds))
    return effects
