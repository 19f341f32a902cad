"""Files that hold several tables one under another: input tables, and the lists of the workpapers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._files import decode_text
from formula_rate.inputs import input_table
from formula_rate.tables import table
from formula_rate.tables.table import Columns, Table

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Book, Sheet

# Exported workbooks hold these words, which are how their workpapers are told from a filer's own: keep them.
EXPORTED = "Workpaper layout by formula-rate."
_LIST = re.compile(r"\s*list[\s_-]*(wp\w+?\.\w+)\s*", re.IGNORECASE)
_MAY_HOLD_LIST = re.compile(r"list[\s_-]*wp", re.IGNORECASE)
_FIELD = re.compile(r' *"[^"]*"|[^,;\t|]+')  # in any dialect: enough to tell where a table starts
Reader = Callable[[Columns, Columns], Table | None]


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

    def __bool__(self) -> bool:
        return bool(self.tables or self.lists)

    def extend(self, other: Stack) -> None:
        self.tables += other.tables
        self.lists += other.lists

    def add(self, address: str, place: str, read: Reader) -> None:
        if address:
            self.lists.append(ListSection(address, place, read))
        elif found := read(input_table.REQUIRED, input_table.OPTIONAL):
            self.tables.append(found)


def _sections(rows: Iterable[tuple[int, Sequence[str]]], end: int) -> Iterator[tuple[str, range]]:
    """Each list's address and rows, and with no address, the rows between them."""
    address, start, last, title = "", 1, 0, 0
    for number, fields in rows:
        if not (texts := [text for text in fields if text.strip()]):
            continue
        named = next((match[1] for text in texts if (match := _LIST.fullmatch(text))), "")
        if named or (address and table.match_header(texts, input_table.REQUIRED, {}, f"row {number}")):
            yield address, range(start, title if title == number - 1 > start else number)
            address, start = named, number
        # A lone text between a blank row and a header is that table's title, not an item of the list above.
        title, last = number if len(texts) == 1 and last < number - 1 else 0, number
    yield address, range(start, end + 1)


def text_stack(data: bytes, path: Path) -> Stack:
    stack, text = Stack(), decode_text(data, path)
    if not _MAY_HOLD_LIST.search(text):
        stack.add("", str(path), partial(table.text_table, data, path))
        return stack
    lines = re.split(r"\r\n?|\n", text)
    rows = ((number, [field.strip(' "') for field in _FIELD.findall(line)]) for number, line in enumerate(lines, 1))
    for address, span in _sections(rows, len(lines)):
        read = partial(_text_section, lines[span.start - 1 : span.stop - 1], span.start - 1, path)
        stack.add(address, f"{path}, row {span.start}", read)
    return stack


def _text_section(lines: list[str], above: int, path: Path, required: Columns, optional: Columns) -> Table | None:
    found = table.text_table("\n".join(lines).encode(), path, required, optional)
    for row in found.rows if found else ():
        row.number += above
    return found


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
        for address, span in _sections(texts.items() if has_list else (), max(texts, default=0)):
            read = partial(_sheet_section, book, sheet, span if has_list else None)
            stack.add(address, f"{book.path}, sheet {sheet.name!r}, row {span.start}", read)
    # A filer's schedule may be headed Line and Amount too, but numbers its lines where a table names them.
    if exported or not any(map(input_table.names_lines, typed.tables)):
        alone = len(book.sheets) == 1  # then a bare header is an input table that is yet to be filled in
        typed.tables = [found for found in typed.tables if input_table.names_lines(found) or (alone and not found.rows)]
    return typed, exported


def _sheet_section(book: Book, sheet: Sheet, span: range | None, required: Columns, optional: Columns) -> Table | None:
    if span is not None:
        sheet = replace(sheet, cells={at: cell for at, cell in sheet.cells.items() if at[0] in span})
    return next(iter(table.sheet_tables(replace(book, sheets={sheet.name: sheet}), required, optional)), None)
