import pytest

from formula_rate import audit_workbook
from tests.support import CLEAN, CLEAN_2014, LINES, RR, TWICE, raised


@pytest.mark.parametrize(
    ("cells", "line", "cause"),
    [
        ({"Schedule 5!D10": 0.14}, "S5.L3", "stated value changed"),
        ({"Schedule 3!J55": 29}, "S3.L48.5", "wrong day count"),
        (
            {"Schedule 3!D44": 0.04, "Schedule 3!D45": "=D44", "Schedule 3!D46": "=D45"},
            "S3.L37.2",
            "wrong interest rate",
        ),
        ({"Schedule 8!L39": 0.21}, "S8.L32.rate", "not the statutory rate"),
        ({"Schedule 9!D29": 13_000_000}, "S9.L22.1", "two figures for one source"),
        ({"Schedule 9!F19": 0.9}, "S9.L12.2", "constant changed"),
    ],
)
def test_a_figure_that_the_tariff_or_the_law_fixes_is_checked(cells, line, cause, audit):
    result = audit(cells)
    assert raised(result) == [("error", line, cause)]
    assert result.findings[0].impact_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_the_pbop_amount_is_checked_where_a_workpaper_shows_it(audit):
    result = audit({"WP 3!D6": 89_644_000}, CLEAN_2014)
    assert raised(result) == [("error", "S9.L35.1", "stated value changed")]
    assert (result.findings[0].cell, result.findings[0].impact_rr) == ("'WP 3'!D6", pytest.approx(130_000 * TWICE))


def test_a_blank_input_is_a_warning_and_a_dash_is_zero(audit):
    assert raised(audit({"Schedule 10!D11": None})) == [("warning", "S10.L4", "blank input")]
    assert raised(audit({"Schedule 9!D48": " - "})) == []


def test_an_unusual_sign_is_a_question(audit):
    assert raised(audit({"Schedule 10!D11": -86417})) == [("warning", "S10.L4", "unusual sign")]


def test_inputs_that_moved_a_million_are_notes():
    moved = {f.line: f for f in audit_workbook(CLEAN_2014, prior=CLEAN).findings if f.kind == "change"}
    assert {finding.severity for finding in moved.values()} == {"note"}
    assert moved["S10.L7"].amount_rr == pytest.approx(-(22421973 + 13453184 + 31390763 - LINES["S10.L7"]) * TWICE)
    assert "-$2,399,670" in moved["S6P2.L24.1"].message  # shown positive in one year and negative in the other
    assert "S10.L4" not in moved and "S4.L1.a" not in moved


def test_a_prior_filing_of_the_wrong_year_is_not_tied():
    assert raised(audit_workbook(CLEAN, prior=CLEAN_2014)) == [("warning", None, "not last year's")]
