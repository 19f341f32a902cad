"""Opens a workbook by what it holds, whatever its name says."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._files import read_bytes
from formula_rate.workbook.cells import Book
from formula_rate.workbook.read.encryption import decrypted
from formula_rate.workbook.read.first_rows import first_rows
from formula_rate.workbook.read.package import Package, password_protected
from formula_rate.workbook.read.signatures import COMPOUND, is_pdf, markup_format
from formula_rate.workbook.read.xlsx import read_xlsx

_ZIP = b"PK"


def open_workbook(path: Path) -> Book:
    return read_workbook(read_bytes(path), path)


def read_workbook(data: bytes, path: Path, vet: Callable[[Book], None] | None = None) -> Book:
    """`vet` may refuse a wrong file before the slow part. It is shown the values of each sheet's first rows."""
    book = Book(path, hashlib.sha256(data).hexdigest())
    if is_pdf(data):
        from formula_rate.workbook.read.pdf.read import read_pdf

        return read_pdf(data, book)
    data = decrypted(data, path)
    if older := _older_format(data, path):
        from formula_rate.workbook.read.other_formats import read_other_format

        return read_other_format(data, older, book, vet)
    if vet and (top := first_rows(Package(data, path))):
        vet(top)
    book.package = data
    read_xlsx(Package(data, path), book)
    return book


def _older_format(data: bytes, path: Path) -> str:
    """xls, xlsb, ods, or a kind of markup; empty for an .xlsx. Anything else is refused by name."""
    if data.startswith(COMPOUND):
        return "xls"
    if markup := markup_format(data):
        return markup
    if not data.startswith(_ZIP):
        what = (
            "a web page or XML file"
            if data.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<")
            else "text or another format"
        )
        raise InputError(f"{path}: this is {what}, not a workbook. Give the .xlsx, .xlsm, .xls, .xlsb or .ods file.")
    package = Package(data, path)
    if "content.xml" in package:
        if "META-INF/manifest.xml" in package and b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise password_protected(path)
        return "ods"
    if package.workbook_part not in package:
        raise InputError(f"{path}: this is a zip archive, not a workbook. Unpack it and give the Excel file.")
    return "xlsb" if package.workbook_part.endswith(".bin") else ""
