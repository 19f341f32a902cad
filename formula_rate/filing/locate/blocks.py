"""The printed rows as the locator needs them: in a block for each page of a schedule, with their labels as words."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from formula_rate.filing.locate.labels import Words, words
from formula_rate.filing.pages.numbers import YEARS, Cells, line_number, number_columns, restarts, split_label
from formula_rate.filing.pages.rows import PrintedRow, read_rows, side_by_side
from formula_rate.filing.pages.rows import figure as figure
from formula_rate.workbook.cells import Book, Cell, CellRef, Sheet

Known = Mapping[str, str]  # a schedule's key, by a word that names it or by its number
_HEADING = re.compile(
    r"(?:^|[-\u2013\u2014,:(|/]\s*|(?:attachment|att\.?)\s*\w\s+|\s\s)"
    r"(?:(?P<rate>rate\s+)?sch(?:ed(?:ule)?)?|(?P<workpaper>work\s?paper|w/?p))[.\s_-]*(?:no\.?|#)?\s*"
    r"(?:6\.(?=\d))?0?(?P<number>\d{1,2}(?:[a-f]\b)?)(?!\d)(?!.*\b(?:lines?|ln|col|column)\b)(?!\s+of\s+the)",
)
_SHORT_TAB = re.compile(r"(r)?s[ _-]?0?(\d{1,2})(?:[ _-]?p.*)?")
_REFERENCE = re.compile(
    r"\W*(?:ff ?1|ferc form|form 1|sch(?:ed(?:ule)?)?\W*\d|work\s?paper|w/?p\W*\d"
    r"|(?:sum )?(?:of )?(?:lines?|ln)\W*\d|14\.1\.9\S*$)",
    re.IGNORECASE,
)
LONGEST_BLOCK = 1500  # rows; a longer one is a data table
_A_LEDGER = 2 * LONGEST_BLOCK
_ACCOUNT = re.compile(r"[1-59]\d\d(\.\d)?")
_WRITTEN_OUT = re.compile(r"\( ?1 ?[-\u2013]|= ?\(")  # a tax formula in words, which labels no figure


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
    heading: str  # S for a schedule, RS for a rate schedule or WP for a workpaper, and its number; or empty
    first_row: int
    rows: list[SheetRow] = field(default_factory=list)
    turned: bool = False  # its rows are the sheet's columns

    def ref(self, row: SheetRow, column: int) -> CellRef:
        return CellRef(self.sheet.name, *((column, row.row) if self.turned else (row.row, column)))


def read_blocks(book: Book, known: Known | None = None) -> list[Block]:
    """`known` has the schedules that go by a word in lower case, or whose key does not follow from their number."""
    bands = (band for sheet in book.sheets.values() for band in _bands(sheet))
    return [block for band in bands for section in _sections(band, known or {}) for block in _split(band, *section)]


def turned(block: Block) -> Block:
    """A table whose lines run down the columns, read as if they ran across."""
    first = next(row.row for row in block.rows if (row.figures and row.labels) or row is block.rows[-1])
    rows = [row.row for row in block.rows if row.row >= first - 3]  # with the headings, but not the titles
    cells = {(column, row): cell for row in rows for column, cell in block.sheet.rows[row].items()}
    sheet = Sheet(block.sheet.name, cells, block.sheet.hidden)
    read = [_viewed(row, sheet.rows[row.index], 0, set()) for row in read_rows(sheet.name, sheet.rows, 0)]
    return Block(sheet, block.heading, read[0].row, read, turned=True)


def _bands(sheet: Sheet) -> list[Sheet]:
    """A second column headed "Line" may only cite lines, so schedules stand side by side only if their titles do."""
    titles = ({heading_of(cell.value) for cell in row.values() if isinstance(cell.value, str)} for row in sheet.top(4))
    is_shared = any(len(found - {""}) > 1 for found in titles)
    return [band for band, _ in side_by_side(sheet, anywhere=True)] if is_shared else [sheet]


def heading_of(text: str, known: Known | None = None) -> str:
    lowered = text.strip().lower()
    if len(lowered) > 130:
        return ""
    if match := _HEADING.search(lowered):
        if match["workpaper"] or match["rate"]:
            return ("WP" if match["workpaper"] else "RS") + match["number"]
        return (known or {}).get(match["number"], f"S{match['number']}")
    return ""


def _tab_heading(name: str, known: Known) -> str:
    lowered = name.strip().lower()
    if match := _SHORT_TAB.fullmatch(lowered):
        return f"{'RS' if match[1] else 'S'}{match[2]}"
    if re.match(r"work\s?paper|wp(?![a-z])", lowered):
        return heading_of(name, known) or "WP"
    return heading_of(name, known) or next(
        (known[word] for word in known if word in lowered and not word.isdigit()), ""
    )


def _row_heading(cells: Cells, known: Known) -> str:
    for cell in cells.values():
        if isinstance(cell.value, float) and cell.value and cell.value not in YEARS and not cell.dated:
            return ""
    texts = [cell.value for cell in cells.values() if isinstance(cell.value, str)]
    if not texts or any(_as_tariffs(line_number(text)) for text in texts):
        return ""
    for index, text in enumerate(texts):
        # "Workpaper 7" after a label is that line's source.
        if (heading := heading_of(text, known)) and not (heading.startswith("WP") and index):
            return heading
    # A title may be a charge's name: the word, and two initials.
    charges = re.findall(r"\b([a-z]+)-[a-z]{2}\b", texts[0].lower()) if len(cells) == 1 else []
    return next((known[word] for word in charges if word in known), "")


def _sections(sheet: Sheet, known: Known) -> Iterator[tuple[str, dict[int, Cells]]]:
    heading = _tab_heading(sheet.name, known)
    rows: dict[int, Cells] = {}
    for number, cells in sheet.rows.items():
        found = _row_heading(cells, known)
        if found and not (found == heading and found.startswith("RS")):
            yield heading, rows
            heading, rows = found, {}
        if len(rows) <= _A_LEDGER:  # enough to tell that it is one
            rows[number] = cells
    yield heading, rows


def _as_tariffs(number: str) -> str:
    """A tariff's lines run 7, 7a, 7b, so line 7.2 is 7b. Empty for a number that can be none of them."""
    match = re.fullmatch(r"(\d{1,3}[a-z]?)|(\d\d?)\.([1-9])", number)
    return match[1] or match[2] + "abcdefghi"[int(match[3]) - 1] if match else ""


