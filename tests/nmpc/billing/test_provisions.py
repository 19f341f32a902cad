"""The Cost Cap, the instalments of 2016, and five-minute load files."""

import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest


def test_a_cost_cap_holds_the_revenue_requirement(bill, table, refused):
    load = table("load.csv", "lse,zone,mwh", "A,WEST,1", "B,WEST,3")
    amounts = [bill("segment-b", withdrawals=load, cost_cap=cap).json["periods"][0]["amount"] for cap in (9000, 15000)]
    assert amounts == [750, 1000]
    refused(bill("wny-fc", withdrawals=load, cost_cap=9000), "Only NY Transco's")


def test_2016_is_billed_in_equal_instalments_over_the_rest_of_it(bill, table, refused, tmp_path, recalculated):
    rows = (f"{month},{lse},NMPC,5" for month in ("2016-12", "2017-01") for lse in "AB")
    options = {"withdrawals": table("load.csv", "period,lse,district,mwh", *rows), "period": "2016-12..2017-01"}
    options |= {"allocation": table("shares.csv", "district,percent", "NMPC,100%"), "cost_cap": 9600}
    result = bill("tots", "-o", path := tmp_path / "tots.xlsx", billing_starts="2016-05", **options)
    assert [period["amount"] for period in result.json["periods"]] == [1200, 800]  # May to December is 8 months
    summary = openpyxl.load_workbook(recalculated(path)[0], data_only=True)["Summary"]
    assert [summary["B5"].value, summary["B6"].value] == [1200, 800]
    refused(bill("tots", billing_starts="2017-01", **options), "a month of 2016")


def readings(day, hours, zoned):
    """100 MW every five minutes, but 700 MW for the 90 seconds from 58:30 in each hour: 115 MWh an hour."""
    start = datetime.datetime.fromisoformat(day).replace(tzinfo=ZoneInfo("America/New_York")).timestamp()
    rows = ['"Time Stamp","Time Zone","Name","PTID","Load"']
    for hour in range(hours):
        for second in (*range(0, 3600, 300), 3510):
            at = datetime.datetime.fromtimestamp(start + hour * 3600 + second, ZoneInfo("America/New_York"))
            rows.append(
                f'"{at:%m/%d/%Y %H:%M:%S}","{at.tzname() * zoned}","WEST",61752,{700 if second == 3510 else 100}'
            )
    return rows


@pytest.mark.parametrize("zoned", [True, False])
@pytest.mark.parametrize(("day", "hours"), [("2013-03-10", 23), ("2013-11-03", 25), ("2013-11-04", 24)])
def test_five_minute_readings_are_weighted_by_their_duration(bill, table, day, hours, zoned):
    result = bill(zone_totals=table("pal.csv", *readings(day, hours, zoned)), period=f"{day}..{day}").json
    assert result["periods"][0]["zones"][0]["mwh"] == pytest.approx(115 * hours)
    assert "not NYISO's own hourly figures" in " ".join(result["notices"])


def test_an_hour_with_no_reading_is_missing(bill, table, refused):
    rows = [row for row in readings("2013-11-04", 24, True) if " 07:" not in row]
    refused(
        bill(zone_totals=table("pal.csv", *rows), period="2013-11-04..2013-11-04"), "missing 1 hour: 2013-11-04 07:00"
    )
