"""Right figures that are typed where the tariff has a formula, told together rather than one by one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formula_rate.checks.workbook.unconfirmed import UNREAD, of_a_pdf
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation, Rule, lines_of
from formula_rate.model.expr import Ref

RULE = Rule(
    "Pasted values",
    finds="Whole schedules, day counts or stated factors that are typed in place of their formulas.",
    why="The tariff requires a workable file, and typed figures do not follow when an input changes.",
    remedy="Ask for the workbook with its formulas intact.",
)
PASTED = RULE.message(
    "warning",
    "pasted",
    "pasted values",
    "Values are pasted in place of formulas on {schedules}. "
    "The arithmetic was checked, but this is not the workable Excel file that {section} requires.",
)
FACTOR = RULE.message(
    "warning",
    "latent",
    "typed over",
    "A typed number stands in place of the link to {stated} at {lines:20}. "
    "It is right today, but will not follow if that stated value changes.",
)
FAIRLY = RULE.message(
    "note", "latent", "typed over", "Typed, and right for this year: {lines:4}.", "Check them again next year."
)
_FEWEST_GROUPED = 3


class Typed(NamedTuple):
    line: str
    stated: str = ""  # the stated value that it should link to; empty where the form gives it no formula to speak of


def check(filing: Filing, typed: Sequence[Typed]) -> Iterator[Observation]:
    for stated in dict.fromkeys(each.stated for each in typed):
        lines = lines_of(each.line for each in typed if each.stated == stated)
        for group in [lines] if len(lines) >= _FEWEST_GROUPED or not stated else [[line] for line in lines]:
            yield (FACTOR if stated else FAIRLY).at(group[0].address, stated=Ref(stated), lines=group)
    if filing.book.formulas_unread:
        yield UNREAD.at()
    elif filing.book.is_pdf:  # a print says nothing of the workbook that was posted
        yield from of_a_pdf(filing.book)
    elif filing.pasted_schedules:
        headings = [each.heading for key, each in filing.edition.schedules.items() if key in filing.pasted_schedules]
        section = filing.edition.profile.sections.get("workable", "")
        seen = PASTED.at(schedules="every schedule" if filing.pasted else headings, section=section or "the tariff")
        yield seen._replace(citation=filing.edition.section(section))
