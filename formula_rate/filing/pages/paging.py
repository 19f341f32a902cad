"""Cuts a sheet's rows into pages, and finds each page's number, title and lines."""

import re

from formula_rate.filing.pages.notes import footnote
from formula_rate.filing.pages.numbers import restarts
from formula_rate.filing.pages.rows import Page, PrintedRow, read_rows, side_by_side
from formula_rate.filing.pages.text import document_named, plain
from formula_rate.workbook.cells import CellRef, Sheet
from formula_rate.workbook.formulas.wiring import Wiring

PAGE = re.compile(r"(?:^|[-,;:] ?|\d |[a-z] )\(?(?:page|pg)\.? ?(\d{1,2})(?: of \d+)?\)?(?:$|:| -)")
_PAGE_IN_NAME = re.compile(r"(?<![a-z])(?:page|pg|p)[-._ ]*(\d{1,2})\b")
_LETTER = re.compile(r"\(?([a-z])[.)]?")


def read_pages(wiring: Wiring, sheet: Sheet) -> list[Page]:
    """A new page starts at each "page 2 of 5", at each new title, and wherever the numbering starts again."""

    def counts(ref: CellRef, text: str) -> bool:  # an account's number is used by no formula
        return bool(re.search(r"\d\d\d|\d\.\d", text)) and ref in wiring.dependents

    pages = []
    for band, numbered in side_by_side(sheet):
        rows = [_labelled(row, numbered or 0) for row in read_rows(sheet.name, band.rows, numbered, counts)]
        pages += _paginated(sheet, [row for row in rows if row.texts or row.figures or row.number])
    return pages


def _labelled(row: PrintedRow, numbered: int) -> PrintedRow:
    """The row with its label, and without the figures to the left of that or of its number."""
    last = max((column for column in row.figures if column > numbered), default=10**6)
    worded = [column for column, text in row.texts.items() if column < last and re.search("[A-Za-z]{3}", text)]
    row.label = plain(" ".join(row.texts[column] for column in worded)[:500])
    row.figures = {column: ref for column, ref in row.figures.items() if column > max([numbered, *worded[:1]])}
    return row


def _title(row: PrintedRow) -> tuple[str, list[str]]:
    """The page number and the documents that a row of a page's head or foot prints."""
    texts = [] if row.number else [plain(text[:200]) for text in row.texts.values()]
    texts = [text for text in texts if not re.search(r"\b(?:lines?|lns?|col|column)\b\W*[\d#]", text)]
    number = next((match[1] for text in texts if len(text) < 90 and (match := PAGE.search(text))), "")
    parts = (part for text in texts for part in re.split(r" -+ |, |: ", text)[:3])
    return number, [] if row.figures and row.label and len(row.figures) > 1 else list(
        filter(None, map(document_named, parts))
    )


def _paginated(sheet: Sheet, rows: list[PrintedRow]) -> list[Page]:
    titles = {row: _title(row) for row in rows}
    first_line = next((row.index for row in rows if row.number), 0)
    marks = [(row.index, titles[row][0]) for row in rows if titles[row][0]]
    at_foot = bool(marks) and marks[0][0] > first_line > 0 and marks[0][1] == "1"
    pages, gap = [Page(sheet.name)], list[PrintedRow]()
    lines = [row for row in rows if row.number]
    again = {lines[at] for at in restarts([row.number for row in lines])}
    for row in rows:
        if not row.number:
            gap.append(row)
            continue
        marked = [
            at for at, other in enumerate(gap) if titles[other][0] not in ("", "" if at_foot else pages[-1].number)
        ]
        if row is not lines[0] and (marked or row in again):
            ended = max((at + 1 for at, other in enumerate(gap) if other.figures and other.label), default=0)
            cut = marked[0] + 1 if marked and at_foot else min([*marked[:1], ended])
            pages[-1].rows += gap[:cut]
            pages.append(Page(sheet.name))
            gap = gap[cut:]
        page = pages[-1]
        if not page.lines:
            page.documents = [name for other in gap for name in titles[other][1] if not footnote(other)]
            page.number = "" if at_foot else next((titles[o][0] for o in reversed(gap) if titles[o][0]), "")
        page.rows += [*gap, row]
        page.lines.setdefault(row.number, [])
        gap = []
    pages[-1].rows += gap
    pages = _with_notes_folded_in(pages)
    in_name = None if sheet.pages else _PAGE_IN_NAME.search(plain(sheet.name))  # a PDF's page is not the form's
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


def index_lines(page: Page) -> None:
    """Lists the rows that each line number or letter stands for."""
    number = ""
    for row, below in zip(page.rows, [*page.rows[1:], None], strict=False):
        letter = _LETTER.fullmatch(plain(next(iter(row.texts.values()))[:20])) if row.figures and row.label else None
        if letter:
            page.lines.setdefault(letter[1], []).append(row)
        if letter and not row.number:
            row.letter = letter[1]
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
