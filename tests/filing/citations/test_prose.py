"""Rules in a footnote's prose, and a row's word on its sign. Figures are illustrative."""

import pytest

from tests.filing.citations.test_shorthand import checked, differences

CASH = """
    ||(1)|(2)|(3)
    Line|Item|Company|Factor|Transmission
    1|Upkeep|8000|0.5|=C{{}}*D{{}}
    2|Overheads|1600|0.25|=C{{}}*D{{}}
    3|Expenses|=C{{1}}+C{{2}}||=E{{1}}+E{{2}}
    4|Working cash (Note H)|=C{{3}}/8||{formula}
    5|Prepayments (Note H)|900|=D{{1}}|=C{{}}*D{{}}
    |Note H: {note}
"""
EIGHTH = "Working cash is one-eighth of O&M allocated to transmission at line 3, column 3. Prepayments are as booked."
FACTORS = """
    ||(A)|(B)|(C)
    Line|Item|Total|Factor|Allocated
    1|Poles|8000|1|=C{{}}*D{{}}
    2|Offices {call}|600|{formula}|=C{{}}*D{{}}
    3|Account 190 (b)|400|=D{{5}}|=C{{}}*D{{}}
    4|Wage factor||0.1
    5|Plant factor||0.25
    |Notes:
    (a)|{note}
    (b)|Column (B) is the Plant Factor, Line 5.
"""
WAGES = "Column (B) is the Wages and Salaries Factor, Line 4."
SIGNS = """
    Line|Item|Source|Amount
    1|Expenses||9000
    2|Support revenue {says}|Line 6, Col. (A)|{link}
    3|Subtotal||{total}
    4|Requirement||{last}
    ||(A)|(B)
    Line|Item|Received|Paid
    5|Other|{other}|20
    6|Support|700|30
"""


@pytest.mark.parametrize(
    "note",
    [
        EIGHTH,
        "The allowance equals 12.5% of the expenses shown on line 3, col. 3.",
        "Rents are left out. The allowance is 1/8 of transmission expenses (line 3, column 3).",
    ],
)
@pytest.mark.parametrize("wrong", ["=C{3}/8", "=E{1}/8", "=E{3}/6"])
def test_a_footnote_gives_one_columns_share_in_prose(note, wrong, tmp_path):
    right = checked(tmp_path, CASH.format(note=note, formula="=E{3}*45/360"))
    assert [v.ref.a1 for v in right.having("agree")] == ["E6"]
    assert not differences(right)
    assert differences(checked(tmp_path, CASH.format(note=note, formula=wrong))) == {"E6": (4000 + 400) / 8}


@pytest.mark.parametrize(
    ("note", "formula"),
    [
        (EIGHTH, "=C{}*D{1}"),
        (EIGHTH, "=(E{3}-E{2})/8"),
        (EIGHTH, "0"),
        (f"{EIGHTH} Overheads are left out unless approved.", "=E{1}/8"),
        ("Working cash is one-eighth of expenses net of the overheads at line 2, column 3.", "=E{1}/8"),
        ("Prepayments are spread by the factor at line 2, column 2.", "=E{3}/8"),
    ],
)
def test_prose_that_may_not_be_the_whole_rule_accuses_nobody(note, formula, tmp_path):
    assert not differences(checked(tmp_path, CASH.format(note=note, formula=formula)))


@pytest.mark.parametrize("call", ["(a)", "(Note a)", "(leased) (a)"])
@pytest.mark.parametrize("note", [WAGES, "Col. B uses the wage factor from line 4.", "Column (B) = Line 4"])
def test_a_footnote_names_a_column_of_the_rows_that_call_it(call, note, tmp_path):
    right = checked(tmp_path, FACTORS.format(call=call, note=note, formula="=D{4}"))
    assert right.counts == {"agree": 2, "differ": 0, "unread": 0}
    assert differences(checked(tmp_path, FACTORS.format(call=call, note=note, formula="=D{5}"))) == {"D4": 0.1}


@pytest.mark.parametrize(
    ("call", "note", "formula"),
    [
        ("", WAGES, "=D{5}"),
        ("from ledger column (a)", WAGES, "=D{5}"),
        ("(a)", WAGES, "1"),
        ("(a)", f"{WAGES} Offices take the plant factor instead.", "=D{5}"),
        ("(a)", "Column (B) is based on the wages behind line 4.", "=D{5}"),
        ("(a)", "Column (B) is not the wage factor, line 4.", "=D{5}"),
    ],
)
def test_a_columns_footnote_accuses_no_row_that_it_may_not_govern(call, note, formula, tmp_path):
    assert not differences(checked(tmp_path, FACTORS.format(call=call, note=note, formula=formula)))


def signed(tmp_path, **changes):
    usual = {"says": "(enter negative)", "link": "=C{6}", "total": "=D{1}+D{2}", "last": "=D{3}", "other": 50}
    return checked(tmp_path, SIGNS.format(**usual | changes))


@pytest.mark.parametrize("says", ["(enter negative)", "(Enter as a negative)", "- shown as negative"])
def test_a_deduction_that_is_linked_positive_and_added_differs(says, tmp_path):
    found = signed(tmp_path, says=says)
    assert differences(found) == {"D3": -700}
    assert "negative" in found.having("differ")[0].text


@pytest.mark.parametrize(
    "changes",
    [
        {"link": "=-C{6}"},
        {"total": "=D{1}-D{2}"},
        {"total": "=D{2}+C{5}", "last": "=D{1}-D{3}"},
        {"other": -50},
        {"says": "(enter negative if a credit)"},
        {"says": "or cost (enter negative)"},
        {"says": ""},
    ],
)
def test_a_link_that_is_deducted_or_may_rightly_be_positive_agrees(changes, tmp_path):
    assert signed(tmp_path, **changes).counts == {"agree": 1, "differ": 0, "unread": 0}
