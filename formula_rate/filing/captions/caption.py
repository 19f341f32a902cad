"""What is printed around one amount."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property, lru_cache
from itertools import islice
from typing import TypeVar

from formula_rate.filing.captions.alike import LikeRows
from formula_rate.filing.captions.outline import Outline, has_words, is_year, says_total
from formula_rate.filing.captions.periods import CaptionPeriod, day_of, is_part_of_year, period_in, timeless
from formula_rate.filing.captions.references import Form1Cell, form1_cells, form1_page, workpaper_places
from formula_rate.workbook.cells import Book, Cell, CellRef

T = TypeVar("T")
Likeness = tuple[str, ...]
Field = tuple[int, str, str]  # a column, its heading, and the text in it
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
_LABEL = re.compile("[A-Za-z]{3}")
_LETTERS = re.compile("[A-Za-z]{2}")
_MARK = re.compile(r"(?i)\(([a-z])\)|^(?:col(?:umn)?\.? ?)?([a-z])$|\bcol(?:umn)?\.? ([a-z])\b")

# When a bond was issued or falls due is no date of its balance.
_OF_ITS_LIFE = re.compile(r"(?i)\b(?:issued|due|matur\w+|redeemed|expir\w+|series)\b[^;)]*")


class Captions:
    """`captions[ref]` is a cell's caption."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._outlines: dict[str, Outline] = {}
        self._like_rows: dict[str, LikeRows] = {}
        self._alike: dict[CellRef, CellRef] = {}
        self._by_letters: dict[str, dict[str, list[CellRef]]] = {}  # until they are sorted further
        self._by_likeness: dict[tuple[str, Likeness], list[CellRef]] = {}
        self._captions: dict[CellRef, Caption] = {}
        self._amounts: dict[str, list[CellRef]] = {}
        self._workpapers: dict[str, dict[int, str]] = {}
        self._footers: dict[str, dict[int, str]] = {}
        self._titles: dict[str, tuple[str, ...]] = {}
        self._headings: dict[tuple[str, int, int], tuple[str, ...]] = {}  # by list and column
        self._fields: dict[CellRef, list[Field]] = {}  # by the first cell of a row's table

    def __getitem__(self, ref: CellRef) -> Caption:
        if ref not in self._captions:
            self._captions[ref] = Caption(self, ref)
        return self._captions[ref]

    def alike(self, ref: CellRef) -> CellRef:
        """The cell that stands for all of a ledger's whose captions differ only in serial numbers. It may be itself.

        Its caption tells what kind of row this is, and of which period. It is not to be quoted, nor are its amounts.
        """
        if (found := self._alike.get(ref)) is None:
            sheet, row, column = ref
            if sheet not in self._like_rows:
                self._like_rows[sheet] = LikeRows(self.outline(sheet))
            found = self._alike[ref] = CellRef(sheet, self._like_rows[sheet][row], column)
        return found

    def once_for_alike(self, judge: Callable[[CellRef], T]) -> Callable[[CellRef], T]:
        """`judge`, asked only about the cells that stand for others, and once about each."""
        cached = cache(judge)
        return lambda ref: cached(self.alike(ref))

    def outline(self, sheet: str) -> Outline:
        if sheet not in self._outlines:
            self._outlines[sheet] = Outline(self.book.sheets[sheet])
        return self._outlines[sheet]

    def is_amount(self, ref: CellRef) -> bool:
        return self.outline(ref.sheet).is_amount(ref.row, ref.column)

    def amounts(self, sheet: str) -> list[CellRef]:
        if sheet not in self._amounts:
            outline = self.outline(sheet)
            self._amounts[sheet] = [CellRef(sheet, row, at) for row in outline.rows for at in outline.amounts(row)]
        return self._amounts[sheet]

    def headings(self, sheet: str, row: int, column: int) -> tuple[str, ...]:
        """Those over a cell, the nearest first. All the rows of a list have the same."""
        outline = self.outline(sheet)
        if (key := (sheet, outline.list_of(row), column)) not in self._headings:
            self._headings[key] = tuple(map(self.text, outline.headings(row, column)))
        return self._headings[key]

    def fields(self, ref: CellRef) -> list[Field]:
        """What a cell's row holds, amounts apart. All the amounts of a row share it."""
        sheet, row, column = ref
        outline = self.outline(sheet)
        cells = outline.group(row, column)
        if (first := CellRef(sheet, row, min(cells, default=0))) not in self._fields:
            amounts = outline.amounts(row)
            self._fields[first] = [
                (place, above[0] if (above := self.headings(sheet, row, place)) else "", self.text(cell))
                for place, cell in cells.items()
                if place not in amounts and (has_words(cell) or isinstance(cell.value, float | bool))
            ]
        return self._fields[first]

    def with_likeness(self, sheet: str, likeness: Likeness) -> list[CellRef]:
        """The amounts that have it. They are first sorted by their letters, which is done once for like rows."""
        if sheet not in self._by_letters:
            letters_of = self.once_for_alike(lambda ref: _letters(self[ref].likeness))
            self._by_letters[sheet] = {}
            for ref in self.amounts(sheet):
                self._by_letters[sheet].setdefault(letters_of(ref), []).append(ref)
        for ref in self._by_letters[sheet].pop(_letters(likeness), ()):
            self._by_likeness.setdefault((sheet, self[ref].likeness), []).append(ref)
        return self._by_likeness.get((sheet, likeness), [])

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
        if cell.dated and (day := day_of(cell, self.book.date_1904)):
            return day.isoformat()
        return f"{cell.value:.12g}" if isinstance(cell.value, float) else " ".join(str(cell.value)[:300].split())


