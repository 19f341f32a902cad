"""A file with no fixed header, such as a load summary, as a workbook of numbers and texts. CSV becomes one sheet."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._files import MAX_FILE_BYTES, decode_text
from formula_rate.model.numbers import decimal_marks, has_lost_digits
from formula_rate.tables.bundles import Unbundled
from formula_rate.tables.figures import ambiguous, ends_thousands, mark_in_use, readings, split_at_comma
from formula_rate.tables.limits import Room, csv_rows, lines_of
from formula_rate.workbook.cells import Book, Cell, CellError, Sheet
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import read_workbook
from formula_rate.workbook.read.pdf.read import refuse_unread_pages
from formula_rate.workbook.read.signatures import is_pdf, is_workbook

_UNREADABLE = CellError("#VALUE!")


def read_grid(opened: Unbundled, room: Room) -> Book:
    path, head, kind = opened.path, opened.file.read(1024), room.kind
    is_text = not (is_workbook(head) or is_pdf(head))
    data = opened.whole(kind.mb if is_text else MAX_FILE_BYTES // 2**20, kind.name, kind.remedy)
    if is_text:
        return Book(path, hashlib.sha256(data).hexdigest(), {"": _sheet(decode_text(data, path), path, room)})
    book = read_workbook(data, path)
    refuse_unread_pages(book)
    for sheet in book.sheets.values():
        for number, cells in sheet.rows.items():
            room.take(f"{path}, sheet {sheet.name!r}", number, len(cells))
    if not all(map(book.value, book.formulas)):
        recalculate(Engine(Wiring(book)))  # for the formulas that were saved with no value
    return book


def _sheet(text: str, path: Path, room: Room) -> Sheet:
    delimiter = max("\t;|,", key=lambda each: _evenness(text, each, path))

    def rows() -> Iterable[tuple[int, list[str]]]:
        return csv_rows(lines_of(text, path), delimiter, path)

    texts: set[str] = set()
    for number, row in rows():
        room.take(str(path), number, len(row) - row.count(""))
        texts.update(map(str.strip, row))
    if any(field.count("\n") > 3 and field.count(delimiter) > 3 for field in texts):
        raise InputError(f"{path}: a quotation mark is not closed. Close it or remove it.")
    mark = mark_in_use(decimal_marks(texts), delimiter)
    del texts

    @lru_cache(2**16)
    def value(field: str) -> float | str | CellError:
        if len(numbers := readings(field, mark)) > 1:
            raise ValueError(ambiguous(field, numbers))
        return field if not numbers else _UNREADABLE if has_lost_digits(field) else numbers.pop()

    sheet, width = Sheet(""), 0
    for number, row in rows():
        try:
            filled = {column: value(field.strip()) for column, field in enumerate(row, 1) if field.strip()}
        except ValueError as problem:
            raise InputError(f"{path}, row {number}: {problem}") from None
        figures = [column for column, found in filled.items() if isinstance(found, float)]
        width = width if figures else max(width, len(row))
        # An unquoted 1,234 falls into two fields, and pushes the last past the headings.
        if delimiter == "," and figures and (last := figures[-1]) > width > 1 and ends_thousands(row[last - 1]):
            raise InputError(f"{path}, row {number}: {split_at_comma(*row[last - 2 : last])}")
        sheet.cells |= {(number, column): Cell(found) for column, found in filled.items()}
    return sheet


def _evenness(text: str, delimiter: str, path: Path) -> int:
    """How many of the first rows this splits into the same number of fields."""
    widths: Counter[int] = Counter()
    with suppress(InputError):  # if the fault is the file's, it is met again
        widths.update(len(row) for _, row in islice(csv_rows(lines_of(text, path), delimiter, path), 200) if row[1:])
    return max(widths.values(), default=0)
