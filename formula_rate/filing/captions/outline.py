"""A sheet as a reader sees it: rows of amounts, under headings and in sections."""

import bisect
import itertools
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from formula_rate.filing.captions.references import workpaper_places
from formula_rate.workbook.cells import Cell, Sheet

_TOTAL = re.compile(r"(?i)^\W*(?:(?:sub|grand)\W?)?tot(?:als?)?\b|\b(?:sub\W?)?total\W*$|^\W*sum of\b")
_TOTAL_OR_SUM = re.compile("(?i)tot|sum")  # a quicker test, which most of a ledger's texts fail
_FILLER = re.compile(r"(?i)[\W_]*|n/?a|nil|[$(\s-]*\d{1,3}(?:,\d{3})+(?:\.\d+)?\W*")
_PERIOD_HEADING = re.compile(r"(?i)\b(?:year|yr|fy|period|month)\W*$")
_ACCOUNT_HEADING = re.compile(r"(?i)\b(?:account|acct|a/c|usoa)\W*(?:no|nbr|num\w*|code)?\W*$")
_KEY_HEADING = re.compile(
    r"(?i)(?:(?:ff1|form 1|ferc|gl|g/l|sub|fiscal|cost|data|report\w*|calendar|planned|expected|in.service)\W*)*"
    r"(?:line|ln|row|page|pg|account|acct|a/c|year|yr|fy|code|type|class|ref\w*|id|item|col\w*|period|month|zone|ptid|no|#|key)"
    r"\W*(?:no|nbr|num\w*|#|code|id)?\W*"
)
_MARK = re.compile(r"\(?[a-z]\)|[-(]?\d\d?(?:\.0)?\)?")
_ASIDE = re.compile(
    r"(?i)\b(?:memo|notes?(?! (?:due|payable))|of which|information|check|diff(?:erence)?|variance|budget|count"
    r"|per (?:form|ff1|books|ledger|g/?l)|number of|average|prior year|last year|tie|s/b)\b"
)
_LESS = re.compile(r"(?i)^\W*(?:less|minus|deduct|remove)\b(?! than)")
_EITHER_WAY = re.compile(
    r"(?i)defer|true.?up|adjust|over/|under\)|comprehensive|aoci|216\.1|\b219\b|sub\w* earn|congest"
)
_LINE_HEADING = re.compile(r"(?i)(?:line|ln)\W*(?:no|#)?\W*")
_MOST_HEADINGS = 4


def is_year(cell: Cell) -> bool:
    return isinstance(cell.value, float) and cell.value.is_integer() and 1990 <= cell.value <= 2100


@lru_cache(maxsize=50_000)
def _is_filler(text: str) -> bool:
    return bool(_FILLER.fullmatch(text))


def has_words(cell: Cell) -> bool:
    return isinstance(cell.value, str) and not _is_filler(cell.value[:300])


def says_total(text: str) -> bool:
    return bool(_TOTAL_OR_SUM.search(text) and _TOTAL.search(text))


def says_aside(text: str) -> bool:
    """Whether it marks a figure as no entry of the list that it stands by."""
    return bool(_ASIDE.search(text))


def says_less(text: str) -> bool:
    return bool(_LESS.search(text))


def may_run_either_way(text: str) -> bool:
    """Whether it names an amount whose sign may rightly change from year to year."""
    return bool(_EITHER_WAY.search(text))


