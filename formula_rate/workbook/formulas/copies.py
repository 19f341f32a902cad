"""Whether formulas are copies of one another."""

import re

from formula_rate.workbook.cells import CellRef, column_number

FEWEST_COPIES = 3  # two like faults are told apart
_CELL = re.compile(r"""("[^"]*"|'[^']*')|(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(!])""")


def as_copied(formula: str, at: CellRef) -> str:
    """The same text for every cell that a formula is filled into: each reference as a distance, unless anchored."""

    def relative(match: re.Match[str]) -> str:
        quoted, fixed_column, letters, fixed_row, row = match.groups()
        if quoted:
            return quoted
        across = letters if fixed_column else f"[{column_number(letters) - at.column}]"
        return across + (row if fixed_row else f"[{int(row) - at.row}]")

    return _CELL.sub(relative, formula)


def without_cells(formula: str) -> str:
    """Its operations and its constants."""
    return _CELL.sub(lambda match: match[1] or "#", formula)
