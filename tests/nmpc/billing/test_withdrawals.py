import datetime
import sys
import zipfile

import openpyxl
import pytest

from formula_rate.tables import bundles

# The days on which the clocks changed in 2013, hour by hour.
AUTUMN = [(0, "EDT"), (1, "EDT"), *((hour, "EST") for hour in range(1, 24))]
SPRING = [(0, "EST"), (1, "EST"), *((hour, "EDT") for hour in range(3, 24))]
DAYS = {"2013-11-03": AUTUMN, "2013-03-10": SPRING}


def utc(day, hour, zone):
    return datetime.datetime.fromisoformat(day) + datetime.timedelta(hours=hour + (5 if zone == "EST" else 4))


STAMPS = {
    "time stamp,time zone": lambda d, h, z: f"{d[5:7]}/{d[8:]}/{d[:4]} {h:02}:00:00,{z}",
    "timestamp": lambda d, h, z: f"{d} {h}:00" if h else d,
    "Hour Beginning": lambda d, h, z: f"{d} {h % 12 or 12}:00 {'AM' if h < 12 else 'pm'} {z}",
    "datetime": lambda d, h, z: f"{d}T{h:02}:00:00{'-05:00' if z == 'EST' else '-04:00'}",
    "time": lambda d, h, z: f"{utc(d, h, z).isoformat()}Z",
    "Date/Time": lambda d, h, z: f"{(41581 if d == '2013-11-03' else 41343) + h / 24:.10g}",  # Excel's serial numbers
    "date,hour": lambda d, h, z: f"{d},{h}",
    "date,hour ending": lambda d, h, z: f"{d},{h + 1}",
    "date,HE": lambda d, h, z: f"{d},{h + 1:02}:00",
}


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("heading", STAMPS)
@pytest.mark.windows
def test_clock_change_days(bill, table, day, heading):
    rows = [f"{STAMPS[heading](day, hour, zone)},WEST,2" for hour, zone in DAYS[day]]
    result = bill(period=f"{day}..{day}", zone_totals=table("load.csv", f"{heading},zone,mwh", *rows))
    (period,) = result.json["periods"]
    assert (period["hours"], period["zones"][0]["mwh"]) == (len(rows), 2 * len(rows))


