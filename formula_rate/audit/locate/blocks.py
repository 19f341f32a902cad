"""Cuts a workbook into blocks, one for each printed page of a schedule, and reads each row's number and label."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from formula_rate._lazy import regex
from formula_rate.audit.locate.labels import Words, words
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.cells import MAX_COLUMN, Book, Cell, CellRef, Sheet

Cells = dict[int, Cell]
_HEADING = regex(
    r"(?:^|[-\u2013\u2014,:(|/]\s*|(?:attachment|att\.?)\s*\w\s+|\s\s)"
    r"(?:(?P<rate>rate\s+)?sch(?:ed(?:ule)?)?|(?P<workpaper>work\s?paper|w/?p))[.\s_-]*(?:no\.?|#)?\s*"
    r"(?:6\.(?=\d))?0?(?P<number>\d{1,2}(?:[a-f]\b)?)(?!\d)(?!.*\b(?:lines?|ln|col|column)\b)(?!\s+of\s+the)",
)
_SHORT_TAB = regex(r"(r)?s[ _-]?0?(\d{1,2})(?:[ _-]?p.*)?")
_FACILITIES = {"wny": "RS17", "nmsa": "RS20", "segment a": "RS20"}
_LINE_NUMBER = regex(r"(?:line|ln|l)?\.?\s*(?:no\.?\s*)?[(\[]?0*([1-9]\d{0,2})\s?\(?([a-z])?[.):\]]*")
_LINE_COLUMN = regex(r"(?:line|ln)\.?\s*(?:no\.?|#)?", re.IGNORECASE)
_NUMBERED_LABEL = regex(r"(?:line\s*)?(\d{1,2}[a-z]?)\s*[.):\u2013-]?\s+(?=\D)", re.IGNORECASE)
_REFERENCE = regex(
    r"\W*(?:ff ?1|ferc form|form 1|sch(?:ed(?:ule)?)?\W*\d|work\s?paper|w/?p\W*\d"
    r"|(?:sum )?(?:of )?(?:lines?|ln)\W*\d|14\.1\.9\S*$)",
    re.IGNORECASE,
)
_WORDS = regex("[a-df-zA-CF-RTV-Z]")  # any letter but those of an exponent or USD
LONGEST_BLOCK = 1500  # rows; a longer one is a data table
_A_LEDGER = 2 * LONGEST_BLOCK
_YEARS = frozenset(range(1990, 2101))
_ACCOUNT = regex(r"[1-59]\d\d(\.\d)?")
_WRITTEN_OUT = regex(r"\( ?1 ?[-\u2013]|= ?\(")  # a tax formula in words, which labels no figure


@dataclass(eq=False)
class SheetRow:
    row: int
    number: str
    labels: tuple[Words, ...]  # each way of reading its label
    text: str
    references: str  # what it cites, without spaces
    figures: dict[int, float | None]  # by column; None for an error or a formula with no value
    wraps: bool = False  # its text runs on into a numbered row, so it is no line of its own
    leads: bool = False  # it is a line 7a, with no line 7 before it


@dataclass(eq=False)
class Block:
    sheet: Sheet
    heading: str  # such as S6, RS17 or WP8; empty if it has none
    first_row: int
    rows: list[SheetRow] = field(default_factory=list)
    turned: bool = False  # its rows are the sheet's columns

    def ref(self, row: SheetRow, column: int) -> CellRef:
        return CellRef(self.sheet.name, *((column, row.row) if self.turned else (row.row, column)))


def figure(cell: Cell) -> tuple[bool, float | None]:
    """Whether a cell holds a figure, even as text or as an error, and the figure."""
    if isinstance(cell.value, str):
        is_marker = re.fullmatch(r"\s*\(\d\)\s*", cell.value)
        number = None if is_marker or len(cell.value) > 30 or _WORDS.search(cell.value) else parse_number(cell.value)
        return number is not None, number
    if isinstance(cell.value, float):
        return not (cell.dated and 20_000 < cell.value < 80_000), cell.value
    return not isinstance(cell.value, bool), None


def read_blocks(book: Book) -> list[Block]:
    bands = (band for sheet in book.sheets.values() for band in _bands(sheet))
    return [block for band in bands for section in _sections(band) for block in _split(band, *section)]


def turned(block: Block) -> Block:
    """A table whose lines run down the columns, read as if they ran across."""
    first = next(row.row for row in block.rows if (row.figures and row.labels) or row is block.rows[-1])
    rows = [row.row for row in block.rows if row.row >= first - 3]  # with the headings, but not the titles
    cells = {(column, row): cell for row in rows for column, cell in block.sheet.rows[row].items()}
    sheet = Sheet(block.sheet.name, cells, block.sheet.hidden)
    read = [_read_row(number, own, 0, set()) for number, own in sheet.rows.items()]
    return Block(sheet, block.heading, read[0].row, read, turned=True)


def _bands(sheet: Sheet) -> list[Sheet]:
    """Schedules that stand side by side, each from its own column of line numbers."""
    top = sheet.top(15)
    texts = [[(column, cell.value) for column, cell in row.items() if isinstance(cell.value, str)] for row in top]
    starts = sorted({column for row in texts for column, text in row if _LINE_COLUMN.fullmatch(text.strip())})
    if len(starts) < 2 or all(len({heading_of(text) for _, text in row} - {""}) < 2 for row in texts[:4]):
        return [sheet]
    return [
        replace(sheet, cells={at: cell for at, cell in sheet.cells.items() if left <= at[1] < right})
        for left, right in itertools.pairwise([0, *starts[1:], MAX_COLUMN + 1])
    ]


def heading_of(text: str) -> str:
    lowered = text.strip().lower()
    if len(lowered) > 130:
        return ""
    if match := _HEADING.search(lowered):
        kind = "WP" if match["workpaper"] else "RS" if match["rate"] or match["number"] in ("17", "20") else "S"
        return kind + match["number"]
    return ""


def _tab_heading(name: str) -> str:
    lowered = name.strip().lower()
    if match := _SHORT_TAB.fullmatch(lowered):
        return f"{'RS' if match[1] else 'S'}{match[2]}"
    if re.match(r"work\s?paper|wp(?![a-z])", lowered):
        return heading_of(name) or "WP"
    return heading_of(name) or next((key for word, key in _FACILITIES.items() if word in lowered), "")


def _row_heading(cells: Cells) -> str:
    for cell in cells.values():
        if isinstance(cell.value, float) and cell.value and cell.value not in _YEARS and not cell.dated:
            return ""
    texts = [cell.value for cell in cells.values() if isinstance(cell.value, str)]
    if not texts or any(_line_number(cell) for cell in cells.values()):
        return ""
    for index, text in enumerate(texts):
        # "Workpaper 7" after a label is that line's source.
        if (heading := heading_of(text)) and not (heading.startswith("WP") and index):
            return heading
    facility = re.search(r"\b(wny|nmsa)-fc\b", texts[0].lower()) if len(cells) == 1 else None
    return _FACILITIES[facility[1]] if facility else ""


def _sections(sheet: Sheet) -> Iterator[tuple[str, dict[int, Cells]]]:
    heading = _tab_heading(sheet.name)
    rows: dict[int, Cells] = {}
    for number, cells in sheet.rows.items():
        found = _row_heading(cells)
        if found and not (found == heading and found.startswith("RS")):
            yield heading, rows
            heading, rows = found, {}
        if len(rows) <= _A_LEDGER:  # enough to tell that it is one
            rows[number] = cells
    yield heading, rows


def _line_number(cell: Cell) -> str:
    if isinstance(cell.value, float):
        return f"{cell.value:.0f}" if cell.value.is_integer() and 0 < cell.value < 1000 else ""
    match = isinstance(cell.value, str) and len(cell.value) < 14 and _LINE_NUMBER.fullmatch(cell.value.strip().lower())
    return match[1] + (match[2] or "") if match else ""


def _sub_number(cell: Cell) -> str:
    """Line 7.2 as 7b."""
    match = re.fullmatch(r"([1-9]\d?)\.([1-9])", str(cell.value).strip())
    return match[1] + "abcdefghi"[int(match[2]) - 1] if match else ""


def whole(number: str) -> int:
    return int(number.rstrip("abcdefghijklmnopqrstuvwxyz"))


def _number_column(rows: dict[int, Cells]) -> int | None:
    """The column that counts upward, with no figure to its left."""
    columns: dict[int, list[int]] = {}
    for cells in rows.values():
        for column, cell in cells.items():
            if number := _line_number(cell):
                columns.setdefault(column, []).append(whole(number))
            elif isinstance(cell.value, float) and cell.value not in _YEARS:
                break
    rising = {c: sum(0 < b - a < 25 for a, b in itertools.pairwise(numbers)) for c, numbers in columns.items()}
    counting = [column for column in sorted(columns) if rising[column] >= max(1, 0.6 * (len(columns[column]) - 1))]
    return max(counting, key=lambda column: rising[column], default=None)


def _is_label(cell: Cell) -> bool:
    text = cell.value
    return isinstance(text, str) and bool(words(text)) and not _REFERENCE.match(text) and not figure(cell)[0]


def _account_columns(rows: dict[int, Cells], number_column: int | None) -> set[int]:
    """Columns of FERC account numbers, which belong to the label."""
    numbers: Counter[int] = Counter()
    accounts: Counter[int] = Counter()
    for cells in rows.values():
        figures = [
            (column, found[1])
            for column, cell in cells.items()
            if column != number_column and (found := figure(cell))[0]
        ]
        numbers.update(column for column, _ in figures)
        if figures and 100 < (figures[0][1] or 0) < 1000 and not cells[figures[0][0]].formula:
            after = [cell for column, cell in cells.items() if column > figures[0][0]]
            accounts[figures[0][0]] += len(figures) > 1 or (bool(after) and _is_label(after[0]))
    return {column for column, count in accounts.items() if count >= max(2, 0.7 * numbers[column])}


def _is_account(cell: Cell, column: int, cells: Cells) -> bool:
    """A label that is only an account's number, such as 561.4."""
    typed = isinstance(cell.value, str) or (isinstance(cell.value, float) and not cell.value.is_integer())
    if not typed or cell.formula or not _ACCOUNT.fullmatch(str(cell.value).strip()):
        return False
    return any(figure(other)[0] for at, other in cells.items() if at > column)


