"""Rows that a filer inserts in a schedule, such as 12a, and the printed lines that they belong to.

The formulas tell what such a row is. One that is worked out from the rows around it is a sub-total, which belongs to no
line: it is written into the formulas that read it. Any other is a part of the line beside it, added or deducted as the
formulas take it, if something ties the two. A row that nothing ties to a line stays an amount that the tariff lacks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from formula_rate.filing.locate import kinship
from formula_rate.filing.locate.blocks import Block, SheetRow
from formula_rate.filing.locate.effects import Effects
from formula_rate.filing.locate.kinship import Kinship, are_lettered, says_less, says_total, share_a_number
from formula_rate.filing.locate.labels import best_likeness, words
from formula_rate.filing.locate.located import Located
from formula_rate.filing.locate.rows import FAIR, STRONG, is_data
from formula_rate.model.line import Line, Row
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Engine


class _Tie(IntEnum):
    """What shows that a row belongs to a line, the weakest first."""

    NONE = 0
    SOURCE = 1  # both come from one workpaper
    LIKENESS = 2
    TOTAL = 3  # the filer adds the two up, or sets both under the line's heading
    NAME = 4  # it bears the line's name, or one from its definition
    OPERAND = 5  # it carries a part of the line that this one repeats


@dataclass(eq=False)
class _Seat:
    """A printed row of amounts, and the sheet's row that holds it."""

    printed: Row
    own: SheetRow
    lines: list[Line]  # its amounts, left to right
    columns: dict[str, int]  # of all its lines, factors too
    grouped: frozenset[SheetRow] = frozenset()  # the rows under its heading, or above its total

    @property
    def is_input(self) -> bool:
        return self.lines[0].kind == "input"


class _Claim(NamedTuple):
    tie: _Tie
    sign: float
    is_read: bool
    agrees: bool  # the formulas take it with that sign
    seat: _Seat


def find_splits(located: Located, engine: Engine, edition: Edition) -> None:
    effects = Effects(engine, edition, located.cells)
    pages = [
        _Page(located, engine, edition, effects, key, block)
        for key, blocks in located.blocks.items()
        for block in blocks
        if not block.turned
    ]
    for page in pages:
        page.reseat()
    for inputs in (True, False):  # a calculated line may repeat an input's parts
        for page in pages:
            page.attach(inputs)


