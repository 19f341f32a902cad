"""Rows of a ledger that say the same but for a serial number, so that one can be judged for all."""

import re

from formula_rate.filing.captions.outline import Outline
from formula_rate.workbook.cells import Cell

# Four, five, or eight and more digits, by themselves. Any other number may be an account, a page, a line or a date.
_SERIAL = re.compile(r"(?=\d)(?<!\d)(?<!\d[-/.,])(?!(?:199\d|20\d\d|2100)(?!\d))(?:\d{4,5}|\d{8,})(?![-/.,]?\d)")
_FEWEST = 200  # rows of a ledger


class LikeRows:
    def __init__(self, outline: Outline) -> None:
        self._outline, self._is_long = outline, len(outline.rows) >= _FEWEST
        self._first_to_say: dict[object, int] = {}
        self._stands_for: dict[int, int] = {}

    def __getitem__(self, row: int) -> int:
        """The row that stands for this one: in the same list and section, with its amounts in the same columns."""
        if row not in self._stands_for:
            is_entry = self._is_long and self._outline.holds_amounts(row)
            self._stands_for[row] = self._first_to_say.setdefault(self._said(row), row) if is_entry else row
        return self._stands_for[row]

    def _said(self, row: int) -> object:
        outline = self._outline
        amounts = outline.amounts(row)
        texts = [(column, _text(cell)) for column, cell in outline.rows[row].items() if column not in amounts]
        return outline.list_of(row), outline.section(row), amounts, *texts


def _text(cell: Cell) -> object:
    """Its length counts too: a short text may be a flag."""
    if isinstance(cell.value, str):
        return str, _SERIAL.sub("#", cell.value), len(cell.value)
    if isinstance(cell.value, float) and not cell.dated and cell.value >= 1000:
        return float, _SERIAL.sub("#", digits := f"{cell.value:.12g}"), len(digits)
    return type(cell.value), cell.value, cell.dated
