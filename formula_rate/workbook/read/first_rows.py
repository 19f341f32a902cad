"""A long .xlsx cut down to the top of each sheet, by which a wrong file can be told without reading it all."""

import io
import re
import zipfile
from itertools import islice

from formula_rate.workbook.cells import Book
from formula_rate.workbook.read.package import Package
from formula_rate.workbook.read.xlsx import read_xlsx

LONG_BYTES = 2**21  # of a sheet, unpacked
_KEPT_CHUNKS = 4
_LEAST_ROWS = 60
_ROW_END = re.compile(rb"(?s).*</(\w+:|)row>")


def first_rows(package: Package) -> Book | None:
    """None unless a sheet is long, and the top of each long one is well filled."""
    sheets = package.related(package.workbook_part, "worksheet")
    if not (long := [part for part in sheets if package.size(part) > LONG_BYTES]):
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in package.parts:
            if part not in long:
                archive.writestr(part, package.read(part))
            elif top := _ROW_END.match(b"".join(islice(package.chunks(part), _KEPT_CHUNKS))):
                archive.writestr(part, top[0] + b"</%ssheetData></%sworksheet>" % (top[1], top[1]))
            else:
                return None
    read_xlsx(Package(copy.getvalue(), package.path), book := Book(package.path, ""))
    return book if all(len(sheet.rows) >= _LEAST_ROWS for sheet in book.sheets.values() if sheet.part in long) else None
