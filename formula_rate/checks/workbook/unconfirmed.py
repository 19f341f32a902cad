"""Formulas whose saved values could not be checked."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule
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


def check(engine: Engine, recalculation: Recalculation) -> Iterator[Observation]:
    if engine.book.formulas_unread:
        yield UNREAD.at()
    if cells := sorted(recalculation.unconfirmed):
        message = STOPPED if engine.failed or recalculation.stopped else UNCONFIRMED
        yield message.at(cell=cells[0], count=len(cells), cells=cells)
