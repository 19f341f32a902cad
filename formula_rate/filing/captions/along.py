"""The column, or the row, that a sum runs along, and where its list ends."""

import itertools
import re

from formula_rate.filing.captions.caption import Captions
from formula_rate.workbook.cells import CellRef


class Along:
    def __init__(self, captions: Captions, through: CellRef, down: bool) -> None:
        self.book, self.captions, self.through, self.down = captions.book, captions, through, down
        self.is_amount = self.captions.is_amount

    def place(self, ref: CellRef) -> int:
        return ref.row if self.down else ref.column

    def at(self, place: int) -> CellRef:
        return self.through._replace(row=place) if self.down else self.through._replace(column=place)

    def run(self, start: int, step: int, to: int = 0, is_open: bool = False) -> list[int]:
        """The places from `start` to the end of the list: a heading, or a gap. An open run also ends at a total."""
        outline, places, blanks = self.captions.outline(self.through.sheet), list[int](), 0
        for place in range(start, to) if to else itertools.count(start, step):
            ref = self.at(place)
            is_heading = self.down and place in outline.rows and not outline.holds_amounts(place)
            is_total = self.is_amount(ref) and (self.captions[ref].is_total or self._adds_up(ref))
            blanks = 0 if self.is_amount(ref) or (self.down and outline.holds_amounts(place)) else blanks + 1
            is_new_list = is_heading and self.book.value(ref) is not None
            if place < 1 or (is_open and (is_total or blanks)) or (not to and (blanks > 2 or is_new_list)):
                break
            if not to and is_heading and outline.section(place + 1)[0] == place:
                break
            places += [place] * self.is_amount(ref)
        return places

    def _adds_up(self, ref: CellRef) -> bool:
        """Along this line. In a list that runs down, a row that adds its own columns is one more entry."""
        found = re.match(r"(?i)=\+?(?:sum|subtotal)\(\$?[a-z]+\$?(\d+):\$?[a-z]+\$?(\d+)", self.book.formula(ref) or "")
        return found is not None and (found[1] != found[2]) == self.down
