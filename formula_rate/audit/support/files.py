"""Opens each support file as a workbook, whether it is one, a CSV file, or an archive of them."""

import csv
import hashlib
import io
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate.audit.filed.filing import Filing
from formula_rate.model.numbers import decimal_marks, has_lost_digits, parse_number
from formula_rate.tables.bundles import streams
from formula_rate.workbook.cells import Book, Cell, CellError, Sheet
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import is_workbook, read_workbook

_UNREADABLE = CellError("#VALUE!")


class SupportFile(NamedTuple):
    name: str
    books: list[Book]  # several, for an archive
    unread: list[str]  # the members of an archive that are no tables


class Used(NamedTuple):
    """A check made something of this file."""

    name: str


def open_support(paths: Iterable[Path], filing: Filing) -> list[SupportFile]:
    """A file that is given twice is read once. What only repeats the filing is no support for it, and is left out."""
    distinct = {hashlib.sha256(read_bytes(path)).digest(): path for path in reversed([*paths])}
    files = [_opened(path) for path in reversed(distinct.values())]
    schedules = {ref.sheet for ref in filing.cells.values()}
    for book in (book for file in files for book in file.books):
        for name in book.sheets.keys() & filing.book.sheets.keys():
            sheet, own = book.sheets[name], filing.book.sheets[name]
            if sheet.titles[:2] == own.titles[:2] and (name in schedules or book.sha256 == filing.book.sha256):
                del book.sheets[name]
    return files


def place(book: Book, sheet: str) -> str:
    """A CSV file's one sheet has no name."""
    return f'{book.path.name}, sheet "{sheet}"' if sheet else book.path.name


def _opened(path: Path) -> SupportFile:
    books, unread = [], []
    for member, file in streams([path]):
        try:
            books.append(_book(file.read(), member))
        except InputError:
            if member == path:
                raise
            unread.append(member.name)
    return SupportFile(path.name, books, unread)


def _book(data: bytes, path: Path) -> Book:
    if b"%PDF" in data[:1024] and not is_workbook(data):
        raise InputError(f"{path}: this is a PDF, whose figures cannot be read. Ask for it as a workable Excel file.")
    if not is_workbook(data):
        return Book(path, hashlib.sha256(data).hexdigest(), {"": _sheet(decode_text(data, path), path)})
    book = read_workbook(data, path)
    if not all(map(book.value, book.formulas)):
        recalculate(Engine(Wiring(book)))  # for the formulas that were saved with no value
    return book


def _sheet(text: str, path: Path) -> Sheet:
    try:
        delimiter = max("\t;|,", key=lambda each: _evenness(text, each))
        rows = [*_rows(text, delimiter)]
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Look for a stray quotation mark, or save it as .xlsx.") from None
    if any(field.count("\n") > 3 and field.count(delimiter) > 3 for row in rows for field in row):
        raise InputError(f"{path}: a quotation mark is not closed. Close it or remove it.")
    texts = {field.strip() for row in rows for field in row}
    proved = decimal_marks(texts)
    marks = min(proved) if len(proved) == 1 else ".," if delimiter == ";" else "."

    @cache
    def value(field: str) -> float | str | CellError:
        readings = {number for mark in marks if (number := parse_number(field, mark)) is not None}
        if len(readings) > 1:
            raise InputError(f"{path}: {field!r} may have a decimal mark or a thousands separator. Save it as .xlsx.")
        return field if not readings else _UNREADABLE if has_lost_digits(field) else readings.pop()

    sheet, width = Sheet(""), 0
    for number, row in enumerate(rows, 1):
        filled = {column: value(field.strip()) for column, field in enumerate(row, 1) if field.strip()}
        figures = [column for column, found in filled.items() if isinstance(found, float)]
        width = width if figures else max(width, len(row))
        # An unquoted 1,234 falls into two fields, and pushes the last past the headings.
        beyond = row[figures[-1] - 1] if figures and figures[-1] > width > 1 else ""
        if delimiter == "," and re.fullmatch(r"\d{3}(\.\d+)?\)?", beyond):
            raise InputError(f"{path}, row {number}: a number seems to be split at its comma. Put it in quotes.")
        sheet.cells |= {(number, column): Cell(found) for column, found in filled.items()}
    return sheet


def _rows(text: str, delimiter: str) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _evenness(text: str, delimiter: str) -> int:
    """How many of the first rows this splits into the same number of fields."""
    widths = Counter(len(row) for row in islice(_rows(text[:50_000], delimiter), 200) if len(row) > 1)
    return max(widths.values(), default=0)
