"""Invoices, posted rates and filings with errors. Each figure is worked by hand."""

import openpyxl
import pytest

from tests.support import CLEAN, FACILITY, LINES, RR, SAMPLES

FAULTY = SAMPLES / "three-faults.xlsx"
FILED_RR = 542_446_433  # its Schedule 4, line 2
CREDITS = ["month,SR1,SR2,ECR,CRR,WR external,WR grandfathered,Reserved", *(f"2013-0{m},0,0,0,0,0,0,0" for m in "789")]


def test_an_lses_invoice(bill, table, refused):
    loads = table("l.csv", "lse,zone,mwh", "Ash,WEST,1", "Elm,WEST,3")
    ash, elm = bill(withdrawals=loads, invoiced="$760.50", lse="elm").json["periods"][0]["lses"]
    assert (elm["charge"], elm["invoiced"], elm["difference"]) == (750, 760.5, 10.5) and "invoiced" not in ash
    refused(bill(withdrawals=loads, invoiced=1), "Whose invoice is it?", "Ash and Elm")
    refused(bill(withdrawals=loads, invoiced=1, lse="Oak"), "it has no MWh here")
    refused(bill(withdrawals=loads, lse="Elm"), "Give --invoiced too")
    refused(bill(zone_totals=table("z.csv", "zone,mwh", "WEST,4"), invoiced=1), "needs the LSE's own MWh")


def test_an_invoice_for_each_billing_period(bill, table, refused):
    rows = [f"2013-{month},{lse},WEST,1" for month in (11, 12) for lse in ("Ash", "Elm")]
    usual = {"withdrawals": table("l.csv", "period,lse,zone,mwh", *rows), "period": "2013-11..2013-12", "lse": "Ash"}
    result = bill("wny-fc", "--invoiced=2013-11=500", "--invoiced=2013-12=490", **usual)
    assert [period["lses"][0]["difference"] for period in result.json["periods"]] == [0, -10]
    refused(bill(invoiced=990, **usual), "is for one Billing Period")
    refused(bill(invoiced="2013-11=500", **usual), "no figure for 2013-12")


@pytest.mark.parametrize("command", ["tsc", "ntac", "tsc --owner nypa --path direct"])
def test_one_posted_rate_is_not_applied_to_several_months_in_silence(cli, table, refused, command):
    load = table("l.csv", "month,mwh", "2013-09,10", "2013-10,20")

    def run(*rates):
        return cli(*command.split(), "--load", load, *(f"--posted-rate={rate}" for rate in rates), "--json")

    assert run(2).json["notices"][0].startswith("One posted rate, $2.0000/MWh, is applied to 2 months")
    each = run("2013-09=2", "Oct 2013=3").json
    assert [month["charge"] for month in each["months"]] == [20, 60] and "One posted" not in str(each["notices"])
    refused(run("2013-09=2"), "no figure for 2013-10")
    refused(run("2013-09=2", "2013-09=3"), "given twice")
    refused(run(2, 3), "or each month's")


def test_a_tsc_from_a_filing_with_errors_is_shown_as_filed_and_as_corrected(cli, table):
    tables = ["--credits", table("c.csv", *CREDITS), "--load", table("l.csv", "month,mwh", "2013-09,1000")]
    result = cli("tsc", FAULTY, *tables, "--invoiced", "14,889.70", "--json").json
    [month], ccc, bu = result["months"], LINES["S4.L2.e"], LINES["S4.L2.f"]
    assert (month["rate"], month["rate_filed"]) == pytest.approx([(RR + ccc) / bu, (FILED_RR + ccc) / bu])
    assert month["difference_filed"] == pytest.approx(0, abs=0.05)
    assert month["charge_excess"] == pytest.approx(1000 * (FILED_RR - RR) / bu, abs=0.01)
    assert "as corrected here and not as filed" in result["sources"]["rr"]
    assert result["sources"]["rr_filed"].endswith("2013 Annual Update, as filed")
    assert "filed" not in cli("tsc", CLEAN, *tables).out


def test_a_facility_charge_from_a_filing_with_errors_says_so(bill, table):
    filed = {row[1]: row for row in openpyxl.load_workbook(FAULTY, data_only=True)["Schedule 1"].values}
    subtotal = next(x for label, row in filed.items() if "sub-total" in str(label).lower() for x in row[2:] if x)
    on_filed = subtotal / LINES["S6P2.L3.5"] * 41_250_000 + 7_012_400 - 7_188_950
    result = bill("wny-fc", FAULTY, FACILITY, rr=None, zone_totals=table("z.csv", "zone,mwh", "WEST,4"))
    said = " ".join(result.json["notices"])
    assert "as corrected here and not as filed" in said and f"own figures it is ${on_filed:,.2f}" in said
