"""What an auditor would ask. A question accuses nobody."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change

FIRST = 10  # the questions worth asking if there were time for no more
QUESTION_FIELDS = ("line", "cell", "title", "evidence", "request", "amount_rr", "precedents")
Series = dict[int, float]  # by how many years ago, as 0, -1, -2; the earliest first


def year_in_words(year: int | None, ago: int) -> str:
    return str(year + ago) if year else {0: "this year", -1: "last year"}.get(ago, f"{-ago} years ago")


@dataclass(frozen=True)
class Question:
    number: int
    line: str
    cell: str
    title: str
    place: str
    evidence: str  # fit to be quoted to the filer
    request: str
    reports: Mapping[str, str]  # of like findings, by docket
    price: Price  # the result, less what it would be without what is at issue
    change: Change | None = None  # that takes it out

    @property
    def precedents(self) -> tuple[str, ...]:
        return tuple(self.reports)

    @property
    def amount_rr(self) -> float | None:
        return self.price.rr

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in QUESTION_FIELDS} | {"precedents": list(self.precedents)}


@dataclass(frozen=True)
class Inquiry:
    questions: Sequence[Question] = ()  # the most pressing first
    history: Mapping[str, Series] = field(default_factory=dict)  # of each line, with this year's errors corrected
    source: str = ""  # of the like findings
    threshold: str = ""  # past which an input's movement is noted, such as "$1.0 million"
    rationale: str = ""  # why that threshold
