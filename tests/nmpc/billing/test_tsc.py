import pytest

HEADER = "month,SR1,SR1 months,SR2,SR2 months,ECR,CRR,WR external,WR grandfathered,Reserved"
# Each month's figures differ, so a wrong lag shows.
CREDITS = (
    "2024-01,3000,3,60000,4,100,200,300,400,500",
    "2024-02,0,,,,110,210,310,410,510",
    "2024-03,900,2,,,120,220,320,420,520",
    "2024-04,0,,,,130,230,330,430,530",
    "2024-05,0,,30000,6,140,240,340,440,540",
)
FIGURES = ("--rr", "1,200,000", "--ccc", 120_000, "--bu", 120_000)


@pytest.fixture
def tsc(cli, table):
    def run(*options, rows=(HEADER, *CREDITS), period="2024-03"):
        return cli("tsc", *options, "--credits", table("credits.csv", *rows), "--period", period, "--json")

    return run


@pytest.mark.parametrize(
    ("owner", "printed"),
    [
        ("Central Hudson", "3.7441"),
        ("con-ed", "8.1405"),
        ("LIPA", "5.2891"),
        ("nyseg", "6.4639"),
        ("O&R", "6.1117"),
        ("RG&E", "3.7860"),
    ],
)
def test_table_1_rates_reproduce(cli, owner, printed):
    assert f"${printed}" in cli("tsc", "--owner", owner).out
    (month,) = cli("tsc", "--owner", owner, "--json").json["months"]
    assert f"{month['rate_before_credits']:.4f}" == printed
    assert "rate" not in month  # absent credits are not zero credits


def test_the_opt_out_rate_says_that_it_differs_from_the_print(cli):
    result = cli("tsc", "--owner", "nyseg-opt-out", "--json").json
    assert result["months"][0]["rate_before_credits"] == pytest.approx((100_541_739 + 1_633_000) / 13_741_901)
    assert "$7.4235" in result["notices"][0]


def test_worked_by_hand(tsc):
    march, _, may, june = tsc(*FIGURES, period="2024-03..2024-06").json["months"]
    # 100,000 + 10,000 - SR (1,000 + 15,000) - January's 100, 200, 300 and 500 - February's 410 = 92,490
    assert (march["sr"], march["wr"], march["amount"]) == (16_000, 710, 92_490)
    assert march["rate"] == march["rate_with_tax"] == pytest.approx(9.249)
    # January's sale in its third month, March's in its first, and May's auction at once: 1,000 + 450 + 5,000
    assert (may["sr"], may["amount"]) == (6_450, 110_000 - 6_450 - 120 - 220 - 320 - 430 - 520)
    assert (june["sr1"], june["sr2"]) == (450, 5_000)


def test_ltpp_is_annual_and_may_be_a_receipt(tsc):
    assert tsc(*FIGURES, "--ltpp", "(12,000)").json["months"][0]["amount"] == 91_490


def test_reserved_in_parts_spreads_its_sales(tsc):
    rows = [
        "month,SR1,SR2,ECR,CRR,WR external,WR grandfathered,Reserved1,Reserved2,Reserved3,Reserved3 months,Reserved4",
        "2023-12,0,0,0,0,0,0,0,0,900,3,0",
        "2024-01,0,0,0,0,0,0,10,20,0,,4",
        "2024-02,0,0,0,0,0,0,,,,,",
        "2024-03,,0,,,,,,,,,",
    ]
    assert tsc(*FIGURES, rows=rows).json["months"][0]["reserved"] == 10 + 20 + 300 + 4


@pytest.mark.parametrize(
    ("owner", "option", "factor"),
    [
        ("central-hudson", "--location=MTA", 0.94922),
        ("central-hudson", "--location=non-mta", 0.95750),
        ("nyseg", "--location=mta", 0.984583),
        ("nyseg-opt-out", "--location=non-mta", 0.986823),
        ("oru", "--location=Nyack", 0.9575),  # 1 - 0.75% - 2.5% - 1%
        ("oru", "--location=elsewhere", 0.9675),
        ("oru", "--tax-factor=0.96", 0.96),
        ("rge", "--location=rochester", 0.9275),  # 1 - 0.75% - 3.5% - 3%
    ],
)
def test_gross_receipts_tax(tsc, owner, option, factor):
    month = tsc(*FIGURES, "--owner", owner, option).json["months"][0]
    assert (month["rate"], month["rate_with_tax"]) == pytest.approx((9.249, 9.249 / factor))


