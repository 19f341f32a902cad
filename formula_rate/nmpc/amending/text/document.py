"""A text, Word or RTF file as rows of cells."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate.nmpc.amending.text.word import word_rows
from formula_rate.workbook.read.libreoffice import convert, find_libreoffice

MAX_BYTES = 30 * 2**20
MAX_ROWS = 20_000
MAX_CELL = 4_000
_CONVERTED = {b"{\\rtf": "rtf", b"\xd0\xcf\x11\xe0": "doc"}
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
        **dict.fromkeys("\u2018\u2019", "'"),
        **dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff"),
    }
)


@dataclass(frozen=True)
class Document:
    rows: list[list[str]]  # without their empty cells
    notes: list[str]


def read_document(path: Path) -> Document:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"%PDF"):
        raise InputError(f"{path}: a PDF does not keep the rows of its tables. Use the tariff's Word or RTF file.")
    if kind := next((kind for start, kind in _CONVERTED.items() if data.startswith(start)), ""):
        data = _as_docx(data, kind, path)
    texts: Iterable[str]
    if data.startswith(b"PK"):
        texts, notes = word_rows(data, path)
    else:
        texts, notes = (line[0] for line in re.finditer(r"[^\r\n\f\u2028]+", decode_text(data, path))), []
    rows = list(islice(filter(None, map(_cells, texts)), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise InputError(f"{path}: it has more than {MAX_ROWS:,} rows. Save a copy with only Attachment 1.")
    return Document(rows, notes)


def _as_docx(data: bytes, kind: str, path: Path) -> bytes:
    if converted := convert(data, kind, "docx"):
        return converted
    problem = "LibreOffice could not open it" if find_libreoffice() else f"a .{kind} file needs LibreOffice"
    raise InputError(f"{path}: {problem}. Open it in Word, and save it as .docx with no password.")


def _cells(row: str) -> list[str]:
    cells = re.split(r"[|\t]", unicodedata.normalize("NFKC", row).translate(_PLAIN))
    return [text for cell in cells if (text := " ".join(cell.split())[:MAX_CELL])]
