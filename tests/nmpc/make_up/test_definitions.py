"""Workpapers held to the definitions of 14.1.9.1 and 14.1.9.2, with no earlier year to go by.

Each right workpaper follows the tariff's text. A fault's price is the faulty workbook's RR less the right one's.
"""

from datetime import date
from functools import cache

import pytest

from formula_rate import audit_workbook
from tests.nmpc.make_up.test_rows import tab
from tests.support import CLEAN, JARGON, edited, raised
from tests.years import year_after


@cache
def cells():
    return {line: str(ref).replace("'", "") for line, ref in audit_workbook(CLEAN)._outcome.filing.cells.items()}


def paper(links, *rows):
    return tab("W", *rows) | links


BY_QUARTER = paper(
    {"S2.L10": "=W!F5"},
    ["Project", "Q1 actual", "Q2", "Q3", "Q4", "Year"],
    ["Rest of Line 12 rebuild", 9_100_210, 8_250_300, 7_300_400, 12_000_500, "=SUM(B2:E2)"],
    ["Relays", 5_200_120, 6_100_130, 9_400_140, 14_300_150, "=SUM(B3:E3)"],
    ["Total", *(f"=SUM({c}2:{c}3)" for c in "BCDEF")],
    ["Additions", None, None, None, None, "=B4+(F4-B4)/2"],
)
BY_YEAR = paper(
    {"S2.L10": "=W!B4"},
    ["Capital budget, full year 2013", 120_400_500],
    ["Placed in service January-March, actual", 21_300_700],
    ["Divisor", 2],
    ["Additions", "=B2+(B1-B2)/B3"],
)
BY_ISSUE = paper(
    {"S8.L17.cap": "=W!D8", "S8.L17.cost": "=W!E12"},
    ["Issue", "Beginning of year", "End of year", "Average", "Interest"],
    ["4.881% notes due 2019", 750_000_000, 750_000_000, "=(B2+C2)/2", 36_607_500],
    ["3.553% notes due 2012", 500_000_000, None, "=(B3+C3)/2", 8_882_500],
    ["4.119% notes due 2042", 1_100_000_000, 1_800_000_000, "=(B4+C4)/2", 59_725_500],
    ["Unamortized discount", 4_120_300, 3_810_200, "=(B5+C5)/2"],
    ["Loss on reacquired debt", 26_207_455, 21_918_230, "=(B6+C6)/2"],
    ["Gain on reacquired debt", 1_102_318, 864_702, "=(B7+C7)/2"],
    ["Net", None, None, "=SUM(D2:D4)-D5-D6+D7"],
    ["Amortization of debt discount and expense", None, None, None, 2_907_415],
    ["Amortization of loss on reacquired debt", None, None, None, 4_289_225],
    ["Amortization of gain on reacquired debt", None, None, None, 237_616],
    ["Cost rate", None, None, None, "=ROUND((SUM(E2:E4)+E9+E10-E11)/D8,6)"],
)
ROLLED_DEBT = paper(
    {"S8.L17.cap": "=W!B5"},
    ["Bonds at 12/31/2011", 2_000_000_000],
    ["Issued", 700_000_000],
    ["Redeemed", -300_000_000],
    ["Bonds at 12/31/2012", "=SUM(B1:B3)"],
    ["Average", "=AVERAGE(B1,B4)"],
)
EQUITY = paper(
    {"S8.L19.cap": "=W!B5"},
    ["Total proprietary capital", 4_012_630_857],
    ["Preferred stock", 28_984_701],
    ["Undistributed subsidiary earnings", -2_461_038],
    ["AOCI", 11_873_492],
    ["Common equity", "=B1-B2-B3-B4"],
)
ASSESSMENT = paper(
    {"S9.L30.1": "=W!B4"},
    ["General assessment, spring bill", 4_712_306],
    ["General assessment, autumn bill", 4_906_118],
    ["Temporary state assessment (18-a)", 33_585_691],
    ["To the schedule", "=(B1+B2)*0.5"],
)
SHARED = ASSESSMENT | {"W!D1": "Electric share", "W!E1": 0.83, "W!B4": "=(B1+B2)*E1/2"}
BENEFITS = paper(
    {"S9.L35.1": "=W!B6"},
    ["Account 926", 141_760_239],
    ["Pension deferral", -11_482_306],
    ["OPEB booked", 47_915_228],
    ["PBOP accepted by FERC, a month", 7_387_000],
    [],
    ["Allowed", "=B1-B2-B3+B4*12"],
)
TREND = paper(
    {"S2.L13": "=W!E6"},
    ["Account", "Name", "Jan-Mar 2013", "Jan-Mar 2012", "Change"],
    [560, "Supervision", 2_581_783, 2_386_209, "=C2-D2"],
    [561, "Dispatch", 3_109_866, 2_405_835, "=C3-D3"],
    [562, "Stations", 2_389_454, 2_044_893, "=C4-D4"],
    [571, "Lines", 5_989_957, 4_751_822, "=C5-D5"],
    [None, "Adjustment", None, None, "=E2+E4+E5"],
)
MONTHS = [date(2011, 11, 1), date(2011, 12, 1), *(date(2012, month, 1) for month in range(1, 13))]
LOAD = paper(
    {"S12.L1": "=SUM(W!B3:B14)"}, ["Month", "Subzone 1"], *([day, 900_000 + 7_013 * n] for n, day in enumerate(MONTHS))
)
LOAD_ACROSS = paper(
    {"S12.L1": "=SUM(W!C2:N2)"},
    ["Zone", *(f"{day:%b-%y}" for day in MONTHS)],
    ["Subzone 1", *(900_000 + 7_013 * n for n in range(14))],
)
METERED = paper(
    {"S12.L1": '=SUMIFS(W!C:C,W!B:B,"SZ1",W!A:A,">="&DATE(2011,12,1),W!A:A,"<"&DATE(2012,12,1))'},
    ["Month", "Zone", "MWh"],
    *([day, zone, 900_000 + 7_013 * n + len(zone)] for n, day in enumerate(MONTHS) for zone in ("SZ1", "SZ29")),
)
EXPENSES = paper(
    {"S9.L26.1": "=W!C6"},
    ["Account", "Name", "Amount"],
    [920, "Salaries", 191_204_118],
    [926, "Benefits", 161_900_571],
    [930.2, "Dues", 12_406_781],
    [426.4, "Government affairs", 3_118_207],
    [None, "To the schedule", "=SUM(C2:C4)"],
)
RENTS = paper(
    {"S10.L14": "=W!B1+W!B3"},
    ["454.615 Antennas", 1_104_722],
    ["454.600 Pole attachments", 8_412_306],
    ["454.615 Fiber", 1_327_915],
)
PREPAID = paper(
    {"S7.L14.1": "=W!B2+W!B4"},
    ["Insurance", 4_118_207],
    ["Federal income tax", 14_902_336],
    ["Property taxes", 27_316_480],
    ["State income tax", 6_481_925],
)
STOCK = paper({"S7.L19.1": "=W!C2"}, ["Item", "12/31/2011", "12/31/2012"], ["Stock", 3_192_853, 3_917_580])
COMMON = paper({"S6P2.L10.1": "=W!B1"}, ["Common plant", 296_318_704])
NET = paper({"S10.L7": "=W!B3"}, ["Revenue", 91_948_702], ["Less: TCC auctions", 31_207_553], ["Credit", "=B1-B2"])
METERS = paper({"S9.L5.5": "=W!B1*W!B2"}, ["Meter plant", 3_701_215], ["Depreciation rate", 0.0505])
BY_ACCOUNT = paper(
    {"S9.L1.1": "=SUM(W!D2:D3)"},
    ["Account", "Plant", "Rate (%)", "Expense"],
    [353, 912_480_915, 2.44, "=B2*C2/100"],
    [355, 761_902_448, 2.0, "=B3*C3/100"],
)
UNLINKED = paper(
    {"S10.L14": 2_432_637},
    ["Workpaper 7: Transmission rents"],
    ["Antennas", 1_104_722],
    ["Fiber", 1_327_915],
    ["Total", "=SUM(B2:B3)"],
)
CREDITS = paper(
    {"S10.L7": "=SUM(W!D1:D3)-SUM(W!C1:C3)"},
    [456010, "Wheeling", 1_000, 40_001_000],
    [456020, "Facilities", 1_000, 20_001_000],
    [456030, "Support", 1_000, 1_734_905],
)
PREPAYMENTS = paper(
    {"S7.L13.1": "=SUM(W!B1:B2)"}, ["Insurance", 34_118_207], ["Income tax", 34_902_336], ["ZEC purchases", 40_316_480]
)
PLANT = paper(
    {"S6P2.L1.1": '=SUMIF(W!B:B,"T",W!C:C)', "S6P2.L5.1": '=SUMIF(W!B:B,"G",W!C:C)'},
    ["Account", "Function", "Balance"],
    [353, "T", 2_112_480_915],
    [397, "G", 31_902_448],
    [390, "G", 281_440_385],
)
ITEMIZED = paper(
    {"S9.L35.1": "=SUM(W!B7:B10)"},
    ["Pension cost", 63_393_772],
    ["Pension deferral", 9_966_920],
    ["Retiree medical (PBOP)", 64_471_453],
    ["Retiree life insurance (PBOP)", 6_324_038],
    ["Post-employment disability (FAS 112)", 2_407_973],
    [],
    ["Total Account 926", "=SUM(B1:B5)"],
    ["Reverse the deferral", "=-B2"],
    ["Remove actual PBOP", "=-B3-B4"],
    ["Accepted by FERC", "=7387000*12"],
)
BONDS = paper(
    {"S8.L17.cap": "=AVERAGE(W!F5:G5)", "S8.L17.cost": "=W!E5/AVERAGE(W!F5:G5)"},
    ["Issue", "Coupon", "Matures", "Months", "Annual cost", "12/31/2011", "12/31/2012"],
    ["Notes A", 0.03553, date(2012, 10, 1), 9, "=B2*F2*D2/12", 500_000_000, 0],
    ["Notes B", 0.04881, date(2019, 8, 1), 12, "=B3*F3*D3/12", 1_750_000_000, 1_750_000_000],
    ["Notes C (issued 7/1/2012)", 0.0342, date(2027, 7, 1), 6, "=B4*G4*D4/12", 0, 650_000_000],
    ["Total debt and interest (427)", None, None, None, *(f"=SUM({c}2:{c}4)" for c in "EFG")],
)
REMOVED = paper(
    {"S9.L30.1": "=W!D2", "S9.L31.1": "=W!D3"},
    ["Account 928", "Expense", "Share", "Removed from A&G"],
    ["NYPSC general assessment", 10_463_132, 0.5, "=B2*C2"],
    ["Section 18-a Temporary Assessment", 38_182_931, 1, "=B3*C3"],
)
TIES = paper(
    {"S6P2.L2.5": "=SUM(W!C2:C3)", "S6P2.L28.1": "=-SUM(W!D2:D3)"},
    ["Meters", "Tie kV", "Investment", "Reserve"],
    ["External ties", 345, 2_328_807, 412_338],
    ["Municipal ties", 34.5, 649_713, 130_067],
    ["Village feeders", 13.2, 653_611, 223_410],
)
STATE_TAX = paper(
    {"S8.L46.rate": "=W!B2"}, ["New York State, through 2011", 0.075], ["New York State, from January 1, 2012", 0.071]
)
DEFERRED = paper(
    {"S7.L3.1": '=SUMIF(W!C2:C5,"Include",W!D2:D5)'},
    ["Account", "Item", "Treatment", "Balance"],
    [283, "Pension", "Include", -387_388_986],
    [283, "Site remediation", "Include", -147_663_673],
    [283, "Storm deferrals", "Include", -40_264_188],
    [283, "Generation stranded cost", "Exclude", -39_905_009],
)
REGULATORY = paper(
    {"S7.L9.1": "=SUM(W!B1:B2)"},
    ["FAS 109 flow-through", 88_784_167],
    ["Excess AFUDC", 2_613_303],
    ["Property tax true-up", 16_078_785],
)
PROJECTS = paper(
    {"S2.L10": "=W!D6+(W!E6-W!D6)/2"},
    ["Project", "Plant account", "Function", "Q1 2013 actual", "2013 forecast"],
    ["Breakers", 353, "T", 3_165_000, 74_776_000],
    ["Shield wire", 356, "T", 1_295_000, 9_895_000],
    ["Getaways", 362, "D", 1_359_000, 10_551_000],
    [],
    ["Transmission", None, None, *(f'=SUMIF(C2:C4,"T",{c}2:{c}4)' for c in "DE")],
)
QUARTERLY = paper(
    {"S10.L14": "=W!D5"},
    ["Lessee", "First half", "Second half", "Year"],
    *([name, 213_086.62 + n, 217_313.45 * n, f"=SUM(B{n}:C{n})"] for n, name in enumerate(["A", "Towers", "Fiber"], 2)),
    ["Total", None, None, "=SUM(D2:D4)"],
)
ON_AVERAGE_PLANT = paper(
    {"S9.L1.1": "=SUM(W!F2:F3)"},
    ["Account", "Opening", "Additions", "Closing", "Rate", "Expense"],
    [353, 838_915_633, 68_934_331, "=B2+C2", 0.0244, "=AVERAGE(B2,D2)*E2"],
    [355, 539_891_681, 40_572_729, "=B3+C3", 0.02, "=AVERAGE(B3,D3)*E3"],
)
SHIFTED = METERED["S12.L1"].replace("2011,12", "2012,1").replace("DATE(2012,12", "DATE(2013,1")

