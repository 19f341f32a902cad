"""Pins, carried to another version of the workbook. One left on a cell that has moved would accuse the filer."""

from collections.abc import Mapping

from formula_rate._files import csv_bytes
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.line_map import MAP_COLUMNS, NOT_THERE
from formula_rate.filing.matching import Matching
from formula_rate.tariff.in_words import title_in_words
from formula_rate.workbook.cells import Book, CellRef


def carried_map(pins: Mapping[str, CellRef | None], filing: Filing, other: Book) -> tuple[bytes, list[str]]:
    """A line map for `other`, empty if no pin is left, and a notice of each pin that could not be followed."""
    rows, notices, matching = [], [], Matching(filing.captions, other) if any(pins.values()) else None
    for address, ref in pins.items():
        name = filing.edition.lines[address].name  # the other's edition may number it differently
        if ref is None:
            rows.append([name, "", NOT_THERE, ""])
        elif matching and (moved := followed(ref, matching)):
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


def followed(ref: CellRef, matching: Matching) -> CellRef | None:
    """Its cell in the other workbook, if that is beyond doubt: by its row's words, or else by its figure."""
    twin = matching[ref]
    return twin if twin and (matching.is_same_row(ref) or matching.shows_the_same(ref)) else None
