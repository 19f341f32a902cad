"""The papers of a review, drafted from its points."""

import datetime
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate.audit.compare.explanation import Explanation
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.looking_back import day_in_words, owed_in_words
from formula_rate.deadlines.dates import Deadline, answers_due, days_in_words, rule_of
from formula_rate.documents.templating import environment
from formula_rate.documents.word import word_file
from formula_rate.model.units import counted, listed, show, show_change
from formula_rate.review import choosing, claiming
from formula_rate.review.board import Board
from formula_rate.review.calendar import calendar, long_date, publication_date
from formula_rate.review.choosing import LetterPart
from formula_rate.review.letter_items import effect
from formula_rate.review.saved.record import CHALLENGE, FORMAL, LIST, REQUESTS, Paper, Record
from formula_rate.review.saved.store import Contents
from formula_rate.review.what_if import WhatIf
from formula_rate.tariff.in_words import title_in_words

NOTICE, BOARD = "notice-of-resolved-challenges", "board-summary"


class LetterKind(NamedTuple):
    title: str
    deadline: str  # its key in the calendar
    holds: str
    if_empty: str


KINDS = {
    REQUESTS: LetterKind(
        "Information Requests",
        "requests",
        "The ticked items, less those that await an answer.",
        "Choose a finding, a question or a change that does not already await an answer.",
    ),
    LIST: LetterKind(
        "List of Potential Challenges",
        "list",
        "The ticked findings and questions. It binds nobody.",
        "Choose a finding about the filing, or a question.",
    ),
    CHALLENGE: LetterKind(
        "Preliminary Challenge",
        "review",
        "The ticked findings, and the ticked questions and changes that you marked challenged.",
        "Choose a finding about the filing that no earlier challenge has raised.",
    ),
    FORMAL: LetterKind(
        "Formal Challenge",
        "formal",
        "Only what was raised and is unresolved.",
        "It takes only what is unresolved, and was marked challenged or served in a Preliminary Challenge.",
    ),
    NOTICE: LetterKind(
        "Notice of Resolved Challenges",
        "notice",
        "The filer's paper: each challenge that is resolved, accepted or fixed, with its impact.",
        "No point that was challenged has been resolved, accepted or fixed.",
    ),
    BOARD: LetterKind("Memo", "", "For the client or its board: what is wrong, what it costs, what to do.", ""),
}
SERVED = (REQUESTS, LIST, CHALLENGE, FORMAL)  # by the party
_GROUPS = ("error", "earlier", "unconfirmed")


def notes_apart(text: str) -> list[str]:
    """A utility's wording in pieces, of which those in [brackets] are notes to the drafter."""
    return re.split(r"(\[[^]]*\])", text)


def title_of(letter: str, number: int) -> str:
    title = KINDS[letter].title
    return f"{title}, Set {number}" if letter == REQUESTS else title + f", No. {number}" * (number > 1)


@dataclass(frozen=True)
class Letters:
    outcome: Outcome
    record: Record
    chosen: Collection[str]  # the points' refs
    day: datetime.date | None = None  # on which the paper is served
    comparison: Explanation | None = None

    def __post_init__(self) -> None:
        if self.day and self._published and self.day < self._published:
            raise InputError(f"{self.day} is before the Publication Date, {self._published}. Correct one of them.")

    @property
    def _published(self) -> datetime.date | None:
        return publication_date(self.record.details.published, None)

    def deadline(self, letter: str) -> Deadline | None:
        return self._due(KINDS[letter].deadline)

    def _due(self, key: str) -> Deadline | None:
        return next((due for due in calendar(self.outcome.opened.utility, self.record) if due.key == key), None)

    def number(self, letter: str) -> int:
        return max((paper.number for paper in self.record.served(letter)), default=0) + 1

    def file_name(self, letter: str) -> str:
        return f"{letter}-{number}.docx" if (number := self.number(letter)) > 1 else f"{letter}.docx"

    def parts(self, letter: str) -> list[LetterPart]:
        record = self.record
        chosen = [point for point in record.points if point.ref and point.ref in self.chosen]
        every = {
            REQUESTS: choosing.requests(record, chosen),
            LIST: choosing.potential_challenges(chosen),
            CHALLENGE: choosing.preliminary_challenge(record, chosen),
            FORMAL: choosing.formal_challenge(record),
            NOTICE: choosing.resolved_challenges(record),
        }
        parts = every.get(letter, [])
        return (
            sorted(parts, key=lambda part: _GROUPS.index(part.item.group))
            if letter in (LIST, CHALLENGE, FORMAL)
            else parts
        )

    def write(self, letter: str) -> bytes:
        outcome, record, kind, parts = self.outcome, self.record, KINDS[letter], self.parts(letter)
        if not parts and letter != BOARD:
            raise InputError(f"There is nothing to put in the {kind.title}. {kind.if_empty}")
        # Of what the notice lists, only an error that is resolved and still stands has yet to be corrected.
        to_correct = [part for part in parts if letter != NOTICE or part.point.status == "resolved"]
        utility = outcome.opened.utility
        template = environment().get_template(f"letters/{letter}.html")
        xhtml = template.render(
            title=title_of(letter, self.number(letter)),
            parts=parts,
            items=[part.item for part in parts],
            filing=outcome.filing,
            filing_errors=sum(finding.severity == "error" for finding in outcome.findings),
            record=record,
            details=record.details,
            day=self.day,
            published=self._published,
            deadline=self.deadline(letter),
            due=self._due,
            answers_due=partial(answers_due, utility),
            utility=utility,
            edition=outcome.filing.edition,
            effect=partial(effect, outcome.filing.edition),
            unresolved=choosing.formal_challenge(record),
            back=claiming.looking_back(
                outcome, record, record.points if letter == BOARD else [part.point for part in parts]
            ),
            board=Board(outcome, record, self.comparison, self.day) if letter == BOARD else None,
            filed=self._results(outcome.filing.values),
            corrected=self._results(self._corrected(to_correct)),
            **{f.__name__: f for f in (long_date, title_of, notes_apart, show, show_change, counted, listed)},
            **{f.__name__: f for f in (rule_of, days_in_words, title_in_words, day_in_words, owed_in_words)},
        )
        return word_file(xhtml)

    def _results(self, values: Mapping[str, float]) -> list[str]:
        edition = self.outcome.filing.edition
        return [
            show(values.get(edition.result), edition.unit),
            *[show(values.get(edition.rate), "rate")] * bool(edition.rate),
        ]

    def _corrected(self, parts: Sequence[LetterPart]) -> dict[str, float]:
        refs = {part.point.ref for part in parts if part.item.is_error}
        numbers = [each.number for each in self.outcome.entries if f"finding-{each.number}" in refs]
        return WhatIf(self.outcome, numbers, {}).values

    def record_served(self, letter: str, contents: Contents) -> None:
        """Adds the paper to the record, and moves its points on."""
        if not self.day:
            raise InputError("Give the date on which the paper was served.")
        parts, draft = self.parts(letter), contents.attach(self.file_name(letter), self.write(letter))
        items = [[point.id for point in part.points] for part in parts]
        if any((paper.day, paper.items) == (self.day, items) for paper in self.record.served(letter)):
            raise InputError("That paper is already recorded.")
        self.record.papers.append(Paper(letter, self.day, items, draft, self.number(letter)))
        for point in (point for part in parts for point in part.points):
            if letter == CHALLENGE:
                point.status, point.raised = "challenged", True
            elif letter == REQUESTS and point.status in ("open", "answered"):
                point.status = "asked"
