"""Rows whose time has passed: a figure that has been superseded, or a correction that was billed last year."""

import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.filing.captions.periods import is_in_force
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Rule
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Rows whose time has passed",
    finds="A figure that its own caption shows to be superseded, or a billing adjustment that last year's filing made.",
    why="The rate is on one year's costs, and a correction is billed once.",
    remedy="Ask why the row is still used.",
)
SUPERSEDED = RULE.message(
    "warning", "input", "superseded", "The input takes {taken}, which ended before {year}. That year has {right}."
)
AGAIN = RULE.message(
    "warning",
    "input",
    "billed again",
    "The billing adjustment includes {rows:3}. Last year's had the same correction, at the same amount.",
)
_SPREAD = re.compile(r"(?i)amortiz|instal|annual|each year|per year|\d\W*(?:of|/)\W*\d\b|over \w+ years")


def check(known: Known, last: Filing | None) -> Iterator[Said]:
    year = known.filing.update_year
    for each in followed_inputs(known) if year else ():
        yield from _superseded(each, (year or 0) - 1)
        if last and each.definition.topic == "billing_adjustments":
            yield from _billed_again(each, last)


def _superseded(each: Followed, year: int) -> Iterator[Said]:
    captions = each.filing.captions
    for pick in each.make_up.chain:
        if is_in_force(captions[pick.cell].label, year) is False:
            beside = (pick.cell._replace(row=row) for row in range(max(pick.cell.row - 3, 1), pick.cell.row + 4))
            current = [ref for ref in beside if captions.is_amount(ref) and is_in_force(captions[ref].label, year)]
            if len(current) == 1 and (change := each.with_amounts([(pick, each.amount(current[0]))])):
                facts = {"taken": each.row(pick.cell), "year": year, "right": each.row(current[0])}
                yield SUPERSEDED.at(each.address, pick.by, change=change, covers=pick[:2])._replace(facts=facts)
                yield Misdirected(each.address)


def _billed_again(each: Followed, last: Filing) -> Iterator[Said]:
    filing, cell = each.filing, last.cells.get(last.edition.named.get(each.line.name, ""))
    if not cell:
        return
    twins, billed = filing.matched_to(last), set(last.feeds.make_ups[cell].leaves)

    def is_repeated(ref: CellRef) -> bool:
        texts = [text for _, _, text in filing.captions[ref].fields]
        twin = twins[ref]
        if not (twin and twin in billed and twins.shows_the_same(ref) and each.make_up.weights[ref]):
            return False
        is_same = texts[1:] == [text for _, _, text in last.captions[twin].fields][1:]  # the first may be its number
        return is_same and not any(map(_SPREAD.search, texts))

    leaves = [ref for ref in each.make_up.leaves if each.amount(ref) and ref not in filing.addresses]
    rows = list(filter(is_repeated, leaves))
    if rows and len(rows) < len(leaves):  # a whole list that is last year's may only not have been brought up to date
        change = each.less(sum((each.make_up.weights[ref] or 0) * each.amount(ref) for ref in rows))
        yield AGAIN.at(each.address, rows[0], change=change, covers=(*rows,), rows=list(map(each.row, rows)))
