"""What a filer's formula refers to, with defined names spelled out."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from formula_rate.model.graph import reach
from formula_rate.workbook.cells import (
    MAX_COLUMN,
    MAX_ROW,
    Area,
    Book,
    CellRef,
    column_letters,
    column_number,
    parse_area,
    quote_sheet,
    split_sheet,
)
from formula_rate.workbook.formulas.arrays import element
from formula_rate.workbook.formulas.structured_references import table_area
from formula_rate.workbook.formulas.tokens import SPILL, TOKEN, function_name

MAX_NESTING = 64  # Excel's own limits
MAX_LENGTH = 8192
_CORNER = re.compile(r"(\$?)([A-Za-z]*)(\$?)([0-9]*)")
# What these return depends on more than the cells that they name.
INDIRECTION = frozenset({"OFFSET", "INDIRECT"})


@dataclass(frozen=True)
class Reading:
    text: str  # with defined names spelled out
    areas: tuple[Area, ...] = ()
    functions: frozenset[str] = frozenset()
    links: tuple[str, ...] = ()  # references into other files
    numbers: tuple[float, ...] = ()  # typed into it
    obscure: bool = False  # it refers to something that cannot be followed, or is past the limits


def shifted(formula: str, row: int, column: int) -> Callable[[int, int], str]:
    """For a shared formula written at (row, column): its text at any other cell."""

    def at(new_row: int, new_column: int) -> str:
        def corner(text: str) -> str:
            match = _CORNER.fullmatch(text)
            assert match
            fixed_column, letters, fixed_row, digits = match.groups()
            if letters and not fixed_column:
                letters = column_letters((column_number(letters) + new_column - column - 1) % MAX_COLUMN + 1)
            if digits and not (fixed_row if letters else fixed_column):
                digits = str((int(digits) + new_row - row - 1) % MAX_ROW + 1)
            return f"{fixed_column}{letters}{fixed_row}{digits}"

        def move(token: re.Match[str]) -> str:
            if not token["area"]:
                return token[0]
            sheet, mark, area = token[0].rpartition("!")
            return sheet + mark + ":".join(map(corner, area.split(":")))

        return TOKEN.sub(move, formula)

    return at


def _nesting(formula: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r"[(){}]", re.sub(r"\"[^\"]*\"|'[^']*'", "", formula)):
        depth += 1 if bracket in "({" else -1
        deepest = max(deepest, depth)
    return deepest


class Wiring:
    """Which cells each formula of a workbook reads."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._readings: dict[CellRef, Reading] = {}
        self._precedents: dict[CellRef, tuple[CellRef, ...]] = {}
        self._filled: dict[Area, list[CellRef]] = {}

    def reading(self, ref: CellRef) -> Reading:
        if ref not in self._readings:
            cell = self.book.cell(ref)
            self._readings[ref] = self._own(cell.formula, ref, cell.array) if cell and cell.formula else Reading("")
        return self._readings[ref]

    def _own(self, formula: str, ref: CellRef, array: Area | None) -> Reading:
        """A formula over ranges, narrowed to what it means in this one cell."""
        whole = self._read(formula, array.first if array else ref)
        shared = array is not None and array.size > 1
        if whole.obscure or whole.links or not (shared or any(area.size > 1 for area in whole.areas)):
            return whole
        text = element(whole.text, ref, array, lambda text: self.areas(text, ref.sheet))
        if text is None:
            return replace(whole, obscure=shared)
        return whole if text == whole.text else self._read(text, ref)

    def filled(self, area: Area) -> list[CellRef]:
        if area not in self._filled:
            self._filled[area] = self.book.filled(area)
        return self._filled[area]

    def precedents(self, ref: CellRef) -> tuple[CellRef, ...]:
        """The cells that a formula names singly, and the filled cells of its ranges."""
        if ref not in self._precedents:
            groups = ([area.first] if area.size == 1 else self.filled(area) for area in self.reading(ref).areas)
            self._precedents[ref] = tuple(dict.fromkeys(cell for group in groups for cell in group))
        return self._precedents[ref]

    def upstream(self, start: CellRef, stop: Callable[[CellRef], bool] = lambda _: False) -> Iterator[CellRef]:
        """The cells behind `start`, nearest first. Cells that `stop` picks are given, but not followed."""
        seen = {start}
        queue = [start]
        for ref in queue:
            for precedent in self.precedents(ref):
                if precedent not in seen:
                    seen.add(precedent)
                    yield precedent
                    if not stop(precedent):
                        queue.append(precedent)

    @cached_property
    def dependents(self) -> dict[CellRef, list[CellRef]]:
        dependents: dict[CellRef, list[CellRef]] = {}
        for ref in self.book.formulas:
            for precedent in self.precedents(ref):
                dependents.setdefault(precedent, []).append(ref)
        return dependents

    def downstream(self, start: Iterable[CellRef]) -> set[CellRef]:
        """The cells and all that depend on them."""
        return reach(start, lambda ref: self.dependents.get(ref, ()))

    def areas(self, text: str, sheet: str) -> list[Area]:
        """What a reference means on `sheet`: one area, several for Sheet1:Sheet3!A1, or none that exists."""
        named, rest = split_sheet(text)
        ends = [self.book.sheet_named(name) for name in (named or sheet).split(":")]
        area = parse_area(sheet, rest)
        if area is None or None in ends:
            return []
        if len(ends) == 1:
            return [area._replace(sheet=str(ends[0]))]
        order = list(self.book.sheets)
        first, last = sorted(order.index(str(end)) for end in ends[:2])
        return [area._replace(sheet=name) for name in order[first : last + 1]]

    def _read(self, formula: str, ref: CellRef) -> Reading:
        areas: list[Area] = []
        functions: set[str] = set()
        links: list[str] = []
        unknown: list[str] = []
        numbers: list[float] = []
        budget = 200  # names may refer to names, even in a circle

        def spell(token: re.Match[str]) -> str:
            nonlocal budget
            text, kind = token[0], token.lastgroup
            if kind == "function":
                functions.add(function_name(token))
            elif kind in ("area", "name") and re.search(r"[\[\\/]", split_sheet(text)[0]):
                links.append(text)
            elif kind == "area":
                areas.extend(found := self.areas(text, ref.sheet))
                if not found:
                    unknown.append(text)
                elif len(found) > 1:  # the engine has no references across sheets
                    return ",".join(f"{quote_sheet(area.sheet)}!{split_sheet(text)[1]}" for area in found)
            elif kind == "table" or (kind == "name" and text.upper() in self.book.tables):
                name, _, specifier = text.partition("[")
                around = (t for t in self.book.tables.values() if t.area.sheet == ref.sheet and t.area.holds(*ref[1:]))
                table = self.book.tables.get(name.upper()) if name else next(around, None)
                if area := table and table_area(table, specifier[:-1], ref.row):
                    areas.append(area)
                    return str(area)
                unknown.append(text)
            elif kind == "name" and text.upper() not in ("TRUE", "FALSE"):
                if (meaning := self._meaning(text, ref)) is None or (budget := budget - 1) < 0:
                    unknown.append(text)
                    return text
                spelled = TOKEN.sub(spell, meaning)
                return spelled if TOKEN.fullmatch(spelled) else f"({spelled})"
            elif kind == "number":
                numbers.append(float(text))
            return text

        def spill(match: re.Match[str]) -> str:
            cells = [self.book.cell(area.first) for area in self.areas(match[1], ref.sheet)]
            return str(cells[0].array) if cells and cells[0] and cells[0].array else match[0]

        formula = SPILL.sub(spill, formula) if "ANCHORARRAY" in formula else formula
        text = TOKEN.sub(spell, formula) if len(formula) <= MAX_LENGTH else formula
        if len(text) > MAX_LENGTH or (len(text) > MAX_NESTING and _nesting(text) > MAX_NESTING):
            unknown.append(text)
        return Reading(text, tuple(areas), frozenset(functions), tuple(links), tuple(numbers), bool(unknown))

    def _meaning(self, text: str, ref: CellRef) -> str | None:
        sheet, name = split_sheet(text)
        for scope in (self.book.sheet_named(sheet or ref.sheet) or "", ""):
            if meaning := self.book.names.get((scope, name.upper()), "")[:MAX_LENGTH]:
                # A name's relative references are stored as seen from A1.
                return shifted(meaning.removeprefix("="), 1, 1)(ref.row, ref.column)
        return None
