"""A printed line that the filer spreads over neighbouring rows, such as 7a and 7b."""

import itertools
import re
from collections.abc import Iterator

from formula_rate.filing.locate.blocks import Block, SheetRow, whole
from formula_rate.filing.locate.labels import BESIDES, best_likeness, covers, words
from formula_rate.filing.locate.located import Located
from formula_rate.filing.locate.rows import FAIR, STRONG, is_data
from formula_rate.model.graph import reach
from formula_rate.model.line import Row
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.formulas.wiring import Wiring

_TOTAL = frozenset({"total", "subtotal", "sum"})
_QUALIFIER = re.compile(r"\s[-\u2013\u2014]\s|[:,(]")


def find_splits(located: Located, wiring: Wiring, edition: Edition) -> None:
    """Under a partial edition such a row may be a new line of the tariff, and is carried as an addition."""
    taken = {ref[:2] for ref in located.cells.values()}
    matched = set(located.rows.values())
    for key, blocks in located.blocks.items() if not edition.partial else ():
        for block in (block for block in blocks if not block.turned):
            free = {r.row: r for r in block.rows if is_data(r) and r.labels and r not in matched}
            free = {number: row for number, row in free.items() if (block.sheet.name, number) not in taken}
            for printed in edition.schedules[key].rows if free else ():
                if (own := located.rows.get(printed.address)) and own in block.rows:
                    _Split(located, wiring, edition, block, printed, own).settle(free)


