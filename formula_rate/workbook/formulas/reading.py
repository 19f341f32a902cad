"""What one formula says, with defined names spelled out."""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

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
from formula_rate.workbook.formulas.structured_references import table_area
from formula_rate.workbook.formulas.tokens import BY_NAME, OPTIONAL, SPILL, TOKEN, VARIABLE, function_name

MAX_NESTING = 64  # Excel's own limits
MAX_LENGTH = 8192
MOST_SHAPES = 2000  # whose parsed forms are kept: in some ledgers no two formulas are alike
_A_RUN = 20  # formulas of one shape, after which the rest of a column is likely to be copies
_DIGITS = re.compile("([0-9]+)")
_RELATIVE = re.compile(r"(?<![$A-Za-z])[A-Za-z]+|(?<![$0-9])[0-9]+")
_LAMBDA = re.compile(r"=?\s*(?:_xlfn\.)?LAMBDA\(", re.IGNORECASE)
_OTHER_FILE = re.compile(r"[\[\\/].*!|\.(?:xl[a-z]{1,2}|ods)'?!", re.DOTALL | re.IGNORECASE)


class Reading(NamedTuple):
    text: str  # with defined names spelled out
    areas: tuple[Area, ...] = ()
    functions: frozenset[str] = frozenset()
    links: tuple[str, ...] = ()  # references into other files
    numbers: tuple[float, ...] = ()  # typed into it
    obscure: bool = False  # it refers to something that cannot be followed, or is past the limits
    shape: str = ""  # with A1 for every reference, so the same in each copy of the formula
    spills: tuple[Area, ...] = ()  # those of its areas that are written as A1#, and so follow their array's size


class _Form(NamedTuple):
    """What all formulas of one shape have in common."""

    shape: str
    functions: frozenset[str]
    numbers: tuple[float, ...]
    names: tuple[str, ...]
    too_deep: bool
    has_spills: bool


def shifted(formula: str, row: int, column: int) -> Callable[[int, int], str]:
    """For a shared formula written at (row, column): its text at any other cell."""
    texts, moving = [], []  # each column or row that moves, with the text before it
    end = 0
    for token in TOKEN.finditer(formula):
        start = token.start() + token[0].rfind("!") + 1
        for part in _RELATIVE.finditer(formula, start, token.end()) if token["area"] else ():
            texts.append(formula[end : part.start()].replace("%", "%%"))
            moving.append((True, int(part[0]) - row) if part[0].isdigit() else (False, column_number(part[0]) - column))
            end = part.end()
    steps = [step - 1 for is_row, step in moving if is_row]
    by_column: dict[int, str] = {}  # with %d for each row

    def at(new_row: int, new_column: int) -> str:
        if new_column not in by_column:
            by_column[new_column] = "".join(
                text + ("%d" if is_row else column_letters((new_column + step - 1) % MAX_COLUMN + 1))
                for text, (is_row, step) in zip(texts, moving, strict=True)
            ) + formula[end:].replace("%", "%%")
        return by_column[new_column] % tuple([(new_row + step) % MAX_ROW + 1 for step in steps])

    return at


def _nesting(formula: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r"[(){}]", re.sub(r"\"[^\"]*\"|'[^']*'", "", formula)):
        depth += 1 if bracket in "({" else -1
        deepest = max(deepest, depth)
    return deepest


def _is_name(token: re.Match[str]) -> bool:
    """A defined name or a table."""
    word = token[0].upper()
    is_own = word in ("TRUE", "FALSE") or word.startswith((VARIABLE, OPTIONAL, BY_NAME))
    return token.lastgroup in ("name", "table") and not is_own


@lru_cache(MOST_SHAPES)
def _shared(functions: frozenset[str]) -> frozenset[str]:
    return functions


