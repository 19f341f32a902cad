"""Finds the figure that a factor's name stands for: "GP", "W/S" or "Wages & Salary Allocator"."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from formula_rate.filing.citations.form import Printout, beside
from formula_rate.filing.citations.probing import Probing
from formula_rate.filing.pages.rows import PrintedRow
from formula_rate.filing.pages.text import plain
from formula_rate.model.expr import Ref
from formula_rate.workbook.cells import CellRef, cell_at

Name = tuple[str, ...]  # its words, or its initials as one word
KIND = re.compile(r"\b(?:allocation (?:factor|ratio|percent\w*|%)|allocator(?: factor| %)?|factor|ratio)s?$")
_INITIALS = re.compile(r"[a-z](?:[/&]?[a-z]){0,3}(?:\([a-z]\))?")
_DEFINES = re.compile(rf"\(?({_INITIALS.pattern}) ?=\)?")
_FOLLOWS = re.compile(r"=? ?(w/?&?s|ce|tp|te|gp|np)")  # after its figure, as in "0.081 = WS"
_IN_LABEL = re.compile(r'\(["\u201c]?([A-Z][A-Z/&]{1,4})["\u201d]?\)')
_MAY_DEFINE = re.compile(rf"(?i:alloc|factor|ratio\b)|=|{_IN_LABEL.pattern}|^\s*[A-Z/&]{{2,3}}\s*$")
_WAGES = re.compile(r"\b(?:w ?[&/]? ?s|(?:wages?|salar\w+|labor|payroll)(?:(?: and |\W+)(?:wages?|salar\w+))?)\b")


class _Bearer(NamedTuple):
    """A figure that bears a factor's name."""

    name: Name
    ref: CellRef
    is_marked: bool  # by "GP=" or "(GP)", and not only by its row's label


@lru_cache(maxsize=4096)
def name_of(text: str) -> Name:
    """("gross", "plant") for "Gross Plant Allocator (Note A)", and ("gp",) for "GP". Empty if it names no factor."""
    low = plain(text[:120])
    if not _is_initials(text) and not KIND.search(low := re.sub(r"\([^()]*\)", "", low).strip(" :=*")):
        return ()
    words = re.findall(r"\w+(?:\(\w\))?", re.sub(r"\b(\w)[/&](?=\w\b)", r"\1", _WAGES.sub("ws", KIND.sub("", low))))
    return tuple(word for word in words if word not in ("and", "the", "of", "times", "x"))


def _is_initials(text: str) -> bool:
    return bool(_INITIALS.fullmatch(plain(text[:20]))) and text.partition("(")[0].isupper()


def is_worded(text: str) -> bool:
    """Whether it names a factor in words."""
    return bool(name_of(text)) and not _is_initials(text)


def _initials(name: Name) -> set[Name]:
    shorter = tuple(word for word in name if word != "transmission")
    return {("".join(word[0] for word in words),) for words in (name, shorter) if len(words) > 1}


class Factors:
    def __init__(self, form: Printout, probing: Probing) -> None:
        self.form, self.probing = form, probing
        self._found: dict[tuple[Name, str], list[CellRef]] = {}

    def named(self, name: Name, sheet: str) -> list[CellRef]:
        """The figures that define a name. A mark on the sheet itself comes before the rest of the workbook."""
        if name and (name, sheet) not in self._found:
            self._found[name, sheet] = next(filter(None, map(self._defining, self._matches(name, sheet))), [])
        return self._found.get((name, sheet), [])

    def names(self, ref: CellRef) -> list[Name]:
        """Those of a figure, and of each that it is a link to."""
        chain = self.links(ref)
        return [bearer.name for bearer in self._bearers if bearer.ref in chain]

    def is_marked(self, name: Name) -> bool:
        return any(bearer.is_marked and bearer.name == name for bearer in self._bearers)

    def links(self, ref: CellRef) -> list[CellRef]:
        """A cell, the cell that it is only a link to, and so on."""
        chain = [ref]
        while isinstance(link := self.probing.formula(str(chain[-1])), Ref) and cell_at(link.address) not in chain:
            chain.append(cell_at(link.address))
        return chain

    def _matches(self, name: Name, sheet: str) -> Iterator[list[_Bearer]]:
        """The surest first."""
        marked = [bearer for bearer in self._bearers if bearer.is_marked]
        yield [bearer for bearer in marked if bearer.name == name and bearer.ref.sheet == sheet]
        if len("".join(name)) > 1:
            spelled = [b for b in marked if b.name in _initials(name) and all(w in self._words(b.ref) for w in name)]
            yield [b for b in self._bearers if name == b.name or name in _initials(b.name)] + spelled
            yield [bearer for bearer in self._bearers if set(name) < set(bearer.name)]

    def _words(self, ref: CellRef) -> str:
        row = self.form.row_of(ref)
        return row.words if row else ""

    def _defining(self, bearers: list[_Bearer]) -> list[CellRef]:
        """Those that are worked out; or else links to a figure with no name; or else those that are typed."""
        ranked: list[list[CellRef]] = [[], [], []]
        refs = dict.fromkeys(bearer.ref for bearer in bearers)
        for ref in refs:
            reads = self.form.wiring.precedents(ref)
            if len(self.links(ref)) > 1:
                ranked[1] += [] if self.names(self.links(ref)[1]) else [ref]
            elif not (len(reads) == 1 and reads[0] in refs):
                ranked[0 if reads else 2].append(ref)
        return next(filter(None, ranked), [])

    @cached_property
    def _bearers(self) -> list[_Bearer]:
        sheets = (
            name
            for name, sheet in self.form.book.sheets.items()
            if self.form.fits(name)
            and any(isinstance(cell.value, str) and _MAY_DEFINE.search(cell.value) for cell in sheet.cells.values())
        )
        rows = (row for sheet in sheets for page in self.form.pages(sheet) for row in page.rows)
        return [bearer for row in rows for bearer in self._in_row(row) if bearer.name]

    def _in_row(self, row: PrintedRow) -> Iterator[_Bearer]:
        small = [ref for ref in row.figures.values() if abs(self.probing.today[str(ref)]) < 2]
        for column, text in row.texts.items() if small else ():
            low = plain(text[:20])
            if (match := _DEFINES.fullmatch(low)) and (after := beside(row, column, 1)):
                yield _Bearer(name_of(match[1].upper()), row.figures[after], True)
            elif (match := _FOLLOWS.fullmatch(low)) and _follows_last_figure(row, column) and small[-1].column < column:
                yield _Bearer(name_of(match[1].upper()), small[-1], True)
            elif _is_initials(text):  # in a list of factors, beside the only figure and its working
                if len(row.figures) == 1 and len(self.form.wiring.precedents(small[0])) > 1:
                    yield _Bearer(name_of(text), small[0], False)
            elif column == label_column(row):
                yield from (_Bearer(name_of(text), ref, False) for ref in small)
                yield from (_Bearer(name_of(name), ref, True) for name in _IN_LABEL.findall(text) for ref in small)


def label_column(row: PrintedRow) -> int:
    return next((column for column, text in row.texts.items() if re.search("[A-Za-z]{3}", text)), 0)


def _follows_last_figure(row: PrintedRow, column: int) -> bool:
    """Whether only "=" stands between the row's last figure and this text."""
    last = max(row.figures)
    between = "".join(text for other, text in row.texts.items() if last < other < column).strip()
    return last < column and between in ("", "=")
