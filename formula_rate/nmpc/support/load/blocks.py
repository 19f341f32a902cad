"""Finds the tables on a sheet, wherever they start and however many rows head them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from formula_rate.model.numbers import parse_number
from formula_rate.nmpc.support.load import times
from formula_rate.nmpc.support.load.subjects import IDENTIFIER, subject_of
from formula_rate.nmpc.support.load.times import When
from formula_rate.tables.dates import date_orders, day_and_month
from formula_rate.tables.extras.dittos import is_ditto
from formula_rate.workbook.cells import Book, Cell, CellError, Sheet

Item = float | str | When  # a figure that cannot be read is NaN
ItemRow = dict[int, Item]
UNREAD = float("nan")
_NO_FIGURE = re.compile(r"(?i)\W*(n/?a|tbd|redacted|confidential|ceii|missing|pending|x{2,}|#+|#\w+[!?]|#n/a)\W*")


@dataclass
class Block:
    titles: list[str]  # the nearest first
    headers: list[ItemRow]
    rows: list[tuple[int, ItemRow]] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)  # by the number of the row that they stand above

    def headings(self, column: int) -> list[Item]:
        """From the lowest up. One that heads several columns stands over the first of them."""
        found = []
        for row, below in zip(reversed(self.headers), [None, *reversed(self.headers)], strict=False):
            left = max((at for at in row if at <= column), default=0)
            spans = below is not None and all(at in below for at in range(left, column + 1))
            if left == column or (left and spans and (left > min(below or ()) or isinstance(row[left], When))):
                found.append(row[left])
        return found

    def heading(self, column: int) -> str:
        return " ".join(item for item in reversed(self.headings(column)) if isinstance(item, str))


def blocks_in(book: Book, sheet: Sheet) -> Iterator[Block]:
    day_first = _day_first(sheet)
    block, waiting = None, list[ItemRow]()
    for number, cells in sheet.rows.items():
        row = {at: item for at, cell in cells.items() if (item := _item(cell, book.date_1904, day_first)) is not None}
        figures = [at for at, item in row.items() if isinstance(item, float)]
        if figures and (heading := _as_heading(row, figures, block is None or bool(waiting))):
            row, figures = heading, []
        if block and len(figures) == 1 < len(row) and IDENTIFIER.search(block.heading(figures[0])):
            row, figures = {at: item for at, item in row.items() if at != figures[0]}, []  # a numbered section
        if not figures:
            waiting += [row] * bool(row)
            continue
        if headers := [above for above in waiting if _heads(above, row, figures)]:
            yield from _side_by_side(block) if block else ()
            start = next(at for at, above in enumerate(waiting) if above is headers[0])
            end = next(at for at, above in enumerate(waiting) if above is headers[-1])
            block = Block([_text(above) for above in reversed(waiting[:start])], headers)
            waiting = waiting[end + 1 :]
        if block:
            # A dated row with its figure left blank is no section.
            if sections := [r for r in waiting if len(r) == 1 or not any(isinstance(i, When) for i in r.values())]:
                block.sections[number] = _text(sections[-1])
            block.rows.append((number, row))
            waiting = []
    yield from _side_by_side(block) if block else ()


def _item(cell: Cell, date_1904: bool, day_first: bool) -> Item | None:
    value = cell.value
    if isinstance(value, float):
        return (times.of_serial(value, date_1904) if cell.dated else None) or value
    if isinstance(value, CellError) or (value is None and cell.formula):
        return UNREAD
    return None if value is None else _text_item(str(value), day_first)


@lru_cache(4096)
def _text_item(written: str, day_first: bool) -> Item | None:
    if not (text := " ".join(written.replace("_", " ").split())) or is_ditto(text):
        return None
    if re.fullmatch(r"\(\d\)", text) is None and (number := parse_number(text)) is not None:
        return number
    return UNREAD if _NO_FIGURE.fullmatch(text) else times.of_text(text, day_first) or text


def _day_first(sheet: Sheet) -> bool:
    texts = {cell.value for cell in sheet.cells.values() if isinstance(cell.value, str)}
    pairs = {*filter(None, map(day_and_month, texts))}
    return date_orders(texts, months=len(pairs) > 2) == {True}  # two may be one day's first and last hours


def _as_heading(row: ItemRow, figures: list[int], may_start: bool) -> ItemRow | None:
    """The row, if its numbers are years, months, hours or the Subzones' numbers, and not MWh."""
    numbers = [number for at in figures if isinstance(number := row[at], float) and number.is_integer() and number >= 0]
    if len(numbers) < len(figures) or numbers[-1] > 21_000_000:
        return None
    labels = [item for item in row.values() if isinstance(item, str)]
    dated = any(isinstance(item, When) for item in row.values())
    steps = {after - before for before, after in pairwise(numbers)}
    whens = [times.of_number(number) for number in numbers]
    found: list[Item] = []
    if {29, 31} & {*numbers} and len(numbers) < 12 and max(numbers) < 100 and len({*numbers}) > 2 and not dated:
        found = [f"Subzone {number:.0f}" for number in numbers]
    elif len(numbers) > 22 and numbers[0] <= 1 and steps == {1} and numbers[-1] > 22:
        found = [f"hour {number:.0f}" for number in numbers]
    elif len(numbers) > 5 and steps <= {1, -11} and max(numbers) == 12:
        found = [When(0, int(number)) for number in numbers]
    elif all(whens):
        months = [when.number for when in whens if when and when.month]
        monthly = len(months) == len(numbers) > 2 and {abs(b - a) for a, b in pairwise(months)} == {1}
        yearly = not months and not dated and steps <= {0, 1, -1} and (may_start or len(row) == len(numbers))
        if monthly or (yearly and not (len(row) > len(numbers) and subject_of(labels[:1]))):
            found = [when for when in whens if when]
    return row | dict(zip(figures, found, strict=True)) if found else None


