"""Rows whose time has passed: a superseded figure, a repaid bond, or a correction that was billed last year."""

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.filing.captions.periods import day_of, is_in_force
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Rule
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Rows whose time has passed",
    finds="A figure that its own caption shows to be superseded, a year's interest on a bond that was not outstanding "
    "all year, or a billing adjustment that last year's filing made.",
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
NOT_OUTSTANDING = RULE.message(
    "warning",
    "input",
    "interest for too long",
    "The cost of debt has a whole year's interest at {rows:3}. By its own dates, that debt was not outstanding for all "
    "of {year}, and the tariff takes the actual cost.",
)
_MOST_BONDS = 500  # cells of their list
_SPREAD = re.compile(r"(?i)amortiz|instal|annual|each year|per year|\d\W*(?:of|/)\W*\d\b|over \w+ years")


def check(known: Known, last: Filing | None) -> Iterator[Said]:
    year = known.filing.update_year
    for each in followed_inputs(known) if year else ():
        yield from _superseded(each, (year or 0) - 1)
        if each.definition.topic == "debt" and each.line.unit == "percent":
            yield from _not_outstanding(each, (year or 0) - 1)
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


def _not_outstanding(each: Followed, year: int) -> Iterator[Said]:
    """A whole year's coupon on a bond that its own dates show to have been issued or repaid within the year."""
    book, due = each.filing.book, dict[CellRef, float]()
    for ref in list(each.make_up.picks)[:_MOST_BONDS]:
        row = [ref._replace(column=column) for column in book.sheets[ref.sheet].rows.get(ref.row, ())]
        figures = [each.amount(cell) for cell in row]
        coupons = [figure / 100 if figure > 0.2 else figure for figure in figures if 0 < figure < 15]
        is_a_year = any(math.isclose(each.amount(ref), coupon * max(figures), rel_tol=1e-4) for coupon in coupons)
        if is_a_year and (part := _part_of_year(each, row, year)) < 0.95:
            due[ref] = each.amount(ref) * part
    if due:
        first, rows = next(iter(due)), list(map(each.row, due))
        yield NOT_OUTSTANDING.at(
            each.address, first, change=each.with_results(due), covers=(*due,), rows=rows, year=year
        )


def _part_of_year(each: Followed, row: list[CellRef], year: int) -> float:
    """By months of 30 days, as bonds count."""
    book, start, end = each.filing.book, 0.0, 1.0
    for ref in row:
        cell, heading = book.cell(ref), " ".join(each.filing.captions[ref].headings[:1]).lower()
        if day := cell and day_of(cell, book.date_1904):
            when = min(max(day.year - year + (day.month - 1) / 12 + min(day.day - 1, 30) / 360, 0), 1)
            start = when if re.search(r"issue|sold", heading) else start
            end = min(when, end) if re.search(r"matur|\bdue|redeem|retire|repaid", heading) else end
    return max(end - start, 0)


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
