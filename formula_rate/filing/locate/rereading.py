"""Tries other matches of lines to cells, for one line that seems to depart from the tariff.

That line is the anchor, and keeps its cell. A line that it reads is "open" if it was not located, or only weakly. The
open lines are tried on the "loose" figures: those that feed the anchor and belong to no firmly located line. A placing
is kept if the tariff's formula then gives the figure that the anchor shows.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.blocks import SheetRow
from formula_rate.filing.locate.columns import fits
from formula_rate.filing.locate.labels import BESIDES, best_likeness, covers, words
from formula_rate.filing.locate.located import Located
from formula_rate.filing.locate.rows import SOME, STRONG, is_data
from formula_rate.model.expr import Ref, Values, attempt
from formula_rate.model.line import split_address
from formula_rate.model.units import AMOUNTS
from formula_rate.workbook.cells import CellRef

Placing = dict[str, CellRef]
_MOST_PLACINGS = 3000
_AS_GOOD, _NUMBERED = 0.15, 0.45  # how much weaker a rival's label may be; what the printed number adds
_NAMED_IN_FULL = 0.9  # a label that has every word of the printed one, and more
_GIVEN_UP = "the row that looks most like it is not used as that line"


class Rereading:
    """`departing` are the lines that seem to depart from the tariff under the present match."""

    def __init__(self, filing: Filing, anchor: str, departing: Collection[str]) -> None:
        self.filing, self.anchor, self.lines = filing, anchor, filing.edition.lines
        self.departing = departing
        self.open = list(dict.fromkeys(self._open_under(anchor))) if anchor in filing.cells else []

    def solved(self) -> Located | None:
        inputs = [address for address in self.open if not self.filing.rule(address)]
        choices = [self._choices(address) for address in inputs]
        if not self.open or math.prod(map(len, choices)) > _MOST_PLACINGS:
            return None
        placings = (dict(zip(inputs, refs, strict=True)) for refs in itertools.product(*choices))
        whole = [found for each in placings if (found := self._completed(each)) and self._is_allowed(found)]
        best = max(whole, key=self._merit, default=None)
        moved = {a: ref for a, ref in (best or {}).items() if ref != self.filing.cells.get(a)}
        inferred = [*self.filing.located.inferred, *moved]
        passed_over = self.filing.located.passed_over | {
            a: self.filing.cells[a] for a in moved if self._outshone(a, best or {})
        }
        return replace(self._located(best), inferred=inferred, passed_over=passed_over) if best and moved else None

    def _outshone(self, address: str, placing: Placing) -> bool:
        """Whether `placing` moves an input off a better-labelled row that has another figure and that no line takes."""
        old, new = self.filing.cells.get(address), placing[address]
        if old is None or old in placing.values() or self.filing.rule(address) or self._is_weak(address):
            return False
        return self._loose.get(old) != self._loose[new] and self._standing(address, old) >= self._standing(address, new)

    def given_up(self) -> Located | None:
        """The fallback if no placing fits: drops the weak matches, and keeps the lines that can still be placed."""
        filing, cells = self.filing, self.filing.cells
        lacking = any(address not in cells for address in self.open)
        weak = [a for a in self.open if a in cells and (self._is_weak(a) or (lacking and self._is_suspect(a)))]
        if not weak:
            return None
        placing = {a: cells[a] for a in self.open if a in cells and a not in weak}
        rule, link = filing.rule(self.anchor), filing.wiring.precedents(cells[self.anchor])
        if isinstance(rule, Ref) and len(link) == 1 and rule.address in self.open and rule.address not in placing:
            placing |= (
                {rule.address: link[0]} if self._row(rule.address, link[0]) and self._is_calculated(link[0]) else {}
            )
        placing = self._with_results(placing, self._worked_out({}))
        doubts = filing.located.doubts | {address: _GIVEN_UP for address in weak if address not in placing}
        moved = [address for address, ref in placing.items() if ref != cells.get(address)]
        return replace(self._located(placing), doubts=doubts, inferred=[*filing.located.inferred, *moved])

    def _located(self, placing: Placing) -> Located:
        cells = {address: ref for address, ref in self.filing.cells.items() if address not in self.open} | placing
        return replace(self.filing.located, cells=cells)

    # Which lines are open.

    def _open_under(self, address: str) -> Iterator[str]:
        """The open lines that `address` rests on, each after its own operands."""
        filing, located = self.filing, self.filing.located
        for operand in self.lines[address].operands if filing.rule(address) else ():
            if operand in located.pinned or operand in located.parts or operand in located.doubts:
                continue
            line = self.lines[operand]
            wanted = line.schedule in located.blocks and not (
                line.optional or line.published or operand in located.implied
            )
            if wanted and (operand not in filing.cells or self._is_in_doubt(operand)):
                yield from self._open_under(operand)
                yield operand

    def _is_in_doubt(self, address: str) -> bool:
        return self._is_suspect(address) or self._is_weak(address) or self._has_rival(address)

    def _is_suspect(self, address: str) -> bool:
        return address in self.departing and not self._is_numbered(address, self.filing.cells[address])

    def _is_weak(self, address: str) -> bool:
        """Whether the line sits on a heading or a poorly labelled row, while the anchor reads an unmatched row."""
        ref = self.filing.cells[address]
        if self._may_be_its_input(address):
            return True
        if ref in self._read or not any(self._free_row(address, other) for other in self._read):
            return False
        row = self._row(address, ref)
        is_heading = row is not None and not is_data(row)
        return is_heading or not (self._is_numbered(address, ref) or self._standing(address, ref) >= STRONG)

    def _may_be_its_input(self, address: str) -> bool:
        """Whether a calculated line was matched to a typed figure that may be its own missing input."""
        filing, ref = self.filing, self.filing.cells[address]
        lacking = (a for a in self.lines[address].operands if a not in filing.cells and a not in filing.values)
        return any(self.lines[a].unit == self.lines[address].unit for a in lacking) and not self._is_calculated(ref)

    def _has_rival(self, address: str) -> bool:
        return any(self._may_move(address, ref) for ref in self._read if ref not in self.filing.translation.leaves)

    def _may_move(self, address: str, ref: CellRef) -> bool:
        """Whether `ref` is on another row whose label fits as well. A figure on the same row is another year's."""
        own, row = self.filing.cells[address], self._free_row(address, ref)
        if row is None or BESIDES.search(row.text.lower()):
            return False
        return self._standing(address, ref) >= max(self._standing(address, own) - _AS_GOOD, SOME)

    # The cells.

    @cached_property
    def _read(self) -> list[CellRef]:
        """The cells between the anchor and other lines. If the anchor is typed, the unmatched rows around it."""
        filing, ref = self.filing, self.filing.cells[self.anchor]
        if filing.book.formula(ref):
            return list(filing.wiring.upstream(ref, filing.addresses.__contains__))
        keys = {self.lines[operand].schedule for operand in self.lines[self.anchor].operands}
        blocks = (block for key in sorted(keys) for block in filing.located.blocks.get(key, ()))
        return [block.ref(row, column) for block in blocks for row in block.rows for column in row.figures]

    @cached_property
    def _loose(self) -> dict[CellRef, float]:
        """The figures behind the anchor that no firm line has."""
        filing = self.filing
        firm = {ref for address, ref in filing.cells.items() if address not in self.open}
        own = [filing.cells[address] for address in self.open if address in filing.cells]
        refs = (*own, *self._read, *filing.wiring.upstream(filing.cells[self.anchor], firm.__contains__))
        return {ref: value for ref in refs if ref not in firm and isinstance(value := filing.book.value(ref), float)}

    def _is_calculated(self, ref: CellRef) -> bool:
        return any(cell in self.filing.addresses for cell in self.filing.wiring.upstream(ref))

    def _row(self, address: str, ref: CellRef) -> SheetRow | None:
        blocks = self.filing.located.blocks.get(self.lines[address].schedule, ())
        rows = (row for b in blocks if b.sheet.name == ref.sheet and not b.turned for row in b.rows)
        return next((row for row in rows if row.row == ref.row), None)

    def _free_row(self, address: str, ref: CellRef) -> SheetRow | None:
        return None if ref[:2] in self.filing.feeds.rows else self._row(address, ref)

    def _is_numbered(self, address: str, ref: CellRef) -> bool:
        row, printed = self._row(address, ref), self.filing.edition.rows.get(split_address(address)[0])
        return bool(row and printed and row.number and row.number == printed.number)

    def _standing(self, address: str, ref: CellRef) -> float:
        """How well the row's label and number name the line."""
        row, printed = self._row(address, ref), self.filing.edition.rows.get(split_address(address)[0])
        if row is None or printed is None:
            return STRONG if self.filing.cells.get(address) == ref else 0.0  # it was found by other means
        names = tuple(map(words, (self.lines[address].label, *printed.also)))
        named = max(best_likeness(row.labels, names), _NAMED_IN_FULL * covers(words(row.text), names[0]))
        return named + _NUMBERED * self._is_numbered(address, ref)

    # Placings.

    def _choices(self, address: str) -> list[CellRef]:
        own, line = self.filing.cells.get(address), self.lines[address]
        refs = (ref for ref, value in self._loose.items() if fits(line, value))
        return [ref for ref in refs if ref == own or (self._may_be(address, ref) and not self._is_calculated(ref))]

    def _may_be(self, address: str, ref: CellRef) -> bool:
        """Whether `ref` may hold the line. Any amount could complete a sum, so there its label or place must fit."""
        edition, row = self.filing.edition, self._row(address, ref)
        printed = edition.rows.get(split_address(address)[0])
        if row is None or printed is None:
            return False
        if printed.figures or self._standing(address, ref) >= SOME:
            return True
        rows = [r for r in edition.schedules[self.lines[address].schedule].rows if r.number and r.lines]
        if printed not in rows or not row.text or edition.partial or BESIDES.search(row.text.lower()):
            return False
        place, cells = rows.index(printed), self.filing.cells
        before, after = ([cells.get(r.lines[-1]) for r in side] for side in (rows[:place][-1:], rows[place + 1 :][:1]))
        return all(cell and cell.row < ref.row for cell in before) and all(
            cell and cell.row > ref.row for cell in after
        )

    def _value(self, address: str, ref: CellRef) -> float:
        line, value = self.lines[address], self._loose[ref]
        if line.unit == "percent":
            return value / 100 if abs(value) > 1.5 else value
        kin = (
            a for a in self.filing.cells if (self.lines[a].schedule, self.lines[a].unit) == (line.schedule, line.unit)
        )
        value *= self.filing.size(next(kin, ""))
        return math.copysign(value, -1 if line.sign == "negative" else 1) if line.deduction else value

    def _completed(self, inputs: Placing) -> Placing | None:
        """`inputs` with the open calculated lines placed too. None unless that gives the anchor its figure."""
        if len(set(inputs.values())) < len(inputs):
            return None
        values = self._worked_out(inputs)
        agrees = self._agree(self.anchor, values[self.anchor], self.filing.values[self.anchor])
        return self._with_results(inputs, values) if agrees else None

    def _worked_out(self, inputs: Placing) -> dict[str, float]:
        values = self.filing.values | {address: self._value(address, ref) for address, ref in inputs.items()}
        for address in (*self.open, self.anchor):
            if rule := self.filing.rule(address):
                values[address] = attempt(rule, values)
        return values

    def _with_results(self, placing: Placing, values: Values) -> Placing:
        """Places each calculated line that is still open on the best-labelled cell that shows its value."""
        placing = dict(placing)
        for address in (a for a in self.open if a not in placing and self.filing.rule(a)):
            showing = [
                ref
                for ref in self._loose
                if ref not in placing.values() and self._agree(address, values[address], self._value(address, ref))
                if self._row(address, ref)
            ]
            if showing:
                placing[address] = max(showing, key=lambda ref: self._standing(address, ref))
        return placing

    def _agree(self, address: str, due: float, shown: float) -> bool:
        """Equal but for sign and rounding. That is loose, so a placing is also probed before it is taken."""
        slack = 5 * self.filing.size(self.anchor) if self.lines[address].unit in AMOUNTS else 5e-5
        return abs(abs(due) - abs(shown)) <= slack

    def _is_allowed(self, placing: Placing) -> bool:
        """A located line may move only to as good a cell, or to give its own to an input that was missing."""
        cells = self.filing.cells
        found = {ref for address, ref in placing.items() if address not in cells}
        return all(
            placing.get(a) == cells[a]
            or cells[a] in found
            or self._is_weak(a)
            or (a in placing and self._may_move(a, placing[a]))
            for a in self.open
            if a in cells
        )

    def _merit(self, placing: Mapping[str, CellRef]) -> tuple[float, ...]:
        """Ranks placings: by the lines placed, then by how well the labels fit, then by the printed order."""
        rows = [placing[address].row for address in self.lines if address in placing]
        inversions = sum(first > second for first, second in itertools.combinations(rows, 2))
        return len(placing), round(sum(self._standing(*pair) for pair in placing.items()), 3), -inversions
