"""A workbook as it is printed: pages of numbered lines, under headed columns, with footnotes."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from formula_rate._lazy import regex
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.cells import Cell, CellRef, Sheet
from formula_rate.workbook.citations.grammar import line_order
from formula_rate.workbook.citations.phrases import runs_on
from formula_rate.workbook.citations.tokens import document_named, plain
from formula_rate.workbook.citations.wording import Citation, read_citation
from formula_rate.workbook.formulas.wiring import Wiring

_LAST_LINE = 1500  # higher numbers are years or amounts
_NUMBER = regex(r"(?:line |l)?\(?0*([1-9]\d{0,3}(?:\.\d{1,2})?) ?\.?\(?(a[a-h]|[a-z]?)[.)]?")
_LINE_HEADING = regex(r"(?:line|ln)\.?(?: ?(?:no|number|#)\.?)?|no\.")
_PAGE = regex(r"(?:^|[-,;:] ?|\d |[a-z] )\(?(?:page|pg)\.? ?(\d{1,2})(?: of \d+)?\)?(?:$|:| -)")
_PAGE_IN_NAME = regex(r"(?<![a-z])(?:page|pg|p)[-._ ]*(\d{1,2})\b")
_COLUMN_LABEL = regex(
    r"(?:col(?:umn)?\.? ?)?[(\[]([a-z]{1,2}|\d{1,2})[)\]](?! ?[-+*/])|col(?:umn)?\.? ?([a-z]|\d{1,2})(?=$| ?[=:])"
    r"|\(?([a-z])(?=$| ?=)|c(\d{1,2})(?=$| ?=)"
)
_LABEL_AT_END = regex(r"[a-z$%)] \(([a-z]|\d{1,2})\)$")
_FOOTNOTE = regex(
    r"(?:(?:foot)?note \(?([a-z]{1,2}|\d{1,2})\b\)?|[(\[]([a-z]{1,2}|\d{1,2})[)\]]"
    r"|([a-z]|\d{1,2})[.)/]+(?= |$)|([a-z])$)[-:. ]*"
)
_BARE_MARK = regex(r"\s*([A-Za-z]|\d{1,2})(?:\s\s+|\s?:\s|\s-\s|(?<=[A-Z])\s(?=[A-Z][a-z]))(?=[A-Za-z(\[])")
_LETTER = regex(r"\(?([a-z])[.)]?")
_NOT_FIGURES = regex(
    r"(?:ferc )?(?:acc(?:oun)?t\.?(?: no\.?| number)?|notes?|year|page|line(?: no\.?)?|source|reference)"
)


@dataclass(eq=False)
class Table:
    """The headings over a run of rows."""

    labels: dict[str, int] = field(default_factory=dict)  # "3" or "c", and its column on the sheet
    words: dict[int, str] = field(default_factory=dict)
    rules: dict[int, tuple[CellRef, Citation]] = field(default_factory=dict)


@dataclass(eq=False)
class Row:
    page: Page
    index: int
    number: str  # as printed; empty if it has none
    texts: dict[int, str]
    figures: dict[int, CellRef]
    table: Table = field(default_factory=Table)
    label: str = ""
    letter: str = ""  # that stands in place of a number

    @property
    def words(self) -> str:
        return plain(" ".join(self.texts.values()))

    def cell(self, column: int) -> CellRef:
        return CellRef(self.page.sheet, self.index, column)


@dataclass(eq=False)
class Page:
    sheet: str
    number: str = ""  # as printed
    is_counted: bool = False  # none is printed, so the number is its place on the sheet
    documents: list[str] = field(default_factory=list)  # what its title calls it, such as "attachment 2"
    rows: list[Row] = field(default_factory=list)
    lines: dict[str, list[Row]] = field(default_factory=dict)
    notes: dict[str, list[tuple[CellRef, str]]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """By its title, or else by its tab's name."""
        tab = document_named(self.sheet)
        return tab if tab in self.documents else next(iter(self.documents), tab)