def test_a_separate_tax_is_never_taken_as_zero(tsc):
    result = tsc("--owner", "nyseg").json
    assert "rate_with_tax" not in result["months"][0]
    assert "--location" in result["notices"][0]


def test_nmpc_from_the_replica(cli, samples, refused):
    arguments = ["tsc", samples / "2013-inputs.csv", "--credits", samples / "billing/tsc-credits.csv", "--json"]
    credits = 540_000 / 6 + 14_400_000 / 6 + 1_150_200 + 203_900 + 318_600 + 97_500 + 58_300
    # RR, CCC and BU as LibreOffice calculated them for tests/cases/2013-lines.csv
    expected = (329_959_785.559047 + 10_262_824 - 12 * credits) / 37_120_255
    assert cli(*arguments, "--period", "2013-09").json["months"][0]["rate"] == pytest.approx(expected, abs=1e-9)
    refused(cli(*arguments, "--period", "2014-07"), "2013-07-01 to 2014-06-30", "leaves out 2014-07")
    refused(cli(*arguments, "--period", "2013-09", "--owner", "lipa"), "NMPC's figures")
    refused(cli(*arguments, "--period", "2013-09", "--edition", "2023"), "Missing")


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        ([HEADER, *CREDITS[1:]], "missing ECR for 2024-01, which enters the rate for 2024-03"),
        ([HEADER, CREDITS[0].replace(",200,", ",,"), *CREDITS[1:]], "missing CRR for 2024-01"),
        ([HEADER, *CREDITS, CREDITS[1]], "row 7: ECR for 2024-02 is also in row 3"),
        ([HEADER, *CREDITS, "2024-01,3000,3"], "row 7: SR1 for 2024-01 is also in row 2"),
        ([HEADER, "2024-01,3000,,0,,1,2,3,4,5"], "row 2: SR1 months is blank"),
        ([HEADER, "2024-01,3000,2.5,0,,1,2,3,4,5"], "whole number of months"),
        ([HEADER, "2024-01,0,,0,,1,200,2,3,4,5"], "split at a comma"),
        ([HEADER, "2024-01,0,,0,,n/a,2,3,4,5"], "the ECR 'n/a' is not a number"),
        ([HEADER, "2024-01,0,,0,,5%,2,3,4,5"], "is a percentage"),
        ([HEADER, "Total,0,,0,,1,2,3,4,5"], "'Total' is not a date"),
        (["month,SR,ECR,CRR,WR,Reserved"], "no column for SR1, SR2, WR external and WR grandfathered"),
        ([f"{HEADER},Reserved1"], "Keep the total or the parts"),
    ],
)
def test_faulty_credits_are_named(tsc, refused, rows, phrase):
    refused(tsc(*FIGURES, rows=rows), "credits.csv", phrase)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (["--rr", "5"], "NMPC's CCC and BU"),
        (["--owner", "pseg"], "not in Table 1"),
        (["--owner", "lipa", "--bu", "0"], "at least 1 MWh"),
        (["--owner", "lipa", "--rr", "1,23"], "not an amount"),
        (["--owner", "lipa", "--location", "mta"], "includes the tax"),
        (["--owner", "rge", "--location", "Buffalo"], "City of Rochester"),
        (["--owner", "rge", "--tax-factor", "0.0425"], "not the tax rate"),
        (["--owner", "lipa", "--csv"], "Choose one"),
        (["--owner", "lipa", "--edition", "2023"], "apply to NMPC's inputs"),
    ],
)
def test_faulty_options_are_named(tsc, refused, options, phrase):
    refused(tsc(*options), phrase)


def test_negative_credits_and_unused_columns_are_pointed_out(tsc):
    rows = [f"{HEADER},LTPP", CREDITS[0].replace(",200,", ",(200),"), *CREDITS[1:]]
    result = tsc(*FIGURES, rows=rows).json
    assert result["months"][0]["amount"] == 92_890
    assert "LTPP" in result["notices"][0]
    assert "CRR for 2024-01" in result["notices"][1]


def test_an_amendment_reaches_the_rate(cli, samples, table):
    lines = ["effective = 2013-07-01", 'docket = "illustrative"', "[[line]]", 'address = "S4.L2.d"', 'formula = "3e8"']
    result = cli("tsc", samples / "2013-inputs.csv", "--amend", table("fixed-rr.toml", *lines), "--json").json
    assert result["months"][0]["rate_before_credits"] == pytest.approx((300_000_000 + 10_262_824) / 37_120_255)
    assert "fixed-rr.toml" in result["notices"][0]
