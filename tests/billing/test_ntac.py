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
