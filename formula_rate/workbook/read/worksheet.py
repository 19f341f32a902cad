"""The cells of one worksheet of an .xlsx, and what hides or merges them."""

import datetime
import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import cast

from formula_rate._errors import InputError
from formula_rate._progress import report
from formula_rate._xml import Element, local_name
from formula_rate.model.expr import DAY_ZERO
from formula_rate.workbook.cells import (
    MAX_COLUMN,
    Area,
    Book,
    Cell,
    CellError,
    Sheet,
    Value,
    column_number,
    parse_a1,
    parse_area,
)
from formula_rate.workbook.formulas.reading import shifted
from formula_rate.workbook.read.package import Package
from formula_rate.workbook.read.plain_cells import PlainCell, attributes, decoded, sifted

MAX_CELLS = 2_000_000
TEXT_PER_CELL = 250  # characters
_FORMULA_PER_CELL = 13  # characters, beyond the four cells that any formula takes
TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")


def too_many_cells(book: Book) -> InputError:
    return InputError(
        f"{book.path}: past the limit of {MAX_CELLS:,} filled cells, where a formula counts as five or more, "
        "and a long text or a merged range counts too. Save a copy without the largest tabs."
    )


def formula_cells(formula: str) -> int:
    """How many plain cells take as much memory, once it is parsed and linked to what it reads."""
    return 4 + max(len(formula) // _FORMULA_PER_CELL, 1)


def text_of(item: Element) -> str:
    if len(item) == 1 and not len(only := item[0]):  # plain text, as nearly all is
        return unescaped(only.text or "")
    runs = (run.text or "" for run in item.iter("{*}t") if local_name(run.getparent()) != "rPh")  # type: ignore[arg-type]
    return unescaped("".join(runs))


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def note_filter(sheet: Sheet, element: Element) -> None:
    if area := parse_area(sheet.name, element.get("ref", "")):
        sheet.filterable.append(area)
        if any(map(len, element.iterchildren("{*}filterColumn"))):
            sheet.filtered.append(area)


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode())


