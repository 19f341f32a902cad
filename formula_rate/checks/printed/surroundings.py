"""What stands around a printed figure: its headings, the notes that it calls, and the cells that it copies."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from formula_rate.filing.citations.form import Printout
from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.filing.pages.text import plain
from formula_rate.workbook.cells import CellRef

_LINK = re.compile(r"=[-+( ]*(?:(?:ROUND|SUM)\([-+]?)?A1(?:, ?\d)?[) ]*(?:\* ?-1)?")
_MARK = r"\(?(?:[a-z]{1,2}|\d{1,2})\b\)?"
_CALL = re.compile(rf"\bnotes? ({_MARK}(?:(?:,? ?&|,? and|,) ?{_MARK})*)|[(\[]([a-z]|\d\d?)[)\]]$")
_NOTE = re.compile(r"(?:(?:general|foot) ?)?notes?\b(?: \(?([a-z]{1,2}|\d{1,2})\)?(?:[:.]| -|$))?")
LONGEST = 2000  # characters of a cell that are read


@dataclass(eq=False)
class Passage:
    """A footnote with all of its rows, or a paragraph that has no mark."""

    mark: str
    rows: list[PrintedRow] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"Note {self.mark.upper()}" if self.mark else "a note"

    @property
    def words(self) -> str:
        return " ".join(map(words_of, self.rows))


def words_of(row: PrintedRow) -> str:
    return plain(" ".join(text[:LONGEST] for text in row.texts.values()))


class Surroundings:
    def __init__(self, form: Printout, sheets: Iterable[str]) -> None:
        self.form, self.book = form, form.book
        self.pages = [page for sheet in sheets for page in form.pages(sheet)]

    def number(self, ref: CellRef) -> float | None:
        return value if isinstance(value := self.book.value(ref), float) else None

    def is_typed(self, ref: CellRef) -> bool:
        """Or is a formula of typed numbers alone."""
        reading = self.form.wiring.reading(ref)
        return not (reading.areas or reading.links or reading.obscure)

    def links(self, ref: CellRef) -> list[CellRef]:
        """The figure, and each that it copies in turn, with or without its sign."""
        chain = [ref]
        while _LINK.fullmatch((reading := self.form.wiring.reading(chain[-1])).shape) and len(reading.areas) == 1:
            [area] = reading.areas
            if area.size > 1 or area.first in chain or self.number(area.first) is None:
                break
            chain.append(area.first)
        return chain

    def amounts(self, row: PrintedRow) -> list[CellRef]:
        """A row's figures, less its factors and what is worked out from others of the row."""

        def is_derived(ref: CellRef) -> bool:
            return any(area[:2] == ref[:2] and area.bottom == ref.row for area in self.form.wiring.reading(ref).areas)

        figures = ((ref, self.number(ref)) for ref in row.figures.values())
        return [ref for ref, value in figures if value is not None and not (0 < abs(value) < 2 or is_derived(ref))]

    def heading(self, ref: CellRef) -> str:
        row = self.form.row_of(ref)
        return row.table.words.get(ref.column, "") if row else ""

    def section(self, row: PrintedRow) -> str:
        """The words of the heading that a row stands under, as far as the next total."""
        return self._sections.get(row, "")

    @cached_property
    def _sections(self) -> dict[PrintedRow, str]:
        found = {}
        for page in self.pages:
            words = ""
            for row in page.rows:
                if row.figures:
                    found[row] = words
                if row.figures and re.match(r"(?:sub-?)?total", row.label):
                    words = ""
                elif row.texts and not row.figures:
                    words = words_of(row) if len(row.texts) < 3 else ""
        return found

    def title(self, page: Page) -> str:
        """The tab's name, and the first words that stand over a page's figures."""
        first = next((at for at, row in enumerate(page.rows) if row.figures and row.label), 0)
        return " ".join([plain(page.sheet), *map(words_of, page.rows[: min(first, 8)])])

    def called(self, ref: CellRef) -> list[Passage]:
        """The notes that a figure's row, column or section calls: those of its own page or tab, or else of any."""
        if not (row := self.form.row_of(ref)):
            return []
        texts = [*(plain(text[:LONGEST]) for text in row.texts.values()), self.heading(ref), self.section(row)]
        calls = (call[1] or call[2] for text in texts for call in _CALL.finditer(text))
        found = []
        for mark in dict.fromkeys(mark for call in calls for mark in re.findall(r"\b\w\w?\b", call)):
            every = [passage for passage in self.passages if passage.mark == mark and row not in passage.rows]
            on_page = [passage for passage in every if passage.rows[0].page is row.page]
            found += on_page or [passage for passage in every if passage.rows[0].page.sheet == ref.sheet] or every
        return found

    @cached_property
    def passages(self) -> list[Passage]:
        return [passage for page in self.pages for passage in _passages(page)]


def _passages(page: Page) -> Iterator[Passage]:
    marks = {ref.row: mark for mark, notes in page.notes.items() for ref, _ in notes}
    passage: Passage | None = None
    on_tab = bool(re.search(r"\bnotes\b", plain(page.sheet)))
    for row in page.rows:
        words = words_of(row)
        start = _NOTE.match(words)
        gap = row.index - passage.rows[-1].index if passage and (on_tab or not row.number) else math.inf
        # A note may give a value in a cell of its own, as "FIT =" with 21% beside it.
        is_footnote = passage and (on_tab or passage.mark or _NOTE.match(words_of(passage.rows[0])))
        gives_value = is_footnote and len(row.figures) == 1 and gap <= 2
        if row.index in marks or (start and not row.figures) or (gives_value and row.letter):
            yield (passage := Passage(marks.get(row.index) or (start and start[1]) or row.letter, [row]))
        elif passage and (gives_value or (gap == 1 and not row.figures and not row.number)):
            passage.rows.append(row)
        elif not row.figures and (on_tab or (len(words.split()) > 4 and re.search(r"\.$|\b(?:is|are)\b", words))):
            yield (passage := Passage(row.number if on_tab else "", [row]))
        else:
            passage = None
