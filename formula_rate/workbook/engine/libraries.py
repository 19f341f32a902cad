"""A function that we do not evaluate is asked of formualizer, and of `formulas` where one word is not enough.

They are given its arguments as constants, so they see no reference and can follow no link.
"""

import math
from collections.abc import Sequence
from pathlib import Path

from formula_rate.workbook.cells import Value
from formula_rate.workbook.engine import workers
from formula_rate.workbook.formulas.evaluate.values import Grid, Unsure

TIMEOUT_SECONDS = 30
SECOND = Path(__file__).with_name("second_worker.py")
_MOST_VALUES = 10_000
# These look at a cell itself, or at more than its value.
_NOT_OF_VALUES = {"AREAS", "FORMULATEXT", "ISFORMULA", "ISREF", "SHEET", "SHEETS", "TYPE", "ANCHORARRAY", "LAMBDA"}


def same(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-10, abs_tol=1e-9)
    return first == second


class Libraries:
    def __init__(self) -> None:
        self.failed = False  # one crashed or hung, and neither is asked again
        self._answers: dict[tuple[Path, str], Grid | None] = {}

    def first(self, name: str, args: Sequence[Value | Grid]) -> tuple[Value | Grid, bool]:
        return _plain(self._ask(workers.ENGINE, name, args)), False

    def both(self, name: str, args: Sequence[Value | Grid]) -> tuple[Value | Grid, bool]:
        first = self._ask(workers.ENGINE, name, args)
        second = first and self._ask(SECOND, name, args)
        agreed = first and second and first.shape == second.shape and all(map(same, first.values, second.values))
        return _plain(first), bool(agreed)

    def _ask(self, script: Path, name: str, args: Sequence[Value | Grid]) -> Grid | None:
        if name in _NOT_OF_VALUES or sum(len(arg.values) for arg in args if isinstance(arg, Grid)) > _MOST_VALUES:
            raise Unsure
        key = script, f"{name}({','.join(map(_written, args))})"
        if key not in self._answers and not self.failed:
            answers = workers.ask(script, key[1], 1, TIMEOUT_SECONDS)
            self.failed = not answers
            rows = answers[0] if answers else None
            values = [float(value) if type(value) is int else value for row in rows or () for value in row]
            self._answers[key] = Grid(values, len(rows[0])) if rows and values else None
        return self._answers.get(key)


def _plain(grid: Grid | None) -> Value | Grid:
    if grid is None:
        raise Unsure
    return grid if len(grid.values) > 1 else grid.values[0]


def _written(arg: Value | Grid) -> str:
    """A constant can be no blank. An error, which the libraries pass on unreliably, is not given either."""
    if isinstance(arg, Grid):
        starts = range(0, len(arg.values), arg.width)
        return "{" + ";".join(",".join(map(_written, arg.values[start : start + arg.width])) for start in starts) + "}"
    if isinstance(arg, str):
        return '"' + arg.replace('"', '""') + '"'
    if isinstance(arg, float | bool):
        return str(arg).upper().removesuffix(".0")
    raise Unsure
