"""Paths, and ways to alter the illustrative workbooks."""

import csv
import io
import re
import signal
import sys
import zipfile
from pathlib import Path

import docx
import openpyxl
from docx.table import Table

ROOT = Path(__file__).parent.parent
SAMPLES, CASES = ROOT / "samples", ROOT / "tests" / "cases"
INPUTS, FACILITY = SAMPLES / "2013-inputs.csv", SAMPLES / "2013-facility-inputs.csv"
CLEAN, CLEAN_2014, LATER = (SAMPLES / f"{name}.xlsx" for name in ("clean-2013", "clean-2014", "later-edition"))
OTHER, OTHER_BEFORE = (SAMPLES / f"other-utility-{year}.xlsx" for year in (2025, 2024))
OTHER_FORM1, OTHER_UTILITY = SAMPLES / "other-utility-form1.csv", SAMPLES / "other-utility.toml"
REPLAY = SAMPLES / "fa25-3-replay.xlsx"
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, that is as abrupt
# On Windows the installed launcher, which stands between the user and Python.
_LAUNCHER = Path(sys.executable).with_name("formula-rate.exe")
PROGRAM = [str(_LAUNCHER)] if _LAUNCHER.exists() else [sys.executable, "-m", "formula_rate"]


# What no reader of a report, a page or a letter should meet.
JARGON = re.compile(
    r"\b(?:nan|None)\b|--[a-z]+|\b(?:R?S\d+[a-z]?(?:P\d)?|WP\w+)\.[A-Za-z]\w*|column (?:ratio|cap)|\bm(?:in|ax)\("
)


def known(path):
    return {row["line"]: float(row["value"]) for row in csv.DictReader(path.read_text().splitlines())}


LINES = known(CASES / "2013-lines.csv")
RR = LINES["S4.L2.d"]
# A dollar of Historical TRR reaches the RR once directly, and once through the true-up with its interest.
TWICE = 1 + LINES["S3.L28"] / LINES["S3.L24"]
# Every quarter from July 2013 to June 2014 has the days and the rate of the year before, so the same holds for 2014.


def edited(source, target, cells=None, change=None):
    """A copy with `cells` ({"Sheet!A1": content}) typed in, and `change(workbook)` made. It has no saved values."""
    book = openpyxl.load_workbook(source)
    if change:
        change(book)
    for place, content in (cells or {}).items():
        sheet, _, cell = place.rpartition("!")
        (book[sheet] if sheet in book else book.create_sheet(sheet))[cell] = content
    book.save(target)
    return target


def repacked(source, target, change, extra=None):
    """A copy in which `change(part name, bytes)` has rewritten each part. Saved values stay as they are."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
        for name, data in (extra or {}).items():
            new.writestr(name, data)
    return target


def replaced(source, target, *pairs):
    """A copy with bytes replaced in whichever parts have them."""
    seen = set()

    def change(_, data):
        for old, new in pairs:
            seen.update([old] if old in data else [])
            data = data.replace(old, new)
        return data

    repacked(source, target, change)
    assert len(seen) == len(pairs), "the workbook does not hold what was to be replaced"
    return target


def table_with(path, source=INPUTS, **changes):
    """The sample input table with rows changed (S9_L1_1="5"), added, or removed (None)."""
    rows = {row[0]: row for row in csv.reader(source.read_text().splitlines())}
    for key, value in changes.items():
        line = key if key in ("update_year", "edition") else key.replace("_", ".")
        rows[line] = None if value is None else [line, value, ""]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(filter(None, rows.values()))
    return path


def raised(result, *severities):
    """(severity, line, cause) of each error and warning, or of the given severities."""
    return [
        (f.severity, f.line, f.cause) for f in result.findings if f.severity in (severities or ("error", "warning"))
    ]


def word_text(data):
    """A Word file in reading order. A numbered item starts with "# ", and a table's cells are set apart by " | "."""
    lines = []
    for part in docx.Document(io.BytesIO(data)).iter_inner_content():
        if isinstance(part, Table):
            lines += [" | ".join(cell.text for cell in row.cells) for row in part.rows]
        else:
            lines.append("# " * (part.style.name == "List Number") + part.text)
    return "\n".join(lines)


def rows_inserted(name, count):
    """A change for `edited`: blank rows above row 4 of a sheet, with the references to it moved as Excel moves them."""

    def change(book):
        book[name].insert_rows(4, count)
        for sheet in book:

            def moved(match, own=sheet.title):
                by = count if (match[1] or own) == name else 0
                return re.sub(r"(?<=[A-Z$])\d+", lambda digits: str(int(digits[0]) + by), match[0])

            for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
                cell.value = re.sub(r"(?:'([^']+)'!)?\$?[A-Z]{1,2}\$?\d+(?::\$?[A-Z]{1,2}\$?\d+)?", moved, cell.value)

    return change


def revised_faults(path):
    """three-faults.xlsx with Schedule 2 put right, Schedule 9 three rows down, a plug, and $1,000,000 more bad debt."""
    cells = {"Schedule 2!D22": "=D19+D20-D21", "Schedule 10!D11": 1_086_417, "Schedule 1!D31": "=SUM(D24:D29)+5000"}
    return edited(SAMPLES / "three-faults.xlsx", path, cells, rows_inserted("Schedule 9", 3))


def left_behind(temporary):
    """All in a temporary folder but Jinja's compiled templates, which hold nothing of a user's."""
    return [path for path in temporary.iterdir() if not path.name.startswith("_jinja2-cache")]
