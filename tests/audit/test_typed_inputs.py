"""Inputs that only look empty, and typed figures that are marked up."""

import pytest

from tests.nmpc.make_up.test_rows import tab
from tests.support import RR, raised

INPUT, LINE = "Schedule 10!D11", "S10.L4"
DATA = tab(
    "Data",
    ["Item", "Amount", "Share"],
    ["Empty", None, 0.5],
    ["Space", " ", 1000],
    ["Link", "=B2"],
    ["Zero", 0],
    ["Nothing", '=""'],
)


@pytest.mark.parametrize(
    "content",
    [
        " ",
        "\u00a0",
        '=""',
        "=Data!B2",
        "=Data!B3",
        "=Data!B6",
        "=-Data!B4",
        "=ROUND(Data!B4*1000,0)",
        "=Data!B4*Data!C2",
        "=Data!B4*Data!C3",
        "=Data!B2/Data!C3",
        "=N(Data!B3)",
        "=SUM(Data!B3)",
        '=IF(Data!B2="",0,Data!B2)',
        '=VLOOKUP("Empty",Data!A:B,2,FALSE)',
        '=INDEX(Data!B2:B6,MATCH("Link",Data!A2:A6,0))',
        '=SUMIF(Data!A2:A6,"Space",Data!B2:B6)',
        '=INDIRECT("Data!B4")',
    ],
)
def test_an_input_that_only_looks_empty_is_no_silent_zero(content, audit):
    assert raised(audit(DATA | {INPUT: content})) == [("warning", LINE, "blank input")]


@pytest.mark.parametrize(
    "content",
    [0, "=0", "=Data!B5", "=Data!B5+Data!B2", '=IF(Data!B2="",Data!B5,Data!B2)', "=IF(Data!B2,Data!C3,0)"],
)
def test_a_zero_that_was_entered_is_a_figure(content, audit):
    assert "blank input" not in [cause for _, _, cause in raised(audit(DATA | {INPUT: content}))]


def test_the_empty_cell_is_named_and_an_empty_list_is_a_note(audit):
    assert "B2" in audit(DATA | {INPUT: "=Data!B4"}).findings[0].message
    assert ("note", LINE, "empty list") in raised(audit(DATA | {INPUT: "=SUM(Data!E2:E9)"}), "note")


@pytest.mark.parametrize(
    "formula",
    [
        "=86417*1.05",
        "=0.9*86417",
        "=86417/0.95",
        "=86417*(1+5%)",
        "=86417*105/100",
        "=86417+86417*0.05",
        "=86417-86417*5%",
        "=ROUND((86000+417)*1.05,0)",
        "=1037004*1.05/12",
        "=6417+80000*1.1",
    ],
)
def test_a_typed_mark_up_is_priced(formula, audit):
    assert raised(result := audit({INPUT: formula})) == [("warning", LINE, "typed mark-up")]
    assert result.findings[0].amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


@pytest.mark.parametrize(
    "formula",
    [
        "=80000+6000+417",
        "=1037004/12",
        "=86.417*1000",
        "=172834*0.5",
        "=172834*50%",
        "=172834*50/100",
        "=(80000+92834)/2",
        "=115223*9/12",
        "=174266*181/365",
        "=1329492*6.5%",
        "=1522*56.78",
    ],
)
def test_ordinary_typed_arithmetic_is_passed_over(formula, audit):
    assert raised(audit({INPUT: formula})) == []


def test_a_factor_that_the_label_states_is_passed_over(audit):
    for label, count in (("Bad debts, 80% share", 0), ("Bad debts", 1)):
        assert len(raised(audit(tab("Data", [label, "=108021*0.8"]) | {INPUT: "=Data!B1"}))) == count
