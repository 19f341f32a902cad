"""Illustrative load summaries in many layouts, all of which add up to the sample's Schedule 12."""

import csv
import datetime
from zoneinfo import ZoneInfo

import openpyxl

from tests.support import LINES

NUMBERS = (1, 2, 3, 4, 29, 31)
SUBZONES = {f"Subzone {number}": f"S12.L{line}" for line, number in enumerate(NUMBERS, 1)}
EXCLUSIONS = {"Watertown": "S12.L9", "Disputed Station Service": "S12.L10", "Other non-retail transactions": "S12.L11"}
EVERY = SUBZONES | EXCLUSIONS
YEAR = [datetime.date(2011, 12, 1), *(datetime.date(2012, month, 1) for month in range(1, 12))]
LONGER = [datetime.date(2011, 10, 1), datetime.date(2011, 11, 1), *YEAR, datetime.date(2012, 12, 1)]
SHARES = (88, 91, 82, 81, 74, 77, 84, 96, 93, 79, 76)  # per mille, December to October


def monthly(name):
    total = round(LINES[EVERY[name]])
    figures = [total * share // 1000 for share in SHARES]
    return dict(zip(LONGER, [total // 14, total // 15, *figures, total - sum(figures), total // 10], strict=True))


LOAD = {name: monthly(name) for name in EVERY}


def write(path, content):
    """`content` is rows, or for a workbook rows by sheet."""
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(content)
        return path
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (content if isinstance(content, dict) else {"Sheet1": content}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def row(name, months=YEAR, load=LOAD, scale=1):
    return [load[name][month] * scale for month in months]


def across(load=LOAD, months=LONGER, form="%b-%y"):
    return [["MWh", *(month.strftime(form) for month in months)], *([name, *row(name, months, load)] for name in load)]


def report(load=LOAD):
    """Numbered lines, sections, totals, negatives and notes."""
    names = [*SUBZONES, None, "LESS", *EXCLUSIONS]
    rows = [
        ["Niagara Mohawk Power Corporation"],
        ["Transmission Owner Load and exclusions (MWh)"],
        [],
        ["Line No.", "Description", *YEAR, "Total", "Notes"],
    ]
    for number, name in enumerate(names, 1):
        if name == "LESS":
            rows.append([number, "LESS: All non-retail transactions"])
            continue
        totals = [sum(load[each][month] for each in SUBZONES) for month in YEAR]
        figures = row(name, YEAR, load, -1 if name in EXCLUSIONS else 1) if name else totals
        note = "station service is taken out below" if name == "Subzone 2" else None
        rows.append([number, name or "Total NIMO Load", *figures, f"=SUM(C{len(rows) + 1}:N{len(rows) + 1})", note])
    return [*rows, [12, "Total Deductions", *(-sum(load[n][m] for n in EXCLUSIONS) for m in YEAR)], ["Source: TOL"]]


def down(load=LOAD):
    rows = [[month, *(load[name][month] for name in load), sum(load[n][month] for n in SUBZONES)] for month in LONGER]
    return [["Month", *load, "Total"], *rows, [None, *(sum(column) for column in [*zip(*rows, strict=True)][1:])]]


def two_row_heading(load=LOAD):
    rows = [
        [m.year if m.month == 1 or m == LONGER[0] else None, f"{m:%B}", *(load[n][m] for n in load)] for m in LONGER
    ]
    lower = ["Year", "Month", *NUMBERS, "Watertown", "Station Service", "transactions"]
    return [[None, None, "Subzone", *[None] * 6, "Disputed", "Other non-retail"], lower, *rows]


def years_over_months(load=LOAD):
    years = [m.year if m.month == 1 or m == LONGER[0] else None for m in LONGER]
    return [["In GWh"], [None, *years], ["Zone", *(f"{m:%b}" for m in LONGER)]] + [
        [name.replace("Subzone ", "SZ-0"), *row(name, LONGER, load, 0.001)] for name in load
    ]


def titled_months(load=LOAD):
    return [["Load, December 2011 through November 2012"], *across(load, YEAR, "%B")]


def long(load=LOAD):
    return [["Period", "Category", "kWh"]] + [[f"{m:%Y-%m}", n, f"{load[n][m] * 1000:,}"] for n in load for m in LONGER]


def numbered(load=LOAD):
    """Subzones by number, and exclusions by entity on a sheet of their own."""
    tol = [
        [m.year, m.month, number, 55000 + number, load[f"Subzone {number}"][m]] for m in LONGER for number in NUMBERS
    ]
    excluded = [
        [int(f"{m:%Y%m}"), f"Entity {index}{part}", 1 + index, mwh, name]
        for index, name in enumerate(EXCLUSIONS)
        for m in LONGER
        for part, mwh in (("A", 100), ("B", load[name][m] - 100))
    ]
    return {
        "TOL": [["Year", "Month", "Subzone", "PTID", "Load"], *tol],
        "Exclusions": [["Month", "Reference", "Subzone", "MWh", "Reason for exclusion"], *excluded],
    }


def pivot(load=LOAD):
    rows = [["Subzone", "Month", "Sum of MWh"]]
    for name in load:
        rows += [[name if m == YEAR[0] else None, f"{m:%m/%d/%Y}", load[name][m]] for m in YEAR]
        rows.append([f"{name} Total", None, sum(row(name, YEAR, load))])
    return [*rows, ["Grand Total", None, 1]]


def sections(load=LOAD):
    rows = [["MWh", *YEAR], *([name, *row(name, YEAR, load)] for name in SUBZONES)]
    for name in EXCLUSIONS:
        figures = row(name, YEAR, load)
        rows += [[], [name], ["Entity 1", *[7] * 12], ["Entity 2", *(f - 7 for f in figures)], ["Total", *figures]]
    return [*rows, ["Billing Units", *[1] * 12]]


def sheet_for_each_subzone(load=LOAD):
    return {name[:31]: [["Month", "MWh", "Peak MW"], *([m, load[name][m], 900] for m in LONGER)] for name in load}


def sheet_for_each_month(load=LOAD):
    return {f"{m:%b %Y}": [["Name", "MWh"], *([name, load[name][m]] for name in load)] for m in LONGER}


def generation_and_interchange(load=LOAD):
    rows = [["Month", "Subzone", "Generation MWh", "Net Interchange MWh"]]
    rows += [[m, name, load[name][m] + 5000, -5000] for name in SUBZONES for m in YEAR]
    return [*rows, [], *across({name: load[name] for name in EXCLUSIONS})]


def two_settlements(load=LOAD):
    versions = (("Initial", 400), ("Six-month update", 0))
    rows = [[name, version, *(f + off for f in row(name, YEAR, load))] for name in load for version, off in versions]
    return [["Name", "Settlement", *YEAR], *rows]


def side_by_side(load=LOAD):
    rows = [[m, *(load[n][m] for n in SUBZONES), None, m, *(load[n][m] for n in EXCLUSIONS)] for m in LONGER]
    return [["Month", *SUBZONES, None, "Month", *EXCLUSIONS], *rows]


def year_beside_year(load=LOAD):
    rows = [["Load in MWh"]]
    for name in load:
        months = [[datetime.date(year, month, 1) for year in (2011, 2012)] for month in range(1, 13)]
        rows += [[name], ["Month", 2011, 2012], *([f"{pair[0]:%b}", *map(load[name].get, pair)] for pair in months), []]
    return rows


def annual(load=LOAD):
    rows = [[name, sum(row(name, YEAR, load)), LINES[EVERY[name]], 0] for name in load]
    return [["Name", "Dec 11 - Nov 12, MWh", "Per Schedule 12", "Difference"], *rows]


def database(load=LOAD):
    headings = ["billing_month", "subzone_id", "tol_mwh", "watertown_mwh", "disputed_station_service_mwh"]
    rows = [
        [m, number, load[name][m], *(load[each][m] * (number == 1) for each in EXCLUSIONS)]
        for m in LONGER
        for number, name in zip(NUMBERS, SUBZONES, strict=True)
    ]
    return [[*headings, "other_non_retail_mwh"], *rows]


def grouped(load=LOAD):
    groups = {"Subzone 1": "TOL", "Watertown": "Excluded"}
    rows = [[groups.get(name), name, *row(name, YEAR, load), sum(row(name, YEAR, load))] for name in load]
    return [["Type", "Item", *(f"{month:%m/%Y}" for month in YEAR), "12-mo total"], *rows]


def hours(month):
    ends = month, (month + datetime.timedelta(days=31)).replace(day=1)
    first, last = (
        int(datetime.datetime(*day.timetuple()[:3], tzinfo=ZoneInfo("America/New_York")).timestamp()) for day in ends
    )
    return [
        datetime.datetime.fromtimestamp(second, ZoneInfo("America/New_York")) for second in range(first, last, 3600)
    ]


def hourly(load=LOAD, heading="Time Stamp", later=0):
    rows = [[heading, "Time Zone", *load]]
    for month in LONGER[1:]:
        every = hours(month)
        for hour in every:
            stamp = hour.replace(tzinfo=None) + datetime.timedelta(hours=later)
            rows.append(
                [f"{stamp:%m/%d/%Y %H:%M}", f"{hour:%Z}", *(round(load[n][month] / len(every), 6) for n in load)]
            )
    return rows


def hour_ending(load=LOAD):
    return hourly(load, "Hour Ending", 1)


def hours_across(load=LOAD):
    rows = [["Date", "Name", *range(1, 25), "Total"]]
    for month in YEAR:
        days = sorted({hour.date() for hour in hours(month)})
        for name in load:
            each = round(load[name][month] / len(days) / 24, 6)
            rows += [[day.isoformat(), name, *[each] * 24, each * 24] for day in days]
    return rows


LAYOUTS = {
    **dict.fromkeys([across, titled_months, long, pivot, hourly, hour_ending, hours_across, years_over_months], "csv"),
    **dict.fromkeys([report, down, two_row_heading, numbered, sections, side_by_side, year_beside_year], "xlsx"),
    **dict.fromkeys([sheet_for_each_subzone, sheet_for_each_month, generation_and_interchange], "xlsx"),
    **dict.fromkeys([two_settlements, annual, database, grouped], "xlsx"),
}