class _Split:
    def __init__(
        self, located: Located, wiring: Wiring, edition: Edition, block: Block, printed: Row, own: SheetRow
    ) -> None:
        self.located, self.wiring, self.block, self.printed, self.own = located, wiring, block, printed, own
        self.lines = [edition.lines[address] for address in printed.lines]
        refs = ((line, located.cells.get(line.address)) for line in self.lines)
        self.columns = {line.address: ref.column for line, ref in refs if ref and ref.row == own.row}
        self.amounts = [line.address for line in self.lines if line.unit in AMOUNTS and line.address in self.columns]

    def settle(self, free: dict[int, SheetRow]) -> None:
        above, below = (list(_run(free, self.own.row, step)) for step in (-1, 1))
        if not self.amounts or not (above or below) or len({line.unit for line in self.lines} & AMOUNTS) > 1:
            return
        run = [*reversed(above), self.own, *below]
        total = next((row for row in run if self._adds_up(row, run)), None)
        if total and (
            (self._terms(total, run) and self.own in (total, *self._terms(total, run))) or not self.own.figures
        ):
            self._under(total, self._terms(total, run))
            for row in (total, *self._terms(total, run)):
                free.pop(row.row, None)
        elif self._is_under_its_heading():
            self._take([*filter(is_data, [self.own]), *itertools.takewhile(self._is_sub_row, below)], free)
        elif self.own.figures:
            kin = [[*itertools.takewhile(self._is_kin, rows)] for rows in (above, below)]
            self._take([*reversed(kin[0]), self.own, *kin[1]], free)

    def _is_under_its_heading(self) -> bool:
        """Whether the line's name stands on a row with no figures, over its parts."""
        own, printed = self.own, (words(self.printed.label),)
        above = (row for row in self.block.rows if row.row == own.row - 1 and not row.figures)
        headed = any(best_likeness(row.labels, printed) >= STRONG for row in above)
        return not is_data(own) or (headed and best_likeness((words(own.text),), printed) < FAIR)

    def _under(self, total: SheetRow, rows: list[SheetRow]) -> None:
        """The filer's own sub-total is the line, unless the rows are allocated one by one."""
        if self.lines[0].kind != "input" or not all(self._is_plain(row) for row in rows):
            return
        if all(len(row.figures) >= len(self.columns) > 1 for row in rows):
            self._take(rows, {})
        elif total is not self.own and self._is_read(total) and (self._is_kin(total) or total.labels[0] <= _TOTAL):
            self._move(total)

    def _take(self, rows: list[SheetRow], free: dict[int, SheetRow]) -> None:
        rows = [row for row in rows if all(self._is_number(row, address) for address in self.amounts[:1])]
        read = [row for row in rows if self._is_read(row)]
        first = self.own if self.own in (read or rows) else next(iter(read or rows), None)
        if first is None or (first is not self.own and self.own.figures and free and not read):
            return
        self._move(first)
        for row in (row for row in rows if row is not first):
            free.pop(row.row, None)
            if read and row not in read and not _are_lettered(row, first):
                continue  # a memo
            found = self.located.parts if row in read else self.located.unread_parts
            for address in (a for a in self.amounts if self._is_number(row, a)):
                found[address] = (*found.get(address, ()), self._ref(row, address))

    def _move(self, row: SheetRow) -> None:
        self.located.cells |= {address: self._ref(row, address) for address in self.columns}
        self.located.rows[self.printed.address] = row

    def _ref(self, row: SheetRow, address: str) -> CellRef:
        return self.block.ref(row, self.columns[address])

    def _is_number(self, row: SheetRow, address: str) -> bool:
        return isinstance(self.wiring.book.value(self._ref(row, address)), float)

    def _is_read(self, row: SheetRow) -> bool:
        """Whether it reaches a line on another row."""
        lines = {ref for ref in self.located.cells.values() if ref[:2] != (self.block.sheet.name, row.row)}
        start = [self._ref(row, address) for address in self.amounts]
        return not lines.isdisjoint(
            reach(start, lambda ref: () if ref in lines else self.wiring.dependents.get(ref, ()))
        )

    def _terms(self, total: SheetRow, run: list[SheetRow]) -> list[SheetRow]:
        read = self.wiring.precedents(self._ref(total, self.amounts[0]))
        return [row for row in run if self._ref(row, self.amounts[0]) in read]

    def _adds_up(self, total: SheetRow, run: list[SheetRow]) -> bool:
        return 1 < len(self._terms(total, run)) == len(self.wiring.precedents(self._ref(total, self.amounts[0])))

    def _is_plain(self, row: SheetRow) -> bool:
        """It does not call itself an adjustment or a memo, unless the line does, nor repeat the line's figure."""
        besides = {match[0] for match in BESIDES.finditer(row.text.lower())}
        said = f"{self.printed.label} {self.own.text}".lower()
        repeats = row is not self.own and row.figures == self.own.figures and any(row.figures.values())
        return all(word in said for word in besides) and not repeats

    def _is_sub_row(self, row: SheetRow) -> bool:
        numbers = [whole(each.number) for each in (row, self.own) if each.number]
        return self._is_plain(row) and (not row.number or (len(numbers) == 2 and numbers[0] == numbers[1]))

    def _is_kin(self, row: SheetRow) -> bool:
        """Whether its label or its number says that it is more of the same line."""
        own, printed = self.own, words(self.printed.label)
        if not self._is_plain(row):
            return False
        stem, *rest = _QUALIFIER.split(own.text, maxsplit=1)
        qualifier = words("".join(rest)) if covers(words(stem), printed) else frozenset()
        names = [printed, words(stem if qualifier - printed else own.text)]
        if any(covers(row.labels[0], name) for name in names):
            return True
        # A label that names only a piece of the line leaves room for another.
        in_pieces = bool(qualifier - printed) or all(covers(printed, words(each.text)) for each in (row, own))
        continues = in_pieces or re.match(r"(?i)\W*cont", row.text) or (row.number and row.number == own.number)
        return self._is_sub_row(row) and bool(continues or _are_lettered(row, own))


def _are_lettered(*rows: SheetRow) -> bool:
    return all(row.number[-1:].isalpha() for row in rows)


def _run(free: dict[int, SheetRow], start: int, step: int) -> Iterator[SheetRow]:
    """The free rows next to a row, nearest first."""
    while row := free.get(start + step):
        yield row
        start = row.row
