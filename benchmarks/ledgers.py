"""Audits the sample with an invented ledger added, beside LibreOffice's conversion of the same file.

    python -m benchmarks.ledgers [--runs 5]

Needs LibreOffice. Fails if the three faults are not found, a formula is not confirmed, or a target is missed.
"""

import argparse
import compileall
import itertools
import json
import random
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

from benchmarks.measuring import Run, libreoffice, machine, measure
from benchmarks.speed import FAULTY, OURS, ROOT, median

SCHEMAS = "http://schemas.openxmlformats.org"
ADDED = {
    "</sheets>": '<sheet name="Ledger" sheetId="99" r:id="rId99"/>',
    "</Types>": '<Override PartName="/xl/ledger.xml" '
    'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/>',
}
LINK = f'<Relationship Id="rId99" Type="{SCHEMAS}/officeDocument/2006/relationships/worksheet" Target="ledger.xml"/>'
INPUT = 96_400_000
AN_INPUT = f"<v>{INPUT}</v>"
YEAR = re.compile(rb"(?:(?<=<v>)|(?<=July 1, ))201[23](?=<)")  # wherever the sample states one
LEFT_OUT, ACCOUNTS = 454, (451, 454, 456, 457)


class Posting(NamedTuple):
    number: int
    account: int
    amount: float


def with_ledger(target: Path, rows: Iterable[str], feeds: str = "") -> Path:
    """An input reads the range `feeds`, and keeps its value."""
    return _written(target, rows, f"{INPUT}+0*SUM(Ledger!{feeds})" if feeds else "")


def _written(target: Path, rows: Iterable[str], formula: str, years_back: int = 0) -> Path:
    """An input is given `formula`, which must leave it at its value."""
    with zipfile.ZipFile(FAULTY) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            added = {"</Relationships>": LINK} if name.endswith("workbook.xml.rels") else ADDED
            data = YEAR.sub(lambda year: b"%d" % (int(year[0]) - years_back), old.read(name))
            for marker, piece in (added | {AN_INPUT: _formula(formula)}).items():
                data = data.replace(marker.encode(), (piece + marker).encode())
            new.writestr(name, data)
        with new.open("xl/ledger.xml", "w") as file:
            file.write(f'<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main"><sheetData>'.encode())
            file.writelines(f'<row r="{number}">{cells}</row>'.encode() for number, cells in enumerate(rows, 1))
            file.write(b"</sheetData></worksheet>")
    return target


def _formula(formula: str) -> str:
    return f"<f>{escape(formula)}</f>" if formula else ""


def cell(column: str, row: int, value: float, formula: str = "") -> str:
    return f'<c r="{column}{row}">{_formula(formula)}<v>{value:.15g}</v></c>'


def text(column: str, row: int, words: str) -> str:
    return f'<c r="{column}{row}" t="inlineStr"><is><t>{words}</t></is></c>'


def row_sums(count: int, summed: bool = True) -> Iterator[str]:
    rng = random.Random(1)
    for row in range(1, count + 1):
        amounts = {column: round(rng.uniform(0, 90_000), 2) for column in "BCDEFGHI"}
        label = text("A", row, f"Work order {row}")
        total = cell("J", row, sum(amounts.values()), f"SUM(B{row}:I{row})" * summed)
        yield label + "".join(cell(column, row, amount) for column, amount in amounts.items()) + total


def postings(count: int) -> list[Posting]:
    rng = random.Random(1)
    return [Posting(number, rng.choice(ACCOUNTS), round(rng.uniform(1, 900), 2)) for number in range(1, count + 1)]


def a_year_on(last: list[Posting]) -> list[Posting]:
    """Every amount changes. One row in a hundred is dropped, and as many are inserted."""
    rng, numbers, found = random.Random(2), itertools.count(len(last) + 1), []
    for posting in last:
        if rng.random() >= 0.01:
            found.append(posting._replace(amount=round(posting.amount * rng.uniform(0.9, 1.2), 2)))
        if rng.random() < 0.01:
            found.append(Posting(next(numbers), rng.choice(ACCOUNTS), round(rng.uniform(1, 900), 2)))
    return found


