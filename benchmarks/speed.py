"""Times the audit, `inspect` and a what-if beside the libraries that do a part of their work, and files past a limit.

    python -m benchmarks.speed [--runs 7] [--many-styles WORKBOOK]

Needs LibreOffice. Without --many-styles, that workbook is made by adding 47,000 named styles to a sample.
"""

import argparse
import compileall
import json
import math
import statistics
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from benchmarks.measuring import Run, libreoffice, machine, measure

ROOT = Path(__file__).parent.parent
FAULTY, INPUTS = ROOT / "samples" / "three-faults.xlsx", ROOT / "samples" / "2013-inputs.csv"
CLEAN, ROE_CELL, RR_CELL = ROOT / "samples" / "clean-2013.xlsx", ("Schedule 8", 26, 8), ("Schedule 4", 9, 10)
OURS = "-m", "formula_rate"
FORMULAS = "import sys, formulas; formulas.ExcelModel().loads(sys.argv[1]).finish().calculate()"
OPENPYXL = """import sys, openpyxl
for values in (False, True):
    for sheet in openpyxl.load_workbook(sys.argv[1], read_only=True, data_only=values):
        for row in sheet.iter_rows(): pass"""


def altered(target: Path, part: str, marker: bytes, piece: bytes, times: int, last: bytes = b"") -> Path:
    """The sample, with `piece` repeated before `marker` in one part."""
    with zipfile.ZipFile(FAULTY) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            before, found, after = old.read(name).partition(marker)
            with new.open(name, "w") as file:
                file.write(before)
                for _ in range(times if name == part else 0):
                    file.write(piece)
                file.write(last * (name == part) + found + after)
    return target


def past_limits(folder: Path) -> dict[str, Path]:
    with (large := folder / "large.xlsx").open("wb") as file:
        file.truncate(101 * 2**20)
    sheet, row = "xl/worksheets/sheet1.xml", b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>"
    entities = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(9))
    doctype = b'<!DOCTYPE sst [<!ENTITY e0 "x">' + entities + b"]>"
    return {
        "file size": large,
        "unpacked size": altered(folder / "unpacked.xlsx", sheet, b"</sheetData>", b" " * 2**20, 501),
        "cells": altered(folder / "cells.xlsx", sheet, b"</sheetData>", row, 2001),
        "entities": altered(folder / "entities.xlsx", "xl/sharedStrings.xml", b"<sst ", doctype, 1),
    }


def median(runs: list[Run]) -> Run:
    seconds, cpu = (statistics.median(getattr(run, name) for run in runs) for name in ("seconds", "cpu"))
    return Run(seconds, max(run.mb for run in runs), runs[-1].output, cpu)


def what_ifs() -> tuple[float, float]:
    """Seconds to change the return on equity and have every line again: ours, and formualizer's."""
    import formualizer

    import formula_rate

    calculation, book = formula_rate.calculate(CLEAN), formualizer.load_workbook(str(CLEAN))

    def ours(roe: float) -> float:
        return calculation.what_if({"roe": roe}).summary["rr"]

    def theirs(roe: float) -> float:
        book.set_value(*ROE_CELL, roe)
        book.evaluate_all()
        return book.get_value(*RR_CELL)

    times: tuple[list[float], list[float]] = [], []
    for step in range(500):
        results = []
        for way, seconds in zip((ours, theirs), times, strict=True):
            start = time.perf_counter()
            results.append(way(0.09 + step / 1e5))
            seconds.append(time.perf_counter() - start)
        assert math.isclose(*results)
    return statistics.median(times[0]), statistics.median(times[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--many-styles", type=Path)
    options = parser.parse_args()
    compileall.compile_dir(ROOT / "formula_rate", quiet=1)  # as pip does, and has done for the others
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        style = b'<cellStyle name="Style" xfId="0"/>'
        styled = options.many_styles or altered(folder / "s.xlsx", "xl/styles.xml", b"</cellStyles>", style, 47_000)
        jobs = {
            "audit": lambda: measure(*OURS, "audit", FAULTY, "--json", "--out", folder / "out", status=1),
            "formulas": lambda: measure("-c", FORMULAS, FAULTY),
            "LibreOffice": lambda: libreoffice(FAULTY, folder),
            "inspect": lambda: measure(*OURS, "inspect", styled, "--json"),
            "--help": lambda: measure(*OURS, "--help"),
            "calc": lambda: measure(*OURS, "calc", INPUTS),
        }
        rounds = [{name: job() for name, job in jobs.items()} for _ in range(options.runs + 1)][1:]  # after a warm-up
        results = {name: median([found[name] for found in rounds]) for name in jobs}
        results["openpyxl"] = median([measure("-c", OPENPYXL, styled) for _ in range(3)])
        refusals = {name: measure(*OURS, "audit", path, status=2) for name, path in past_limits(folder).items()}
        assert (folder / "converted" / FAULTY.name).exists() and any((folder / "out").glob("*-report.html"))
    assert len(json.loads(results["audit"].output)["findings"]) == 3

    ours, theirs = what_ifs()  # only now, because a child's peak memory starts from its parent's
    print(f"{machine()}; medians of {options.runs} runs in turn")
    for name, run in (results | {f"refusal: {name}": run for name, run in refusals.items()}).items():
        print(f"{name:24} {run.seconds:6.2f} s {run.mb:5.0f} MB")
    print(f"{'what-if':24} {ours * 1000:6.2f} ms; in formualizer {theirs * 1000:.2f} ms")
    audit = results["audit"]
    targets = {
        "audit / formulas": (audit.seconds / results["formulas"].seconds, 0.33),
        "audit / LibreOffice": (audit.seconds / results["LibreOffice"].seconds, 1),
        "audit, MB": (audit.mb, 150),
        "inspect / openpyxl": (results["inspect"].seconds / results["openpyxl"].seconds, 0.05),
        "what-if / formualizer": (ours / theirs, 1),
        "slowest refusal, s": (max(run.seconds for run in refusals.values()), 2),
        "largest refusal, MB": (max(run.mb for run in refusals.values()), 300),
    }
    for name, (figure, most) in targets.items():
        print(f"{name:24} {figure:8.2f}  target {most}{'' if figure <= most else '  MISSED'}")
    sys.exit(any(figure > most for figure, most in targets.values()))


if __name__ == "__main__":
    main()
