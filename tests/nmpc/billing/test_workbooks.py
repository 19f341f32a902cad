"""LibreOffice recalculates each workbook: as written, and with inputs changed."""

import datetime
import random

import openpyxl
import pytest


def cells(path, formulas=False):
    book = openpyxl.load_workbook(path, data_only=not formulas)
    return {(s.title, c.coordinate): c.value for s in book for row in s.iter_rows() for c in row if c.value is not None}


def changed(path, changes):
    book = openpyxl.load_workbook(path)
    for (sheet, cell), value in changes.items():
        assert not str(book[sheet][cell].value).startswith("=")
        book[sheet][cell] = value
    book.save(copy := path.with_stem(f"{path.stem}-changed"))
    return copy


def test_saved_values_are_what_the_formulas_give(cli, bill, table, samples, tmp_path, recalculated, monkeypatch):
    monkeypatch.chdir(samples / "billing")
    usual = "--rr 7190025.14 --tcc-revenue 250 --outage-charges 15 --period"
    commands = [
        "tsc --owner lipa",
        "tsc --owner rge --location avon --credits tsc-credits.csv --period 2013-07..2013-12",
        "ntac --credits ntac-credits.csv --period 2013-07..2013-09",
        "bill tots --costs tots-costs.csv --allocation tots-allocation.csv --withdrawals tots-withdrawals.csv",
        f"bill propel {usual} 2013-11 --withdrawals withdrawals.csv",
        f"bill wny-fc {usual} 2013-11-03..2013-11-03 --allocation zone-allocation.csv --zone-totals zone-load.csv",
    ]
    commands.append(f"{commands[-1]} --withdrawals own-load.csv --invoiced 1000")
    commands.append("tsc ../three-faults.xlsx --credits tsc-credits.csv --load customer-load.csv")
    commands.append("ntac --posted-rate 2013-09=1 --posted-rate 2013-10=2 --load customer-load.csv")
    paths = [tmp_path / f"{number}.xlsx" for number in range(len(commands) + 1)]
    for command, path in zip(commands, paths, strict=False):
        assert cli(*command.split(), "-o", path).status == 0
    draw = random.Random(1)  # few distinct loads, so that remainders tie
    rows = [f"2013-{m:02},=L{n}*,{z},{draw.randrange(1, 4)}" for m in range(1, 7) for n in range(40) for z in "AB"]
    result = bill(period="2013-01..2013-06", withdrawals=table("l.csv", "period,lse,zone,mwh", *rows), output=paths[-1])
    assert {lse["odd_cent"] for period in result.json["periods"] for lse in period["lses"]} == {-0.01, 0, 0.01}

    for path, copy in zip(paths, recalculated(*paths), strict=True):
        saved, fresh = cells(path), cells(copy)
        assert any(str(content).startswith("=") for content in cells(path, formulas=True).values())
        for place, value in saved.items():
            assert fresh.get(place, "") == (pytest.approx(value, 1e-12, 1e-9) if isinstance(value, float) else value)
    assert cells(paths[-1])["Charges", "B5"] == "=L0*"


def test_changed_inputs_flow_through(cli, bill, table, tmp_path, recalculated):
    bill(withdrawals=table("l.csv", "lse,zone,mwh", "A,WEST,1", "B,WEST,1", "C,WEST,2"), output=tmp_path / "bill.xlsx")
    header = "month,SR1,SR2,SR2 months,ECR,CRR,WR external,WR grandfathered,Reserved"
    credits = table("c.csv", header, "2024-01,0,600,6,0,0,0,0,0", "2024-02,0,,,0,0,0,0,0", "2024-03,0,,,0,0,0,0,0")
    figures = "--rr 12000 --ccc 0 --bu 1200 --period 2024-03..2024-04"
    cli("tsc", *figures.split(), "--credits", credits, "-o", tmp_path / "tsc.xlsx")
    auction = {("Credits", "B8"): datetime.date(2024, 2, 1), ("Credits", "D8"): 2}
    copies = recalculated(
        changed(tmp_path / "bill.xlsx", {("Costs", "B5"): 24_000, ("Withdrawals", "D7"): 1}),
        changed(tmp_path / "tsc.xlsx", {("Rate", "B5"): 24_000, **auction}),
    )
    billed, rates = map(cells, copies)
    assert [billed["Charges", f"G{row}"] for row in (5, 6, 7)] == [666.66, 666.67, 666.67]
    row = next(cell[1:] for (_, cell), value in rates.items() if value == "Wholesale TSC, $/MWh")
    # $2,000 a month over 100 MWh; the auction's $600 now falls on February and March.
    assert (rates["Rate", f"B{row}"], rates["Rate", f"C{row}"]) == (17, 20)
