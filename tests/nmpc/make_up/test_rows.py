"""Workpapers as filers lay them out. Each gives the sample's inputs, so a fault's price is the RR less the sample's."""

from datetime import date

import pytest

from tests.support import JARGON, LINES, RR, raised

CREDITS, BAD_DEBT, RENTS = "Schedule 10!D14", "Schedule 10!D11", "Schedule 10!D21"
ADIT, PREPAID, INSURANCE = "Schedule 7!D10", "Schedule 7!D20", "Schedule 9!D34"
LINE = {CREDITS: "S10.L7", BAD_DEBT: "S10.L4", RENTS: "S10.L14", ADIT: "S7.L3.1", PREPAID: "S7.L13.1"}
LINE |= {INSURANCE: "S9.L27.1", "Schedule 6 Pg 2!D26": "S6P2.L19.1"}
LAND = "Schedule 6 Pg 2!D26"


def tab(name, *rows):
    return {
        f"{name}!{'ABCDEFGHIJKLMNO'[column]}{number}": value
        for number, row in enumerate(rows, 1)
        for column, value in enumerate(row)
        if value is not None
    }


YEARS = tab(
    "Data",
    ["Item", "Ref", "Prior year", "Current year"],
    ["Prepayments (165)", "111.57c", 64_087_655, 68_911_457],
    ["Property insurance", "323.185b", 2_179_339, 2_318_446],
    ["Injuries and damages", "323.186b", 9_100_000, 9_377_104],
)
UNMARKED = {place: value for place, value in YEARS.items() if "!B" not in place}
ACROSS = tab("Data", ["Year", "Prepayments", "Rents"], [2011, 64_087_655, 2_700_001], [2012, 68_911_457, 2_904_518])
STACKED = tab(
    "Data",
    ["Calendar 2011"],
    ["Prepayments", 64_087_655],
    ["Property insurance", 2_179_339],
    [],
    ["Calendar 2012"],
    ["Prepayments", 68_911_457],
    ["Property insurance", 2_318_446],
)
TWO_TABS = tab("FF1 2011", ["Prepayments", 64_087_655]) | tab("FF1 2012", ["Prepayments", 68_911_457])
ROLLED = tab(
    "Data",
    ["Prepayments"],
    ["Balance at December 31, 2011", 64_087_655],
    ["Additions", 9_823_802],
    ["Amortized", -5_000_000],
    ["Balance at December 31, 2012", "=SUM(B2:B4)"],
)
LEDGER = tab(
    "GL",
    ["Date", "Account", "Description", "Include?", "Amount"],
    [date(2011, 5, 1), 456, "Wheeling", "Y", 48_000_111],
    [date(2011, 6, 1), 456, "Studies", "Y", 1_000_222],
    [date(2012, 5, 1), 456, "Wheeling", "Y", 50_000_000],
    [date(2012, 5, 9), 454, "Fiber", "Y", 2_000_000],
    [date(2012, 6, 1), 456, "Facility charges", "Y", 8_029_870],
    [date(2012, 7, 1), 456, "Auction proceeds", "N", 14_208_311],
    [date(2012, 8, 9), 454, "Antennas", "Y", 904_518],
    [date(2012, 9, 1), 456, "Other", "Y", 3_704_035],
)


def ledger(account=456, year=2012, last=9, flag=',GL!D2:D{0},"Y"'):
    dates = f'GL!A2:A{{0}},">="&DATE({year},1,1),GL!A2:A{{0}},"<="&DATE({year},12,31)' if year else 'GL!C2:C{0},"*"'
    return f"=SUMIFS(GL!E2:E{{0}},GL!B2:B{{0}},{account},{dates}{flag})".format(last)


