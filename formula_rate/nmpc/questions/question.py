"""What a screen is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from formula_rate.filing.filing import Filing
from formula_rate.findings.question import Series, year_in_words
from formula_rate.findings.rule import Figure, Phrase
from formula_rate.nmpc.questions.catalogue import Topic, address_in

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1


@dataclass(frozen=True)
class Inputs:
    """All that is known of the inputs."""

    filing: Filing
    history: Mapping[str, Series]
    form1: Form1 | None  # only if it is this filing's

    def address(self, first_edition: str) -> str:
        return address_in(self.filing.edition, first_edition)

    def series(self, first_edition: str) -> Series:
        return self.history.get(self.address(first_edition), {})

    def shown(self, address: str, value: float) -> Figure:
        """In the filer's sign, so that it can be found in the cell."""
        return Figure(-value if self.filing.scale(address) < 0 else value, self.filing.edition.lines[address].unit)

    def when(self, ago: int) -> str:
        return year_in_words(self.filing.update_year, ago)


@dataclass(frozen=True)
class Lead:
    topic: Topic
    line: str
    evidence: Phrase
    at_issue: Mapping[str, float]  # by line: how much of it the question is about
    unusual: float = 1.0  # in ordinary years' movements
    subject: str = ""  # what the title says besides the topic
    either_way: bool = False  # it is as worth asking when it lowers the rate
    explains: tuple[str, ...] = ()  # the lines whose movement then needs no question of its own
