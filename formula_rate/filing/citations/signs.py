"""A link that is positive where its row says "enter negative", so that a deduction is added."""

import re
from dataclasses import replace

from formula_rate.filing.citations.form import Printout
from formula_rate.filing.citations.judge import Verdict
from formula_rate.filing.citations.probing import Probing, is_additive, is_plain_sum
from formula_rate.filing.pages.text import plain
from formula_rate.model.expr import attempt, op, references
from formula_rate.workbook.cells import cell_at

_ENTER_NEGATIVE = re.compile(
    r"(?:^|[(\[]|- )((?:enter(?:ed)?|input|shown?) (?:as )?(?:a )?negative(?: number| value| amount)?)(?:[)\]]|$)"
)
_CONDITION = re.compile(r"\b(?:if|when|where|unless|or)\b|/ ?\(")


def with_its_sign(verdict: Verdict, form: Printout, probing: Probing) -> Verdict:
    """The verdict on a figure that follows its citation, once its row's word on the sign is counted."""
    row, address, cited = form.row_of(verdict.ref), str(verdict.ref), verdict.cited
    if not (row and cited and is_plain_sum(cited) and probing.reads(address) and probing.today[address] > 0):
        return verdict
    said = next(filter(None, (_ENTER_NEGATIVE.search(plain(text[:500])) for text in row.texts.values())), None)
    is_first_amount = all(probing.today[str(ref)] < 2 or ref >= verdict.ref for ref in row.figures.values())
    if not said or _CONDITION.search(row.words) or not is_first_amount or probing.today[address] < 2:
        return verdict
    if any(_may_be_signed(source, form, probing) for source in probing.behind(address) - {address}):
        return verdict
    if not _is_added(address, form, probing):
        return verdict
    text = verdict.text if said[1] in plain(verdict.text) else f"{verdict.text} ({said[1]})"
    return replace(verdict, outcome="differ", cited=op("neg", cited), text=text)


def _may_be_signed(address: str, form: Printout, probing: Probing) -> bool:
    """A source that keeps its own signs may rightly be positive, as a debit balance is among credits."""
    ref = cell_at(address)
    if not (row := form.row_of(ref)):
        return probing.today[address] < 0
    column = (other.figures.get(ref.column) for other in row.page.rows if other.table is row.table)
    return "negative" in row.words or any(probing.today[str(cell)] < 0 for cell in column if cell)


def _is_added(start: str, form: Printout, probing: Probing) -> bool:
    """Whether a total takes it in, and no later total takes it off."""
    today, waiting, seen, is_added = probing.today, [start], {start}, False
    while waiting:
        address = waiting.pop()
        for user in form.wiring.dependents.get(cell_at(address), ()):
            if not (formula := probing.formula(str(user))):
                return False
            raised = {other: today[other] + (other == address) for other in references(formula)}
            is_sum, is_beside = is_additive(formula), user[:2] == cell_at(address)[:2]
            if attempt(formula, raised) < attempt(formula, today) and (is_sum or is_beside or address == start):
                return False
            is_added |= is_sum and not is_beside and len(raised) > 1
            if (is_sum or is_beside) and str(user) not in seen:
                seen.add(str(user))
                waiting.append(str(user))
    return is_added