def whole(number: str) -> int:
    return int(number.rstrip("abcdefghijklmnopqrstuvwxyz"))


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
    number_column = next(iter(number_columns(rows, anywhere=True)), None)
    if is_ledger and number_column is None and not heading.startswith(("S", "RS")):
        texts = (cell.value for cells in rows.values() for cell in cells.values() if isinstance(cell.value, str))
        if not any(split_label(text)[0] for text in texts):
            return  # with no line numbers, nothing could cut it down to a block
    accounts = _account_columns(rows, number_column)
    printed = read_rows(sheet.name, rows, number_column)
    read = _unwrapped([_viewed(row, rows[row.index], number_column, accounts) for row in printed])
    numbered = [row for row in read if row.number]
    for before, row in zip([None, *numbered], numbered, strict=False):
        row.leads = row.number.endswith("a") and not (before and before.number == row.number[:-1])
    starts = [numbered[at - 1].row + 1 for at in restarts([row.number for row in numbered])]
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


def _viewed(row: PrintedRow, cells: Cells, number_column: int | None, accounts: set[int]) -> SheetRow:
    """Tells a row's label, with any account's number, from its references."""
    texts: list[str] = []
    references: list[str] = []
    figures: dict[int, float | None] = {}
    for column in sorted(row.texts | row.figures):
        if column in row.texts:
            (texts if not figures and _is_label(Cell(row.texts[column])) else references).append(row.texts[column])
            continue
        value = figure(cells[column])[1]
        if column == number_column and value and value.is_integer() and 1000 <= value < 10_000:
            continue  # an old and a new line number, run together
        if column in accounts or (not texts and not figures and _is_account(cells[column], column, cells)):
            texts.append(f"{value or 0:g}")
        else:
            figures[column] = value
    joined = " ".join(" ".join(texts[:3]).split())
    labels = tuple(dict.fromkeys(map(words, [joined, *texts[:3]]))) if texts else ()
    cited = re.sub(r"\s", "", "|".join(references).lower())
    return SheetRow(row.index, _as_tariffs(row.number), labels, joined, cited, figures)
