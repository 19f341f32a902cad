"""The columns of a long table, as its parts are read."""

from collections.abc import Mapping

import numpy as np

from formula_rate._errors import InputError
from formula_rate.tables.long.coding import Coded, Coder, Floats, Growing, Whole, coded, shapes
from formula_rate.tables.rows import Table, text_of


class Gathered:
    def __init__(self, table: Table, figure: str) -> None:
        self.table, self.figure, self.count = table, figure, 0
        self.numbers: Whole | None = None  # each row's in the file, if they do not run on from the header's
        self._coders: dict[str, Coder] = {}
        self._figures = Growing()

    def add(self, columns: Mapping[str, Coded], plain: Floats | None) -> None:
        """The figures are either `plain`, with NaN for a blank, or among the `columns`."""
        for name, part in columns.items():
            keys = None
            if name == self.figure:
                keys, digits = shapes(part[1])
                plain = digits.take(part[0])
            self._coders.setdefault(name, Coder(self.table.place, self.table.heading(name))).add(part, keys)
        assert plain is not None
        self._figures.add(plain)
        self.count += len(plain)

    def columns(self) -> tuple[Whole, dict[str, Coded], Floats]:
        """Where the figures are among the columns, that has a sample of each one's shape, and these its digits."""
        first = self.table.header_row + 1
        columns, figures = {name: coder.column() for name, coder in self._coders.items()}, self._figures.whole()
        numbers = np.arange(first, first + self.count, dtype=np.int32) if self.numbers is None else self.numbers
        return numbers, columns, figures


def of_rows(table: Table, figure: str) -> Gathered:
    """For a table so short that pandas would take longer to start on it."""
    for row in table.rows:
        if any(map(text_of, row.fields[len(table.headings) :])):
            raise ragged(row.place)
    found = Gathered(table, figure)
    found.add({name: coded([row.at(at) for row in table.rows]) for name, at in table.positions.items()}, None)
    found.numbers = np.array([row.number for row in table.rows], np.int32)
    return found


def ragged(place: str) -> InputError:
    return InputError(
        f"{place}: a row has more fields than the header, or a quotation mark is not closed. "
        "Put quotes round any number or name that holds a comma."
    )
