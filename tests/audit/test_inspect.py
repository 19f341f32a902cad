import json

import openpyxl
import pytest

from formula_rate import InputError, inspect_workbook
from tests.filing.citations.templates import ISO_NE, PJM, SPP, Template

FORM = Template(ISO_NE)
RESULT = "'Summary'!C8"
COST_OF_CAPITAL = 0.1012


def cited(inspection):
    return {finding.cell: finding for finding in inspection.findings if finding.kind == "citation"}


def test_a_difference_is_one_warning_that_shows_both_and_is_priced(tmp_path):
    path = FORM.save(tmp_path / "t.xlsx", {"Summary:4@b:C": "=C{1@b}+C{3@b}"})
    inspection = inspect_workbook(path, result=RESULT)
    [finding] = inspection.findings
    assert (finding.severity, finding.kind, finding.cell) == ("warning", "citation", "'Summary'!C14")
    assert (finding.citation, finding.filed_formula) == ("Sum Lines 1 thru 3", "=C11+C13")
    assert "leaves out line 2 (C12)" in finding.message
    assert finding.amount_rr == pytest.approx(211_900_000 * COST_OF_CAPITAL)
    assert inspection.citations["differ"] == 1


def test_each_of_two_differences_is_priced_alone(tmp_path):
    changes = {"Summary:3@b:C": 3_000_000, "Expenses:2:E": "=C{}*D{1}"}
    found = cited(inspect_workbook(FORM.save(tmp_path / "t.xlsx", changes), result=RESULT))
    assert {cell: finding.amount_rr for cell, finding in found.items()} == pytest.approx(
        {
            "'Summary'!C13": (3_000_000 - 22_100_000 * 0.83 / 8) * COST_OF_CAPITAL,
            "'Expenses'!E5": 9_400_000 * (0.83 - 0.12),
        }
    )


def test_the_formula_as_cited_takes_in_no_other_line(tmp_path):
    form = Template(PJM)
    [finding] = cited(inspect_workbook(form.save(tmp_path / "t.xlsx", {"Appendix A:16:E": "=E{11}+E{14}"}))).values()
    assert finding.corrected_formula == "=SUM(E14,E17:E18)"  # lines 11, 14 and 15


def test_a_typed_figure_that_is_right_today_costs_nothing_yet(tmp_path):
    [finding] = inspect_workbook(FORM.save(tmp_path / "t.xlsx", {"Expenses:2:E": 1_128_000})).findings
    assert (finding.cause, finding.amount_rr) == ("typed, and right only today", 0)


@pytest.mark.parametrize(
    ("style", "place"), [(ISO_NE, "Summary:6:C"), (PJM, "Appendix A:34:E"), (SPP, "TCOS:3:G")], ids=["NE", "PJM", "SPP"]
)
def test_the_revenue_requirement_is_recognised(style, place, tmp_path):
    assert inspect_workbook(Template(style).save(tmp_path / "t.xlsx")).result == Template(style).cell(place)


@pytest.mark.parametrize(
    ("cell", "words"), [("Other!C8", "no tab named Other"), ("C8", "with its tab"), ("Summary!B8", "holds no figure")]
)
def test_a_result_that_is_no_figure_is_refused(cell, words, tmp_path):
    with pytest.raises(InputError, match=words):
        inspect_workbook(FORM.save(tmp_path / "t.xlsx"), result=cell)


def test_what_cannot_be_followed_is_listed_and_accuses_nobody(tmp_path):
    inspection = inspect_workbook(FORM.save(tmp_path / "t.xlsx", {"Summary:3:D": "Line 1 x Line 92"}))
    assert inspection.findings == ()
    assert inspection.to_dict()["unread_citations"] == [
        {"cell": "'Summary'!C5", "citation": "Line 1 x Line 92", "reason": "line 92 was not found"}
    ]


def test_the_report_and_the_marked_copy(tmp_path, cli):
    path = FORM.save(tmp_path / "t.xlsx", {"Summary:3:C": "=C{1}*0.12", "Summary:3:B": "<b>Return</b>"})
    run = cli("inspect", path, "--result", "summary!$c$8", "--out", tmp_path / "out")
    assert run.status == 0
    assert "does not show that the printed citations are the tariff's" in " ".join(run.out.split())
    report = (tmp_path / "out" / "t-inspection.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Return" in report and "=C3*C4" in report
    marked = openpyxl.load_workbook(tmp_path / "out" / "t-inspection-marked.xlsx")
    assert "As cited: =C3*C4" in marked["Summary"]["C5"].comment.text
    assert json.loads((tmp_path / "out" / "t-inspection.json").read_text())["result"] == RESULT
