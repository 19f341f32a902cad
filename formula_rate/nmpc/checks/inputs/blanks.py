"""Inputs that count as zero because nothing was entered."""

from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Observation, Rule
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.engine.emptiness import empty_sources, looks_empty

RULE = Rule(
    "Blank inputs",
    finds="An input that is blank, holds only spaces or a word, or is taken from an empty cell through any links and "
    "look-ups. A typed zero or a dash is a figure.",
    why="Excel counts it as zero, so right formulas give a wrong rate if an amount is missing.",
    remedy="Ask for the support.",
)
BLANK = RULE.message(
    "warning", "input", "blank input", "The input is {typed}, which counts as zero. Its source is: {source}."
)
FROM_A_BLANK = BLANK._replace(
    says="The input is taken from {empty}, which is blank and counts as zero. Its source is: {source}."
)
# A list may rightly have nothing in it this year.
EMPTY_LIST = RULE.message(
    "note", "input", "empty list", "The input is zero because all the cells that it adds are blank: {empty:3}."
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    for line in filing.lines("input"):
        if line.optional or line.address not in filing.values:
            continue
        ref = filing.cells[line.address]
        value = filing.book.value(ref)
        if isinstance(value, str) and not looks_empty(value) and parse_number(value) is None:
            yield BLANK.at(line.address, typed=repr(value.strip()), source=line.source)
        elif (empty := empty_sources(filing.engine, ref, filing.addresses)) == [ref]:
            yield BLANK.at(line.address, typed="blank", source=line.source)
        elif len(empty) == 1:
            yield FROM_A_BLANK.at(line.address, empty=empty[0], source=line.source)
        elif empty:
            yield EMPTY_LIST.at(line.address, empty=empty)
