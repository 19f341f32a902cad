"""A customer's own bill. Each figure is worked by hand."""

import pytest

from formula_rate.nmpc.charges.payers import payers
from tests.nmpc.billing.test_workbooks import cells

HEAD = "month,SR1,SR2,ECR,CRR,WR external,WR grandfathered,Reserved"
# (12,000,000 / 12 - 100,000 of CRR) / (1,200,000 / 12) = $9 a MWh
ANNUAL = ["--rr", 11_000_000, "--ccc", 1_000_000, "--bu", 1_200_000]


@pytest.fixture
def run(cli, table):
    def command(words, *rows, **tables):
        named = [f"--{name}={table(f'{name}.csv', *own)}" for name, own in ({"load": rows} | tables).items() if own]
        return cli(*(words.split() if isinstance(words, str) else words), *named, "--json")

    return command


def month(result, *keys):
    assert result.status == 0, result.err
    return [pytest.approx(result.json["months"][0][key], abs=1e-6) for key in keys]


def credits(more="", figure=""):
    return [HEAD + more, *(f"2013-{m:02},0,0,0,100000,0,0,0{figure}" for m in range(6, 11))]


def test_a_months_mwh_with_tax_beside_the_invoice(run):
    words = ["tsc", "--customer", "Bath", "--location", "non-mta", *ANNUAL]
    result = run(words, "month,mwh,invoiced", "2013-09,5000,45700", credits=credits())
    # 5,000 x $9 / 0.986823 = $45,600.88
    assert month(result, "rate", "mwh", "charge", "difference") == [9, 5000, 45_600.88, 99.12]
    assert result.json["owner"] == "NYSEG"


@pytest.mark.parametrize("command", ["tsc", "ntac"])
def test_curtailed_schedules_and_new_england(run, command):
    rows = ["time stamp,mwh,curtailed,destination", "2013-09-03 10:00,100,25,PJM", "2013-09-03 10:00,40,10,ISO-NE"]
    assert month(run(f"{command} --posted-rate 2", *rows), "mwh", "charge") == [105, 210]
    exempt = run(f"{command} --posted-rate 2 --new-england-exempt", *rows)
    assert month(exempt, "curtailed_mwh", "exempt_mwh", "mwh", "charge") == [35, 30, 75, 150]
    assert "nothing is billed for the 719 hours with no row" in " ".join(exempt.json["notices"])


def test_both_one_oclocks_of_the_long_night_are_billed(run):
    assert month(run("ntac --posted-rate 1", "time stamp,mwh", *["2013-11-03 01:00,7"] * 2), "mwh") == [14]


@pytest.mark.parametrize(
    ("option", "owner"),
    [
        (["--customer", "Fairport"], "NMPC"),
        (["--customer", "Village of Fairport Municipal Commission"], "NMPC"),
        (["--customer", "rockville centre"], "LIPA"),
        (["--customer", "Spencerport"], "RG&E"),
        (["--customer", "Massena"], "NYPA"),
        (["--circuit", "398"], "Con Edison"),  # though the line is Central Hudson's
        (["--circuit", "pv20"], "NYPA"),
        (["--circuit", "5018", "--owner", "O&R"], "Orange and Rockland"),
    ],
)
def test_whose_tsc_applies(run, option, owner):
    assert run(["tsc", *option]).json["owner"] == owner


def test_every_row_of_both_tables_is_there():
    assert (len(payers("circuits")), len(payers("loads"))) == (30, 55)


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        ("--circuit 5018", "names Con Edison and Orange and Rockland"),
        ("--customer Oneida-Madison", "names NMPC and NYSEG"),
        ("--customer Alcoa", "external to the NYCA"),
        ("--customer Fairprot", "Did you mean Fairport"),
        ("--customer Fairport --owner lipa", "Table 3 names NMPC"),
        ("--circuit 7040 --path ontario", "is hydro-quebec"),
        ("--owner nypa", "Give --path"),
        ("--owner lipa --path direct", "--path is for NYPA's TSC"),
        ("--owner lipa --invoiced 5", "--invoiced needs --load"),
    ],
)
def test_nothing_is_chosen_for_the_user(run, refused, words, phrase):
    refused(run(f"tsc {words}"), phrase)


@pytest.mark.parametrize(
    ("words", "rows", "phrase"),
    [
        ("--period 2013-09..2013-10", ["month,mwh", "2013-09,5"], "no MWh for 2013-10"),
        ("", ["month,mwh", "2013-09,5", "2013-09,6"], "also in row 2"),
        ("", ["month,mwh", "2013-09,"], "the mwh is blank"),
        ("", ["month,mwh,curtailed", "2013-09,5,6"], "more is curtailed"),
        ("", ["month,mwh,curtailed,type", "2013-09,5,1,load"], "billed as metered"),
        ("", ["month,lse,mwh", "2013-09,A,5", "2013-10,B,5"], "'A' and 'B'"),
        ("--circuit 69 --new-england-exempt", ["month,mwh", "2013-09,5"], "none of these MWh go to New England"),
        ("--customer Akron --new-england-exempt", ["month,mwh", "2013-09,5"], "none of these MWh go to New England"),
    ],
)
def test_mwh_that_cannot_be_billed(run, refused, words, rows, phrase):
    refused(run(f"tsc --posted-rate 9 {words}", *rows), phrase)


