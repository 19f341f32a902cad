"""Changes to short schedules of our own, against figures worked out by hand."""

import re

import pytest

from formula_rate import InputError
from tests.nmpc.amending.texts import OWN, SCHEDULE_1, SCHEDULE_7, altered, by_hand
from tests.support import LINES

PLANT, WAGES = LINES["S5.L19"], 0.13
TO_LINE_23 = ("17 - 22", "17 - 23")
SCHEDULE_13 = """\
Attachment 1 | Schedule 13 | Deferred tax amortization | Line No.
1 | Federal rate | 0.00% | Statute
2 | State rate | 5.00% | Fixed per settlement
3 | Combined rate | #DIV/0! | (line 1 + line 2 - line 1 * line 2)
4 | Gross-up factor | #DIV/0! | 1 / (1 - line 3)
(a) | (b) | (c) = (a) - (b) | (d) = line 4 | (e) = (c) * (d)
Opening | Closing | Amortization | Gross-up | Total
5 | Plant | $0 | $0 | $0 | #DIV/0! | #DIV/0! | Tax records
6 | Other | $0 | #DIV/0! | #DIV/0! | Tax records
7 | All items (sum lines 5-6) | $0 | $0 | $0 | #DIV/0!
8 | Transmission share | #DIV/0! | line 7, column e times Schedule 5, line 3
9 | Years | 4
10 | Half of a year's share | #DIV/0! | (line 8 / line 9) / 2
"""


def test_the_editions_own_rules_change_nothing(amend):
    result = amend(OWN)
    assert (result.found.edition, result.found.changes, result.found.unread) == ("2013", [], [])
    assert result.results() == by_hand()
    assert "Not in the text, and left as in the edition: Schedule 2, Schedule 3," in result.found.notes[0]


