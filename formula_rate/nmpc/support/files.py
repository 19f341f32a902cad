"""Opens each support file as a workbook, whether it is one, a CSV file, or an archive of them."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate._files import read_bytes
from formula_rate.filing.filing import Filing
from formula_rate.model.numbers import decimal_marks, parse_number
from formula_rate.tables import kinds
from formula_rate.tables.bundles import Unbundled, read_each
from formula_rate.tables.figures import mark_in_use, without_side
from formula_rate.tables.grid import read_grid
from formula_rate.tables.limits import Room
from formula_rate.workbook.cells import Book, Cell, Sheet


class SupportFile(NamedTuple):
    name: str
    books: list[Book]  # several, for an archive
    unread: list[str]  # the members of an archive that are no tables


class Used(NamedTuple):
    """Marks a file that some check tied an input to, or found a fault by."""

    name: str


def open_support(paths: Iterable[Path], filing: Filing) -> list[SupportFile]:
    """A file that is given twice is read once. What only repeats the filing is no support for it, and is left out."""
    distinct = {hashlib.sha256(read_bytes(path)).digest(): path for path in reversed([*paths])}
    room = Room(kinds.SUPPORT)
    files = [_opened(path, room) for path in reversed(distinct.values())]
    for sheet in (sheet for file in files for book in file.books for sheet in book.sheets.values()):
        _read_debits_and_credits(sheet)
    schedules = {ref.sheet for ref in filing.cells.values()}
    for book in (book for file in files for book in file.books):
        for name in book.sheets.keys() & filing.book.sheets.keys():
            sheet, own = book.sheets[name], filing.book.sheets[name]
            if sheet.titles[:2] == own.titles[:2] and (name in schedules or book.sha256 == filing.book.sha256):
                del book.sheets[name]
    return files


def _read_debits_and_credits(sheet: Sheet) -> None:
    """Left as text, 250 CR would drop out of its list. A list is tied in either sign, so only the contrast matters."""
    marked: dict[int, list[tuple[Cell, str, str]]] = {}
    for (_, column), cell in sheet.cells.items():
        if isinstance(cell.value, str) and (parts := without_side(cell.value)):
            marked.setdefault(column, []).append((cell, *parts))
    for cells in marked.values():
        # Where only one side is marked, it is the one that goes against the plain figures.
        negative = min(side for _, _, side in cells)  # the credits, if there are any
        mark = mark_in_use(decimal_marks(figure for _, figure, _ in cells), "")
        for cell, figure, side in cells:
            if (number := parse_number(figure, mark)) is not None and number >= 0:
                cell.value = -number if side == negative else number


def place(book: Book, sheet: str) -> str:
    """A CSV file's one sheet has no name."""
    return f'{book.path.name}, sheet "{sheet}"' if sheet else book.path.name


def _opened(path: Path, room: Room) -> SupportFile:
    found = SupportFile(path.name, [], [])

    def read(member: Unbundled) -> None:
        try:
            found.books.append(read_grid(member, room))
        except InputError:
            if member.path == path or room.is_overfull:
                raise
            found.unread.append(member.path.name)

    read_each([path], read)
    return found
