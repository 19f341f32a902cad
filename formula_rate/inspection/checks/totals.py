"""Totals that do not take in the amounts beside them."""

import itertools
import re
from collections.abc import Iterator
from typing import cast

from formula_rate.findings.rule import Figure, Observation, Rule, cell_with_amount
from formula_rate.workbook.cells import Area, Book, CellRef
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Totals",
    finds="A total that passes over a labelled amount beside its terms, or is typed and is not the sum of its rows.",
    why="The printed rows then do not add up to the figure that is used.",
    remedy="Ask whether the rows belong in the total.",
)
SHORT = RULE.message("warning", "range", "short range", "The total leaves out {amounts:3}, next to its terms.")
TYPED = RULE.message(
    "warning", "typed", "typed total", "The total is typed as {total}, but the {count:row} above it make {due}."
)
_MEMO = re.compile(r"(?i)\b(memo|notes?|of which|exclu\w+|not (included|used)|information|prior year|last year)\b")


def check(wiring: Wiring) -> Iterator[Observation]:
    yield from _short_sums(wiring)
    yield from _typed_totals(wiring)


def _short_sums(wiring: Wiring) -> Iterator[Observation]:
    """A total that passes over a labelled amount among or next to its terms, which nothing else reads."""
    book = wiring.book
    for ref in book.formulas:
        total, wider = book.value(ref), _summed_on_next_rows(wiring, ref)
        skipped = {
            other: cell.value
            for other in (_beside_terms(wiring, ref) if isinstance(total, float) else ())
            if (cell := book.cell(other)) and isinstance(cell.value, float) and abs(cell.value) > 2100  # not a year
            if not (cell.formula or cell.dated or (other in wiring.dependents and other not in wider))
            and (label := book.label(other))
            and not _MEMO.search(label)
        }
        if skipped and isinstance(total, float):
            due = total + sum(_signed(book, other) for other in skipped)
            yield SHORT.at(cell=ref, what_if={ref: due}, amounts=[cell_with_amount(book, other) for other in skipped])


def _typed_totals(wiring: Wiring) -> Iterator[Observation]:
    """A total that formulas read, typed under the amounts that it should add up, which nothing reads."""
    book = wiring.book
    for ref in wiring.dependents:
        total = book.value(ref)
        if not isinstance(total, float) or book.formula(ref) or not book.label(ref).lower().startswith("total"):
            continue
        above = (ref._replace(row=row) for row in range(ref.row - 1, 0, -1))
        run = list(itertools.takewhile(lambda o: isinstance(book.value(o), float) and bool(book.label(o)), above))
        if len(run) < 2 or any(other in wiring.dependents for other in run):
            continue
        due = sum(_signed(book, other) for other in run)
        if not any(abs(total - reading) <= len(run) for reading in (due, sum(cast(float, book.value(o)) for o in run))):
            yield TYPED.at(cell=ref, what_if={ref: due}, total=Figure(total, ""), count=len(run), due=Figure(due, ""))


def _signed(book: Book, ref: CellRef) -> float:
    amount = cast(float, book.value(ref))
    return -abs(amount) if book.label(ref).lower().startswith("less") else amount


def _summed_on_next_rows(wiring: Wiring, ref: CellRef) -> set[CellRef]:
    """The cells of this row, in the columns that the same total takes on the rows above and below."""
    if wiring.reading(ref).functions != {"SUM"}:
        return set()
    above, below = (wiring.precedents(ref._replace(row=ref.row + step)) for step in (-1, 1))
    shared = {cell.column for cell in above if cell.row == ref.row - 1} & {
        c.column for c in below if c.row == ref.row + 1
    }
    return {ref._replace(column=column) for column in shared} - set(wiring.precedents(ref))


def _beside_terms(wiring: Wiring, ref: CellRef) -> list[CellRef]:
    """For a plain total of the cells above it or to its left: the cells from its first term up to it."""
    reading = wiring.reading(ref)
    areas, is_sum = reading.areas, reading.functions == {"SUM"}
    if not areas or reading.functions - {"SUM"} or reading.numbers or any(area.sheet != ref.sheet for area in areas):
        return []
    if re.search(r"[*/^&<>]", reading.text):
        return []
    top, bottom = min(area.top for area in areas), max(area.bottom for area in areas)
    left, right = min(area.left for area in areas), max(area.right for area in areas)
    if left == right == ref.column and 0 < ref.row - bottom < 6:
        if (
            is_sum
            or wiring.book.label(ref).lower().startswith(("total", "net"))
            or (len(areas) > 1 and ref.row - top < 12)
        ):
            return wiring.filled(Area(ref.sheet, max(top - is_sum, 1), left, ref.row, left))
    elif top == bottom == ref.row and is_sum and len(areas) == 1 and right - left > 2 and 0 < ref.column - right < 4:
        return wiring.filled(Area(ref.sheet, top, right, top, ref.column))
    return []
