"""Long sheets take shorter ways through the reader and the engine. Each must give what the long way gives."""

import openpyxl
import pytest
import xlsxwriter

from formula_rate import inspect_workbook
from formula_rate.workbook.cells import Area, CellRef
from formula_rate.workbook.formulas.reading import Reader
from formula_rate.workbook.read.open import open_workbook
from tests.support import replaced

ROWS = 3000  # several chunks of the file


def ledger(path, cells, rows=ROWS, hidden=(), **options):
    """`cells(row)` gives a row's values, with a pair for a formula and its saved value."""
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("Ledger")
        for row in range(1, rows + 1):
            if row in hidden:
                sheet.set_row(row - 1, options={"hidden": True})
            for column, value in enumerate(cells(row)):
                if isinstance(value, tuple):
                    sheet.write_formula(row - 1, column, value[0], None, value[1])
                else:
                    sheet.write(row - 1, column, value)
    return path


def mixed(row):
    text = f' A&G <{row}> "é" &amp; '
    return [text, row / 7, -1.5e-9 * row, row % 2 == 0, None, (f'=IF(B{row}<0,"a&b",A{row})', text), (f"=B{row}", row)]


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        (b"<sheetData>", b"<sheetData>"),
        (b'<c r="B1500">', b"<c>"),  # counts on from its neighbour
        (b'<row r="1500"', b'<!-- <c r="Z1"><v>1</v></c> --><row r="1500"'),
        (b"<f>B1500</f>", b"<f>&#66;1500</f>"),
    ],
)
def test_a_long_sheet_is_read_as_openpyxl_reads_it(tmp_path, inline, change):
    plain = ledger(tmp_path / "plain.xlsx", mixed, hidden={2, 2000}, constant_memory=inline)
    path = replaced(plain, tmp_path / "ledger.xlsx", change)
    sheet = open_workbook(path).sheets["Ledger"]
    for saved in (True, False):
        rows = openpyxl.load_workbook(path, read_only=True, data_only=saved).active.iter_rows()
        theirs = {(cell.row, cell.column): cell.value for row in rows for cell in row if cell.value is not None}
        assert {at: cell.value if saved else cell.formula or cell.value for at, cell in sheet.cells.items()} == theirs
    assert sheet.hidden_rows == {2, 2000}


@pytest.mark.parametrize(
    ("formula", "rows_read"),
    [
        ("=SUM(A{0}:A{1})*5%", lambda row: [(row, row + 2)]),
        ("=SUM(A$1:A{0})+A$7", lambda row: [(1, row), (7, 7)]),
        ("=A{0}/A99", lambda row: [(row, row), (99, 99)]),  # as a program writes it, with no anchor
        ("=SUM(A{0}:A$50)", lambda row: [tuple(sorted((row, 50)))]),  # one end passes the other
        ("=SUM(A$50:A{0})", lambda row: [tuple(sorted((row, 50)))]),
        ('=COUNTIF(A:A,"A{0}")+A{0}', lambda row: [(1, 1_048_576), (row, row)]),
    ],
)
def test_each_copy_of_a_formula_reads_its_own_rows(tmp_path, formula, rows_read):
    def cells(row):
        return [row, ("=A3" if row == 60 else formula.format(row, row + 2), 1)]

    book = open_workbook(ledger(tmp_path / "ledger.xlsx", cells, rows=100))
    reader = Reader(book)
    for ref in book.formulas:
        due = [(3, 3)] if ref.row == 60 else rows_read(ref.row)
        assert reader.written(ref).areas == tuple(Area("Ledger", top, 1, bottom, 1) for top, bottom in due)


def test_one_stale_cell_is_found_among_thousands(tmp_path):
    def cells(row):
        amount = "n/a" if row == 10 else row  # SUM passes over it
        total = 5 + row * (row != 10) + (row == 2222)
        return [amount, 5, (f"=SUM(A{row}:B{row})", total), (f"=C{row}/B{row}-2*B{row}", total / 5 - 10)]

    found = inspect_workbook(ledger(tmp_path / "ledger.xlsx", cells))
    assert (found.confirmed, found.stale, found.unconfirmed) == (2 * ROWS - 1, 1, 0)
    assert [f.cell for f in found.findings if f.kind == "stale"] == [str(CellRef("Ledger", 2222, 3))]
