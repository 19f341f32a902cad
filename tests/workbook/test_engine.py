import pytest
from hypothesis import given, seed
from hypothesis import strategies as st
from openpyxl.formula.translate import Translator as Shifter
from openpyxl.utils import get_column_letter

from formula_rate import audit_workbook, inspect_workbook
from formula_rate.workbook.cells import Book, Cell, CellRef, Sheet, parse_a1, split_sheet
from formula_rate.workbook.engine import libraries, workers
from formula_rate.workbook.formulas.reading import shifted
from formula_rate.workbook.formulas.translate import Translator
from formula_rate.workbook.formulas.wiring import Wiring
from tests.support import CLEAN, edited, raised, replaced


@pytest.fixture(params=["import os; os.abort()", "import time; time.sleep(600)"], ids=["crash", "hang"])
def broken_engine(request, tmp_path, monkeypatch):
    (tmp_path / "worker.py").write_text(request.param)
    monkeypatch.setattr(workers, "ENGINE", tmp_path / "worker.py")
    monkeypatch.setattr(libraries, "TIMEOUT_SECONDS", 0.5)


BORROWED = "D17*D18*FACT(1)"  # a function that only the libraries have


@pytest.mark.windows
def test_a_broken_library_accuses_nobody_and_is_not_clean(broken_engine, tmp_path):
    path = replaced(CLEAN, tmp_path / "saved.xlsx", (b">D17*D18<", f">{BORROWED}<".encode()))
    result = inspect_workbook(path)
    assert (result.stale, result.unconfirmed) == (0, 1)
    assert ("warning", None, "engine failed") in raised(audit_workbook(path))
    assert not raised(audit_workbook(path), "error")
    unsaved = edited(CLEAN, tmp_path / "unsaved.xlsx", {"Schedule 2!D17": "=96400000*FACT(1)"})
    assert audit_workbook(unsaved).verdict == "incomplete"


@seed(6)
@given(
    st.text(min_size=1).filter(lambda name: "'" not in (name[0], name[-1])),
    st.integers(1, 1_048_576),
    st.integers(1, 16_384),
)
def test_any_cell_address_reads_back(sheet, row, column):
    ref = CellRef(sheet, row, column)
    assert ref.a1 == f"{get_column_letter(column)}{row}"
    assert split_sheet(str(ref)) == (sheet, ref.a1) and parse_a1(ref.a1) == (row, column)


PARTS = st.sampled_from(
    ["B2", "$B2", "B$2", "$B$2", "C3:D9", "'A1 b'!E5", "Tab!$C:D", "3:$7", '"A1"', "LOG10(F6)", "1E5", "rate"]
)


@seed(7)
@given(st.lists(PARTS, min_size=1, max_size=5), st.integers(0, 50), st.integers(0, 50))
def test_shared_formulas_shift_as_openpyxl_shifts_them(parts, rows, columns):
    formula = f"=SUM({','.join(parts)})"
    assert shifted(formula, 1, 1)(1 + rows, 1 + columns) == Shifter(formula, "A1").translate_formula(
        row_delta=rows, col_delta=columns
    )


@seed(8)
@given(
    st.text()
    | st.lists(st.sampled_from([*"+-*/^%(),:!'\"[]{}#$ ", "SUM(", "IF(", "A1", "A2", "S!", "x", "9"])).map("".join)
)
def test_any_formula_is_read_or_set_aside(text):
    book = Book(CLEAN, "", {"S": Sheet("S", {(1, 1): Cell(1.0, f"={text}"), (2, 1): Cell(2.0)})}, {("", "X"): "x+x"})
    wiring = Wiring(book)
    assert all(ref.sheet == "S" for ref in wiring.precedents(CellRef("S", 1, 1)))
    expr = Translator(wiring, {}).translate(CellRef("S", 1, 1))
    assert expr is None or hasattr(expr, "evaluate")
