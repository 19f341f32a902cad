"""The worker that reads a workbook's saved numbers with openpyxl (see workers.py)."""

import io
import marshal
import re
import sys
import zipfile

import openpyxl

_NAMES = re.compile(rb"<(\w+:)?definedNames>.*</(\w+:)?definedNames>", re.DOTALL)


def bare(data: bytes) -> io.BytesIO:
    """Without the styles and names: they hold no figure, and can stall or fail openpyxl."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            if not name.endswith("styles.xml"):
                new.writestr(name, _NAMES.sub(b"", old.read(name)) if name.endswith("workbook.xml") else old.read(name))
    return copy


def numbers(data: bytes) -> dict[str, dict[tuple[int, int], float]]:
    found = {}
    for sheet in openpyxl.load_workbook(bare(data), read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()  # wrong ones would drop cells
        found[sheet.title] = {
            (row, column): float(value)
            for row, values in enumerate(sheet.iter_rows(values_only=True), 1)
            for column, value in enumerate(values, 1)
            if isinstance(value, int | float) and not isinstance(value, bool)
        }
    return found


if __name__ == "__main__":
    while True:  # until the input closes
        marshal.dump(numbers(marshal.loads(marshal.load(sys.stdin.buffer))), sys.stdout.buffer)
        sys.stdout.buffer.flush()
