"""Times an audit of several years, through to the refund, beside LibreOffice converting the same files.

    python -m benchmarks.looking_back [--runs 7] [WORKBOOK...]

Needs LibreOffice. Give the workbooks oldest first. Without them, four years are made from a sample, with an error in
the second and third.
"""

import argparse
import compileall
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import libreoffice, machine, measure
from benchmarks.speed import OURS, ROOT, median

TARGET = 0.75


def four_years(folder: Path) -> list[Path]:
    from tests.series import ALLOCATOR, series

    first, *rest = series(folder, range(2013, 2017), {2014: ALLOCATOR, 2015: ALLOCATOR}).values()
    libreoffice(first, folder / "saved", *rest)  # as a filer's are, with their values
    return [folder / "saved" / "converted" / path.name for path in (first, *rest)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("workbooks", type=Path, nargs="*")
    options = parser.parse_args()
    compileall.compile_dir(ROOT / "formula_rate", quiet=1)  # as pip does
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        *earlier, last = options.workbooks or four_years(folder)
        audit = [*OURS, "audit", last, *(word for path in earlier for word in ("--prior", path)), "--json"]
        jobs = {
            "audit": lambda: measure(*audit, status=None),
            "audit --out": lambda: measure(*audit, "--out", folder / "out", status=None),
            "LibreOffice": lambda: libreoffice(last, folder, *earlier),
        }
        rounds = [{name: job() for name, job in jobs.items()} for _ in range(options.runs + 1)][1:]  # after a warm-up
        assert len(list((folder / "converted").iterdir())) == len(earlier) + 1
    results = {name: median([found[name] for found in rounds]) for name in jobs}
    found, theirs = json.loads(results["audit"].output), results["LibreOffice"]
    assert len(found["years"]) == len(earlier) + 1 and found["refund"], "there is no refund to time"

    print(f"{machine()}; {len(earlier) + 1} years; medians of {options.runs} runs in turn")
    for name, run in results.items():
        ratios = f"{run.seconds / theirs.seconds:5.2f} of LibreOffice's time, {run.cpu / theirs.cpu:5.2f} of its CPU"
        print(f"{name:12} {run.seconds:6.2f} s {run.cpu:6.2f} s of CPU  {ratios * (run is not theirs)}")
    missed = results["audit"].seconds > TARGET * theirs.seconds
    print(f"target for the audit: {TARGET}{'  MISSED' * missed}")
    sys.exit(missed)


if __name__ == "__main__":
    main()
