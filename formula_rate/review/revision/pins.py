"""Pins, carried to another version of the workbook. One left on a cell that has moved would accuse the filer."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from formula_rate._files import csv_bytes
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.line_map import MAP_COLUMNS, NOT_THERE
from formula_rate.filing.matching import Matching
from formula_rate.tariff.in_words import title_in_words
from formula_rate.workbook.cells import Book, CellRef, Sheet

Words = tuple[str, ...]
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


def carried_map(pins: Mapping[str, CellRef | None], filing: Filing, other: Book) -> tuple[bytes, list[str]]:
    """A line map for `other`, empty if no pin is left, and a notice of each pin that could not be followed."""
    rows, notices = [], []
    for address, ref in pins.items():
        name = filing.edition.lines[address].name  # the other's edition may number it differently
        if ref is None:
            rows.append([name, "", NOT_THERE, ""])
        elif moved := followed(ref, filing.book, other):
            rows.append([name, moved.sheet, moved.a1, ""])
        else:
            place = title_in_words(filing.edition, address)
            notices.append(f"The pin of {place} to {ref} was left out: that cell was not found in {other.path.name}.")
    return csv_bytes([MAP_COLUMNS, *rows]) if rows else b"", notices


def carried_result(result: str | None, filing: Filing, other: Book) -> str | None:
    """The cell of `other` that stands for a result that was given. None leaves it to be recognised."""
    own = filing.cells.get(filing.edition.result)
    twin = Matching(filing.book, other)[own] if result and own else None
    return str(twin) if twin and isinstance(other.value(twin), float) else None


def followed(ref: CellRef, book: Book, other: Book) -> CellRef | None:
    """The cell at the same place in the row with the same words, if that is beyond doubt."""
    sheet = book.sheets[ref.sheet]
    if not (twin := _twin(sheet, book, other)):
        return None
    old, new = _words(sheet), _words(twin)
    if (row := _row(ref.row, old, new)) is None:
        return None
    before, after = list(sheet.rows[ref.row]), list(twin.rows[row])
    if ref.column not in before:  # a blank cell
        return CellRef(twin.name, row, ref.column) if before == after else None
    value = book.value(ref)
    same = [column for column, cell in twin.rows[row].items() if value is not None and cell.value == value]
    columns = [after[before.index(ref.column)]] if len(before) == len(after) else same
    # A row with no words is known only by its neighbours, so if one like it came or went, the figure must agree.
    doubted = not old[ref.row] and list(old.values()).count(()) != list(new.values()).count(())
    return CellRef(twin.name, row, columns[0]) if len(columns) == 1 and (columns == same or not doubted) else None


def _words(sheet: Sheet) -> dict[int, Words]:
    texts = {row: [c.value for c in cells.values() if isinstance(c.value, str)] for row, cells in sheet.rows.items()}
    return {
        row: tuple(" ".join(_YEAR.sub("", text).casefold().split()) for text in found if re.search("[A-Za-z]{2}", text))
        for row, found in texts.items()
    }


def _twin(sheet: Sheet, book: Book, other: Book) -> Sheet | None:
    """The sheet of that name, or else the only new one that has most of its rows."""
    if name := other.sheet_named(sheet.name):
        return other.sheets[name]
    rows = set(_words(sheet).values())
    renamed = [each for each in other.sheets.values() if not book.sheet_named(each.name)]
    like = [each for each in renamed if 2 * len(rows & set(_words(each).values())) > len(rows)]
    return like[0] if len(like) == 1 else None


def _row(row: int, old: Mapping[int, Words], new: Mapping[int, Words]) -> int | None:
    if row not in old:
        return None
    namesakes = [number for number, words in new.items() if words == old[row]]
    if len(namesakes) == 1 == list(old.values()).count(old[row]):
        return namesakes[0]
    at = list(old).index(row)
    blocks = SequenceMatcher(None, list(old.values()), list(new.values())).get_matching_blocks()
    return next((list(new)[block.b + at - block.a] for block in blocks if 0 <= at - block.a < block.size), None)
