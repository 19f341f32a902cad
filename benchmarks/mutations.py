"""Breaks every calculated line in every way, in several layouts, and counts what the audit finds.

    python -m benchmarks.mutations [--layouts 3] [--every 1] [--jobs 2] [--unnumbered]

The layouts, the mutations and the judge of whether a mutation matters (tests/layouts) know nothing of the product.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

from formula_rate import audit_workbook
from tests.layouts import MUTATION_KINDS, can_change_result, lay_out, mutations, random_style, rewrites
from tests.layouts.editing import Editing
from tests.layouts.habits import unnumbered
from tests.layouts.sample import PARTS

OUTCOMES = ("error", "warning", "note", "on chain", "harmless", "MISSED", "ELSEWHERE", "MISPRICED")


@cache
def layout_of(seed, numbered=True):
    if numbered:
        return lay_out(random_style(seed))
    book = Editing(
        lay_out(replace(random_style(seed), names="none", tabs="many", line_numbers="number", column_offset=0))
    )
    for part in PARTS:
        unnumbered(book, part)
    return book.done()


def audited(layout):
    with tempfile.TemporaryDirectory() as folder:
        return audit_workbook(layout.save(Path(folder, "case.xlsx")))


@cache
def own_notes(layout):
    """Such as on a workpaper's line numbers, which a layout does not keep."""
    return {finding for finding in audited(layout).findings if finding.severity == "note"}


def judge(layout, mutated, address, kind):
    findings = audited(mutated).findings
    own = [f for f in findings if f.line == address]
    others = [f for f in findings if f.line != address and f.severity != "note" and f.cause != "input feeds nothing"]
    # Once a deduction's sign is reversed, the same workbook can come from a slip one step up or down its chain.
    if kind == "sign" and not own and [finding.cause for finding in others] == ["lost sign"]:
        own, others = others, []
    if others:
        return "ELSEWHERE"
    if not own:
        return "MISSED" if can_change_result(layout, mutated, address) else "harmless"
    impact = mutated.values()["S4.L2.d"] - layout.values()["S4.L2.d"]
    priced = abs(sum(finding.impact_rr for finding in own) - impact) <= max(0.05, 1e-10 * abs(impact))
    return "MISPRICED" if not priced else own[0].severity if own[0].line == address else "on chain"


def try_line(task):
    seed, numbered, address = task
    layout, rng = layout_of(seed, numbered), random.Random(f"{seed} {address}")
    results = [
        (kind, judge(layout, layout.changed({address: content}), address, kind), content)
        for kind, content in mutations(layout, address, rng)
    ]
    for kind, formula in rng.sample(found := list(rewrites(layout, address, rng)), min(2, len(found))):
        raised = set(audited(layout.changed({address: formula})).findings) - own_notes(layout)
        results.append(("rewrite", "RAISED" if raised else "quiet", f"{kind} {formula}"))
    return results


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--layouts", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--every", type=int, default=1, help="take only every Nth line")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--unnumbered", action="store_true", help="without line numbers, so that matches are in doubt")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.layouts)
    tasks = [
        (seed, not args.unnumbered, address)
        for seed in seeds
        for address in layout_of(seed).calculated[seed % args.every :: args.every]
    ]
    counts = Counter()
    with ProcessPoolExecutor(args.jobs) as pool:
        for (seed, numbered, address), results in zip(tasks, pool.map(try_line, tasks), strict=True):
            for kind, outcome, content in results:
                counts[kind, outcome] += 1
                if outcome.isupper():
                    was = layout_of(seed, numbered).formula(address)
                    print(f"{outcome}: layout {seed}, {address}, {kind}: {was} became {content}", flush=True)
    print(f"{len(tasks)} lines in {len(seeds)} layouts")
    print(f"{'':12}" + "".join(f"{outcome:>11}" for outcome in OUTCOMES))
    for kind in MUTATION_KINDS:
        print(f"{kind:12}" + "".join(f"{counts[kind, outcome]:11}" for outcome in OUTCOMES))
    print(f"equivalent rewrites: {counts['rewrite', 'quiet']} quiet, {counts['rewrite', 'RAISED']} raised")
    return any(outcome.isupper() for _, outcome in counts)


if __name__ == "__main__":
    sys.exit(main())
