"""Tables as ledgers and meter systems export them. Every expected figure is worked out by hand."""

import datetime

import pytest

from formula_rate import InputError
from formula_rate.form1.read import read_form1
from formula_rate.nmpc.billing.tables.load import read_load
from formula_rate.nmpc.inputs.rates_table import read_rates
from formula_rate.tables.dates import parse_quarter
from formula_rate.tables.long import blocks
from tests.support import CLEAN, INPUTS, RR, SAMPLES

DAY = "2013-11-04..2013-11-04"


@pytest.fixture
def load(saved):
    return lambda *rows: [(reading.when, reading.mwh) for reading in read_load(saved(*rows)).readings]


@pytest.mark.parametrize(
    "rows",
    [
        ('A,WEST,1,"', 'B,WEST,2,"'),
        ('A,WEST,1,"', "B,WEST,2,metered", 'C,WEST,4," '),
        ('A,WEST,1, "', 'B,WEST,2, "'),
        ('A,",1,x', 'B,",2,x'),
        ('A,WEST,1,"as metered', 'B,WEST,2,the 12" main'),
        ('A,WEST,1,"as metered', 'B,WEST,2,the main of 12"'),
        ('A,WEST,1,"', 'B,WEST,"2,000",x'),
        ('",",1,2',),
    ],
)
def test_stray_quotation_marks_swallow_no_withdrawal(mwh, rows):
    with pytest.raises(InputError, match=r"row 3: .*quotation mark"):
        mwh("lse,zone,mwh,source", "Z,WEST,9,metered", *rows)


def test_a_stray_mark_is_found_in_a_later_block(mwh, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 64)
    with pytest.raises(InputError, match=r"row 22: .*ditto"):
        mwh("lse,zone,mwh,source", *(f"L{n},WEST,{n}.5,x" for n in range(20)), 'A,WEST,1,"', 'B,WEST,2,"')


@pytest.mark.parametrize("mark", ",;\t|")
def test_ditto_marks_are_refused_in_every_dialect(amounts, mark):
    rows = "date,amount,description", '2025-01-01,5,"', '2025-02-01,7,"'
    with pytest.raises(InputError, match=r"row 2: .*ditto"):
        amounts(*(row.replace(",", mark) for row in rows))


@pytest.mark.parametrize(
    ("sample", "command"),
    [
        (INPUTS, ["calc"]),
        (SAMPLES / "preparing/2014-workpapers.csv", ["calc", SAMPLES / "preparing/2014-books.csv"]),
        (SAMPLES / "preparing/form1-2013.csv", ["audit", CLEAN, "--form1"]),
        (SAMPLES / "load-summary-2012.csv", ["audit", CLEAN, "--support"]),
        (SAMPLES / "billing/customer-load.csv", ["ntac", "--posted-rate=1", "--load"]),
    ],
)
def test_ditto_marks_are_refused_by_every_reader(cli, saved, sample, command):
    *rows, before, last = sample.read_text(encoding="utf-8-sig").splitlines()
    run = cli(*command, saved(*rows, f'{before},"', f'{last},"'))
    assert run.status == 2 and "ditto" in run.err


@pytest.mark.parametrize("text", ["one\ntwo", "See p. 207,\n58, col. g, 2012", "\nfirst, second\n", 'a ""b"",\nc', ","])
def test_a_text_of_several_lines_is_no_stray_mark(mwh, text):
    assert mwh("lse,zone,mwh,source", f'A,WEST,1,"{text}"', "B,WEST,2,x")[0] == {"A in WEST": 1, "B in WEST": 2}


@pytest.mark.parametrize("ditto", ['""""', "''", "ditto", "\u201d"])
def test_a_ditto_mark_that_is_whole_is_the_name_above(mwh, ditto):
    found, notices = mwh("lse,zone,mwh", "A,WEST,1", f"{ditto},NORTH,2", f"B,{ditto},4")
    assert found == {"A in WEST": 1, "A in NORTH": 2, "B in NORTH": 4} and "ditto" in notices


@pytest.mark.parametrize(
    ("words", "hour"),
    [
        ("All times are UTC", "08:00"),
        ("Meter export (GMT)", "08:00"),
        ("Time zone:,UTC-07:00", "15:00"),
        ("Eastern Standard Time all year", "13:00"),
        ("Hour ending", "11:00"),
        ("Hourly MWh (HE; UTC)", "07:00"),
        ("Stamps mark the end of each hour", "11:00"),
        ("Hour beginning; Eastern Prevailing Time", "12:00"),
        ("Time zone: (UTC-05:00) Eastern Time (US & Canada)", "12:00"),
        ("Times are in EST/EDT", "12:00"),
        ("Printed on 2014-01-05 09:15 EST", "12:00"),
        ("Central Hudson for the month ending in October", "12:00"),
        ("The peak was in hour ending 17", "12:00"),
    ],
)
@pytest.mark.parametrize("place", ["title", "note"])
def test_what_a_title_or_a_note_says_of_the_clock(load, words, hour, place):
    table = ["time stamp,mwh", "2013-10-03 12:00,5"]
    rows = [words, *table] if place == "title" else [*table, "", words]
    assert load(*rows) == [(f"2013-10-03 {hour} EDT", 5)]


