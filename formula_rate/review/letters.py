"""Draft information requests (14.1.9.4.2.3) and a Preliminary Challenge (14.1.9.4.2.1)."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from formula_rate._errors import InputError
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.questions.question import Question
from formula_rate.deadlines.dates import Deadline, deadlines
from formula_rate.documents.templating import environment
from formula_rate.documents.word import word_file
from formula_rate.inputs.input_table import YEARS
from formula_rate.model.units import counted, show
from formula_rate.review.compare.comparison import Comparison, Driver
from formula_rate.review.letter_items import Item, driver_item, finding_item, question_item
from formula_rate.review.what_if import WhatIf
from formula_rate.tables.dates import names_a_day, parse_date

REQUESTS, CHALLENGE = "information-requests", "preliminary-challenge"
TITLES = {REQUESTS: "Information Requests", CHALLENGE: "Preliminary Challenge"}
USUAL_DRIVERS = 5
_DEADLINE_KEYS = {REQUESTS: "requests", CHALLENGE: "review"}


def reviewers_deadlines(published: datetime.date | None) -> list[Deadline]:
    found = deadlines(published.year, published, {}) if published else []
    return [deadline for deadline in found if deadline.who != "NMPC"]


def deadline(letter: str, published: datetime.date | None) -> Deadline | None:
    return next((due for due in reviewers_deadlines(published) if due.key == _DEADLINE_KEYS[letter]), None)


def long_date(day: datetime.date) -> str:
    return f"{day:%A, %B} {day.day}, {day.year}"


def publication_date(text: str, update_year: int | None) -> datetime.date | None:
    if not text.strip():
        return None
    try:
        day = parse_date(text)
    except ValueError:
        day = None
    if day is None or not names_a_day(text) or day.year not in YEARS:
        example = f"{update_year or 2024}-06-14"
        raise InputError(f"The Publication Date {text!r} cannot be read. Write the day of the filing like {example}.")
    if update_year and day.year != update_year:
        raise InputError(
            f"The Publication Date {day} is not in {update_year}, the workbook's update year, so the deadlines would "
            "be wrong. Give the date of this Annual Update's Informational Filing."
        )
    return day


def usual_findings(outcome: Outcome) -> list[int]:
    """The errors, and the warnings that are about the filing."""
    return [e.number for e in outcome.entries if e.seen.severity != "note" and not e.seen.message.own_limit]


@dataclass(frozen=True)
class Letters:
    outcome: Outcome
    findings: Collection[int]  # by their numbers in the report
    published: datetime.date | None = None
    comparison: Comparison | None = None
    drivers: Sequence[Driver] = ()
    illustrative: bool = False
    questions: Sequence[Question] = ()

    def __post_init__(self) -> None:
        count = len(self.outcome.findings)
        if unknown := [number for number in self.findings if not 1 <= number <= count]:
            has = counted(count, "finding")
            raise InputError(f"There is no finding {unknown[0]}: the audit has {has}. Use the report's numbers.")

    def items(self, letter: str) -> list[Item]:
        """Errors first. A change since last year is a question, and what the audit could not read is no challenge."""
        filing, asked = self.outcome.filing, {driver.line for driver in self.drivers}
        chosen = [each for each in self.outcome.entries if each.number in self.findings]
        if letter == CHALLENGE:
            return [finding_item(filing, e) for e in chosen if e.seen.kind != "change" and not e.seen.message.own_limit]
        items = [finding_item(filing, e) for e in chosen if not (e.seen.kind == "change" and e.seen.line in asked)]
        changes = {d.line: driver_item(filing, self.comparison, d) for d in self.drivers if self.comparison}
        # The tariff asks that requests not overlap, so a change joins the first question about its line.
        items += [question_item(filing, question, changes.pop(question.line, None)) for question in self.questions]
        return items + list(changes.values())

    def write(self, letter: str) -> bytes:
        outcome, filing = self.outcome, self.outcome.filing
        if not (items := self.items(letter)):
            wanted = "a finding, a question or a change" if letter == REQUESTS else "a finding about the filing"
            raise InputError(f"There is nothing to put in the {TITLES[letter]}. Choose {wanted}.")
        errors = [number for number in self.findings if outcome.findings[number - 1].severity == "error"]
        corrected = WhatIf(outcome, errors, {}).values
        rr, rate = (filing.edition.named[name] for name in ("rr", "rate"))
        template = environment().get_template(f"letters/{letter}.html")
        xhtml = template.render(
            title=TITLES[letter],
            items=items,
            filing=filing,
            filing_errors=sum(finding.severity == "error" for finding in outcome.findings),
            illustrative=self.illustrative,
            published=self.published,
            deadline=deadline(letter, self.published),
            long_date=long_date,
            filed=[show(filing.values.get(rr)), show(filing.values.get(rate), "rate")],
            corrected=[show(corrected.get(rr)), show(corrected.get(rate), "rate")],
        )
        return word_file(xhtml)