def hours(days, count, mwh=100):
    return ["time stamp,mwh", *(f"{day} {hour:02}:00,{mwh}" for day in days for hour in range(count))]


WEEK = [f"2013-09-{day:02}" for day in range(9, 16)]  # Monday to Sunday


@pytest.mark.parametrize(
    ("path", "rows", "charge"),
    [
        ("direct", hours(WEEK[:1], 10), 3750),  # 1,000 MWh x $3.75
        ("ontario", hours(WEEK[:1], 24), 6000),  # 100 MW x $60, not $9,000
        ("vermont", hours(WEEK, 24), 30_000),  # 100 MW x $300, not 7 x $6,000
        ("hydro-quebec", hours(WEEK[:1], 10), 4620),
        ("hydro-quebec", hours(WEEK[:2], 24), 14_770),
        ("hydro-quebec", hours(WEEK, 24), 36_923),
        ("direct --week-starts sunday", hours(WEEK, 24), 36_000),  # six days under one cap, and a day
        ("direct --per-kw", hours(WEEK, 24), 130_000),  # 100,000 kW x $1.30
        ("direct --per-kw", ["month,mwh,billing kW", "2013-09,5,2000"], 2600),
        ("direct", ["month,mwh", "2013-09,1000"], 3750),
        ("vermont --new-england-exempt", hours(WEEK, 24), 0),
    ],
)
def test_nypas_tsc(run, path, rows, charge):
    assert month(run(f"tsc --owner nypa --path {path} --period 2013-09", *rows), "charge") == [charge]


SPANNING = hours([*(f"2013-10-{day}" for day in range(28, 32)), *(f"2013-11-0{day}" for day in (1, 2))], 24)


def test_a_week_that_spans_two_months_is_capped_once(run):
    words = "tsc --owner nypa --path ontario"
    assert [each["charge"] for each in run(words, *SPANNING).json["months"]] == [24_000, 6000]
    assert month(run(f"{words} --period 2013-11", *SPANNING), "mwh", "charge") == [4800, 6000]


POSTED = ["interconnection,from,to,rate", "PJM,2013-09-10,2013-09-11,5"]
EXPORTS = ["date,destination,mwh", "2013-09-09,PJM,10", "2013-09-10,69,20", "2013-09-10,OH,40", "2013-09-11,PJM,80"]


def test_a_discount_is_for_its_interconnection_and_period(run, refused):
    # 50 MWh x $9 + 100 MWh x $5
    assert month(run("tsc --posted-rate 9", *EXPORTS, discounts=POSTED), "discount", "charge") == [400, 950]
    monthly = ["month,mwh", "2013-09,5"]
    refused(run("tsc --posted-rate 9 --circuit 69", *monthly, discounts=POSTED), "covers only part of 2013-09")
    refused(run("tsc --posted-rate 9", *monthly, discounts=POSTED), "does not say whether it goes to PJM")


PAID = ["month,mwh,date paid", "2013-09,5000,2013-10-01"]


@pytest.mark.parametrize(("removed", "owed", "interest"), [(240_000, 2000, 21.77), (960_000, -1000, -10.88)])
def test_reversing_a_crr_rebills_with_interest(run, removed, owed, interest):
    # The rate moves by (60,000 - removed / 12) / 100,000 MWh. At 3.25%, 92 days compound and 30 more follow:
    # 1.00819178 x 1.00267123 = 1.0108849.
    words = ["tsc", *ANNUAL, "--rr-removed", removed, "--due", "2014-01-31"]
    result = run(words, *PAID, credits=credits(",CRR reversed", ",60000"))
    assert month(result, "charge", "owed", "interest") == [45_000, owed, interest]


def test_a_reversal_needs_both_its_halves(run, refused):
    refused(run(["tsc", *ANNUAL, "--rr-removed", 1], *PAID, credits=credits()), "'CRR reversed'")


def test_the_workbooks_are_live(run, tmp_path, recalculated):
    out = [tmp_path / f"{number}.xlsx" for number in range(4)]
    mixed = [f"{EXPORTS[0]},curtailed", *EXPORTS[1:], "2013-09-12,NE,30,5", "2013-09-12,HQ,30,7"]
    posted = ["interconnection,from,to,rate", "OH,2013-10-29,2013-10-30,1"]
    rebill = ["tsc", "--owner=rge", "--location=avon", "--rr-removed=240000", "--due=2014-01-31", "-o", out[3]]
    results = [
        run(["tsc", "--posted-rate=9", "--new-england-exempt", "-o", out[0]], *mixed, discounts=POSTED),
        run(["tsc", "--circuit=PA27", "--period=2013-11", "-o", out[1]], *SPANNING, discounts=posted),
        run(["tsc", "--customer=Massena", "--per-kw", "-o", out[2]], *SPANNING),
        run(rebill, *PAID, credits=credits(",CRR reversed", ",60000")),
    ]
    assert [result.err for result in results] == [""] * 4
    for path, again in zip(out, recalculated(*out), strict=True):
        saved, fresh = cells(path), cells(again)
        figures = {at: value for at, value in saved.items() if isinstance(value, int | float)}
        assert figures == pytest.approx({at: fresh[at] for at in figures})
