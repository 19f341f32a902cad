"""Totals that do not take in the amounts beside them."""

import itertools
import re
from collections.abc import Collection, Iterator
from typing import cast

from formula_rate.filing.captions.outline import is_year
from formula_rate.findings.rule import Figure, Observation, Rule, cell_with_amount
from formula_rate.workbook.cells import MAX_COLUMN, Area, Book, Cell, CellRef
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Totals",
    finds="A total that passes over a labelled amount beside its terms, or is typed and is not the sum of its rows.",
    why="The printed rows then do not add up to the figure that is used.",
    remedy="Ask whether the rows belong in the total.",
)
SHORT = RULE.message(
    "warning",
    "range",
    "short range",
    "It stands as the total of its list, but leaves out {amounts:3}, which nothing else reads.",
)
TYPED = RULE.message(
    "warning", "typed", "typed total", "The total is typed as {total}, but the {count:row} above it make {due}."
)
_SUM = frozenset({"SUM"})
_HEADING = re.compile(r"(?i)\W*((fiscal|calendar|test) )?(year|period|month|date|as of|description|item)( end\w*)?\W*")
_PLAIN_WORDS = {"total", "grand", "amount", "sum", "the", "and", "for", "line", "all", "above", "electric", "schedule"}
_SUBTOTAL = re.compile(r"(?i)\b(sub\W?)?totals?\b")
_MEMO = re.compile(r"(?i)\b(memo|notes?|of which|exclu\w+|not (included|used)|information|prior year|last year)\b")


def check(wiring: Wiring) -> Iterator[Observation]:
    yield from _short_sums(wiring)
    yield from _typed_totals(wiring)


def _short_sums(wiring: Wiring) -> Iterator[Observation]:
    """A total that passes over a labelled amount among or next to its terms, which nothing else reads."""
    book = wiring.book
    for ref in book.formulas:
        if not (beside := _beside_terms(wiring, ref)):
            continue
        total, wider = book.value(ref), _summed_on_next_rows(wiring, ref)
        skipped = {
            other: cell.value
            for other in beside
            if (cell := book.cell(other)) and isinstance(cell.value, float) and abs(cell.value) > 2100  # not a year
            if not (cell.formula or cell.dated or (other in wiring.dependents and other not in wider))
            and (label := book.label(other))
            and not (_MEMO.search(label) or _HEADING.fullmatch(label))
        }
        for detail in _details(book, set(wiring.precedents(ref))) if skipped else ():
            skipped.pop(detail, None)
        if skipped and isinstance(total, float):
            due = total + sum(_signed(book, other) for other in skipped)
            yield SHORT.at(cell=ref, what_if={ref: due}, amounts=[cell_with_amount(book, other) for other in skipped])


def _details(book: Book, terms: Collection[CellRef]) -> Iterator[CellRef]:
    """The amounts that a term sums up: they make it, from just above or below, or they stand over a "Subtotal"."""
    for term, step in itertools.product(terms, (-1, 1)):
        rows = (term._replace(row=row) for row in itertools.count(term.row + step, step))
        run = list(itertools.takewhile(lambda ref: ref not in terms and _is_amount(book, ref), rows))
        if run and isinstance(value := book.value(term), float):
            sums = enumerate(itertools.accumulate(_signed(book, ref) for ref in run), 1)
            count = next((count for count, made in sums if count > 1 and abs(made - value) <= count), 0)
            yield from run if step < 0 and not count and _SUBTOTAL.search(book.label(term)) else run[:count]


def _typed_totals(wiring: Wiring) -> Iterator[Observation]:
    """A total that formulas read, typed under the amounts that it should add up, which nothing reads."""
    book = wiring.book
    captioned = (at[:2] for at, _ in book.holding(str, lambda text: text.lstrip()[:5].lower() == "total"))
    rows = (Area(sheet, row, 1, row, MAX_COLUMN) for sheet, row in dict.fromkeys(captioned))
    for ref in (ref for row in rows for ref in book.filled(row) if ref in wiring.dependents):
        total = book.value(ref)
        if not isinstance(total, float) or book.formula(ref) or not book.label(ref).lower().startswith("total"):
            continue
        above = (ref._replace(row=row) for row in range(ref.row - 1, 0, -1))
        if ref.row == 1 or ref._replace(row=ref.row - 1) in wiring.dependents:
            continue
        figures = list(itertools.takewhile(lambda other: _is_amount(book, other), above))
        run = figures[:-1] if figures and is_year(book.cell(figures[-1]) or Cell(None)) else figures  # a heading
        if len(run) < 2 or any(other in wiring.dependents for other in run):
            continue
        details = set(_details(book, {other for other in run if _SUBTOTAL.search(book.label(other))}))
        whole, run = run, [other for other in run if other not in details]
        due = sum(_signed(book, other) for other in run)
        sums = (due, *(sum(cast(float, book.value(other)) for other in rows) for rows in (run, whole, figures)))
        if all(abs(total - reading) > len(run) for reading in sums) and _means_to_add(book, ref, run, total - due):
            yield TYPED.at(cell=ref, what_if={ref: due}, total=Figure(total, ""), count=len(run), due=Figure(due, ""))


