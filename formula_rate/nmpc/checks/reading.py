"""Doubts about how the workbook was read: its year, its edition, and which tabs are this year's."""

from collections.abc import Iterator, Mapping

from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation, Phrase, Rule, phrase
from formula_rate.nmpc.catalogue import LATER_EDITION, SCHEDULES_ADDED_BY

RULE = Rule(
    "How the workbook was read",
    finds="Doubts about the update year, the edition, the units, or which of two like tabs is this year's.",
    why="The checks hold the workbook to that year's rates and that edition's text.",
    remedy="Confirm the reading, or give the year or the edition yourself.",
    own_limit=True,
)
NO_YEAR = RULE.message(
    "warning",
    "unchecked",
    "update year unknown",
    "The workbook does not say its update year, so interest rates, day counts and the tax rate were not checked.",
    "Give the year.",
    "year",
)
TWO_YEARS = RULE.message(
    "warning",
    "year",
    "dates disagree",
    "The update year is taken as {year}, from {places}, but the workbook also points to {others}.",
    "If it is wrong, give the year.",
    "year",
)
YEAR_GIVEN = RULE.message(
    "warning",
    "year",
    "dates disagree",
    "The update year is taken as {year}, as given, but the workbook also points to {others}.",
)
OLDER_EDITION = RULE.message(
    "note",
    "edition",
    "older edition",
    "Attachment 1 had gained schedules by {by}, but this workbook for {year} was checked against edition {edition}.",
    "If the later text applies, choose edition {later}.",
    "edition",
)
TWICE = RULE.message(
    "warning",
    "unchecked",
    "schedule appears twice",
    "{heading} appears on {chosen} and, with other figures, on {twin}. The first was checked, as the one that feeds "
    "the rate.",
    "Confirm that it is this year's.",
)
UNSAVED = RULE.message(
    "note",
    "unsaved",
    "no saved values",
    "{count:formula} had no saved value, so the filed figures are from a recalculation.",
)
UNITS = RULE.message("note", "units", "other units", "The workbook's {units}. Every figure here is in dollars and MWh.")
UNITS_GUESSED = RULE.message(
    "warning",
    "units",
    "other units",
    "The workbook's {units}, to judge by their size alone: no heading or formula says so. "
    "Every figure here is in dollars and MWh.",
    "Confirm the units.",
)
_UNITS = {
    ("dollars", 1e3): "amounts are in thousands of dollars",
    ("dollars", 1e6): "amounts are in millions of dollars",
    ("mwh", 1e3): "loads are in thousands of MWh",
    ("mwh", 1e-3): "loads are in kWh",
    ("rate", 1e3): "rates are in dollars per kWh",
}


def check(filing: Filing, years: Mapping[int, list[str]], is_given: bool) -> Iterator[Observation]:
    """`years` are those that the workbook points to, each with where it does so."""
    year = filing.update_year
    if year is None:
        yield NO_YEAR.at()
    elif others := [phrase("{year} ({places})", year=y, places=places) for y, places in years.items() if y != year]:
        yield (YEAR_GIVEN if is_given else TWO_YEARS).at(year=year, places=years.get(year), others=others)
    if year and year >= SCHEDULES_ADDED_BY and not filing.edition.partial:
        yield OLDER_EDITION.at(by=SCHEDULES_ADDED_BY, year=year, edition=filing.edition.name, later=LATER_EDITION)
    for key, twin in filing.located.twins.items():
        chosen = filing.located.blocks[key][0].sheet.name
        yield TWICE.at(heading=filing.edition.schedules[key].heading, chosen=repr(chosen), twin=repr(twin))
    if filing.conventions.sizes:
        yield (UNITS_GUESSED if filing.conventions.guessed else UNITS).at(units=list(_units(filing)))
    if unsaved := filing.recalculation.unsaved:
        yield UNSAVED.at(count=len(unsaved))


def _units(filing: Filing) -> Iterator[Phrase]:
    edition = filing.edition
    for (unit, size), says in _UNITS.items():
        lines = [line for address in filing.shown if (line := edition.lines[address]).unit == unit]
        sized = [line for line in lines if filing.size(line.address) == size]
        headings = list(dict.fromkeys(edition.schedules[line.schedule].heading for line in sized))
        if sized:
            yield phrase(says if sized == lines else says + " on {headings:20}", headings=headings)