class Outline:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, sheet.rows
        self.plain = [number for number, cells in self.rows.items() if not _holds_amounts(cells)]
        self._is_plain = set(self.plain)
        self._headings: dict[tuple[int, int], tuple[Cell, ...]] = {}
        self._amounts: dict[int, tuple[int, ...]] = {}
        self._leading_words: dict[int, str] = {}
        self._sections: dict[int, tuple[int, bool]] = {}

    def holds_amounts(self, row: int) -> bool:
        return row in self.rows and row not in self._is_plain

    def list_of(self, row: int) -> int:
        """The same number for all the rows that no row of words parts."""
        return bisect.bisect_left(self.plain, row)

    def is_total(self, row: int) -> bool:
        texts = [cell.value[:300] for cell in self.rows.get(row, {}).values() if isinstance(cell.value, str)]
        return any(map(says_total, texts))

    def is_amount(self, row: int, column: int) -> bool:
        """Not a line number, an account, a year or a date."""
        return column in self.amounts(row)

    def amounts(self, row: int) -> tuple[int, ...]:
        """The columns in which a row has its amounts."""
        if row not in self._amounts:
            self._amounts[row] = tuple(self._find_amounts(row)) if self.holds_amounts(row) else ()
        return self._amounts[row]

    def _find_amounts(self, row: int) -> Iterator[int]:
        cells = self.rows[row]
        label = _first_words(cells)
        for column, cell in cells.items():
            if not isinstance(cell.value, float) or cell.dated or is_year(cell):
                continue
            if (headings := self.headings(row, column)) and _is_key(str(headings[0].value), cell.value):
                continue
            if 0 < label < column or not (_is_line_number(cells, column) or _is_before_the_label(cells, column, label)):
                yield column

    def headings(self, row: int, column: int) -> tuple[Cell, ...]:
        """Those over a cell, the nearest first."""
        key = bisect.bisect_left(self.plain, row), column
        if key not in self._headings:
            self._headings[key] = self._find_headings(*key)
        return self._headings[key]

    def _find_headings(self, index: int, column: int) -> tuple[Cell, ...]:
        own = self.headed.get(column, [])
        if not index or not (place := bisect.bisect_right(own, self.plain[index - 1])):
            return ()
        nearest = own[place - 1]
        found = [self.rows[nearest][column]]
        for row in range(nearest - 1, nearest - _MOST_HEADINGS, -1):
            if row not in self._is_plain:
                break
            found += filter(None, [self._spanning(row, column, nearest)])
        return tuple(sorted(found, key=lambda cell: bool(_MARK.fullmatch(str(cell.value)))))

    def line_across(self, row: int, column: int) -> Cell | None:
        """In a workpaper that runs across, a row over the headings has the line numbers."""
        end = bisect.bisect_left(self.plain, row)
        for above in reversed(self.plain[max(end - _MOST_HEADINGS, 0) : end]):
            if above in self._numbering:
                return self.rows[above].get(column)
        return None

    @cached_property
    def _numbering(self) -> set[int]:
        return {row for row in self.plain if _numbers_lines(self.rows[row])}

    def block_titles(self, row: int, column: int) -> list[str]:
        """The words that lead each row above this one's list, back to the title over its headings."""
        headed = self.headed.get(column, [])
        top = headed[place - 1] if (place := bisect.bisect_left(headed, row)) else row
        rows = [
            self.section(row)[0],
            *itertools.takewhile(lambda r: not self.holds_amounts(r), range(top, top - 5, -1)),
        ]
        return list(dict.fromkeys(filter(None, map(self.leading_words, rows))))

    @cached_property
    def headed(self) -> dict[int, list[int]]:
        """By column: the rows that hold a heading in it."""
        headed: dict[int, list[int]] = {}
        for row in self.plain:
            for column, cell in self.rows[row].items():
                if has_words(cell) or is_year(cell) or (cell.dated and isinstance(cell.value, float)):
                    headed.setdefault(column, []).append(row)
        # A label whose amount was left blank heads nothing, but the words over a column of labels do.
        return {column: [row for row in rows if self._heads(row, column)] for column, rows in headed.items()}

    def _heads(self, row: int, column: int) -> bool:
        below = self._next_with_amounts(row)
        over_words = below is not None and has_words(self.rows[below].get(column, Cell(None)))
        return not over_words or sum(has_words(cell) or is_year(cell) for cell in self.rows[row].values()) > 1

    def _spanning(self, row: int, column: int, nearest: int) -> Cell | None:
        """An upper heading may stand over a group of columns."""
        cells = {place: cell for place, cell in self.rows[row].items() if cell.value is not None}
        if column in cells:
            return cells[column]
        first = min(self.rows[nearest])
        merged = self.sheet.heading_over(row, column)
        at_left = max((place for place in cells if first < place < column), default=0)
        is_group = len([place for place in cells if place > first]) > 1 and column - at_left < 4
        return cells.get(merged.left if merged and merged.left > first else at_left if is_group else 0)

    def section(self, row: int) -> tuple[int, bool]:
        """The nearest row of words above, or 0, and whether its list runs unbroken down to this row."""
        if not self._sections:
            current, unbroken, last = 0, False, 0
            for number in self.rows:
                after_amounts = self.holds_amounts(last)
                ended = after_amounts and (number - last > 1 or self.is_total(last))
                unbroken &= not ended
                self._sections[number] = current, unbroken
                words = self.leading_words(number) if number in self._is_plain else ""
                if words and (ended or not after_amounts or words.endswith(":") or words.isupper()):
                    current, unbroken = number, True
                last = number
        return self._sections.get(row, (0, False))

    def leading_words(self, row: int) -> str:
        """What a row with no amounts begins with."""
        if row not in self._leading_words:
            self._leading_words[row] = self._find_leading_words(row)
        return self._leading_words[row]

    def _find_leading_words(self, row: int) -> str:
        texts = {column: str(cell.value).strip() for column, cell in self.rows.get(row, {}).items() if has_words(cell)}
        if len(texts) > 1:  # those over amounts are headings of columns
            below = self._next_with_amounts(row) or 0
            first = next((column for column in self.rows.get(below, {}) if self.is_amount(below, column)), 10**6)
            texts = {column: text for column, text in texts.items() if column < first}
        if workpaper_places(next(iter(texts.values()), "")[:16]):
            return " ".join(texts.values())[:300]  # its number, and then its subject
        return next((text[:300] for text in texts.values() if len(text) > 3 and not _is_column_title(text)), "")

    def _next_with_amounts(self, row: int) -> int | None:
        return next((below for below in range(row + 1, row + 4) if self.holds_amounts(below)), None)

    def group(self, row: int, column: int) -> dict[int, Cell]:
        """The cells of a row that go with this one, where tables stand side by side."""
        cells = self.rows.get(row, {})
        if not cells or max(cells) - min(cells) < len(cells):  # it has no gap
            return cells
        group: dict[int, Cell] = {}
        last_number = max((place for place, cell in cells.items() if isinstance(cell.value, float)), default=0)
        has_label = has_amount = False
        for place, cell in cells.items():
            if has_label and has_amount and has_words(cell) and place - 1 not in cells and place < last_number:
                if place > column:
                    break
                group, has_amount = {}, False
            group[place] = cell
            has_amount |= has_label and isinstance(cell.value, float) and self.is_amount(row, place)
            has_label |= has_words(cell)
        return group


