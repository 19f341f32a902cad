"""A worker that lists the words of a PDF with their places. PDFium is not safe in threads, and a bad file can crash it.

Only pages' text is loaded. No form, script, link or attachment is opened.
"""

import ctypes
import marshal
import math
import sys
from collections import Counter
from dataclasses import dataclass
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

_TOUCHING = 0.13  # of the type's size; kerning is less, and the margin between two cells is more
_EXACTLY = 0.06  # what is drawn apart must be this near to be one word
_SCAN_SHARE = 0.4  # of a page, that a picture of it covers
_STAMP_WORDS = 40  # a scan may be stamped with a docket number and a date


@dataclass(slots=True)
class _Word:
    text: str
    turn: int  # in degrees
    size: float
    left: float
    right: float
    base: float  # downwards
    space: float | None = None  # where the space that follows it ends, if one is printed


def _upright(x: float, y: float, turn: int) -> tuple[float, float]:
    """A point as seen by one who has turned the page to read the text."""
    return {90: (y, x), 180: (-x, y), 270: (-y, -x)}.get(turn, (x, -y))


def _drawing(text: Any, index: int) -> int | None:
    """Tells apart the commands that draw a page's text."""
    return ctypes.cast(raw.FPDFText_GetTextObject(text, index), ctypes.c_void_p).value


def _words(page: Any) -> list[_Word]:
    """In the order in which they are drawn. Text that is invisible or off the page is left out."""
    text_page = page.get_textpage()
    text, box, matrix, x, y = text_page.raw, raw.FS_RECTF(), raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    west, south, east, north = page.get_bbox()
    words: list[_Word] = []
    word, last = None, 0
    for index in range(text_page.count_chars()):
        code = raw.FPDFText_GetUnicode(text, index)
        letter = (
            "-" if code in (2, 0xAD, 0xFFFE) else chr(code) if 8 < code < 0xD800 or 0xDFFF < code < 0xFFFE else "\ufffd"
        )
        if letter.isspace() and (not word or raw.FPDFText_IsGenerated(text, index)):
            continue
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        raw.FPDFText_GetLooseCharBox(text, index, box)
        if word:
            left, base = _upright(x.value, y.value, word.turn)
            right = max(_upright(box.left, box.top, word.turn)[0], _upright(box.right, box.bottom, word.turn)[0])
            gap = (left - word.right) / word.size
            touches = -0.4 < gap < _TOUCHING and abs(base - word.base) < 0.1 * word.size
            if letter.isspace():
                word.space = right if touches else None
                word = None
                continue
            if touches and gap > _EXACTLY and _drawing(text, index) != _drawing(text, last):
                touches = False  # on a page that is much reduced, two cells all but touch
            is_ligature = letter.isalpha() and base == word.base and word.left <= left and right == word.right
            if touches or is_ligature:
                word.text, word.right, last = word.text + letter, right, index
                continue
        word, last = None, index
        mode = raw.FPDFTextObj_GetTextRenderMode(raw.FPDFText_GetTextObject(text, index))
        if mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE or not (west <= x.value <= east and south <= y.value <= north):
            continue
        raw.FPDFText_GetMatrix(text, index, matrix)
        turn = round(math.degrees(math.atan2(matrix.b, matrix.a))) % 360
        if (size := abs(raw.FPDFText_GetFontSize(text, index)) * math.hypot(matrix.c, matrix.d)) > 0:
            left, base = _upright(x.value, y.value, turn)
            right = max(_upright(box.left, box.top, turn)[0], _upright(box.right, box.bottom, turn)[0])
            words.append(word := _Word(letter, turn, size, left, right, base))
    text_page.close()
    return words


def _is_picture(page: Any, words: list[_Word]) -> bool:
    if len(words) > _STAMP_WORDS:
        return False
    covered, shapes = 0.0, 0
    for part in page.get_objects():
        if part.type == raw.FPDF_PAGEOBJ_IMAGE:
            left, bottom, right, top = part.get_bounds()
            covered += (right - left) * (top - bottom)
        elif part.type == raw.FPDF_PAGEOBJ_PATH:
            shapes += raw.FPDFPath_CountSegments(part.raw) > 12  # some printers draw each letter as a shape
    return bool(covered > _SCAN_SHARE * math.prod(page.get_size())) or shapes > 50


def _page(page: Any) -> tuple[bool, list[tuple[Any, ...]]]:
    """Whether it is a picture, and the words that run the way most do: a watermark or a margin's stamp does not."""
    words = _words(page)
    turns = Counter(word.turn for word in words if word.turn % 90 == 0)
    main = max(turns, key=turns.__getitem__, default=0)
    placed = [(w.text, w.size, w.left, w.right, w.base, w.space) for w in words if w.turn == main]
    return _is_picture(page, words), placed


def _answer(data: bytes, most_pages: int, most_words: int) -> tuple[str, list[Any]]:
    """A problem's name, or the pages."""
    pages, count = [], 0
    try:
        with pdfium.PdfDocument(data) as document:
            if len(document) > most_pages:
                return "pages", []
            for page in document:
                pages.append(_page(page))
                page.close()
                if (count := count + len(pages[-1][1])) > most_words:
                    return "words", []
    except pdfium.PdfiumError as error:
        return "locked" if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY) else "damaged", []
    return "", pages


def main() -> None:
    while True:
        try:
            job = marshal.loads(marshal.load(sys.stdin.buffer))
        except EOFError:
            return
        sys.stdout.buffer.write(marshal.dumps(_answer(*job)))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
