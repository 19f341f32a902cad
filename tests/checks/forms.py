"""Small printed forms, held in memory, and what a check makes of them."""

from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.filing.citations.form import Printout
from formula_rate.findings.rule import HeldCell, Observation
from formula_rate.findings.wording import Wording
from formula_rate.workbook.engine.recalculate import recalculate
from tests.workbook.books import engine_for


def run(check, rows, *others):
    """The observations, and the cells that were held."""
    recalculate(engine := engine_for({}, rows))
    found = list(check(Surroundings(Printout(engine.wiring), engine.book.sheets), *others))
    held = [each.cell.a1 for each in found if isinstance(each, HeldCell)]
    return [each for each in found if isinstance(each, Observation)], held


def raised(observations):
    return [(seen.severity, seen.cell and seen.cell.a1) for seen in observations if seen.severity != "note"]


def said(seen):
    return Wording()(seen.message.says, seen.facts)
