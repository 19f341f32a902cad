"""Which cell a reference to Form 1 is for, and whether that cell's figure is Form 1's."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from formula_rate.checks.printed.form1_rows import Referring, referring_rows
from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.form1.cited import CitedAmount, amount, cited, year_before
from formula_rate.form1.read import Form1
from formula_rate.workbook.cells import CellRef

_UNITS = (1.0, 1e3, 1e6)
_PEAKS = (400, 401)  # pages in MW and MWh, which templates give in kW and as monthly means
_IN_THOUSANDS = re.compile(r"thousands|[($] ?000'?s?\b|\b000'?s\b")
FORM1_COLUMN = re.compile(r"form (?:no\.? ?)?1 (?:amount|balance|total|value)|^(?:ferc )?form 1$")


@dataclass
class Tie:
    source: Referring
    choices: list[CitedAmount]
    chain: list[CellRef]  # from the row's figure to where it starts; empty if no one figure is meant
    value: float = 0.0  # there
    unit: float = 1.0  # in dollars

    @property
    def cited(self) -> CitedAmount:
        return next((each for each in self.choices if not each.doubt), self.choices[0])

    @property
    def agrees(self) -> bool:
        return bool(self.chain) and _gives(self.choices, self.value, self.unit)

    def equals(self, due: float) -> bool:
        return _is_near(self.value, self.unit, due, self.cited.margin)


def _is_near(value: float, unit: float, due: float, margin: float) -> bool:
    """Signs apart, since templates choose their own. A figure may be rounded to thousands."""
    rounding = 1e3 if value and unit == 1 and not value % 1e3 else unit if value == round(value) else unit / 10
    return abs(abs(value) * unit - abs(due)) <= margin + rounding / 2


def _gives(choices: Iterable[CitedAmount], value: float, unit: float) -> bool:
    for each in choices:
        factors = (1, 1e3, 1 / 12, 1e3 / 12) if each.cells and each.cells[0][1].page in _PEAKS else (1,)
        dues = ((due * f, each.margin * max(f, 1)) for due in each.values for f in factors if due or not each.doubt)
        if any(_is_near(value, unit, due, margin) for due, margin in dues):
            return True
    return False


def read_ties(around: Surroundings, form1: Form1) -> list[Tie]:
    ties = [Tie(each, [cited(form1, terms) for terms in each.reference.choices], []) for each in referring_rows(around)]
    # The figures that do agree show each tab's unit, and the column that its references are for.
    agreeing = [
        (tie, ref, unit)
        for tie in ties
        for ref in tie.source.figures
        for unit in _UNITS
        if abs(value := around.number(ref) or 0) >= 10 and _gives(tie.choices, value, unit)
    ]
    units = Counter((ref.sheet, unit) for _, ref, unit in agreeing)
    in_tables = Counter((tie.source.row.table, ref.column) for tie, ref, _ in agreeing)
    on_pages = {(tie.source.row.page, ref.column) for tie, ref, _ in agreeing}

    def unit_of(ref: CellRef) -> float:
        row, voted = around.form.row_of(ref), max(_UNITS, key=lambda unit: units[ref.sheet, unit])
        title = around.title(row.page) if row and not units[ref.sheet, voted] else ""
        return 1e3 if row and _IN_THOUSANDS.search(f"{title} {around.heading(ref)} {row.words}") else voted

    for tie in ties:
        row, figures = tie.source.row, tie.source.figures
        ranks = {
            ref: (
                bool(FORM1_COLUMN.search(around.heading(ref))),
                bool(around.number(ref)) and _gives(tie.choices, around.number(ref) or 0, unit_of(ref)),
                in_tables[row.table, ref.column],
                (row.page, ref.column) in on_pages,
            )
            for ref in figures
        }
        best = [ref for ref in figures if ranks[ref] == max(ranks.values())]
        if len(best) == 1 or (best and ranks[best[0]][1]):
            tie.chain, tie.unit = around.links(best[0]), unit_of(best[0])
            tie.value = around.number(tie.chain[-1]) or 0.0
        if tie.chain and not tie.agrees and len(figures) > 1:
            _allow_opening_and_closing(tie, form1)
    _stop_at_other_references(ties, around)
    return ties


def _allow_opening_and_closing(tie: Tie, form1: Form1) -> None:
    """Over two columns of figures, "206.58.b & 207.58.g" is one cell for each."""
    cells = tie.cited.cells
    if any(pair[0] in cells for cell in cells if (pair := year_before([cell]))):
        tie.choices = [CitedAmount([cell], [amount(form1, [cell])], doubt="it is for two years") for cell in cells]


def _stop_at_other_references(ties: list[Tie], around: Surroundings) -> None:
    """A link to a figure that is right by its own reference is itself where a difference starts."""
    right = {tie.chain[0] for tie in ties if tie.agrees and tie.value}
    for tie in ties:
        if not tie.agrees and (stop := next((at for at, ref in enumerate(tie.chain) if at and ref in right), 0)):
            tie.chain = tie.chain[:stop]
            tie.value = around.number(tie.chain[-1]) or 0.0
