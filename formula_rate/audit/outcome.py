"""What the checks found in a filing, priced, and the verdict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate.audit.asking import numbered, questions_of
from formula_rate.audit.evidence import Evidence, weigh_evidence
from formula_rate.audit.opened import Opened
from formula_rate.audit.phases import Examined
from formula_rate.checks.coverage import unverified
from formula_rate.checks.coverage.figures import Coverage, coverage
from formula_rate.checks.known import FORM_1
from formula_rate.checks.printed.basis import Basis, basis
from formula_rate.checks.printed.scope import Cited
from formula_rate.checks.tariff.additions import Extended, removal
from formula_rate.filing.expected import unchecked_lines, unlocated_lines
from formula_rate.filing.filing import Filing
from formula_rate.findings.entry import Entry
from formula_rate.findings.finding import Finding
from formula_rate.findings.question import Inquiry, Question
from formula_rate.model.line import Line
from formula_rate.model.units import listed
from formula_rate.pricing.pricer import Pricer
from formula_rate.workbook.cells import CellRef

if TYPE_CHECKING:
    from formula_rate.audit.lookback.faults import Fault
    from formula_rate.audit.lookback.look_back import LookBack
    from formula_rate.audit.lookback.owed import RefundMethod
    from formula_rate.form1.read import Form1


class Extras:
    """What a tariff in hand makes of an outcome. With none, there are only the checks' own questions."""

    def inquiry(self, outcome: Outcome) -> Inquiry:
        found = questions_of(outcome.examined.known)
        return Inquiry(numbered(sorted(found, key=lambda question: -abs(question.amount_rr or 0))))

    def settled_by(self, line: Line) -> str:
        """The document that would confirm an input."""
        return "The filer's Form 1, or its support for the figure"

    def files(self, outcome: Outcome) -> dict[str, bytes]:
        """What an audit writes beside its usual files, by the end of each name."""
        return {}

    def workable(self, outcome: Outcome) -> bytes | None:
        """The filing's inputs under the tariff's own formulas, as a workbook."""
        return None

    def customer(self, path: Path) -> object:
        """A customer's MWh, in whatever form `refunds` takes them."""
        return None

    def refunds(self, outcome: Outcome, errors: Sequence[Fault]) -> RefundMethod | None:
        """How the protocol returns an error. `errors` are those of every year."""
        return None


@dataclass(frozen=True)
class Outcome:
    opened: Opened
    extras: Extras
    examined: Examined
    entries: list[Entry]
    corrected: dict[str, float]  # every line, with every error corrected
    earlier: Mapping[int, Filing]  # by how many years ago, as -1
    form1: Form1 | None  # if it is this filing's
    last_year: Opened | None = None  # the latest of the earlier workbooks
    past: Mapping[int, Outcome] = field(default_factory=dict)  # the audits of `earlier`, the oldest first
    customer: object = None  # from `Extras.customer`

    @cached_property
    def look_back(self) -> LookBack:
        from formula_rate.audit.lookback.look_back import LookBack
        from formula_rate.audit.lookback.years import AuditedYear, year_numbers

        every = {**self.past, 0: self}
        numbers = year_numbers({ago: each.filing for ago, each in every.items()})
        years = {ago: AuditedYear(numbers[ago], o.examined.known, o.entries, o.complete) for ago, o in every.items()}
        return LookBack(years, partial(self.extras.refunds, self))

    @cached_property
    def inquiry(self) -> Inquiry:
        return self.extras.inquiry(self)

    @property
    def questions(self) -> Sequence[Question]:
        return self.inquiry.questions

    @property
    def filing(self) -> Filing:
        return self.opened.filing

    @property
    def pricer(self) -> Pricer:
        return self.examined.known.pricer

    @property
    def checked(self) -> Mapping[str, list[str]]:
        """By line: what it was held against."""
        return self.examined.known.checked

    @property
    def cited(self) -> Cited:
        return self.examined.cited

    @property
    def additions(self) -> list[Extended]:
        return self.examined.departures.extended

    @cached_property
    def unverified_rr(self) -> float | None:
        """How much of the result rests on lines that no text in hand defines."""
        filing = self.filing
        if not filing.edition.name:
            return self.corrected.get(filing.edition.result)
        return self.examined.known.amount(removal(filing, self.additions), *unverified.removals(filing.edition)).rr

    @cached_property
    def basis(self) -> Basis | None:
        return basis(self.examined.known, self.cited, self.additions)

    @cached_property
    def evidence(self) -> Evidence:
        return weigh_evidence(self.examined.known)

    @cached_property
    def coverage(self) -> Coverage:
        return coverage(self.examined.known, self.cited)

    @cached_property
    def form1_tied(self) -> list[CellRef]:
        """The cells that were held to Form 1. A line that copies a cell has that cell too."""
        filing, known = self.filing, self.examined.known
        lines = [each.line for each in known.held if each.against == FORM_1]
        cells = {ref for address in lines for ref in (filing.cells[address], filing.feeds.origin(address))}
        return sorted(cells | known.held_cells.get(FORM_1, frozenset()))

    @cached_property
    def findings(self) -> list[Finding]:
        return [each.finding for each in self.entries]

    @cached_property
    def unlocated(self) -> list[str]:
        return unlocated_lines(self.filing)

    @cached_property
    def complete(self) -> bool:
        """Whether every calculated line behind the result was checked."""
        filing = self.filing
        if filing.edition.name:
            return filing.edition.reaching.isdisjoint(unchecked_lines(filing))
        return bool(filing.formulas) and not self.coverage.not_held(is_worked=True)

    @property
    def verdict(self) -> str:
        severities = {finding.severity for finding in self.findings}
        if "error" in severities:
            return "errors"
        # With no tariff in hand, few audits are complete, and a warning is the greater news.
        if "warning" in severities and (self.complete or not self.filing.edition.name):
            return "warnings"
        return "clean" if self.complete else "incomplete"

    @cached_property
    def _entries_by_line(self) -> dict[str, list[Entry]]:
        found: dict[str, list[Entry]] = {}
        for each in self.entries:
            for address in each.seen.lines:
                found.setdefault(address, []).append(each)
        return found

    def entries_at(self, address: str) -> list[Entry]:
        return self._entries_by_line.get(address, [])

    def status(self, address: str) -> str:
        """What was and was not checked on one line."""
        filing, line, known = self.filing, self.filing.edition.lines[address], self.examined.known
        if address not in filing.cells:
            needless = line.optional or line.memo or address in filing.located.implied
            return "not in the workbook" if needless else "not located"
        if checks := self.checked.get(address):
            if not filing.edition.name:
                return f"held to {listed(checks)}"
            if line.kind == "formula":
                return ", ".join(checks)
            is_supported = address in known.supported and len(checks) == 1
            return f"supported by {checks[0]}" if is_supported else f"tied to {listed(checks)}"
        if line.memo:
            return "memo, not checked"
        return "input, not tied to its source" if line.kind == "input" else "taken as filed, not checked"
