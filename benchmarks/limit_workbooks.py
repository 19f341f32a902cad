"""Workbooks of a given size, for benchmarks/limits.py: the sample with three faults, and a ledger of some kind."""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from lxml import etree

from benchmarks.ledgers import SCHEMAS, cell, row_sums, with_ledger
from benchmarks.measuring import convert
from benchmarks.speed import FAULTY, altered
from formula_rate.workbook.read.open import open_workbook
from formula_rate.workbook.read.worksheet import TEXT_PER_CELL, formula_cells, text_of

Rows = Callable[[int], Iterable[str]]  # of so many cells, as the limit counts them
_SAMPLE = open_workbook(FAULTY)
_FEED = formula_cells("=96400000+0*SUM(Ledger!B:B)") - 1  # by which an input reads the ledger, less the typed input
_OWN = sum(len(sheet.merged) for sheet in _SAMPLE.sheets.values()) + sum(
    (formula_cells(cell.formula) if cell.formula else 1) + len(str(cell.value)) // TEXT_PER_CELL
    for sheet in _SAMPLE.sheets.values()
    for cell in sheet.cells.values()
)
_TAKEN = _OWN + _FEED
_SHEET, _STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


def audit_of(path: Path) -> list[object]:
    return ["audit", path, "--out", path.parent / "out"]


def ledger(rows: Rows, each: int, feeds: str = "", command: str = "audit") -> Callable[[Path, int], list[object]]:
    """`rows(count)` gives rows that count for `each` cells. Single values make up the rest."""

    def write(folder: Path, size: int) -> list[object]:
        count, rest = divmod(size - _TAKEN + _FEED * (not feeds), each)
        padding = (cell("Z", count + row, 1) for row in range(1, rest + 1))
        path = with_ledger(folder / "filing.xlsx", (row for part in (rows(count), padding) for row in part), feeds)
        return [command, *audit_of(path)[1:]]

    return write


def as_ods(write: Callable[[Path, int], list[object]]) -> Callable[[Path, int], list[object]]:
    def again(folder: Path, size: int) -> list[object]:
        convert(write(folder, size)[1], "ods", folder)
        return audit_of(folder / "filing.ods")

    return again


