"""Last year's formula as it would read this year: over the same rows and columns, with each list at its new length."""

from __future__ import annotations

import re
from collections import Counter
from itertools import chain, islice
from typing import NamedTuple

from formula_rate.checks.last_year.two_years import TwoYears, is_typed, is_typed_amount
from formula_rate.filing.captions.outline import says_aside
from formula_rate.filing.captions.periods import years_later
from formula_rate.filing.filing import Filing
from formula_rate.workbook.cells import MAX_ROW, Area, CellRef, column_letters
from formula_rate.workbook.formulas.reading import MAX_LENGTH, Reading
from formula_rate.workbook.formulas.tokens import TOKEN

_SHORT = 300  # rows; a longer range is placed by its ends
_DEEPEST = 8  # formulas that this year lacks, one within another


class Rolled(NamedTuple):
    formula: Reading
    is_whole: bool  # no amount that it named singly is gone
    is_tidy: bool  # no row has moved into or out of its ranges


class _Span(NamedTuple):
    sheet: str
    top: int
    bottom: int
    row: int  # of last year's, by which its columns are matched
    is_tidy: bool = True


class _Lost(Exception):
    """A range has no place in this year's workbook."""


class Rolling:
    def __init__(self, years: TwoYears) -> None:
        self._years, self._last, self._back = years, years.last, years.back
        self._spans: dict[Area, _Span | None] = {}

    def is_unchanged(self, ref: CellRef, twin: CellRef) -> bool:
        """Whether the two are one formula over the same cells. The quick answer for nearly every cell."""
        new, old = self._years.filing.wiring.reader.written(ref), self._last.wiring.reader.written(twin)
        if new.shape != old.shape or len(new.areas) != len(old.areas):
            return False
        return all(self._area(before, ref) == (now, True) for now, before in zip(new.areas, old.areas, strict=True))

    def rolled(self, ref: CellRef, twin: CellRef) -> Rolled | None:
        flaws: set[str] = set()
        try:
            text = "=" + self._text(twin, ref, flaws, 0)
        except _Lost:
            return None
        formula = self._years.filing.wiring.reader.read(text, ref)
        return Rolled(formula, "amount" not in flaws, "moved" not in flaws)

    def _text(self, twin: CellRef, at: CellRef, flaws: set[str], depth: int) -> str:
        reading, step = self._last.wiring.reader.written(twin), self._years.step
        if reading.obscure or reading.links or depth > _DEEPEST:
            raise _Lost
        areas = iter(reading.areas)

        def rolled(token: re.Match[str]) -> str:
            if token["text"] or token["number"]:
                return years_later(token[0], step)
            if not token["area"]:
                return token[0]
            area, is_tidy = self._area(old := next(areas), at)
            flaws.update(() if is_tidy else ["moved"])
            if area:
                return _written(area, at.sheet)
            if old.size > 1:
                raise _Lost
            return self._in_place_of(old.first, at, flaws, depth)

        if len(text := TOKEN.sub(rolled, reading.text.removeprefix("="))) > MAX_LENGTH:
            raise _Lost
        return text

    def _in_place_of(self, gone: CellRef, at: CellRef, flaws: set[str], depth: int) -> str:
        """A step that is gone is written out, and a factor is kept. An amount that is gone is zero."""
        if not is_typed(self._last, gone):
            return f"({self._text(gone, at, flaws, depth + 1)})"
        if is_typed_amount(self._last, gone):
            flaws.add("amount")
            return "0"
        value = self._last.book.value(gone)
        text = '"' + value.replace('"', '""') + '"' if isinstance(value, str) else f"({value or 0})"
        return years_later(text.replace(".0)", ")"), self._years.step)

    def _area(self, old: Area, at: CellRef) -> tuple[Area | None, bool]:
        if old.size == 1 and (ref := self._back[old.first]):
            twins = self._years.twins
            if twins.is_in_fixed_years(ref) and not twins.is_in_fixed_years(at):
                ref = twins.moved_on(ref)
            return Area(*ref, *ref[1:]), True
        if old.size == 1:
            return None, True
        if old not in self._spans:
            self._spans[old] = self._span(old)
        if (span := self._spans[old]) is None:
            return None, True
        columns = range(old.left, min(old.right, old.left + _SHORT) + 1)
        found = [ref.column for column in columns if (ref := self._back[CellRef(old.sheet, span.row, column)])]
        if not found:
            return None, True
        right = old.right if old.right - old.left > _SHORT else max(found)
        return Area(span.sheet, span.top, min(found), span.bottom, right), span.is_tidy and found == sorted(found)

    def _span(self, old: Area) -> _Span | None:
        """This year's rows for a range."""
        sheet, last, back = self._last.book.sheets[old.sheet], self._last, self._back
        rows = (
            [row for row in range(old.top, old.bottom + 1) if row in sheet.rows]
            if old.bottom - old.top < _SHORT
            else []
        )
        is_short = bool(rows)
        if not is_short:
            end = min(old.bottom, sheet.row_numbers[-1] if sheet.rows else 0)
            rows = [*range(old.top, min(old.top + 50, end)), *range(max(end - 50, old.top), end + 1)]
        twins = {row: ref for row in rows if (ref := back.row_of(CellRef(old.sheet, row, old.left)))}
        if twins:
            name = Counter(ref.sheet for ref in twins.values()).most_common(1)[0][0]
            found = [ref.row for ref in twins.values() if ref.sheet == name]
            top, bottom = min(found), max(found)
            row = max(
                (row for row, ref in twins.items() if ref.sheet == name),
                key=last.captions.outline(old.sheet).holds_amounts,
            )
        elif heading := back.row_of(CellRef(old.sheet, row := old.top - 1, old.left)):  # a list that is all new
            name, top, bottom = heading.sheet, heading.row + 1, heading.row
        else:
            return None
        if old.bottom == MAX_ROW and old.top == 1:
            return _Span(name, 1, MAX_ROW, row)
        column = (back[CellRef(old.sheet, row, old.left)] or old.first).column
        if old.top < old.bottom or not twins:
            top = self._grown(old, CellRef(name, top, column), -1)
            bottom = self._grown(old, CellRef(name, bottom, column), 1)
        inside = (self._years.twins.row_of(CellRef(name, row, column)) for row in range(top, bottom + 1) if is_short)
        is_tidy = all(ref.sheet == old.sheet and old.top <= ref.row <= old.bottom for ref in inside if ref)
        return (
            _Span(name, top, bottom, row, is_tidy and len(twins) == len(found if twins else ()))
            if top <= bottom
            else None
        )

    def _grown(self, old: Area, end: CellRef, step: int) -> int:
        """A range that ran to the end of its list still does."""
        years, reached = self._years, end.row
        beyond = CellRef(old.sheet, old.top - 1 if step < 0 else old.bottom + 1, old.left)
        edge = beyond._replace(row=beyond.row - step)
        was_open = not (_is_entry(self._last, beyond) and _is_entry(self._last, edge))
        if self._last.captions.outline(old.sheet).is_total(edge.row):
            was_open = False  # it starts from another list's total, which has that list's new rows
        for row, has_figures in years.twins.rows_beside(end, step):
            twin = years.twins.row_of(ref := end._replace(row=row))
            is_inside = twin and twin.sheet == old.sheet and old.top <= twin.row <= old.bottom
            if not (is_inside or (has_figures and was_open and not twin and _is_entry(years.filing, ref, is_new=True))):
                break
            reached = row
        return reached


def _is_entry(filing: Filing, ref: CellRef, is_new: bool = False) -> bool:
    """Whether its row is one of a list, and not a total, a memo or a heading. A new period is no new entry."""
    outline, cells = filing.captions.outline(ref.sheet), filing.book.sheets[ref.sheet].rows.get(ref.row, {})
    if not outline.holds_amounts(ref.row) or outline.is_total(ref.row):
        return False
    texts = [cell.value for cell in cells.values() if isinstance(cell.value, str)]
    if any(map(says_aside, texts)) or (is_new and filing.captions[ref._replace(column=max(cells) + 1)].runs_across):
        return False
    read = chain.from_iterable(filing.wiring.reader.written(ref._replace(column=c)).areas for c in islice(cells, 50))
    return not any(
        a.sheet == ref.sheet and a.top < a.bottom and abs(a.bottom - ref.row) < 4 and not a.top <= ref.row <= a.bottom
        for a in read
    )


def _written(area: Area, sheet: str) -> str:
    text = str(area)
    if (area.top, area.bottom) == (1, MAX_ROW):
        text = f"{text.rpartition('!')[0]}!{column_letters(area.left)}:{column_letters(area.right)}"
    return text.rpartition("!")[2] if area.sheet == sheet else text
