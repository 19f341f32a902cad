"""Asks the recalculation engine what cells would hold. No answer is None, and never the filer's fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from formula_rate.workbook.cells import CellError, CellRef, Value
from formula_rate.workbook.engine import workers
from formula_rate.workbook.formulas.wiring import Wiring

TIMEOUT_SECONDS = 60
# Their results change by themselves or come from outside the file, so a saved value cannot be confirmed.
_UNREPEATABLE = {"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO", "GETPIVOTDATA"}
_UNREPEATABLE |= {"WEBSERVICE", "RTD", "HYPERLINK", "IMAGE"}
_UNREPEATABLE |= {"TABLE", "ARRAY", "UNREADABLE"}  # the reader's stand-ins for formulas that have no text


@dataclass(frozen=True)
class Trial:
    """Read `wanted`, with `changes` typed in and `live` recalculated. All else stands at its saved value."""

    wanted: Sequence[CellRef]
    live: Sequence[CellRef] = ()
    changes: Mapping[CellRef, Value] = field(default_factory=dict)


class Engine:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.book = wiring.book
        self.failed = False

    @cached_property
    def formulas(self) -> dict[CellRef, str]:
        """Those that the engine is given. It never sees a link to another file."""
        found = {}
        for ref in self.book.formulas:
            reading = self.wiring.reading(ref)
            if not (reading.links or reading.obscure or reading.functions & _UNREPEATABLE):
                found[ref] = reading.text
        return found

    def run(self, trials: Sequence[Trial]) -> list[list[Value]]:
        answers: list[list[Value]] = []
        if trials and not self.failed:
            raw = workers.ask(workers.ENGINE, self._job(trials), len(trials), TIMEOUT_SECONDS)
            answers = [[_decode(value) for value in answer] for answer in raw]
            self.failed = len(answers) < len(trials)
        return answers + [[None] * len(trial.wanted) for trial in trials[len(answers) :]]

    def _job(self, trials: Sequence[Trial]) -> dict[str, Any]:
        book, formulas = self.book, self.formulas
        read = {area.sheet for ref in formulas for area in self.wiring.reading(ref).areas} | {r.sheet for r in formulas}
        indirect = any("INDIRECT" in self.wiring.reading(ref).functions for ref in formulas)
        return {
            "date_1904": book.date_1904,
            "sheets": list(book.sheets),
            "values": {
                # A formula with no value must not pass for a blank.
                (name, *position): ("",) if cell.value is None else _encode(cell.value)
                for name, sheet in book.sheets.items()
                if indirect or name in read
                for position, cell in sheet.cells.items()
            },
            "formulas": {tuple(ref): text for ref, text in formulas.items()},
            # SUBTOTAL skips other subtotals, so it must see them as formulas.
            "live": [tuple(ref) for ref in formulas if "SUBTOTAL" in self.wiring.reading(ref).functions],
            "trials": [
                (
                    {tuple(ref): _encode(value) for ref, value in trial.changes.items()},
                    [tuple(ref) for ref in trial.live if ref in formulas],
                    [tuple(ref) for ref in trial.wanted],
                )
                for trial in trials
            ],
        }


def _encode(value: Value) -> Any:
    return (value.code,) if isinstance(value, CellError) else value


def _decode(value: float | str | bool | tuple[str]) -> Value:
    if isinstance(value, tuple):
        return CellError(value[0]) if value[0] else None
    return value
