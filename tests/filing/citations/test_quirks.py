"""Right formulas that look wrong, and wrong ones that look right. Figures are illustrative."""

import pytest

from formula_rate.filing.citations.check import Citations
from formula_rate.filing.citations.form import Printout
from tests.filing.citations.templates import Template, calculated

HEAD = """
    Line|(1)|(2)|(3)|(4)|(5)
    No.||Source|Total|Allocator|(Col 3 times Col 4)
    101|Lines||4100000|0.9|=D{}*E{}
    102|Stations||2300000|0.8|=D{}*E{}
    103|Reserve||-900000|0.7|=D{}*E{}
    104|Reserved
"""
OTHER = """
    |Attachment 2
    Line|Item|Amount|Note
    1|Opening|700000
    2|Closing|900000
    3|Average (line 1 + line 2) / 2|=(C{1}+C{2})/2
"""


def outcomes(row, tmp_path):
    form = Template({"Appendix A": f"{HEAD.rstrip()}\n{row}\n106|Carried||=F{{105}}", "Attachment 2": OTHER})
    found = Citations(Printout(calculated(form.save(tmp_path / "t.xlsx")).wiring)).verdicts
    return {ref.a1[0]: v.outcome for ref, v in found.items() if ref.row == 7}


@pytest.mark.parametrize(
    "row",
    [
        "105|Assigned directly||52000|1|=D{}",
        "105|Not allocated||52000|0|0",
        "105|Total|Sum of Line 101, Line 102, Line 103|=SUM(D{101}:D{103})||=SUM(F{101}:F{103})",
        "105|Total|(sum lines 101-104)|=SUBTOTAL(9,D{101}:D{104})||=ROUND(SUM(F{101}:F{104}),0)",
        "105|Net|(line 101 less line 103)|=D{101}+D{103}||=F{101}+F{103}",
        "105|Total, at the average factor|(line 101 + line 102)|=D{101}+D{102}|=F{}/D{}|=F{101}+F{102}",
        "105|Total|(line 101 + line 102)|=D{101}+D{102}||=SUMPRODUCT(D{101}:D{102},E{101}:E{102})",
        "105|Looked up|Attachment 2, line 3|=VLOOKUP(3,'Attachment 2'!A3:C5,3,FALSE)|1|=D{}*E{}",
        "105|By another road|Attachment 2, line 3|=AVERAGE('Attachment 2'!C3:C4)|1|=D{}*E{}",
        "105|Half of plant (line 101)||=D{101}/2|0.9|=D{}*E{}",
        "105|Cash, one-eighth of plant (line 101 + line 102)||=(D{101}+D{102})/8",
        "105|Total (ties to page 207, line 58) (line 101 + line 102)||=D{101}+D{102}",
        "105|Growth|(1 + line 101, col. 4) ^ 2|=(1+E{101})^2",
    ],
)
def test_a_right_formula_agrees(row, tmp_path):
    assert set(outcomes(row, tmp_path).values()) == {"agree"}


def test_a_figure_may_cite_the_line_that_it_goes_to(tmp_path):
    other = f"{OTHER.rstrip()}\n4|Rents|52000|Appendix A, line 105"
    form = Template({"Appendix A": f"{HEAD.rstrip()}\n105|Rents||='Attachment 2'!C6", "Attachment 2": other})
    assert Citations(Printout(calculated(form.save(tmp_path / "t.xlsx")).wiring)).counts == {
        "agree": 4,
        "differ": 0,
        "unread": 0,
    }


@pytest.mark.parametrize(
    "row",
    [
        "105|Less: part of line 101 that is leased||52000",
        "105|Spares (included in line 101)||52000",
        "105|Interest on line 101||=D{101}*0.04",
        "105|Line 101 rebuild||52000",
        "105|Total (to Attachment 2, line 1)||=D{101}+D{102}",
        "105|Taxes|FF1 page 263, line 101|52000",
        "105|Load|Form 714, line 101|52000",
        "105|Dues|Company records, line 102|52000",
        "105|Plant (excluding line 103)||=D{101}+D{102}",
        "105|Subtotal before line 103||=D{101}+D{102}",
        "105|Gross-up|1/(1-T), where T is line 101, col. 4|=1/(1-E{101})",
    ],
)
def test_words_that_state_no_rule_accuse_nobody(row, tmp_path):
    assert "differ" not in outcomes(row, tmp_path).values()


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("105|Total|(line 101 + line 102)|=D{101}+D{102}|=F{}/D{}|=F{101}+F{103}", "F"),
        ("105|Total|(line 101 + line 102)|=D{101}+D{102}||=D{101}+F{102}", "F"),
        ("105|Total|(sum lines 101-103)|=SUM(D{101}:D{103})||=SUM(F{101}:F{103})+F{101}", "F"),
        ("105|Total|(sum lines 101-103)|=SUM(D{101}:D{103})||=SUM(D{101}:D{103})", "F"),
        ("105|Total|(sum lines 101-103)|=SUM(D{101}:D{103})||4900000", "F"),
        ("105|Total|(sum lines 101-103)|=SUM(D{101}:D{103})||0", "F"),
        ("105|Total|(sum lines 101-103)|=SUM(D{101}:D{103})||95000000", "F"),
        ("105|Total|(Lines 101 & 102)|=D{101}+D{103}", "D"),
        ("105|Share|(line 101 / line 102)|=D{102}/D{101}", "D"),
        ("105|Meters||52000|0.8|=D{}", "F"),
        ("105|Meters||52000|0.8|=D{}*E{101}", "F"),
        ("105|Meters||52000|0.8|=D{102}*E{102}", "F"),
        ("105|Meters||52000|0.8|=F{102}", "F"),
        ("105|Stock|Attachment 2, line 3 (Note A)|='Attachment 2'!C4|1|=D{}*E{}", "D"),
        ("105|Stock|Attachment 2, line 3|=VLOOKUP(2,'Attachment 2'!A3:C5,3,FALSE)|1|=D{}*E{}", "D"),
        ("105|Stock|Attachment 2, line 3|810000|1|=D{}*E{}", "D"),
        ("105|Stock|Attachment 2, line 3|0|1|=D{}*E{}", "D"),
        ("105|Stock|From Attachment 2, line 3|=D{102}|1|=D{}*E{}", "D"),
        ("105|Stock|Attachment 2, line 3|=-'Attachment 2'!C5|1|=D{}*E{}", "D"),
    ],
)
def test_a_wrong_formula_differs(row, column, tmp_path):
    assert [at for at, outcome in outcomes(row, tmp_path).items() if outcome == "differ"] == [column]


@pytest.mark.parametrize(("total", "differing"), [(60_000, 0), (61_000, 1)])
def test_last_years_typed_column_is_held_by_value_over_a_wrapped_label(total, differing, tmp_path):
    page = f"""
        Line|Item|This year|Last year
        1|Return|11000|10000
        2|Administrative and
        |general expense|22000|20000
        3|Taxes|33000|30000
        4|Total (sum lines 1-3)|=SUM(C2:C5)|{total}
    """
    found = Citations(Printout(calculated(Template({"Rate": page}).save(tmp_path / "t.xlsx")).wiring))
    assert [verdict.ref.a1 for verdict in found.having("differ")] == ["D6"] * differing
