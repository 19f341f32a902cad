"""What a screen is given, what it returns, and the question that comes of it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from formula_rate._lazy import record
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.questions.catalogue import Topic, address_in, report
from formula_rate.audit.questions.history import Series
from formula_rate.findings.rule import Figure, Phrase
from formula_rate.model.units import show_change

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1


FIRST = 10  # the questions worth asking if there were time for no more


@record
class Record:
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
        year = self.filing.update_year
        return str(year + ago) if year else {0: "this year", -1: "last year"}.get(ago, f"{-ago} years ago")


@record
class Lead:
    topic: Topic
    line: str
    evidence: Phrase
    at_issue: Mapping[str, float]  # by line: how much of it the question is about
    unusual: float = 1.0  # in ordinary years' movements
    subject: str = ""  # what the title says besides the topic
    either_way: bool = False  # it is as worth asking when it lowers the rate
    explains: tuple[str, ...] = ()  # the lines whose movement then needs no question of its own


@record
class Question:
    number: int
    line: str
    cell: str
    title: str
    place: str
    evidence: str  # fit to be quoted to the filer
    request: str
    precedents: tuple[str, ...]
    amount_rr: float  # the RR, less what it would be without what is at issue
    amount_rate: float

    @property
    def price(self) -> str:
        return f"RR {show_change(self.amount_rr)}, rate {show_change(self.amount_rate, 'rate')}/MWh"

    @property
    def reports(self) -> dict[str, str]:
        return {docket: report(docket) for docket in self.precedents}

    def to_dict(self) -> dict[str, Any]:
        names = ("line", "cell", "title", "evidence", "request", "amount_rr")
        return {name: getattr(self, name) for name in names} | {"precedents": list(self.precedents)}