class SheetReader:
    def __init__(self, book: Book, sheet: Sheet, strings: list[str], dated: set[str], room: int) -> None:
        self.book, self.sheet, self.strings, self.dated = book, sheet, strings, dated
        self.row, self.room = 0, room  # for cells, less what formulas, long texts and merged ranges take
        self.shared: dict[str, Callable[[int, int], str]] = {}
        self.arrays: list[Area] = []
        self.columns: dict[str, int] = {}  # by their letters
        self.tags: dict[str, str] = {}  # without their namespace

    def read(self, package: Package) -> None:
        tags = "row", "col", "mergeCell", "sheetPr", "autoFilter"
        for element in package.stream(self.sheet.part, *tags, chunks=sifted(self._chunks(package), self._take)):
            tag = local_name(element)
            hidden = element.get("hidden") in TRUE or float(element.get("ht") or element.get("width") or 1) == 0
            if tag == "row":
                self.row = int(element.get("r") or self.row + 1)
                if hidden:
                    self.sheet.hidden_rows.add(self.row)
                self._read_row(element)
                self._check_room()
            elif tag == "col" and hidden:
                last = min(int(element.get("max", "0")), MAX_COLUMN)
                self.sheet.hidden_columns.update(range(max(int(element.get("min", "1")), 1), last + 1))
            elif tag == "mergeCell" and (area := parse_area(self.sheet.name, element.get("ref", ""))):
                self.sheet.merged.append(area)
                self.room -= 1
            elif tag == "autoFilter" and local_name(element.getparent()) == "worksheet":  # type: ignore[arg-type]
                note_filter(self.sheet, element)
            elif tag == "sheetPr" and element.get("filterMode") in TRUE:
                self.sheet.filtered.append(Area(self.sheet.name, 1, 1, 1, 1))  # an advanced filter names no rows
        self._check_room()

    def _chunks(self, package: Package) -> Iterator[bytes]:
        done, size = 0, package.size(self.sheet.part)
        for chunk in package.chunks(self.sheet.part):
            report(f"Reading {self.book.path.name}, sheet {self.sheet.name!r}", (done := done + len(chunk)) / size)
            yield chunk
            self._check_room()

    def _check_room(self) -> None:
        if len(self.sheet.cells) > self.room:
            raise too_many_cells(self.book)

    def _take(self, plain: Iterator[PlainCell]) -> None:
        cells, dated = self.sheet.cells, {style.encode() for style in self.dated}
        last, row = b"", 0
        value: Value
        for letters, digits, style, kind, options, source, number, text, inline in plain:
            if digits != last:
                last, row = digits, int(digits)
            if number and not kind:
                value = float(number)
            elif inline is not None:
                value = self._counted(unescaped(decoded(inline)))
            elif (saved := number or text) is not None:
                value = self._value(kind.decode() if kind else "n", decoded(saved))
            else:
                value = None
            if options is not None:
                formula = self._formula(attributes(options), decoded(source or b""), row, _column(letters))
                cells[row, _column(letters)] = Cell(value, formula, None, style in dated)
            elif value is not None and value != "":
                cells[row, _column(letters)] = Cell(value, None, None, style in dated)

    def _read_row(self, row: Element) -> None:
        cells, dated, columns, tags = self.sheet.cells, self.dated, self.columns, self.tags
        number, column, suffix = self.row, 0, str(self.row)
        for element in row:
            # A cell with no address follows the one before it.
            address = element.get("r")
            if not address:
                column += 1
            elif known := columns.get(letters := address.removesuffix(suffix)):
                number, column = self.row, known
            elif position := parse_a1(address):
                number, column = position
                if letters.isalpha() and number == self.row:
                    columns[letters] = column
            elif len(element):
                raise ValueError(address)
            value = formula = None
            for child in element:
                tag = tags.get(child.tag) or tags.setdefault(child.tag, local_name(child))
                if tag == "v":
                    value = self._value(element.get("t", "n"), child.text or "")
                elif tag == "is":
                    value = self._counted(text_of(child))
                elif tag == "f":
                    formula = self._formula(cast("Mapping[str, str]", child.attrib), child.text, number, column)
                    if element.get("cm"):  # Excel's only cell metadata marks a dynamic array
                        self.sheet.spills.add((number, column))
            if formula or (value is not None and value != ""):
                cells[number, column] = Cell(value, formula, None, bool(dated) and element.get("s") in dated)

    def _counted(self, text: str) -> str:
        self.room -= len(text) // TEXT_PER_CELL
        return text

    def _value(self, kind: str, text: str) -> Value:
        if kind in ("str", "inlineStr"):
            return self._counted(text)
        if not text.strip():
            return None
        if kind == "s":
            return self._counted(self.strings[int(text)])
        if kind == "b":
            return text in TRUE
        if kind == "e":
            return CellError(text)
        if kind == "d":
            moment = datetime.datetime.fromisoformat(text if "-" in text else f"{DAY_ZERO}T{text}").replace(tzinfo=None)
            days = (moment - datetime.datetime.combine(DAY_ZERO, datetime.time())) / datetime.timedelta(days=1)
            return days - (1462 if self.book.date_1904 else 0)
        number = float(text)
        return number if math.isfinite(number) else CellError("#NUM!")

    def _formula(self, options: Mapping[str, str], source: str | None, row: int, column: int) -> str:
        text = f"={source.removeprefix('=')}" if source else None
        formula = text if text and not options else self._of_a_group(options, text, row, column)
        self.room -= formula_cells(formula) - 1
        return formula

    def _of_a_group(self, options: Mapping[str, str], text: str | None, row: int, column: int) -> str:
        kind = options.get("t")
        if kind in ("array", "dataTable"):
            if (area := parse_area(self.sheet.name, options.get("ref", ""))) is not None:
                self.arrays.append(area)
            return text or "=TABLE()"
        if kind != "shared":
            return text or "=ARRAY()"  # Excel marks the other cells of a volatile array formula this way
        group = options.get("si", "")
        if text:
            self.shared[group] = shifted(text, row, column)
            return text
        return self.shared[group](row, column) if group in self.shared else "=UNREADABLE()"