@pytest.mark.parametrize(
    ("changes", "inputs", "expected"),
    [
        pytest.param(
            [("^23$", "23 | Less: Fees | $0 | Schedule 10, line 16"), TO_LINE_23, (r"\Z", "16 | Fees | Workpaper 17")],
            {"S10_L16": "500"},
            by_hand(other=-500),
            id="a credit that the total adds",
        ),
        pytest.param(
            [("^23$", "23 | Less: Fees | $0 | Workpaper 17"), ("17 - 22", "17 - 22 less line 23")],
            {"S1_L23": "500"},
            by_hand(other=-500),
            id="a credit that the total subtracts",
        ),
        pytest.param(
            [(r"sum of lines 17 - 22", "line 17 + line 19 + line 20 - line 21")],
            {},
            by_hand(other=-LINES["S1.L22"]),
            id="a negative line is not deducted twice",
        ),
        pytest.param(
            [
                (r"^17 \| Sub.*\n18", "17 | Storms | $0\n18 | Sub-Total (lines 10 thru 17)"),
                ("17 - 22", "18 - 22"),
            ],
            {"S1_L17": "700"},
            by_hand(other=700),
            id="a new line takes an old number",
        ),
        pytest.param([(" times minus 1", "")], {}, by_hand(other=-2 * LINES["S1.L13"]), id="a sign"),
        pytest.param([("Plus: Bad", "Less: Bad")], {}, by_hand(other=-2 * LINES["S1.L20"]), id="plus becomes less"),
        pytest.param(
            [("line 44, column 5", "line 44, column 3 * 20%")],
            {},
            by_hand(other=LINES["S9.L44.1"] * (0.2 - WAGES)),
            id="another column and a share",
        ),
        pytest.param([("44, column 5", "44, column 5 times 2")], {}, by_hand(other=LINES["S1.L16"]), id="a constant"),
        pytest.param(
            [(r"line 19 \+ line 20", "line 19 - line 20")], {}, by_hand(-2 * LINES["S7.L20.5"]), id="a dash subtracts"
        ),
        pytest.param(
            [(r"(\(190\) \|) 100.00% \| \$0 \| #DIV/0! \(d\)", r"\1 83.50% | (a) | $0 | 13.00% | (c)")],
            {},
            by_hand(LINES["S7.L4.1"] * (0.835 * WAGES - PLANT)),
            id="both factors",
        ),
        pytest.param(
            [(r"(Specific O&M.*Supplies \| \$0)", r"\1 | 100% | $0 | 40% | $0")],
            {},
            by_hand(-0.6 * LINES["S7.L19.1"]),
            id="a direct line gains factors",
        ),
        pytest.param(
            [(r"(Construction Materials and Supplies \|).*(\| FF1)", r"\1 $0 | $0 \2")],
            {},
            by_hand(LINES["S7.L20.1"] - LINES["S7.L20.5"]),
            id="an allocated line loses them",
        ),
        pytest.param(
            [(r"^6 \| Total.*", "6 | Excess | 100% | $0 | #DIV/0! (d) | Workpaper 2a\n7 | Total (sum lines 2-6)")],
            {"S7_L6_1": "-1000000"},
            by_hand(-1e6 * PLANT),
            id="a new allocated line",
        ),
        pytest.param(
            [(r"0.1250 \| x 45", "0.0833 | x 30")], {}, by_hand(-LINES["S9.L23.5"] * 15 / 360), id="working capital"
        ),
        pytest.param(
            [(r"\$0 \| Workpaper 4, line 4", "$250,000 | Fixed per settlement")],
            {"S10_L4": None},
            by_hand(other=250_000 - LINES["S10.L4"]),
            id="an input becomes fixed",
        ),
        pytest.param(
            [("Schedule 9, line 44, column 5", "Workpaper 20")],
            {"S1_L16": "900"},
            by_hand(other=900 - LINES["S1.L16"]),
            id="a formula becomes an input",
        ),
        pytest.param(
            [("^23$", "23 | Amortization | $0 | Schedule 13, line 10"), TO_LINE_23, (r"\Z", SCHEDULE_13)],
            {"S13_L1": "20%", "S13_L5_a": "1000", "S13_L5_b": "400", "S13_L6_a": "260", "S13_L6_b": "100"},
            by_hand(other=760 / 0.76 * WAGES / 8),
            id="a new schedule with columns",
        ),
    ],
)
def test_a_change_gives_the_figures_worked_by_hand(amend, changes, inputs, expected):
    result = amend(altered(OWN, *changes))
    assert result.found.unread == []
    assert result.results(**inputs) == expected


@pytest.mark.parametrize("given", [{}, {"S10_L4": None}], ids=["an old input table", "without the line"])
def test_a_struck_line_counts_no_longer(amend, given):
    moved_up = [(r"^20 \|.*\n21(.*)\n22(.*)", r"20\1\n21\2"), ("17 - 22", "17 - 21"), (r"^4 \| Bad Debt.*\n", "")]
    result = amend(altered(OWN, *moved_up))
    assert result.results(**given) == by_hand(other=-LINES["S1.L20"])
    assert result.found.changes == [
        "Schedule 1 is renumbered: 21 to 20 and 22 to 21.",
        "Schedule 1, line 20 (Plus: Bad Debt Expenses) is struck.",
        "Schedule 1, line 24 (Total Historical Transmission Revenue Requirement): "
        "It no longer adds the old line 20 (Plus: Bad Debt Expenses).",
        "Schedule 10, line 4 (Bad Debt Expense) is struck.",
    ]


@pytest.mark.parametrize("row", ["20", "20 | Reserved"])
def test_a_range_passes_over_a_line_that_is_emptied(amend, row):
    result = amend(altered(SCHEDULE_1, (r"^20 \|.*", row)))
    assert (result.results(), result.found.unread) == (by_hand(other=-LINES["S1.L20"]), [])


def test_a_new_input_is_never_a_silent_zero(amend):
    result = amend(altered(SCHEDULE_1, ("^23$", "23 | Storms | $0 | Workpaper 18"), TO_LINE_23))
    with pytest.raises(InputError, match=r"S1\.L23.*Workpaper 18"):
        result.calculate()


