"""Calculates, exports and audits a filing with ten times the workpaper rows, beside the same filing with fewer.

Run from the project's root: python -m benchmarks.workpapers [--rows 2000] [--runs 3]. Needs LibreOffice.
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import Run, libreoffice, machine, measure

SAMPLE = Path(__file__).parent.parent / "samples" / "2013-inputs.csv"
GROWTH = 10
COMPARED = "audit of the export", "LibreOffice"
# Each list's header, and its figures for row n.
LISTS = {
    "WP5.revenues,amount,credited,expenses,tsc": lambda n: f"{900 + n % 97},100,20,30",
    "WP7.rents,amount": lambda n: f"{100 + n % 89}",
    "WP8.projects,actual,forecast": lambda n: f"{n % 83},{500 + n % 79}",
    "WP10.properties,balance,planned": lambda n: f"{200 + n % 73},{2014 + n % 6}-06-01",
}
GIVEN_BY_THEM = ("S10.L7,", "S10.L14,", "S2.L10,", "S6P2.L19.1,")


def write_inputs(path: Path, rows: int) -> None:
    lines = [line for line in SAMPLE.read_text().splitlines() if not line.startswith(GIVEN_BY_THEM)]
    for header, figures in LISTS.items():
        lines += [f"List {header}", *(f"Item {n},{figures(n)}" for n in range(rows // len(LISTS)))]
    path.write_text("\n".join(lines))


def run_all(folder: Path, rows: int) -> dict[str, Run]:
    inputs, book = folder / f"{rows}.csv", folder / f"{rows}.xlsx"
    write_inputs(inputs, rows)
    commands = {
        "calc": ["calc", inputs, "--json"],
        "export": ["export", inputs, "-o", book],
        "audit of the export": ["audit", book, "--json"],
        "calc from the export": ["calc", book, "--json"],
    }
    runs = {name: measure("-m", "formula_rate", *arguments) for name, arguments in commands.items()}
    typed, audit, read = (json.loads(runs[name][2]) for name in commands if name != "export")
    assert typed["lines"]["S10.L14"] == sum(100 + n % 89 for n in range(rows // len(LISTS)))
    assert audit["verdict"] == "clean"
    assert abs(audit["filed"]["rr"] - typed["summary"]["rr"]) + abs(read["summary"]["rr"] - audit["filed"]["rr"]) < 0.01
    return runs | {"LibreOffice": libreoffice(book, folder)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    sizes = options.rows, options.rows * GROWTH
    with tempfile.TemporaryDirectory() as folder:
        rounds = [[run_all(Path(folder), rows) for rows in sizes] for _ in range(options.runs)]
    print(machine())
    print(f"{sizes[0]:,} and {sizes[1]:,} rows; whole processes, medians of {options.runs} runs in turn")
    worst = 0.0
    for name in rounds[0][0]:
        seconds, peak = ([statistics.median(r[size][name][at] for r in rounds) for size in (0, 1)] for at in (0, 1))
        worst = max(worst, seconds[1] / seconds[0], peak[1] / peak[0])
        print(
            f"{name:21} {seconds[0]:6.2f} s {seconds[1]:6.2f} s  x{seconds[1] / seconds[0]:<5.1f}"
            f" {peak[0]:5.0f} MB {peak[1]:5.0f} MB  x{peak[1] / peak[0]:.1f}"
        )
    ours, theirs = (statistics.median(r[1][name].seconds for r in rounds) for name in COMPARED)
    print(f"growth: at most x{GROWTH}\naudit / LibreOffice: {ours / theirs:.2f}, target 1")
    sys.exit(worst > GROWTH or ours > theirs)


if __name__ == "__main__":
    main()