@lru_cache(MOST_SHAPES)
def _form(shape: str) -> _Form:
    tokens = list(TOKEN.finditer(shape))
    return _Form(
        shape,
        _shared(frozenset(function_name(token) for token in tokens if token["function"])),
        tuple(float(token[0]) for token in tokens if token["number"]),
        tuple(token[0] for token in tokens if _is_name(token)),
        len(shape) > MAX_NESTING and _nesting(shape) > MAX_NESTING,
        "A1#" in shape or "ANCHORARRAY(" in shape,
    )


class _FilledDown:
    """Reads the copies of a formula down its column by moving its ranges, without looking at their words."""

    def __init__(self, above: Reading, reading: Reading, row: int) -> None:
        """From two formulas of one shape, the second on `row` and the first just above it."""
        self.reading, self.row = reading, row
        self.moves = [(*b, b.top - a.top, b.bottom - a.bottom) for a, b in zip(above.areas, reading.areas, strict=True)]
        words, self.steps = _DIGITS.split(reading.text.replace("%", "%%")), []
        for index, (old, new) in enumerate(zip(_DIGITS.split(above.text), words, strict=False)):
            if index % 2 and old != new:
                words[index] = "%d"
                self.steps.append(int(new) - row)
        self.pattern = "".join(words)
        self.is_steady = self.read(above.text, row - 1) == above and all({*move[5:]} <= {0, 1} for move in self.moves)

    def read(self, formula: str, row: int) -> Reading | None:
        if formula != self.pattern % tuple([row + step for step in self.steps]):
            return None
        down, areas = row - self.row, []
        for sheet, top, left, bottom, right, top_moves, bottom_moves in self.moves:
            top, bottom = top + down * top_moves, bottom + down * bottom_moves
            if not 0 < top <= bottom <= MAX_ROW:  # an end has passed the anchored one, or the edge of the sheet
                return None
            areas.append(Area(sheet, top, left, bottom, right))
        return Reading(formula, tuple(areas), *self.reading[2:])


