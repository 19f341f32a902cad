"""What was filed is what the file saved, in every format."""

import csv
import datetime
import io

import openpyxl
import pytest
import xlsxwriter

from formula_rate import InputError, audit_workbook, calculate
from formula_rate.workbook.cells import CellError, CellRef
from formula_rate.workbook.read import libreoffice
from formula_rate.workbook.read.open import open_workbook
from tests.support import CASES, LINES, raised, replaced

NOT_NMPC = "warning", None, "another year or respondent"
# Each row: what is entered, the value saved with a formula, and what must be read.
ROWS = [
    (1234.5, None, 1234.5),
    ("  two  words", None, "  two  words"),
    (datetime.date(2013, 7, 1), None, 41456.0),
    ("=A1*2", 7.0, 7.0),  # stale
    ("=1/0", "#DIV/0!", CellError("#DIV/0!")),
    ("=NA()", "#N/A", CellError("#N/A")),
    ('="a"&"b"', "ab", "ab"),
    ("=SUMPRODUCT(A1:A1,A1:A1)", 9.0, 9.0),  # stale
]


@pytest.fixture(scope="module", params=["xls", "ods"])
def other_format(request, saved_again, tmp_path_factory):
    with xlsxwriter.Workbook(path := tmp_path_factory.mktemp("formats") / "case.xlsx") as book:
        sheet, dated = book.add_worksheet("A tab"), book.add_format({"num_format": "yyyy-mm-dd"})
        for row, (entered, saved, _) in enumerate(ROWS):
            style = dated if isinstance(entered, datetime.date) else None
            sheet.write(row, 0, entered, style, *([] if saved is None else [saved]))
        book.add_worksheet("Unseen").hide()
    return saved_again(path, extension=request.param)[0]


@pytest.mark.parametrize("installed", [True, False], ids=["with LibreOffice", "without"])
def test_each_kind_of_value_is_read_as_it_was_saved(other_format, installed, monkeypatch):
    if not installed:
        monkeypatch.setattr(libreoffice, "find_libreoffice", lambda: None)
    book = open_workbook(other_format)
    cells = [book.cell(CellRef("A tab", row, 1)) for row in range(1, len(ROWS) + 1)]
    lost = {"ab": 0.0} if other_format.suffix == ".xls" and not installed else {}  # LibreOffice saved 0 for it
    assert [cell.value for cell in cells] == [lost.get(value, value) for *_, value in ROWS]
    assert [cell.dated for cell in cells] == [isinstance(entered, datetime.date) for entered, *_ in ROWS]
    assert (book.sheets["Unseen"].hidden, book.formulas_unread) == (True, not installed)
    if installed:  # the marked copy is made from this
        assert openpyxl.load_workbook(io.BytesIO(book.package), data_only=True)["A tab"]["A4"].value == 7


@pytest.mark.parametrize("name", ["clean-2013.xls", "clean-2013.ods"])
@pytest.mark.parametrize("kept", [0.001, 0.02, 0.3, 0.6, 0.9, 0.99])
def test_a_truncated_file_is_called_damaged(name, kept, tmp_path):
    data = (CASES / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(len(data) * kept)])
    with pytest.raises(InputError, match="truncated or damaged"):
        audit_workbook(tmp_path / name)


@pytest.fixture(scope="module")
def rochester(shared):
    return shared / "real" / "rge-2023-form1.xbrl"


def filled_in(cli, form1, folder):
    """What Form 1 settles. The rest is illustrative: a part of the sample's figure, or nothing."""
    cli("import-form1", form1, "-o", form := folder / "form.csv")
    rows = {row["line"]: row for row in csv.DictReader(form.read_text(encoding="utf-8-sig").splitlines())}
    stated = {"S8.L17.cost": 0.045, "S8.L32.rate": 0.21, "S8.L46.rate": 0.0725}
    stated["S7.L9.1"] = 153_932_360  # the row of page 232 that is named for FAS 109
    open_lines = [a for a, row in rows.items() if a.startswith(("S2.", "S4.", "S12.")) and not row["why blank"]]
    own = {address: round(LINES.get(address, 0) / 5) for address in open_lines}
    values = {a: row["value"] or (own | stated).get(a, 0) for a, row in rows.items() if not a.startswith("RS")}
    (path := folder / "inputs.csv").write_text("line,value\n" + "".join(f"{a},{v}\n" for a, v in values.items()))
    return path


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_filing_from_a_real_form_1_in_each_format(extension, rochester, cli, recalculated, saved_again, tmp_path):
    calculation = calculate(filled_in(cli, rochester, tmp_path))
    calculation.export(right := tmp_path / "right.xlsx")
    result = audit_workbook(recalculated(right, extension=extension)[0], form1=rochester)
    assert raised(result) == [NOT_NMPC]
    assert result.filed["rr"] == pytest.approx(calculation["rr"], abs=0.01)

    # Revenue credits, which Form 1 does not settle, are typed in afterwards and nothing is recalculated.
    calculation = calculation.what_if({"S10.L7": 1_234_567})
    calculation.export(before := tmp_path / "before.xlsx")
    typed = replaced(before, tmp_path / "typed.xlsx", (b'"><v>1234567</v>', b'"><v>2234567</v>'))
    result = audit_workbook(saved_again(typed, extension=extension)[0], form1=rochester)
    [error] = [finding for finding in result.findings if finding.severity != "note" and finding.cause != NOT_NMPC[2]]
    assert (error.severity, error.kind) == ("error", "stale")
    due = calculation.what_if({"S10.L7": 2_234_567})["rr"]
    assert (result.filed["rr"], result.tariff["rr"]) == pytest.approx((calculation["rr"], due), abs=0.01)
    assert error.impact_rr == pytest.approx(calculation["rr"] - due, abs=0.01)
