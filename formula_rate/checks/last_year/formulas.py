"""Formulas that do not behave as last year's did.

Last year's formula is rolled forward and tried on this year's figures. Where that gives another figure, each year's
own formula is tried on the amounts that both years have, so that a formula written another way is no change.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property

from formula_rate.checks.last_year import codes
from formula_rate.checks.last_year.difference import Difference
from formula_rate.checks.last_year.rolled import Rolled, Rolling
from formula_rate.checks.last_year.two_years import TwoYears, agree, is_among, is_typed, is_typed_amount
from formula_rate.checks.last_year.words import cell_in_words, formula_in_words, shown
from formula_rate.filing.captions.periods import is_in_force
from formula_rate.filing.titles import latest_year
from formula_rate.findings.rule import Message, Phrase, Rule, phrase
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.formulas.copies import as_copied
from formula_rate.workbook.formulas.reading import Reading, shifted
from formula_rate.workbook.formulas.tokens import TOKEN

RULE = Rule(
    "Changes of method",
    finds="A formula that reads other rows, columns or factors than last year's did, stops short of its list, or is "
    "now typed.",
    why="The method of a formula rate is fixed. Only its figures change from year to year.",
    remedy="Ask why it changed.",
)
_BOTH = "Last year this was {was}. This year it is {now}. {rows} Last year's method gives {due}, and not {filed}."
CHANGED = RULE.message("warning", "method", "formula changed", _BOTH)
SHORT = RULE.message(
    "warning",
    "method",
    "short range",
    "Last year this was {was}, to the end of its list. This year it is {now}. {rows} "
    "With the whole list it gives {due}, and not {filed}.",
)
TYPED = RULE.message(
    "warning", "method", "now typed", "Last year this was {was}. This year it is {now}. The formula gives {due}."
)
UNSUPPORTED = TYPED._replace(says="Last year this was {was}. This year it is {now}, and what it was made of is gone.")
WITHOUT_ITS_TAB = RULE.message(
    "note",
    "method",
    "workpaper gone",
    "Last year this was {was}. This year it is {now}, and the workbook no longer has that workpaper.",
    "Ask for the workpaper.",
)
TYPED_ALIKE = RULE.message(
    "note", "method", "now typed", "Last year this was {was}. This year the same figure is typed, and will not follow."
)
ROUNDED = RULE.message("note", "method", "rounding changed", "Last year this was {was}. This year it is {now}.")
_ARITHMETIC = frozenset({"SUM", "AVERAGE", "MIN", "MAX", "ABS", "ROUND", "ROUNDUP", "ROUNDDOWN", "PRODUCT"})
_ROUNDING = frozenset({"ROUND", "ROUNDUP", "ROUNDDOWN", "INT", "TRUNC", "MROUND"})
_LEAST_BY_ROUNDING = 0.002  # of the figure; rounding that moves it more is a change of method
_MOST_NAMED = 2000  # cells of a formula whose rows are named


class Formulas:
    """`held` are the cells whose formulas were compared with last year's, whatever the outcome."""

    def __init__(self, years: TwoYears) -> None:
        self._years, self._filing, self._last, self._book = years, years.filing, years.last, years.book
        self._rolling = Rolling(years)
        self._told: Counter[Hashable] = Counter()
        self.held: set[CellRef] = set()

    def differences(self) -> Iterator[Difference]:
        years, new_rows, copied = self._years, [], dict[object, Difference]()
        for ref in years.scope:
            if is_typed(self._filing, ref):
                continue
            if (twin := years.twins[ref]) is None:
                new_rows.append(ref)
            elif not is_typed(self._last, twin) and self._is_comparable(ref):
                for found in self._compared(ref, twin):
                    yield found
                    if found.message is CHANGED and ref in found.formulas:
                        copied.setdefault(self._filled_down(ref), found)
        for ref in new_rows if copied else ():
            if first := copied.get(self._filled_down(ref)):  # the change was filled down through new rows too
                text = shifted(first.formulas[first.cell].text, *first.cell[1:])(*ref[1:])
                yield replace(first, cell=ref, formulas={ref: self._filing.wiring.reader.read(text, ref)})
        for twin in years.last_scope:
            if not is_typed(self._last, twin) and (cell := years.back[twin]) and is_typed(self._filing, cell):
                yield from self._typed_over(cell, twin)

    @cached_property
    def _tabs_kept(self) -> set[str]:
        """Of last year's."""
        return {twin.sheet for twin in self._years.last_scope if self._years.back.is_same_row(twin)}

    def _filled_down(self, ref: CellRef) -> object:
        return ref.sheet, ref.column, as_copied(self._book.formulas[ref], ref)

    def _is_comparable(self, ref: CellRef) -> bool:
        """An entry that took another's place in a list may rightly be treated otherwise."""
        if self._years.twins.is_same_row(ref):
            return True
        beside = (ref._replace(column=column) for column in self._book.sheets[ref.sheet].rows[ref.row])
        return not any(is_typed_amount(self._filing, cell) for cell in beside if cell != ref)

    def _compared(self, ref: CellRef, twin: CellRef) -> Iterator[Difference]:
        years, reading, filed = self._years, self._filing.wiring.reader.written(ref), self._book.value(ref)
        is_unchanged = self._rolling.is_unchanged(ref, twin)
        if is_unchanged and (
            reading.functions <= _ARITHMETIC or not isinstance(filed, float) or years.reads_the_same(ref, twin)
        ):
            self.held.add(ref)
            return
        if not isinstance(filed, float) or not (self._filing.captions.is_amount(ref) or is_unchanged):
            yield from self._of_a_key(ref, twin)
            return
        old, new = years.then(twin, years.typed_back), years.now(ref, store=years.common)
        if is_unchanged and agree(old, new):
            self.held.add(ref)
            return
        filed = years.now(ref) or filed  # a stale value is another check's
        rolled = self._rolling.rolled(ref, twin)
        due = years.now(ref, rolled.formula) if rolled else None
        if rolled and any(years.twins.is_in_fixed_years(area.first) for area in rolled.formula.areas if area.size == 1):
            old, new = due, filed  # each year reads its own row of such a table
        if agree(old, new):
            self.held.update([ref] if old or agree(due, filed) else [])
            if rolled and not agree(due, filed) and agree(years.now(ref, rolled.formula, years.common), old):
                yield from self._on_new_rows(ref, twin, rolled, due, filed)
        elif rolled and agree(due, filed) and (rolled.is_tidy or old is None or new is None):
            self.held.add(ref)
            yield from codes.behind(years, ref) if isinstance(old, float) and new is not None else ()
        elif isinstance(old, float) and isinstance(new, float) and isinstance(filed, float):
            self.held.add(ref)
            is_faithful = (
                rolled and rolled.is_tidy and (old == due or agree(years.now(ref, rolled.formula, years.common), old))
            )
            formula = rolled.formula if rolled and is_faithful and isinstance(due, float) else None
            found = self._difference(CHANGED, ref, twin, formula, due if formula else filed + old - new, filed)
            is_kept_otherwise = agree(years.then(twin, years.typed_back_as_kept), new)
            yield replace(found, message=None) if is_kept_otherwise else found

    def _of_a_key(self, ref: CellRef, twin: CellRef) -> Iterator[Difference]:
        """A year, a date or a code that a formula gives. It counts only if it moves an amount."""
        rolled, filed = self._rolling.rolled(ref, twin), self._book.value(ref)
        due = self._years.now(ref, rolled.formula) if rolled and rolled.is_whole else None
        if rolled and type(due) is type(filed) is float and not agree(due, filed):
            yield self._difference(CHANGED, ref, twin, rolled.formula, due, filed)

    def _on_new_rows(
        self, ref: CellRef, twin: CellRef, rolled: Rolled, due: Value, filed: Value
    ) -> Iterator[Difference]:
        """The two formulas differ only over rows that last year lacked. To add such a row to a list is no change."""
        years, areas = self._years, rolled.formula.areas
        named = [area.first for area in self._filing.wiring.reading(ref).areas if area.size == 1]
        added = [cell for cell in named if years.twins[cell] is None and not is_among(cell, areas)]
        strays = {cell for cell in added if rolled.is_whole and self._is_a_new_term(ref, cell)}
        kept = {leaf for cell in strays for leaf in self._filing.feeds.make_ups[cell].picks}
        below = [area for cell in _new_formulas(years, rolled) for area in self._filing.wiring.reading(cell).areas]
        within = [*areas, *below]
        store = years.without(lambda cell: years.is_new(cell) and not is_among(cell, within, kept))
        listed, due_listed = years.now(ref, store=store), years.now(ref, rolled.formula, store)
        if not (isinstance(due_listed, float) and isinstance(listed, float) and isinstance(filed, float)):
            return
        if not agree(due_listed, listed):
            own = self._filing.wiring.reader.written(ref)
            is_short = own.shape == rolled.formula.shape and not strays
            formula = rolled.formula if agree(listed, filed) else None
            yield self._difference(
                SHORT if is_short else CHANGED, ref, twin, formula, filed + due_listed - listed, filed
            )

    def _is_a_new_term(self, by: CellRef, cell: CellRef) -> bool:
        """Not one more entry, which stands beside an entry that counts in the same way."""
        filing, twins = self._filing, self._years.twins
        weights = {pick.cell: pick.weight for pick in filing.feeds.make_ups.picks(by) or ()}
        if cell not in weights or filing.captions[cell].is_total or len(filing.feeds.make_ups[cell].leaves) > 4:
            return False
        if filing.edition.name and by[:2] in filing.feeds.rows and cell.sheet == by.sheet:
            return False  # a line added to a schedule, which the tariff's own check tells of
        beside = (
            other
            for other, weight in weights.items()
            if other != cell and other.sheet == cell.sheet and weight == weights[cell]
            if other.column == cell.column or other.row == cell.row
        )
        is_like = [is_typed(filing, other) == is_typed(filing, cell) or not twins[other] for other in beside]
        return not any(is_like)

    def _typed_over(self, ref: CellRef, twin: CellRef) -> Iterator[Difference]:
        years, filed = self._years, self._book.value(ref)
        if not (self._last.captions.is_amount(twin) and isinstance(filed or 0.0, float) and self._is_comparable(ref)):
            return
        if not (ref in years.scope if filed else years.twins.is_same_row(ref) and years.readers(ref)):
            return
        rolled = self._rolling.rolled(ref, twin)
        due = years.now(ref, rolled.formula) if rolled and rolled.is_whole else None
        self.held.add(ref)
        if not isinstance(due, float):
            old = self._last.wiring.reader.written(twin)
            if not filed or not years.twins.is_same_row(ref) or old.links:
                return
            if all(area.sheet not in self._tabs_kept for area in old.areas):
                yield Difference(WITHOUT_ITS_TAB, ref, self._facts(ref, twin), causes=(WITHOUT_ITS_TAB.cause,))
            else:
                yield Difference(UNSUPPORTED, ref, self._facts(ref, twin))
        elif _is_rounded(filed or 0.0, due):
            yield from [Difference(TYPED_ALIKE, ref, self._facts(ref, twin))] if filed else ()
        elif filed or not years.is_redated(ref):
            facts = self._facts(ref, twin) | {"due": shown(due)}
            yield Difference(TYPED, ref, facts, {ref: due}, causes=(("row", *ref[:2]),))

    def _difference(
        self, message: Message, ref: CellRef, twin: CellRef, formula: Reading | None, due: Value, filed: Value
    ) -> Difference:
        new, old = self._filing.wiring.reader.written(ref), self._last.wiring.reader.written(twin)
        told: Message | None = message
        if (new.functions | old.functions) & _ROUNDING and _is_rounded(filed, due):
            told = ROUNDED if isinstance(due, float) and abs(due) < 100 else None
        elif formula and _only_figures_differ(new, formula):
            told = None
        causes: list[Hashable] = [_as_copied_change(new, formula, ref)] if formula else []
        # A change that is filled down a ledger is put in words once.
        self._told[key := tuple(causes)] += 1
        facts = self._facts(ref, twin) | {"due": shown(due), "filed": shown(filed), "rows": None}
        if self._told[key] < 50:
            gained, lost = self._rows(ref, twin)
            causes += [("row", *cell[:2]) for cell in (*gained, *lost)][:50]
            facts["rows"] = self._rows_in_words(gained, lost)
            told = None if self._is_superseded(gained, lost) else told
        if formula:
            return Difference(told, ref, facts, formulas={ref: formula}, causes=tuple(causes))
        return Difference(told, ref, facts, {ref: due}, causes=tuple(causes))

    def _is_superseded(self, gained: list[CellRef], lost: list[CellRef]) -> bool:
        """Whether it takes a figure that has come into force, in place of the one before it."""
        year = (self._filing.update_year or latest_year(self._book) + 1) - 1
        in_force = [is_in_force(self._filing.captions[cell].label, year) for cell in (*gained, *lost)[:3]]
        return len(gained) == 1 and in_force in ([True, False], [True, None])

    def _facts(self, ref: CellRef, twin: CellRef) -> dict[str, object]:
        def worded(is_last: bool) -> Phrase:
            filing, cell = (self._last, twin) if is_last else (self._filing, ref)
            if is_typed(filing, cell):
                value = filing.book.value(cell)
                return phrase("typed as {value}" if value else "empty", value=shown(value))
            text = filing.book.formulas[cell]
            return phrase(
                "{words} ({text})", words=formula_in_words(filing, cell), text=text[:160] + "..." * (len(text) > 160)
            )

        return {"was": worded(True), "now": worded(False)}

    def _rows(self, ref: CellRef, twin: CellRef) -> tuple[list[CellRef], list[CellRef]]:
        """The amounts that it now takes and did not, and those that it no longer takes or has not taken up."""
        years = self._years
        new, old = self._filing.feeds.make_ups.picks(ref), self._last.feeds.make_ups.picks(twin)
        if new is None or old is None or len(new) + len(old) > _MOST_NAMED:
            return [], []
        taken, before = dict.fromkeys(pick.cell for pick in new), dict.fromkeys(years.back[pick.cell] for pick in old)
        gained = [cell for cell in taken if cell not in before and (years.twins[cell] or len(taken) < 4)]
        lost = [cell for cell in before if cell and cell not in taken]
        rolled, columns = self._rolling.rolled(ref, twin), {cell.column for cell in before if cell}
        for area in rolled.formula.areas if rolled else ():
            fresh = (cell for cell in self._book.filled(area) if cell.column in columns and not years.twins[cell])
            lost += [cell for cell in fresh if not is_among(cell, self._filing.wiring.reading(ref).areas)]
        return gained, [cell for cell in lost if self._book.value(cell)]

    def _rows_in_words(self, gained: list[CellRef], lost: list[CellRef]) -> Phrase | None:
        def named(cells: list[CellRef]) -> list[object]:
            return [cell_in_words(self._filing, cell) if at < 3 else cell for at, cell in enumerate(cells)]

        parts = ["takes in {gained:3}"] * bool(gained) + ["leaves out {lost:3}"] * bool(lost)
        return phrase(f"It now {', and '.join(parts)}.", gained=named(gained), lost=named(lost)) if parts else None


