"""The same template, laid out in other ways."""

import re

from formula_rate.workbook.cells import column_letters, column_number

_COLUMN = re.compile(r"(?<![A-Za-z])([A-Z])(?=\$?\{)")


def _rows(change):
    return lambda tabs: {name: [new for cells in rows for new in change(list(cells))] for name, rows in tabs.items()}


def _moved(cells, place):
    """With each column, and each reference to it, at `place(column)`."""
    row = [""] * place(len(cells))
    for column, text in enumerate(cells, 1):
        if text.startswith("="):
            text = _COLUMN.sub(lambda match: column_letters(place(column_number(match[1]))), text)
        row[place(column) - 1] = text
    return row


def _printed_as(form):
    def change(cells):
        number = cells[0].partition("@")[0]
        return [[f"{cells[0]}~{form.format(number)}" if number[:1].isdigit() else cells[0], *cells[1:]]]

    return _rows(change)


LAYOUTS = {
    "spacer columns": _rows(lambda cells: [_moved(cells, lambda column: 2 * column - 1)]),
    "blank rows": _rows(lambda cells: [[""], cells] if cells[0][:1].isdigit() else [cells]),
    "numbers with stops": _printed_as("'{}."),
    "numbers in brackets": _printed_as("({})"),
    "numbers by formula": _printed_as('="{}"'),
    "no page numbers": _rows(lambda cells: [[re.sub(r"(?i)^page \d of \d$", "", text) for text in cells]]),
    "capitals": _rows(lambda cells: [[cells[0], *(t if t[:1] == "=" else t.upper() for t in cells[1:])]]),
}
