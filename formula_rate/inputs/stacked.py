"""Files that hold several tables one under another: input tables, and the lists of the workpapers."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._files import decode_text
from formula_rate._lazy import record, regex
from formula_rate.inputs import input_table
from formula_rate.tables.headings import INPUTS, INPUTS_OPTIONAL
from formula_rate.tables.matching import match_header
from formula_rate.tables.table import Search, Table, tidied

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Book, Sheet

# Exported workbooks hold these words, which are how their workpapers are told from a filer's own: keep them.
EXPORTED = "Workpaper layout by formula-rate."
_LIST = regex(r"\s*list[\s_-]*(wp\w+?\.\w+)\s*", re.IGNORECASE)
_MAY_HOLD_LIST = regex(r"list[\s_-]*wp", re.IGNORECASE)
_FIELD = regex(r' *"[^"]*"|[^,;\t|]+')  # in any dialect: enough to tell where a table starts
Reader = Callable[[Search], Table | None]


@record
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
        elif found := read(Search(INPUTS, INPUTS_OPTIONAL)):
            self.tables.append(tidied(found))


def _sections(rows: Iterable[tuple[int, Sequence[str]]], end: int) -> Iterator[tuple[str, int, Container[int]]]:
    """Each list's address, header and rows, and with no address, the rows between them.

    The file's title belongs to every table, as it may say that all are in thousands.
    """
    address, header, start, last, title = "", 1, 1, 0, 0
    top: range | None = None
    for number, fields in rows:
        if not (texts := [text for text in fields if text.strip()]):
            continue
        named = next((match[1] for text in texts if (match := _LIST.fullmatch(text))), "")
        heads_inputs = (address or top is None) and match_header(texts, INPUTS, INPUTS, f"row {number}")
        if top is None and (named or heads_inputs):
            top, address, header, start = (
                range(1, title if title > 1 and last == number - 1 else number),
                named,
                number,
                1,
            )
        elif named or heads_inputs:
            stop = title if title and last == number - 1 else number
            yield address, header, {*(top or ()), *range(start, stop)}
            address, header, start = named, number, stop
        # Lone texts between a blank row and a header are that table's title, not items of the list above.
        title = 0 if len(texts) > 1 else number if last < number - 1 else title
        last = number
    yield address, header, {*(top or ()), *range(start, end + 1)}


def text_stack(data: bytes, path: Path) -> Stack:
    stack, text = Stack(), decode_text(data, path)
    lines = re.split(r"\r\n?|\n", text)
    rows = ((number, [field.strip(' "') for field in _FIELD.findall(line)]) for number, line in enumerate(lines, 1))
    for address, header, span in _sections(rows, len(lines)) if _MAY_HOLD_LIST.search(text) else ():
        stack.add(address, f"{path}, row {header}", partial(_text_section, lines, span, path))
    return stack or Stack([tidied(Search(INPUTS, INPUTS_OPTIONAL).in_file(data, path))])


def _text_section(lines: list[str], span: Container[int], path: Path, search: Search) -> Table | None:
    return search.in_text("\n".join(line if number in span else "" for number, line in enumerate(lines, 1)), path)


def is_exported(sheet: Sheet) -> bool:
    return any(text.startswith(EXPORTED) for text in sheet.titles)


def book_stacks(book: Book) -> tuple[Stack, Stack]:
    """The tables that a user filled in, and the workpapers that `export` wrote."""
    typed, exported = Stack(), Stack()
    for sheet in book.sheets.values():
        texts = {
            n: [str(c.formula if c.value is None else c.value) for c in cells.values()]
            for n, cells in sheet.rows.items()
        }
        stack = exported if is_exported(sheet) else typed
        has_list = any(_LIST.fullmatch(text) for row in texts.values() for text in row)
        for address, header, span in _sections(texts.items(), max(texts)) if has_list else [("", 1, None)]:
            read = partial(_sheet_section, book, sheet, span)
            stack.add(address, f"{book.path}, sheet {sheet.name!r}, row {header}", read)
    # A filer's schedule may be headed Line and Amount too, but numbers its lines where a table names them.
    if exported or not any(map(input_table.names_lines, typed.tables)):
        alone = len(book.sheets) == 1  # then a bare header is an input table that is yet to be filled in
        typed.tables = [found for found in typed.tables if input_table.names_lines(found) or (alone and not found.rows)]
    return typed, exported


def _sheet_section(book: Book, sheet: Sheet, span: Container[int] | None, search: Search) -> Table | None:
    if span is not None:
        sheet = replace(sheet, cells={at: cell for at, cell in sheet.cells.items() if at[0] in span})
    return search.in_sheet(book, sheet)
