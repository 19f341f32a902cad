"""Formulas whose saved values could not be checked."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import Book
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine

RULE = Rule(
    "Unconfirmed formulas",
    finds="Formulas that could not be read or recalculated here. That is never the filer's fault.",
    why="Their saved values are taken as they are, and could be stale.",
    remedy="Recalculate the workbook in Excel, and see whether they move.",
    own_limit=True,
)
UNREAD = RULE.message(
    "warning",
    "unchecked",
    "formulas not read",
    "The formulas were not checked, only the saved values: reading the formulas of this format needs "
    "LibreOffice, which is not installed or could not convert the file.",
    "Install it, or save the file as .xlsx in Excel.",
)
PRINTED = RULE.message(
    "warning",
    "unchecked",
    "formulas not in a PDF",
    "This is a PDF, so no formula could be checked, and no input followed into its workpaper. Each figure is taken as "
    "any value that rounds to it, so a fault smaller than the rounding is not seen.",
    "Ask for the workable Excel file.",
)
UNREAD_PAGES = RULE.message(
    "warning",
    "unchecked",
    "pages not read",
    "There is no text that can be read on page {pages:12} of the PDF, as on a scan. Nothing there was checked.",
    "Ask for the workbook, or for a PDF that was printed straight from it.",
)
STOPPED = RULE.message(
    "warning",
    "unconfirmed",
    "not recalculated",
    "{count:formula} unconfirmed, as the engine stopped or ran out of time: {cells}.",
)
UNCONFIRMED = RULE.message(
    "note", "unconfirmed", "not recalculated", "{count:formula} unconfirmed, as the engine cannot repeat them: {cells}."
)
LEFT_OVER = RULE.message(
    "warning",
    "unchecked",
    "citations not read",
    "The workbook has more printed citations than are read at once, so those on {sheets:6} were not checked.",
    "Check a copy with fewer tabs.",
)


def of_a_pdf(book: Book) -> Iterator[Observation]:
    if book.is_pdf:
        yield PRINTED.at()
    if book.unread_pages:
        yield UNREAD_PAGES.at(pages=book.unread_pages)


def check(engine: Engine, recalculation: Recalculation) -> Iterator[Observation]:
    if engine.book.formulas_unread:
        yield UNREAD.at()
    yield from of_a_pdf(engine.book)
    if cells := sorted(recalculation.unconfirmed):
        message = STOPPED if engine.failed or recalculation.stopped else UNCONFIRMED
        yield message.at(cell=cells[0], count=len(cells), cells=cells)
