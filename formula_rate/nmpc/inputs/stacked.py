"""Files that hold several tables one under another: input tables, and the lists of the workpapers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import decode_text
from formula_rate.nmpc import kinds
from formula_rate.nmpc.inputs import input_table
from formula_rate.nmpc.inputs.exported import is_exported
from formula_rate.tables.headings import INPUTS
from formula_rate.tables.limits import Room, csv_rows, lines_of, past_limit
from formula_rate.tables.matching import find_columns, match_header
from formula_rate.tables.table import Search, Table, tidied

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Book, Sheet

_LIST = re.compile(r"\s*list[\s_-]*(wp\w+?\.\w+)\s*", re.IGNORECASE)
_WORDED = re.compile(r"[A-Za-z$%]")
_MAY_HOLD_LIST = re.compile(r"list[\s_-]*wp", re.IGNORECASE)
_FIELD = re.compile(r' *"[^"]*"|[^,;\t|]+')  # in any dialect: enough to tell where a table starts
MOST_TABLES = 10_000  # in a file or a sheet
_SAMPLE = 1000  # rows, by which an input table is told from a ledger with the same headings
Reader = Callable[[Search], Table | None]
Span = tuple[range, range]  # the rows of the file's title, and a table's own


@dataclass(frozen=True)
class ListSection:
    """A list whose columns are not known until its workpaper's definition is loaded."""

    address: str  # as typed
    place: str
    read: Reader


@dataclass
class Stack:
    tables: list[Table] = field(default_factory=list)
    lists: list[ListSection] = field(default_factory=list)
    read_lists: list[Table] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of all that was given, for messages

    @property
    def notices(self) -> list[str]:
        """Of the tables that have been read."""
        return list(dict.fromkeys(notice for table in (*self.tables, *self.read_lists) for notice in table.notices))

    def __bool__(self) -> bool:
        return bool(self.tables or self.lists)

    def extend(self, other: Stack) -> None:
        self.tables += other.tables
        self.lists += other.lists

    def add(self, address: str, place: str, read: Reader) -> None:
        if address:
            self.lists.append(ListSection(address, place, read))
        elif found := read(Search(kinds.INPUTS)):
            self.tables.append(tidied(found))


def _sections(
    rows: Iterable[tuple[int, Sequence[str]]], place: str, room: Room | None
) -> Iterator[tuple[str, int, Span]]:
    """Each list's address, header and rows, and with no address, the rows between them.

    The file's title belongs to every table, as it may say that all are in thousands.
    """
    address, header, start, last, title, count = "", 1, 1, 0, 0, 1
    top: range | None = None
    for number, fields in rows:
        if not (texts := [text for text in fields if text.strip()]):
            continue
        if room:
            room.take(place, number, len(texts))
        named = next((match[1] for text in texts if (match := _LIST.fullmatch(text))), "")
        heads_inputs = (
            (address or top is None)
            and _may_head_inputs(texts)
            and match_header(texts, INPUTS, INPUTS, f"row {number}")
        )
        if top is None and (named or heads_inputs):
            top = range(1, title if title > 1 and last == number - 1 else number)
            address, header, start = named, number, top.stop
        elif named or heads_inputs:
            stop = title if title and last == number - 1 else number
            if (count := count + 1) > MOST_TABLES:
                raise past_limit(f"{place}, row {number}", f"{MOST_TABLES} tables", "Give each list once.")
            yield address, header, (top or range(0), range(start, stop))
            address, header, start = named, number, stop
        # Lone texts between a blank row and a header are that table's title, not items of the list above.
        title = 0 if len(texts) > 1 else number if last < number - 1 else title
        last = number
    yield address, header, (top or range(0), range(start, last + 1))


def _may_head_inputs(texts: Sequence[str]) -> bool:
    """Spares most rows of a list the matching of headings: a header has two, and a row has one name and figures."""
    return any(map(_is_input_heading, [*filter(_WORDED.search, texts)][1:]))


@lru_cache(4096)
def _is_input_heading(text: str) -> bool:
    return bool(find_columns([text], INPUTS)[0])


def text_stack(data: bytes, path: Path, room: Room) -> Stack:
    stack, text = Stack(), decode_text(data, path)
    if _MAY_HOLD_LIST.search(text):
        lines = list(lines_of(text, path))
        rows = ((n, [field.strip(' "') for field in _FIELD.findall(s.rstrip("\r\n"))]) for n, s in enumerate(lines, 1))
        for address, header, span in list(_sections(rows, str(path), room)):
            stack.add(address, f"{path}, row {header}", partial(_text_section, lines, span, path))
    if stack:
        return stack
    search = Search(kinds.INPUTS)
    search.room = room
    return Stack([tidied(search.in_file(data, path))])


def _text_section(lines: list[str], span: Span, path: Path, search: Search) -> Table | None:
    def split(delimiter: str) -> Iterable[tuple[int, list[str]]]:
        return chain(*(csv_rows(lines[s.start - 1 : s.stop - 1], delimiter, path, s.start) for s in span if s))

    return search.in_lines(split, path)


def refuse_other_table(top: Book) -> None:
    """A workbook with no input table may be an Annual Update, unless each sheet is some other kind of table."""
    failure: InputError | None = None
    for sheet in (sheet for sheet in top.sheets.values() if sheet.cells):
        search = Search(kinds.INPUTS, rows=0)
        if search.in_sheet(top, sheet) or not search.looks_like() or _has_list(sheet):
            return
        failure = failure or search.failure(str(top.path))
    if failure:
        raise failure


def _has_list(sheet: Sheet) -> bool:
    return any(isinstance(cell.value, str) and _LIST.fullmatch(cell.value) for cell in sheet.cells.values())


def book_stacks(book: Book, room: Room | None = None) -> tuple[Stack, Stack]:
    """The tables that a user filled in, and the workpapers that `export` wrote. Only the first take up `room`."""
    typed, exported = Stack(), Stack()
    for sheet in book.sheets.values():
        stack, own = (exported, None) if is_exported(sheet) else (typed, room)
        place = f"{book.path}, sheet {sheet.name!r}"
        if _has_list(sheet):
            rows = sheet.rows.items()
            texts = ((n, [str(c.formula if c.value is None else c.value) for c in row.values()]) for n, row in rows)
            for address, header, span in list(_sections(texts, place, own)):
                stack.add(address, f"{place}, row {header}", partial(_sheet_section, book, sheet, span, None))
        elif stack is exported or not _is_ledger(book, sheet):
            stack.add("", place, partial(_sheet_section, book, sheet, None, own))
    # A filer's schedule may be headed Line and Amount too, but numbers its lines where a table names them.
    if exported or not any(map(input_table.names_lines, typed.tables)):
        alone = len(book.sheets) == 1  # then a bare header is an input table that is yet to be filled in
        typed.tables = [found for found in typed.tables if input_table.names_lines(found) or (alone and not found.rows)]
    return typed, exported


def _is_ledger(book: Book, sheet: Sheet) -> bool:
    if len(sheet.rows) <= _SAMPLE:
        return False
    top = Search(kinds.INPUTS, rows=_SAMPLE).in_sheet(book, sheet)
    return not top or not input_table.names_lines(top)


def _sheet_section(book: Book, sheet: Sheet, span: Span | None, room: Room | None, search: Search) -> Table | None:
    search.room = room
    return search.in_sheet(book, sheet, span and filter(sheet.rows.__contains__, chain(*span)))
