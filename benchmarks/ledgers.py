"""Audits the sample with a ledger tab of 200,000 cells added, beside LibreOffice's conversion of the same file.

    python -m benchmarks.ledgers [--runs 5]

Needs LibreOffice. Fails if the three faults are not found, or the target is missed.
"""

import argparse
import compileall
import json
import random
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Run, libreoffice, machine, measure
from benchmarks.speed import FAULTY, OURS, ROOT, median

MOST_RATIO = 0.75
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


def audit(path: Path) -> Run:
    run = measure(*OURS, "audit", path, "--json", "--out", path.with_suffix(""), status=1)
    assert sum(finding["severity"] == "error" for finding in json.loads(run.output)["findings"]) == 3
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    compileall.compile_dir(ROOT / "formula_rate", quiet=1)  # as pip does
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        paths = {
            "a ledger that nothing reads": with_ledger(folder / "ledger.xlsx", row_sums(20_000)),
            "a ledger that an input adds up": with_ledger(folder / "fed.xlsx", row_sums(20_000), "J:J"),
        }
        print(f"{machine()}; medians of {runs} runs in turn")
        ratios = []
        for name, path in paths.items():
            rounds = [(audit(path), libreoffice(path, folder)) for _ in range(runs + 1)][1:]  # after a warm-up
            ours, theirs = (median(list(side)) for side in zip(*rounds, strict=True))
            ratios.append(ours.seconds / theirs.seconds)
            print(
                f"{name:32} {ours.seconds:5.2f} s {ours.mb:4.0f} MB   LibreOffice {theirs.seconds:5.2f} s "
                f"{theirs.mb:4.0f} MB   ratio {ratios[-1]:.2f}"
            )
    print(f"target for the first: {MOST_RATIO}")
    sys.exit(ratios[0] > MOST_RATIO)


if __name__ == "__main__":
    main()
