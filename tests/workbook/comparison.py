"""Our evaluation of generated formulas, beside LibreOffice's."""

import math

import openpyxl
from openpyxl.utils.datetime import to_excel

from formula_rate.workbook.cells import CellError, CellRef
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook

ERROR = CellError("any")  # programs name the same failure differently
COLUMN = 12


def saved_values(path, cases):
    book = openpyxl.load_workbook(path, data_only=True)
    cells = [book[case.sheet].cell(case.row, COLUMN) for case in cases]
    return [ERROR if c.data_type == "e" else to_excel(c.value) if c.is_date else c.value for c in cells]


def trusted_values(path, cases):
    """What an audit would take each formula to give in a file with no saved values; None where it would not say."""
    book = open_workbook(path)
    recalculate(Engine(Wiring(book)))
    values = [book.value(CellRef(case.sheet, case.row, COLUMN)) for case in cases]
    return [ERROR if isinstance(value, CellError) else value for value in values]


def agree(value, expected):
    """LibreOffice has no truth values apart from 0 and 1, and openpyxl reads an empty text as a blank."""
    if isinstance(value, int | float) and isinstance(expected, int | float):
        return math.isclose(value, expected, rel_tol=1e-9, abs_tol=1e-9)
    return value == ("" if expected is None else expected)
