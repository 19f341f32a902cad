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
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import counted, listed, show, show_change
from formula_rate.review import choosing, claiming
from formula_rate.review.board import Board
from formula_rate.review.calendar import calendar, long_date, publication_date
from formula_rate.review.choosing import LetterPart
from formula_rate.review.letter_items import effect
from formula_rate.review.saved.point import BOARD, CHALLENGE, FORMAL, LIST, NOTICE, REQUESTS, TITLES, title_of
from formula_rate.review.saved.record import Record
from formula_rate.review.what_if import WhatIf
from formula_rate.tariff.in_words import title_in_words

__all__ = ["BOARD", "KINDS", "NOTICE", "SERVED", "Letters", "title_of"]


class LetterKind(NamedTuple):
    deadline: str  # its key in the calendar
    holds: str
    if_empty: str


KINDS = {
    REQUESTS: LetterKind(
        "requests",
        "The ticked items, less those that await an answer.",
        "Choose a finding, a question or a change that does not already await an answer.",
    ),
    LIST: LetterKind(
        "list",
        "The ticked findings and questions. It binds nobody.",
        "Choose a finding about the filing, or a question.",
    ),
    CHALLENGE: LetterKind(
        "review",
        "The ticked findings and points of your own, and any other ticked item that you marked challenged.",
        "Choose a finding about the filing that no earlier challenge has raised.",
    ),
    FORMAL: LetterKind(
        "formal",
        "Only what a served Preliminary Challenge raised, and is unresolved.",
        "It takes only what is unresolved, and is in a Preliminary Challenge that you have recorded as served.",
    ),
    NOTICE: LetterKind(
        "notice",
        "The filer's paper: each challenge that is resolved, accepted or fixed, with its impact.",
        "No point that was challenged has been resolved, accepted or fixed.",
    ),
    BOARD: LetterKind("", "For the client or its board: what is wrong, what it costs, what to do.", ""),
}
SERVED = (REQUESTS, LIST, CHALLENGE, FORMAL)  # by the party
_GROUPS = ("error", "earlier", "own", "unconfirmed")


def notes_apart(text: str) -> list[str]:
    """A utility's wording in pieces, of which those in [brackets] are notes to the drafter."""
    return re.split(r"(\[[^]]*\])", text)


@dataclass(frozen=True)
class Letters:
    outcome: Outcome
    record: Record
    chosen: Collection[str]  # the points' refs
    day: datetime.date | None = None  # on which the paper is served
    comparison: Explanation | None = None
    named: Collection[str] = ()  # the findings that the user has asked to challenge, whatever they are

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
        chosen = [point for point in record.points if point.ref in self.chosen and not point.settled]
        every = {
            REQUESTS: choosing.requests(chosen),
            LIST: choosing.potential_challenges(chosen, self.named),
            CHALLENGE: choosing.preliminary_challenge(chosen, self.named),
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
        return word_file(self.text(letter))

    def text(self, letter: str) -> str:
        """As XHTML."""
        outcome, record, kind, parts = self.outcome, self.record, KINDS[letter], self.parts(letter)
        if not parts and letter != BOARD:
            raise InputError(f"There is nothing to put in the {TITLES[letter]}. {kind.if_empty}")
        # Of what the notice lists, only an error that is resolved and still stands has yet to be corrected.
        to_correct = [part for part in parts if letter != NOTICE or part.point.status == "resolved"]
        utility = outcome.opened.utility
        template = environment().get_template(f"letters/{letter}.html")
        return template.render(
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
            mwh=parse_number(record.details.mwh) if record.details.mwh else None,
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
