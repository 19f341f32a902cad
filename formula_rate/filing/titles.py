"""What a workbook's titles say of it."""

import re
from collections.abc import Iterator

from formula_rate.workbook.cells import Book

_COMPANY = re.compile(
    r"(?:(?:[A-Z][\w.'&-]*|&|and|of),? ){1,8}"
    r"(?i:company|co\.|corporation|corp\.?|inc\.?|l\.?l\.?c\.?|l\.?p\.?|cooperative|authority|district|association)(?!\w)"
)
_YEAR = re.compile(r"(?<![\d.,$])20\d\d(?![\d,]|\.\d)")
_THOUSANDS = re.compile(r"(?i)\$ ?['\u2019]?000|\b000['\u2019]?s|\(000\)|thousands|millions")


def _titles(book: Book, first: str = "") -> Iterator[str]:
    for name in dict.fromkeys(filter(None, [first, *book.sheets])):
        yield from (" ".join(title.split()) for title in book.sheets[name].titles if len(title) < 150)


def company(book: Book, sheet: str = "") -> str:
    """The company that a title names, on `sheet` if it can be. Empty if none does."""
    return next((match[0] for title in _titles(book, sheet) if (match := _COMPANY.search(title))), "")


def title(book: Book, sheet: str = "") -> str:
    return next((title for title in _titles(book, sheet) if re.search("[A-Za-z]{3}", title)), "")


def latest_year(book: Book) -> int:
    """0 if the titles have none."""
    return max((int(year) for title in _titles(book) for year in _YEAR.findall(title)), default=0)


def is_scaled(book: Book, sheet: str) -> bool:
    return any(map(_THOUSANDS.search, book.sheets[sheet].titles))
