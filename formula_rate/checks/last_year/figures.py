"""Typed figures that are a part of the method: the column that a row's amount is in, its sign, and set factors."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from formula_rate.checks.last_year.difference import Difference
from formula_rate.checks.last_year.two_years import TwoYears, is_typed, is_typed_amount
from formula_rate.checks.last_year.words import column_name, row_name, shown
from formula_rate.filing.captions.outline import may_run_either_way, says_less
from formula_rate.filing.captions.periods import is_part_of_year
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Rule
from formula_rate.workbook.cells import CellRef, Value

RULE = Rule(
    "Rows treated otherwise",
    finds="A row whose amount is in another column than last year, has the other sign, or has another set share.",
    why="The row is then in or out of the rate, or is allocated in another way.",
    remedy="Ask why it changed.",
)
MOVED = RULE.message(
    "warning", "method", "column changed", 'Last year "{row}" was under {was}. This year its {amount} is under {now}.'
)
ADDED = RULE.message(
    "warning",
    "method",
    "column changed",
    'This year the {amount} of "{row}" is also under {now}. Last year it was not.',
)
DROPPED = RULE.message(
    "warning",
    "method",
    "column changed",
    'Last year all of "{row}" was also under {was}. This year its {amount} is not.',
)
SIGN = RULE.message(
    "warning", "method", "sign changed", 'Last year "{row}" was {was}. This year it is {now}, with the other sign.'
)
FACTOR = RULE.message(
    "warning", "method", "factor changed", 'Last year "{row}" {column} was {was}. This year it is {now}.'
)
_SET = (1, 0.5, -1, 2, 12, 100, 1000)  # a cell that holds one of these is a switch or a convention
_BY_CHANCE = re.compile(r"(?i)\b(?:debit|credit|dr|cr)s?$|addition|retire|transfer|adjust|increase|decrease")


def differences(years: TwoYears) -> Iterator[Difference]:
    filing, rows = years.filing, set[tuple[str, int]]()
    for ref in years.scope:
        twin = years.twins[ref]
        if not (twin and isinstance(new := years.book.value(ref), float) and years.twins.is_same_row(ref)):
            continue
        old = years.last.book.value(twin)
        if new and not old:
            rows.add(ref[:2])
        if isinstance(old, float) and old != new and is_typed(filing, ref) and is_typed(years.last, twin):
            yield from _factor(years, ref, old, new)
    emptied = (years.back[twin] for twin in years.last_scope if years.last.book.value(twin))
    rows.update(ref[:2] for ref in emptied if ref and not years.book.value(ref) and years.twins.is_same_row(ref))
    for sheet, row in sorted(rows):
        yield from _columns(years, sheet, row)


def _factor(years: TwoYears, ref: CellRef, old: float, new: float) -> Iterator[Difference]:
    filing = years.filing
    if abs(old) > 1 and -3 < new / old < -1 / 3:
        label = filing.captions[ref].label
        message = SIGN if says_less(label) and not may_run_either_way(label) else None
        due = -new
    elif max(abs(old), abs(new)) <= 1 or (old in _SET and new in (*_SET, 3, 4, 11, 13)):
        is_set = (old in _SET or (new in _SET and old == 0) or new == 1) or _stands_alone(years, ref)
        message, due = FACTOR if is_set and _is_a_factor(filing, ref) and not _is_dated(filing, ref) else None, old
    else:
        return
    if message:
        column = f'under "{name}"' if (name := column_name(filing, ref)) else None
        facts = {"row": row_name(filing, ref), "column": column, "was": shown(old), "now": shown(new)}
        yield Difference(message, ref, facts, {ref: due}, causes=(("row", *ref[:2]),))


def _is_a_factor(filing: Filing, ref: CellRef) -> bool:
    """Not a small count, which formulas add up like any amount."""
    readers = list(islice(filing.wiring.dependents.each(ref), 20))
    weights = [pick.weight for by in readers for pick in filing.feeds.make_ups.picks(by) or () if pick.cell == ref]
    if 1 in weights or -1 in weights:
        return all(len(filing.wiring.precedents(by)) == 1 for by in readers)  # it is only linked to
    return len(weights) < len(readers) or len(filing.book.sheets[ref.sheet].rows[ref.row]) < 5


def _stands_alone(years: TwoYears, ref: CellRef) -> bool:
    """Whether it is in a column of shares, all others of which are last year's."""
    kept: list[bool] = []
    for step in (-1, 1):
        for row, has_figures in years.twins.rows_beside(ref, step):
            value, twin = years.book.value(cell := ref._replace(row=row)), years.twins[cell]
            if not has_figures or not isinstance(value, float) or abs(value) > 1 or len(kept) > 50:
                break
            kept += [value == years.last.book.value(twin)] if twin and is_typed(years.filing, cell) else []
    return (
        len(kept) > 1
        and all(kept)
        and bool(re.search(r"(?i)%|share|pct|percent|alloc|factor|rate", column_name(years.filing, ref)))
    )


