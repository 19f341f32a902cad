"""Each formula of a workbook with one slip in it."""

import pickle
import re

from formula_rate.model.expr import attempt
from formula_rate.workbook.cells import Cell, column_letters, column_number
from formula_rate.workbook.formulas.translate import Translator
from formula_rate.workbook.formulas.wiring import Wiring

_CELL = re.compile(r"(?<![A-Za-z'])\$?([A-Z])\$?(\d+)")
_OTHER = {"+": "-", "-": "+", "*": "/", "/": "*"}


def slips(formula, value):
    yield "typed", round(value * 1.03, 6)
    yield "plug", f"{formula}+{abs(value) / 50:.6f}"
    yield "marked up", f"=({formula[1:]})*1.02"
    if shorter := re.match(r"(.*\d)[-+]\$?[A-Z]\$?\d+$", formula):
        yield "term left out", shorter[1]
    for match in _CELL.finditer(formula):
        before, after, letter, row = formula[: match.start()], formula[match.end() :], match[1], int(match[2])
        for step in (-1, 1):
            yield "row", f"{before}{letter}{row + step}{after}"
            yield "column", f"{before}{column_letters(column_number(letter) + step)}{row}{after}"
        if after[:1] in _OTHER:
            yield "operator", formula[: match.end()] + _OTHER[after[0]] + after[1:]


def with_cell(book, ref, content):
    """A copy with one cell changed, and what depends on it recalculated. None if that gives no figure."""
    book = pickle.loads(pickle.dumps(book))
    typed = not isinstance(content, str)
    book.sheets[ref.sheet].cells[ref.row, ref.column] = Cell(content if typed else 0.0, None if typed else content)
    vars(book).pop("formulas", None)
    wiring = Wiring(book)
    changed = [cell for cell in wiring.downstream([ref]) if book.formula(cell)]
    if ref in wiring.downstream(wiring.dependents.get(ref, ())):
        return None
    for _ in changed:
        before = [book.value(cell) for cell in changed]
        for cell in changed:
            formula = Translator(wiring, {}).translate(cell)
            book.cell(cell).value = attempt(formula, {}) if formula else float("nan")
        if any(book.value(cell) != book.value(cell) for cell in changed):
            return None
        if before == [book.value(cell) for cell in changed]:
            break
    return book


def mutants(book, cells, every=1):
    """The kind of slip, its cell and the workbook, wherever the slip changes the cell's figure."""
    tried = [(ref, *slip) for ref in cells for slip in slips(book.formula(ref), book.value(ref))]
    for ref, kind, content in tried[::every]:
        mutant = with_cell(book, ref, content)
        if mutant and abs(mutant.value(ref) - book.value(ref)) > 1e-4 * abs(book.value(ref)):
            yield kind, ref, mutant
