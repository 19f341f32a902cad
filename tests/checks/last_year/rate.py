"""A small illustrative rate in two years, and the edits that roll it forward. Formulas name rows by {key}."""

import re

import openpyxl

from formula_rate import audit_workbook


def sheets(year):
    """By tab: rows by key. Figures grow by a tenth a year."""

    def figure(amount, back=0):
        return round(amount * 1.1 ** (year - back - 2020))

    def rent(name, code, amount):
        return [name, code, figure(amount)]

    def tax(key, name, amount, column):
        return [name, figure(amount), *(f"=B{{{key}}}" if at == column else None for at in range(3))]

    def zone(month):
        return [f"{month}/1/{year}", figure(90_017 + 1_013 * month)]

    return {
        "Rate": {
            "title": [f"Lakeland Transmission Company, formula rate for {year}"],
            "plant": ["Average plant", "=(Plant!B{total}+Plant!C{total})/2"],
            "taxes": ["Deferred taxes", "=Taxes!D{taxes}*B{allocator}+Taxes!E{taxes}*0.13"],
            "allocator": ["Plant allocator", "=Plant!C{lines}/Plant!C{total}"],
            "return": ["Return", "=(B{plant}-B{@taxes})*0.08"],
            "fees": ["Commission fees", "=Data!B{assessed}*Data!B{half}"],
            "dues": ["Dues", '=VLOOKUP("Association dues",Data!A:C,2,FALSE)'],
            "energy": ["Station power", "=SUM(Data!B{m1}:B{m3})*30"],
            "upkeep": ["Maintenance", "=SUMIF(Data!A{y0}:A{y1},Data!B{year},Data!B{y0}:B{y1})"],
            "credit": ["Less: rents", "=Rents!C{credited}"],
            "rr": ["Net revenue requirement", "=B{return}+SUM(B{fees}:B{upkeep})-B{credit}"],
        },
        "Plant": {
            "head": ["Class", f"12/31/{year - 1}", f"12/31/{year}"],
            "lines": ["Lines", figure(412_345_678, 1), figure(412_345_678)],
            "stations": ["Stations", figure(298_765_432, 1), figure(298_765_432)],
            "land": ["Land rights", figure(31_415_926, 1), figure(31_415_926)],
            "total": ["Total", "=SUM(B{lines}:B{land})", "=SUM(C{lines}:C{land})"],
        },
        "Taxes": {
            "columns": ["Item", "Balance", "Retail", "Plant related", "Labor related"],
            "repairs": tax("repairs", "Repairs deduction", 88_406_215, 1),
            "pension": tax("pension", "Pension accrual", 9_406_772, 2),
            "storms": tax("storms", "Storm costs", 15_118_306, 0),
            "taxes": ["Total", *(f"=SUM({c}{{repairs}}:{c}{{storms}})" for c in "BCDE")],
        },
        "Rents": {
            "names": ["Lessee", "Use", "Amount"],
            "antennas": rent("Tower antennas", "T", 812_460),
            "poles": rent("Pole attachments", "D", 8_412_306),
            "fiber": rent("Fiber leases", "T", 1_327_915),
            "gap": [],
            "credited": ["Credited", None, '=SUMIF(B{antennas}:B{fiber},"T",C{antennas}:C{fiber})'],
        },
        "Data": {
            "years": ["Item", year, year - 1],
            "assessed": ["Commission assessment", figure(9_399_977), figure(9_399_977, 1)],
            "association": ["Association dues", figure(402_915), figure(402_915, 1)],
            "half": ["Share recovered", 0.5],
            "year": ["Year of costs", year],
            "blank": [],
            "months": ["Month", "MWh"],
            **{f"m{month}": zone(month) for month in (1, 2, 3, 4)},
            "space": [],
            "costs": ["Year", "Maintenance"],
            "y0": [year - 1, figure(21_314_159, 1)],
            "y1": [year, figure(21_314_159)],
        },
    }


def saved(tabs, path):
    """{key} is the row of that key: on the formula's own tab if it is written {@key}, or no other tab has it."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    rows = {name: {key: at for at, key in enumerate(tab, 1)} for name, tab in tabs.items()}
    for name, tab in tabs.items():
        every = {f"@{key}": at for key, at in rows[name].items()}
        every |= {key: at for found in rows.values() for key, at in found.items()}
        sheet = book.create_sheet(name)
        for row in tab.values():
            sheet.append(
                [re.sub("{(.+?)}", lambda m, e=every: str(e[m[1]]), c) if isinstance(c, str) else c for c in row]
            )
    book.save(path)
    return path


def audited(folder, *edits, earlier=()):
    years = sheets(2021), sheets(2020)
    for tabs, changes in zip(years, (edits, earlier), strict=True):
        for edit in changes:
            edit(tabs)
    return audit_workbook(saved(years[0], folder / "2021.xlsx"), prior=saved(years[1], folder / "2020.xlsx"))


def put(tab, key, column, content):
    def edit(tabs):
        row = tabs[tab][key]
        row += [None] * (ord(column) - 64 - len(row))
        row[ord(column) - 65] = content

    return edit


def add(tab, after, key, row):
    def edit(tabs):
        rows = list(tabs[tab].items())
        rows.insert(list(tabs[tab]).index(after) + 1, (key, list(row)))
        tabs[tab] = dict(rows)

    return edit


def everywhere(old, new):
    def edit(tabs):
        for row in (row for tab in tabs.values() for row in tab.values()):
            row[:] = [cell.replace(old, new) if isinstance(cell, str) else cell for cell in row]

    return edit


def rename(old, new):
    def edit(tabs):
        everywhere(f"{old}!", f"'{new}'!")(tabs)
        tabs[new] = tabs.pop(old)

    return edit


def move(tab, keys, to):
    """To the end of the same tab or another."""

    def edit(tabs):
        tabs[to][f"before {keys[0]}"] = []
        tabs[to].update({key: tabs[tab].pop(key) for key in keys})

    return edit


def column_inserted(tab, heading):
    """Before column B."""

    def edit(tabs):
        def moved(text, prefix):
            return re.sub(rf"({prefix})([B-H])(?={{)", lambda m: m[1] + chr(ord(m[2]) + 1), text)

        for name, rows in tabs.items():
            for row in rows.values():
                row[:] = [moved(c, "" if name == tab else f"{tab}!") if isinstance(c, str) else c for c in row]
        for at, row in enumerate(tabs[tab].values()):
            row.insert(1, "GL" if at else heading)

    return edit
