"""Numbers stored as text."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice

from formula_rate.findings.rule import Observation, Rule
from formula_rate.model.numbers import is_dash, parse_number
from formula_rate.workbook.cells import Area, Book, CellRef
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Numbers stored as text",
    finds="An amount that is typed as text, where a formula takes it as an amount and not as a key.",
    why="It looks like any other figure, but a total leaves it out.",
    remedy="Convert it to a number, and see whether a total moves.",
)
TEXT = RULE.message(
    "warning", "text", "number stored as text", "{text} is stored as text. SUM and its kin skip it without a warning."
)
_ARITHMETIC = frozenset(
    {"SUM", "SUBTOTAL", "ROUND", "MIN", "MAX", "ABS", "AVERAGE", "SUMPRODUCT", "PRODUCT", "IFERROR"}
)
_AMOUNT = re.compile(r"[$%]|\d,\d{3}")
_COPY = re.compile(r"=\+?[^-+*/(]+")
_HEADING = re.compile(r"\s*(\(\d\d?\)|(19|20)\d\d)\s*")
_STRETCH = 200  # rows


def check(wiring: Wiring) -> Iterator[Observation]:
    @cache
    def is_of_numbers(area: Area) -> bool:
        numbers = [isinstance(wiring.book.value(ref), float) for ref in wiring.book.filled(area)]
        return 2 * sum(numbers) >= len(numbers)

    def is_taken_as_amount(ref: CellRef, user: CellRef, text: str) -> bool:
        """And not as a key or a label, as an account number may be."""
        reading = wiring.reading(user)
        if "&" in reading.text:
            return False
        if _AMOUNT.search(text):
            return True
        if _COPY.fullmatch(reading.text):  # what matters is who reads the copy
            readers = islice(wiring.dependents.each(user), 5)
            further = (other for other in readers if not _COPY.fullmatch(wiring.reading(other).text))
            return any(is_taken_as_amount(user, other, text) for other in further)
        return any(
            (area.size == 1 and reading.functions <= _ARITHMETIC) or is_of_numbers(_around(ref, area))
            for area in reading.areas
            if area.sheet == ref.sheet and area.holds(ref.row, ref.column)
        )

    for ref, cell in wiring.book.holding(str, lambda text: parse_number(text) is not None):
        text = str(cell.value)
        if cell.formula or (number := parse_number(text)) is None or ref not in wiring.dependents:
            continue
        if is_dash(text) or _HEADING.fullmatch(text) or _is_a_heading(wiring.book, ref):
            continue
        if any(is_taken_as_amount(ref, user, text) for user in islice(wiring.dependents.each(ref), 20)):
            yield TEXT.at(cell=ref, what_if={ref: number}, text=repr(text))


def _is_a_heading(book: Book, ref: CellRef) -> bool:
    """Such as the key 356.1, in a long row of keys like 207.58g."""
    row = book.sheets[ref.sheet].rows[ref.row]
    keys = (cell for cell in row.values() if isinstance(cell.value, str) and re.fullmatch(r"[\d.]+[a-z]", cell.value))
    return len(row) > 3 and 2 * sum(1 for _ in keys) >= len(row)


def _around(ref: CellRef, area: Area) -> Area:
    """The cell's row or column of a range; of a long column, only the part that it is in."""
    if area.top == area.bottom:
        return area
    top = ref.row - (ref.row - area.top) % _STRETCH
    return Area(area.sheet, max(top - _STRETCH, area.top), ref.column, min(top + _STRETCH, area.bottom), ref.column)
