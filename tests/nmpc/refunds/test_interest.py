import csv
import datetime

import openpyxl
import pytest
from pytest import approx

from tests.preparing import FOLDER, refusal, written
from tests.support import SAMPLES


@pytest.fixture
def interest(cli, tmp_path):
    def run(rows, to, *options):
        return cli("interest", written(tmp_path / "a.csv", f"date,amount\n{rows}\n"), "--to", to, "--json", *options)

    return run


def test_a_month_of_interest_on_a_dollar_is_fercs_monthly_factor(interest, shared):
    rows = list(csv.DictReader((shared / "data" / "ferc-monthly-factors.csv").read_text().splitlines()))
    assert len(rows) == 20
    for row in rows:
        first = datetime.date.fromisoformat(f"{row['month']}-01")
        result = interest(f"{first},1", first + datetime.timedelta(days=int(row["days"]))).json
        assert f"{result['interest']:.4f}" == row["ferc_monthly_factor"], row


def test_interest_compounds_at_each_calendar_quarter(cli):
    april = 100_000 * (1 + 0.0804 * 59 / 365)
    july = april * (1 + 0.0755 * 91 / 365) + 40_000 * (1 + 0.0755 * 47 / 365)
    end = (july * (1 + 0.075 * 92 / 365) - 60_000) * (1 + 0.075 * 92 / 365)
    result = cli("interest", FOLDER / "refunds.csv", "--to", "2026-01-01", "--json").json
    assert [result[key] for key in ("principal", "interest", "total")] == approx([80_000, end - 80_000, end])


def test_the_order_of_the_rows_is_no_matter_and_the_last_day_bears_nothing(interest):
    result = interest("2025-07-11,50\n2025-07-01,365\n2025-07-01,365", "2025-07-11").json
    assert (result["principal"], result["interest"]) == approx((780, 730 * 0.075 * 10 / 365))


def test_a_rate_that_is_not_held_must_be_given(interest):
    assert "--rate 2040Q1=" in interest("2040-01-01,1000", "2040-01-31").err
    assert interest("2040-01-01,365", "2040-01-31", "--rate", "2040Q1=10%").json["interest"] == approx(3)
    assert "like 2027Q1=6.75%" in interest("2040-01-01,365", "2040-01-31", "--rate", "2040Q1=10").err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2025-01-01,", "row 2: the amount is blank"),
        ("2025-01-01,5\n,5", "row 3: the date is blank"),
        ("2025-01-01,5\n########,5", "row 3: the date '########'"),
        ("2026-01-01,5", "row 2: 2026-01-01 is after 2025-06-01"),
        ("2025-01-01,1,000", "split at a comma"),
        ("", "has no rows"),
    ],
)
def test_bad_amounts_are_refused(rows, message, interest):
    assert message in interest(rows, "2025-06-01").err


def test_a_description_may_start_with_a_number_sign(cli, tmp_path):
    path = written(tmp_path / "a.csv", "description,date,amount\n# a comment\n#12,2025-01-01,5\n")
    assert cli("interest", path, "--to", "2025-01-01", "--json").json["principal"] == 5


def test_the_workbook_is_live(cli, tmp_path, recalculated):
    path = tmp_path / "interest.xlsx"
    total = cli("interest", FOLDER / "refunds.csv", "--to", "2026-01-01", "-o", path, "--json").json["total"]
    formulas, values = openpyxl.load_workbook(path).active, openpyxl.load_workbook(*recalculated(path), data_only=True)
    [row] = [cell.row for cell in formulas["B"] if str(cell.value).startswith("Total")]
    assert formulas[f"E{row}"].data_type == "f"
    assert values.active[f"E{row}"].value == approx(total)


def test_the_table_is_never_overwritten_and_an_amendment_is_read(cli, tmp_path, interest):
    notices = interest("2025-01-01,5", "2025-06-01", "--amend", SAMPLES / "later-edition-amendment.toml").json[
        "notices"
    ]
    assert "changes no interest rate" in notices[-1]
    path = tmp_path / "a.csv"
    assert "one of the inputs" in refusal(cli, "interest", path, "--to", "2025-06-01", "-o", path)
