import csv
import random
from fractions import Fraction

import pytest

LOADS = ("lse,zone,mwh", "Alder,WEST,300", "Birch,Zone A,100", "Birch,N.Y.C.,150", "Cedar,J,50", "Cedar,Capital,999")


@pytest.fixture
def loads(table):
    return table("loads.csv", *LOADS)


@pytest.mark.parametrize("charge", ["wny-fc", "nmsa-fc", "segment-b"])
def test_zonal_charge_worked_by_hand(bill, table, loads, charge):
    shares = table("shares.csv", "zone,percent", "A,60%", "NYC,40%")
    result = bill(charge, rr=120_000, tcc_revenue=1500, outage_charges=500, allocation=shares, withdrawals=loads)
    (period,) = result.json["periods"]
    # 10,000 - 1,500 + 500 = 9,000. WEST: 5,400 / 400 MWh. N.Y.C.: 3,600 / 200 MWh.
    assert [list(zone.values()) for zone in period["zones"]] == [
        ["WEST", 5400, 400, 13.5, 0.6],
        ["CAPITL", 0, 999, 0, 0],
        ["N.Y.C.", 3600, 200, 18, 0.4],
    ]
    assert [(lse["lse"], lse["charge"]) for lse in period["lses"]] == [("Alder", 4050), ("Birch", 4050), ("Cedar", 900)]
    assert period["amount"] == period["billed"] == 9000


def test_tots_worked_by_hand(charges, samples):
    files = {name: samples / f"billing/tots-{name}.csv" for name in ("costs", "allocation", "withdrawals")}
    # NMPC: 25% of 1,386,000 + (48% + NYPA North's 2%) of 755,000 = 724,000, over 2.7 + 0.3 million MWh.
    # Con Edison: 831,600 + 377,500 + 400,000 = 1,609,100, over 4 million. LIPA: 207,900 + 100,000.
    assert charges("tots", period=None, rr=None, tcc_revenue=None, outage_charges=None, **files) == {
        "Alder Power": 506_800,
        "Birch Energy": 144_800 + 603_412.50,
        "Cedar Municipal": 72_400,
        "Dogwood Electric": 1_005_687.50 + 307_900,
    }


def test_propel_worked_by_hand(bill, charges, table, refused):
    rows = ["Alder,WEST,300,load", "Alder,PJM,5000,Export", "Birch,J,75,", "Birch,K,25,load", "Cedar,,70,wheel through"]
    loads = table("loads.csv", "lse,zone,mwh,type", *rows)
    assert charges("propel", withdrawals=loads, tcc_revenue=300, outage_charges=100) == {"Alder": 600, "Birch": 200}
    assert "5,070.000 MWh of exports" in bill("propel", withdrawals=loads).json["notices"][0]
    statewide = table("totals.csv", "zone,mwh", "NYCA,1000")
    assert charges("propel", withdrawals=loads, zone_totals=statewide) == {"Alder": 300, "Birch": 100}
    one_zone = table("totals.csv", "zone,mwh", "WEST,1000")
    refused(bill("propel", withdrawals=loads, zone_totals=one_zone), "needs every zone", "GENESE")


@pytest.mark.parametrize(("charge", "monthly"), [("wny-fc", 599_168.76), ("nmsa-fc", 655_263.21)])
def test_revenue_requirement_from_the_replica(bill, samples, loads, refused, charge, monthly):
    # A twelfth of 7,190,025.14 and 7,863,158.56, from tests/cases/2013-facility-lines.csv.
    inputs = samples / "2013-inputs.csv", samples / "2013-facility-inputs.csv"
    assert bill(charge, *inputs, rr=None, withdrawals=loads).json["periods"][0]["billed"] == monthly
    refused(bill(charge, inputs[0], rr=None, withdrawals=loads), "Give the inputs of Rate Schedule")
    refused(bill(charge, *inputs, withdrawals=loads), "given twice")
    refused(bill(charge, *inputs, rr=None, withdrawals=loads, period="2013-06"), "leaves out 2013-06")


def test_subzones_are_those_of_the_allocation(bill, charges, table, refused):
    shares = table("shares.csv", "zone,subzone,percent", "A,NM West,30", "A,NYSEG West,20", "J,,50")
    rows = ["Alder,A,nm west,5", "Birch,A,NYSEG West,7", "Alder,J,North end,1", "Alder,J,South end,2", "Birch,J,,2"]
    loads = table("loads.csv", "lse,zone,subzone,mwh", *rows)
    assert charges(allocation=shares, withdrawals=loads) == {"Alder": 600, "Birch": 400}
    misspelt = table("other.csv", "lse,zone,subzone,mwh", *rows, "Cedar,A,NM Wets,5")
    refused(bill(allocation=shares, withdrawals=misspelt), "row 7", "'NM Wets' is not among them")
    both = table("shares.csv", "zone,subzone,percent", "A,NM West,30", "A,,70")
    refused(bill(allocation=both, withdrawals=loads), "as a whole and by Subzone")


def test_a_shorter_period_takes_its_hours_share(bill, loads):
    (period,) = bill(rr=12 * 7210, period="2013-11-01..2013-11-07", withdrawals=loads).json["periods"]
    assert (period["hours"], period["amount"]) == (169, 1690)


def test_the_odd_cent_does_not_depend_on_row_order(charges, table):
    for order in ("ABC", "CBA"):
        loads = table("loads.csv", "lse,zone,mwh", *(f"{lse},WEST,1" for lse in order))
        assert charges(withdrawals=loads) == {"A": 333.34, "B": 333.33, "C": 333.33}


