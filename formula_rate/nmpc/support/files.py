"""Opens each support file as a workbook, whether it is one, a CSV file, or an archive of them."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate._files import read_bytes
from formula_rate.filing.filing import Filing
from formula_rate.tables import kinds
from formula_rate.tables.bundles import Unbundled, read_each
from formula_rate.tables.grid import read_grid
from formula_rate.tables.limits import Room
from formula_rate.workbook.cells import Book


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

    def read(member: Unbundled) -> None:
        try:
            found.books.append(read_grid(member, room))
        except InputError:
            if member.path == path or room.is_overfull:
                raise
            found.unread.append(member.path.name)

    read_each([path], read)
    return found