def test_a_new_source_moves_the_form_1_cell_and_keeps_its_sign(amend):
    result = amend(altered(SCHEDULE_7, ("275.2k", "275.9k")))
    assert 'source = "FF1 275.9k"\nform1 = "-275.9k"' in result.found.toml
    assert result.found.changes[0].endswith("Its source is now FF1 275.9k, in place of FF1 275.2k.")


def test_the_amortization_line_makes_2023_the_nearest_edition(amend):
    line = "17 | Amortization of Transmission Regulatory Assets and Liabilities | $0\n18 | Sub-Total (sum lines 10-17)"
    result = amend(altered(SCHEDULE_1, (r"^17 \|.*\n18", line), ("17 - 22", "18 - 22")))
    assert result.found.edition == "2023"
    assert result.results(S1_L17="300", roe="11.5%", edition=None) == by_hand(other=300)


@pytest.mark.parametrize(
    ("changes", "listed"),
    [
        ([("line 26 . line 27", "line 26 as adjusted under line 27")], "Schedule 7, line 28: .*its wording"),
        ([("line 26 . line 27", "line 26 * line 25")], "line 25 has no figure"),
        ([("lines 2 - 5", "lines 2 - 6")], "includes its own line"),
        ([("Schedule 10, line 4", "Schedule 1, line 24")], "depend on itself"),
        ([("Schedule 10, line 4", "Schedule 15, line 4")], "Schedule 15 is not in the text"),
        ([("Schedule 10, line 4", "Schedule 10, line 4 + line 14")], "more than one meaning"),
        ([("line 12, column 5", "line 2")], "which column of line 2"),
        ([(r"(\(190\).*)#DIV/0! \(d\)", r"\1 13.00% (d)")], r"13.00% is not factor \(d\)"),
        ([(r"(\(190\).*)\(d\)", r"\1(e)")], r"which line factor \(e\) is"),
        ([("Schedule 10, line 4", "See note A")], "no longer cites any line"),
        ([("^18$", "18 | Storms")], "taken as a heading"),
        ([("x 45", "x 30")], "gives 30 / 360 and 0.1250"),
        ([(r"\(sum of lines 10 - 16\) \| #DIV/0!", r"\g<0> | sum lines 10 - 15")], "label and the source"),
        ([(r"^20 \| Plus: Bad", "Plus: Bad")], "printed with no line number"),
        ([(r"^14 \| Less: Prepaid.*\n", "")], "not in the text, but other lines still use it"),
        ([("^18$", "18 | The sub-total is capped at $9,000,000.")], r"gives \$9,000,000"),
        ([(r"^19 \| Plus", "19 | Storms | $0\n19 | Plus")], "Two lines have this number"),
        ([(r"\Z", "1 | Wires | $0\n2 | Poles | $0")], "names no schedule"),
    ],
)
def test_what_cannot_be_read_is_listed_and_changes_no_figure(amend, changes, listed):
    result = amend(altered(OWN, *changes))
    assert re.search(listed, result.unread())
    assert f"# To settle: {result.found.unread[0]}" in result.found.toml
    assert result.results() == by_hand()


def test_a_citation_left_behind_by_renumbering_is_listed(amend):
    result = amend(altered(OWN, (r"^4 \| Bad Debt", "4 | Storms | $0\n5 | Bad Debt")))
    assert "it may be left from the old numbering, as line 4 is now 5" in result.unread()
    calculation = result.calculate(S10_L4="999", S10_L5=str(LINES["S10.L4"]))
    assert calculation["S1.L20"] == LINES["S10.L4"]
    assert any("Unverified" in notice and "S1.L20" in notice for notice in calculation.notices)


def test_a_new_line_that_cannot_be_read_must_be_given(amend):
    result = amend(altered(SCHEDULE_1, ("^23$", "23 | Amortization | $0 | Schedule 14, line 9"), TO_LINE_23))
    assert "Schedule 14 is not in the text. It is an input, unverified." in result.unread()
    assert result.results(S1_L23="40") == by_hand(other=40)