# The right workpaper, the fault, and the cause that is given for it.
CASES = {
    "additions not halved": (BY_QUARTER, {"W!F5": "=F4"}, "not as defined"),
    "additions halved twice": (BY_QUARTER, {"W!F5": "=B4+(F4-B4)/4"}, "not as defined"),
    "the first quarter halved too": (BY_QUARTER, {"W!F5": "=F4/2"}, "not as defined"),
    "the first quarter not taken out": (BY_YEAR, {"W!B4": "=B2+B1/B3"}, "not as defined"),
    "the first quarter left out": (BY_YEAR, {"W!B4": "=B1/B3"}, "not as defined"),
    "another divisor": (BY_YEAR, {"W!B3": 1.5}, "not as defined"),
    "debt at year-end": (BY_ISSUE, {f"W!D{row}": f"=C{row}" for row in (2, 3, 4)}, "not as defined"),
    "a loss added": (BY_ISSUE, {"W!D8": "=SUM(D2:D4)-D5+D6+D7"}, "not as defined"),
    "a loss left out": (BY_ISSUE, {"W!D8": "=SUM(D2:D4)-D5+D7"}, "not as defined"),
    "a gain's amortization added": (BY_ISSUE, {"W!E12": "=ROUND((SUM(E2:E4)+E9+E10+E11)/D8,6)"}, "not as defined"),
    "a cost over gross debt": (BY_ISSUE, {"W!E12": "=ROUND((SUM(E2:E4)+E9+E10-E11)/SUM(D2:D4),6)"}, "not as defined"),
    "rolled debt at year-end": (ROLLED_DEBT, {"W!B5": "=B4"}, "not as defined"),
    "AOCI left in equity": (EQUITY, {"W!B5": "=B1-B2-B3"}, "not as defined"),
    "no half": (ASSESSMENT, {"W!B4": "=B1+B2"}, "not as defined"),
    "half of a half": (ASSESSMENT, {"S9.L30.1": "=W!B4/2"}, "not as defined"),
    "a share and no half": (SHARED, {"W!B4": "=(B1+B2)*E1"}, "not as defined"),
    "18-a taken twice": (ASSESSMENT, {"W!B4": "=SUM(B1:B3)*0.5"}, "excluded row"),
    "actual PBOP left in": (BENEFITS, {"W!B6": "=B1-B2+B4*12"}, "not as defined"),
    "actual PBOP added": (BENEFITS, {"W!B6": "=B1-B2+B3+B4*12"}, "not as defined"),
    "thirteen months of PBOP": (BENEFITS, {"W!B6": "=B1-B2-B3+B4*13"}, "not as defined"),
    "a trend annualized": (TREND, {"W!E6": "=(E2+E4+E5)*4"}, "not as defined"),
    "a trend reversed": (TREND, {"S2.L13": "=-W!E6"}, "not as defined"),
    "561 in the trend": (TREND, {"W!E6": "=SUM(E2:E5)"}, "excluded row"),
    "January to December": (LOAD, {"S12.L1": "=SUM(W!B4:B15)"}, "other months"),
    "eleven months": (LOAD_ACROSS, {"S12.L1": "=SUM(W!D2:N2)"}, "other months"),
    "a ledger's dates": (METERED, {"S12.L1": SHIFTED}, "other months"),
    "lobbying in A&G": (EXPENSES, {"W!C6": "=SUM(C2:C5)"}, "excluded row"),
    "lobbying by name": (EXPENSES | {"W!A5": 930.2, "W!B5": "Lobbying"}, {"W!C6": "=SUM(C2:C5)"}, "excluded row"),
    "energy credits": (PREPAYMENTS, {"S7.L13.1": "=SUM(W!B1:B3)"}, "excluded row"),
    "general plant as transmission": (PLANT, {"W!B3": "T"}, "excluded row"),
    "pole rents": (RENTS, {"S10.L14": "=SUM(W!B1:B3)"}, "excluded row"),
    "a rent left out": (RENTS, {"S10.L14": "=W!B1"}, "row left out"),
    "state tax left in": (PREPAID, {"S7.L14.1": "=W!B2"}, "row left out"),
    "an average balance": (STOCK, {"S7.L19.1": "=AVERAGE(W!B2:C2)"}, "not as defined"),
    "allocated twice": (COMMON | {"W!A2": "Electric", "W!B2": 0.835}, {"S6P2.L10.1": "=W!B1*W!B2"}, "allocated twice"),
    "a deduction added": (NET, {"W!B3": "=B1+B2"}, "deduction added"),
    "the meters' rate": (METERS, {"W!B2": 0.0625}, "stated value changed"),
    "an account's rate": (BY_ACCOUNT, {"W!C3": 2.35}, "stated value changed"),
    "typed wrongly": (UNLINKED, {"S10.L14": 2_342_637}, "differs from its workpaper"),
    "typed from a short sum": (
        UNLINKED | {"W!A4": "Towers", "W!B4": 311_003, "W!A5": "Total", "W!B5": "=SUM(B2:B4)", "S10.L14": 2_743_640},
        {"W!B5": "=SUM(B2:B3)", "S10.L14": 2_432_637},
        "short range",
    ),
    "a deferral added again": (ITEMIZED, {"W!B8": "=B2"}, "not as defined"),
    "part of PBOP left in": (ITEMIZED, {"W!B9": "=-B3"}, "not as defined"),
    "a repaid bond's whole year": (BONDS, {"W!D2": 12}, "interest for too long"),
    "half of 18-a": (REMOVED, {"W!C3": 0.5}, "not as defined"),
    "meters under 23 kV": (TIES, {"S6P2.L2.5": "=SUM(W!C2:C4)", "S6P2.L28.1": "=-SUM(W!D2:D4)"}, "excluded row"),
    "a rate that has ended": (STATE_TAX, {"S8.L46.rate": "=W!B1"}, "superseded"),
    "storms as stranded": (DEFERRED, {"W!C4": "Exclude"}, "row left out"),
    "no FAS 109 asset": (REGULATORY, {"S7.L9.1": "=SUM(W!B1:B3)"}, "excluded row"),
    "a distribution project": (PROJECTS, {"W!C4": "T"}, "excluded row"),
    "a column headed Year": (QUARTERLY, {"W!D5": "=SUM(D2:D3)"}, "short range"),
    "a rate on average plant": (ON_AVERAGE_PLANT, {"W!E3": 0.0235}, "stated value changed"),
    "debits less credits": (CREDITS, {"S10.L7": "=SUM(W!D1:D2)-SUM(W!C1:C2)"}, "short range"),
}


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    @cache
    def run(items):
        typed = {cells().get(place, place): content for place, content in items}
        return audit_workbook(edited(CLEAN, tmp_path_factory.mktemp("case") / "case.xlsx", typed))

    return lambda content: run(tuple(content.items()))


