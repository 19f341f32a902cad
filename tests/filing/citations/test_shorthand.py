"""Lettered lines, lines cited by number alone, and rules in footnotes. Figures are illustrative."""

import pytest

from formula_rate.filing.citations.check import Citations
from formula_rate.filing.citations.form import Printout
from formula_rate.model.expr import attempt
from tests.filing.citations.templates import Template, calculated

LINES = """
    Line|Item|Source|Amount
    a|Debt||0.02
    b|Preferred||0.01
    c|Common||0.05
    d|Other||0.005
    1|Poles||8000
    2|Wires||5000
    2a|Cable||3000
    2b|Conduit||1000
    3|Plant allocator (TP)||0.5
    4|Result|{source}|{formula}
    |Notes
    |K   The share is line 1 less line 2, divided by line 1.
    |L Leased plant is left out. The share is Line 2 / Line 1. It is reset yearly.
    |M: The amount is line 1 plus
    |line 2 less line 2a.
    |N   Line 1 includes land.
"""
COLUMNS = """
    ||Col 1|Col 2|Col 3
    Line|Item|Direct|Shared|{heading}
    1|Poles|8000|600|=C{{}}+D{{}}*C{{4}}
    2|Wires|5000|400|{formula}
    3|Total (line 1 + line 2)|=C{{1}}+C{{2}}|=D{{1}}+D{{2}}|=E{{1}}+E{{2}}
    4|Plant factor|0.25
    5|Wage factor|0.1
    |{note}
"""


def checked(tmp_path, text):
    return Citations(Printout(calculated(Template({"Plant": text}).save(tmp_path / "t.xlsx")).wiring))


def differences(citations):
    return {v.ref.a1: pytest.approx(attempt(v.cited, citations.probing.today)) for v in citations.having("differ")}


@pytest.mark.parametrize(
    ("source", "right", "wrong", "figure"),
    [
        ("Net (2a + 2b)", "=D{2a}+D{2b}", "=D{2a}-D{2b}", 4000),
        ("Half (2a / 2)", "=D{2a}/2", "=D{2a}/2+D{2b}", 1500),
        ("(1) + (2)", "=D{1}+D{2}", "=D{1}+D{2a}", 13000),
        ("[1] - [2]", "=D{1}-D{2}", "=D{1}-D{2b}", 3000),
        ("Line 2(a) + Line 2(b)", "=D{2a}+D{2b}", "=D{2a}+D{2}", 4000),
        ("Net (1 - 2)", "=D{1}-D{2}", "=D{1}+D{2}", 3000),
        ("(sum 1 to 2b)", "=SUM(D{1}:D{2b})", "=SUM(D{1}:D{2a})", 17000),
        ("Row 1 less Row 2", "=D{1}-D{2}", "=D{1}-D{2b}", 3000),
        ("Line 1 * Line c", "=D{1}*D{c}", "=D{1}*D{b}", 400),
        ("Line A + B", "=D{a}+D{b}", "=D{a}+D{c}", 0.03),
        ("Line (c)", "=D{c}", "=D{d}", 0.05),
        ("Sum of lines a to c", "=SUM(D{a}:D{c})", "=SUM(D{a}:D{b})", 0.08),
        ("Sum of lines a to c", "=SUM(D{a}:D{c})", "=SUM(D{a}:D{d})", 0.08),
        ("Line c plus 50 basis points", "=D{c}+0.005", "=D{c}+0.01", 0.055),
        ("Line 2 x TP", "=D{2}*D{3}", "=D{2}*D{c}", 2500),
        ("(Note K)", "=(D{1}-D{2})/D{1}", "=(D{1}-D{2})/D{2a}", 0.375),
        ("Share (L)", "=D{2}/D{1}", "=D{2a}/D{1}", 0.625),
        ("L", "=D{2}/D{1}", "=D{2a}/D{1}", 0.625),
        ("(a) + (b)", "=D{a}+D{b}", "=D{a}+D{c}", 0.03),
        ("(Note L)", "=D{2}/D{1}", "=D{2a}/D{1}", 0.625),
        ("(Note M)", "=D{1}+D{2}-D{2a}", "=D{1}+D{2}", 10000),
    ],
)
def test_a_line_is_held_to_its_citation(source, right, wrong, figure, tmp_path):
    assert checked(tmp_path, LINES.format(source=source, formula=right)).counts == {
        "agree": 1,
        "differ": 0,
        "unread": 0,
    }
    assert differences(checked(tmp_path, LINES.format(source=source, formula=wrong))) == {"D11": figure}


