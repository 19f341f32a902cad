"""Finds the rows and cells that a citation names."""

import re
from functools import cached_property

from formula_rate.filing.citations.grammar import Place
from formula_rate.filing.citations.headings import read_headings
from formula_rate.filing.pages.notes import read_notes
from formula_rate.filing.pages.numbers import line_order
from formula_rate.filing.pages.paging import index_lines, read_pages
from formula_rate.filing.pages.rows import Page, PrintedRow, is_ledger
from formula_rate.filing.pages.text import document_named, plain
from formula_rate.workbook.cells import CellRef, column_number
from formula_rate.workbook.formulas.wiring import Wiring


class NotFound(Exception):
    """What a citation names is not in the workbook, or not in one place. The message says which."""


class Printout:
    """The printed pages of a workbook. A sheet is read when it is first needed."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.book = wiring, wiring.book
        self.sheets = tuple(self.book.sheets)
        self.too_long: set[str] = set()
        self._pages: dict[str, list[Page]] = {}
        self._rows: dict[str, dict[CellRef, PrintedRow]] = {}
        self._documents: dict[str, list[Page]] = {}

    def fits(self, sheet: str) -> bool:
        return not is_ledger(self.book.sheets[sheet])

    def pages(self, sheet: str) -> list[Page]:
        if sheet not in self._pages:
            fits = self.fits(sheet)
            self.too_long |= set() if fits else {sheet}
            self._pages[sheet] = read_pages(self.wiring, self.book.sheets[sheet]) if fits else []
            for page in self._pages[sheet]:
                read_headings(page, self.book.sheets[sheet], self.sheets)  # first, since a heading is no figure
                read_notes(page)
                index_lines(page)
        return self._pages[sheet]

    def row_of(self, ref: CellRef) -> PrintedRow | None:
        if ref.sheet not in self._rows:
            rows = (row for page in self.pages(ref.sheet) for row in page.rows)
            self._rows[ref.sheet] = {figure: row for row in rows for figure in row.figures.values()}
        return self._rows[ref.sheet].get(ref)

    def label(self, ref: CellRef) -> str:
        """The words that name a figure's row."""
        row = self.row_of(ref)
        worded = (
            (text for text in row.texts.values() if re.search("[A-Za-z]{3}|[A-Z]&[A-Z]", text)) if row else iter(())
        )
        return " ".join(next(worded, self.book.label(ref)).split())[:120]

    @cached_property
    def _every_page(self) -> list[Page]:
        return [page for sheet in self.sheets for page in self.pages(sheet)]

    def document(self, name: str) -> list[Page]:
        """By the tab's name, else by the page's title, else by a tab such as "2 - Other Taxes"."""
        if name not in self._documents:
            mark = re.compile(rf"{re.escape(name.rpartition(' ')[2])}(?:$| ?[-_.] ?[a-z]{{2}})")
            named = [sheet for sheet in self.sheets if name in (plain(sheet), document_named(sheet))]
            pages = [page for sheet in named for page in self.pages(sheet)]
            titled = [page for page in pages or self._every_page if name in page.documents]
            marked = [sheet for sheet in self.sheets if mark.match(plain(sheet))]
            if not pages and len({page.sheet for page in titled}) > 1:
                titled = [page for page in titled if page.sheet in marked] or titled
            untitled = (
                page for sheet in marked[: len(marked) == 1] for page in self.pages(sheet) if not page.documents
            )
            self._documents[name] = pages or titled or list(untitled)
        return self._documents[name]

    def _scopes(self, place: Place, home: Page) -> list[list[Page]]:
        """The pages on which to look, the nearest first."""
        if place.document:
            scopes = [self.document(place.document)]
            if not scopes[0]:
                raise NotFound(f"no tab or page is named {place.document.title()}")
            if any(home not in self.document(name) for name in home.documents):
                # A second set of pages, for another year or company, may cite its own.
                scopes = [
                    list(dict.fromkeys([*scopes[0], *(p for p in self._every_page if place.document in p.documents)]))
                ]
        else:
            kin = [self.document(name) for name in (document_named(home.sheet), *home.documents[:1]) if name]
            scopes = [[home], self.pages(home.sheet), *(pages for pages in kin if home in pages)]
        if not place.page:
            return scopes
        if not place.document and (home.number or not any(page.number for page in self.pages(home.sheet))):
            scopes.append([page for page in self._every_page if _PAGE_TAB.fullmatch(plain(page.sheet))])
        found = [[page for page in scope if page.number == place.page] for scope in scopes]
        if place.document and place.page == "1" and len(scopes[0]) == 1 and not scopes[0][0].number:
            return scopes
        if not any(found):
            raise NotFound(f"no page is numbered {place.page}")
        return [next(filter(None, found[0 if place.document else 1 :]))]

    def rows(self, place: Place, home: PrintedRow) -> list[PrintedRow]:
        """The rows with figures that bear a place's line number: one, unless the number is printed twice."""
        if not place.line:
            return [home]
        for scope in self._scopes(place, home.page):
            if rows := [row for page in scope for row in page.lines.get(place.line, ())]:
                return [row for row in rows if row.figures] or rows[:1]
        raise NotFound(f"line {place.line} was not found")

    def between(self, first: Place, last: Place, home: PrintedRow) -> tuple[list[PrintedRow], list[PrintedRow]]:
        """The rows of a range, and those such as line 5a that follow its last line."""
        starts, ends = self.rows(first, home), self.rows(last, home)
        pairs = [(a, b) for a in starts for b in ends if a.page.sheet == b.page.sheet and a.index <= b.index]
        if len(pairs) != 1:
            raise NotFound(f"lines {first.line} to {last.line} are not one run of rows")
        [(start, end)] = pairs
        pages = [start.page] if start.page is end.page else self.pages(start.page.sheet)
        rows = [row for page in pages for row in page.rows if row.index >= start.index]
        inside = [row for row in rows if row.index <= end.index]
        after = []
        for row in rows[len(inside) :]:
            if (
                row is home
                or last.line.isalpha()
                or (row.number and line_order(row.number)[0] != line_order(last.line)[0])
            ):
                break
            after.append(row)
        return inside, after

    def note(self, mark: str, home: Page) -> tuple[CellRef, str] | None:
        """A footnote, on the page, or else once on the sheet or on a tab of notes."""
        found = home.notes.get(mark) or [note for page in self.pages(home.sheet) for note in page.notes.get(mark, ())]
        tabs = [] if found else [sheet for sheet in self.sheets if re.fullmatch("(?:foot)?notes", plain(sheet))]
        found = found or [note for tab in tabs for page in self.pages(tab) for note in page.notes.get(mark, ())]
        return found[0] if len(found) == 1 else None


