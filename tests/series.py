"""Years of the illustrative filing, each carrying the one before it, with faults typed into some."""

import calendar
import csv
import datetime
import re

import openpyxl

from formula_rate import audit_workbook
from tests.support import CLEAN, LINES, ROOT, edited
from tests.years import _CARRIED, _printed, redated

SIX = range(2013, 2019)
PERCENTS = {
    (int(row["year"]), int(row["quarter"])): float(row["percent"])
    for row in csv.DictReader((ROOT / "formula_rate" / "tariff" / "interest-rates.csv").read_text().splitlines())
}
# Real estate taxes on the wrong factor, a return of 11.7%, and a plug.
ALLOCATOR, RETURN = {"S9.L12.4": "='Schedule 5'!D39"}, {"S8.L19.cost": 0.117}
PLUG = {"S1.L24": "=SUM(D24:D29)+500000"}
_MONTHS = [37, 38, 39, 42, 43, 44, 47, 48, 49, 52, 53, 54]  # their lines in Schedule 3, from July


def cell(line):
    return str(_printed().cells[line]).replace("'", "")


def own_figures(year):
    """Its calendar and interest rates, and some growth."""
    figures = {line: round(LINES[line] * (1 + 0.03 * (year - 2013))) for line in ("S9.L12.1", "S6P2.L1.1", "S9.L26.1")}
    figures["S12.L1"] = LINES["S12.L1"] + 150_000 * ((year - 2013) % 3)
    for count, line in enumerate(_MONTHS, 6):
        when, month = year - 1 + count // 12, count % 12 + 1
        figures |= {f"S3.L{line}.2": PERCENTS[when, (month + 2) // 3] / 100}
        figures |= {f"S3.L{line}.5": calendar.monthrange(when, month)[1]}
    return figures


def series(folder, years, faults):
    """The workbooks by year. `faults` has what is typed into each year's lines."""
    paths, carried = {}, {}
    for year in years:
        typed = own_figures(year) | carried | faults.get(year, {})
        cells = {cell(line): content for line, content in typed.items()}
        paths[year] = edited(CLEAN, folder / f"update-{year}.xlsx", cells, redated(year))
        filed = audit_workbook(paths[year]).filed
        carried = {f"S4.L1.{column}": filed[key] for column, key in _CARRIED.items()}
    return paths


def looked_back(paths, **options):
    *earlier, last = paths.values()
    return audit_workbook(last, prior=earlier, **options)


def by_hand(path, years, faults, mwh):
    """Every year twice over in one spreadsheet, as filed and without its faults, and a ledger under 18 CFR 35.19a.

    Its first tab has the principal, the interest, the coming true-up's share, and a customer's part with interest.
    """
    source, book = openpyxl.load_workbook(CLEAN), openpyxl.Workbook()
    answer, months, ledger, coming = book.active, book.create_sheet("M"), book.create_sheet("Q"), years[-1] + 1

    def at(side, year, line):
        return "'{} {}{}'!{}".format(cell(line).split("!")[0], side, year, cell(line).split("!")[1])

    for side, year in ((side, year) for side in "FC" for year in (*years, coming)):
        typed = own_figures(year) | (faults.get(year, {}) if side == "F" else {})
        typed |= {"S12.L1": own_figures(years[-1])["S12.L1"]} if year == coming else {}
        contents = {cell(line): content for line, content in typed.items()}
        for sheet in source:
            copy = book.create_sheet(f"{sheet.title} {side}{year}")
            for each in (each for row in sheet.iter_rows() for each in row if each.value is not None):
                value = contents.get(f"{sheet.title}!{each.coordinate}", each.value)
                is_formula = isinstance(value, str) and value.startswith("=")
                copy[each.coordinate] = re.sub("'!", f" {side}{year}'!", value) if is_formula else value
        for column in _CARRIED if year > years[0] else ():
            name, ref = cell(f"S4.L1.{column}").split("!")
            book[f"{name} {side}{year}"][ref] = "=" + at(side, year - 1, f"S4.L2.{column}")
    for count in range(12 * len(years)):
        year = years[count // 12]
        change = f"({at('C', year, 'S4.L2.g')}-{at('F', year, 'S4.L2.g')})"
        months.append(
            [f"=DATE({years[0]},{7 + count},1)", f"={change}*{at('F', year, 'S4.L2.f')}/12", f"={change}*{mwh}"]
        )
    ledger.append([None, None, None, 0, 0])
    for row in range(2, 4 * len(years) + 2):
        first = datetime.date(years[0] + (3 * row) // 12, 3 * row % 12 + 1, 1)
        within = f"(M!A1:A99>=A{row})*(M!A1:A99<B{row})*(1+C{row}*(B{row}-M!A1:A99)/365)"
        grown = f"(1+C{row}*(B{row}-A{row})/365)"
        balances = (f"={own}{row - 1}*{grown}+SUMPRODUCT({within}*M!{c}1:{c}99)" for own, c in ("DB", "EC"))
        ledger.append([first, f"=EDATE(A{row},3)", PERCENTS[first.year, first.month // 3 + 1] / 100, *balances])
    true_up = f"={at('C', coming, 'S4.L2.d')}-{at('F', coming, 'S4.L2.d')}"
    answer.append(["=SUM(M!B1:B99)", f"=Q!D{row}-A1", true_up, f"=Q!E{row}"])
    for year in years:
        answer.append([f"={at(side, year, 'S4.L2.d')}" for side in "FC"])
    book.save(path)
    return path
