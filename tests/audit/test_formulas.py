import pytest

from formula_rate import audit_workbook
from tests.support import CASES, CLEAN_2014, FACILITY, LINES, RR, TWICE, raised

MULTIPLIERS = {f"Schedule 3!N{q + m}": (q + max(m, 1), q + m, q + 3) for q in (43, 48, 53, 58) for m in range(4)}


@pytest.mark.parametrize(
    ("name", "cause", "words"),
    [
        ("wrong-allocator", "wrong factor", "uses Schedule 5, line 32"),
        ("short-sum", "short range", "leaves out Schedule 1, line 16"),
        ("sign-lost", "lost sign", "Schedule 9, line 16, column 5"),
        ("typed-over", "typed over", "$14,750,000"),
        ("plug", "amount added", "$2,500,000"),
        ("roe", "stated value changed", "record it in an amendment"),
        ("hidden-row", "amount added", "'Schedule 1'!D25 (in a hidden row)"),
        ("text-number", "number stored as text", "'8,120,338'"),
        ("stale", "stale value", "$8,971,486"),
    ],
)
def test_the_cause_is_given_in_plain_words(name, cause, words):
    [finding] = audit_workbook(CASES / f"{name}.xlsx").findings
    assert finding.cause == cause and words in finding.message
    assert finding.cell and finding.citation.startswith("Schedule")


@pytest.mark.parametrize(
    ("cells", "line", "cause"),
    [
        ({"Schedule 8!F26": 0.5}, "S8.L19.ratio", "typed over"),
        ({"Schedule 8!D26": 2.1e9, "Schedule 8!F24": "=D24/D28"}, "S8.L17.ratio", "cap not applied"),
        ({"Schedule 8!D26": 2.1e9, "Schedule 8!F26": "=MIN(D26/D28,0.51)"}, "S8.L19.ratio", "constant changed"),
        ({"Schedule 2!D21": 0, "Schedule 2!D22": "=D19+D20+D21"}, "S2.L15", "lost sign"),
        ({"Schedule 9!D39": 0, "Schedule 9!D44": 0, "Schedule 9!D40": "=D33-SUM(D34:D38)"}, "S9.L33.1", "short range"),
        ({"Schedule 1!B25": "Adder", "Schedule 1!D25": 0}, "S1.L24", "term added"),
        ({"Schedule 3!P35": "=MAX(P31+P33,0)"}, "S3.L28", "wrong operation"),
        ({"Schedule 3!N49": "=1+D44*L49/365"}, "S3.L42.7", "wrong factor"),
        ({"Schedule 1!D24": "=INDEX(D17:D23,1)+SUM(OFFSET(D17,1,0,5,1))+3053627.07"}, "S1.L17", "formula differs"),
    ],
)
def test_a_formula_that_is_right_only_this_year_is_a_warning(cells, line, cause, audit):
    assert [found for found in raised(audit(cells)) if found[2] != "input feeds nothing"] == [("warning", line, cause)]


def test_a_cap_that_both_ratios_leave_out_is_one_error(audit):
    result = audit({"Schedule 8!F24": "=D24/D28", "Schedule 8!F26": "=D26/D28"})
    assert raised(result) == [("error", "S8.L19.ratio", "cap not applied")]
    assert result.findings[0].impact_rr == pytest.approx(result.filed["rr"] - result.tariff["rr"])


def test_an_input_that_feeds_nothing_is_named(audit):
    assert ("warning", "S10.L4", "input feeds nothing") in raised(audit({"Schedule 1!D27": 86417}))


@pytest.mark.parametrize(
    "cells",
    [
        {"Schedule 8!F24": "=1-F25-F26", "Schedule 8!F26": "=IF(D26/D28>=0.5,0.5,D26/D28)"},
        {"Schedule 1!D24": "=SUM(OFFSET(D17,0,0,7,1))", "Schedule 2!D41": "=INDIRECT(\"'Schedule 5'!D16\")"},
        {"Schedule 1!D27": "=VLOOKUP(4,'Schedule 10'!A8:D21,4,FALSE)"},
        {"Schedule 9!D29": "='Schedule 11'!D20", "Schedule 9!L19": "=D19*'Schedule 5'!D26"},
        {"Schedule 1!D28": "=-ABS('Schedule 10'!D14)", "Schedule 7!L34": 0.125},
        {"Schedule 8!L39": "=L40", "Schedule 8!L40": 0.35, "Schedule 5!D22": "=D30", "Schedule 5!D30": 7330894336},
        {"Schedule 3!D44": 3.25, "Schedule 3!N43": "=1+D44/100*L43/365", "Schedule 3!N44": "=1+D44*L44/36500"},
    ],
)
def test_another_way_of_writing_the_tariff_raises_nothing(cells, audit):
    assert raised(audit(cells)) == []


def test_a_line_that_bypasses_a_wrong_one_is_not_blamed_for_it(audit):
    result = audit({"Schedule 9!J19": "='Schedule 5'!D39", "Schedule 9!L19": "=H19*'Schedule 5'!D26"})
    assert raised(result) == [("error", "S9.L12.4", "wrong factor")]
    assert result.findings[0].impact_rr == pytest.approx(0, abs=1e-6)


