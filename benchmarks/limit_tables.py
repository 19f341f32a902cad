"""Illustrative tables of an exact size, for limits.py. Each function writes one, and gives its command."""

import csv
import datetime
import itertools
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from zoneinfo import ZoneInfo

import xlsxwriter

from benchmarks.billing import ZONES
from benchmarks.measuring import convert
from benchmarks.workpapers import GIVEN_BY_THEM, LISTS

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
INPUTS, CLEAN, BILLING = SAMPLES / "2013-inputs.csv", SAMPLES / "clean-2013.xlsx", SAMPLES / "billing"
NO_COSTS = "--tcc-revenue", 0, "--outage-charges", 0
INTEREST = "interest", "--to", "2026-01-01", "--json"
Command = list[object]


def written(folder: Path, header: str, rows: Iterable[str], name: str = "table.csv", encoding: str = "utf-8") -> Path:
    with (folder / name).open("w", encoding=encoding, newline="") as file:
        file.writelines(f"{row}\n" for row in itertools.chain([header], rows))
    return folder / name


def padded(path: Path, size: int, filler: bytes = b" " * 999 + b"\n", last: bytes = b" ") -> Path:
    with path.open("ab") as file:
        whole, rest = divmod(size - file.tell(), len(filler))
        assert whole >= 0
        file.writelines(itertools.repeat(filler, whole))
        file.write((last * rest)[:rest])
    return path


def day(number: int) -> datetime.date:
    return datetime.date(2008, 1, 1) + datetime.timedelta(days=number)


def month(number: int) -> str:
    return f"{2000 + number // 12}-{number % 12 + 1:02}"


def stamps(minutes: int = 60) -> Iterator[str]:
    start, zone = datetime.datetime(2000, 1, 1, 5, tzinfo=datetime.UTC), ZoneInfo("America/New_York")
    for count in itertools.count():
        yield f"{(start + datetime.timedelta(minutes=minutes * count)).astimezone(zone):%m/%d/%Y %H:%M:%S,%Z}"


def converted(path: Path, extension: str) -> Path:
    target = path.with_suffix(".xlsx")
    with (
        xlsxwriter.Workbook(target, {"constant_memory": True, "strings_to_numbers": True}) as book,
        path.open() as file,
    ):
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(file)):
            sheet.write_row(number, 0, row)
    if extension != "xlsx":
        convert(target, extension, path.parent)
    return path.with_suffix(f".{extension}")


def saved_as(extension: str, write: Callable[[Path, int], Command]) -> Callable[[Path, int], Command]:
    def again(folder: Path, size: int) -> Command:
        return [converted(word, extension) if word == folder / "table.csv" else word for word in write(folder, size)]

    return again


def _plain_inputs() -> list[str]:
    return [line for line in INPUTS.read_text().splitlines() if not line.startswith(GIVEN_BY_THEM)]


def _with_lists(folder: Path, counts: Iterable[int], more: Iterable[str] = ()) -> Path:
    header, *rows = _plain_inputs()
    for (heading, figures), count in zip(LISTS.items(), counts, strict=True):
        rows += [f"List {heading}", *(f"Item {n},{figures(n)}" for n in range(count))]
    return written(folder, header, [*rows, *more])


def input_rows(folder: Path, rows: int) -> Command:
    each, rest = divmod(rows - len(_plain_inputs()) - len(LISTS), len(LISTS))
    return ["calc", _with_lists(folder, [each, each + rest, each, each]), "--json"]


def input_cells(folder: Path, cells: int) -> Command:
    """Nearly all in the list that makes a line of each cell."""
    with _with_lists(folder, [1, 1, 1, 1]).open() as file:
        wide, rest = divmod(cells - sum(bool(field) for row in csv.reader(file) for field in row), 5)
    return ["export", _with_lists(folder, [1 + wide, 1, 1, 1], ["# a comment"] * rest), "-o", folder / "out.xlsx"]


def input_lists(folder: Path, tables: int) -> Command:
    return ["calc", _with_lists(folder, [1000] * 4, ["List WP7.rents,amount"] * (tables - 5)), "--json"]


def line_map(folder: Path, rows: int) -> Command:
    return ["audit", CLEAN, "--json", "--map", written(folder, "line,sheet,cell", (f"S1.L{n},S," for n in range(rows)))]