_PAGE_TAB = re.compile(r"(?:page|pg|p)[-._ ]*\d+\b.*")


def beside(row: PrintedRow, column: int, step: int) -> int:
    """The column of the figure next to a text, across a column that the page leaves empty. 0 if there is none."""
    near, far = column + step, column + 2 * step
    is_spacer = near not in row.figures and not any(near in other.figures for other in row.page.rows)
    found = far if is_spacer and near not in row.texts else near
    return found if found in row.figures else 0


def is_excels(row: PrintedRow, name: str) -> bool:
    """Whether a letter can only be Excel's own: the table prints no letters, and has figures in that column."""
    is_letter = re.fullmatch("[a-z]{1,2}", name) and not any(map(str.isalpha, row.table.labels))
    return bool(is_letter) and column_number(name.upper()) in row.table.columns


def column_of(row: PrintedRow, name: str) -> list[int]:
    """The sheet's columns that may hold a row's column "3", "c" or "variance"."""
    table = row.table
    if is_excels(row, name):
        return [column_number(name.upper())]
    if name not in table.labels:
        worded = [column for column, words in table.words.items() if len(name) > 2 and name in words.split()]
        if len(worded) != 1:
            raise NotFound(f"no column is headed {name}")
        return worded
    column = table.labels[name]
    if column in row.figures:
        return [column]
    # A label may stand over a "$" or over an allocator's name, with the figure beside it.
    following = min((other for other in table.labels.values() if other > column), default=column + 3)
    return [other for other in row.figures if column < other < following] or [column]
