"""Figures that last year's workbook holds too, and that were not rolled forward."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice

from formula_rate.checks.last_year.difference import Difference
from formula_rate.checks.last_year.two_years import TwoYears, is_typed_amount
from formula_rate.checks.last_year.words import cell_in_words, shown
from formula_rate.filing.captions.periods import months_in, period_in
from formula_rate.filing.filing import Filing
from formula_rate.filing.pages.rows import is_ledger
from formula_rate.filing.titles import latest_year
from formula_rate.findings.rule import Rule
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Figures not rolled",
    finds="An opening balance that is not last year's closing one, and the like; a typed figure that no longer "
    "follows its workpaper.",
    why="Last year's workbook holds the same figure, so one of the two is wrong.",
    remedy="Ask for the two to be reconciled.",
)
NOT_ROLLED = RULE.message(
    "warning",
    "method",
    "not rolled",
    "{figure} is not what last year's workbook holds for the same date: {due}. {stale}",
)
ADRIFT = RULE.message(
    "warning",
    "method",
    "differs from its workpaper",
    "Last year this typed figure was that of its workpaper. This year it is {filed}, and the workpaper gives {due}.",
)
_STALE = "It is still the figure that stood in its place last year."
_NEAR = 15  # rows between two dates of one item
_FURTHEST = 40  # rows that show which column is carried into which


def differences(years: TwoYears) -> Iterator[Difference]:
    filing, last = years.filing, years.last
    ledgers = {name for name, sheet in years.book.sheets.items() if is_ledger(sheet)}
    carried = cache(partial(_carried_rows, years))
    for ref in years.scope if years.step == 1 else ():
        if ref.sheet in ledgers or not (is_typed_amount(filing, ref) or years.book.value(ref) == 0):
            continue
        if ref in years.book.formulas or not ((twin := years.twins[ref]) and years.twins.is_same_row(ref)):
            continue
        source = _of_the_same_date(years, ref, twin)
        if not source and _has_two_near(carried(ref.sheet, ref.column), ref.row):
            source = _carried_from(years, ref, twin)
        filed, due = years.book.value(ref), last.book.value(source) if source else None
        if source and isinstance(filed, float) and isinstance(due, float) and not _is_shown_as(filed, due):
            is_stale = filed == last.book.value(twin)
            if is_stale and not filed and any(months_in(text) for _, _, text in filing.captions[ref].fields):
                continue  # a running account that starts afresh each year
            facts = {
                "figure": cell_in_words(filing, ref),
                "due": cell_in_words(last, source),
                "stale": _STALE * is_stale or None,
            }
            due = math.copysign(due, filed) if filed and due * (last.book.value(twin) or due) < 0 else due  # type: ignore[operator]
            yield Difference(NOT_ROLLED, ref, facts, {ref: due}, causes=((NOT_ROLLED, ref.sheet, is_stale),))
    yield from _adrift(years)


def _is_shown_as(filed: float, due: float) -> bool:
    return any(abs(abs(filed) - abs(due) * unit) <= max(unit, 1) for unit in (1, 1000, 0.001))


def _date(filing: Filing, ref: CellRef, year: int) -> tuple[int, int] | None:
    """Where its own row or column states one. A balance for a year is its December's."""
    caption = filing.captions[ref]
    is_own = caption.is_dated or any(period_in(text) for _, _, text in caption.fields[:3] if len(text) < 90)
    return (caption.period.in_year(year), caption.period.month or 12) if is_own and caption.period else None


def _of_the_same_date(years: TwoYears, ref: CellRef, twin: CellRef) -> CellRef | None:
    """In last year's workbook: the same item as its twin, a year later."""
    last = years.last
    year = (years.filing.update_year or latest_year(years.book) + 1) - 1
    own, before = _date(years.filing, ref, year), _date(last, twin, year - 1)
    if own and own == before and own[0] < year and years.twins.is_in_fixed_years(ref):
        return None if _is_an_estimate(last, twin) or not last.book.value(twin) else twin
    if not (own and before) or own != (before[0] + 1, before[1]):
        return None
    cells = last.book.sheets[twin.sheet].rows[twin.row]
    beside = [twin._replace(column=column) for column in cells]
    under = [twin._replace(row=row) for row in range(max(twin.row - _NEAR, 1), twin.row + _NEAR)]
    for others in (beside, under):
        alike = (
            o
            for o in others
            if last.captions.is_amount(o) and last.captions[o].likeness == last.captions[twin].likeness
        )
        if found := [other for other in alike if _date(last, other, year - 1) == own]:
            return found[0] if len(found) == 1 and not _is_an_estimate(last, found[0]) else None
    return None


def _is_an_estimate(last: Filing, source: CellRef) -> bool:
    """A forecast gives way to the actual figure."""
    caption = last.captions[source]
    texts = " ".join([*caption.words, *caption.headings, caption.section, *caption.titles]).lower()
    return any(word in texts for word in ("forecast", "budget", "project", "estimate", "plan ", "prelim"))


def _carried_rows(years: TwoYears, sheet: str, column: int) -> list[int]:
    """Those whose figure last year's row holds in another column. A long list with none is not searched row by row."""
    found = []
    for row, cells in years.book.sheets[sheet].rows.items():
        if column in cells and (old := years.twins[CellRef(sheet, row, column)]):
            before = years.last.book.sheets[old.sheet].rows[old.row]
            if any(cell.value == cells[column].value for place, cell in before.items() if place != old.column):
                found.append(row)
    return found


def _has_two_near(rows: list[int], row: int) -> bool:
    return bisect_right(rows, row + _FURTHEST) - bisect_left(rows, row - _FURTHEST) > 1


def _carried_from(years: TwoYears, ref: CellRef, twin: CellRef) -> CellRef | None:
    """Last year's cell in the column from which the other rows of its list were carried."""
    last, rows = years.last, []
    for step in (-1, 1):
        for row, has_figures in islice(years.twins.rows_beside(ref, step), _FURTHEST):
            if not has_figures:
                break
            cell = ref._replace(row=row)
            if is_typed_amount(years.filing, cell) and (old := years.twins[cell]):
                rows += [(years.book.value(cell), old)] if years.book.value(cell) != last.book.value(old) else []
    for column in last.book.sheets[twin.sheet].rows[twin.row] if len(rows) > 1 else ():
        carried = sum(value == last.book.value(old._replace(column=column)) for value, old in rows)
        if carried > 1 and carried >= 0.7 * len(rows):
            return twin._replace(column=column)
    return None


def _adrift(years: TwoYears) -> Iterator[Difference]:
    for typed, source in years.last.copies.sources.items():
        ref, worked = years.back[typed], years.back[source]
        if not (ref and worked and ref in years.scope and ref not in years.book.formulas):
            continue
        filed, due, sign = years.book.value(ref), years.book.value(worked), years.last.book.value(typed)
        if isinstance(filed, float) and isinstance(due, float) and ref not in years.filing.copies.sources:
            due *= 1 if sign * years.last.book.value(source) > 0 else -1  # type: ignore[operator]
            if due and abs(filed - due) > 1:
                facts = {"filed": shown(filed), "due": cell_in_words(years.filing, worked)}
                yield Difference(ADRIFT, ref, facts, {ref: due})