PAPER = tab(
    "WP 5",
    ["Revenue credits"],
    ["Line", "Description", "Amount"],
    [7, "Wheeling", 50_000_000],
    [8, "Facility charges", 8_029_870],
    [9, "Sub-total", "=SUM(C3:C4)"],
    [10, "Other", 3_704_035],
    [11, "Total revenue credits", "=C5+C6"],
    [12, "Congestion rents (in ECR)", 14_208_311],
    [13, "Total Account 456", "=C7+C8"],
)
RENUMBERED = PAPER | {f"WP 5!A{row}": row + 3 for row in range(3, 10)} | {"WP 5!A8": 11}
DEBTS = tab(
    "Data",
    ["Account 904"],
    ["Wholesale TSC customers", 69_134],
    ["Non-retail wheeling", 17_283],
    ["Retail customers", 48_211_930],
    ["Total", "=SUM(B2:B3)"],
)
TAXES = tab(
    "Data",
    ["Account 283"],
    ["Pensions", 392_118_046],
    ["Stranded costs, fossil", 61_204_000],
    ["Stranded costs, nuclear", 23_917_500],
    ["Total per books", "=SUM(B2:B4)"],
    ["Less: stranded costs", "=B3+B4"],
    ["Net", "=B5-B6"],
)
SITES = tab(
    "Data",
    ["Site", "Planned in-service", "Cost"],
    ["Substation", 2015, 850_400],
    ["Right of way", 2017, 400_000],
    ["Corridor", 2024, 2_140_000],
    ["Total", None, "=SUM(C2:C3)"],
)
MONTHS = tab(
    "Data",
    ["Rents", "Jan", "Feb", "Mar", "Apr", "Total"],
    ["Fiber", 700_000, 700_000, 700_000, 804_518, "=SUM(B2:E2)"],
)
QUARTER = tab(
    "Data", ["Jan", 1_000_000], ["Feb", 1_000_000], ["Mar", 904_518], ["Apr", 7], ["First quarter", "=SUM(B1:B3)"]
)
VARIANCE = tab("Data", ["Item", "Test yr", "Prior yr", "Var"], ["Prepaids", 68_911_457, 64_087_655, "=B2-C2"])
PAGE = tab(
    "FF1",
    ["Line No.", "Title of Account", "Balance at Beginning of Year", "Debited", "Balance at End of Year"],
    [None, "(a)", "(b)", "(c)", "(d)"],
    [1, "Prepayments", 64_087_655, 4_823_802, "=C3+D3"],
)
LINES_ACROSS = tab(
    "Data",
    ["ADIT 283"],
    ["line", 1, 2, 3, 4],
    ["yr", "283 elec", "stranded: merger", "stranded: divest", "283 net"],
    [2012, 477_239_546, 61_204_000, 23_917_500, "=B4-C4-D4"],
)
CHANGES = tab(
    "Data", ["Rents", "Variance"], ["Fiber", 904_518], ["Land", 2_000_000], ["Poles", 0], ["Total", "=SUM(B2:B4)"]
)
SEGMENTS = tab("Data", ["Account", "Total company", "Gas", "Electric"], ["924", 3_000_000, 681_554, 2_318_446])