class _Page:
    def __init__(
        self, located: Located, engine: Engine, edition: Edition, effects: Effects, key: str, block: Block
    ) -> None:
        self.located, self.wiring, self.book, self.edition = located, engine.wiring, engine.book, edition
        self.effects, self.block = effects, block
        # A memo that the formulas take in is no memo, so its row is free too.
        taken = {ref[:2] for address, ref in located.cells.items() if not edition.lines[address].memo}
        matched = {
            row for a, row in located.rows.items() if not all(edition.lines[x].memo for x in edition.rows[a].lines)
        }
        rows = (row for row in block.rows if row.labels and row not in matched)
        rows = (row for row in rows if is_data(row) or (are_lettered(row) and not row.figures))
        self.free = {row.row: row for row in rows if (block.sheet.name, row.row) not in taken}
        self.by_number = {row.row: row for row in block.rows}
        seats = (self._seat(printed) for printed in edition.schedules[key].rows)
        self.seats = sorted(filter(None, seats), key=lambda seat: seat.own.row)
        for seat in (seat for seat in self.seats if seat.lines[0].optional):
            self._spread(seat)

    def _seat(self, printed: Row) -> _Seat | None:
        own = self.located.rows.get(printed.address)
        if own is None or self.by_number.get(own.row) is not own:
            return None
        lines = [self.edition.lines[address] for address in printed.lines]
        refs = ((line, self.located.cells.get(line.address)) for line in lines)
        columns = {line.address: ref.column for line, ref in refs if ref and ref.row == own.row}
        amounts = [line for line in lines if line.unit in AMOUNTS and not line.memo]
        if len({line.unit for line in amounts}) != 1:
            return None
        amounts = [line for line in amounts if line.address in columns or line.optional]
        return _Seat(printed, own, amounts, columns) if amounts else None

    def _spread(self, seat: _Seat) -> None:
        """An optional line has no printed columns, so a filer shows it in those of its neighbours."""
        address = seat.lines[0].address
        used = {each.columns.get(line.address) for each in self.seats if each is not seat for line in each.lines}
        refs = [self.block.ref(seat.own, column) for column in sorted(seat.own.figures) if column in used]
        if len(refs) > 1 and seat.is_input:
            self.located.cells[address], seat.columns[address] = refs[0], refs[0].column
            self.located.doubts.pop(address, None)
            same = (ref for ref in refs[1:] if self._value(ref) == self._value(refs[0]))
            self.located.copies |= {ref: address for ref in same if ref not in self.effects.after(refs[0])}
        if address not in seat.columns:
            self.seats.remove(seat)

    # Which row holds the line.

    def reseat(self) -> None:
        for seat in self.seats if self.free and not self.edition.partial else ():
            if self._is_under_its_heading(seat):
                self._seat_under_heading(seat)
            if seat.is_input:
                self._seat_on_first_term(seat)

    def _is_under_its_heading(self, seat: _Seat) -> bool:
        """Whether the line's name stands on a row with no figures, over its parts."""
        own, printed, above = seat.own, (words(seat.printed.label),), self.by_number.get(seat.own.row - 1)
        headed = above and not above.figures and best_likeness(above.labels, printed) >= STRONG
        return not is_data(own) or bool(headed and best_likeness((words(own.text),), printed) < FAIR)

    def _seat_under_heading(self, seat: _Seat) -> None:
        kin = self._kinship(seat)
        rows = [seat.own] if is_data(seat.own) else []
        rows += [row for row in self._run(seat, 1) if kin.is_under(row) and self._entry(seat, row)]
        entries = {row: ref for row in rows if (ref := self._entry(seat, row))}
        read = [row for row, ref in entries.items() if self.effects.is_read(ref)]
        first = next((row for row in read or rows if row is seat.own or not kin.is_besides(row)), None)
        if first is None or first not in entries:
            return
        # Whatever is done between the heading and the row that the rate reads is a workpaper in small.
        totals = [row for row in read if entries[row] in self.effects.after(entries[first])]
        self._move(seat, totals[-1] if totals and seat.is_input else first)
        seat.grouped = frozenset(rows)

    def _seat_on_first_term(self, seat: _Seat) -> None:
        """A line may have been matched to the filer's total. It starts at that total's first row."""
        first, last = (self._ref(seat, seat.own, line) for line in (seat.lines[0], seat.lines[-1]))
        rows = [*reversed([*self._run(seat, -1)]), *self._run(seat, 1)]
        entries = {row: ref for row in rows if (ref := self._entry(seat, row)) and not self._is_subtotal(seat, row)}
        terms = [row for row, ref in entries.items() if last in self.effects.after(ref)]
        # A total of rows that are allocated one by one does not follow from its first column, as the line must.
        one_by_one = first != last and last not in self.effects.after(first)
        one_by_one = one_by_one and all(self._is_shown(self._ref(seat, row, seat.lines[-1])) for row in terms)
        kin = self._kinship(seat)
        is_gross = len(terms) > 1 and kin.is_named(terms[0]) and all(map(kin.is_excluded, terms[1:]))
        if terms and (one_by_one or is_gross or terms[0].number == seat.printed.number != ""):
            self._move(seat, terms[0])
            seat.grouped |= frozenset(terms)

    def _move(self, seat: _Seat, row: SheetRow) -> None:
        if is_data(seat.own):
            self.free[seat.own.row] = seat.own
        self.free.pop(row.row, None)
        seat.own = self.located.rows[seat.printed.address] = row
        self.located.cells |= {address: self.block.ref(row, column) for address, column in seat.columns.items()}

    # Which line each free row belongs to.

    def attach(self, inputs: bool) -> None:
        seats = [seat for seat in self.seats if seat.is_input == inputs and seat.own.figures]
        near = {seat: {*self._run(seat, -1), *self._run(seat, 1)} for seat in self.seats}
        claims = {}
        entries = {self._entry(seat, seat.own) for seat in self.seats if seat.is_input}
        for row in self.free.values():
            if not entries.isdisjoint(self.effects.after(*(self.block.ref(row, column) for column in row.figures))):
                continue  # an input is worked out from it, as from a workpaper
            found = (self._claim(seat, row, row in near[seat]) for seat in seats if self._may_have(seat, row, near))
            if ranked := sorted(filter(None, found), key=lambda claim: self._rank(claim, row)):
                claims[row] = ranked[-1]
        for seat in seats:
            own = {row: claim for row, claim in claims.items() if claim.seat is seat}
            if own and inputs:
                self._share_with_total(seat, own)
            for row, claim in own.items():
                self._take(seat, row, claim)
                del self.free[row.row]
            if inputs and seat.lines[0].optional:
                self._bypass(seat, seat.own, 1.0)
                self._exclude_as_a_line(seat)

    def _exclude_as_a_line(self, exclusion: _Seat) -> None:
        """An exclusion may be an optional line of its own, beside the input that it is taken from."""
        entry = self._entry(exclusion, exclusion.own)
        for seat in (seat for seat in self.seats if self._kinship(seat).is_excluded(exclusion.own)):
            own = self._entry(seat, seat.own)
            for line in (
                line for line in seat.lines[1:] if own and not self._is_shown(self._ref(seat, seat.own, line))
            ):
                self._imply(line)  # only the net is carried across
            way = self.effects.direction(entry, own) if entry and own else 0
            if entry and own and way and self.effects.already_holds(own, entry, way):
                self.located.repeated.append((seat.lines[0].address, entry, way))

    def _rank(self, claim: _Claim, row: SheetRow) -> tuple[float, ...]:
        own = claim.seat.own
        is_own = share_a_number(row, own) or own.row == row.row - 1
        size = max(abs(value or 0.0) for value in own.figures.values()) if claim.tie == _Tie.NAME else 0
        return claim.tie, is_own, claim.agrees, own.row < row.row, size, -abs(own.row - row.row)

    def _may_have(self, seat: _Seat, row: SheetRow, near: dict[_Seat, set[SheetRow]]) -> bool:
        """A row stands beside its line. An exclusion may also stand lower, beside another line of the same total."""
        if row in near[seat]:
            return True
        if seat.own.row > row.row or not self._kinship(seat).is_excluded(row):
            return False
        own = self._totals_of(seat)
        return any(row in near[other] and own & self._totals_of(other) for other in self.seats)

    def _totals_of(self, seat: _Seat) -> set[str]:
        after = self.edition.graph.downstream(seat.lines[0].address)
        return {line.address for other in self.seats for line in other.lines if line.address in after}

    def _claim(self, seat: _Seat, row: SheetRow, is_near: bool) -> _Claim | None:
        entry, own, kin = self._entry(seat, row), self._entry(seat, seat.own), self._kinship(seat)
        if entry is None or own is None or self._is_subtotal(seat, row) or own in self.effects.after(entry):
            return None
        is_read = self.effects.is_read(*self._amounts(seat, row))
        product = (self._value(entry) or 0) * (self._value(own) or 0)
        lowering = -1.0 if product > 0 or (not product and seat.lines[0].sign != "negative") else 1.0
        taken = sign = float(self.effects.direction(entry, own)) if is_read else 0.0
        tie = self._tie(seat, row, entry, own) if is_near else _Tie.NONE
        if tie == _Tie.OPERAND:
            return _Claim(tie, sign or 1.0, True, True, seat) if is_read else None

        # What a row is meant to do is settled here. If its formulas do otherwise, the lines that read it depart.
        deducts = says_less(row) and not (
            seat.lines[0].deduction and sign == 1 and product > 0 and not kin.is_excluded(row)
        )
        deducts = deducts and not (says_less(seat.own) and not kin.is_excluded(row) and sign != lowering)
        if kin.is_excluded(row) and (deducts or sign == lowering):
            tie, sign = _Tie.NAME, lowering
        elif kin.is_besides(row) or (kin.is_vague(row) and tie < _Tie.TOTAL) or not is_near:
            return None
        elif deducts:  # a definition that leaves things out cannot name them all
            is_fair = kin.excludes and share_a_number(row, seat.own) and sign == lowering
            tie, sign = max(tie, _Tie.SOURCE) if is_fair else tie, lowering
        elif kin.is_excluded(row) and not (is_read and (kin.is_named(row) or kinship.says_net(row))):
            return None  # it is shown apart so as to be left out, or else it is wrongly added
        else:
            sign = -1.0 if sign == -1 and product < 0 else 1.0
        # Under a partial edition, any other row may be a new line of the tariff, and is carried as an addition.
        if not tie or (self.edition.partial and (tie < _Tie.NAME or not seat.is_input)):
            return None
        if says_total(row) and not self.book.formula(entry) and not seat.grouped:
            return None  # a sub-total that is typed or pasted
        if not is_read and not self._is_meant_to_count(seat, row, entry, own, sign):
            return None
        return _Claim(tie, sign, is_read, sign == taken, seat)

    def _tie(self, seat: _Seat, row: SheetRow, entry: CellRef, own: CellRef) -> _Tie:
        kin = self._kinship(seat)
        if not seat.is_input and self._repeats_a_part(seat, entry):
            return _Tie.OPERAND
        if kin.is_named(row):
            return _Tie.NAME
        if (row in seat.grouped and kin.is_under(row)) or (seat.is_input and self._total_of(seat, row)):
            return _Tie.TOTAL
        if kin.is_like(row) and (seat.is_input or are_lettered(row, seat.own) or not row.number):
            return _Tie.LIKENESS
        return _Tie.SOURCE if seat.is_input and kin.is_under(row) and self._share_a_source(seat, row) else _Tie.NONE

    def _repeats_a_part(self, seat: _Seat, entry: CellRef) -> bool:
        rows = {ref[:2] for address in seat.lines[0].operands for ref in self.located.parts.get(address, ())}
        return any(ref[:2] in rows for ref in self.wiring.precedents(entry))

    def _share_a_source(self, seat: _Seat, row: SheetRow) -> bool:
        """The same citation, or the same workpaper. A tab that serves other schedules too shows nothing."""
        if kinship.cite_one_source(row, seat.own):
            return True

        def sheets(ref: CellRef | None) -> set[str]:
            return {area.sheet for area in self.wiring.reading(ref).areas} - {ref.sheet} if ref else set()

        shared = sheets(self._entry(seat, row)) & sheets(self._entry(seat, seat.own))
        others = (
            line for a in self.located.cells if (line := self.edition.lines[a]).schedule != seat.lines[0].schedule
        )
        return bool(shared) and not any(shared & sheets(self.located.cells[line.address]) for line in others)

    def _is_meant_to_count(self, seat: _Seat, row: SheetRow, entry: CellRef, own: CellRef, sign: float) -> bool:
        """Whether a row that feeds no line is set out as if it did, and is no memo."""
        if kinship.says_memo(row) or row.figures == seat.own.figures or self.effects.already_holds(own, entry, sign):
            return False
        if self._total_of(seat, row) or not self.effects.is_read(own):
            return True
        if says_less(row):
            return not kinship.says_net(seat.own)
        under = (self._entry(seat, each) for each in self._run(seat, 1) if not says_total(each))
        is_detail = abs(sum(self._value(ref) or 0 for ref in under if ref) - (self._value(own) or 0)) < 1
        is_allocated = self._amounts(seat, row)[-1] in self.effects.after(entry)
        return not is_detail and (are_lettered(row) or is_allocated)

    def _is_subtotal(self, seat: _Seat, row: SheetRow) -> bool:
        """Whether it is worked out from other rows of the page, bar one that the line merely repeats."""
        entry, lines = self._entry(seat, row), set(self.located.cells.values())
        if entry is None or not self.book.formula(entry):
            return False
        operands = seat.lines[0].operands
        repeated = self.located.cells.get(operands[0]) if len(operands) == 1 else None
        read = {ref for ref in self.effects.beside(entry, lines) if ref.row != row.row and ref != repeated}
        if any(ref in lines and ref.row in self.by_number for ref in read):
            return True
        return seat.is_input and any(ref.row in self.free and ref.column == entry.column for ref in read)

    def _total_of(self, seat: _Seat, row: SheetRow) -> SheetRow | None:
        """The filer's own total of the line and this row, with no other line in it."""
        lines, wanted = set(self.located.cells.values()), {seat.own.row, row.row}
        for total in (each for each in self._run(seat, 1) if each is not row):
            for ref in self._amounts(seat, total):
                read = {cell for cell in self.effects.beside(ref, lines) if cell.column == ref.column}
                if wanted <= {cell.row for cell in read} and {c.row for c in read & lines} == {seat.own.row}:
                    return total
        return None

    def _share_with_total(self, seat: _Seat, claims: dict[SheetRow, _Claim]) -> None:
        """Parts may be added up first and allocated once. The line's later columns are then on that total's row."""
        own = self._entry(seat, seat.own)
        for total in (row for row in self._run(seat, 1) if row not in claims):
            entry = self._entry(seat, total)
            if (
                own
                and entry
                and (entry in self.effects.after(own) or (says_total(total) and not self.book.formula(entry)))
            ):
                lacking = {a: column for a, column in seat.columns.items() if column not in seat.own.figures}
                self.located.cells |= {a: self.block.ref(total, c) for a, c in lacking.items() if c in total.figures}

    def _take(self, seat: _Seat, row: SheetRow, claim: _Claim) -> None:
        entry, cells = self._entry(seat, row), self.located.cells
        own = self._entry(seat, seat.own)
        assert entry and own
        for address in [a for a, ref in cells.items() if ref[:2] == entry[:2]]:  # it was taken for a memo
            del cells[address]
        if (
            self._kinship(seat).is_excluded(row)
            and claim.sign * (self._value(entry) or 0) * (self._value(own) or 0) < 0
        ):
            self.located.exclusions.add(entry)
        found = self.located.parts if claim.is_read else self.located.unread_parts
        for line in seat.lines:
            if cells.get(line.address) == own:
                found.setdefault(line.address, {})[entry] = claim.sign
                if claim.is_read and seat.is_input and self.effects.already_holds(own, entry, claim.sign):
                    self.located.repeated.append((line.address, entry, claim.sign))
            elif line.address in cells and cells[line.address].row == own.row:
                self._join(line, row, entry, claim.sign, claim.is_read)
        if seat.is_input:
            self._bypass(seat, row, claim.sign)

    def _bypass(self, seat: _Seat, row: SheetRow, sign: float) -> None:
        """A row that stands under a total, and is taken in further on, is a part of that total too."""
        entry, own = self._entry(seat, row), self._entry(seat, seat.own)
        if not (entry and own and self.effects.is_read(*self._amounts(seat, row))):
            return
        totals = self._totals_of(seat)
        for other in (other for other in self.seats if other is not seat and other.own.row < row.row):
            for line in (line for line in other.lines if line.address in totals & self.located.cells.keys()):
                ref = self.located.cells[line.address]
                if row is not seat.own:
                    way = self.effects.slope(own, ref)
                elif seat.lines[0].deduction:
                    way = -1 if (self._value(own) or 0) * (self._value(ref) or 0) >= 0 else 1
                else:
                    way = self.effects.direction(own, ref)
                if way and self._is_shown(ref):
                    self._join(line, row, entry, sign * way, True)

    def _join(self, line: Line, row: SheetRow, entry: CellRef, sign: float, is_read: bool) -> None:
        """Adds the row's figure to a calculated line, unless the line's own cell takes it in."""
        located, own = self.located, self.located.cells[line.address]
        ref = self.block.ref(row, own.column)
        if not self._is_shown(own) or own in self.effects.after(entry, ref):
            return
        if self._is_shown(ref) or self._is_left_blank(ref):
            (located.parts if is_read else located.unread_parts).setdefault(line.address, {})[ref] = sign
        elif is_read:  # the row skips this column, so no cell or sum of cells shows the whole line
            self._imply(line)

    def _imply(self, line: Line) -> None:
        self.located.cells.pop(line.address, None)
        self.located.parts.pop(line.address, None)
        self.located.implied.add(line.address)
        for address in self.edition.graph.users[line.address]:  # nor does that column's total, which feeds nothing
            if address not in self.edition.reaching and (user := self.edition.lines[address]).column == line.column:
                self._imply(user)

    # The cells.

    def _run(self, seat: _Seat, step: int) -> Iterator[SheetRow]:
        """The free rows next to a line's, nearest first. A blank or a wrapped label does not end them."""
        number, gap = seat.own.row + step, 0
        while gap < 2:
            row = self.by_number.get(number)
            if number in self.free:
                yield self.free[number]
                gap = 0
            elif row and (row.figures or (row.number and not share_a_number(row, seat.own))):
                return
            else:
                gap += 1
            number += step

    def _kinship(self, seat: _Seat) -> Kinship:
        profile, name = self.edition.profile, seat.lines[0].name
        return Kinship(seat.printed, seat.own, profile.includes.get(name, ""), profile.excludes.get(name, ""))

    def _entry(self, seat: _Seat, row: SheetRow) -> CellRef | None:
        """Where a row's amount comes in. A line that is only copied across may be entered in any of its columns."""
        shown, own = self._amounts(seat, row), self._amounts(seat, seat.own)
        if not shown or row is seat.own or not own or shown[0].column == own[0].column:
            return next(iter(shown), None)
        return shown[0] if len({self._value(ref) for ref in own}) == 1 else None

    def _amounts(self, seat: _Seat, row: SheetRow) -> list[CellRef]:
        refs = (self._ref(seat, row, line) for line in seat.lines)
        return [ref for ref in refs if self._is_shown(ref) or (row is not seat.own and self._is_left_blank(ref))]

    def _is_left_blank(self, ref: CellRef) -> bool:
        """A part may have nothing this year, and still be wired in."""
        areas = (area for user in self.wiring.dependents.get(ref, ()) for area in self.wiring.reading(user).areas)
        return self.book.cell(ref) is None and any(area.size == 1 and area.first == ref for area in areas)

    def _ref(self, seat: _Seat, row: SheetRow, line: Line) -> CellRef:
        return self.block.ref(row, seat.columns[line.address])

    def _is_shown(self, ref: CellRef) -> bool:
        return self._value(ref) is not None

    def _value(self, ref: CellRef) -> float | None:
        return value if isinstance(value := self.book.value(ref), float) else None
