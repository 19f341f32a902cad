import pytest

CREDITS = (
    "month,EA,SR1,SR2,SR2 months,CRN,WR,ECR,NR1,NR2,NR2 months,NT",
    "2012-05,1000000,5000,6000000,6,400000,300000,200000,10000,60000,3,-50000",
    "2012-06,1100000,6000,,,410000,310000,210000,11000,,,70000",
)


@pytest.fixture
def ntac(cli, table):
    return lambda *options: cli("ntac", "--credits", table("credits.csv", *CREDITS), "--json", *options)


def test_worked_by_hand_on_both_sides_of_the_amendment(ntac):
    july, august = ntac("--period", "2012-07..2012-08").json["months"]
    # IR = $2.23 x 600,000 kW x 12. May's credits: 1,000,000 + 1,005,000 + 400,000 + 300,000 + 200,000 + 30,000 - 50,000
    assert july["ir"] == pytest.approx(16_056_000)
    assert july["amount"] == pytest.approx(13_787_441.42 - 1_338_000 - 2_885_000, abs=0.01)
    assert july["rate"] == pytest.approx(9_564_441.42 / 11_115_545.08)
    # IR grows by 175,500,000 / 165,449,297. June's credits come to 3,137,000.
    assert august["ir"] == pytest.approx(17_031_368.83, abs=0.01)
    assert august["rate"] == pytest.approx((14_625_000 - 1_419_280.74 - 3_137_000) / 11_115_545.08)


def test_a_later_amendment_scales_the_initial_cost(ntac):
    result = ntac("--period", "2012-08", "--rr", 2 * 165_449_297, "--bu", 120_000_000, "--seny-mw", 400).json
    assert result["months"][0]["ir"] == pytest.approx(4.46 * 400_000 * 12)
    assert result["months"][0]["rate"] == pytest.approx((27_574_882.83 - 1_784_000 - 3_137_000) / 10_000_000)
    assert result["notices"] == []


def test_refusals(ntac, refused):
    refused(ntac("--period", "2012-09"), "missing EA for 2012-07", "missing NT for 2012-07")
    refused(ntac("--period", "2012-08", "--seny-mw", 600_000), "600 MW")
    refused(ntac("--period", "2012-08-01..2012-08-07"), "whole months")


@pytest.mark.parametrize(("price", "offset"), [(200_000, 223_000), (300_000, 300_000)])
def test_a_sale_offsets_the_greater_of_its_price_and_the_system_rate(ntac, price, offset):
    (july,) = ntac("--period", "2012-07", "--sold-mw", 100, "--sale-price", price).json["months"]
    # 100,000 kW x $2.23 = $223,000 a month, and the 500 MW that are kept cost $1,115,000.
    assert (july["sale_offset"], july["ir"]) == pytest.approx((offset, 13_380_000))
    assert july["amount"] == pytest.approx(13_787_441.42 - 1_115_000 - offset - 2_885_000, abs=0.01)


def test_a_reduction_past_the_200_mw_cap_is_pointed_out(ntac):
    told = [str(ntac("--period", "2012-07", "--seny-mw", held).json["notices"]) for held in (399, 400)]
    assert ["capped at 200 MW" in notices for notices in told] == [True, False]


def test_additions_above_five_million_need_every_owners_approval(ntac, table):
    rows = ["2010,5000000,700000,no", "2011,3000000,500000,no", "2011,2500000,340000,no", "2012,9000000,1300000,yes"]
    path = table("additions.csv", "year,cost,rr,approved", *rows)
    (july,) = ntac("--period", "2012-07", "--additions", path).json["months"]
    assert july["rr_excluded"] == 840_000  # 2011's come to $5.5 million
    assert july["amount"] == pytest.approx(9_564_441.42 - 70_000, abs=0.01)


def test_the_billing_units_change_each_march(cli, table, refused):
    months = ["2012-12", "2013-01", "2013-02", "2013-03"]
    credits = table("zeros.csv", "month,EA,SR1,SR2,CRN,WR,ECR,NR,NT", *(month + ",0" * 8 for month in months))
    command = ["ntac", "--credits", credits, "--period", "2013-02..2013-03", "--json", "--bu", "2011=120,000,000"]
    found = cli(*command, "--bu", "2012=132,000,000").json["months"]
    amount = 14_625_000 - 1_419_280.74
    assert [month["rate"] for month in found] == pytest.approx([amount / 10_000_000, amount / 11_000_000])
    refused(cli(*command), "the MWh of 2012, which are the BU for 2013-03")