def _split(sheet: Sheet, heading: str, rows: dict[int, Cells]) -> Iterator[Block]:
    """A section, cut again wherever the line numbers start over."""
    if not rows:
        return
    if is_ledger := len(rows) > _A_LEDGER:  # no schedule is so long, though one may stand above it
        rows = dict(itertools.islice(rows.items(), LONGEST_BLOCK))
    number_column = _number_column(rows)
    if is_ledger and number_column is None and not heading.startswith(("S", "RS")):
        texts = (cell.value for cells in rows.values() for cell in cells.values() if isinstance(cell.value, str))
        if not any(_NUMBERED_LABEL.match(text.strip()) for text in texts):
            return  # with no line numbers, nothing could cut it down to a block
    accounts = _account_columns(rows, number_column)
    read = _unwrapped([_read_row(row, cells, number_column, accounts) for row, cells in rows.items()])
    numbered = [row for row in read if row.number]
    for before, row in zip([None, *numbered], numbered, strict=False):
        row.leads = row.number.endswith("a") and not (before and before.number == row.number[:-1])
    starts = [
        before.row + 1
        for before, row, after in zip(numbered, numbered[1:], numbered[2:], strict=False)
        if whole(row.number) < whole(before.number) - 2
        and whole(row.number) < whole(after.number) <= whole(before.number) + 8
    ]
    for start, end in itertools.pairwise([read[0].row, *starts, read[-1].row + 1]):
        yield Block(sheet, heading, start, [row for row in read if start <= row.row < end])


