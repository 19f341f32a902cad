"""Holds one cell to one citation."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from formula_rate.filing.citations.form import Printout
from formula_rate.filing.citations.meaning import Meaning
from formula_rate.filing.citations.probing import Probing, is_additive, signed_terms
from formula_rate.filing.pages.rows import PrintedRow
from formula_rate.model.expr import Expr, Num, Op, Ref, attempt, op, references, substitute, walk
from formula_rate.model.probes import same
from formula_rate.workbook.cells import CellRef, cell_at

Outcome = Literal["agree", "differ", "unread"]
_SAYS_LESS = re.compile(r"^\W*(?:less|minus|deduct)|\bnegative\b|\(-\)|\bless:")
_DEDUCTED = re.compile(
    r"\b(?:less|minus|deduct|negative|accum|reserve|deferred|adit|credit|amortiz|liabilit|deposit|advance|contribution"
    r"|refund|unfunded|exclu|remov|revers|eliminat|back(?:ed)? out"
    r"|offset|retire|loss|discount|rent|itc\b|28[123]\b|255\b|254\b)"
)
_UNITS = re.compile(r"\b(?:[kmg]wh?|000s?|thousands?|millions?|mills|cents|percent(?:age)?|basis points?)\b|%")
# A bare number in a citation that is none of these is more likely a line.
_USUAL_NUMBERS = {1, 2, 3, 4, 6, 7, 8, 12, 13, 16, 24, 45, 52, 100, 260, 360, 365, 366, 1000, 4160, 8760}
_CAPPED = re.compile(r"\b(?:cap(?:ped)?|limit|max|min|not (?:less|more|to exceed)|if|floor|ceiling|notes?)\b")


@dataclass(frozen=True)
class Agreement:
    outcome: Outcome
    cited: Expr | None = None  # the reading that the formula follows, or comes nearest to
    why: str = ""  # that it is unread
    today: bool = False  # it differs, but gives the cited figure today
    flipped: bool = False  # it agrees only as a deduction shown with the other sign


class Comparer:
    def __init__(self, form: Printout, probing: Probing) -> None:
        self.form, self.probing, self.book, self.today = form, probing, form.book, probing.today
        self.calculating = {ref.sheet for ref in self.book.formulas}

    def compare(self, meaning: Meaning, row: PrintedRow, ref: CellRef) -> Agreement:
        written = self.probing.formula(str(ref))
        if written is None or not references(written):
            return self._by_value(meaning, row, ref)
        ratios = {}
        for literal in meaning.formulas:
            for cited in dict.fromkeys([literal, self._signed_as(written, literal)]):
                ratios[cited] = ratio = self.probing.ratio(written, cited)
                if ratio is not None and same(ratio, 1):
                    return Agreement("agree", cited, flipped=cited != literal)
        for cited, ratio in ratios.items():
            if ratio is None and self._skips_a_whole_share(written, cited, ref):
                return Agreement("agree", cited)
            if ratio is not None and same(ratio, -1) and self._may_be_negated(cited, row, meaning):
                return Agreement("agree", op("neg", cited), flipped=True)
            if ratio is not None and same(ratio, 0.01) and self._is_shown_as_percent(cited, ref):
                return Agreement("agree", op("/", cited, Num(100.0)))
            if ratio is not None and self._is_change_of_unit(ratio, cited, row, ref):
                return Agreement("unread", cited, "the formula also changes the unit")
        value = attempt(written, self.today)
        cited = min(ratios, key=lambda cited: self._distance(written, cited))
        cited = self._deducting(cited, set(references(cited)) - set(references(written)))
        if (
            self._may_be_negated(cited, row, meaning)
            and any(_is_negated(node) for node in walk(written) if isinstance(node, Op))
            and not value * attempt(cited, self.today) > 0
        ):
            cited = op("neg", cited)
        conditional = any(isinstance(node, Op) and node.name in ("if", "min", "max") for node in walk(written))
        if same(value, attempt(cited, self.today)):
            excused = self.probing.is_opaque(written, cited) or (conditional and _CAPPED.search(row.words))
            return Agreement("agree", cited) if excused else Agreement("differ", cited, today=True)
        if conditional and _CAPPED.search(row.words):
            return Agreement("unread", cited, "the formula has a condition that the citation leaves to its words")
        if math.isnan(self.today[str(ref)]):
            return Agreement("unread", cited, "the cell has no figure")
        return Agreement("differ", cited)

    def _skips_a_whole_share(self, written: Expr, cited: Expr, ref: CellRef) -> bool:
        """An amount that is assigned directly need not be multiplied by the 100% that is typed beside it."""
        beside = (a for a in references(cited) if cell_at(a)[:2] == ref[:2] and not self.book.formula(cell_at(a)))
        ones = {address: Num(1.0) for address in beside if self.today[address] == 1}
        return bool(ones) and self.probing.ratio(written, substitute(cited, ones)) == 1

    def _is_shown_as_percent(self, cited: Expr, ref: CellRef) -> bool:
        """A cell's format may do the "x 100", unless a formula that uses the cell divides by 100 again."""
        users = (self.probing.formula(str(user)) for user in self.form.wiring.dependents.get(ref, ()))
        is_undone = any(user is None or Num(100.0) in walk(user) for user in users)
        is_scaled = isinstance(cited, Op) and cited.name == "*" and Num(100.0) in cited.args
        return is_scaled and abs(self.today[str(ref)]) < 2 and not is_undone

    def _by_value(self, meaning: Meaning, row: PrintedRow, ref: CellRef) -> Agreement:
        """For a typed figure, and for a formula that cannot be probed."""
        value = self.today[str(ref)]
        candidates = [cited for literal in meaning.formulas for cited in (literal, self._as_deductions(literal))]
        candidates += [op("neg", cited) for cited in candidates if self._may_be_negated(cited, row, meaning)]
        figures = {cited: figure for cited in candidates if not math.isnan(figure := attempt(cited, self.today))}
        if math.isnan(value) or not figures:
            return Agreement("unread", candidates[0], "there is no figure to compare")
        cited = min(figures, key=lambda cited: abs(figures[cited] - value))
        is_typed = not self._reads_cells(ref)
        if _shows(value, figures[cited], len(references(cited)) if ref.sheet not in self.calculating else 1):
            frozen = is_typed and ref.sheet in self.calculating and references(cited) and (value or figures[cited])
            frozen = frozen and not self._is_for_comparison(row, ref)
            return Agreement("differ", cited, today=True) if frozen else Agreement("agree", cited)
        if figures[cited] and self._is_change_of_unit(value / figures[cited], cited, row, ref):
            return Agreement("unread", cited, "the figure is in another unit")
        return Agreement("differ", self._deducting(cited, set(references(cited))))

    def _is_for_comparison(self, row: PrintedRow, ref: CellRef) -> bool:
        """In a column that is typed throughout and that feeds nothing, such as last year's, beside a live figure."""
        column = [cell for other in row.page.rows if (cell := other.figures.get(ref.column))]
        dependents = self.form.wiring.dependents
        feeds = any(user in dependents for cell in column for user in dependents.each(cell))  # more than a variance
        is_inert = not (feeds or any(cell in self.book.formulas for cell in column))
        return is_inert and any(cell in self.book.formulas for cell in row.figures.values())

    def _reads_cells(self, ref: CellRef) -> bool:
        reading = self.form.wiring.reading(ref)
        return bool(reading.areas or reading.links or reading.obscure or "INDIRECT" in reading.functions)

    def _label(self, address: str) -> str:
        row = self.form.row_of(cell_at(address))
        return row.words if row else ""

    def _signed_as(self, written: Expr, cited: Expr) -> Expr:
        """The citation with each deduction signed as the formula signs it, where the figure is still deducted."""
        theirs, ours = _signs(written), _signs(cited)
        turned = [a for a, sign in ours.items() if theirs.get(a) == -sign and self._may_turn(a, sign, ours)]
        return substitute(cited, {address: op("neg", Ref(address)) for address in turned})

    def _as_deductions(self, cited: Expr) -> Expr:
        ours = _signs(cited)
        turned = [address for address, sign in ours.items() if self._may_turn(address, sign, ours)]
        return substitute(cited, {address: op("neg", Ref(address)) for address in turned})

    def _deducting(self, cited: Expr, addresses: set[str]) -> Expr:
        """Where no formula shows how a term is signed, one that is labelled "Less" is deducted."""
        ours = _signs(cited)
        turned = [
            address
            for address, sign in ours.items()
            if address in addresses and sign * self.today[address] > 0 and self._may_turn(address, sign, ours)
            if _SAYS_LESS.search(self._label(address))
        ]
        return substitute(cited, {address: op("neg", Ref(address)) for address in turned})

    def _may_turn(self, address: str, sign: int, others: dict[str, int]) -> bool:
        value, label = self.today[address], self._label(address)
        if len(others) < 2:
            return False
        if sign > 0:  # "sum lines 1-4", where line 3 says "Less" and is shown positive
            return value >= 0 and bool(_SAYS_LESS.search(label))
        from_positive = all(self.today[other] >= 0 for other, its in others.items() if its > 0)
        same_row = len({cell_at(other).row for other in others}) == 1
        if value == 0:
            return bool(_DEDUCTED.search(label)) and not same_row
        return value < 0 and (from_positive or (bool(_SAYS_LESS.search(label)) and not same_row))

    def _may_be_negated(self, cited: Expr, row: PrintedRow, meaning: Meaning) -> bool:
        """A deduction may be shown with either sign, unless the citation itself gives the sign."""
        if _is_negated(cited):  # "Less line 7" names a deduction, and gives no sign
            return len(references(cited)) == 1 and row.label.startswith("less l")
        is_link = len(references(cited)) == 1 and is_additive(cited)
        if not is_link:
            return bool(_SAYS_LESS.search(row.words)) and all(sign > 0 for sign, _ in signed_terms(cited))
        return any(_DEDUCTED.search(other.words) for other in (row, *meaning.rows))

    def _is_change_of_unit(self, ratio: float, cited: Expr, row: PrintedRow, ref: CellRef) -> bool:
        powers = [n for n in (100, 1000, 10**4, 10**6) if same(ratio, n) or same(ratio, 1 / n)]
        texts = [row.words, row.table.words.get(ref.column, ""), *self.book.sheets[ref.sheet].titles]
        return bool(powers) and (Num(100.0) in walk(cited) or any(_UNITS.search(text.lower()) for text in texts))

    def _distance(self, written: Expr, cited: Expr) -> tuple[int, ...]:
        """How far a reading is from the formula: in what it names, then in its make, its size and its signs."""
        mine, theirs = ({n for n in walk(e) if isinstance(n, Ref | Num)} - {Num(0.0)} for e in (written, cited))
        odd = sum(isinstance(n, Num) and n.number % 1 == 0 and n.number not in _USUAL_NUMBERS for n in theirs - mine)
        make = abs(len(references(written)) - len(references(cited)))
        a, b = abs(attempt(written, self.today)), abs(attempt(cited, self.today))
        size = round(abs(math.log10(a / b)) / 3) if a > 0 and b > 0 else 9 * math.isnan(b)
        signs = _signs(written)
        turned = sum(signs.get(address) == -sign for address, sign in _signs(cited).items())
        other_kind = mine != theirs and (-1 in signs.values()) != (-1 in _signs(cited).values())
        return odd, other_kind, len(mine ^ theirs), make, size, turned


def _signs(expr: Expr) -> dict[str, int]:
    """The sign with which each cell stands in the sum that holds it."""
    signs: dict[str, int] = {}
    for sign, term in signed_terms(expr):
        if isinstance(term, Ref):
            signs[term.address] = sign
        elif isinstance(term, Op):
            signs |= {a: s for arg in term.args if not isinstance(arg, Ref) for a, s in _signs(arg).items()}
    return signs


def _is_negated(expr: Expr) -> bool:
    signs = [sign for sign, _ in signed_terms(expr)]
    return bool(signs) and all(sign < 0 for sign in signs)


def _shows(value: float, exact: float, terms: int) -> bool:
    """Whether a figure is the exact one, rounded to the places that it has."""
    places = next((n for n in range(13) if abs(value - round(value, n)) < 1e-12), 13)
    slack = 0.5001 * 10**-places * max(terms, 1)
    return same(value, exact) or (abs(value - exact) <= slack and abs(value - exact) <= 0.02 * abs(exact))