@lru_cache(maxsize=5_000)
def _is_key_heading(text: str) -> bool:
    return len(text) < 40 and bool(_KEY_HEADING.fullmatch(text.strip()) or re.search(r"(?i)\?\W*$|\bflag\b", text))


def _is_key(heading: str, value: float) -> bool:
    """A column headed "Year" or "Month" may hold the amounts for one."""
    if 100 <= value < 1000 and _ACCOUNT_HEADING.search(heading):
        return True
    if not _is_key_heading(heading):
        return False
    if _PERIOD_HEADING.search(heading):
        return value.is_integer() and (0 <= value <= 2100 or bool(re.fullmatch(r"(19|20)\d\d0?[01]\d", f"{value:.0f}")))
    return abs(value) < 1e7


def _is_column_title(text: str) -> bool:
    return _is_key_heading(text) or text.lower() in (
        "description",
        "particulars",
        "name",
        "title",
        "amount",
        "title of account",
    )


def _is_line_number(cells: dict[int, Cell], column: int) -> bool:
    value = cells[column].value
    if not (isinstance(value, float) and value.is_integer() and 0 < value < 1000):
        return False
    return column < label if (label := _first_words(cells)) else column == next(iter(cells))


def _first_words(cells: dict[int, Cell]) -> int:
    """Their column, or 0."""
    for column, cell in cells.items():
        if has_words(cell):
            return column
    return 0


def _is_before_the_label(cells: dict[int, Cell], column: int, label: int) -> bool:
    """An account, say, where the row's words and then its amounts follow."""
    is_key = isinstance(value := cells[column].value, float) and 0 < value < 1e8 and not cells[column].formula
    return is_key and column < label and any(isinstance(c.value, float) for place, c in cells.items() if place > label)


def _numbers_lines(cells: dict[int, Cell]) -> bool:
    first, *rest = [cell.value for cell in cells.values() if cell.value is not None] or [""]
    if len(rest) < 2 or not (isinstance(first, str) and _LINE_HEADING.fullmatch(first)):
        return False
    return all(isinstance(value, float) and value < 1000 for value in rest)


def _holds_amounts(cells: dict[int, Cell]) -> bool:
    if _numbers_lines(cells):
        return False
    numbers = [
        cell.value
        for column, cell in cells.items()
        if isinstance(cell.value, float) and not (cell.dated or is_year(cell) or _is_line_number(cells, column))
    ]
    # (1), (2), (3) over the columns, which Excel keeps as numbers
    is_marks = len(numbers) > 2 and [abs(n) - abs(numbers[0]) for n in numbers] == list(range(len(numbers)))
    return bool(numbers) and not (is_marks and abs(numbers[0]) < 4)