def test_a_zone_in_a_row_of_units_or_over_the_dates(load):
    assert load("time stamp,energy", "UTC,MWh", "2013-10-03 12:00,5") == [("2013-10-03 08:00 EDT", 5)]
    assert load("date (UTC),hour beginning,mwh", "2013-10-03,12,5") == [("2013-10-03 08:00 EDT", 5)]


def test_a_heading_outranks_the_title(load):
    rows = "Converted from UTC and from hour ending", "hour beginning (EPT),mwh", "2013-10-03 12:00,5"
    assert load(*rows) == [("2013-10-03 12:00 EDT", 5)]


@pytest.mark.parametrize("title", ["Central Time", "Moved from UTC to local time", "Hour ending, was hour beginning"])
def test_a_title_that_leaves_the_clock_open_is_refused(load, title):
    with pytest.raises(InputError, match="its title or notes"):
        load(title, "time stamp,mwh", "2013-10-03 12:00,5")


@pytest.mark.parametrize(("title", "first"), [("All times are UTC", 5), ("Hour ending", 1)])
def test_withdrawals_follow_their_title(mwh, title, first):
    rows = (f"2013-11-{4 + hour // 24:02} {hour % 24:02}:00,A,WEST,{hour}" for hour in range(48))
    assert mwh(title, "time stamp,lse,zone,mwh", *rows, period=DAY)[0] == {"A in WEST": sum(range(first, first + 24))}


@pytest.mark.parametrize(("title", "shift"), [("All times are UTC", 5), ("Hour ending", 1)])
def test_support_follows_its_title(cli, saved, title, shift):
    """The billing year has 1 MWh in each hour, and the days on each side of it far more."""
    start = datetime.datetime(2011, 12, 1) + datetime.timedelta(hours=shift)
    hours = {start + datetime.timedelta(hours=n): 1 if 0 <= n < 8784 else 900 for n in range(-24, 8808)}
    path = saved(title, "time stamp,Subzone 1 MWh", *(f"{hour:%Y-%m-%d %H:%M},{mwh}" for hour, mwh in hours.items()))
    assert "8,784" in cli("audit", CLEAN, "--support", path, "--json").out


@pytest.mark.parametrize(
    "rows",
    [
        ("date,amount", '2025-01-01,"1,000.50"', "2025-02-01,250 CR"),
        ("Credits are negative", "date,amount", '2025-01-01,"1,000.50 DR"', "2025-02-01,$250Cr."),
        ("date,amount", "2025-01-01,Cr 1000.5", "2025-02-01,Dr 250", "", "Note: debits are negative"),
        ("date,debit,credit,balance", "2025-01-01,1000.5,,1000.5", "2025-02-01,50,300,750.5", "Credits are negative."),
        ("Debits are negative", "date;Dr ($000);Cr ($000)", "2025-01-01;-;1,0005", "2025-02-01;0,25;0"),
        ("Debit (Credit)", "date,debit,credit", "2025-01-01,1000.5,", "2025-02-01,,250", "Total,1000.5,250"),
        ("Credits are negative", "date,amount,D/C", "2025-01-01,1000.5,D", "2025-02-01,250,C"),
        ("date,amount,Dr/Cr", "2025-01-01,1000.5,CR", "2025-02-01,-250,DR"),
        ("date,amount,", "2025-01-01,1000.5,", "2025-02-01,250,CR"),
    ],
)
def test_debits_and_credits_whose_sign_is_settled(amounts, rows):
    assert amounts(*rows)[0] == [("2025-01-01", 1000.5), ("2025-02-01", -250)]


@pytest.mark.parametrize(
    "rows",
    [
        ("date,amount", "2025-01-01,1000 DR", "2025-02-01,250 CR"),
        ("date,amount", "2025-01-01,1000 CR", "2025-02-01,250 CR", "Total,1250"),
        ("date,amount", "2025-01-01,-1000", "2025-02-01,250 CR"),
        ("date,debit,credit", "2025-01-01,1000,", "2025-02-01,,250"),
        ("date,amount,type", "2025-01-01,1000,Debit", "2025-02-01,250,Credit"),
        ("date,amount,D/C", "2025-01-01,1000,D", "2025-02-01,250,C"),
    ],
)
def test_otherwise_the_sign_is_asked_for(amounts, rows):
    with pytest.raises(InputError, match=r'debits and credits .* "Credits are negative"'):
        amounts(*rows)


