"""Puts one slip at a time into each cited formula of the templates in tests/workbook/citations, and counts the finds.

python -m benchmarks.citations [--every 1]
"""

import argparse
import math
import tempfile
from collections import Counter
from pathlib import Path

from formula_rate.filing.citations.check import Citations
from formula_rate.filing.citations.form import Printout
from formula_rate.workbook.formulas.wiring import Wiring
from tests.filing.citations.mutants import mutants
from tests.filing.citations.templates import STYLES, Template, calculated

OUTCOMES = ("Found", "Found, with another figure as cited", "Missed", "False findings")


def tried(path, every):
    clean = Citations(Printout(calculated(path).wiring))
    book, counts = clean.form.book, Counter({OUTCOMES[3]: clean.counts["differ"]})
    for _, ref, mutant in mutants(book, [v.ref for v in clean.having("agree") if book.formula(v.ref)], every):
        citations = Citations(Printout(Wiring(mutant)))
        found = {verdict.ref: citations.value(verdict) for verdict in citations.having("differ")}
        right = ref in found and math.isclose(found[ref], book.value(ref), rel_tol=1e-6)
        counts[OUTCOMES[0 if right else 1 if ref in found else 2]] += 1
        counts[OUTCOMES[3]] += len(found.keys() - {ref})
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1)
    every = parser.parse_args().every
    print("| Style |", " | ".join(OUTCOMES), "|")
    with tempfile.TemporaryDirectory() as folder:
        for name, style in STYLES.items():
            counts = tried(Template(style).save(Path(folder, "template.xlsx")), every)
            print(f"| {name} |", " | ".join(str(counts[outcome]) for outcome in OUTCOMES), "|", flush=True)


if __name__ == "__main__":
    main()