# The tabs, the input, its right formula, a fault, and the cause that is given for it.
CASES = {
    "last year's column": (YEARS, PREPAID, "=Data!D2", "=Data!C2", "another year"),
    "years down the side": (ACROSS, PREPAID, *(f"=VLOOKUP({y},Data!A2:C3,2,0)" for y in (2012, 2011)), "another year"),
    "stacked years": (STACKED, PREPAID, "=Data!B6", "=Data!B2", "another year"),
    "a tab a year": (TWO_TABS, PREPAID, "='FF1 2012'!B1", "='FF1 2011'!B1", "another year"),
    "an opening balance": (ROLLED, PREPAID, "=Data!B5", "=Data!B2", "another year"),
    "another year's entries": (LEDGER, CREDITS, ledger(), ledger(year=2011), "another year"),
    "two years' entries": (LEDGER, CREDITS, None, ledger(year=0), "another year"),
    "the next Form 1 row": (YEARS, INSURANCE, "=Data!D3", "=Data!D4", "not the cited row"),
    "the next workpaper line": (PAPER, CREDITS, "='WP 5'!C7", "='WP 5'!C9", "not the cited row"),
    "a sub-total": (RENUMBERED, CREDITS, "='WP 5'!C7", "='WP 5'!C5", "another line's figure"),
    "another key": (UNMARKED, INSURANCE, None, '=VLOOKUP("Prep*",Data!A2:D4,4,0)', "another line's figure"),
    "another column": (ACROSS, RENTS, "=Data!C3", "=Data!B3", "another line's figure"),
    "another account": (LEDGER, RENTS, ledger(454), ledger(456), "another line's figure"),
    "gas and electric": (SEGMENTS, INSURANCE, "=Data!D2", "=Data!B2", "another line's figure"),
    "a short SUMIFS": (LEDGER, CREDITS, None, ledger(last=8), "short range"),
    "a short sum on another tab": (MONTHS, RENTS, "=Data!F2", "=SUM(Data!B2:D2)", "short range"),
    "a short quarter": (QUARTER, RENTS, "=Data!B5", {"Data!B5": "=SUM(B1:B2)", RENTS: "=Data!B5"}, "short range"),
    "beside a variance": (VARIANCE, PREPAID, "=Data!B2", "=Data!C2", "another year"),
    "a page of Form 1": (PAGE, PREPAID, "=FF1!E3", "=FF1!C3", "another year"),
    "a gross column": (LINES_ACROSS, ADIT, "=-Data!E4", "=-VLOOKUP(2012,Data!A4:E4,2,0)", "another line's figure"),
    "a column left out": (LINES_ACROSS, ADIT, None, {"Data!E4": "=B4-C4", ADIT: "=-Data!E4"}, "short range"),
    "a short column of changes": (CHANGES, RENTS, None, {"Data!B5": "=SUM(B3:B4)", RENTS: "=Data!B5"}, "short range"),
    "a term left out": (PAPER, CREDITS, None, {"WP 5!C7": "=C5", CREDITS: "='WP 5'!C7"}, "short range"),
    "a key with a space": (LEDGER | {"GL!D9": "Y "}, CREDITS, None, ledger(), "mistyped key"),
    "over a sub-total": (PAPER, CREDITS, None, {"WP 5!C7": "=SUM(C3:C6)", CREDITS: "='WP 5'!C7"}, "counted twice"),
    "a flag ignored": (LEDGER, CREDITS, None, ledger(flag=""), "excluded row"),
    "retail": (DEBTS, BAD_DEBT, "=Data!B5", {"Data!B5": "=SUM(B2:B4)", BAD_DEBT: "=Data!B5"}, "excluded row"),
    "one stranded row": (TAXES, ADIT, "=-Data!B7", {"Data!B6": "=B3", ADIT: "=-Data!B7"}, "excluded row"),
    "before the deduction": (TAXES, ADIT, None, "=-Data!B5", "excluded row"),
    "land for 2024": (SITES, LAND, "=Data!C5", {"Data!C5": "=SUM(C2:C4)", LAND: "=Data!C5"}, "excluded row"),
}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case[2]])
def test_a_right_workpaper_raises_nothing(name, audit):
    tabs, cell, right, _, _ = CASES[name]
    result = audit(tabs | {cell: right})
    assert (raised(result), result.filed["rr"]) == ([], pytest.approx(RR, abs=0.01))


@pytest.mark.parametrize("name", CASES)
def test_a_fault_is_one_priced_warning(name, audit):
    tabs, cell, _, fault, cause = CASES[name]
    result = audit(tabs | (fault if isinstance(fault, dict) else {cell: fault}))
    assert raised(result) == [("warning", LINE[cell], cause)]
    assert result.findings[0].amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)
    assert not JARGON.search(result.findings[0].message)


def test_a_link_that_only_a_caption_speaks_against_is_a_question(audit):
    result = audit(UNMARKED | {INSURANCE: "=Data!D4"})
    [question] = result.to_dict()["questions"]
    assert (raised(result), question["line"]) == ([], "S9.L27.1")
    assert question["amount_rr"] == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_a_renumbered_workpaper_is_a_note(audit):
    result = audit(RENUMBERED | {CREDITS: "='WP 5'!C7"})
    assert ("note", "S10.L7", "citation out of date") in raised(result, "note")


def test_a_hidden_error_is_a_warning_at_its_input(audit):
    result = audit(YEARS | {RENTS: '=IFERROR(VLOOKUP("Rents",Data!A2:D4,4,0),0)'})
    assert raised(result) == [("warning", "S10.L14", "hidden error")]


def test_a_look_up_that_fails_on_a_space_is_priced(audit):
    result = audit(tab("Data", ["Rents ", 2_904_518]) | {RENTS: '=IFERROR(VLOOKUP("Rents",Data!A:B,2,0),0)'})
    assert raised(result) == [("warning", "S10.L14", "mistyped key")]
    assert result.findings[0].amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_one_figure_typed_on_two_lines(audit):
    assert [cause for _, _, cause in raised(audit({RENTS: 2_318_446}))] == ["one figure for two lines"]


