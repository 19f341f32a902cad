"""Each workpaper against a calculation by hand."""

import pytest
from pytest import approx

import formula_rate
from formula_rate.nmpc.catalogue import base_edition
from formula_rate.nmpc.prepare.start import write_forms
from formula_rate.nmpc.workpapers import definition, workpaper_keys
from tests.preparing import BOOKS, FORM1, PAPERS, inputs_2014, lines, refusal, written
from tests.support import CLEAN, INPUTS, LINES, table_with

BY_HAND = {
    "WP1": {
        "S6P2.L2.5": 200 * (6_000 + 4_000) + 50 * (15_000 + 5_000) + 300_000,
        "S6P2.L28.1": -600_000,
        "S9.L5.5": 166_650,  # 5.05% of 3,300,000
    },
    "WP2": {"S7.L3.1": -(520e6 - 70e6 - 15e6)},
    "WP3": {"S9.L35.1": 189_716_088 + 12e6 - 110e6 + 88_644_000},
    "WP4": {"S10.L4": 95_000 - 8_000},
    "WP5": {"S10.L7": (80e6 - 15e6) + (3e6 - 750_000)},
    "WP6": {
        "S8.L17.cap": ((2_400 - 3.4 - 22 + 1.4) + (2_544 - 3 - 18 + 1)) / 2 * 1e6,
        "S8.L17.cost": (60 + 21 + 4.67 + 2.4 + 4 - 0.1 - 0.4) / 2_450,
        "S8.L18.cost": (197_200 + 904_800) / 29e6,
    },
    "WP7": {"S10.L14": 3e6},
    "WP8": {"S2.L10": 30e6 + (160e6 - 30e6) / 2},
    "WP9": {"S2.L13": (23e6 - 3.4e6) - (18.5e6 - 2.4e6)},
    "WP10": {"S6P2.L19.1": 850_000 + 500_000},  # the third is due one day after December 31, 2018
    "WP11": {"S9.L32.1": 28e6, "S9.L37.1": 1.2e6},
    "WP12": {"S9.L29.1": 2.2e6, "S9.L36.1": 400_000},
    "WP15": {"S9.L30.1": 9.8e6 / 2},
    "WP16": {"S9.L31.1": 40e6 + 39e6 - 700_000},
    "WPBU": {  # each row's months are a multiple of one shape, which adds up to 1,200
        "S12.L1": 10_300 * 1_200,
        "S12.L5": 1_650 * 1_200,
        "S12.L9": 12 * 1_200,
        "S12.fitzpatrick": 0,
        "S12.L10": 80 * 1_200,
        "S12.L11": 2_650 * 1_200,
        "WPBU.jan": (31_020 - 12 - 80 - 2_650) * 110,
        "S12.L17": (31_020 - 12 - 80 - 2_650) * 1_200 + 2_206_017 + 701_310,
        "WPBU.difference": 0,
    },
    "WPDEP": {
        "WPDEP.accounts.expense.353.55": 50e6 * 0.034,
        "WPDEP.expected": (396 + 832 + 20_740 + 1_700 + 2_052 + 10_000 + 6_800 + 399 + 1_480 + 133) * 1e3,
        "WPDEP.difference": 44_300_000 - 44_532_000,
    },
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    form = tmp_path_factory.mktemp("form") / "inputs.csv"
    write_forms(form, 2014, [CLEAN], FORM1, None, [], workpapers=True)
    return formula_rate.calculate(form, BOOKS, PAPERS, overrides={"S10.L1": 0})


@pytest.mark.parametrize("key", BY_HAND)
def test_the_workpaper_gives_what_a_hand_calculation_does(key, result):
    values = result.to_dict()["lines"]
    assert {address: values[address] for address in BY_HAND[key]} == approx(BY_HAND[key], rel=1e-12)


def test_every_workpaper_is_worked_by_hand_somewhere():
    assert set(workpaper_keys()) == {*BY_HAND, "WP9A", "WPTRA", "WPCOR"}


def test_each_line_that_cites_a_workpaper_is_given_by_it():
    citing = {address for address, line in base_edition("2013").lines.items() if "Workpaper" in line.source}
    assert len(citing) == 21
    assert citing <= {address for key in workpaper_keys() for address in definition(key).feeds}


def test_support_payments_are_their_whole_effect_on_the_historical_trr(cli, tmp_path):
    paper = written(tmp_path / "9a.csv", "List WP9A.payments,Amount\nA,5000000\nB,3000000\n")
    impact = lines(cli, table_with(tmp_path / "in.csv", S2_L14=None), paper)["S2.L14"]
    taxes = LINES["S8.L21.equity"] * (1 / (0.65 * 0.929) - 1)
    assert impact == approx(8e6 + 8e6 * 45 / 360 * (LINES["S8.L21.weighted"] + taxes))
    without = lines(cli, INPUTS, "--set", f"S9.L21.1={LINES['S9.L21.1'] - 8e6}")["S1.L24"]
    assert impact == approx(LINES["S1.L24"] - without)


@pytest.mark.parametrize(
    ("rows", "federal", "state"),
    [
        ("WPTRA.federal_rate,21%\nWPTRA.federal_date,2013-01-01", 0.21, 0.071),
        ("WPTRA.state_rate,6.5%\nWPTRA.state_date,5/31/2013", 0.35, 0.065),
        ("WPTRA.state_rate,6.5%\nWPTRA.state_date,2013-06-01", 0.35, 0.071),
    ],
)
def test_the_tax_rate_adjustment(rows, federal, state, cli, tmp_path):
    taxable = LINES["S8.L21.equity"] * LINES["S6P1.L28"] + 7_629_329
    expected = taxable * (1 / ((1 - federal) * (1 - state)) - 1 / (0.65 * 0.929))
    run = cli("calc", INPUTS, written(tmp_path / "tra.csv", f"line,value\n{rows}\n"), "--json")
    assert run.json["lines"]["S2.TRA"] == approx(expected, abs=1e-5)
    assert any("not applied" in notice for notice in run.json["notices"]) == (expected == 0)


@pytest.mark.parametrize("row", ["WPTRA.state_rate,6.5%", "WPTRA.federal_date,2013-02-01"])
def test_a_new_tax_rate_needs_its_date_and_a_date_its_rate(row, cli, tmp_path):
    error = refusal(cli, "calc", INPUTS, written(tmp_path / "tra.csv", f"line,value\n{row}\n"))
    assert "WPTRA.state_rate with WPTRA.state_date" in error


def test_a_typed_input_must_agree_with_its_workpaper(cli, tmp_path):
    paper = tmp_path / "rents.csv"
    assert lines(cli, INPUTS, written(paper, "List WP7.rents,Amount\nA,2904000\nB,518\n"))["S4.L2.d"] == approx(
        LINES["S4.L2.d"]
    )
    error = refusal(cli, "calc", INPUTS, written(paper, "List WP7.rents,Amount\nA,2904000\n"))
    assert "2013-inputs.csv, row 67: S10.L14" in error
    assert "is $2,904,518, but Workpaper 7 gives $2,904,000" in error


def test_a_what_if_may_move_a_workpaper_or_the_line_that_it_gives(cli, tmp_path):
    paper = written(tmp_path / "rents.csv", "List WP7.rents,Amount\nA,2904000\nB,518\n")
    assert lines(cli, INPUTS, paper, "--set", "WP7.rents.amount.2=1000")["S10.L14"] == 2_905_000
    assert lines(cli, INPUTS, paper, "--set", "S10.L14=7")["S1.L22"] == -7


def test_the_workpapers_own_checks(cli, tmp_path):
    inputs = [*inputs_2014(cli, tmp_path), "--set", "S10.L1=0"]
    assert cli("calc", *inputs, "--json").json["notices"] == []
    notices = " ".join(
        cli("calc", *inputs, "--json", "--set", "S9.L1.1=50000000", "--set", "S8.L18.cap=1").json["notices"]
    )
    assert "more than 2% from that at the stated rates" in notices
    assert "do not add up to Schedule 8, line 18" in notices
    assert "More is excluded than the revenue" in refusal(cli, "calc", *inputs, "--set", "WP5.revenues.tsc.1=5")


def test_explain_reaches_the_rows_of_a_workpaper(result):
    text = result.explain("S8.L17.cost", 3)
    assert "WP6.debt.interest.2 = $21,000,000  Senior notes due 2042" in text
    assert "WP9A" not in text
    assert "$30,000,000 + ($160,000,000 - $30,000,000) / 2" in result.explain("Workpaper 8, line 16")
    assert "The tariff prints no layout" in result.explain("WP7.total")


def test_an_amended_pbop_reaches_workpaper_3(cli, tmp_path):
    text = 'docket = "EXAMPLE"\neffective = 2014-01-01\n[[line]]\naddress = "pbop"\nvalue = 50000000\n'
    values = lines(
        cli, *inputs_2014(cli, tmp_path), "--set", "S10.L1=0", "--amend", written(tmp_path / "order.toml", text)
    )
    assert values["S9.L35.1"] == 189_716_088 + 12e6 - 110e6 + 50e6