def form1_table(folder: Path, rows: int) -> Command:
    cells = (f"{500 + n // 1000}.{n % 1000 + 1}c,{n}" for n in range(rows - 2))
    table = written(folder, "cell,value", ["year,2013", "207.58g,2094516283", *cells])
    return ["import-form1", table, "-o", folder / "out.csv"]


def statements(folder: Path, rows: int) -> Command:
    table = written(folder, "item,text", (f"served,party{n}@example.com" for n in range(rows)))
    return ["package", INPUTS, "--statements", table, "--out", folder / "out"]


def rates(folder: Path, rows: int) -> Command:
    table = written(folder, "date,rate", (f"{day(n // 2)},6.75%" for n in range(rows)))
    return ["calc", INPUTS, "--json", "--rates", table]


def _amounts(rows: int, more: str = "") -> Iterator[str]:
    return (f"{day(n * 6000 // rows)},{1000 + n * 7919 % 99991}.25,Invoice {n}{more}" for n in range(rows))


def amounts(folder: Path, rows: int) -> Command:
    return [*INTEREST, written(folder, "date,amount,description", _amounts(rows))]


def subtotals(folder: Path, rows: int) -> Command:
    def lines() -> Iterator[str]:
        for n in range(rows):
            yield from (f"{day(n // 10)},{figure},Invoice" for figure in (1000.25 + n, 7, 13.5))
            yield f"Subtotal,{1020.75 + n},"

    return [*INTEREST, written(folder, "date,amount,description", itertools.islice(lines(), rows))]


def running_totals(folder: Path, tries: int) -> Command:
    """The nth total is tried against about n runs of rows. Odd `tries` are overshot, and even ones missed."""
    count = math.isqrt(2 * tries) + (20 if tries % 2 else -20)
    rows = (f"{day(n)},{1000 + n},Invoice\nTotal,{(n + 1) * (2000 + n) // 2}," for n in range(count))
    return [*INTEREST, written(folder, "date,amount,description", rows)]


def amount_cells(folder: Path, cells: int) -> Command:
    rows, rest = divmod(cells, 40)
    more = itertools.chain(_amounts(rows, ",abc" * 37), ["# a comment"] * rest)
    return [*INTEREST, written(folder, "date,amount,description" + ",note" * 37, more)]


