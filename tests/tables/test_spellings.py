"""Headings, units, notes, dates, numbers and hours."""

import pytest

from formula_rate import InputError

LOAD, MWH = ["Alder,WEST,1500", "Birch,WEST,250.5"], {"Alder in WEST": 1500, "Birch in WEST": 250.5}


@pytest.mark.parametrize(
    "header",
    [
        "LSE,Zone,Energy (MWh)",
        "Name of LSE,NYISO Load Zone,MWh Withdrawn",
        "Transmission Customer,Zone (A-K),Nov-13 MWh",
        "Utility,Zone Code,Billing Units [MWh/month]",
        "LSE,Zone,Load\n,,MWh",
        "LSE,Zone,Load\n(name),(A-K),(MWh)",
        "LSE,Zone,MWh\n,,-",
    ],
)
def test_headings_and_a_row_of_units(mwh, header):
    assert mwh(header, *LOAD) == (MWH, "")


@pytest.mark.parametrize("header", ["LSE,Zone,Energy (kWh)", "LSE,Zone,Load\n,,kWh", "Load in kWh\nLSE,Zone,Load"])
def test_another_unit_is_converted_and_said_to_be(mwh, header):
    found, notices = mwh(header, *LOAD)
    assert found == {"Alder in WEST": 1.5, "Birch in WEST": 0.2505}
    assert "divided by 1,000 to give MWh" in notices


def test_an_accounting_zero_in_the_first_row_is_no_unit(amounts):
    assert amounts("date,amount", "2025-01-01,$ -", "2025-02-01,5")[0] == [("2025-01-01", 0), ("2025-02-01", 5)]


@pytest.mark.parametrize(
    ("header", "strange"), [("LSE,Zone,Losses", "Losses"), ("LSE,Region,MWh", "Region"), ("Who,Zone,MWh", "Who")]
)
def test_a_heading_that_is_not_understood_is_named(mwh, header, strange):
    with pytest.raises(InputError, match=f"'{strange}' is not understood|Not understood: '{strange}'"):
        mwh(header, *LOAD)


@pytest.mark.parametrize("gap", [[], [",,"]])
@pytest.mark.parametrize(
    "note", ["Source: NYISO", "Source:,NYISO", "* estimated", "Updated 12/5/2013", "Per GL", "Ask Jo", "(1) See tab 3"]
)
def test_a_note_under_the_table_is_left_out(mwh, amounts, note, gap):
    found, notices = mwh("lse,zone,mwh", *LOAD, *gap, note)
    assert found == MWH
    assert "left out as words" in notices
    assert amounts("date,amount", "2025-02-01,7", *gap, note)[0] == [("2025-02-01", 7)]


@pytest.mark.parametrize("row", ["Cedar,WEST,", "Cedar,WEST,n/a", "Alder,,"])
def test_a_last_row_that_lacks_its_figure_is_no_note(mwh, row):
    with pytest.raises(InputError, match="row 4"):
        mwh("lse,zone,mwh", *LOAD, row)


def test_a_row_with_a_date_and_an_amount_is_no_note(amounts):
    found, _ = amounts("description,date,amount", "Approved by FERC,2025-02-01,7", "Note: late,2025-03-01,9")
    assert found == [("2025-02-01", 7), ("2025-03-01", 9)]


@pytest.mark.parametrize("day", ["15-May", "May 15", "5/15", "May-15", "May 15th"])
def test_a_date_with_no_year_is_refused(amounts, day):
    with pytest.raises(InputError, match=r"row 3: .* has no year"):
        amounts("date,amount", "2025-02-01,7", f"{day},9")


def test_a_column_read_day_first_says_so(amounts):
    found, notices = amounts("date,amount", "01/02/2025,7", "15/05/2025,9")
    assert found == [("2025-02-01", 7), ("2025-05-15", 9)]
    assert "read day first, so '01/02/2025' is 2025-02-01" in notices


def test_lost_digits_are_pointed_out(amounts, mwh):
    found, notices = amounts("date,amount", "2025-02-01,2.09452E+09")
    assert found == [("2025-02-01", 2_094_520_000)]
    assert "row 2: 2.09452E+09 has lost its last digits" in notices
    assert "row 3: 1.2E+06 has lost its last digits" in mwh("lse,zone,mwh", "Alder,WEST,5", "Birch,WEST,1.2E+06")[1]


def test_semicolons_go_with_numbers_of_either_kind(amounts):
    us = amounts("date;amount", "2/1/2025;1,200.50", "3/1/2025;(3,000)")[0]
    european = amounts("date;amount", "2025-02-01;1.200,50", "2025-03-01;-3.000")[0]
    assert us == european == [("2025-02-01", 1200.5), ("2025-03-01", -3000)]


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize(
    ("heading", "hours"),
    [
        ("Hour", [*range(1, 26)]),
        ("Hour No.", [f"HE{hour:02}" for hour in range(1, 26)]),
        ("HE", ["01", "02", "02X", *range(3, 25)]),
        ("Hour Ending", [1, 2, "2*", *range(3, 25)]),
        ("HE", [1, 2, 25, *range(3, 25)]),
        ("HB", [0, 1, "1*", *range(2, 24)]),
    ],
)
def test_the_25_hours_of_the_long_night(mwh, heading, hours, separator):
    rows = [f"Date,{heading},LSE,Zone,MWh", *(f"11/3/2013,{hour},Alder,WEST,1.5" for hour in hours)]
    found, _ = mwh(*(row.replace(",", separator) for row in rows), period="2013-11-03..2013-11-03")
    assert found == {"Alder in WEST": 37.5}


def test_an_hour_is_repeated_only_when_the_clocks_go_back(mwh):
    rows = [f"11/4/2013,{hour},Alder,WEST,1" for hour in [1, 2, "02X", *range(3, 25)]]
    with pytest.raises(InputError, match=r"row 4: .* is marked as repeated"):
        mwh("Date,HE,LSE,Zone,MWh", *rows, period="2013-11-04..2013-11-04")
