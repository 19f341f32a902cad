"""Rents were understated by $500,000 in the 2013 filing. Every interest rate from then to 2015 is 3.25%."""

import pytest
from pytest import approx

import formula_rate
from tests.preparing import CORRECTED, lines, refusal, written
from tests.support import CASES, CLEAN, CLEAN_2014, INPUTS, LINES, RR, SAMPLES, TWICE, table_with

ERROR, BU, RATE = 500_000, LINES["S4.L2.f"], LINES["S4.L2.g"]
TRUE_UP = TWICE - 1  # what the true-up makes of a dollar
MWH = 3_000_000
DAYS = [(31, 31, 30), (31, 30, 31), (31, 28, 31), (30, 31, 30)]
LINE_1 = {"S4_L1_a": "htrr", "S4_L1_b": "ftrr", "S4_L1_c": "atu", "S4_L1_e": "ccc", "S4_L1_f": "bu"}


def with_interest(monthly):
    """The balance after whole years of monthly amounts, each bearing interest from its first day."""
    balance, amounts = 0, iter(monthly)
    for days in DAYS * (len(monthly) // 12):
        balance *= 1 + 0.0325 * sum(days) / 365
        balance += sum(next(amounts) * (1 + 0.0325 * sum(days[month:]) / 365) for month in range(3))
    return balance


def billed(folder, years, mwh=MWH, **columns):
    months = [f"{2013 + (6 + n) // 12}-{(6 + n) % 12 + 1:02}" for n in range(12 * years)]
    rows = [[month, mwh, *(values.get(month, 0) for values in columns.values())] for month in months]
    text = "\n".join(",".join(map(str, row)) for row in [["month", "mwh", *columns], *rows])
    return written(folder / "billed.csv", text)


def following(folder, last, year, **changes):
    """The next year's inputs: the same figures, with line 2 carried into line 1."""
    summary = formula_rate.calculate(*last).summary
    carried = {line: summary[name] for line, name in LINE_1.items()}
    return table_with(folder / f"{year}.csv", update_year=year, **carried, **changes)


@pytest.fixture
def correct(cli):
    def run(filings, months, *options, corrected=CORRECTED):
        run = cli("correct", *filings, "--corrected", corrected, "--billed", months, "--json", *options)
        assert run.status == 0, run.err
        return run.json

    return run


@pytest.mark.parametrize("filing", [INPUTS, CLEAN])
def test_one_year_by_hand(filing, correct, tmp_path):
    monthly = -ERROR * TWICE / BU * MWH
    result = correct([filing], billed(tmp_path, 1))
    assert result["years"][0]["corrected"]["rr"] == approx(RR - ERROR * TWICE)
    assert result["principal"] == approx(12 * monthly)
    assert result["interest"] == approx(with_interest([monthly] * 12) - 12 * monthly)
    assert result["true_up"] == approx(ERROR * TRUE_UP)
    assert result["adjustment"] == approx(with_interest([monthly] * 12) + ERROR * TRUE_UP)


def test_what_a_later_true_up_returned_is_not_returned_again(correct, tmp_path):
    result = correct([INPUTS, following(tmp_path, [INPUTS], 2014)], billed(tmp_path, 2, BU / 12))
    assert result["update_year"] == 2015
    assert result["principal"] == approx(-ERROR)
    assert result["true_up"] == approx(0, abs=1e-4)
    assert result["adjustment"] == approx(with_interest([-ERROR * TWICE / 12] * 12 + [ERROR * TRUE_UP / 12] * 12))


def test_what_was_already_returned_is_deducted_with_its_interest(correct, tmp_path):
    plain = correct([INPUTS], billed(tmp_path, 1))["adjustment"]
    less = correct([INPUTS], billed(tmp_path, 1, returned={"2014-04": 100_000}))["adjustment"]
    assert less - plain == approx(100_000 * (1 + 0.0325 * 91 / 365))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_workpaper_gives_schedule_10_with_the_actual_billing_units(suffix, cli, correct, tmp_path):
    correct([INPUTS], billed(tmp_path, 1), "-o", paper := tmp_path / f"correction.{suffix}")
    inputs = following(tmp_path, [INPUTS], 2014, S10_L1=None, S12_L1=LINES["S12.L1"] - 1_000_000)
    rate_change = -ERROR * TWICE / BU
    true_up = (ERROR + 1_000_000 * rate_change) * TRUE_UP
    assert lines(cli, inputs, paper)["S10.L1"] == approx(with_interest([rate_change * MWH] * 12) + true_up)
    assert "update_year is repeated" in refusal(cli, "calc", INPUTS, paper)


def test_an_earlier_correction_stands_as_it_was_billed(cli, correct, tmp_path):
    correct([INPUTS], billed(tmp_path, 1), "-o", paper := tmp_path / "correction.csv")
    cli("export", following(tmp_path, [INPUTS], 2014, S10_L1=None), paper, "-o", filed := tmp_path / "2014.xlsx")
    another = written(tmp_path / "another.csv", "line,value\nupdate_year,2013\nS10.L4,96417\n")  # $10,000 more
    result = correct([INPUTS, filed], billed(tmp_path, 2, BU / 12), corrected=another)
    assert result["principal"] == approx(10_000)


def test_charges_before_the_five_years_are_left_out(correct, tmp_path):
    filings = [INPUTS]
    for year in range(2014, 2020):
        filings.append(following(tmp_path, filings[-1:], year))
    months = billed(tmp_path, 7, BU / 12)
    within, barred = (correct(filings, months, "--discovered", day) for day in ("2019-06-30", "2019-07-01"))
    assert within["principal"] == approx(-ERROR)
    assert barred["principal"] == approx(ERROR * TRUE_UP)  # only the 2014 true-up's part is left
    assert "Charges before 2014-07-01 are outside the five-year limit" in " ".join(barred["notices"])
    assert "five-year" not in " ".join(within["notices"])


def test_corrected_billing_units_need_the_months_credits(cli, correct, tmp_path):
    corrected = written(tmp_path / "bu.csv", f"line,value\nS12.L1,{LINES['S12.L1'] + 100_000}\n")
    assert "headed credits" in refusal(
        cli, "correct", INPUTS, "--corrected", corrected, "--billed", billed(tmp_path, 1)
    )
    prior_rate = LINES["S4.L1.g"]
    rate = (RR - 100_000 * prior_rate * TRUE_UP + LINES["S4.L2.e"]) / (BU + 100_000)
    credits = 12 * 5e6 * (1 / BU - 1 / (BU + 100_000))
    result = correct([INPUTS], billed(tmp_path, 1, credits={"2013-09": 5e6}), corrected=corrected)
    assert result["principal"] == approx((12 * (rate - RATE) + credits) * MWH)


FAULTY = [
    "stale",
    "hidden-row",
    "wrong-allocator",
    "interest-rate",
    "plug",
    "roe",
    "short-sum",
    "sign-lost",
    "text-number",
    "typed-over",
]


@pytest.mark.parametrize("filing", [*(CASES / f"{name}.xlsx" for name in FAULTY), SAMPLES / "three-faults.xlsx"])
def test_a_corrected_workbook_puts_inputs_and_formulas_right(filing, correct, tmp_path):
    [year] = correct([filing], billed(tmp_path, 1), corrected=CLEAN)["years"]
    assert abs(year["filed"]["rr"] - RR) > 100
    assert year["corrected"]["rr"] == approx(RR, abs=0.01)


def test_a_filings_own_export_corrects_all_that_the_audit_finds(cli, correct, tmp_path):
    cli("export", filing := SAMPLES / "three-faults.xlsx", "-o", mended := tmp_path / "mended.xlsx")
    assert correct([filing], billed(tmp_path, 1), corrected=mended)["years"][0]["corrected"]["rr"] == approx(RR)


def test_filers_workbooks_for_two_years(correct, tmp_path):
    years = correct([CLEAN_2014, CLEAN], billed(tmp_path, 2))["years"]
    changes = [year["corrected"]["rr"] - year["filed"]["rr"] for year in years]
    fewer_mwh = BU - years[1]["filed"]["bu"]
    assert changes == approx([-ERROR * TWICE, (ERROR - fewer_mwh * ERROR * TWICE / BU) * TRUE_UP], abs=2)


def test_an_error_that_is_not_named_is_left_and_pointed_out(correct, tmp_path):
    result = correct([SAMPLES / "three-faults.xlsx"], billed(tmp_path, 1))
    [year] = result["years"]
    assert year["corrected"]["rr"] - year["filed"]["rr"] == approx(-ERROR * TWICE)
    assert "not corrected here" in " ".join(result["notices"])


def test_a_corrected_list_replaces_the_filings(cli, correct, tmp_path):
    paper = written(tmp_path / "rents.csv", "List WP7.rents,Amount\nA,2904518\n")
    cli("export", INPUTS, paper, "-o", filed := tmp_path / "2013.xlsx")
    written(paper, "List WP7.rents,Amount\nA,2904518\nB,500000\n")
    assert correct([filed], billed(tmp_path, 1, BU / 12), corrected=paper)["principal"] == approx(-ERROR * TWICE)


def test_an_amendment_applies_to_the_filing_that_is_corrected(correct, tmp_path):
    text = 'docket = "EXAMPLE"\neffective = 2013-01-01\n[[line]]\naddress = "S1.L22"\nformula = "-2 * S10.L14"\n'
    result = correct([INPUTS], billed(tmp_path, 1, BU / 12), "--amend", written(tmp_path / "order.toml", text))
    assert result["principal"] == approx(-2 * ERROR * TWICE)


def test_what_is_missing_or_unclear_is_refused(cli, tmp_path):
    def error(*filings, corrected="update_year,2013\nS10.L14,1", months=None, options=()):
        table = written(tmp_path / "fix.csv", f"line,value\n{corrected}\n")
        months = written(tmp_path / "months.csv", months) if months else billed(tmp_path, 1)
        return refusal(cli, "correct", *filings, "--corrected", table, "--billed", months, *options)

    second = following(tmp_path, [INPUTS], 2014)
    assert "The filing for 2014 is not given" in error(INPUTS, following(tmp_path, [second], 2015))
    assert "MWh for 2014-07" in error(INPUTS, second)
    assert "does not say which filing" in error(INPUTS, second, corrected="S10.L14,1")
    assert "it is for 2013, but that filing is not given" in error(second)
    assert "is also for 2013" in error(INPUTS, CLEAN)
    assert "nothing to correct" in error(INPUTS, corrected="S10.L14,2904518")
    assert "has its own true-up" in error(INPUTS, corrected="RS17.plant,5")
    assert "corrected in the 2016 Annual Update" in error(INPUTS, options=["--discovered", "2015-08-01"])
    assert "'refunded' is not one of" in error(INPUTS, months="month,mwh,refunded\n2013-07,1,5")
    assert "row 3: 2013-07 is repeated" in error(INPUTS, months="month,mwh\n2013-07,1\nJul 2013,1")
    assert "row 2: the mwh is blank" in error(INPUTS, months="month,mwh\n2013-07,")
