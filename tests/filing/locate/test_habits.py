"""Right workbooks with ordinary habits are not accused, and the same habits hide no fault."""

import pytest

from formula_rate import audit_workbook, calculate
from tests.layouts import Style, lay_out
from tests.layouts.editing import Editing
from tests.layouts.habits import (
    refund_subtracted,
    relabelled,
    renumbered,
    row_under,
    split,
    tax_rows,
    unnumbered,
    workpaper,
    year_over,
)
from tests.layouts.sample import PARTS
from tests.layouts.units import in_units
from tests.support import LINES, RR, TWICE, raised

CREDITS = LINES["S10.L7"]
SHORT = ("Equity AFUDC", "FIT rate", "FIT component", "SIT rate", "SIT component")
MISLEADING = ("B", "Federal income tax", "Federal tax allowance", "State income tax", "State tax allowance")
MUTE = ("AFUDC", "Fed", "(b)", "NY", "(c)")
TERSE = {"S11.L13": "Total 561", "S11.L17": "561.4", "S11.L18": "561.8", "S11.L19": "Recovered", "S11.L21": "CCC"}
EAST_WEST = ("{} - East", "{} - West")


def fitzpatrick(book):
    row = row_under(book, "S12.L9", "High Load Factor Fitzpatrick", None, 10)
    for step, number in enumerate((1110, 112, 123, 134, 145, 156, 167, 178), 1):
        book.number(row.moved(step), number)


def split_on_both_schedules(book):
    split(book, "S10.L7", EAST_WEST, ("7a", "7b"))
    book.put(row_under(book, "S1.L21", "Less: Revenue Credits - West", 0), "=-{0}", book.places["S10.L7"].moved(1))
    book.put("S1.L21", "=-{S10.L7}")


HABITS = {
    "tax rows": lambda b: tax_rows(b, SHORT, (32, 32, None, 46, None)),
    "tax rates named as the taxes": lambda b: tax_rows(b, MISLEADING),
    "tax rates first, barely named": lambda b: tax_rows(b, MUTE, order=(1, 3, 0, 2, 4), helpers=True),
    "no numbers": lambda b: [unnumbered(b, part) for part in PARTS],
    "own numbers": lambda b: [renumbered(b, part) for part in PARTS],
    "terse Schedule 11": lambda b: [relabelled(b, TERSE), unnumbered(b, "S11")],
    "bare totals": lambda b: [relabelled(b, {"S12.L16": None, "S12.L17": "TOTAL"}), unnumbered(b, "S12")],
    "blank Fitzpatrick row": fitzpatrick,
    "a reserved row": lambda b: row_under(b, "S12.L9", "[Reserved]", 0),
    "a heading that says total": lambda b: [
        year_over(b, "S12.L9", "Total Deductions"),
        b.label("S12.L12", "Sum"),
        unnumbered(b, "S12"),
    ],
    "a year beside a heading": lambda b: [
        year_over(b, "S10.L7", "Revenue Credits"),
        b.label("S10.L7", "Per workpaper"),
        unnumbered(b, "S10"),
    ],
    "a year over a typed total": lambda b: workpaper(
        b, "S10.L7", [("Account", 2012), ("Wheeling", CREDITS - 10**6), ("Other", 10**6), ("Total", CREDITS)]
    ),
    "total as part of a name": lambda b: workpaper(
        b, "S10.L7", [("Prepayments", 68_911_457), ("Preferred stock", 28_984_700), ("TOTAL Revenue Credits", CREDITS)]
    ),
    "a memo under a line": lambda b: row_under(b, "S10.L7", "Revenue Credits 2011", 7e6),
    "7a and 7b": lambda b: split(b, "S10.L7", ("Account 456", "Account 457"), ("7a", "7b")),
    "7.1 and 7.2": lambda b: split(b, "S10.L7", ("Account 456", "Account 457"), ("7.1", "7.2")),
    "a label in pieces": lambda b: split(b, "S12.L14", ("NYMPA Muni's", "Villages, Jamestown"), (14, None)),
    "parts under a heading": lambda b: split(b, "S12.L4", ("Upstate", "Downstate"), under_heading=True),
    "parts and their sub-total": lambda b: split(b, "S12.L11", ("A", "Rest"), under_heading=True, subtotal="Total"),
    "allocated parts": lambda b: split(b, "S7.L3", EAST_WEST, ("3a", "3b"), subtotal="Total {}"),
    "parts in thousands": lambda b: [in_units(b), split(b, "S9.L12", ("{}", "{} - other"), (12, "12a"))],
    "parts on two schedules": split_on_both_schedules,
    "a refund": lambda b: refund_subtracted(b, "Billing Adjustments (refund)"),
    "a refund taken off the total": lambda b: refund_subtracted(b, "Less: Billing Adjustments", on_schedule_1=True),
    "a negative refund turned twice": lambda b: [
        b.put("S1.L19", "=-{S10.L1}"),
        b.put("S1.L24", "={S1.L17}-{S1.L19}+SUM({S1.L20}:{S1.L22})"),
    ],
}


@pytest.fixture
def book():
    return Editing(lay_out(Style(reference_column=False)))


@pytest.fixture
def audited(book, tmp_path):
    return lambda **how: audit_workbook(book.done().save(tmp_path / "case.xlsx", **how))


def rr_of(book):
    done = book.done()
    return done.shown[done.places["S4.L2.d"]]


