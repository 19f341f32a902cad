"""Interest rates for quarters after the built-in table. Those of 2040 and 2041 are invented."""

import csv

import pytest
from pytest import approx

import formula_rate
from formula_rate.nmpc.inputs.rates_table import read_rates
from tests.preparing import refusal, written
from tests.support import LINES, raised, table_with

QUARTERLY = "quarter,rate\n2040Q3,5%\n2040Q4,6%\n2041Q1,7%\n2041Q2,8%\n"
JULY, JUNE = "S3.L37.2", "S3.L54.2"


@pytest.fixture
def inputs(tmp_path):
    return table_with(tmp_path / "2041.csv", update_year=2041, S8_L32_rate="21%")


@pytest.mark.parametrize(
    "text",
    [
        "quarter,rate\n2041Q1,7.25%\n",
        "Quarter,Annual Rate (%)\n1st Quarter 2041,7.25\n",
        "year,quarter,percent\n2041,1,7.25\n",
        "Date;Interest rate\n2041-01-01;0,0725\n",
        "observation_date,MPRIME\n2040-08-01,9\n2040-09-01,7.00\n2040-10-01,7.25\n2040-11-01,7.49\n2040-12-01,9\n",
        "DATE,MPRIME\n2040-09-01,7.25\n2040-10-01,7.25\n2040-11-01,7.25\n2040-12-01,.\n",
    ],
)
def test_a_quarter_is_read_as_people_and_fred_write_it(tmp_path, text):
    rates = read_rates(written(tmp_path / "rates.csv", text))
    assert {quarter: found.rate for quarter, found in rates.added.items()} == {(2041, 1): 0.0725}


def test_the_prime_rate_gives_fercs_rates(shared, tmp_path):
    rows = [*csv.DictReader((shared / "data" / "ferc-interest-rates.csv").read_text().splitlines())]
    pairs = (zip(row["prime_months"].split(), row["prime_pct"].split(), strict=True) for row in rows)
    text = "observation_date,MPRIME\n" + "".join(f"{month}-01,{rate}\n" for pair in pairs for month, rate in pair)
    rates = read_rates(written(tmp_path / "MPRIME.csv", text))
    derived = {f"{year}Q{number}": found.rate * 100 for (year, number), found in rates.added.items()}
    assert (derived, rates.notices) == (
        approx({r["quarter"]: float(r["annual_rate_pct"]) for r in rows if r["prime_pct"]}),
        (),
    )


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("quarter,rate\n2041Q1,0.0057\n", "row 2: '0.0057' is not an annual interest rate"),
        ("quarter,rate\n2041Q1,7\n2041Q1,8\n", "row 3: 2041Q1 has two rates"),
        ("DATE,DPRIME\n2040-09-01,7\n", "no header row"),
        ("DATE,MPRIME\n2040-09-01,7\n2040-09-02,7\n", "row 3: the month is blank or repeated"),
        ("DATE,MPRIME\n2040-09-01,7\n2040-11-01,7\n", "the rate of no quarter"),
    ],
)
def test_a_doubtful_table_is_refused(cli, inputs, tmp_path, text, problem):
    assert problem in refusal(cli, "calc", inputs, "--rates", written(tmp_path / "rates.csv", text))


def test_a_later_year_takes_its_rates_from_the_file(cli, inputs, tmp_path):
    assert "--estimate-rates" in refusal(cli, "calc", inputs)
    result = cli("calc", inputs, "--rates", written(tmp_path / "rates.csv", QUARTERLY), "--json").json
    assert (result["lines"][JULY], result["lines"][JUNE], result["notices"]) == (0.05, 0.08, [])


def test_an_estimate_takes_the_latest_rate_and_says_so(inputs, tmp_path):
    rates = written(tmp_path / "rates.csv", "quarter,rate\n2040Q3,5%\n2040Q4,6%\n")
    result = formula_rate.calculate(inputs, rates=rates, estimate_rates=True)
    assert (result[JULY], result[JUNE]) == (0.05, 0.06)
    assert "2041 Q2, an estimate, at the rate of 2040Q4" in " ".join(result.notices)


def test_a_built_in_rate_is_kept(tmp_path):
    rates = written(tmp_path / "rates.csv", "quarter,rate\n2012Q3,9%\n")
    result = formula_rate.calculate(table_with(tmp_path / "2013.csv"), rates=rates)
    assert result["rr"] == approx(LINES["S4.L2.d"])
    assert "rates.csv differs from the built-in interest rate for 2012Q3" in " ".join(result.notices)


def test_an_audit_holds_a_filing_to_the_file_and_never_to_an_estimate(cli, inputs, tmp_path):
    rates = written(tmp_path / "rates.csv", QUARTERLY)
    assert cli("package", inputs, "--rates", rates, "--out", tmp_path).status == 0
    filed = tmp_path / "annual-update-2041.xlsx"
    assert raised(formula_rate.audit_workbook(filed, rates=rates)) == []
    assert raised(formula_rate.audit_workbook(filed)) == [("warning", JULY, "interest rate not in hand")]
    other = written(tmp_path / "other.csv", QUARTERLY.replace("8%", "7.5%"))
    assert {cause for _, _, cause in raised(formula_rate.audit_workbook(filed, rates=other), "error")} == {
        "wrong interest rate"
    }
    assert cli("audit", filed, "--estimate-rates").status == 2


def test_interest_runs_on_past_the_table(cli, tmp_path):
    amounts = written(tmp_path / "amounts.csv", "date,amount\n2041-04-01,1000000\n")
    options = ["--to", "2041-08-01", "--rates", written(tmp_path / "rates.csv", QUARTERLY), "--json"]
    assert "2041Q3" in refusal(cli, "interest", amounts, *options)
    result = cli("interest", amounts, *options, "--estimate-rates").json
    assert (result["total"], result["estimate"]) == (approx(1e6 * (1 + 0.08 * 91 / 365) * (1 + 0.08 * 31 / 365)), True)
