"""A PDF as a workbook of values: words become pieces, pieces rows, and the pages of one table a sheet."""

from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._progress import report
from formula_rate.model.numbers import decimal_marks
from formula_rate.model.units import listed
from formula_rate.workbook.cells import Book
from formula_rate.workbook.engine import workers
from formula_rate.workbook.read.pdf.paging import joined_pages
from formula_rate.workbook.read.pdf.pieces import Piece, Word, pieces_of
from formula_rate.workbook.read.pdf.rows import rows_of
from formula_rate.workbook.read.pdf.sheets import sheet_of

MOST_PAGES, MOST_WORDS, MOST_SECONDS = 1_000, 500_000, 120
_WORKER = Path(__file__).with_name("words_worker.py")
_FEWER = "Print only the pages that are needed to a new PDF, or give the workbook."
_WORKABLE = "Ask for the workbook, or for a PDF that was printed straight from it."
_TABLE_FIGURES = 3  # fewer are a cover's or a letter's


def read_pdf(data: bytes, book: Book) -> Book:
    report(f"Reading the pages of {book.path.name}")
    pieces: dict[int, list[Piece]] = {}
    for number, (is_picture, found) in enumerate(_pages(data, book.path), 1):
        words = [Word(*word) for word in found]
        if is_picture or _is_garbled(words):
            book.unread_pages.append(number)
        elif words:
            pieces[number] = pieces_of(words)
    if not pieces:
        raise InputError(
            f"{book.path}: this PDF has no text that can be read. It is a scan or a picture, or its fonts do not say "
            f"which letters they draw. Text recognition (OCR) is not relied on, as it misreads digits. {_WORKABLE}"
        )
    mark = _decimal_mark(piece for page in pieces.values() for piece in page)
    for pages in joined_pages({number: rows_of(page) for number, page in pieces.items()}):
        sheet = sheet_of(pages, mark)
        book.sheets[sheet.name] = sheet
    book.is_pdf = True
    return book


def refuse_unread_pages(book: Book, read: Collection[str] | None = None) -> None:
    """A table must lose no figures in silence: on a scanned page, or on a sheet other than those `read`."""
    if book.unread_pages:
        raise InputError(
            f"{book.path}: there is no text that can be read on page {listed(book.unread_pages)}, as on a scan, so "
            f"figures may be missing. {_WORKABLE}"
        )
    for name, sheet in book.sheets.items():
        if read is not None and name not in read and len(sheet.rounding) >= _TABLE_FIGURES:
            raise InputError(
                f"{book.path}: the figures on {name.lower()} do not line up with the table, so some of it may be "
                "missing. Print the table alone and one page wide, or give it as a workbook or CSV file."
            )


def _pages(data: bytes, path: Path) -> list[tuple[bool, list[tuple[str, float, float, float, float, float | None]]]]:
    answers = workers.ask(_WORKER, (data, MOST_PAGES, MOST_WORDS), 1, MOST_SECONDS)
    problem, pages = answers[0] if answers else ("stopped", [])
    causes = {
        "locked": "this PDF needs a password to open. Open it and print it to a new PDF, or ask for one without.",
        "damaged": "this is a PDF that is damaged or cut short. Download it again.",
        "pages": f"this PDF is past the limit of {MOST_PAGES:,} pages. {_FEWER}",
        "words": f"this PDF is past the limit of {MOST_WORDS:,} words and figures. {_FEWER}",
        "stopped": f"this PDF is damaged, or could not be read in {MOST_SECONDS} seconds. {_FEWER}",
    }
    if problem:
        raise InputError(f"{path}: {causes[problem]}")
    return list(pages)


def _is_garbled(words: list[Word]) -> bool:
    """A font with no table of its letters gives codes that mean nothing."""
    return sum("\ufffd" in word.text or not word.text.isprintable() for word in words) > 0.3 * len(words)


def _decimal_mark(pieces: Iterable[Piece]) -> str:
    proofs = Counter(mark for piece in pieces if piece.is_figure for mark in decimal_marks([piece.text]))
    return "," if proofs[","] > proofs["."] else "."