@pytest.mark.parametrize("habit", HABITS)
def test_a_right_workbook_is_clean(habit, book, audited):
    HABITS[habit](book)
    result = audited()
    assert (raised(result), result.unlocated) == ([], ())
    assert result.filed["rr"] == result.tariff["rr"] == pytest.approx(RR)


def test_the_lines_of_a_reread_tax_block_are_the_right_ones(book, tmp_path):
    tax_rows(book, MISLEADING)
    path = book.done().save(tmp_path / "case.xlsx")
    lines = calculate(path).to_dict()["lines"]
    assert (lines["S8.L32.rate"], lines["S8.L46.rate"]) == (0.35, 0.071)
    assert [f.cause for f in audit_workbook(path).findings] == ["located by its use"]


def test_a_fault_among_unnumbered_tax_rows_is_found_there(book, audited):
    tax_rows(book, SHORT)
    book.put("S8.L49", "=({S8.L21.equity}+{S8.L32.afudc}/{S6P1.L28})*{S8.L46.rate}/(1-{S8.L46.rate})")
    result = audited()
    assert raised(result) == [("error", "S8.L49", "term left out")]
    assert result.findings[0].impact_rr == pytest.approx(rr_of(book) - RR)


def test_a_fault_among_misleading_tax_rows_is_never_a_guess(book, audited):
    tax_rows(book, MISLEADING)
    book.put("S8.L49", "=({S8.L21.equity}+{S8.L32.afudc}/{S6P1.L28})*{S8.L46.rate}/(1-{S8.L46.rate})")
    result = audited()
    assert result.verdict == "incomplete"
    assert "S8.L49" in result.unlocated


@pytest.mark.parametrize("label", ["Revenue Credits - adjustment", "Settlement item", None])
def test_a_row_that_is_no_part_of_the_line_is_still_an_amount_added(label, book, audited):
    book.put("S1.L21", "=-{S10.L7}-{0}", row_under(book, "S10.L7", label, 500_000, "7a"))
    result = audited()
    assert raised(result) == [("error", "S1.L21", "amount added")]
    assert result.findings[0].impact_rr == pytest.approx(-500_000 * TWICE)


def test_a_numbered_line_does_not_give_way_to_a_row_that_is_read_instead(book, audited):
    book.put("S1.L21", "=-{0}", row_under(book, "S10.L4", "Revenue Credits - gas", 500_000))
    assert raised(audited()) == [("error", "S1.L21", "wrong reference")]


def test_without_numbers_the_choice_between_two_rows_is_a_warning(book, audited):
    book.put("S1.L21", "=-{0}", row_under(book, "S10.L4", "Revenue Credits - gas", 500_000))
    unnumbered(book, "S10")
    result = audited()
    assert raised(result) == [("warning", "S10.L7", "two rows for one line")]
    assert result.findings[0].amount_rr == pytest.approx((CREDITS - 500_000) * TWICE)


def test_a_part_that_the_rate_leaves_out_is_a_priced_warning(book, audited):
    split(book, "S10.L7", EAST_WEST, ("7a", "7b"))
    book.put("S1.L21", "=-{S10.L7}")
    result = audited()
    assert raised(result) == [("warning", "S10.L7", "part of a line left out")]
    assert result.findings[0].amount_rr == pytest.approx(0.3 * CREDITS * TWICE)


def test_a_fault_beside_a_split_line_is_priced_without_it(book, audited):
    split(book, "S10.L7", EAST_WEST, ("7a", "7b"))
    book.put("S1.L21", "=-{S10.L7}-{0}+40000", book.places["S10.L7"].moved(1))
    result = audited()
    assert raised(result) == [("error", "S1.L21", "amount added")]
    assert result.findings[0].impact_rr == pytest.approx(40_000 * TWICE)


def test_a_split_line_is_read_in_a_pasted_workbook(book, audited):
    split(book, "S9.L12", EAST_WEST, ("12a", "12b"))
    assert raised(audited(formulas=False)) == [("warning", None, "pasted values")]


def test_a_split_line_survives_its_own_line_map(book, audited, tmp_path):
    split(book, "S10.L7", ("Upstate", "Downstate"), under_heading=True)
    audited().save(tmp_path / "out")
    assert raised(audit_workbook(tmp_path / "case.xlsx", line_map=tmp_path / "out" / "case-map.csv")) == []


def test_a_positive_adjustment_that_is_subtracted_with_no_caption_is_a_question(book, audited):
    refund_subtracted(book)
    result = audited()
    assert raised(result) == [("warning", "S10.L1", "refund shown positive")]
    assert result.findings[0].amount_rr == pytest.approx(2 * LINES["S10.L1"] * TWICE)


def test_a_surcharge_that_is_subtracted_is_an_error(book, audited):
    refund_subtracted(book, "Billing Adjustments: surcharge/(refund)")
    assert raised(audited()) == [("error", "S1.L19", "lost sign")]


def test_a_typed_total_that_is_far_from_its_rows_is_still_seen(book, audited):
    workpaper(book, "S10.L7", [("Account", 2012), ("Wheeling", 2e7), ("Other", 1e6), ("Total", CREDITS)])
    assert ("warning", "S10.L7", "typed total") in raised(audited())


def test_a_fault_in_a_schedule_that_is_hard_to_match_is_one_error_at_its_own_price(book, audited):
    HABITS["bare totals"](book)
    book.put("S12.L16", "=({S12.L14}+{S12.L15})*0.98")
    result = audited()
    [error] = [f for f in result.findings if f.severity == "error"]
    assert error.line in ("S12.L16", "S12.L17")
    assert error.impact_rr == pytest.approx(rr_of(book) - RR)