class Caption:
    def __init__(self, captions: Captions, ref: CellRef) -> None:
        self._captions, self._outline, self.ref = captions, captions.outline(ref.sheet), ref
        self.headings = captions.headings(*ref)
        self.fields = [field for field in captions.fields(ref) if field[0] != ref.column]  # what else its row holds
        self.words = self._words()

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
        for _, heading, text in self.fields:
            if kind_of(heading) == kind:
                return text
        return ""

    def _words(self) -> tuple[str, ...]:
        """The texts that say what the row is. Remarks to the right of the amount are not among them."""
        words, labelled = [], False
        for column, heading, text in self.fields:
            word, is_label = _as_word(heading, text)
            is_before = column < self.ref.column
            if word and (is_before or not labelled or word.count(" ") < 2):
                words.append(word)
            labelled |= is_before and is_label
        return tuple(words)

    @cached_property
    def label(self) -> str:
        """The fullest of its words, for people. In a table that runs across, that is a heading."""
        texts = (self.headings if self.runs_across else ()) or self.words
        return max(filter(_LETTERS.search, texts), key=len, default="")

    @cached_property
    def is_total(self) -> bool:
        return any(map(says_total, self.headings[:1] if self.runs_across else self.words))

    @cached_property
    def runs_across(self) -> bool:
        """Whether its row is only a period, so that its column says what it is."""
        return not any(map(_LABEL.search, map(timeless, self.words)))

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
        if not printed and self.line.isdigit() and (page := self._form1_page).isdigit():
            printed = [Form1Cell(int(page), int(self.line), self.field("column").strip("()").lower())]
        return tuple(cell._replace(column=cell.column or self.column) for cell in printed)

    @property
    def _form1_page(self) -> str:
        around = (*self.headings, self._captions.footer(self.ref), *self.titles)
        return self.field("page")[:3] or str(next(filter(None, map(form1_page, around)), ""))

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
    def likeness(self) -> Likeness:
        """The same for the same item in another period."""
        rows = (f"{cell.row}" for cell in self.form1)
        return *filter(None, map(timeless, (*self.words, *self.headings))), *rows


def _letters(likeness: Likeness) -> str:
    """With a mark for each number."""
    return re.sub(r"\d+", "#", " ".join(likeness))


@lru_cache(maxsize=50_000)
def _as_word(heading: str, text: str) -> tuple[str, bool]:
    """What a field adds to its row's words, if anything, and whether that could be a label."""
    kind = kind_of(heading)
    if kind in ("page", "line", "column") and len(text) <= 9 and not re.search("[A-Za-z]{5}", text):
        return "", False
    word = f"account {text}" if kind == "account" and text[0].isdigit() else text
    if _LABEL.search(word):
        return word, True
    return word if re.search(r"[A-Za-z]{2}|^\d{3}(\.\d+)?$", word) else "", False


@lru_cache(maxsize=50_000)
def _best_period(texts: tuple[str, ...]) -> CaptionPeriod | None:
    periods = [period for text in texts if (period := period_in(text))]
    return next((period for period in periods if period.year), periods[0] if periods else None)


@lru_cache(maxsize=5_000)
def kind_of(heading: str) -> str:
    """What a column holds, if it is one of `_FIELDS`."""
    heading = heading.lower().strip(" .:?")
    return next((kind for kind, pattern in _FIELDS.items() if heading and re.fullmatch(pattern, heading)), "")
