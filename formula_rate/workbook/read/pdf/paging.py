"""Takes off what the printer added to each page, and joins the pages over which one table runs."""

import itertools
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from formula_rate.workbook.cells import column_number
from formula_rate.workbook.read.pdf.rows import Row, has_figures

_PAGE_NUMBER = re.compile(r"(?i)\b(?:page|pg\.?|sheet) \d+(?: ?(?:of|/) ?\d+)?|^-? ?\d{1,3}(?: ?(?:of|/) ?\d+)? ?-?$")
_CONTINUED = re.compile(r"(?i)[-, (]*\bcont(?:inued|'d|\.)\)?")
_NAMES_A_TABLE = re.compile(
    r"(?i)\d|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)(?:r?uary|ch|il|e|y|ust|[eo]m?ber)?\b"
)
_HEAD_ROWS = 15


@dataclass
class PdfPage:
    number: int
    rows: list[Row]


def joined_pages(rows: Mapping[int, list[Row]]) -> list[list[PdfPage]]:
    """The pages of each sheet. Headings that a later page repeats are left out."""
    pages = [PdfPage(number, own) for number, own in rows.items() if own]
    _drop_feet(pages)
    sheets: list[list[PdfPage]] = []
    for page in pages:
        page.rows = _without_sheet_headings(page.rows)
        rest = _after_repeats(page, sheets[-1][0]) if sheets else []
        if rest and page.number == sheets[-1][-1].number + 1 and _continues(rest, sheets[-1]):
            sheets[-1].append(PdfPage(page.number, rest))
        elif page.rows:
            sheets.append([page])
    return sheets


def _wording(row: Row) -> str:
    """What stays the same from page to page."""
    return "".join(_CONTINUED.sub("", _PAGE_NUMBER.sub("", piece.text)) for piece in row).replace(" ", "")


def _drop_feet(pages: list[PdfPage]) -> None:
    """A foot gives the page's number, or stands apart under the rest and is the same on most pages."""
    for _ in range(2):  # it may have two lines
        feet = {page.number: foot for page in pages if len(page.rows) > 1 and (foot := _as_foot(page))}
        counts = Counter(feet.values())
        for page in (page for page in pages if page.number in feet):
            above, last = page.rows[-2:]
            is_apart = last[0].base - above[0].base > 1.8 * last[0].size
            is_repeated = counts[feet[page.number]] > max(1, len(pages) / 2)
            says_page = any(not piece.is_figure and _PAGE_NUMBER.fullmatch(piece.text) for piece in last)
            is_bare_number = feet[page.number] == ("", 0)
            if says_page or (is_apart and is_bare_number) or (is_repeated and (is_apart or has_figures(last))):
                page.rows.pop()


def _as_foot(page: PdfPage) -> tuple[str, int | None] | None:
    """The last row's words, and how far a bare number in it is from the page's. None if it has any other figure."""
    last = page.rows[-1]
    figures = [piece.text.strip("- ") for piece in last if piece.is_figure]
    if len(figures) > 1 or not all(text.isascii() and text.isdigit() and len(text) < 4 for text in figures):
        return None
    return _wording(last), int(figures[0]) - page.number if figures else None


def _without_sheet_headings(rows: list[Row]) -> list[Row]:
    """A spreadsheet may print A, B, C along the top, and down the side numbers that would pass for line numbers."""
    for at, row in enumerate(rows[:4]):
        if len(row) < 2 or not all(re.fullmatch("[A-Z]{1,2}", piece.text) for piece in row):
            continue
        letters = [column_number(piece.text) for piece in row]
        below = rows[at + 1 :]
        numbers = [own[0] for own in below if own[0].text.isdigit() and own[0].right < row[0].left]
        if (
            letters == sorted(set(letters))
            and below
            and numbers[:1] == below[0][:1]
            and len(numbers) > 0.7 * len(below)
        ):
            side = set(numbers)
            return rows[:at] + [kept for own in below if (kept := [piece for piece in own if piece not in side])]
    return rows


def _after_repeats(page: PdfPage, first: PdfPage) -> list[Row]:
    head = {_wording(row) for row in first.rows[:_HEAD_ROWS]}

    def is_repeated(row: Row) -> bool:
        has_amount = any(piece.is_figure and re.search(r"\d[,.]\d", piece.text) for piece in row)
        return not has_amount and (not has_figures(row) or len(row) > 3) and _wording(row) in head | {""}

    return list(itertools.dropwhile(is_repeated, page.rows))


def _continues(rows: list[Row], before: list[PdfPage]) -> bool:
    """Its figures stand under those before it, and either its lines count on or it has no title of its own."""
    earlier = [piece for page in (before[0], before[-1]) for row in page.rows for piece in row]
    figures = [piece for row in rows for piece in row if piece.is_figure]
    edges = sorted(piece.right for piece in earlier if piece.is_figure)
    middles = sorted((piece.left + piece.right) / 2 for piece in earlier if piece.is_figure)
    aligned = sum(
        _is_among(p.right, edges, p.size) or _is_among((p.left + p.right) / 2, middles, p.size) for p in figures
    )
    last, first = _line_numbers(before[-1].rows)[-1:], _line_numbers(rows)[:1]
    titles = list(itertools.takewhile(lambda row: not has_figures(row), rows))
    if last and first and 0 < first[0] - last[0] <= 3:
        return aligned >= (0.8 if len(titles) > 1 else 0.2) * len(figures)
    is_titled = len(titles) > 1 or any(len(row) > 1 or _NAMES_A_TABLE.search(row[0].text) for row in titles)
    return not is_titled and bool(rows[len(titles) :]) and aligned >= 0.6 * len(figures)


def _is_among(place: float, places: list[float], size: float) -> bool:
    at = bisect_left(places, place - 0.4 * size)
    return at < len(places) and places[at] <= place + 0.4 * size


def _line_numbers(rows: list[Row]) -> list[int]:
    return [int(found[1]) for row in rows if (found := re.fullmatch(r"([0-9]{1,3})[a-z]?\.?", row[0].text))]
