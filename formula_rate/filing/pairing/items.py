"""Rows and columns as items that can be known again in another year: by their words, apart from their dates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from formula_rate.filing.captions.caption import Captions
from formula_rate.filing.captions.outline import Outline, is_year
from formula_rate.filing.captions.periods import day_of
from formula_rate.tables.dates import dates_in, without_dates
from formula_rate.workbook.cells import Cell

When = tuple[tuple[int, int], ...]  # each year that is named, with its month or 0
_WORD = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")
_NUMBERING = re.compile(r"(?i)\W*(?:(?:l|ln|line|col)\W*)?(?:\d{1,2}[a-z]?|\([a-z]\))\W*")
_CITATION = re.compile(r"(?i)\s*(?:\((?!less)|(?:lines?|ln|sch\w*|ff1|form|wp|work ?paper|page|p|att\w*|note)\W*\d)")
_REMARKS = re.compile(r"(?i)source|\bref|\bnotes?$|defin|basis|comment|remark|alloc|justif|explan")
_FEWEST_BESIDE = 3  # rows of a table that stands beside another


@dataclass(eq=False, slots=True)
class Item:
    place: int  # its row, or its column
    texts: dict[int, str]  # by column, or by distance for a column's headings
    when: When
    named: int  # how many of the texts name it; the others are remarks
    form: str = ""  # a letter for each figure: typed, or a formula
    section: str = ""
    figures: tuple[float, ...] = ()  # those that are too exact to recur by chance
    words: tuple[str, ...] = field(init=False)
    label: str = field(init=False)

    def __post_init__(self) -> None:
        self.words = tuple(dict.fromkeys(self.texts.values()))
        self.label = max(list(self.texts.values())[: self.named or None], key=_letters, default="")


def _letters(text: str) -> int:
    return sum(map(str.isalpha, text))


@lru_cache(maxsize=100_000)
def split_text(text: str) -> tuple[str, When]:
    """Its words in lower case, and the dates among them."""
    if not (dates := sorted(dates_in(text))):
        return " ".join(_WORD.findall(text.lower())), ()
    words = " ".join(_WORD.findall(without_dates(text, dates, " ").lower()))
    return words, tuple((date.year, date.month) for date in dates)


def later(when: When, years: int) -> When:
    return tuple((year + years, month) for year, month in when)


def said_by(cell: Cell, date_1904: bool) -> tuple[str, When]:
    """For a cell that is no amount. A line's or a column's number says nothing, since those are renumbered."""
    if isinstance(cell.value, str):
        return ("", ()) if _NUMBERING.fullmatch(cell.value) else split_text(cell.value[:200])
    if cell.dated and (day := day_of(cell, date_1904)):
        return "", ((day.year, day.month),)
    if not isinstance(cell.value, float):
        return "", ()
    return ("", ((int(cell.value), 0),)) if is_year(cell) else (f"{cell.value:.12g}" * (cell.value >= 100), ())


def tables_of(captions: Captions, sheet: str) -> dict[int, list[Item]]:
    """The rows of a sheet. Tables that stand side by side gain and lose rows apart, so each is by its first column."""
    outline = captions.outline(sheet)
    starts = [1, *sorted(_later_starts(outline))]
    ends = [*starts[1:], 10**6]
    return {start: list(_rows(captions, outline, start, end)) for start, end in zip(starts, ends, strict=True)}


def _rows(captions: Captions, outline: Outline, start: int, end: int) -> Iterator[Item]:
    section, dated, date_1904 = "", When(), captions.book.date_1904
    numbered = _numbering_columns(outline)
    remarked: dict[int, set[int]] = {}  # by list
    for row, cells in outline.rows.items():
        texts: dict[int, str] = {}
        remarks: dict[int, str] = {}
        figures: list[float] = []
        when: When = ()
        form = ""
        amounts = outline.amounts(row)
        under_remarks: Container[int] = ()
        if outline.holds_amounts(row):
            if (index := outline.list_of(row)) not in remarked:
                remarked[index] = _under_remarks(outline, row)
            under_remarks = remarked[index]
        for column, cell in cells.items():
            if not start <= column < end or column in numbered:
                continue
            if column in amounts and isinstance(cell.value, float):
                form += "f" if cell.formula else "t"
                if abs(cell.value) > 9999 and cell.value % 100:
                    figures.append(abs(cell.value))
                continue
            words, dates = said_by(cell, date_1904)
            when += dates if not form else ()
            if words:
                is_remark = form or column in under_remarks or (isinstance(cell.value, str) and _cites(cell.value[:40]))
                (remarks if is_remark else texts)[column] = words
        if not (texts or remarks or when or form):
            continue
        item = Item(row, texts | remarks, when or (dated if form else ()), len(texts), form, section, tuple(figures))
        if not form:
            section, dated = item.label or section, when or dated
        yield item


def _under_remarks(outline: Outline, row: int) -> set[int]:
    """The columns that have such a heading as "Source" over this row."""
    nearest = ((column, cell) for column in outline.headed for cell in outline.headings(row, column)[:1])
    return {column for column, cell in nearest if _REMARKS.search(str(cell.value)[:40])}


def _cites(text: str) -> bool:
    return bool(_CITATION.match(text))


def _numbering_columns(outline: Outline) -> set[int]:
    """Those that count the lines, even past 99."""
    last: dict[int, float] = {}
    counted, numbers = Counter[int](), Counter[int]()
    for cells in outline.rows.values():
        column, cell = next(iter(cells.items()))
        if isinstance(cell.value, float) and not (cell.dated or is_year(cell)):
            counted[column] += cell.value == last.get(column, 0) + 1
            numbers[column] += 1
            last[column] = cell.value
    return {column for column, count in numbers.items() if count > 4 and counted[column] > 0.7 * count}


def _later_starts(outline: Outline) -> Iterator[int]:
    """Columns of labels that follow a table's amounts and a gap, and have amounts of their own."""
    labels: dict[int, list[tuple[int, str]]] = {}
    for row, cells in outline.rows.items() if len(outline.rows) < 3000 else ():
        amounts = [column for column in cells if outline.is_amount(row, column)]
        for column, cell in cells.items() if len(amounts) > 1 else ():
            if amounts[0] < column < amounts[-1] and isinstance(cell.value, str) and column - 1 not in cells:
                labels.setdefault(column, []).append((row, cell.value))
    for column, found in labels.items():
        names = {text for _, text in found if re.search("[A-Za-z]{4}", text) and not _cites(text)}
        headings = " ".join(str(cell.value) for cell in outline.headings(found[0][0], column))
        if len(names) >= max(_FEWEST_BESIDE, 0.8 * len(found)) and not _REMARKS.search(headings):
            yield column


def columns_at(captions: Captions, sheet: str, row: int, columns: Iterable[int]) -> list[Item]:
    """Those of `columns` that have a heading over this row."""
    outline, found = captions.outline(sheet), []
    for column in columns:
        said = [said_by(cell, captions.book.date_1904) for cell in outline.headings(row, column)]
        texts = {distance: words for distance, (words, _) in enumerate(said) if len(words) > 1}
        when = next((dates for _, dates in said if dates), ())
        if texts or when:
            found.append(Item(column, texts, when, 1))
    return found
