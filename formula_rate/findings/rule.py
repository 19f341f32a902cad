"""Rules, and what a check observes under one. An observation is facts; `wording.py` puts them in words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from formula_rate.model.expr import Expr, Ref
from formula_rate.workbook.cells import Book, CellRef, Value

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


class Rule(NamedTuple):
    """One row of the manual's table of checks."""

    title: str
    finds: str
    why: str
    remedy: str  # what a reviewer does about it, where a message has no advice of its own
    own_limit: bool = False  # it tells what the audit could not read or was not given, and nothing about the filing

    def message(
        self,
        severity: Severity,
        kind: str,
        cause: str,
        says: str,
        advice: str = "",
        option: str = "",
        own_limit: bool = False,
    ) -> Message:
        return Message(self, severity, kind, cause, says, advice, option, own_limit or self.own_limit)


class Message(NamedTuple):
    """One way in which a rule can be broken. `says` and `advice` are templates over an observation's facts."""

    rule: Rule
    severity: Severity
    kind: str
    cause: str
    says: str  # fit to be quoted to the filer
    advice: str  # for the reviewer alone
    option: str  # the command's option that the advice calls for; only the terminal names it
    own_limit: bool

    def at(
        self,
        line: str | None = None,
        cell: CellRef | None = None,
        *,
        severity: Severity | None = None,
        cause: str = "",
        change: Change | None = None,
        what_if: Mapping[CellRef, Value] | None = None,
        tariff_value: float | None = None,
        covers: tuple[CellRef, ...] = (),
        **facts: object,
    ) -> Observation:
        severity, cause = severity or self.severity, cause or self.cause
        return Observation(
            self, severity, cause, line, cell, facts, Change(cells=what_if) if what_if else change, tariff_value, covers
        )


@dataclass(frozen=True)
class Change:
    """The one kind of correction: other formulas for some lines, amounts added to them, or other values in cells.

    The pricer turns `cells` into `deltas`, so that a check which knows no line can be priced too.
    """

    formulas: Mapping[str, Expr] = field(default_factory=dict)
    deltas: Mapping[str, float] = field(default_factory=dict)
    cells: Mapping[CellRef, Value] = field(default_factory=dict)


class Observation(NamedTuple):
    message: Message
    severity: Severity
    cause: str
    line: str | None
    cell: CellRef | None  # where the difference starts; in an audit, the line's own cell unless another is given
    facts: Mapping[str, object]
    change: Change | None  # for an error, its correction; otherwise what its amount is measured against
    tariff_value: float | None  # what the cell should hold, in the filer's sign
    covers: tuple[CellRef, ...]  # cells whose oddity this explains, so that no other finding need
    tariff_formula: Expr | None = None  # where it is not the line's own
    corrected_formula: str | None = None
    citation: str = ""  # where it is not the line's own
    copies: tuple[str, ...] = ()  # other lines to which the same formula was copied

    @property
    def lines(self) -> tuple[str, ...]:
        return (self.line, *self.copies) if self.line else ()

    @property
    def cells(self) -> Mapping[CellRef, Value]:
        """The cells that its correction changes, with their new values."""
        return self.change.cells if self.change else {}

    @property
    def kind(self) -> str:
        return self.message.kind

    @property
    def statement(self) -> Phrase:
        return Phrase(self.message.says, self.facts)

    def continued(self, says: str, **facts: object) -> Observation:
        """With more to say. `says` has the present statement as {statement}."""
        every = {**self.facts, "statement": self.statement, **facts}
        return self._replace(message=self.message._replace(says=says), facts=every)


class Phrase(NamedTuple):
    """A template and its facts. It may itself be a fact, where a statement has parts that vary."""

    template: str
    facts: Mapping[str, object]


def phrase(template: str, **facts: object) -> Phrase:
    return Phrase(template, facts)


class Figure(NamedTuple):
    value: float | None
    unit: str = "dollars"  # empty for a cell whose unit is not known
    beside: float | None = None  # a figure that it must be told apart from


def apart(filed: float, due: float, unit: str) -> tuple[Figure, Figure]:
    return Figure(filed, unit, due), Figure(due, unit, filed)


def cell_with_amount(book: Book, ref: CellRef) -> Phrase:
    value = book.value(ref)
    return phrase("{a1} ({amount})", a1=ref.a1, amount=Figure(value, "") if isinstance(value, float) else value)


def lines_of(addresses: Iterable[str]) -> list[Ref]:
    return [Ref(address) for address in addresses]


def quoted_label(book: Book, ref: CellRef) -> str | None:
    return f'("{label}")' if (label := book.label(ref, 60)) else None


class HeldCell(NamedTuple):
    """A cell was held against a witness, whatever the outcome."""

    cell: CellRef
    against: str  # such as "Form 1" or "Note J"