@pytest.mark.parametrize(
    ("rows", "found"),
    [
        ([["Revenue requirement ($ millions)", 330.0], ["Rate ($/MWh)", 9.17], ["Prior year rate ($/MWh)", 8.1]], []),
        ([["", 2013, 2012, "Change"], ["Revenue requirement", 329_959_786, 290_000_000, 39_959_786]], []),
        ([["", "RR", "BU"], ["Jul 2013", 329_959_786, 37_120_255], ["chg", 9_000_000, -692_200]], []),
        ([["Revenue requirement before true-up", 314_053_004]], []),
        ([["", 2013, 2012], ["Revenue requirement ($000)", 331_460, 290_000]], ["S4.L2.d"]),
        ([["Revenue requirement", "='Schedule 1'!D31"]], ["S4.L2.d"]),
        ([["The rate from July 1 is $9.2654/MWh."]], ["S4.L2.g"]),
    ],
)
def test_a_summary_is_held_to_schedule_4(rows, found, audit):
    assert [line for _, line, _ in raised(audit(tab("Cover", *rows)))] == found


def test_each_workpaper_of_a_shared_tab_has_its_own_number(audit):
    rows = [["Workpaper 4: bad debt"], [4, "Total", 86_417], [], ["Workpaper 5", "Credits"], [11, "Total", 61_733_905]]
    cells = tab("WP 4-5", *rows) | {BAD_DEBT: "='WP 4-5'!C2", CREDITS: "='WP 4-5'!C5"}
    assert [finding.cause for finding in audit(cells).findings if finding.line] == []


def test_a_misclassed_row_is_told_by_its_caption(audit):
    rows = [["Prepaid federal income tax", "N", 24_118_902], ["Prepaid NYS income tax", "Y", 5_183_712]]
    cells = tab("GL", *rows, ["Prepaid insurance", "Y", 5_911_730])
    result = audit(cells | {"Schedule 7!D21": '=SUMIF(GL!B1:B3,"N",GL!C1:C3)'})
    assert raised(result) == [("warning", "S7.L14.1", "row left out")]
    assert result.findings[0].amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_a_row_that_ties_a_total_to_form_1_is_no_part_of_the_net_below(audit):
    net = LINES["S7.L3.1"]
    rows = [["Storm costs", net], ["Stranded costs", 71_540_367], ["Total per books", "=SUM(B1:B2)"]]
    rows += [["Per FERC Form 1, 277.9k", net + 71_540_367], ["Difference", "=B3-B4"], []]
    rows += [["Account 283 net of stranded costs", "=B3-B2"]]
    assert raised(audit(tab("WP", *rows) | {ADIT: "=WP!B7"})) == []


def test_a_total_company_column_is_priced_back_to_the_electric_one(audit):
    rows = [["Kind of tax", "Total charged", "Electric", "Gas", "Other"]]
    rows += [["FICA", "=SUM(C2:E2)", 24_806_113, 6_027_885, 148_837]]
    rows += [["Real estate", "=SUM(C3:E3)", LINES["S9.L12.1"], 28_773_062, 710_446]]
    cell = audit({})._outcome.filing.cells["S9.L12.1"]
    result = audit(tab("WP", *rows) | {f"{cell.sheet}!{cell.a1}": "=WP!B3"})
    [finding] = (each for each in result.findings if each.severity == "warning")
    assert finding.amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_an_average_in_a_two_year_list_of_inputs_is_not_averaged_again(audit):
    lines = ("S8.L17.cap", "S7.L2.1", "S7.L3.1", "S9.L21.1", "S9.L26.1", "S6P2.L1.1", "S10.L7")
    cells = audit({})._outcome.filing.cells
    rows = [["Item", 2011, 2012], *([f"Input {n}", LINES[a] * 0.97, LINES[a]] for n, a in enumerate(lines, 1))]
    links = {f"{cells[a].sheet}!{cells[a].a1}": f"=Inputs!C{row}" for row, a in enumerate(lines, 2)}
    assert raised(audit(tab("Inputs", *rows) | links)) == []
