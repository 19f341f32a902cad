"""Workbooks in thousands, millions and GWh are audited and reported in dollars and MWh."""

import pytest

from formula_rate import audit_workbook, calculate
from tests.layouts import Style, lay_out
from tests.layouts.editing import Editing
from tests.layouts.units import in_units
from tests.support import CLEAN, CLEAN_2014, LINES, RR, TWICE, raised


def book(style=None, **units):
    return in_units(Editing(lay_out(style or Style())), **units)


def saved(editing, tmp_path, **how):
    return editing.done().save(tmp_path / "case.xlsx", **how)


@pytest.mark.parametrize(
    "units",
    [
        {},
        {"heading": "($000)"},
        {"dollars": 10**6},
        {"load": 1000, "heading": "Dollars in thousands"},
        {"dollars": 1, "load": 1000},
        {"dollars": 1, "load": 0.001},
        {"parts": ("S5", "S6P1", "S6P2", "S7")},
        {"parts": ("S1", "S2", "S3", "S5", "S6P1", "S6P2", "S7", "S8", "S9", "S10", "S11")},
        {"parts": ("S11",)},
        {"style": Style(signs=("reserves", "credits on Schedule 1"), tabs="one", labels="abbreviated")},
        {"style": Style(linked_inputs="both", reference_column=False)},
    ],
    ids=lambda units: " ".join(units),
)
def test_a_right_workbook_is_clean_in_dollars(units, tmp_path):
    result = audit_workbook(saved(book(**units), tmp_path))
    assert [(f.severity, f.cause) for f in result.findings] == [("note", "other units")]
    for figures in (result.filed, result.tariff):
        assert [figures[name] for name in ("rr", "bu", "rate")] == pytest.approx([LINES[f"S4.L2.{c}"] for c in "dfg"])


def test_units_that_only_size_suggests_are_a_warning(tmp_path):
    result = audit_workbook(saved(book(load=1000), tmp_path))
    assert raised(result) == [("warning", None, "other units")]
    assert result.filed["rr"] == pytest.approx(RR)


def test_a_fault_is_named_and_priced_in_dollars_and_mended_in_thousands(tmp_path):
    editing = book()
    editing.put("S1.L24", "=SUM({S1.L17}:{S1.L22})+250")
    [finding, _] = audit_workbook(saved(editing, tmp_path)).findings
    assert (finding.line, finding.cause) == ("S1.L24", "amount added")
    assert "adds a typed $250,000" in finding.message
    assert finding.impact_rr == pytest.approx(250_000 * TWICE)
    assert finding.tariff_value == pytest.approx(LINES["S1.L24"] / 1000)
    assert "1000" not in finding.corrected_formula


def test_a_rate_without_its_factor_is_an_error(tmp_path):
    editing = book()
    editing.put("S4.L2.g", "=({S4.L2.d}+{S4.L2.e})/{S4.L2.f}")
    result = audit_workbook(saved(editing, tmp_path))
    assert [(severity, line) for severity, line, _ in raised(result)] == [("error", "S4.L2.g")]
    assert result.findings[0].corrected_formula == "=(J9+L9)/N9*1000"
    assert result.tariff["rate"] == pytest.approx(LINES["S4.L2.g"])


@pytest.mark.parametrize(
    ("address", "formula"),
    [
        ("S4.L2.g", "=({S4.L2.d}+{S4.L2.e})*1000/{S4.L2.f}"),
        ("S4.L2.e", "={S11.L21}*1000"),
        ("S4.L2.f", "={S12.L17}/1000"),
    ],
)
def test_a_stray_thousand_in_a_workbook_in_dollars_is_still_an_error(address, formula, tmp_path):
    editing = Editing(lay_out(Style()))
    editing.put(address, formula)
    assert raised(audit_workbook(saved(editing, tmp_path))) == [("error", address, "constant changed")]


def test_rounding_to_whole_thousands_is_no_error(tmp_path):
    editing = book(whole=True)
    editing.put("S9.L12.5", "=ROUND({S9.L12.3}*{S9.L12.4},0)")
    editing.put("S1.L24", round(editing.done().values()["S1.L24"]))
    assert raised(audit_workbook(saved(editing, tmp_path))) == [("warning", "S1.L24", "typed over")]
    assert raised(audit_workbook(saved(editing, tmp_path, formulas=False))) == [("warning", None, "pasted values")]


def test_form_1_is_tied_to_the_nearest_thousand(tmp_path):
    form1 = tmp_path / "form1.csv"
    form1.write_text(f"cell,value\n112.3c,{LINES['S8.L18.cap']}\n117.38c,{LINES['S8.L32.afudc'] + 2000}\n")
    result = audit_workbook(saved(book(whole=True), tmp_path), form1=form1)
    assert raised(result) == [("error", "S8.L32.afudc", "differs from Form 1")]
    assert "has $7,629,000;" in result.findings[0].message


def test_last_years_filing_in_thousands_ties_to_this_years_in_dollars(tmp_path):
    assert raised(audit_workbook(CLEAN_2014, prior=saved(book(), tmp_path))) == []


def test_calc_gives_dollars(tmp_path):
    in_dollars = calculate(CLEAN).to_dict()["lines"]
    assert calculate(saved(book(), tmp_path)).to_dict()["lines"] == pytest.approx(in_dollars)