@pytest.mark.parametrize("name", CASES)
def test_a_departure_from_the_definition_is_one_priced_warning(name, audited):
    content, fault, cause = CASES[name]
    right, wrong = audited(content), audited(content | fault)
    assert raised(right) == []
    assert [(severity, why) for severity, _, why in raised(wrong)] == [("warning", cause)]
    finding = wrong.findings[0]
    assert finding.line in content and not JARGON.search(finding.message)
    assert finding.amount_rr == pytest.approx(wrong.filed["rr"] - right.filed["rr"], abs=0.01)


def test_a_bare_list_of_additions_may_have_been_halved_already(audited):
    rows = ["Forecasted additions, lines", 31_816_969], ["Forecasted additions, stations", 19_090_181]
    assert raised(audited(paper({"S2.L10": "=SUM(W!B1:B2)"}, *rows))) == []


def test_a_correction_that_was_billed_last_year_is_not_billed_again(tmp_path):
    def rows(*corrections):
        return tab("W", ["Correction", "Amount"], *corrections) | {cells()["S10.L1"]: "=SUM(W!B2:B3)"}

    def year(*corrections):
        path = year_after(audit_workbook(last), tmp_path / "2014.xlsx")
        return audit_workbook(edited(path, path, rows(*corrections)), prior=last)

    old, new = ["Account 190 understated", 674_670], ["Gas payroll tax included", -311_200]
    last = edited(CLEAN, tmp_path / "2013.xlsx", rows(old, ["Tower rents omitted", -124_270]))
    right, wrong = year(["Retired breakers", 0], new), year(old, new)
    assert (raised(right), raised(wrong)) == ([], [("warning", "S10.L1", "billed again")])
    assert wrong.findings[0].amount_rr == pytest.approx(wrong.filed["rr"] - right.filed["rr"])