def amount_bytes(folder: Path, size: int) -> Command:
    table = written(folder, "date,amount,description", _amounts(size // 350, " paid" * 62))
    return [*INTEREST, padded(table, size)]


def columns(folder: Path, count: int) -> Command:
    header = "date,amount,description" + "".join(f",Other {n}" for n in range(count - 3))
    return [*INTEREST, written(folder, header, _amounts(500, ",abc" * (count - 3)))]


def long_row(folder: Path, length: int) -> Command:
    rows = (row[: length - 1] for row in _amounts(25, (" paid" * 20_000 + ",") * (length // 100_000 + 1)))
    return [*INTEREST, written(folder, "date,amount,description", rows)]


def blank_rows(folder: Path, rows: int) -> Command:
    return [
        *INTEREST,
        written(folder, "date,amount", itertools.chain(["2020-01-01,5"], itertools.repeat(",", rows - 2))),
    ]


def adjustments(folder: Path, rows: int) -> Command:
    table = written(folder, "update_year,line,change", (f"2013,S9.L26.1,-{n + 1}" for n in range(rows)))
    return ["correct", INPUTS, "--adjust", table, "--ordered", "EXAMPLE-1", "--discovered", "2015-03-03", "--json"]


def billed(folder: Path, rows: int) -> Command:
    table = written(folder, "month,mwh", (f"{month(n)},{3_000_000 + n}" for n in range(rows)))
    return [
        "correct",
        CLEAN,
        "--corrected",
        SAMPLES / "preparing" / "2013-corrected.csv",
        "--discovered",
        "2014-03-03",
        "--billed",
        table,
    ]


def credits(folder: Path, rows: int) -> Command:
    header, *own = (BILLING / "tsc-credits.csv").read_text().splitlines()
    sales = (f"2013-05,{n + 1},6,,,,,,,," for n in range(rows - len(own)))
    table = written(folder, header, [*own, *sales])
    return ["tsc", INPUTS, "--credits", table, "--period", "2013-09..2013-11", "--json"]


def _tots(costs: Path, shares: Path) -> Command:
    loads = BILLING / "tots-withdrawals.csv"
    return ["bill", "tots", "--costs", costs, "--allocation", shares, "--withdrawals", loads, "--json"]


def costs(folder: Path, rows: int) -> Command:
    projects = (f"2017-11,Project {n},{600_000 + n},0,0" for n in range(rows))
    shares = written(folder, "district,percent", ["NMPC,100%"], "shares.csv")
    return _tots(written(folder, "period,project,rr,tcc_revenue,outage_charges", projects), shares)


def allocation(folder: Path, rows: int) -> Command:
    shares = written(folder, "project,district,percent", (f"Project {n},NMPC,100%" for n in range(rows)), "own.csv")
    return _tots(costs(folder, min(rows, 10_000))[3], shares)


def discounts(folder: Path, rows: int) -> Command:
    table = written(folder, "interconnection,from,to,rate", (f"NE,{day(n)},{day(n)},1.5" for n in range(rows)))
    hours = (f"{stamp},10,NE" for stamp in itertools.islice(stamps(), 96_432, 96_432 + 8760))
    load = written(folder, "time stamp,time zone,mwh,destination", hours, "load.csv")
    return ["tsc", "--posted-rate", 8, "--load", load, "--discounts", table, "--json"]


def additions(folder: Path, rows: int) -> Command:
    table = written(folder, "year,cost,rr,approved", (f"{2000 + n % 12},{100 + n % 7},10,no" for n in range(rows)))
    return ["ntac", "--credits", BILLING / "ntac-credits.csv", "--period", "2013-07", "--additions", table, "--json"]


def customer_load(folder: Path, rows: int) -> Command:
    hours = (f"{stamp},Meter {n},{10 + n}.5" for stamp in stamps() for n in range(5))
    table = written(folder, "time stamp,time zone,meter,mwh", itertools.islice(hours, rows))
    return ["ntac", "--posted-rate", 0.85, "--load", table, "--json"]


def hourly(rows: int, pairs: int = 500) -> Iterator[str]:
    names = [f"LSE {n // 10:02},{ZONES[n % 10]}" for n in range(pairs)]
    keys = (f"{stamp},{name}" for stamp in stamps() for name in names)
    return (f"{key},{n * 7919 % 99991 / 1000}" for n, key in zip(range(rows), keys, strict=False))


def load_to(command: str, rows: int, extension: str = "") -> Callable[[Path], Command]:
    def write(folder: Path) -> Command:
        table = written(folder, "time stamp,time zone,lse,zone,mwh", hourly(rows))
        return [
            *(INTEREST if command == "interest" else [command]),
            converted(table, extension) if extension else table,
        ]

    return write


def _bill(table: Path, period: str, option: str = "--withdrawals") -> Command:
    shares = written(table.parent, "zone,percent", ["WEST,100%"], "shares.csv")
    return [
        "bill",
        "segment-b",
        "--rr",
        12e6,
        *NO_COSTS,
        "--allocation",
        shares,
        "--period",
        period,
        option,
        table,
        "--json",
    ]


def _months_in(hours: int) -> str:
    """The whole months in so many hours from the start of 2000."""
    return f"2000-01..{month(max(hours // 744, 1) - 1)}"


def withdrawal_bytes(encoding: str = "utf-8") -> Callable[[Path, int], Command]:
    def write(folder: Path, size: int) -> Command:
        rows = int(size / 44.8 / (2 if encoding == "utf-16" else 1)) // 500 * 500
        table = written(folder, "time stamp,time zone,lse,zone,mwh", hourly(rows), encoding=encoding)
        if encoding == "utf-16":
            return _bill(padded(table, size, "\n".rjust(1000).encode("utf-16-le"), b" \0"), _months_in(rows // 500))
        return _bill(padded(table, size), _months_in(rows // 500))

    return write


def zipped(write: Callable[[Path, int], Command]) -> Callable[[Path, int], Command]:
    def again(folder: Path, size: int) -> Command:
        command, table = write(folder, size), folder / "table.csv"
        with zipfile.ZipFile(folder / "table.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.write(table, table.name)
        return [folder / "table.zip" if word == table else word for word in command]

    return again


def withdrawal_rows(spelled: bool = False, times: int = 1) -> Callable[[Path, int], Command]:
    """Short rows, so that so many fit in the limit of bytes. Spelled, the figures have decimal commas."""

    def write(folder: Path, rows: int) -> Command:
        mark, names = ";" if spelled else ",", [f"{n // 10},{'ABCDEFGHIJ'[n % 10]}" for n in range(500)] * times
        days = (datetime.date(2000, 1, 1) + datetime.timedelta(days=n) for n in itertools.count())
        dates = (f"{d.month}/{d.day}/{d.year % 100:02},{hour}," for d in days for hour in range(24))
        keys = (f"{date}{name},".replace(",", mark) for date in dates for name in names)
        numbered = zip(range(rows - spelled), keys, strict=False)
        lines = (
            f"{key}{n % 999983 // 1000},{n % 999983 % 1000:03}" if spelled else f"{key}{n % 997}" for n, key in numbered
        )
        total = [f"Total;;;;{sum(n % 999983 for n in range(rows - 1)) // 1000}"] if spelled else []
        table = written(folder, "date,hour (UTC),lse,zone,mwh".replace(",", mark), itertools.chain(lines, total))
        return _bill(table, _months_in(rows // len(names) - 24))

    return write


def withdrawal_stamps(folder: Path, count: int) -> Command:
    """Five-minute readings. The time zone makes no more of them."""
    rows = (f"{s},{zone},{900 + n % 97}" for n, s in zip(range(count), stamps(5), strict=False) for zone in ZONES)
    return _bill(written(folder, "time stamp,time zone,name,load", rows), _months_in(count // 12), "--zone-totals")


def withdrawal_sums(folder: Path, count: int) -> Command:
    rows = (f"LSE {n // 10},{ZONES[n % 10]},{1 + n % 997}" for n in range(count))
    return _bill(written(folder, "lse,zone,mwh", rows), "2000-01")


def daily_files(folder: Path, count: int) -> Command:
    (days := folder / "days").mkdir()
    for number, (_, hours) in zip(range(count), itertools.groupby(stamps(), lambda s: s[:10]), strict=False):
        rows = (f"{stamp},{zone},{900 + n}.5" for stamp in hours for n, zone in enumerate(ZONES))
        written(days, "Time Stamp,Time Zone,Name,Integrated Load", rows, f"{number:05}.csv")
    return _bill(days, _months_in(count * 24), "--zone-totals")


def withdrawal_sheet(folder: Path, rows: int) -> Command:
    return _bill(written(folder, "time stamp,time zone,lse,zone,mwh", hourly(rows, 50)), _months_in(rows // 50))


def withdrawal_workbook(folder: Path, rows: int) -> Command:
    """In four columns, so that so many rows fit in the limit of cells."""
    lines = (re.sub(",E[SD]T", "", line) for line in hourly(rows, 500))
    return _bill(converted(written(folder, "time stamp,lse,zone,mwh", lines), "xlsx"), "2000-01")


def one_list(folder: Path, rows: int) -> Command:
    return ["calc", _with_lists(folder, [rows, 1, 1, 1]), "--json"]


def cross_tab(folder: Path, figures: int) -> Command:
    keys = (f"{stamp},LSE {n}" for stamp in stamps() for n in range(5))
    rows = (key + ",12.5" * min(figures - at, 10) for at, key in zip(range(0, figures, 10), keys, strict=False))
    return _bill(written(folder, ",".join(["time stamp,time zone,lse", *ZONES]), rows), _months_in(figures // 50))


def _support(table: Path) -> Command:
    return ["audit", CLEAN, "--json", "--support", table]


def _subzone_hours(rows: int, more: str) -> Iterator[str]:
    keys = (f"{stamp[:16]},Subzone {n}" for stamp in itertools.islice(stamps(), 96_432, None) for n in (1, 2, 3, 4))
    return (f"{key},{n * 7919 % 999983 / 1000}{more}" for n, key in zip(range(rows), keys, strict=False))


def support_rows(folder: Path, rows: int) -> Command:
    return _support(written(folder, "time stamp,subzone,mwh,ptid,version", _subzone_hours(rows - 1, ",61752,final")))


def support_cells(folder: Path, cells: int) -> Command:
    """A ledger, in which no two figures are the same."""
    rows = (",".join(f"{n}.25" for n in range(at, min(at + 10, cells))) for at in range(10, cells, 10))
    return _support(written(folder, ",".join(f"Account {n}" for n in range(10)), rows))


def support_bytes(folder: Path, size: int) -> Command:
    rows = (f"{row} {n}" for n, row in enumerate(_subzone_hours(size // 165, ",61752," + " paid" * 22)))
    return _support(padded(written(folder, "time stamp,subzone,mwh,ptid,note", rows), size))
