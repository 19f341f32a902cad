"""What is printed around one amount."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import islice

from formula_rate.filing.captions.outline import Outline, has_words, is_year, says_total
from formula_rate.filing.captions.periods import CaptionPeriod, day_of, is_part_of_year, period_in, timeless
from formula_rate.filing.captions.references import Form1Cell, form1_cells, form1_page, workpaper_places
from formula_rate.workbook.cells import Book, Cell, CellRef

_FORM = r"(?:(?:ff1|ferc|form (?:no\. )?1)\W*)*"
_FIELDS = {
    "page": rf"{_FORM}(?:page|pg|p)\W*(?:no|#)?",
    "line": rf"{_FORM}(?:line|ln|row|l)\W*(?:no|#|number)?|no|#",
    "column": rf"{_FORM}col(?:umn)?",
    "reference": rf"{_FORM}(?:ref\w*|source|cit\w+|key|location|cell|code|page\W+line.*)|(?:ff1|form 1)\b.*",
    "period": r"(?!.*(?:plan|expect|est\b|serv|\buse\b|matur|due|issue|acqui|purch|vintage|expir|\?))"
    r".{0,20}(?:year|yr|\bfy|\bcy|period|month|date|as of)\W*(?:end\w*)?",
    "account": r".*\b(?:account|acct|a/c|ferc|gl)\b.*",
}
_LINE = re.compile(r"(?i)(?:l(?:ine|n)?\.? ?)?\(?(\d{1,3}[a-z]?)[.)]?")
_MARK = re.compile(r"(?i)\(([a-z])\)|^(?:col(?:umn)?\.? ?)?([a-z])$|\bcol(?:umn)?\.? ([a-z])\b")

# When a bond was issued or falls due is no date of its balance.
_OF_ITS_LIFE = re.compile(r"(?i)\b(?:issued|due|matur\w+|redeemed|expir\w+|series)\b[^;)]*")


class Captions:
    """`captions[ref]` is a cell's caption."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._outlines: dict[str, Outline] = {}
        self._captions: dict[CellRef, Caption] = {}
        self._amounts: dict[str, list[CellRef]] = {}
        self._workpapers: dict[str, dict[int, str]] = {}
        self._footers: dict[str, dict[int, str]] = {}
        self._titles: dict[str, tuple[str, ...]] = {}

    def __getitem__(self, ref: CellRef) -> Caption:
        if ref not in self._captions:
            self._captions[ref] = Caption(self, ref)
        return self._captions[ref]

    def outline(self, sheet: str) -> Outline:
        if sheet not in self._outlines:
            self._outlines[sheet] = Outline(self.book.sheets[sheet])
        return self._outlines[sheet]

    def is_amount(self, ref: CellRef) -> bool:
        return self.outline(ref.sheet).is_amount(ref.row, ref.column)

    def amounts(self, sheet: str) -> list[CellRef]:
        if sheet not in self._amounts:
            outline = self.outline(sheet)
            places = ((row, column) for row, cells in outline.rows.items() for column in cells)
            self._amounts[sheet] = [CellRef(sheet, *place) for place in places if outline.is_amount(*place)]
        return self._amounts[sheet]

    def titles(self, sheet: str) -> tuple[str, ...]:
        """The tab's name, and the words above its first headings."""
        if sheet not in self._titles:
            outline, found = self.outline(sheet), [sheet.replace("_", " ")]
            for row, cells in islice(outline.rows.items(), 6):
                texts = [self.text(cell) for cell in cells.values() if has_words(cell)]
                if outline.holds_amounts(row) or len(texts) > 2:
                    break
                found += texts
            self._titles[sheet] = tuple(found)
        return self._titles[sheet]

    def workpapers(self, sheet: str) -> dict[int, str]:
        """The number of each workpaper on a tab, by the row that it starts at. Row 0 has the tab's own."""
        if sheet not in self._workpapers:
            outline = self.outline(sheet)
            single = (title for title in self.titles(sheet) if not re.search(r"\d ?(?:[-&,]|to|and) ?\d", title[:18]))
            own = next((place.paper for title in single for place in workpaper_places(title)), "")
            starts = {row: workpaper_places(outline.leading_words(row)[:16]) for row in outline.plain}
            heads = {row: places[0].paper for row, places in starts.items() if places and not places[0].line}
            self._workpapers[sheet] = {0: own} | (heads if len(set(heads.values())) > 1 or not own else {})
        return self._workpapers[sheet]

    def footer(self, ref: CellRef) -> str:
        """A copy of Form 1 has its page number at the foot of each page."""
        if ref.sheet not in self._footers:
            outline = self.outline(ref.sheet)
            texts = {row: " ".join(map(self.text, outline.rows[row].values())) for row in outline.plain}
            self._footers[ref.sheet] = {
                row: t for row, t in texts.items() if re.search(r"(?i)\((?:ed|rev|new)\b.*page", t)
            }
        return next((text for row, text in self._footers[ref.sheet].items() if row > ref.row), "")

    def text(self, cell: Cell) -> str:
        if day := day_of(cell, self.book.date_1904):
            return day.isoformat()
        return f"{cell.value:.12g}" if isinstance(cell.value, float) else " ".join(str(cell.value)[:300].split())