def test_a_thirteenth_month_above_the_total_is_not_asked_for(audited):
    assert raised(audited(LOAD | {"W!A16": "Total", "W!B16": "=SUM(B3:B14)", "S12.L1": "=W!B16"})) == []


def test_debt_with_no_opening_balance_is_a_warning_with_no_price(audited):
    rows = ["Bonds at 12/31/2012", 2_400_000_000], ["Notes at 12/31/2012", 150_000_000]
    [finding, *_] = audited(paper({"S8.L17.cap": "=W!B1+W!B2"}, *rows)).findings
    assert (finding.severity, finding.cause, finding.amount_rr) == ("warning", "not as defined", None)


def test_a_row_that_the_filer_codes_otherwise_is_a_question(audited):
    rows = ["454.615 Antennas", "T", 1_104_722], ["454.615 Poles", "D", 812_460], ["454.615 Fiber", "T", 1_327_915]
    result = audited(paper({"S10.L14": '=SUMIF(W!B1:B3,"T",W!C1:C3)'}, *rows))
    assert raised(result) == []
    assert [(q["line"], q["title"]) for q in result.to_dict()["questions"]] == [("S10.L14", "Row left out")]


def test_only_what_was_held_to_its_definition_is_supported(audited):
    assert audited(BY_QUARTER).to_dict()["checked"]["S2.L10"] == "supported by its definition"
    assert audited(NET).to_dict()["checked"]["S10.L7"] == "input, not tied to its source"