def read_pages(wiring: Wiring, sheet: Sheet) -> list[Page]:
    """A new page starts at each "page 2 of 5", at each new title, and wherever the numbering starts again."""
    numbered = _line_columns(sheet)
    edges = [0, *numbered[1:], 10**6]  # forms that stand side by side
    pages: list[Page] = []
    for (left, right), column in zip(itertools.pairwise(edges), numbered or [0], strict=True):
        band = {
            index: {c: cell for c, cell in cells.items() if left <= c < right} for index, cells in sheet.rows.items()
        }
        pages += _paginated(sheet.name, list(_rows(wiring, Page(sheet.name), band, column)))
    for page in pages:
        _read_headings(page, sheet, tuple(wiring.book.sheets))
        _read_lines(page)
    return pages


def _line_number(cell: Cell | None) -> str:
    value = cell.value if cell and not cell.dated else None
    text = f"{value:.10g}" if isinstance(value, float) else plain(value[:12]) if isinstance(value, str) else ""
    match = _NUMBER.fullmatch(text)
    return match[1] + match[2] if match and line_order(match[1])[0] <= _LAST_LINE else ""


def _line_columns(sheet: Sheet) -> list[int]:
    """The columns that number the lines: they count upwards, and have no amounts to their left."""
    numbers: dict[int, list[str]] = {}
    headed, labelled = set(), set()
    for cells in sheet.rows.values():
        last_words = max(
            (c for c, cell in cells.items() if isinstance(cell.value, str) and len(cell.value) > 3), default=0
        )
        for place, (column, cell) in enumerate(cells.items()):
            if isinstance(cell.value, str) and _LINE_HEADING.fullmatch(plain(cell.value[:20])):
                headed.add(column)
            elif (place < 2 or column in headed) and (number := _line_number(cell)):
                numbers.setdefault(column, []).append(number)
                labelled |= {column} if column < last_words else set()

    def steps(column: int) -> int:
        pairs = itertools.pairwise(map(line_order, numbers[column]))
        return sum(before < after and after[0] - before[0] <= 10 for before, after in pairs)

    counting = [c for c in sorted(labelled) if 2 * steps(c) >= len(numbers[c]) - 1 and (steps(c) or c in headed)]
    most = max(map(steps, counting), default=0)
    first = next((c for c in counting if c in headed or 2 * steps(c) > most), 0)
    beside = [c for c in counting if c > first + 2 and c in headed and steps(c) > 1 and numbers[c] != numbers[first]]
    return [first, *beside] if first else []


def _rows(wiring: Wiring, page: Page, band: dict[int, dict[int, Cell]], numbered: int) -> Iterator[Row]:
    numbers = {index: _line_number(cells.get(numbered)) for index, cells in band.items()}
    repeats: dict[int, list[bool]] = {}  # some forms print the line number again at the right
    for index, cells in band.items():
        if numbers[index] and (last := max(cells)) != numbered:
            repeats.setdefault(last, []).append(_line_number(cells[last]) == numbers[index])
    skipped = {c for c, same in repeats.items() if len(same) > 2 and all(same)}
    for index, cells in band.items():
        row = Row(page, index, numbers[index], {}, {})
        for column, cell in cells.items():
            if row.number and (column == numbered or column in skipped):
                continue
            if not isinstance(cell.value, str):
                if column > numbered and not cell.dated and not isinstance(cell.value, bool):
                    row.figures[column] = row.cell(column)
            elif _is_text_number(wiring, row.cell(column), cell.value):
                row.figures[column] = row.cell(column)
            elif cell.value.strip():
                row.texts[column] = cell.value
        worded = [column for column, text in row.texts.items() if re.search("[A-Za-z]{3}", text)]
        if worded and worded[0] < max(row.figures, default=10**6):
            row.label = plain(" ".join(row.texts[c] for c in worded if c < max(row.figures, default=10**6))[:500])
            row.figures = {column: ref for column, ref in row.figures.items() if column > worded[0]}
        if row.texts or row.figures or row.number:
            yield row


def _is_text_number(wiring: Wiring, ref: CellRef, text: str) -> bool:
    return (
        len(text) < 30 and bool(re.search(r"\d\d\d|\d\.\d", text) and parse_number(text)) and ref in wiring.dependents
    )