@pytest.mark.windows
def test_excel_time_stamps(bill, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time Stamp", "Zone", "MWh"])
    for hour, _ in AUTUMN:
        book.active.append([datetime.datetime(2013, 11, 3, hour), 61752, 1.5])
    book.save(tmp_path / "load.xlsx")
    result = bill(period="2013-11-03..2013-11-03", zone_totals=tmp_path / "load.xlsx")
    assert result.json["periods"][0]["zones"][0]["mwh"] == 37.5


def january(lses):
    """Each LSE takes 1,000.5 MWh an hour. Twelve make a file long enough for pandas; two do not."""
    stamps = [f"2013-01-{day:02} {hour:02}:00" for day in range(1, 32) for hour in range(24)]
    return ["time stamp,lse,zone,mwh", *(f"{stamp},Lsé {n},WEST,1000.5" for stamp in stamps for n in range(lses))]


@pytest.fixture(params=[2, 12], ids=["short", "long"])
def rows(request):
    rows = january(request.param)
    assert (len("\n".join(rows)) > bundles.LONG_BYTES) == (request.param == 12)
    return rows


def each(old, new):
    return lambda rows: [row.replace(old, new) for row in rows]


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (list, "utf-8"),
        (list, "utf-8-sig"),
        (list, "utf-16"),
        (list, "cp1252"),
        (each(",", "\t"), "utf-8"),
        (each(",", " , "), "utf-8"),
        (each(",", ";"), "utf-8"),
        (lambda rows: each(".", ",")(each(",", ";")(rows)), "utf-8"),
        (each("1000.5", '"1,000.50"'), "utf-8"),
        (each("WEST", "west"), "utf-8"),
        (lambda rows: [f"{row},\r" for row in rows], "utf-8"),
        (lambda rows: ["Withdrawals", "", '"January, 2013"', *rows], "utf-8"),
        (lambda rows: [rows[0], "", *rows[1:900], ",,,", "  ", *rows[900:], ""], "utf-8"),
        (lambda rows: [*rows[:900], rows[0], *rows[900:]], "utf-8"),
        (lambda rows: [rows[0], *reversed(rows[1:])], "utf-8"),
        (lambda rows: [*rows[:-2], *each("Lsé", "LSÉ ")(rows[-2:])], "utf-8"),
    ],
)
@pytest.mark.windows
def test_tables_as_people_save_them(bill, table, rows, change, encoding):
    result = bill(period="2013-01", withdrawals=table("load.csv", *change(rows), encoding=encoding))
    lses = result.json["periods"][0]["lses"]
    assert {lse["lse"]: lse["mwh"] for lse in lses} == {f"Lsé {n}": 744_372 for n in range(len(rows) // 744)}


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ("", "Lsé 0 in WEST is missing 1 hour: 2013-01-01 00:00 EST"),
        ("2013-01-01 01:00,Lsé 0,WEST,1", "repeats 1 hour: 2013-01-01 01:00 EST (row 2 and row "),
        ("2013-01-01 00:00,Lsé 0,WEST,", "row 2: the mwh is blank"),
        ("2013-01-01 00:00,Lsé 0,WEST", "row 2: the mwh is blank"),
        ("2013-01-01 00:00,Lsé 0,WEST,-4", "row 2: the mwh -4 is negative"),
        ("2013-01-01 00:00,Lsé 0,WEST,inf", "row 2: the mwh 'inf' is not a number"),
        ("2013-01-01 00:00,Lsé 0,WEST,NaN", "row 2: the mwh 'NaN' is not a number"),
        ("2013-01-01 00:00,Lsé 0,WEST,#N/A", "row 2: the mwh '#N/A' is not a number"),
        ("2013-01-01 00:00,Lsé 0,WEST,1,000.5", "comma"),
        ("2013-01-01 00:00,Lsé 0,WEST,1,000,000.5", "comma"),
        ('2013-01-01 00:00,"Lsé 0,WEST,1', "quotation mark"),
        ("2013-01-01 00:00,Lsé 0,PJM,1", "row 2: unknown zone 'PJM'"),
        ("2013-01-01 00:00,,WEST,1", "row 2: the LSE is blank"),
        ("2013-01-01 00:00,Grand Total,WEST,1", "looks like a total"),
        ("2013-01-01 00:05,Lsé 0,WEST,1", "not on the hour"),
        ("2013-01-01 24:00,Lsé 0,WEST,1", "hour ending"),
        ("2013-01-01 00:00 PST,Lsé 0,WEST,1", "time zone 'PST'"),
        ("2013-03-10 02:00,Lsé 0,WEST,1", "does not exist"),
        (",Lsé 0,WEST,1", "row 2: the hour '' has no date"),
    ],
)
def test_faulty_rows_are_named(bill, table, rows, refused, row, phrase):
    refused(bill(period="2013-01", withdrawals=table("load.csv", rows[0], row, *rows[2:])), "load.csv", phrase)


def test_an_ambiguous_number_is_named(bill, table, rows, refused):
    rows = each("1000.5", "1.250")(each(",", ";")(rows))
    refused(bill(period="2013-01", withdrawals=table("load.csv", *rows)), "'1.250' could be 1.25 or 1250")


@pytest.mark.parametrize(
    ("times", "phrase"), [(1, "missing 1 hour: 2013-11-03 01:00 EST"), (3, "repeats 1 hour: 2013-11-03 01:00 EST")]
)
@pytest.mark.windows
def test_the_long_night_has_exactly_two_one_oclocks(bill, table, refused, times, phrase):
    rows = [f"2013-11-03 {hour}:00,WEST,1" for hour in [0, *[1] * times, *range(2, 24)]]
    refused(bill(period="2013-11-03..2013-11-03", zone_totals=table("load.csv", "hour,zone,mwh", *rows)), phrase)


