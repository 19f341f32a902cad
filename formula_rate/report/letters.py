"""Draft information requests (14.1.9.4.2.3) and a Preliminary Challenge (14.1.9.4.2.1)."""

import datetime
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from formula_rate._errors import InputError
from formula_rate.audit.compare import Comparison, Driver
from formula_rate.audit.run import Outcome
from formula_rate.audit.what_if import WhatIf
from formula_rate.model.units import counted, show
from formula_rate.report.letter_items import driver_item, finding_item, is_own_limit
from formula_rate.report.templating import environment
from formula_rate.report.word import word_file
from formula_rate.sources.dates import names_a_day, parse_date

REQUESTS, CHALLENGE = "information-requests", "preliminary-challenge"
TITLES = {REQUESTS: "Information Requests", CHALLENGE: "Preliminary Challenge"}
DAYS = {REQUESTS: 130, CHALLENGE: 150}
USUAL_DRIVERS = 5
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def deadline(letter: str, published: datetime.date) -> datetime.date:
    """The tariff does not move either date off a weekend or a holiday."""
    return published + datetime.timedelta(days=DAYS[letter])


def long_date(day: datetime.date) -> str:
    return f"{day:%A, %B} {day.day}, {day.year}"


def publication_date(text: str, update_year: int | None) -> datetime.date | None:
    if not text.strip():
        return None
    try:
        day = parse_date(text)
    except ValueError:
        day = None
    if day is None or not names_a_day(text) or not 2000 < day.year < 3000:
        raise InputError(f"The Publication Date {text!r} cannot be read. Write the day of the filing like 2024-06-14.")
    if update_year and day.year != update_year:
        raise InputError(
            f"The Publication Date {day} is not in {update_year}, the workbook's update year, so the deadlines would "
            "be wrong. Give the date of this Annual Update's Informational Filing."
        )
    return day


def usual_findings(outcome: Outcome) -> list[int]:
    """The errors, and the warnings that are about the filing."""
    return [n for n, f in enumerate(outcome.findings, 1) if f.severity != "note" and not is_own_limit(f)]


@dataclass(frozen=True)
class Letters:
    outcome: Outcome
    findings: Collection[int]  # by their numbers in the report
    published: datetime.date | None = None
    comparison: Comparison | None = None
    drivers: Sequence[Driver] = ()

    def __post_init__(self) -> None:
        count = len(self.outcome.findings)
        if unknown := [number for number in self.findings if not 1 <= number <= count]:
            raise InputError(
                f"There is no finding {unknown[0]}: the audit has {counted(count, 'finding')}. Use the report's numbers."
            )

    def numbers(self, letter: str) -> list[int]:
        """Only an error is challenged. Anything less is a question."""
        chosen = [(n, f) for n, f in enumerate(self.outcome.findings, 1) if n in self.findings]
        return [number for number, finding in chosen if letter == REQUESTS or finding.severity == "error"]

    def count(self, letter: str) -> int:
        return len(self.numbers(letter)) + (len(self.drivers) if letter == REQUESTS else 0)

    def write(self, letter: str) -> bytes:
        outcome, filing = self.outcome, self.outcome.filing
        if not self.count(letter):
            wanted = (
                "a finding or a driver" if letter == REQUESTS else "an error: a warning or a note is not challenged"
            )
            raise InputError(f"There is nothing to put in the {TITLES[letter]}. Choose {wanted}.")
        items = [finding_item(outcome, outcome.findings[number - 1]) for number in self.numbers(letter)]
        if self.comparison and letter == REQUESTS:
            items += [driver_item(self.comparison, driver) for driver in self.drivers]
        corrected = WhatIf(outcome, self.numbers(CHALLENGE), {}).values
        rr, rate = (filing.edition.named[name] for name in ("rr", "rate"))
        due = deadline(letter, self.published) if self.published else None
        xhtml = (
            environment()
            .get_template(f"letters/{letter}.html")
            .render(
                title=TITLES[letter],
                items=items,
                filing=filing,
                days=DAYS[letter],
                published=self.published and long_date(self.published),
                deadline=due and long_date(due),
                on_weekend=due and due.weekday() > 4,
                filed=[show(filing.values.get(rr)), show(filing.values.get(rate), "rate")],
                corrected=[show(corrected.get(rr)), show(corrected.get(rate), "rate")],
            )
        )
        return word_file(_NOT_XML.sub(" ", xhtml))
