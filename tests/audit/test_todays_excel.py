"""Whole audits of workbooks that use spills, LET and LAMBDA."""

import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from formula_rate import audit_workbook
from tests.nmpc.make_up.test_rows import tab
from tests.support import CLEAN, RR, TWICE, edited, raised, replaced

CREDITS = "Schedule 10!D14"  # 61,733,905


def with_spill(tmp_path, total, last):
    rows = [[456.1, "Wheeling", 40_000_000], [454, "Poles", 5], [456.2, "Grandfathered", 20_000_000]]
    cells = tab("Data", ["Account", "Item", "Amount"], *rows, [456.3, "Other", last]) | {CREDITS: total}
    cells["Picked!A2"] = ArrayFormula("A2:A4", '=_xlfn._xlws.FILTER(Data!C2:C5,LEFT(Data!A2:A5,3)="456")')
    path = edited(CLEAN, tmp_path / "fixed.xlsx", cells)
    dynamic = b'<c r="A2"><f t="array"', b'<c r="A2" cm="1"><f t="array"'
    return audit_workbook(replaced(path, tmp_path / "case.xlsx", dynamic))


@pytest.mark.parametrize("total", ["=SUM(Picked!A2:A4)", "=SUM(_xlfn.ANCHORARRAY(Picked!A2))"])
def test_a_fault_behind_a_spill_is_priced(total, tmp_path):
    right = with_spill(tmp_path, total, 1_733_905)
    assert (raised(right), right.filed["rr"]) == ([], pytest.approx(RR))
    [finding] = [f for f in with_spill(tmp_path, total, "1,733,905").findings if f.severity != "note"]
    assert (finding.cell, finding.impact_rr) == ("'Data'!C5", pytest.approx(1_733_905 * TWICE))


@pytest.mark.parametrize("form", ["=_xlfn.LET(_xlpm.x,D19+D20,_xlpm.x{}D21)", "=Less(D19+D20,-(0{}D21))"])
def test_a_schedules_line_may_use_let_or_a_named_lambda(form, audit):
    def define(book):
        book.defined_names["Less"] = DefinedName("Less", attr_text="_xlfn.LAMBDA(_xlpm.x,_xlpm.y,_xlpm.x-_xlpm.y)")

    assert raised(audit({"Schedule 2!D22": form.format("-")}, change=define)) == []
    wrong = audit({"Schedule 2!D22": form.format("+")}, change=define)
    assert len(raised(wrong, "error")) == 1 and wrong.tariff["rr"] == pytest.approx(RR)