def test_a_deduction_entered_with_the_other_sign_and_so_added_is_an_error(audit):
    result = audit({"Schedule 10!D21": -2904518})
    assert raised(result) == [("error", "S10.L14", "lost sign")]
    assert result.findings[0].impact_rr == pytest.approx(2 * 2904518 * TWICE)


def test_positive_reserves_that_are_added_are_one_error(audit):
    assert raised(audit({"Inv Base!E16": "=+Plant!I22"}, CLEAN_2014)) == [("error", "S6P1.L19", "lost sign")]


def test_35_typed_for_35_percent_is_one_error(audit):
    result = audit({"Schedule 8!L39": 35})
    assert raised(result) == [("error", "S8.L32.rate", "percentage typed whole")]
    assert result.tariff["rr"] == pytest.approx(RR, abs=0.01)


def test_rounding_is_a_priced_note(audit):
    result = audit({"Schedule 5!D26": "=ROUND(D20/D24,4)"})
    assert raised(result) == [] and result.filed == pytest.approx(result.tariff)
    assert [f.amount_rr for f in result.findings if f.kind == "rounding"] == pytest.approx(
        [result.filed["rr"] - RR], abs=0.01
    )


def test_coarse_rounding_has_a_priced_note_of_its_own(audit):
    result = audit({"Schedule 5!D26": "=ROUND(D20/D24,1)"})
    note = result.findings[0]
    assert raised(result) == [] and (note.line, note.cause) == ("S5.L19", "coarse rounding")
    assert note.amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_fercs_monthly_factors_are_a_priced_note(audit):
    factors = {
        cell: "=1+" + "+".join(f"ROUND(D{row}*J{row}/365,4)" for row in range(first, last + 1))
        for cell, (first, _, last) in MULTIPLIERS.items()
    }
    result = audit(factors)
    assert raised(result) == []
    assert [f.amount_rr for f in result.findings if f.kind == "alternative"] == pytest.approx(
        [result.filed["rr"] - RR], abs=0.01
    )


def test_366_days_is_accepted_only_in_a_leap_year(audit):
    leap = {cell: f"=1+D{rate}*L{own}/366" for cell, (rate, own, _) in MULTIPLIERS.items()}
    in_2012 = audit({cell: formula for cell, formula in leap.items() if cell < "Schedule 3!N53"})
    assert raised(in_2012) == [] and [f.kind for f in in_2012.findings].count("alternative") == 1
    assert raised(audit({"Schedule 3!N55": leap["Schedule 3!N55"]})) == [("error", "S3.L48.7", "constant changed")]


def test_a_memo_total_is_never_an_error(audit):
    assert raised(audit({"Schedule 9!D45": 1})) == []


def test_an_error_value_is_reported_once_where_it_starts(audit):
    result = audit({"Schedule 5!D26": "=D20/D25"})
    assert raised(result) == [("error", "S5.L19", "error value")]
    assert result.filed["rr"] is None and result.tariff["rr"] == pytest.approx(RR, abs=0.01)


def test_a_pasted_file_is_checked_by_its_arithmetic(audit):
    result = audit(
        {
            "Schedule 4!J9": RR + 5000,
            "Schedule 4!P9": (RR + 5000 + 10262824) / 37120255,
            "Schedule 4!P10": None,
            "Schedule 4!P11": None,
        },
        CASES / "values-only.xlsx",
    )
    assert raised(result, "error") == [("error", "S4.L2.d", "arithmetic")]
    assert result.findings[0].impact_rr == pytest.approx(5000, abs=0.01)


def test_figures_pasted_as_printed_are_not_errors(audit):
    def as_printed(book):
        for cell in (cell for sheet in book for row in sheet for cell in row if isinstance(cell.value, float)):
            cell.value = round(cell.value, 0 if abs(cell.value) > 100 else 4)

    assert raised(audit(source=CASES / "values-only.xlsx", change=as_printed)) == [("warning", None, "pasted values")]


def test_each_error_is_priced_on_both_facility_charges():
    finding, _ = audit_workbook(CASES / "short-sum.xlsx", facility=FACILITY).findings  # and a note on the payments
    assert finding.impact_wny_fc == pytest.approx(-LINES["S1.L16"] / LINES["S6P2.L3.5"] * 41_250_000)
    assert finding.impact_nmsa_fc == pytest.approx(0, abs=1e-6)  # Rate Schedule 20 takes the line, not the sub-total


def test_a_facility_tab_is_checked(audit):
    rows = [
        ("Historical Transmission Revenue Requirement", "='Schedule 1'!D31"),
        ("NMPC Gross Transmission Plant", "='Schedule 6 Pg 2'!L10"),
        ("WNY Ancillary Upgrades Gross Plant", 41_250_000),
        ("Prior Year Revenue Requirement", 7_012_400),
        ("Prior Year Revenues Received", 7_188_950),
        ("WNY-FC Revenue Requirement", "=B1/B2*B3+B4-B5"),
    ]
    result = audit(
        {f"Rate Schedule 17!{c}{n}": v for n, row in enumerate(rows, 1) for c, v in zip("AB", row, strict=True)}
    )
    assert raised(result) == [("error", "RS17.htrr", "wrong reference")]
    assert result.findings[0].impact_wny_fc == pytest.approx(
        (LINES["S1.L24"] - LINES["S1.L17"]) / LINES["S6P2.L3.5"] * 41_250_000
    )
