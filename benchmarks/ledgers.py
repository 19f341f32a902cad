"""Audits the sample with a ledger tab added: of a real size beside LibreOffice, and at the limits.

    python -m benchmarks.ledgers [--runs 3] [--skip-limits]

Needs LibreOffice. Fails if a run takes more than 1 GB, or the three faults are not found.
"""

import argparse
import json
import random
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Run, libreoffice, machine, measure
from benchmarks.speed import FAULTY, OURS, median

SCHEMAS = "http://schemas.openxmlformats.org"
ADDED = {
    "</sheets>": '<sheet name="Ledger" sheetId="99" r:id="rId99"/>',
    "</Types>": '<Override PartName="/xl/ledger.xml" '
    'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/>',
}
LINK = f'<Relationship Id="rId99" Type="{SCHEMAS}/officeDocument/2006/relationships/worksheet" Target="ledger.xml"/>'
AN_INPUT = "<v>96400000</v>"


def with_ledger(target: Path, rows: Iterator[str], feeds: str = "") -> Path:
    """An input reads the range `feeds`, and keeps its value."""
    with zipfile.ZipFile(FAULTY) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            added = {"</Relationships>": LINK} if name.endswith("workbook.xml.rels") else ADDED
            data = old.read(name)
            for marker, piece in (added | {AN_INPUT: f"<f>96400000+0*SUM(Ledger!{feeds})</f>" * bool(feeds)}).items():
                data = data.replace(marker.encode(), (piece + marker).encode())
            new.writestr(name, data)
        with new.open("xl/ledger.xml", "w") as file:
            file.write(f'<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main"><sheetData>'.encode())
            file.writelines(f'<row r="{number}">{cells}</row>'.encode() for number, cells in enumerate(rows, 1))
            file.write(b"</sheetData></worksheet>")
    return target


def cell(column: str, row: int, value: float, formula: str = "") -> str:
    return f'<c r="{column}{row}">{f"<f>{formula}</f>" * bool(formula)}<v>{value:.15g}</v></c>'


def row_sums(count: int, summed: bool = True) -> Iterator[str]:
    rng = random.Random(1)
    for row in range(1, count + 1):
        amounts = {column: round(rng.uniform(0, 90_000), 2) for column in "BCDEFGHI"}
        label = f'<c r="A{row}" t="inlineStr"><is><t>Work order {row}</t></is></c>'
        total = cell("J", row, sum(amounts.values()), f"SUM(B{row}:I{row})" * summed)
        yield label + "".join(cell(column, row, amount) for column, amount in amounts.items()) + total


def products(count: int) -> Iterator[str]:
    for row in range(1, count + 1):
        formula = f"SUMPRODUCT((A$1:A${count}=A{row})*B$1:B${count})"
        yield cell("A", row, row % 50) + cell("B", row, 1) + cell("C", row, count // 50, formula)


def audit(path: Path) -> Run:
    run = measure(*OURS, "audit", path, "--json", "--out", path.with_suffix(""), status=1)
    assert sum(finding["severity"] == "error" for finding in json.loads(run.output)["findings"]) == 3
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--skip-limits", action="store_true")
    options = parser.parse_args()
    limits = {
        "20,000 SUMPRODUCTs over 20,000 rows": (products(20_000), ""),
        "1,990,000 values, feeding an input": (row_sums(199_000, summed=False), "B:J"),
        "142,000 row sums, feeding an input": (row_sums(142_000), "J:J"),
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        path = with_ledger(folder / "ledger.xlsx", row_sums(20_000))
        rounds = [(audit(path), libreoffice(path, folder)) for _ in range(options.runs + 1)][1:]  # after a warm-up
        ours, theirs = (median(list(runs)) for runs in zip(*rounds, strict=True))
        results = {"200,000 cells": ours, "The same in LibreOffice": theirs}
        for name, (rows, feeds) in () if options.skip_limits else limits.items():
            results[name] = audit(with_ledger(folder / "limit.xlsx", rows, feeds))
    print(machine())
    for name, run in results.items():
        print(f"{name:38} {run.seconds:6.1f} s {run.cpu:6.1f} s of CPU {run.mb:5.0f} MB")
    print(f"audit / LibreOffice: {ours.seconds / theirs.seconds:.2f}, and {ours.cpu / theirs.cpu:.2f} in CPU time")
    sys.exit(max(run.mb for run in results.values()) > 1000)


if __name__ == "__main__":
    main()