def _title(row: Row) -> tuple[str, list[str]]:
    """The page number and the documents that a row of a page's head or foot prints."""
    texts = [] if row.number else [plain(text[:200]) for text in row.texts.values()]
    texts = [text for text in texts if not re.search(r"\b(?:lines?|lns?|col|column)\b\W*\d", text)]
    number = next((match[1] for text in texts if len(text) < 90 and (match := _PAGE.search(text))), "")
    parts = (part for text in texts for part in re.split(r" -+ |, |: ", text)[:3])
    return number, [] if row.figures and row.label and len(row.figures) > 1 else list(
        filter(None, map(document_named, parts))
    )


def _paginated(sheet: str, rows: list[Row]) -> list[Page]:
    titles = {row: _title(row) for row in rows}
    first_line = next((row.index for row in rows if row.number), 0)
    marks = [(row.index, titles[row][0]) for row in rows if titles[row][0]]
    at_foot = bool(marks) and marks[0][0] > first_line > 0 and marks[0][1] == "1"
    pages, gap = [Page(sheet)], list[Row]()
    last = ""
    for row in rows:
        if not row.number:
            gap.append(row)
            continue
        marked = [
            at for at, other in enumerate(gap) if titles[other][0] not in ("", "" if at_foot else pages[-1].number)
        ]
        restarts = line_order(row.number) < line_order(last) or (row.number == last == "1")
        if last and (marked or (restarts and (row.number in pages[-1].lines or gap))):
            ended = max((at + 1 for at, other in enumerate(gap) if other.figures and other.label), default=0)
            cut = marked[0] + 1 if marked and at_foot else min([*marked[:1], ended])
            pages[-1].rows += gap[:cut]
            pages.append(Page(sheet))
            gap = gap[cut:]
        page = pages[-1]
        if not page.lines:
            page.documents = [name for other in gap for name in titles[other][1] if not _note(other)]
            page.number = "" if at_foot else next((titles[o][0] for o in reversed(gap) if titles[o][0]), "")
        page.rows += [*gap, row]
        page.lines.setdefault(row.number, [])
        gap, last = [], row.number
    pages[-1].rows += gap
    pages = _with_notes_folded_in(pages)
    in_name = _PAGE_IN_NAME.search(plain(sheet))
    for before, page in zip([pages[0], *pages], pages, strict=False):
        if at_foot:
            page.number = next((titles[row][0] for row in page.rows if titles[row][0]), "")
        elif not page.number and not any(
            other.number for other in pages[pages.index(page) + 1 :][:1] if other.number == "2"
        ):
            page.number = before.number
        page.number = page.number or (in_name[1] if in_name else "1" if marks and page is pages[0] else "")
        page.documents = page.documents or before.documents
        for row in page.rows:
            row.page = page
    # Excel may print the page's number in its margin, where no cell has it.
    for place, page in enumerate(pages if len(pages) > 1 and not any(page.number for page in pages) else (), 1):
        page.number, page.is_counted = str(place), True
    return pages


def _with_notes_folded_in(pages: list[Page]) -> list[Page]:
    """Numbers that start again over words alone mark the footnotes of the page before."""
    kept = pages[:1]
    for page in pages[1:]:
        if page.number or any(row.figures for row in page.rows):
            kept.append(page)
            continue
        for row in page.rows:
            row.texts, row.number = {0: f"({row.number})", **row.texts} if row.number else row.texts, ""
        kept[-1].rows += page.rows
    return kept


def _column_labels(row: Row, sheet: Sheet, least: int) -> dict[str, int]:
    """The labels of a row such as "(1) (2) (3) = (1)*(2)". Excel stores a typed (1) as -1."""
    found = {}
    for column, text in row.texts.items():
        low = plain(text[:200])
        cites = read_citation(text, (), True)
        match = _COLUMN_LABEL.match(low) or (None if cites else _LABEL_AT_END.search(low))
        if match and (not cites or cites.subject or not cites.readings or not match[0].startswith("col")):
            found[column] = next(filter(None, match.groups()))
    values = {column: sheet.cells[row.index, column].value for column in row.figures}
    counted = {c: str(abs(int(v))) for c, v in values.items() if isinstance(v, float) and v in range(-30, 31) and v}
    if len(counted) < len(values) or (
        counted and (row.number or (row.label and not found) or len(counted | found) < 3)
    ):
        return {}
    labels = [label for _, label in sorted((found | counted).items())]
    in_order = all((len(a), a) < (len(b), b) and a.isdigit() == b.isdigit() for a, b in itertools.pairwise(labels))
    return {label: column for column, label in (found | counted).items()} if in_order and len(labels) >= least else {}


