"""Compares our evaluator, formualizer and formulas with LibreOffice, on seeded workpaper-style formulas.

    python -m benchmarks.evaluators [--count 5000] [--seed 1]

Needs LibreOffice. Fails if a formula is both wrong and trusted, or a value that LibreOffice saved is called stale.
"""

import argparse
import contextlib
import io
import logging
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import formualizer
import formulas

from benchmarks.measuring import libreoffice
from formula_rate import inspect_workbook
from formula_rate.workbook.engine.cross_check_worker import plain
from tests.workbook import workpaper_formulas
from tests.workbook.comparison import COLUMN, ERROR, agree, saved_values, trusted_values

BATCH = 1250  # formulas slows down faster than a workbook grows


def by_formualizer(path, cases):
    book = formualizer.load_workbook(str(path))
    book.set_temporal_egress("serial")
    for case in cases:
        try:
            value = book.evaluate_cell(case.sheet, case.row, COLUMN)
        except Exception:  # its errors share no base class
            value = {}
        yield value if isinstance(value, int | float | str) else 0.0 if value is None else ERROR


def for_formulas(case):
    """One formula that it cannot parse would fail the workbook, and a whole column takes it a million steps."""
    formula = re.sub(r"\b([A-E]):([A-E])\b", r"\g<1>1:\g<2>30", case.formula)
    try:
        formulas.Parser().ast(formula)[1].compile()
    except Exception:
        formula = "=NA()"
    return case._replace(formula=formula)


def by_formulas(path, cases):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        solution = formulas.ExcelModel().loads(str(path)).finish(circular=True).calculate()
    solved = {str(key).upper(): value for key, value in solution.items()}
    values = (plain(solved.get(f"'[{path.name}]{case.sheet}'!L{case.row}".upper())) for case in cases)
    return [ERROR if isinstance(value, tuple) else value for value in values]


def outcome(value, expected, ours):
    """A library's error where a value is due counts as no answer: it could mislead nobody. Ours would."""
    if value is not None and agree(value, expected):
        return "right"
    return "no answer" if value is None or (value == ERROR and not ours) else "wrong"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    logging.disable()  # formulas logs a traceback for each function that it lacks
    evaluators = {"ours": trusted_values, "formualizer": by_formualizer, "formulas": by_formulas}
    tally, stale = Counter(), 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for start in range(0, options.count, BATCH):
            seed = f"{options.seed}.{start}"
            cases = workpaper_formulas.cases(min(BATCH, options.count - start), seed)
            libreoffice(workpaper_formulas.write(folder / "twin.xlsx", cases, seed, for_libreoffice=True), folder)
            expected = saved_values(folder / "converted" / "twin.xlsx", cases)
            stale += inspect_workbook(folder / "converted" / "twin.xlsx").stale
            for name, evaluate in evaluators.items():
                given = list(map(for_formulas, cases)) if name == "formulas" else cases
                path = workpaper_formulas.write(folder / "unsaved.xlsx", given, seed)
                for case, value, due in zip(cases, evaluate(path, cases), expected, strict=True):
                    result = outcome(value, due, name == "ours")
                    tally.update([(case.family, name, result), ("All", name, result)])
                    if (name, result) == ("ours", "wrong"):
                        print(f"Wrong and trusted: {case} gives {value!r}, and not {due!r}")
    print(f"{'right / wrong / no answer':32}", *(f"{name:>22}" for name in evaluators))
    for family in (*workpaper_formulas.FAMILIES, "All"):
        counts = ([tally[family, name, result] for result in ("right", "wrong", "no answer")] for name in evaluators)
        print(f"{family:32}", *(f"{' / '.join(map(str, three)):>22}" for three in counts))
    print(f"Called stale, of the values that LibreOffice saved: {stale}")
    sys.exit(bool(stale or tally["All", "ours", "wrong"]))


if __name__ == "__main__":
    main()