def _rows(ledger: list[Posting], heading: str = "", worked: Iterable[str] = ()) -> Iterator[str]:
    """`worked` has the cells of a fourth column."""
    headings = filter(None, ("Description", "Account", "Amount", heading))
    yield "".join(text(column, 1, words) for column, words in zip("ABCD", headings, strict=False))
    for row, (posting, last) in enumerate(itertools.zip_longest(ledger, worked, fillvalue=""), 2):
        label = text("A", row, f"Work order {posting.number}")
        yield label + cell("B", row, posting.account) + cell("C", row, posting.amount) + last


def _making_the_input(ledger: list[Posting], left_out: int = 0) -> list[Posting]:
    """With a first posting that brings the total to the sample's input."""
    total = sum(each.amount for each in ledger if each.account != left_out)
    return [Posting(0, ACCOUNTS[0], round(INPUT - total, 2)), *ledger]


def typed_rows(target: Path, ledger: list[Posting], years_back: int = 0) -> Path:
    ledger = _making_the_input(ledger, LEFT_OUT)
    end = len(ledger) + 1
    return _written(target, _rows(ledger), f'SUMIFS(Ledger!C2:C{end},Ledger!B2:B{end},"<>{LEFT_OUT}")', years_back)


def formula_rows(target: Path, ledger: list[Posting], years_back: int = 0) -> Path:
    ledger = _making_the_input(ledger, LEFT_OUT)
    end, amounts = len(ledger) + 1, [0 if each.account == LEFT_OUT else each.amount for each in ledger]
    worked = (cell("D", n, amount, f"IF(B{n}={LEFT_OUT},0,ROUND(C{n}*1,2))") for n, amount in enumerate(amounts, 2))
    formula = f'SUMIFS(Ledger!D2:D{end},Ledger!B2:B{end},">0")'
    return _written(target, _rows(ledger, "Included", worked), formula, years_back)


def running_total(target: Path, ledger: list[Posting], years_back: int = 0) -> Path:
    ledger = _making_the_input(ledger)
    totals = itertools.accumulate(each.amount for each in ledger)
    worked = (cell("D", row, total, f"SUM(C$2:C{row})") for row, total in enumerate(totals, 2))
    return _written(target, _rows(ledger, "Balance", worked), f"Ledger!D{len(ledger) + 1}", years_back)


def audit(path: Path, *options: object) -> Run:
    run = measure(*OURS, "audit", path, *options, "--json", "--out", path.with_suffix(""), status=1)
    findings = json.loads(run.output)["findings"]
    assert sum(finding["severity"] == "error" and finding["kind"] == "formula" for finding in findings) == 3
    assert not [finding for finding in findings if finding["kind"] in ("stale", "unchecked")]
    return run


def shown(run: Run) -> str:
    return f"{run.seconds:5.2f} s, CPU {run.cpu:5.2f} s, {run.mb:4.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    compileall.compile_dir(ROOT / "formula_rate", quiet=1)  # as pip does
    with tempfile.TemporaryDirectory() as scratch:
        folder, missed = Path(scratch), False
        cases = {  # each with its target, if it has one
            "200,000 cells that nothing reads": (with_ledger(folder / "ledger.xlsx", row_sums(20_000)), 0.59),
            "the same, read by an input": (with_ledger(folder / "fed.xlsx", row_sums(20_000), "J:J"), None),
            "30,000 formulas under a SUMIFS": (formula_rows(folder / "copied.xlsx", postings(30_000)), 0.75),
            "a running total of 20,000 rows": (running_total(folder / "running.xlsx", postings(20_000)), 1),
        }
        print(f"{machine()}; medians of {runs} runs in turn")
        libreoffice(FAULTY, folder)  # it makes its profile
        for name, (path, most) in cases.items():
            rounds = [(audit(path), libreoffice(path, folder)) for _ in range(runs)]
            ours, theirs = (median(list(side)) for side in zip(*rounds, strict=True))
            ratio = ours.seconds / theirs.seconds
            target = f", target {most}{'' if ratio <= most else '  MISSED'}" if most else ""
            print(f"{name:33} {shown(ours)}   LibreOffice {shown(theirs)}")
            print(f"{'':33} ratio {ratio:.2f}, of CPU {ours.cpu / theirs.cpu:.2f}{target}", flush=True)
            missed |= most is not None and ratio > most
    sys.exit(missed)


if __name__ == "__main__":
    main()