def _read_headings(page: Page, sheet: Sheet, sheets: tuple[str, ...]) -> None:
    """Gives each row the table that it stands in."""
    labels: dict[Row, dict[str, int]] = {}
    least = 2
    for row in page.rows:
        labels[row] = _column_labels(row, sheet, least)
        row.figures = {} if labels[row] else row.figures
        least = 1 if labels[row] and not row.number else 2  # one label may stand a row lower than the rest
    used = {column for row in page.rows if row.label for column in row.figures}
    table, in_body = Table(), False
    for row in page.rows:
        values = [sheet.cells[row.index, column].value for column in row.figures]
        is_years = not row.number and all(isinstance(value, float) and value in range(1990, 2100) for value in values)
        over = {column: text for column, text in row.texts.items() if column in used}
        if labels[row] or (over and (is_years or not values) and not (row.number and in_body and len(over) < 2)):
            if in_body:
                kept = {c: rule for c, rule in table.rules.items() if len(over) < 2 and c not in over}
                words = {c: text for c, text in table.words.items() if c not in over}
                table, in_body = Table() if labels[row] else Table(table.labels, words, kept), False
            table.labels = labels[row] if len(labels[row]) > 1 else labels[row] | table.labels
            for column, text in over.items():
                citation = read_citation(text, sheets, True)
                if citation and (citation.readings or not row.number):
                    table.rules[column] = row.cell(column), citation
                elif re.search("[A-Za-z]{2}|[$%]", text) and not _PAGE.search(plain(text[:90])):
                    table.words[column] = f"{table.words.get(column, '')} {plain(text[:100])}".strip()
            row.figures = {}
        elif is_years:
            row.figures = {}
        row.figures = {c: r for c, r in row.figures.items() if not _NOT_FIGURES.fullmatch(table.words.get(c, ""))}
        in_body = in_body or bool(row.figures)
        row.table = table


def _note(row: Row) -> tuple[str, int, str] | None:
    """A footnote's mark, the column of its text, and the text."""
    if row.figures or row.number or not row.texts:
        return None
    (column, text), *rest = row.texts.items()
    text = " ".join((f"({bare[1]}) {text[bare.end() :]}" if (bare := _BARE_MARK.match(text)) else text).split())
    match = _FOOTNOTE.match(text.lower())
    if not match or len(rest) > 1 or not (rest or text[match.end() :]):
        return None
    mark = next(filter(None, match.groups()))
    return (mark, column, text[match.end() :]) if text[match.end() :] else (mark, *rest[0])


def _run_on(text: str, row: Row, later: list[Row]) -> str:
    """A footnote, with the rows that finish its sentence."""
    for index, other in enumerate(later, row.index + 1):
        if other.index != index or other.figures or other.number or len(other.texts) != 1 or text.endswith("."):
            break
        [more] = other.texts.values()
        if _note(other) or not runs_on(text, more, prose=True):
            break
        text = f"{text} {more.strip()}"
    return text


def _read_lines(page: Page) -> None:
    number = ""
    for at, (row, below) in enumerate(zip(page.rows, [*page.rows[1:], None], strict=False), 1):
        if note := _note(row):
            text = _run_on(note[2], row, page.rows[at : at + 4])
            page.notes.setdefault(note[0], []).append((row.cell(note[1]), text))
        if row.figures and row.label and not row.number:
            letter = _LETTER.fullmatch(plain(next(iter(row.texts.values()))[:20]))
            if letter:
                row.letter = letter[1]
                page.lines.setdefault(row.letter, []).append(row)
                if number.isdigit():  # under line 3, it may be cited as 3a
                    page.lines.setdefault(number + row.letter, [row])
        if not row.number:
            continue
        number = row.number
        page.lines[number].append(row)
        # A label that runs over two rows may have its figures on the second.
        if (
            below
            and row.label
            and not row.figures
            and below.figures
            and not below.number
            and below.index == row.index + 1
        ):
            page.lines[row.number].append(below)
