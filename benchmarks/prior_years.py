"""Audits the sample and a ledger with last year's workbook, and without it, at two lengths of the ledger.

    python -m benchmarks.prior_years [--runs 3]

In the later year every amount has changed, and rows have been inserted and dropped. Fails if a target is missed.
"""

import argparse
import compileall
import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.ledgers import Posting, a_year_on, audit, formula_rows, postings, shown, typed_rows
from benchmarks.measuring import Run, machine
from benchmarks.speed import ROOT, median

SHORTER, LONGER = 10_000, 30_000
MOST_RATIO = 3
MOST_GROWTH = 1.1 * LONGER / SHORTER  # about linear
LEDGERS = {"typed rows": typed_rows, "a formula in each row": formula_rows}


def timed(write: Callable[[Path, list[Posting], int], Path], rows: int, runs: int) -> tuple[Run, Run]:
    """Without last year's workbook, and with it."""
    with tempfile.TemporaryDirectory() as scratch:
        last = write(Path(scratch) / "last.xlsx", postings(rows), 1)
        path = write(Path(scratch) / "filing.xlsx", a_year_on(postings(rows)), 0)
        rounds = [(audit(path), audit(path, "--prior", last)) for _ in range(runs)]
    alone, both = (median(list(side)) for side in zip(*rounds, strict=True))
    assert not [each for each in json.loads(both.output)["findings"] if "not last" in each["cause"]]
    return alone, both


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=3)
    runs = parser.parse_args().runs
    compileall.compile_dir(ROOT / "formula_rate", quiet=1)  # as pip does
    print(f"{machine()}; medians of {runs} runs in turn")
    missed = False
    for name, write in LEDGERS.items():
        times = {rows: timed(write, rows, runs) for rows in (SHORTER, LONGER)}
        ratios = {f"with / without, {rows:,} rows": (both, alone, MOST_RATIO) for rows, (alone, both) in times.items()}
        ratios[f"{LONGER:,} / {SHORTER:,} rows, with"] = times[LONGER][1], times[SHORTER][1], MOST_GROWTH
        for rows, (alone, both) in times.items():
            print(f"{name}, {rows:,} rows: {shown(alone)}   with --prior {shown(both)}")
        for what, (over, under, most) in ratios.items():
            ratio = over.seconds / under.seconds
            verdict = f"target {most:.2g}{'' if ratio <= most else '  MISSED'}"
            print(f"  {what:28} {ratio:5.2f}, of CPU {over.cpu / under.cpu:5.2f}, {verdict}", flush=True)
            missed |= ratio > most
    sys.exit(missed)


if __name__ == "__main__":
    main()