def _is_dated(filing: Filing, ref: CellRef) -> bool:
    """A rate of one month or quarter is that period's own."""
    caption = filing.captions[ref]
    return caption.runs_across or caption.is_month or any(map(is_part_of_year, caption.words))


def _columns(years: TwoYears, sheet: str, row: int) -> Iterator[Difference]:
    filing, last, book = years.filing, years.last, years.book
    cells = [CellRef(sheet, row, column) for column in book.sheets[sheet].rows[row]]
    if not (home := years.twins.row_of(cells[0])) or years.is_redated(cells[0]):
        return
    before = (years.back[home._replace(column=column)] for column in last.book.sheets[home.sheet].rows[home.row])
    pairs = {ref: twin for ref in (*cells, *before) if ref and ref[:2] == (sheet, row) and (twin := years.twins[ref])}
    now = {ref: book.value(ref) for ref in pairs if filing.captions.is_amount(ref) and book.value(ref)}
    then = {
        ref: last.book.value(twin)
        for ref, twin in pairs.items()
        if last.captions.is_amount(twin) and last.book.value(twin)
    }
    # A formula that both years have is compared as a formula.
    own = [ref for ref, twin in pairs.items() if is_typed(filing, ref) or is_typed(last, twin)]
    classes = [ref for ref in own if years.twins.is_same_column(ref) and _is_a_class(filing, ref)]
    filled, emptied = (
        [ref for ref in classes if ref in one and ref not in other] for one, other in ((now, then), (then, now))
    )
    facts: dict[str, object] = {"row": row_name(filing, cells[-1])}
    facts |= {key: f'"{column_name(filing, refs[0])}"' for key, refs in (("now", filled), ("was", emptied)) if refs}
    values: dict[CellRef, Value]
    typed = {_size(value) for ref, value in now.items() if is_typed(filing, ref)}
    if len(typed) > 1 and all(is_typed(filing, ref) and is_typed(last, pairs[ref]) for ref in (*filled, *emptied)):
        return  # among several typed figures, one may be nothing in one year
    if len(filled) == len(emptied) == 1 and _is_all(filled[0], now) and _is_all(emptied[0], then):
        message, values = MOVED, {filled[0]: 0.0, emptied[0]: now[filled[0]]}
    elif len(filled) == 1 and not emptied and (whole := _repeated(filled[0], now)) and whole in then:
        message, values = ADDED, {filled[0]: 0.0}
    elif len(emptied) == 1 and not filled and (whole := _repeated(emptied[0], then)) and whole in now:
        if not is_typed_amount(last, pairs[emptied[0]]):
            return  # its formula is gone, and is put back as one
        message, values = DROPPED, {emptied[0]: _size(now[whole]) * (1 if _size(then[emptied[0]], True) > 0 else -1)}
    else:
        return
    ref = next(iter(values))
    facts["amount"] = shown(now.get(ref) or values[ref])
    yield Difference(message, ref, facts, values, causes=(("row", sheet, row),))


def _size(value: Value, signed: bool = False) -> float:
    number = value if isinstance(value, float) else 0.0
    return number if signed else abs(number)


def _repeated(ref: CellRef, amounts: dict[CellRef, Value]) -> CellRef | None:
    """The cell of its row whose whole amount it shows again."""
    return next(
        (other for other, value in amounts.items() if other != ref and _size(value) == _size(amounts[ref]) > 1), None
    )


def _is_all(ref: CellRef, amounts: dict[CellRef, Value]) -> bool:
    """Whether it is the whole of its row."""
    return len(amounts) == 1 or bool(_repeated(ref, amounts))


def _is_a_class(filing: Filing, ref: CellRef) -> bool:
    """A column that says what an amount is, and not when it fell or which way it ran."""
    caption, name = filing.captions[ref], column_name(filing, ref)
    return bool(name) and not (caption.is_month or caption.is_dated or _BY_CHANCE.search(name))
