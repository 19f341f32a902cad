"""The rows of a workbook that print a reference to Form 1."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.filing.pages.text import plain
from formula_rate.form1.references import Reference, read_reference
from formula_rate.workbook.cells import Cell, CellRef

_PROSE = 200  # characters: a longer text is a note, which speaks of Form 1 and cites it for no one figure
_FORM1 = re.compile(r"\b(?:ff-?1|form (?:no\.? ?)?1)\b")
_PAGE_HEADING = re.compile(r"(?:.* )?(?:page|pg)\.?(?: ?(?:no\.?|number|#))?")
_SPLIT = re.compile(
    r"(?P<named>(?:(?:ferc )?form 1|ff1)?\W*(?:page|pg|p)?)\W*(?P<page>\d{3}[ab]?(?:-\d{3})?)"
    r"\|(?:lines?|lns?|l|row)?[. ]*(?P<line>\d[-\d,&. ]*|x)"
    r"(?:\|(?:col(?:umn)?s?)?[. (]*(?P<column>[a-n][-a-n,&+ ]*)\)?)?"
)


class Referring(NamedTuple):
    row: PrintedRow
    cell: CellRef  # that prints the reference
    text: str
    reference: Reference
    figures: list[CellRef]  # those that it may be for


def referring_rows(around: Surroundings) -> Iterator[Referring]:
    for page in around.pages:
        found = list(_on_page(around, page))
        sources = {each.cell.column for each in found if not each.reference.is_bare}
        sources |= {c for row in page.rows for c, text in row.texts.items() if _FORM1.search(plain(text[:_PROSE]))}
        yield from (each for each in found if each.cell.column in sources)


def _on_page(around: Surroundings, page: Page) -> Iterator[Referring]:
    paged: set[int] = set()  # columns headed "Page"
    for row, below in zip(page.rows, [*page.rows[1:], None], strict=False):
        cells = around.book.sheets[page.sheet].rows[row.index]
        texts = {column: " ".join(text.split()) for column, text in row.texts.items() if len(text) <= _PROSE}
        paged |= {column for column, text in texts.items() if _PAGE_HEADING.fullmatch(plain(text))}
        parts: set[int] = set()
        for column in cells:
            if (column in paged or column in texts) and (joined := _joined(cells, column, column in paged)):
                texts[column] = joined
                parts |= {column, column + 1}
        read = {c: found for c, text in sorted(texts.items()) if (found := read_reference(plain(text)))}
        # A label that runs over two rows may have its figures on the second.
        own = below if read and below and below in page.lines.get(row.number, ()) and not row.figures else row
        amounts = [ref for ref in around.amounts(own) if ref.column not in parts] if read else []
        leads = bool(amounts) and min(read) < amounts[0].column
        for column, reference in read.items():
            side = [ref for ref in amounts if (ref.column > column) == leads] or amounts
            # With several references in a row, each is for the figures up to the next.
            bounds = [c for c in read if side and side[0].column < c < side[-1].column]
            near = [
                ref for ref in side if not any(min(ref.column, column) < c < max(ref.column, column) for c in bounds)
            ]
            yield Referring(own, row.cell(column), texts[column], reference, near)


def _joined(cells: dict[int, Cell], column: int, is_headed: bool) -> str:
    """A reference whose page, line and column stand in cells side by side."""
    values = [cell.value if (cell := cells.get(at)) else "" for at in range(column, column + 3)]
    parts = [f"{value:g}" if isinstance(value, float) else plain(str(value)[:40]) for value in values]
    match = _SPLIT.fullmatch("|".join(parts)) or _SPLIT.fullmatch("|".join(parts[:2]))
    is_worded = isinstance(values[1], str)  # a bare number beside "p207" may be the amount
    if not match or not (is_headed or (match["named"] and (is_worded or match["column"]))):
        return ""
    return f"p{match['page']}.{match['line']}.{match['column'] or ''}".rstrip(".")