class Reader:
    """Reads the formulas of a workbook as they are written, whatever the cells hold."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._readings: dict[CellRef, Reading] = {}
        self._runs: dict[tuple[str, int], tuple[Reading, int, int]] = {}  # by column: the last, its row, and a count
        self._filled_down: dict[tuple[str, int], _FilledDown] = {}

    @cached_property
    def _lambdas(self) -> frozenset[str]:
        """The defined names that are called like functions."""
        return frozenset(name for (_, name), meaning in self.book.names.items() if _LAMBDA.match(meaning))

    def written(self, ref: CellRef) -> Reading:
        """For a cell of an array, the formula of the whole array."""
        if (reading := self._readings.get(ref)) is None:
            cell = self.book.cell(ref)
            if cell is None or not cell.formula:
                return _NO_FORMULA
            if cell.array:
                first = cell.array.first
                reading = self._readings.get(first) if self.book.formula(first) == cell.formula else None
                reading = reading or self.read(cell.formula, first)
            else:
                reading = self._in_column(cell.formula, ref)
            self._readings[ref] = reading
        return reading

    def _in_column(self, formula: str, ref: CellRef) -> Reading:
        sheet, row, column = ref
        if (filled := self._filled_down.get((sheet, column))) and (reading := filled.read(formula, row)):
            return reading
        reading = self.read(formula, ref)
        if reading.text == formula and not (reading.links or reading.obscure):
            above, above_row, count = self._runs.get((sheet, column), (reading, 0, 0))
            count = count + 1 if above.shape == reading.shape and above_row == row - 1 else 1
            if not count % _A_RUN and (filled := _FilledDown(above, reading, row)).is_steady:
                self._filled_down[sheet, column] = filled
            self._runs[sheet, column] = reading, row, count
        return reading

    def areas(self, text: str, sheet: str) -> list[Area]:
        """What a reference means on `sheet`: one area, several for Sheet1:Sheet3!A1, or none that exists."""
        named, rest = split_sheet(text) if "!" in text else ("", text)
        if (area := parse_area(sheet, rest)) is None:
            return []
        if not named:
            return [area]
        ends = [self.book.sheet_named(name) for name in named.split(":")]
        if None in ends:
            return []
        if len(ends) == 1:
            return [Area(str(ends[0]), *area[1:])]
        order = list(self.book.sheets)
        first, last = sorted(order.index(str(end)) for end in ends[:2])
        return [area._replace(sheet=name) for name in order[first : last + 1]]

    def read(self, formula: str, ref: CellRef, spelled: bool = False) -> Reading:
        if len(formula) > MAX_LENGTH:
            return Reading(formula, obscure=True)
        references: list[str] = []

        def blank(token: re.Match[str]) -> str:
            if token.lastgroup != "area":
                return token[0]
            references.append(token[0])
            return "A1"

        shape = TOKEN.sub(blank, formula)
        form = _form(shape)
        found = [self.areas(text, ref.sheet) for text in references]
        areas = tuple([area for group in found for area in group])
        is_named = form.names or form.has_spills or not self._lambdas.isdisjoint(form.functions)
        if len(areas) == len(found) and all(found) and not is_named:
            return Reading(formula, areas, form.functions, (), form.numbers, form.too_deep, form.shape)
        if not spelled and (is_named or any(len(f) > 1 for f in found)):
            text, spills = self._spelled(formula, ref)
            return self.read(text, ref, spelled=True)._replace(spills=spills)
        unknown = [*form.names, *(text for text, areas in zip(references, found, strict=True) if len(areas) != 1)]
        links = tuple(text for text in unknown if _OTHER_FILE.search(text)) if unknown else ()
        obscure = form.too_deep or len(links) < len(unknown)
        return Reading(formula, areas, form.functions, links, form.numbers, obscure, form.shape)

    def _spelled(self, formula: str, ref: CellRef) -> tuple[str, tuple[Area, ...]]:
        """With plain references in place of names, tables, spills and runs of sheets, where they can be followed."""
        budget = 200  # names may refer to names, even in a circle
        spills: list[Area] = []

        def spell(token: re.Match[str]) -> str:
            nonlocal budget
            text = token[0]
            if token["area"] and len(found := self.areas(text, ref.sheet)) > 1:
                return ",".join(f"{quote_sheet(area.sheet)}!{split_sheet(text)[1]}" for area in found)
            name = token["function"] or text
            if not (name.upper() in self._lambdas or _is_name(token)) or _OTHER_FILE.search(text):
                return text
            if token["table"] or text.upper() in self.book.tables:
                return str(self._table_area(text, ref) or text)
            if (meaning := self._meaning(name, ref)) is None or (budget := budget - 1) < 0:
                return text
            spelled = TOKEN.sub(spell, SPILL.sub(spill, meaning))
            return (spelled if TOKEN.fullmatch(spelled) else f"({spelled})") + text.removeprefix(name)

        def spill(match: re.Match[str]) -> str:
            cells = [self.book.cell(area.first) for area in self.areas(match[1] or match[2] or "", ref.sheet)]
            if not (cells and cells[0] and cells[0].array):
                return match[0]
            spills.append(cells[0].array)
            return str(cells[0].array)

        return TOKEN.sub(spell, SPILL.sub(spill, formula)), tuple(spills)

    def _table_area(self, text: str, ref: CellRef) -> Area | None:
        name, _, specifier = text.partition("[")
        around = (t for t in self.book.tables.values() if t.area.sheet == ref.sheet and t.area.holds(*ref[1:]))
        table = self.book.tables.get(name.upper()) if name else next(around, None)
        return table_area(table, specifier[:-1], ref.row) if table else None

    def _meaning(self, text: str, ref: CellRef) -> str | None:
        sheet, name = split_sheet(text)
        own = self.book.sheet_named(sheet or ref.sheet)
        for scope in (own, "") if own else ():
            if meaning := self.book.names.get((scope, name.upper()), "")[:MAX_LENGTH]:
                # A name's relative references are stored as seen from A1.
                return shifted(meaning.removeprefix("="), 1, 1)(ref.row, ref.column)
        return None


_NO_FORMULA = Reading("")