def test_a_credit_on_an_invoice_is_negative(saved):
    found = read_load(saved("month,mwh,invoiced", "2013-09,5,40 DR", "2013-10,7,12.5 CR"))
    assert list(found.invoiced.values()) == [40, -12.5]


def test_an_input_on_its_account_s_usual_side_takes_its_line_s_sign(cli, saved):
    def calculated(**marks):
        rows = [row.split(",")[:2] for row in INPUTS.read_text().splitlines()]
        marked = {line.replace("_", "."): mark for line, mark in marks.items()}
        rows = [f"{a},{b.lstrip('-')} {marked[a]}" if a in marked else f"{a},{b}" for a, b in rows]
        return cli("calc", saved(*rows), "--json")

    assert calculated(S6P2_L1_1="DR", S6P2_L24_1="CR").json["summary"]["rr"] == pytest.approx(RR)
    assert "marked as a credit, which does not settle its sign" in calculated(S6P2_L1_1="CR").err


@pytest.mark.parametrize("marks", [("", " CR"), ("", " DR"), (" CR", " DR"), (" DR", " CR")])
def test_a_marked_amount_stays_in_a_supporting_list(cli, saved, marks):
    def audited(first, second):
        rows = (
            "Transmission Rents (Account 454) 2012",
            "Lessee,Amount",
            f"Alder,{first}",
            f"Birch,{second}",
            f"Cedar,{first}",
        )
        return [each["message"] for each in cli("audit", CLEAN, "--json", "--support", saved(*rows)).json["findings"]]

    found = audited(f"700000{marks[0]}", f"250000{marks[1]}")
    assert any("1,150,000" in message for message in found)


def test_form_1_is_asked_for_its_printed_sign(saved):
    with pytest.raises(InputError, match=r"row 2: .* marked as a credit"):
        read_form1(saved("cell,value", "219.25b,500 CR"))
    with pytest.raises(InputError, match="Debit and credit columns"):
        read_form1(saved("cell,debit,credit", "219.25b,,500"))


@pytest.mark.parametrize(("heading", "figure"), [("kWh", 31250), ("Total kWh", 31250), ("GWh", 0.03125)])
def test_a_unit_alone_heads_the_load(load, heading, figure):
    assert load(f"month,{heading},curtailed", f"2013-09,{figure},0") == [("2013-09", 31.25)]


@pytest.mark.parametrize(
    ("rows", "when"),
    [
        (("year,month,mwh", "2013,9,5"), "2013-09"),
        (("Mo,Yr,Period,mwh", "x,2013,2013-09,5"), "2013-09"),
        (("Month,Calendar Year,mwh", "Sept.,13,5"), "2013-09"),
        (("year,month,day,mwh", "2013,9,4,5"), "2013-09-04..2013-09-04"),
        (("year,month,day,hour ending,mwh", "2013,9,4,7,5"), "2013-09-04 06:00 EDT"),
        (("year,month,date,mwh", "2013,9,2013-09-04,5"), "2013-09-04..2013-09-04"),
    ],
)
def test_a_load_s_date_in_several_columns(load, rows, when):
    assert load(*rows) == [(when, 5)]


def test_other_tables_dates_in_several_columns(amounts, mwh, saved):
    assert amounts("year,month,day,amount", "2025,2,14,5") == ([("2025-02-14", 5)], "")
    assert mwh("year,month,lse,zone,mwh", "2012,11,A,WEST,3", "2013,11,A,WEST,5")[0] == {"A in WEST": 5}
    hours = (f"2013,11,4,{hour},A,WEST,2" for hour in range(24))
    assert mwh("year,month,day,hour,lse,zone,mwh", *hours, period=DAY)[0] == {"A in WEST": 48}
    assert [*read_rates(saved("year,month,rate", "2027,2,7%")).added] == [(2027, 1)]


def test_a_fiscal_year_is_not_joined_to_a_month(load):
    with pytest.raises(InputError, match="'9' is not a date"):
        load("fiscal year,month,mwh", "2014,9,5")


@pytest.mark.parametrize("text", ["3Q27", "3Q 2027", "Q3 '27", "Q3-27", "27Q3", "3rd Qtr 27", "Third quarter of 2027"])
def test_quarters(text):
    assert parse_quarter(text) == (2027, 3)
