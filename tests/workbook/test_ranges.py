"""Array formulas, implicit intersection and structured references are followed cell by cell."""

import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.formula import ArrayFormula

from formula_rate import inspect_workbook


def inspected(tmp_path, fill):
    """A1:B3 holds 2, 3, 5 beside 10, 20, 30. Saved values are given by each test, worked by hand."""
    with xlsxwriter.Workbook(path := tmp_path / "case.xlsx") as book:
        sheet = book.add_worksheet("It's")
        sheet.write_column("A1", [2, 3, 5])
        sheet.write_column("B1", [10, 20, 30])
        fill(book, sheet)
    result = inspect_workbook(path)
    return result.confirmed, result.unconfirmed, [f.cell.split("!")[1] for f in result.findings if f.kind == "stale"]


@pytest.mark.parametrize(
    ("cells", "formula", "saved", "expected"),
    [
        (["D5", "D6", "D7"], "A1:A3*B1:B3", [20, 60, 150], (3, 0, [])),
        (["D5", "D6", "D7"], "A1:A3*B1:B3", [20, 61, 150], (2, 0, ["D6"])),
        (["D5", "D6", "D7"], "ROUND(A1:A3/SUM(A1:A3),1)*B1", [2, 3, 5], (3, 0, [])),
        (["D5", "E5", "F5"], "TRANSPOSE(B1:B3)", [10, 20, 30], (3, 0, [])),
        (["D5", "D6", "D7"], "A1:A3*{1;2;3}", [2, 6, 15], (3, 0, [])),
        (["D5", "D6", "D7"], "LARGE(B1:B3,A1:A3-1)", [30, 20, 0], (2, 1, [])),
    ],
)
def test_each_cell_of_an_array_is_checked_or_unconfirmed(cells, formula, saved, expected, tmp_path):
    def fill(_, sheet):
        sheet.write_array_formula(f"{cells[0]}:{cells[-1]}", f"{{={formula}}}", None, saved[0])
        for cell, value in zip(cells[1:], saved[1:], strict=True):
            sheet.write(cell, value)

    assert inspected(tmp_path, fill) == expected


def test_a_named_column_means_its_cell_on_the_same_row(tmp_path):
    def fill(book, sheet):
        book.define_name("Amount", "='It''s'!$B$1:$B$3")
        for row, value in enumerate([20, 60, 151], 1):
            sheet.write_formula(f"C{row}", "=Amount*$A$1:$A$3", None, value)

    assert inspected(tmp_path, fill) == (2, 0, ["C3"])


def test_a_spill_is_its_whole_range(tmp_path):
    def fill(_, sheet):
        sheet.write_dynamic_array_formula("D1:D3", "=B1:B3*2", None, 20)
        sheet.write_column("D2", [40, 60])
        sheet.write_formula("F1", "=SUM(_xlfn.ANCHORARRAY(D1))", None, 120)

    assert inspected(tmp_path, fill) == (4, 0, [])


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("=SUM(Meters[Cost])", 700),
        ("=SUM(meters[[Units]:[Cost]])", 703),
        ("=SUM(Meters)", 703),
        ("=Meters[[#Totals],[Cost]]", 700),
        ("=Meters[[#This Row],[Cost]]*2", 800),
        ("=SUM(Meters[[#Data],[#Totals],[Cost]])", 1400),
    ],
)
def test_a_structured_reference_is_followed(formula, value, tmp_path):
    def fill(_, sheet):
        columns = [{"header": "Units"}, {"header": "Cost", "total_function": "sum", "total_value": 700}]
        sheet.add_table("A6:B9", {"name": "Meters", "data": [[1, 300], [2, 400]], "columns": columns, "total_row": 1})
        sheet.write_formula("E8", formula, None, value)

    assert inspected(tmp_path, fill) == (2, 0, [])


def test_arrays_cannot_claim_more_cells_than_the_file_holds(tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 1001):
        book.active[f"B{row}"] = ArrayFormula(f"B{row}:NZ{row}", "=A1+1")
    book.save(path := tmp_path / "case.xlsx")
    assert inspect_workbook(path).formulas == 1000
