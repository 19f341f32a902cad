"""Calculating a laid-out workbook with formualizer."""

from collections.abc import Iterable, Mapping

import formualizer

from .expression import Ref
from .notation import Notation
from .sample import Cell

Value = float | str
_ERRORS = {"Div": "#DIV/0!", "Ref": "#REF!", "Name": "#NAME?", "Na": "#N/A", "Num": "#NUM!"}


class Formula(str):
    """Tells a formula from a label that starts with "=", as several on Schedule 8 do."""


class Engine:
    def __init__(self, tabs: Iterable[str], grid: Mapping[Ref, Cell], notation: Notation) -> None:
        self._notation = notation
        self._book = formualizer.Workbook()
        for tab in tabs:
            self._book.add_sheet(tab)
        # Values first: each one set after a formula would have to mark its dependents.
        for formulas in (False, True):
            for ref, cell in grid.items():
                if isinstance(cell.content, Formula) == formulas:
                    self.set(ref, cell.content)

    def set(self, ref: Ref, content: Value) -> None:
        if isinstance(content, Formula):
            self._book.set_formula(*ref, self._notation.without_names(content, ref.sheet))
        else:
            self._book.set_value(*ref, content)

    def values(self, refs: Iterable[Ref]) -> list[Value]:
        """Errors come back as Excel's text for them."""
        self._book.evaluate_all()
        found = (self._book.get_value(*ref) for ref in refs)
        return [_ERRORS.get(v["kind"], "#VALUE!") if isinstance(v, dict) else 0.0 if v is None else v for v in found]
