"""Rows whose code changed, so that they are now in or out, and choices of year that were not moved on."""

from __future__ import annotations

from collections.abc import Iterator

from formula_rate.checks.last_year.difference import Difference
from formula_rate.checks.last_year.two_years import TwoYears, agree, is_typed
from formula_rate.checks.last_year.words import column_name, row_name
from formula_rate.filing.captions.outline import is_year
from formula_rate.filing.captions.periods import cell_years_later
from formula_rate.findings.rule import Rule
from formula_rate.workbook.cells import Cell, CellRef, Value
from formula_rate.workbook.formulas.evaluate.values import folded

RULE = Rule(
    "Changed codes",
    finds="A row whose code, account or date is not last year's, and a choice of year that was not moved on.",
    why="The formulas are unchanged, and yet they take other rows.",
    remedy="Ask why it changed.",
)
RECODED = RULE.message(
    "warning",
    "method",
    "code changed",
    "Last year {row} had {was} {column}. This year it has {now}, and so {formula} treats it otherwise.",
)
OLD_YEAR = RULE.message(
    "warning",
    "method",
    "left on the old year",
    "It holds {now}, as it did last year, and so {formula} still takes the old year's figures.",
)
_MOST_TRIED = 40  # codes, one by one


def behind(years: TwoYears, by: CellRef) -> Iterator[Difference]:
    """For a formula that is last year's, and yet gives another figure on the same amounts."""
    filing, book = years.filing, years.book
    amounts = {pick.cell for pick in filing.feeds.make_ups.picks(by) or ()}
    keys = [ref for ref in _keys(years, by) if ref not in amounts]
    changed = {ref: years.last.book.value(years.twins[ref] or ref) for ref in keys if _is_recoded(years, ref)}
    named = {area.first for area in filing.wiring.reading(by).areas if area.size == 1}
    stale: dict[CellRef, Value] = {
        ref: due for ref in keys if (ref in named or len(keys) < 4) and (due := _moved_on(years, ref, by))
    }
    for message, cells in ((RECODED, changed), (OLD_YEAR, stale)):
        groups = [{ref: value} for ref, value in cells.items()] if len(cells) <= _MOST_TRIED else [cells]
        for values in groups:
            if (result := years.put_back(values, {by: filing.wiring.reader.written(by)}, [by])[by]) is None:
                continue
            ref = next(iter(values))
            if agree(result, book.value(by)) or (message is OLD_YEAR and not result):
                continue
            twin = years.twins[ref] or ref
            facts = {
                "row": f'"{name}"' if (name := row_name(filing, ref._replace(column=10**4))) else "this row",
                "was": _quoted(years.last.captions.text(cell) if (cell := years.last.book.cell(twin)) else ""),
                "now": _quoted(filing.captions.text(cell) if (cell := book.cell(ref)) else ""),
                "column": f'under "{name}"' if (name := column_name(filing, ref)) else None,
                "formula": by,
            }
            causes = (ref.sheet, ref.column, facts["was"], facts["now"]), ("row", *ref[:2])
            yield Difference(message, ref, facts, values, causes=causes)


def _quoted(text: str) -> str:
    return f'"{text}"' if text else "nothing"


def _keys(years: TwoYears, by: CellRef) -> list[CellRef]:
    """The typed cells, amounts apart, on which a formula's choice of rows may rest. Those left empty too."""
    filing, twin = years.filing, years.twins[by]
    found = filing.wiring.upstream(by, filing.captions.is_amount)
    before = years.last.wiring.upstream(twin, years.last.captions.is_amount) if twin else ()
    emptied = (ref for old in before if (ref := years.back[old]) and not years.book.cell(ref))
    return [
        ref for ref in dict.fromkeys([*found, *emptied]) if is_typed(filing, ref) and not filing.captions.is_amount(ref)
    ]


def _is_recoded(years: TwoYears, ref: CellRef) -> bool:
    twin = years.twins[ref]
    if not twin or not years.twins.is_same_row(ref) or years.last.captions.is_amount(twin):
        return False
    old, new = years.last.book.cell(twin) or Cell(None), years.book.value(ref)
    if folded(new) == folded(old.value):
        return False
    is_stepped = folded(new) == folded(cell_years_later(old, years.step, years.book.date_1904))
    if old.dated and isinstance(old.value, float) and isinstance(new, float):
        is_stepped = abs(new - old.value - 365 * years.step) < 32  # an entry of the same month
    return not is_stepped or _others_stand_still(years, ref)


def _others_stand_still(years: TwoYears, ref: CellRef) -> bool:
    """Whether the dates above and below it are last year's, as in a log, where a date is a fact of its row."""
    beside = (ref._replace(row=ref.row + step) for step in (-2, -1, 1, 2))
    dates = [at for at in beside if (cell := years.book.cell(at)) and (cell.dated or is_year(cell)) and years.twins[at]]
    return len(dates) > 1 and all(map(years.twins.shows_the_same, dates))


def _moved_on(years: TwoYears, ref: CellRef, by: CellRef) -> Value:
    """What a cell that chooses the year should hold, if it holds what it did last year."""
    twin, cell = years.twins[ref], years.book.cell(ref)
    has_ranges = any(area.size > 1 for area in years.filing.wiring.reading(by).areas)
    if not (twin and cell and years.step) or cell.value != years.last.book.value(twin):
        return None
    if ref[:2] == by[:2] and not has_ranges:
        return None  # the row's own date, as of a planned use
    is_period = is_year(cell) or cell.dated or isinstance(cell.value, str)
    due = cell_years_later(cell, years.step, years.book.date_1904) if is_period else None
    return due if due != cell.value else None
