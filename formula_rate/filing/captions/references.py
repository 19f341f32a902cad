"""Printed references to a cell of FERC Form 1, and to a workpaper."""

import re
from functools import lru_cache
from typing import NamedTuple

_PAGE = r"[1-4]\d\d"
_COLUMN = r"(?:[\s.,/:-]{0,2}(?:col(?:umn)?\.?\s?)?\(?(?P<column>[a-l])\)?(?![a-z&/]))"
_LINES = r"(?P<lines>\d{1,3}(?:\s?(?:-|,|&|and|to|thru|through)\s?\d{1,3}(?![\d.]))*)"
_FORM_1 = re.compile(
    rf"(?:(?P<named>ff-?1|form(?: no\.?)? ?1|p(?:age|g)?s?(?=[\s.\d]))[\s.,:]{{0,3}}|(?<![\w.,$]))(?P<page>{_PAGE})"
    rf"(?:(?:\.1|-{_PAGE})?[\s,.]{{1,2}}(?P<worded>l(?:ines?|ns?)?|rows?)[\s.]{{0,2}}|[./:-]){_LINES}(?!\d){_COLUMN}?"
)
_PAGE_ALONE = re.compile(rf"\b(?:ff-?1|p(?:age|g|p)?s?)[\s.]{{0,2}}({_PAGE})(?:\s?[-&]\s?({_PAGE}))?(?!\d|\.\d\d)")
_WORKPAPER = re.compile(
    r"(?<![a-z])(?:work\s?papers?|wk?p(?:pr|r)?|w/p|wrkppr)[\s._#-]{0,3}(?:no\.? ?)?"
    r"0?(?P<paper>\d{1,2}[a-z]?)(?![a-z\d])"
    r"(?:[\s,]{0,3}(?:section \w+|page \d+)\b)?"
    r"(?:[\s,]{0,3}l(?:ine|n)?\.?\s{0,3}(?P<line>\d{1,3})(?P<joined>[a-l]\b)?(?![\d-]))?"
    r"(?:[\s,]{0,3}col(?:umn)?\.?\s?\(?(?P<column>[a-z])\b)?"
)
# A schedule that runs over several pages numbers its lines once, and filers cite any of the pages.
_SCHEDULES = [(110, 111), (112, 113), (114, 117), (200, 201), (204, 207), (256, 257), (262, 263), (266, 267)]
_SCHEDULES += [(272, 273), (274, 275), (276, 277), (300, 301), (320, 323), (328, 330), (336, 337), (350, 351)]
_FIRST_PAGE = {page: first for first, last in _SCHEDULES for page in range(first, last + 1)}


class Form1Cell(NamedTuple):
    page: int
    line: int
    column: str = ""

    def __str__(self) -> str:
        return f"{self.page}.{self.line}{self.column}"

    @property
    def row(self) -> tuple[int, int]:
        return _FIRST_PAGE.get(self.page, self.page), self.line

    def is_(self, other: "Form1Cell") -> bool:
        return self.row == other.row and (self.column == other.column or not (self.column and other.column))


class WorkpaperPlace(NamedTuple):
    paper: str
    line: str = ""
    column: str = ""

    def __str__(self) -> str:
        parts = self.line and f"line {self.line}", self.column and f"column {self.column}"
        return ", ".join(filter(None, [f"Workpaper {self.paper.upper()}", *parts]))


@lru_cache(maxsize=50_000)
def form1_cells(text: str, is_reference: bool = False) -> tuple[Form1Cell, ...]:
    """A bare 282.1 may be an account, so it counts only where the text is known to be a reference."""
    found = []
    for match in _FORM_1.finditer(text.lower()):
        if is_reference or match["named"] or match["worded"] or match["column"]:
            found += [Form1Cell(int(match["page"]), line, match["column"] or "") for line in _listed(match["lines"])]
    return tuple(found)


def _listed(lines: str) -> list[int]:
    runs = re.findall(r"(\d+)(?:\s?(?:-|to|thru|through)\s?(\d+))?", lines)
    return [line for first, last in runs for line in range(int(first), max(int(first), int(last or 0)) + 1)]


@lru_cache(maxsize=50_000)
def without_references(text: str) -> str:
    def blank(match: re.Match[str]) -> str:
        return " " if match["named"] or match["worded"] or match["column"] else match[0]

    return _WORKPAPER.sub(" ", _PAGE_ALONE.sub(" ", _FORM_1.sub(blank, text.lower())))


def form1_page(text: str) -> int | None:
    """None where it names the pages of several schedules."""
    pages = [int(page) for pair in _PAGE_ALONE.findall(text.lower()) for page in pair if page]
    return pages[-1] if len({_FIRST_PAGE.get(page, page) for page in pages}) == 1 else None


def workpaper_places(text: str) -> list[WorkpaperPlace]:
    return [
        WorkpaperPlace(match["paper"], match["line"] or "", match["column"] or match["joined"] or "")
        for match in _WORKPAPER.finditer(text.lower())
    ]
