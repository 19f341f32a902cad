"""Numbers stored as text."""

import re
from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.model.numbers import is_dash, parse_number
from formula_rate.workbook.cells import CellRef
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


def check(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book
    for ref, users in wiring.dependents.items():
        cell = book.cell(ref)
        if cell is None or cell.formula or not isinstance(cell.value, str) or is_dash(cell.value):
            continue
        is_heading = re.fullmatch(r"\s*(\(\d\d?\)|(19|20)\d\d)\s*", cell.value)
        if is_heading or (number := parse_number(cell.value)) is None:
            continue
        if any(_is_taken_as_amount(wiring, ref, user, cell.value) for user in users[:20]):
            yield TEXT.at(cell=ref, what_if={ref: number}, text=repr(cell.value))


def _is_taken_as_amount(wiring: Wiring, ref: CellRef, user: CellRef, text: str) -> bool:
    """And not as a key or a label, as an account number may be."""
    reading = wiring.reading(user)
    if "&" in reading.text:
        return False
    if re.search(r"[$%]|\d,\d{3}", text):
        return True
    if re.fullmatch(r"=\+?[^-+*/(]+", reading.text):  # a plain copy: what matters is who reads that
        further = (
            other
            for other in wiring.dependents.get(user, ())[:5]
            if not re.fullmatch(r"=\+?[^-+*/(]+", wiring.reading(other).text)
        )
        return any(_is_taken_as_amount(wiring, user, other, text) for other in further)
    for area in reading.areas:
        if area.sheet == ref.sheet and area.holds(ref.row, ref.column):
            column = area._replace(left=ref.column, right=ref.column) if area.top < area.bottom else area
            numbers = [isinstance(wiring.book.value(other), float) for other in wiring.filled(column)]
            if (area.size == 1 and reading.functions <= _ARITHMETIC) or 2 * sum(numbers) >= len(numbers):
                return True
    return False