def _is_amount(book: Book, ref: CellRef) -> bool:
    cell, label = book.cell(ref), book.label(ref)
    is_item = bool(label) and not (label.lower().startswith("total") or _HEADING.fullmatch(label))
    return cell is not None and isinstance(cell.value, float) and not cell.dated and is_item


def _means_to_add(book: Book, total: CellRef, run: list[CellRef], gap: float) -> bool:
    """In a list of unrelated figures, "Total" may be only a part of one's name, as it is in Form 1."""
    amounts = [abs(cast(float, book.value(ref))) for ref in run]
    if abs(gap) <= 0.1 * sum(amounts) or any(abs(abs(gap) - amount) <= len(run) for amount in amounts):
        return True
    sheet, subject = book.sheets[total.sheet], _telling(book.label(total))
    over = [cells for row, cells in sheet.rows.items() if row < run[-1].row]
    texts = [c.value for cells in (*over[:3], *over[-2:]) for c in cells.values() if isinstance(c.value, str)]
    named = sum(bool(subject & _telling(book.label(ref))) for ref in run)
    return not subject or named == len(run) or any(subject & _telling(text) for text in (sheet.name, *texts))


def _telling(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[a-z]{3,}", text.lower())} - _PLAIN_WORDS


def _signed(book: Book, ref: CellRef) -> float:
    amount = cast(float, book.value(ref))
    return -abs(amount) if book.label(ref).lower().startswith("less") else amount


def _summed_on_next_rows(wiring: Wiring, ref: CellRef) -> set[CellRef]:
    """The cells of this row, in the columns that the same total takes on the rows above and below."""
    if wiring.reading(ref).functions != _SUM:
        return set()
    above, below = (_columns_read(wiring, ref._replace(row=ref.row + step)) for step in (-1, 1))
    return {ref._replace(column=column) for column in above & below}


def _columns_read(wiring: Wiring, ref: CellRef) -> set[int]:
    """On the formula's own row."""
    areas = wiring.reading(ref).areas
    across = (area._replace(top=ref.row, bottom=ref.row) for area in areas if area.top <= ref.row <= area.bottom)
    return {cell.column for area in across for cell in ([area.first] if area.size == 1 else wiring.filled(area))}


def _beside_terms(wiring: Wiring, ref: CellRef) -> list[CellRef]:
    """For a plain total of the cells above it or to its left: the other cells from its first term up to it."""
    reading = wiring.reading(ref)
    areas, is_sum = reading.areas, reading.functions == _SUM
    if not areas or reading.numbers or (reading.functions and not is_sum):
        return []
    if len(areas) == 1 and areas[0].top == areas[0].bottom == ref.row:
        sheet, top, left, _, right = areas[0]
        if is_sum and sheet == ref.sheet and right - left > 2 and 1 < ref.column - right < 4:
            gaps = [Area(sheet, top, right + 1, top, ref.column - 1)]
        else:
            return []
    elif all(area.sheet == ref.sheet and area.left == area.right == ref.column for area in areas):
        gaps = _gaps_above(wiring.book, ref, sorted(areas), is_sum)
    else:
        return []
    return [] if re.search(r"[*/^&<>]", reading.text) else [cell for gap in gaps for cell in wiring.filled(gap)]


def _gaps_above(book: Book, ref: CellRef, areas: list[Area], is_sum: bool) -> list[Area]:
    top, bottom = areas[0].top, max(area.bottom for area in areas)
    is_total = is_sum or (len(areas) > 1 and ref.row - top < 12) or book.label(ref).lower().startswith(("total", "net"))
    if not (is_total and 0 < ref.row - bottom < 6):
        return []
    starts = itertools.accumulate((area.bottom + 1 for area in areas), max, initial=max(top - is_sum, 1))
    spans = zip(starts, (*(area.top - 1 for area in areas), ref.row - 1), strict=True)
    return [Area(ref.sheet, first, ref.column, last, ref.column) for first, last in spans if first <= last]
