"""The cross-check: the workbook read and recalculated again by other libraries."""

from collections.abc import Mapping
from dataclasses import replace

from formula_rate.findings.rule import Observation, Rule
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine

RULE = Rule(
    "Cross-check",
    finds="On request, cells on which a second reader or a second engine differs. That is never the filer's fault.",
    why="One library's word is then not enough for those cells.",
    remedy="Look at the cells in Excel.",
    own_limit=True,
)
FAILED = RULE.message(
    "warning",
    "unconfirmed",
    "cross-check failed",
    "The cross-check gave no result: an engine could not load the workbook, or ran out of time.",
)
ENGINES_DIFFER = RULE.message(
    "warning",
    "unconfirmed",
    "engines differ",
    "The engines differ here: ours gives {ours}, and formulas gives {theirs}. That is no fault of the filer's.",
)
DIFFERING = RULE.message(
    "note",
    "cross-check",
    "cross-check",
    "Recalculated with formulas as well: the engines first differ at {count:cell}.",
)
AGREEING = DIFFERING._replace(
    says="Recalculated with formulas as well: the engines agree on every formula that both were given."
)
READ_ALIKE = RULE.message(
    "note", "cross-check", "second reading", "Read with openpyxl as well: the readers agree on every typed number."
)
NOT_READ = READ_ALIKE._replace(says="Read with openpyxl as well: it could not open this file.")
READERS_DIFFER = RULE.message(
    "warning",
    "unconfirmed",
    "readers differ",
    "openpyxl reads other numbers at {places}. That is no fault of the filer's.",
    "Look at them in Excel.",
)
_MOST_SHOWN = 25


def check(engine: Engine, recalculation: Recalculation) -> tuple[Recalculation, list[Observation]]:
    """With the recalculation, in which each cell that the engines differ on is now unconfirmed."""
    from formula_rate.workbook.engine.cross_check import disagreements, misreadings

    differing, second_reading = disagreements(engine), _second_reading(misreadings(engine.book))
    if differing is None:
        return recalculation, [FAILED.at(), second_reading]
    found = [
        ENGINES_DIFFER.at(cell=ref, ours=_answer(ours), theirs=_answer(theirs))
        for ref, (ours, theirs) in differing.items()
    ]
    doubted = replace(
        recalculation,
        confirmed=recalculation.confirmed - differing.keys(),
        stale={ref: fresh for ref, fresh in recalculation.stale.items() if ref not in differing},
        unconfirmed=recalculation.unconfirmed | differing.keys(),
    )
    return doubted, [*found[:_MOST_SHOWN], (DIFFERING if found else AGREEING).at(count=len(found)), second_reading]


def _answer(value: Value) -> str:
    return "no answer" if value is None else f"{value:,.10g}" if isinstance(value, float) else str(value)


def _second_reading(differing: Mapping[CellRef, tuple[Value, Value]] | None) -> Observation:
    if not differing:
        return (NOT_READ if differing is None else READ_ALIKE).at()
    places = [f"{ref} ({ours} or {theirs})" for ref, (ours, theirs) in differing.items()]
    return READERS_DIFFER.at(cell=next(iter(differing)), places=places)
