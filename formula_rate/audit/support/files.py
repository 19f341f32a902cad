"""Opens each support file as a workbook, whether it is one, a CSV file, or an archive of them."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate._files import MAX_FILE_BYTES, decode_text, read_bytes
from formula_rate.audit.filed.filing import Filing
from formula_rate.model.numbers import decimal_marks, has_lost_digits, parse_number
from formula_rate.tables import kinds
from formula_rate.tables.bundles import Opened, read_each
from formula_rate.tables.limits import Room, csv_rows, lines_of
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
    room = Room(kinds.SUPPORT)
    files = [_opened(path, room) for path in reversed(distinct.values())]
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


def _opened(path: Path, room: Room) -> SupportFile:
    found = SupportFile(path.name, [], [])

    def read(member: Opened) -> None:
        try:
            found.books.append(_book(member, room))
        except InputError:
            if member.path == path or room.is_overfull:
                raise
            found.unread.append(member.path.name)

    read_each([path], read)
    return found


def _book(opened: Opened, room: Room) -> Book:
    path, head, kind = opened.path, opened.file.read(1024), room.kind
    if b"%PDF" in head and not is_workbook(head):
        raise InputError(f"{path}: this is a PDF, whose figures cannot be read. Ask for it as a workable Excel file.")
    data = opened.whole(MAX_FILE_BYTES // 2**20 if is_workbook(head) else kind.mb, kind.name, kind.remedy)
    if not is_workbook(head):
        return Book(path, hashlib.sha256(data).hexdigest(), {"": _sheet(decode_text(data, path), path, room)})
    book = read_workbook(data, path)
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
    proved = decimal_marks(texts)
    del texts
    marks = min(proved) if len(proved) == 1 else ".," if delimiter == ";" else "."

    @lru_cache(2**16)
    def value(field: str) -> float | str | CellError:
        readings = {number for mark in marks if (number := parse_number(field, mark)) is not None}
        if len(readings) > 1:
            raise InputError(f"{path}: {field!r} may have a decimal mark or a thousands separator. Save it as .xlsx.")
        return field if not readings else _UNREADABLE if has_lost_digits(field) else readings.pop()

    sheet, width = Sheet(""), 0
    for number, row in rows():
        filled = {column: value(field.strip()) for column, field in enumerate(row, 1) if field.strip()}
        figures = [column for column, found in filled.items() if isinstance(found, float)]
        width = width if figures else max(width, len(row))
        # An unquoted 1,234 falls into two fields, and pushes the last past the headings.
        beyond = row[figures[-1] - 1] if figures and figures[-1] > width > 1 else ""
        if delimiter == "," and re.fullmatch(r"\d{3}(\.\d+)?\)?", beyond):
            raise InputError(f"{path}, row {number}: a number seems to be split at its comma. Put it in quotes.")
        sheet.cells |= {(number, column): Cell(found) for column, found in filled.items()}
    return sheet


def _evenness(text: str, delimiter: str, path: Path) -> int:
    """How many of the first rows this splits into the same number of fields."""
    widths: Counter[int] = Counter()
    with suppress(InputError):  # if the fault is the file's, it is met again
        widths.update(len(row) for _, row in islice(csv_rows(lines_of(text, path), delimiter, path), 200) if row[1:])
    return max(widths.values(), default=0)