@pytest.mark.parametrize("seed", range(12))
def test_charges_add_up_and_stay_within_a_cent_of_exact_fractions(charges, table, seed):
    draw = random.Random(seed)
    mwh = {(f"L{n}", zone): draw.randrange(1, 10**8) for n in range(draw.randrange(2, 60)) for zone in "ABC"}
    percent, rr, tcc = {"A": 1717, "B": 3333, "C": 4950}, draw.randrange(10**9), draw.randrange(10**7)
    found = charges(
        rr=rr,
        tcc_revenue=tcc,
        allocation=table("shares.csv", "zone,percent", *(f"{zone},{p / 100}%" for zone, p in percent.items())),
        withdrawals=table("loads.csv", "lse,zone,mwh", *(f"{lse},{z},{kwh / 1000}" for (lse, z), kwh in mwh.items())),
    )
    amount = Fraction(rr, 12) - tcc
    totals = {zone: sum(kwh for (_, z), kwh in mwh.items() if z == zone) for zone in percent}
    assert sum(round(charge * 100) for charge in found.values()) == round(amount * 100)
    for lse, charge in found.items():
        assert abs(charge - sum(amount * p * mwh[lse, z] / totals[z] / 10_000 for z, p in percent.items())) < 0.01


def test_one_lse_needs_the_zone_totals(bill, charges, table, refused):
    own = table("own.csv", "zone,mwh", "WEST,100")
    refused(bill(withdrawals=own), "one LSE", "--zone-totals")
    assert charges(withdrawals=own, zone_totals=table("all.csv", "zone,mwh", "WEST,300")) == {"Your load": 333.33}
    refused(bill(withdrawals=own, zone_totals=table("all.csv", "zone,mwh", "WEST,99")), "more than its total")


def test_several_periods(bill, table, refused):
    costs = table("costs.csv", "period,TCC revenue,Outage charges", "Nov 2013,100,0", "2013-12,0,50")
    rows = ["2013-11,A,WEST,1", "2013-11,B,WEST,2", "2013-12,A,WEST,2", "2013-12,B,WEST,1"]
    options = {"costs": costs, "tcc_revenue": None, "outage_charges": None}
    options["withdrawals"] = table("loads.csv", "month,lse,zone,mwh", *rows)
    periods = bill(period=None, **options).json["periods"]
    assert [[lse["charge"] for lse in period["lses"]] for period in periods] == [[300, 600], [700, 350]]
    assert [period["start"] for period in bill(period="2013-12", **options).json["periods"]] == ["2013-12-01"]
    refused(bill(period="2013-11..2014-01", **options), "do not make up 2014-01")
    table("loads.csv", "month,lse,zone,mwh", *rows[:3])
    refused(bill(period=None, **options), "B in WEST is missing all of 2013-12")
    table("loads.csv", *LOADS)
    refused(bill(period=None, **options), 'column headed "period"')


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        (["WEST,60%", "J,39.99%"], "add up to 99.99%"),
        (["WEST,60", "J,41"], "add up to 101%"),
        (["WEST,60%", "J,40"], "not 100%"),
        (["WEST,60%", "WSET,40%"], "row 3: unknown zone 'WSET'"),
        (["WEST,60%", "A,40%"], "WEST is also in row 2"),
        (["WEST,100%", "J,"], "row 3: the percent is blank"),
        (["WEST,110%", "J,-10%"], "negative"),
        (["WEST,60%", "K,40%"], "LONGIL bears a cost but has no Load in 2013-11"),
    ],
)
def test_faulty_allocations_are_named(bill, table, loads, refused, rows, phrase):
    refused(bill(allocation=table("shares.csv", "zone,percent", *rows), withdrawals=loads), phrase)


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        (["2013-11,12000,0,0", "2013-11,12000,0,0"], "row 3: 2013-11 is repeated"),
        (["2013-11,12000,0,0", "2013-11-01..2013-11-05,12000,0,0"], "overlap"),
        (["2013-11,12000,,0"], "row 2: the tcc_revenue is blank"),
        (["2013-11-15,12000,0,0"], "not a month to bill"),
        (["2013-11..2013-12,12000,0,0"], "a row for each month"),
    ],
)
def test_faulty_costs_are_named(bill, table, loads, refused, rows, phrase):
    costs = table("costs.csv", "period,rr,tcc_revenue,outage_charges", *rows)
    refused(bill(costs=costs, withdrawals=loads, period=None, rr=None, tcc_revenue=None, outage_charges=None), phrase)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"tcc_revenue": None}, "Missing: --tcc-revenue"),
        ({"rr": None}, "Missing: the annual revenue requirement"),
        ({"allocation": None}, "Missing: the percentages"),
        ({"withdrawals": None}, "Missing: the MWh"),
        ({"period": "2013-11-05"}, "is one day"),
        ({"period": "2013-12..2013-11"}, "ends before it starts"),
        ({"period": "2013-11..2013-12", "tcc_revenue": 5}, "--costs"),
        ({"output": "bill.pdf"}, ".xlsx or .csv"),
        ({"charge": "tfc"}, "segment-b"),
    ],
)
def test_faulty_options_are_named(bill, loads, refused, options, phrase):
    refused(bill(**{"withdrawals": loads} | options), phrase)


def test_csv_keeps_text_as_text_and_never_replaces_an_input(bill, table, tmp_path, refused):
    loads = table("in/loads.csv", "lse,zone,mwh", "=1+1,WEST,1", "Énergie,WEST,3")
    bill(withdrawals=loads, output=tmp_path / "bill.csv")
    rows = list(csv.DictReader((tmp_path / "bill.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert {row["lse"]: row["charge"] for row in rows if row["row"] == "lse"} == {"'=1+1": "250.0", "Énergie": "750.0"}
    refused(bill(withdrawals=loads.parent, output=loads), "one of the inputs")
