"""Where the lines are, and the last corrections to that, from what the cells hold and what reads them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from formula_rate.filing.locate.blocks import Block, SheetRow
from formula_rate.filing.locate.columns import fits
from formula_rate.filing.locate.labels import best_likeness, words
from formula_rate.filing.locate.rows import STRONG
from formula_rate.filing.pages.rows import figure
from formula_rate.model.expr import Num, Op, Ref
from formula_rate.model.line import Line, Row, split_address
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.formulas.tokens import TOKEN
from formula_rate.workbook.formulas.wiring import Wiring


@dataclass
class Located:
    cells: dict[str, CellRef] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # why a line or a schedule was left out
    blocks: dict[str, list[Block]] = field(default_factory=dict)  # by schedule
    rows: dict[str, SheetRow] = field(default_factory=dict)  # by the printed row's address
    implied: set[str] = field(default_factory=set)  # lines that need no cell: a 100% factor, or a mere copy
    restated: list[str] = field(default_factory=list)  # of those, the ones that the filer shows in another form
    twins: dict[str, str] = field(default_factory=dict)  # by schedule: a tab with other figures for it, set aside
    old_tabs: set[str] = field(default_factory=set)  # copies of a schedule, which their name or year sets aside
    parts: dict[str, dict[CellRef, float]] = field(default_factory=dict)  # further cells of a line, each 1 or -1
    unread_parts: dict[str, dict[CellRef, float]] = field(default_factory=dict)  # such cells that feed no line
    exclusions: set[CellRef] = field(default_factory=set)  # parts that name what a definition leaves out
    repeated: list[tuple[str, CellRef, float]] = field(default_factory=list)  # parts that a line's own cell holds too
    copies: dict[CellRef, str] = field(default_factory=dict)  # an optional line's figure again, in another column
    inferred: list[str] = field(default_factory=list)  # lines that the formulas placed, where the labels did not
    passed_over: dict[str, CellRef] = field(default_factory=dict)  # of those, a cell that is labelled as well
    pinned: frozenset[str] = frozenset()


def settle(located: Located, wiring: Wiring, edition: Edition, pinned: Collection[str]) -> None:
    settler = _Settler(located, wiring, edition)
    free = [line for address, line in edition.lines.items() if address not in pinned]
    for key in located.blocks:
        settler.pass_through([line.address for line in free if line.schedule == key and line.kind == "formula"])
    for step in (
        settler.take_from_copy,
        settler.find_date,
        settler.drop_if_mistaken,
        settler.adopt,
        settler.drop_if_not_shown,
    ):
        for line in free:
            step(line)


def absent_rows(located: Located, edition: Edition) -> list[Row]:
    """Printed rows of amounts that are plainly not there: their neighbours are, with no figure between them."""
    absent = []
    for key, blocks in located.blocks.items():
        printed = [row for row in edition.schedules[key].rows if row.number and row.lines]
        free = [row for block in blocks for row in block.rows if row.figures and row not in located.rows.values()]
        for before, row, after in zip(printed, printed[1:], printed[2:], strict=False):
            first, ends = edition.lines[row.lines[0]], [located.rows.get(other.address) for other in (before, after)]
            if first.kind != "input" or first.unit not in AMOUNTS or not located.cells.keys().isdisjoint(row.lines):
                continue
            unseen = row.address not in located.rows and first.address not in located.doubts
            if unseen and ends[0] and ends[1] and not any(ends[0].row < other.row < ends[1].row for other in free):
                absent.append(row)
    return absent


class _Settler:
    def __init__(self, located: Located, wiring: Wiring, edition: Edition) -> None:
        self.located, self.cells, self.wiring, self.edition = located, located.cells, wiring, edition
        self.book = wiring.book

    def pass_through(self, addresses: list[str]) -> None:
        """A tab that only displays another tab's results. The lines are where those are worked out."""
        own, taken = [a for a in addresses if a in self.cells], set(self.cells.values())
        sources = {
            address: reading.areas[0].first
            for address in own
            if len((reading := self.wiring.reading(self.cells[address])).areas) == 1
            if TOKEN.fullmatch(reading.text.lstrip("=+")) and reading.areas[0].first not in taken
        }
        for sheet, count in Counter(ref.sheet for ref in sources.values()).most_common(1):
            if count >= max(3, 0.8 * len(own)) and sheet != self.cells[own[0]].sheet:
                once = Counter(sources.values())
                self.cells |= {a: ref for a, ref in sources.items() if ref.sheet == sheet and once[ref] == 1}

    def take_from_copy(self, line: Line) -> None:
        """An input that is assigned whole may be typed in the column that would copy it."""
        source = self._copied(line)
        if not source or line.address not in self.cells or not self._is_shown(self.cells[line.address]):
            return
        own = self.cells.get(source)
        if source in self.located.doubts or (own and (self._is_shown(own) or self._is_read(own, source))):
            return
        self.cells[source] = self.cells.pop(line.address)
        self.located.implied.add(line.address)
        for parts in (self.located.parts, self.located.unread_parts):
            if line.address in parts:
                parts[source] = parts.pop(line.address)

    def _copied(self, line: Line) -> str:
        """The input in its own row that a line merely repeats."""
        match line.formula:
            case Ref(source):
                pass
            case Op("*", (Ref(source), Ref(factor))) if self.edition.lines[factor].formula == Num(1):
                pass
            case _:
                return ""
        same_row = split_address(source)[0] == split_address(line.address)[0]
        return source if same_row and self.edition.lines[source].kind == "input" else ""

    def find_date(self, line: Line) -> None:
        """A date beside a label is no figure of any other line, so the rows were matched without it."""
        if line.unit != "date" or line.address in self.cells:
            return
        names = tuple(map(words, (line.label, *self.edition.rows[split_address(line.address)[0]].also)))
        found = [
            block.ref(row, column)
            for block in self.located.blocks.get(line.schedule, ())
            for row in block.rows
            if best_likeness(row.labels, names) >= STRONG
            for column, cell in block.sheet.rows[row.row].items()
            if cell.dated and isinstance(cell.value, float)
        ]
        if len(found) == 1:
            self.cells[line.address] = found[0]

    def drop_if_mistaken(self, line: Line) -> None:
        ref = self.cells.get(line.address)
        value = self.book.value(ref) if ref and line.optional else None
        if ref and isinstance(value, float) and (not fits(line, value) or self._is_no_stated_value(line, ref)):
            del self.cells[line.address]

    def _is_no_stated_value(self, line: Line, ref: CellRef) -> bool:
        """A helper such as "Capped equity ratio" bears the cap's name, but is worked out from the lines."""
        if not (line.optional and line.kind == "stated"):
            return False
        return not set(self.cells.values()).isdisjoint(self.wiring.upstream(ref))

    def adopt(self, line: Line) -> None:
        """An input with no place on its schedule may be read straight from another tab, under its own label."""
        address, cells = line.address, self.cells
        if line.kind not in ("input", "stated") or address in cells or address in self.located.doubts:
            return
        row = self.edition.rows.get(split_address(address)[0])
        if row is None or (len(row.lines) > 1 and line.column != "1" and not row.figures):
            return
        names = tuple(map(words, (line.label, *row.also, *([] if ":" in line.name else [line.name.replace("_", " ")]))))
        taken = set(cells.values())
        users = [cells[user] for user in self.edition.graph.users[address] if user in cells]
        found = {
            ref: likeness
            for user in users
            for ref in self.wiring.upstream(user, taken.__contains__)
            if ref not in taken and isinstance(value := self.book.value(ref), float) and fits(line, value)
            if (likeness := best_likeness((words(self.book.label(ref)),), names)) >= STRONG + 0.05
            if not self._is_no_stated_value(line, ref)
        }
        if found:
            cells[address] = max(found, key=lambda ref: found[ref])

    def drop_if_not_shown(self, line: Line) -> None:
        """A blank, or a word such as "n/a", that nothing reads is a figure that the filer does not show."""
        address, ref = line.address, self.cells.get(line.address)
        blank = ref and not self._is_shown(ref)
        if ref and blank and (line.optional or line.memo or (line.kind != "input" and not self._is_read(ref, address))):
            del self.cells[address]
        if address not in self.cells and line.formula == Num(1) and split_address(address)[0] in self.located.rows:
            self.located.implied.add(address)

    def _is_shown(self, ref: CellRef) -> bool:
        cell = self.book.cell(ref)
        return cell is not None and (bool(cell.formula) or isinstance(cell.value, float) or figure(cell)[0])

    def _is_read(self, ref: CellRef, address: str) -> bool:
        """Whether a line that should use this cell does."""
        users = (self.cells.get(user) for user in self.edition.graph.users[address])
        areas = (area for user in users if user for area in self.wiring.reading(user).areas)
        return any(area.sheet == ref.sheet and area.holds(ref.row, ref.column) for area in areas)
