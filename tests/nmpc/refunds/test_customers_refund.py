"""Refunds from what a customer knows. Every figure is illustrative, but for FERC's interest rates."""

import csv
import datetime

import openpyxl
import pytest
from pytest import approx

import formula_rate
from tests.nmpc.refunds.test_correction import BU, ERROR, MWH, TRUE_UP, billed, following, with_interest
from tests.preparing import CORRECTED, lines, refusal, written
from tests.support import CLEAN, INPUTS, LINES, ROOT, SAMPLES, TWICE, table_with

YEARS = range(2017, 2026)
RENTS = {year: 300_000 + 41_137 * (year % 4) for year in YEARS}  # left out of each filing
OWN_MWH = [9000 + 317 * (number * 7 % 13) for number in range(108)]


@pytest.fixture
def correct(cli, tmp_path):
    def run(filings, rows, *options):
        adjust = ["--adjust", written(tmp_path / "adjust.csv", f"update_year,line,change\n{rows}\n")] if rows else []
        result = cli("correct", *filings, *adjust, "--json", *options)
        assert result.status == 0, result.err
        return result.json

    return run


def money(result):
    return approx([result[name] for name in ("principal", "interest", "true_up", "adjustment")], abs=0.005)


def nine_years_by_hand(path, paid_after):
    """A spreadsheet that knows only Schedule 3's interest and 18 CFR 35.19a, with a ledger by quarter."""
    table = csv.DictReader((ROOT / "formula_rate" / "tariff" / "interest-rates.csv").read_text().splitlines())
    percents = {(int(row["year"]), int(row["quarter"])): float(row["percent"]) for row in table}
    book = openpyxl.Workbook()
    ledger, years, months = book.active, book.create_sheet("Y"), book.create_sheet("M")
    for index, year in enumerate(YEARS, 1):
        multiplier = "0"
        for start in (7, 10, 13, 16):  # the true-up's quarters, from July of the year before
            rate, end = percents[year - 1 + start // 12, start % 12 // 3 + 1] / 100, f"DATE({year - 1},{start + 3},1)"
            grown = [f"(1+{rate}*({end}-DATE({year - 1},{start + month},1))/365)" for month in range(3)]
            multiplier = f"({multiplier})*{grown[0]}+({'+'.join(grown)})/12"
        last = f"A{index - 1}" if index > 1 else "0"
        years.append([-RENTS[year], f"={multiplier}", f"=A{index}+(A{index}-{last})*B{index}"])
    for number, mwh in enumerate(OWN_MWH):
        paid = f"=DATE(2017,{7 + number},1)" if paid_after is None else f"=DATE(2017,{8 + number},0)+{paid_after}"
        months.append([paid, f"=Y!C{number // 12 + 1}/12", f"=Y!C{number // 12 + 1}/{BU}*{mwh}"])
    ledger.append([None, None, None, 0, 0])
    for row in range(2, 38):
        first = datetime.date(2017 + (3 * row) // 12, 3 * row % 12 + 1, 1)
        within = f"(M!A1:A108>=A{row})*(M!A1:A108<B{row})*(1+C{row}*(B{row}-M!A1:A108)/365)"
        grown = f"(1+C{row}*(B{row}-A{row})/365)"
        balances = (f"={own}{row - 1}*{grown}+SUMPRODUCT({within}*M!{c}1:{c}108)" for own, c in ("DB", "EC"))
        ledger.append([first, f"=EDATE(A{row},3)", percents[first.year, first.month // 3 + 1] / 100, *balances])
    unpaid = (f'={own}37+SUMIF(M!A1:A108,">="&B37,M!{c}1:{c}108)' for own, c in ("DB", "EC"))
    ledger.append([*unpaid, "=SUM(M!B1:B108)", "=SUM(M!C1:C108)"])
    book.save(path)
    return path


@pytest.mark.parametrize("paid_after", [None, 35])
def test_nine_years_agree_to_the_cent_with_libreoffice(correct, recalculated, tmp_path, paid_after):
    rows = "".join(f"{2017 + (6 + n) // 12}-{(6 + n) % 12 + 1:02},{mwh}\n" for n, mwh in enumerate(OWN_MWH))
    options = ["--ordered", "FA25-3", "--customer", written(tmp_path / "own.csv", f"month,mwh\n{rows}")]
    options += ["-o", ours := tmp_path / "refund.xlsx", *["--paid-after", paid_after] * bool(paid_after)]
    result = correct([INPUTS], "\n".join(f"{year},S10.L14,{rent}" for year, rent in RENTS.items()), *options)
    theirs, again = recalculated(nine_years_by_hand(tmp_path / "by-hand.xlsx", paid_after), ours)

    total, own_total, principal, own = [c.value for c in openpyxl.load_workbook(theirs, data_only=True).active[38]][:4]
    assert (result["principal"], result["interest"]) == approx((principal, total - principal), abs=0.005)
    assert result["customer"] == approx({"principal": own, "interest": own_total - own}, abs=0.005)
    assert result["rr_change"] == approx(principal, abs=0.005)

    saved, live = (openpyxl.load_workbook(path, data_only=True) for path in (ours, again))
    assert sum(cell.data_type == "f" for row in openpyxl.load_workbook(ours)["Months"] for cell in row) > 7 * 108
    for sheet in saved:
        pairs = [(cell.value, live[sheet.title][cell.coordinate].value) for row in sheet for cell in row]
        assert [pair for pair in pairs if isinstance(pair[0], float) and pair[0] != approx(pair[1], abs=1e-4)] == []
    assert [cell.value for cell in live["Refund"][14]][6::3] == approx([total, own_total], abs=0.005)


@pytest.mark.parametrize("filing", [INPUTS, CLEAN])
def test_an_adjustment_is_the_same_as_the_corrected_figure(correct, tmp_path, filing):
    filings, months = [filing, following(tmp_path, [INPUTS], 2014)], ["--billed", billed(tmp_path, 2)]
    moved = {"S6P2.L1.1": -25e6, "S6P2.L5.1": 25e6, "S7.L13.1": -40e6}
    figures = "".join(f"{line},{LINES[line] + change}\n" for line, change in moved.items())
    files = [
        written(tmp_path / f"fix{year}.csv", f"line,value\nupdate_year,{year}\n{figures}") for year in (2013, 2014)
    ]
    adjusted = correct(filings, "\n".join(f"2013 to 2014,{line},{change}" for line, change in moved.items()), *months)
    corrected = correct(filings, "", *months, "--corrected", files[0], "--corrected", files[1])
    assert [adjusted[name] for name in ("principal", "interest", "true_up", "adjustment")] == money(corrected)
    assert (adjusted["estimate"], corrected["estimate"]) == (False, False)


@pytest.mark.parametrize("filing", [INPUTS, CLEAN])
def test_changes_to_one_line_add_up_beside_a_corrected_file(correct, filing):
    result = correct([filing], '2013,S10.L4,100000\n2013,"Schedule 10, line 4",(40000)', "--corrected", CORRECTED)
    assert result["htrr_change"] == approx(-ERROR + 60_000)


@pytest.mark.parametrize("line", ["S10.L14", "htrr"])
def test_a_line_is_not_corrected_both_by_a_file_and_by_a_change(cli, tmp_path, line):
    adjust = written(tmp_path / "adjust.csv", f"update_year,line,change\n2013,{line},{ERROR}\n")
    said = " ".join(refusal(cli, "correct", INPUTS, "--adjust", adjust, "--corrected", CORRECTED).split())
    assert "row 2: a corrected file already changes S10.L14" in said


def test_wholesale_mwh_are_a_customers_and_not_all_that_was_billed(cli, correct, tmp_path):
    wholesale = billed(tmp_path, 1, 0.0779 * BU / 12)
    said = " ".join(refusal(cli, "correct", INPUTS, "--corrected", CORRECTED, "--billed", wholesale).split())
    assert "7.8% of the 2013 filing's Billing Units" in said and "--customer" in said
    result = correct([INPUTS], "", "--corrected", CORRECTED, "--customer", wholesale)
    whole = with_interest([-ERROR * TWICE / 12] * 12)
    assert result["adjustment"] == approx(whole + ERROR * TRUE_UP)
    assert sum(result["customer"].values()) == approx(0.0779 * whole)


def test_a_result_of_the_other_sign_says_so_first(cli, correct, tmp_path):
    result = correct([INPUTS], f"2013,S10.L14,{ERROR}", "--discovered", "2019-07-01")
    assert result["adjustment"] > 0
    assert result["notices"][0].startswith("This is a surcharge, although the error was an overcharge: an Update Year")
    out = cli("correct", INPUTS, "--adjust", tmp_path / "adjust.csv", "--discovered", "2019-07-01").out
    assert out.partition("Surcharge for Schedule 10")[2].split("\n\n")[1].startswith("This is a surcharge")
    assert "although" not in " ".join(correct([INPUTS], f"2013,S10.L14,{ERROR}")["notices"])


def test_the_errors_that_are_corrected_are_not_said_to_be_left_out(correct):
    said = " ".join(correct([SAMPLES / "three-faults.xlsx"], "", "--corrected", CLEAN)["notices"])
    assert "leaves out" not in said and "not corrected here" not in said


def test_a_rate_is_changed_by_points(correct):
    right = formula_rate.calculate(INPUTS, overrides={"roe": "10.3%"})
    assert correct([INPUTS], "2013,roe,-1.2%")["years"][0]["corrected"]["rr"] == approx(right["rr"])


def test_without_billed_mwh_each_month_is_a_twelfth(correct):
    result = correct([INPUTS], "", "--corrected", CORRECTED)
    assert result["principal"] + result["interest"] == approx(with_interest([-ERROR * TWICE / 12] * 12))
    assert result["estimate"] and "twelfth" in result["notices"][0]


def test_a_stand_in_gives_what_the_same_filing_would(correct, tmp_path):
    filings = [INPUTS]
    for year in (2014, 2015):
        filings.append(following(tmp_path, filings[-1:], year))
    rows, months = "2013 to 2015,S7.L13.1,-40000000", ["--billed", billed(tmp_path, 3)]
    whole = correct(filings, rows, *months)
    for some, stand_ins in ((filings[::2], [None, 2015, None]), (filings[:1], [None, 2013, 2013])):
        result = correct(some, rows, *months)
        assert [result[name] for name in ("principal", "interest", "true_up", "adjustment")] == money(whole)
        assert (result["estimate"], [year["stand_in"] for year in result["years"]]) == (True, stand_ins)


def test_a_stand_ins_own_figures_are_not_taken_for_a_correction(correct, tmp_path):
    later = table_with(tmp_path / "2014.csv", update_year=2014)  # its line 1 is not the stand-in's line 2
    first, second = correct([later], f"2013,S10.L14,{ERROR}")["years"]
    rate_change = -ERROR * TWICE / LINES["S4.L1.f"]
    true_up = (ERROR + (LINES["S4.L1.f"] - BU) * rate_change) * TRUE_UP
    assert [year["corrected"]["rr"] - year["filed"]["rr"] for year in (first, second)] == approx(
        [-ERROR * TWICE, true_up]
    )


def test_only_an_order_lifts_the_five_year_limit(correct):
    limited, ordered = (correct([INPUTS], "2017 to 2025,S10.L14,1000", *more) for more in ([], ["--ordered", "FA25-3"]))
    assert (limited["htrr_change"], ordered["htrr_change"]) == approx((-6000, -9000))
    assert [year["principal"] != 0 for year in limited["years"]] == [False] * 3 + [True] * 6
    assert "ordered in FA25-3" in " ".join(ordered["notices"])


def test_an_error_found_later_bears_interest_until_then(correct):
    result = correct([INPUTS], f"2013,S10.L14,{ERROR}", "--discovered", "2015-03-01")
    assert (result["update_year"], result["principal"]) == (2015, approx(-ERROR))


def test_a_customers_missing_months_are_named(correct, tmp_path):
    own = written(tmp_path / "own.csv", "month,mwh\n2014-04,1000\n2014-08,5\n")
    result = correct([INPUTS], f"2013,S10.L14,{ERROR}", "--customer", own)
    principal = -ERROR * TWICE / BU * 1000
    assert result["customer"] == approx({"principal": principal, "interest": principal * 0.0325 * 91 / 365})
    assert "no row for 2013-07" in " ".join(result["notices"]) and "2014-08 outside" in " ".join(result["notices"])


def test_the_workpaper_carries_interest_from_the_day_of_payment(cli, correct, tmp_path):
    options = ["--billed", billed(tmp_path, 1), "--paid-after", 20, "-o", paper := tmp_path / "correction.xlsx"]
    result = correct([INPUTS], f"2013,S10.L14,{ERROR}", *options)
    assert lines(cli, following(tmp_path, [INPUTS], 2014, S10_L1=None), paper)["S10.L1"] == approx(result["adjustment"])


def test_months_billed_at_the_corrected_rate_need_no_refund(correct, tmp_path):
    result = correct([INPUTS], f"2013,S10.L14,{ERROR}", "--billed", billed(tmp_path, 1), "--mid-year", "2013-12")
    rate_change = -ERROR * TWICE / BU
    assert result["mid_year"] == {"from": "2013-12", "rate": approx(LINES["S4.L2.g"] + rate_change)}
    assert result["adjustment"] == approx(with_interest([rate_change * MWH] * 5 + [0] * 7) + ERROR * TRUE_UP)


def test_years_past_the_table_of_rates_are_an_estimate(cli, correct, tmp_path):
    months = written(
        tmp_path / "m.csv",
        "month,mwh\n" + "".join(f"{2040 + (6 + n) // 12}-{(6 + n) % 12 + 1},3e6\n" for n in range(12)),
    )
    filing, rows = table_with(tmp_path / "2040.csv", update_year=2040), "2040,S10.L14,1000"
    assert correct([filing], rows, "--billed", months, "--estimate-rates")["estimate"]
    assert "--estimate-rates" in refusal(cli, "correct", INPUTS, "--adjust", tmp_path / "adjust.csv")


def test_the_worked_example_is_near_fercs_eight_million(correct):
    result = correct([INPUTS], "", "--adjust", SAMPLES / "preparing" / "prepayments.csv", "--ordered", "FA25-3")
    less = formula_rate.calculate(INPUTS, overrides={"S7.L13.1": LINES["S7.L13.1"] - 40e6})
    assert result["htrr_change"] == approx(9 * (less["htrr"] - LINES["S4.L2.a"]))
    assert result["estimate"] and -9.4e6 < result["htrr_change"] < -7.2e6


@pytest.mark.parametrize(
    ("rows", "options", "problem"),
    [
        ("2013,S99.L1,5", [], "row 2"),
        ("2013,S10.L14,", [], "row 2: the change is blank"),
        ("2013,S10.L14,5%", [], "is a percentage"),
        ("2013-2014,S10.L14,5", [], "one Update Year or two"),
        ("13,S10.L14,5", [], "the update year '13' is not one"),
        ("2013,S7.L13.1,-400000000", [], "has the wrong sign"),
        ("2013,rr,5", [], "is a result"),
        ("2013,S10.L14,0", [], "nothing to correct"),
        ("2013,S10.L14,5", ["--mid-year", "2014-12"], "a month from 2013-07 to 2014-06"),
    ],
)
def test_a_doubtful_adjustment_is_refused(cli, tmp_path, rows, options, problem):
    adjust = written(tmp_path / "adjust.csv", f"update_year,line,change\n{rows}\n")
    assert problem in refusal(cli, "correct", INPUTS, "--adjust", adjust, *options)


def test_something_must_say_what_was_wrong(cli):
    assert "--adjust" in refusal(cli, "correct", INPUTS)