def _heads(above: ItemRow, row: ItemRow, figures: list[int]) -> bool:
    """Whether it has words over the figures of `row`. A title starts at the left, and a note stands alone."""
    if any(isinstance(item, When) and isinstance(above.get(at), When) for at, item in row.items()):
        return False  # a row like this one, with words for its figure
    over = above.keys() & {*figures} - ({min(row)} if len(figures) > 1 or len(above) == 1 else set())
    return bool(over) and (len(above) > 1 or len(str(above[min(above)])) < 40 or isinstance(above[min(above)], When))


def _text(row: ItemRow) -> str:
    def written(when: When) -> str:
        name = f"{times.first_day(2000 * 12 + when.month - 1):%B}" if when.month else ""
        return f"{name} {when.year or ''}".strip()

    return " ".join(written(item) if isinstance(item, When) else str(item) for item in row.values())


def _side_by_side(block: Block) -> Iterator[Block]:
    """A table to the right of another starts, after an empty column, with labels of its own."""
    rows = [row for _, row in block.rows[:500]]
    used = sorted({at for row in (*rows, *block.headers) for at in row})
    figures = {at for row in rows for at, item in row.items() if isinstance(item, float)}
    labels = {at for row in rows for at in row} - figures
    starts = [at for left, at in pairwise(used) if at > left + 1 and at in labels]
    starts = [at for at in starts if min(figures) < at < max(figures) and any(left < at for left in labels)]
    if not starts:
        yield block
        return
    for left, right in pairwise([0, *starts, used[-1] + 1]):

        def cut(row: ItemRow, columns: range = range(left, right)) -> ItemRow:
            return {at: item for at, item in row.items() if at in columns}

        headers, rows_cut = [*filter(None, map(cut, block.headers))], [(n, cut(row)) for n, row in block.rows]
        own = [_text(row) for row in headers[:-1] if len(row) == 1]
        yield Block([*own, *block.titles], headers, [each for each in rows_cut if each[1]], block.sections)