def _new_formulas(years: TwoYears, rolled: Rolled) -> Iterator[CellRef]:
    """The formulas in new rows that last year's formula reads."""
    cells = (cell for area in rolled.formula.areas for cell in years.book.filled(area) if cell in years.book.formulas)
    return (cell for cell in cells if years.twins[cell] is None)


def _as_copied_change(new: Reading, old: Reading, ref: CellRef) -> Hashable:
    """The same for each cell that one change was filled into: how its ranges have moved."""
    pairs = ((now, before) for now, before in zip(new.areas, old.areas, strict=False) if now != before)
    moves = [(a.sheet, b.sheet, a.top - b.top, a.left - b.left, a.bottom - b.bottom) for a, b in pairs]
    return old.shape, new.shape, tuple(moves) or ref.sheet


def _is_rounded(first: Value, second: Value) -> bool:
    """Whether they are one figure, but for a rounding that hardly moves it."""
    if not (isinstance(first, float) and isinstance(second, float)):
        return False
    gap, larger = abs(first - second), max(abs(first), abs(second))
    places = min(len(f"{abs(value):.9f}".rstrip("0").partition(".")[2]) for value in (first, second))
    wholes = [f"{abs(value):.0f}" for value in (first, second)]
    zeros = 0 if places else max(len(text) - len(text.rstrip("0")) for text in wholes)
    return agree(first, second) or gap <= min(10.0 ** (min(zeros, 3) - places), _LEAST_BY_ROUNDING * larger)


def _only_figures_differ(new: Reading, old: Reading) -> bool:
    """Amounts, measured ratios and a year's days that are typed into a formula are figures, and change by right."""

    def skeleton(reading: Reading) -> str:
        return TOKEN.sub(lambda token: "#" if token["number"] else token[0], reading.shape)

    def is_figure(number: float) -> bool:
        return (
            number in (365, 366, 8760, 8784) or number > 2100 or len(re.sub(r"\D", "", f"{number:.12g}").strip("0")) > 3
        )

    if new.areas != old.areas or skeleton(new) != skeleton(old):
        return False
    pairs = zip(new.numbers, old.numbers, strict=True)
    return new.numbers != old.numbers and all(math.isclose(a, b) or (is_figure(a) and is_figure(b)) for a, b in pairs)