def _unwrapped(rows: list[SheetRow]) -> list[SheetRow]:
    """A label may be broken over two rows, with the line number on either."""
    for upper, lower in itertools.pairwise(rows):
        row, other = (upper, lower) if upper.figures else (lower, upper)
        adjacent = lower.row == upper.row + 1 and not (upper.number and lower.number)
        if not (adjacent and row.figures and other.labels and upper.labels) or other.figures:
            continue
        if _WRITTEN_OUT.search(other.text):
            continue
        if other is lower and lower.number:
            continue  # the next line starts there
        row.labels = (*row.labels, words(f"{upper.text} {lower.text}"))
        if other.number:
            row.number, other.number = other.number, ""
        other.wraps = bool(row.number)
    return rows


def _read_row(row: int, cells: Cells, number_column: int | None, accounts: set[int]) -> SheetRow:
    number = _line_number(cells[number_column]) or _sub_number(cells[number_column]) if number_column in cells else ""
    texts: list[str] = []
    references: list[str] = []
    figures: dict[int, float | None] = {}
    for column, cell in cells.items():
        if column == number_column and number:
            continue
        is_figure, value = figure(cell)
        if is_figure and column == number_column and value and value.is_integer() and 1000 <= value < 10_000:
            continue  # an old and a new line number, run together
        if is_figure and (column in accounts or (not texts and not figures and _is_account(cell, column, cells))):
            texts.append(f"{value or 0:g}")
        elif is_figure:
            figures[column] = value
        elif not figures and _is_label(cell):
            texts.append(str(cell.value))
        elif isinstance(cell.value, str):
            references.append(cell.value)
    if number_column is None and texts and (match := _NUMBERED_LABEL.match(texts[0].strip())):
        number, texts[0] = match[1].lower(), texts[0].strip()[match.end() :]
    joined = " ".join(" ".join(texts[:3]).split())
    labels = tuple(dict.fromkeys(map(words, [joined, *texts[:3]]))) if texts else ()
    return SheetRow(row, number, labels, joined, re.sub(r"\s", "", "|".join(references).lower()), figures)