class Caption:
    def __init__(self, captions: Captions, ref: CellRef) -> None:
        self._captions, self._outline, self.ref = captions, captions.outline(ref.sheet), ref

    @cached_property
    def fields(self) -> list[tuple[int, str, str]]:
        """What else its row holds, amounts apart: the column, that column's heading, and the text."""
        outline, text, row = self._outline, self._captions.text, self.ref.row
        return [
            (column, text(above[0]) if (above := outline.headings(row, column)) else "", text(cell))
            for column, cell in outline.group(row, self.ref.column).items()
            if column != self.ref.column and not outline.is_amount(row, column)
            if has_words(cell) or isinstance(cell.value, float | bool)
        ]

    @property
    def beside(self) -> list[tuple[str, float]]:
        """The numbers of its row, each with its column's heading."""
        outline, row = self._outline, self.ref.row
        return [
            (self._captions.text(above[0]), cell.value)
            for column, cell in outline.group(row, self.ref.column).items()
            if isinstance(cell.value, float) and (above := outline.headings(row, column))
        ]

    def field(self, kind: str) -> str:
        return next((text for _, heading, text in self.fields if kind_of(heading) == kind), "")

    @cached_property
    def words(self) -> tuple[str, ...]:
        """The texts that say what the row is. Remarks to the right of the amount are not among them."""
        texts = [
            (column, f"account {text}" if kind_of(heading) == "account" and text[0].isdigit() else text)
            for column, heading, text in self.fields
            if kind_of(heading) not in ("page", "line", "column") or len(text) > 9 or re.search("[A-Za-z]{5}", text)
        ]
        texts = [(column, text) for column, text in texts if re.search(r"[A-Za-z]{2}|^\d{3}(\.\d+)?$", text)]
        labelled = any(column < self.ref.column and re.search("[A-Za-z]{3}", text) for column, text in texts)
        return tuple(text for column, text in texts if column < self.ref.column or not labelled or text.count(" ") < 2)

    @cached_property
    def label(self) -> str:
        """The fullest of its words, for people. In a table that runs across, that is a heading."""
        return max(
            (t for t in (self.headings if self.runs_across else ()) or self.words if re.search("[A-Za-z]{2}", t)),
            key=len,
            default="",
        )

    @cached_property
    def is_total(self) -> bool:
        return any(map(says_total, self.headings[:1] if self.runs_across else self.words))

    @cached_property
    def runs_across(self) -> bool:
        """Whether its row is only a period, so that its column says what it is."""
        return not any(re.search("[a-z]{3}", timeless(text)) for text in self.words)

    @cached_property
    def headings(self) -> tuple[str, ...]:
        return tuple(map(self._captions.text, self._outline.headings(*self.ref[1:])))

    @cached_property
    def section(self) -> str:
        """The words over the unbroken list that it stands in."""
        row, unbroken = self._outline.section(self.ref.row)
        return self._outline.leading_words(row) if unbroken else ""

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """What may or may not speak of it: the last section's heading, and the tab's titles."""
        return *self._outline.block_titles(*self.ref[1:]), *self._captions.titles(self.ref.sheet)

    @cached_property
    def line(self) -> str:
        """Its printed line number."""
        first = next((text for _, heading, text in self.fields[:1] if not kind_of(heading)), "")
        across = self._outline.line_across(*self.ref[1:])
        printed = self._captions.text(across) if across else self.field("line") or first
        return match[1].lower() if (match := _LINE.fullmatch(printed)) else ""

    @cached_property
    def column(self) -> str:
        """The letter printed over its column."""
        match = next(filter(None, map(_MARK.search, self.headings)), None)
        return match[match.lastindex or 0].lower() if match else ""

    @cached_property
    def workpaper(self) -> str:
        """Several may share a tab, each under its own heading."""
        heads = self._captions.workpapers(self.ref.sheet)
        return heads[max(row for row in heads if row < self.ref.row)]

    @cached_property
    def form1(self) -> tuple[Form1Cell, ...]:
        """The cells of Form 1 that it says it is."""
        printed = [
            cell for _, heading, text in self.fields for cell in form1_cells(text, kind_of(heading) == "reference")
        ] or [cell for heading in self.headings for cell in form1_cells(heading)]
        around = (*self.headings, self._captions.footer(self.ref), *self.titles)
        page = self.field("page")[:3] or next(filter(None, map(form1_page, around)), "")
        if not printed and str(page).isdigit() and self.line.isdigit():
            printed = [Form1Cell(int(page), int(self.line), self.field("column").strip("()").lower())]
        return tuple(cell._replace(column=cell.column or self.column) for cell in printed)

    @cached_property
    def period(self) -> CaptionPeriod | None:
        """From the nearest thing that states one. A stated year comes before "prior" or "current"."""
        return next(filter(None, map(_best_period, self._period_texts())), None)

    @cached_property
    def is_dated(self) -> bool:
        """Whether its column, or a column of dates, gives the period; not just words near it."""
        return _best_period(self.headings) is not None or period_in(self.field("period")) is not None

    @cached_property
    def period_is_titled(self) -> bool:
        """Whether nothing but the tab's name or titles could give the period."""
        return not any(map(_best_period, list(self._period_texts())[:-1]))

    @cached_property
    def is_month(self) -> bool:
        """Whether its column is headed with a month or a quarter."""
        return any(is_part_of_year(heading) for heading in self.headings[:1])

    @cached_property
    def period_words(self) -> tuple[str, ...]:
        """Those that may say which period it is for."""
        return tuple(_OF_ITS_LIFE.sub(" ", text) for text in self.words)

    def _period_texts(self) -> Iterator[tuple[str, ...]]:
        yield self.headings
        cells = self._outline.rows.get(self.ref.row, {})
        bare = [t for c, heading, t in self.fields if not heading and (is_year(cells[c]) or cells[c].dated)]
        yield self.field("period"), *bare
        yield self.period_words
        yield (self.section,)
        yield self._captions.titles(self.ref.sheet)

    @cached_property
    def likeness(self) -> tuple[str, ...]:
        """The same for the same item in another period."""
        rows = (f"{cell.row}" for cell in self.form1)
        return *filter(None, map(timeless, (*self.words, *self.headings))), *rows


def _best_period(texts: tuple[str, ...]) -> CaptionPeriod | None:
    periods = [period for text in texts if (period := period_in(text))]
    return next((period for period in periods if period.year), periods[0] if periods else None)


@lru_cache(maxsize=5_000)
def kind_of(heading: str) -> str:
    """What a column holds, if it is one of `_FIELDS`."""
    heading = heading.lower().strip(" .:?")
    return next((kind for kind, pattern in _FIELDS.items() if heading and re.fullmatch(pattern, heading)), "")
