"""Finds the rows and cells that a citation names."""

import re
from functools import cached_property

from formula_rate._lazy import regex
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.citations.grammar import Place, line_order
from formula_rate.workbook.citations.pages import Page, Row, read_pages
from formula_rate.workbook.citations.tokens import document_named, plain
from formula_rate.workbook.formulas.wiring import Wiring

MAX_CELLS = 50_000  # a longer sheet is a ledger, and no form


class NotFound(Exception):
    """What a citation names is not in the workbook, or not in one place. The message says which."""


class Form:
    """The printed pages of a workbook. A sheet is read when it is first needed."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.book = wiring, wiring.book
        self.sheets = tuple(self.book.sheets)
        self.too_long: set[str] = set()
        self._pages: dict[str, list[Page]] = {}
        self._rows: dict[str, dict[CellRef, Row]] = {}
        self._documents: dict[str, list[Page]] = {}

    def pages(self, sheet: str) -> list[Page]:
        if sheet not in self._pages:
            fits = len(self.book.sheets[sheet].cells) <= MAX_CELLS
            self.too_long |= set() if fits else {sheet}
            self._pages[sheet] = read_pages(self.wiring, self.book.sheets[sheet]) if fits else []
        return self._pages[sheet]

    def row_of(self, ref: CellRef) -> Row | None:
        if ref.sheet not in self._rows:
            rows = (row for page in self.pages(ref.sheet) for row in page.rows)
            self._rows[ref.sheet] = {figure: row for row in rows for figure in row.figures.values()}
        return self._rows[ref.sheet].get(ref)

    def label(self, ref: CellRef) -> str:
        """The words that name a figure's row."""
        row = self.row_of(ref)
        worded = (text for text in row.texts.values() if re.search("[A-Za-z]{3}", text)) if row else iter(())
        return " ".join(next(worded, self.book.label(ref)).split())[:120]

    @cached_property
    def _every_page(self) -> list[Page]:
        return [page for sheet in self.sheets for page in self.pages(sheet)]

    def _document(self, name: str) -> list[Page]:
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
            scopes = [self._document(place.document)]
            if not scopes[0]:
                raise NotFound(f"no tab or page is named {place.document.title()}")
            if any(home not in self._document(name) for name in home.documents):
                # A second set of pages, for another year or company, may cite its own.
                scopes = [
                    list(dict.fromkeys([*scopes[0], *(p for p in self._every_page if place.document in p.documents)]))
                ]
        else:
            kin = [self._document(name) for name in (document_named(home.sheet), *home.documents[:1]) if name]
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

    def rows(self, place: Place, home: Row) -> list[Row]:
        """The rows with figures that bear a place's line number: one, unless the number is printed twice."""
        if not place.line:
            return [home]
        for scope in self._scopes(place, home.page):
            if rows := [row for page in scope for row in page.lines.get(place.line, ())]:
                return [row for row in rows if row.figures] or rows[:1]
        raise NotFound(f"line {place.line} was not found")

    def between(self, first: Place, last: Place, home: Row) -> tuple[list[Row], list[Row]]:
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


_PAGE_TAB = regex(r"(?:page|pg|p)[-._ ]*\d+\b.*")


def column_of(row: Row, name: str) -> list[int]:
    """The sheet's columns that may hold a row's column "3", "c" or "variance"."""
    table = row.table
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