@pytest.mark.parametrize(
    ("source", "formula"),
    [
        ("Working cash (1/8)", "=D{1}/8*D{3}"),
        ("Shared (1/2)", "=D{2}/2"),
        ("Units (1-2)", "=D{1}*D{3}"),
        ("Accounts (561 - 565)", "=D{1}+D{2}"),
        ("FF1 263, Row 2, Column i", "5100"),
        ("Ledger, row 2", "5100"),
        ("Row 6 + Row 7", "=D{1}+D{2}"),
        ("Rebuild of line A", "5100"),
        ("(Note N)", "=D{1}*D{3}"),
    ],
)
def test_what_only_looks_like_a_citation_accuses_nobody(source, formula, tmp_path):
    assert not differences(checked(tmp_path, LINES.format(source=source, formula=formula)))


@pytest.mark.parametrize(
    ("heading", "note"),
    [
        ("Total", "1) Col 3 = Col 1 + (Col 2 * Line 4)"),
        ("Total", "1) Col 1 is from the ledger; C 3 = C 1 + C 2 * L 4"),
        ("Total (see Note 1)", "1) Col 1 + Col 2 * Line 4"),
    ],
)
def test_a_footnote_gives_a_columns_rule_with_a_factor_on_another_line(heading, note, tmp_path):
    right = checked(tmp_path, COLUMNS.format(heading=heading, note=note, formula="=C{}+D{}*C{4}"))
    assert right.counts == {"agree": 5, "differ": 0, "unread": 0}
    wrong = checked(tmp_path, COLUMNS.format(heading=heading, note=note, formula="=C{}+D{}*C{5}"))
    assert differences(wrong) == {"E4": 5000 + 400 * 0.25}


@pytest.mark.parametrize(
    ("row", "found"),
    [
        ("6|Carried (L 2, C 2)|=C{2}", {"C9": 400}),
        ("6|FF1 207.58.g; Col. 3 = C1 + C2|70|20|=C{}-D{}", {"E9": 90}),
    ],
)
def test_a_rows_source_names_columns(row, found, tmp_path):
    text = COLUMNS.format(heading="Total", note="Other", formula="=C{}+D{}*C{4}")
    assert differences(checked(tmp_path, f"{text.rstrip()}\n{row}")) == found


@pytest.mark.parametrize("source", ["Line 1a - Line 1b", "a - b", "(a) - (b)", "Line 1(a) less line 1(b)", "Note A"])
def test_lettered_lines_under_a_numbered_heading_and_a_tab_of_notes(source, tmp_path):
    def found(formula):
        plant = f"Line|Item|Source|Amount\n1|Plant\na|Gross||800\nb|Reserve||300\nc|Net|{source}|{formula}\n2|Rents||5"
        form = Template({"Plant": plant, "Notes": "Notes\nA|Line a less line b."})
        return Citations(Printout(calculated(form.save(tmp_path / "t.xlsx")).wiring))

    assert found("=D{a}-D{b}").counts == {"agree": 1, "differ": 0, "unread": 0}
    assert differences(found("=D{a}+D{b}")) == {"D5": 500}


def test_a_footnotes_rule_for_one_row_does_not_accuse_another_that_calls_it(tmp_path):
    text = LINES.format(source="(Note L)", formula="=D{2}/D{1}\n5|Leased|(Note L)|=D{1}-D{2}")
    assert checked(tmp_path, text).counts == {"agree": 1, "differ": 0, "unread": 1}