def long_ods(folder: Path) -> list[object]:
    """The sample, and 2,000,010 more values in the form that LibreOffice gives them."""
    value = '<table:table-cell office:value-type="float" office:value="{0}" calcext:value-type="float">'
    value += "<text:p>{0}</text:p></table:table-cell>"
    rows = (
        "".join(value.format(n * 7919 % 9999991 / 100) for n in range(at, at + 10)) for at in range(0, 2_000_001, 10)
    )
    with (
        zipfile.ZipFile(FAULTY.parent.parent / "tests/cases/clean-2013.ods") as old,
        zipfile.ZipFile(path := folder / "filing.ods", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in set(old.namelist()) - {"content.xml"}:
            new.writestr(name, old.read(name))
        start, end, rest = old.read("content.xml").rpartition(b"</table:table>")
        with new.open("content.xml", "w") as file:
            file.write(start)
            file.writelines(f"<table:table-row>{row}</table:table-row>".encode() for row in rows)
            file.write(end + rest)
    return audit_of(path)


def text(column: str, row: int, words: str) -> str:
    return f'<c r="{column}{row}" t="inlineStr"><is><t>{words}</t></is></c>'


def values(count: int) -> Iterator[str]:
    return row_sums(count, summed=False)


def texts(count: int) -> Iterator[str]:
    for row in range(1, count + 1):
        name = str(row).translate(str.maketrans("0123456789", "bcdfghjkmp"))
        yield "".join(text(column, row, f"Invoice of {name}{column} for poles") for column in "ABCD")


def text_numbers(count: int) -> Iterator[str]:
    return (text("A", row, f"Item {row}") + text("B", row, f"{row + 1000:,}") for row in range(1, count + 1))


def years(count: int) -> Iterator[str]:
    yield "".join(text(column, 1, words) for column, words in zip("ABC", ("Account", "Year", "Amount"), strict=True))
    for row in range(2, count + 1):
        yield cell("A", row, 560 + row % 14) + cell("B", row, 2011 + row % 2) + cell("C", row, row % 977 + 3000)


def balances(saved: str) -> Rows:
    """A running balance: each formula reads the one above it."""

    def rows(count: int) -> Iterator[str]:
        for row in range(1, count + 1):
            value = {"right": f"<v>{row}</v>", "stale": f"<v>{row * 3}</v>", "none": ""}[saved]
            yield cell("A", row, 1) + f'<c r="B{row}"><f>A{row}{f"+B{row - 1}" * (row > 1)}</f>{value}</c>'

    return rows


def unlike(count: int) -> Iterator[str]:
    """No formula is a copy of another, and each holds an amount."""
    return (cell("A", row, 1) + cell("B", row, row + 1, f"A{row}+{row}") for row in range(1, count + 1))


def long_formulas(count: int) -> Iterator[str]:
    """Of 400 characters, nearly all of them references."""
    for row in range(1, count + 1):
        terms = 400 // len(f"A{row}+")
        yield cell("A", row, 1) + cell("B", row, terms, "+".join([f"A{row}"] * terms).rjust(399))


def with_long_formulas(folder: Path, count: int) -> list[object]:
    return audit_of(with_ledger(folder / "filing.xlsx", long_formulas(count), "B:B"))


def errors(count: int) -> Iterator[str]:
    return (f'<c r="B{row}" t="e"><f>1/A{row}</f><v>#DIV/0!</v></c>' for row in range(1, count + 1))


def products(count: int) -> Iterator[str]:
    for row in range(1, count + 1):
        formula = f"SUMPRODUCT((A$1:A${count}=A{row})*B$1:B${count})".ljust(59)
        yield cell("A", row, row % 50) + cell("B", row, 1) + cell("C", row, count // 50, formula)


def forms(folder: Path, size: int, cited: str = "x 1") -> list[object]:
    """Tabs of numbered lines with printed citations, each as long as is read for them."""
    import xlsxwriter

    with xlsxwriter.Workbook(path := folder / "forms.xlsx", {"constant_memory": True}) as book:
        for row in range((size - 1) // 8):
            sheet = sheet if (line := row % 1000 + 1) > 1 else book.add_worksheet()  # noqa: F821
            sheet.write_row(
                line - 1, 0, [line, f"Balance of item {row}", f"Line {line - 1} {cited}" if line > 1 else "x"]
            )
            sheet.write_formula(line - 1, 3, f"=D{line - 1}*1" if line > 1 else "=7", None, 7)
        book.add_worksheet().write_column(0, 0, [1] * ((size - 1) % 8 + 1))
    return ["inspect", *audit_of(path)[1:]]


def long_texts(count: int) -> Iterator[str]:
    """Each of about 100 characters."""
    return (cells.replace("for poles", "for poles" + " and wire" * 7) for cells in texts(count))


def blanks(folder: Path, size: int) -> list[object]:
    piece = b'<row r="9"><c r="ZZ9" s="1"/></row>' * 1000
    with zipfile.ZipFile(FAULTY) as sample:
        times, rest = divmod(size - sum(member.file_size for member in sample.infolist()), len(piece))
    return audit_of(altered(folder / "filing.xlsx", _SHEET, b"</sheetData>", piece, times, b" " * rest))


def tabs(folder: Path, size: int) -> list[object]:
    with zipfile.ZipFile(FAULTY) as old, zipfile.ZipFile(path := folder / "filing.xlsx", "w") as new:
        added = range(size - len(old.namelist()))
        kind = f"{SCHEMAS}/officeDocument/2006/relationships/worksheet"
        listed = "".join(f'<sheet name="Tab {n}" sheetId="{n + 99}" r:id="t{n}"/>' for n in added)
        links = "".join(f'<Relationship Id="t{n}" Type="{kind}" Target="t{n}.xml"/>' for n in added)
        for name in old.namelist():
            data = old.read(name).replace(b"</sheets>", f"{listed}</sheets>".encode())
            end = b"</Relationships>"
            new.writestr(name, data.replace(end, links.encode() + end) if name.endswith("book.xml.rels") else data)
        rows = "".join(f'<row r="{number}">{cells}</row>' for number, cells in enumerate(row_sums(5), 1))
        sheet = f'<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main"><sheetData>{rows}</sheetData></worksheet>'
        for n in added:
            new.writestr(f"xl/t{n}.xml", sheet)
    return audit_of(path)


def with_a_picture(folder: Path, size: int) -> list[object]:
    import random

    def write(length: int) -> Path:
        (path := folder / "filing.xlsx").write_bytes(FAULTY.read_bytes())
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("xl/media/image1.png", random.Random(1).randbytes(length))
        return path

    return audit_of(write(size - write(0).stat().st_size))


def merged(folder: Path, size: int) -> list[object]:
    return audit_of(
        altered(folder / "filing.xlsx", _SHEET, b"</worksheet>", b'<mergeCell ref="Y999:Z999"/>', size - _OWN)
    )


def unused_texts(folder: Path, size: int) -> list[object]:
    with zipfile.ZipFile(FAULTY) as sample:
        own = sum(1 + len(text_of(item)) // TEXT_PER_CELL for item in etree.fromstring(sample.read(_STRINGS)))
    return audit_of(altered(folder / "filing.xlsx", _STRINGS, b"</sst>", b"<si><t>ab</t></si>", size - own))