def test_a_sum_given_twice_is_named(bill, table, refused):
    loads = table("load.csv", "lse,zone,mwh", "A,WEST,1", "B,WEST,1", "a,Zone A,1")
    refused(bill(withdrawals=loads), "A in WEST is given more than once for 2013-11 (row 2 and row 4)")


def test_a_column_that_is_not_understood_is_pointed_out(bill, table):
    loads = table("load.csv", "Direction,lse,zone,mwh", "in,A,WEST,1", "out,B,WEST,1")
    assert "not used, the column 'Direction'" in bill(withdrawals=loads).json["notices"][0]


def test_other_dates_are_left_out_and_said_to_be(bill, table, refused):
    loads = table("load.csv", *january(2))
    result = bill(period="2013-01-02..2013-01-31", withdrawals=loads).json
    assert result["periods"][0]["lses"][0]["mwh"] == 720 * 1000.5
    assert "48 rows of other dates" in result["notices"][0]
    refused(bill(period="2013-02", withdrawals=loads), "no Load in 2013-02")


@pytest.mark.windows
def test_a_folder_and_an_archive_read_alike(bill, table, tmp_path, refused, monkeypatch):
    header, *rows = january(2)
    parts = [table("days/a.csv", header, *rows[:700]), table("days/b.csv", header, *rows[700:])]
    packed = tmp_path / "days.zip"
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._a.csv", b"\0\1")
        for part in parts:
            archive.write(part, f"january/{part.name}")
    for source in (tmp_path / "days", packed):
        assert bill(period="2013-01", withdrawals=source).json["periods"][0]["zones"][0]["mwh"] == 2 * 744_372
    refused(bill("wny-fc", f"--withdrawals={parts[0]}", period="2013-01", withdrawals=packed), "repeats 350 hours")
    monkeypatch.setattr(bundles, "MAX_FILES", 1)
    refused(bill(period="2013-01", withdrawals=packed), "past the limit of 1 files")
    packed.write_bytes(packed.read_bytes()[:-40])
    refused(bill(period="2013-01", withdrawals=packed), "damaged")


def test_a_long_read_shows_progress_only_on_a_terminal(bill, table, monkeypatch):
    loads = table("load.csv", *january(12))
    assert bill(period="2013-01", withdrawals=loads).err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("formula_rate.cli.progress.QUIET_SECONDS", 0)
    assert "Reading load.csv: 100%" in bill(period="2013-01", withdrawals=loads).err


def test_nyiso_november_2012(bill, table, shared):
    own = table("own.csv", "lse,zone,mwh", "Alder,WEST,125389.55")
    result = bill(period="2012-11", withdrawals=own, zone_totals=shared / "real/nyiso-hourly-zonal-load-2012-11.zip")
    (period,) = result.json["periods"]
    assert (period["hours"], len(period["zones"])) == (721, 11)
    assert sum(zone["mwh"] for zone in period["zones"]) == pytest.approx(12_287_512.3, abs=1e-4)
    assert period["zones"][0]["mwh"] == 1_253_895.5
    assert period["lses"][0]["charge"] == 100  # a tenth of WEST


@pytest.mark.windows
def test_a_long_file_keeps_numeric_names_and_each_spelled_number(bill, table):
    stamps = [f"2013-01-{day:02},{hour}" for day in range(1, 32) for hour in range(24)]
    names = ["7", "007", "7.0", *map(str, range(10, 22))]
    rows = [f'{stamp},{lse},61752,"{990 + n + 0.25:,}"' for n, stamp in enumerate(stamps) for lse in names]
    loads = table("load.csv", "date,hour,lse,zone,mwh", *rows)
    assert loads.stat().st_size > bundles.LONG_BYTES
    lses = bill(period="2013-01", withdrawals=loads).json["periods"][0]["lses"]
    assert {lse["lse"]: lse["mwh"] for lse in lses} == dict.fromkeys(names, 744 * 990.25 + 743 * 744 / 2)
