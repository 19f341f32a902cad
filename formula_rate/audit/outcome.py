"""An audit's result: the checks' observations, priced, and the verdict."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from formula_rate._lazy import record
from formula_rate._progress import report
from formula_rate.audit.checks.cited.basis import Basis, basis
from formula_rate.audit.checks.cited.scope import Cited
from formula_rate.audit.checks.formulas.additions import Extended
from formula_rate.audit.checks.results import Undefined
from formula_rate.audit.checks.run import Sources, run_checks
from formula_rate.audit.checks.sources.exported_workpapers import ROWS
from formula_rate.audit.checks.sources.form1 import InUse
from formula_rate.audit.checks.sources.prior_filing import Earlier
from formula_rate.audit.evidence import Evidence, weigh_evidence
from formula_rate.audit.filed.expected import unchecked_lines, unlocated_lines
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.opening import Opened
from formula_rate.audit.pricing.model import FiledModel
from formula_rate.audit.pricing.prices import amounts, corrections, price
from formula_rate.audit.questions.ask import ask
from formula_rate.audit.questions.history import history
from formula_rate.audit.questions.question import Question, Record
from formula_rate.findings.entry import Entry
from formula_rate.findings.finding import Finding
from formula_rate.model.units import listed

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1


@record
class Outcome:
    filing: Filing
    edition_reason: str
    entries: list[Entry]
    corrected: dict[str, float]  # every line, with every error corrected
    model: FiledModel
    checked: Mapping[str, list[str]]  # by line: what it was held against
    additions: list[Extended]
    unverified_rr: float | None  # how much of the RR rests on lines that no text in hand defines
    cited: Cited
    basis: Basis | None
    earlier: Mapping[int, Filing]  # by how many years ago, as -1
    form1: Form1 | None  # if it is this filing's
    evidence: Evidence
    notices: tuple[str, ...] = ()  # from reading the user's tables

    @cached_property
    def record(self) -> Record:
        return Record(self.filing, history(self.filing, self.corrected, self.earlier, self.form1), self.form1)

    @cached_property
    def questions(self) -> list[Question]:
        corrected = corrections(each.seen for each in self.entries)
        return ask(self.record, lambda change: amounts(self.model, corrected, [change]))

    @cached_property
    def findings(self) -> list[Finding]:
        return [each.finding for each in self.entries]

    @cached_property
    def unlocated(self) -> list[str]:
        return unlocated_lines(self.filing)

    @cached_property
    def complete(self) -> bool:
        """Whether every line behind the rate was checked."""
        return self.filing.edition.reaching.isdisjoint(unchecked_lines(self.filing))

    @property
    def verdict(self) -> str:
        severities = {finding.severity for finding in self.findings}
        if "error" in severities:
            return "errors"
        return "incomplete" if not self.complete else "warnings" if "warning" in severities else "clean"

    def entries_at(self, address: str) -> list[Entry]:
        return [each for each in self.entries if address in each.seen.lines]

    def status(self, address: str) -> str:
        """What was and was not checked on one line."""
        filing, line = self.filing, self.filing.edition.lines[address]
        if address not in filing.cells:
            needless = line.optional or line.memo or address in filing.located.implied
            return "not in the workbook" if needless else "not located"
        if checks := self.checked.get(address):
            if line.kind == "formula":
                return ", ".join(checks)
            return f"supported by {ROWS}" if checks == [ROWS] else f"tied to {listed(checks)}"
        if line.memo:
            return "memo, not checked"
        return "input, not tied to its source" if line.kind == "input" else "taken as filed, not checked"


def run_audit(opened: Opened, sources: Sources) -> Outcome:
    found = run_checks(opened, sources)
    report("Pricing the findings")
    entries, corrected = price(found.model, found.observations)
    unverified, _ = found.amounts(*(each.removal for each in found.of(Undefined)))
    [cited] = found.of(Cited)
    return Outcome(
        opened.filing,
        opened.edition_reason,
        entries,
        corrected,
        found.model,
        found.checked,
        found.of(Extended),
        unverified,
        cited,
        basis(found, cited),
        dict(found.of(Earlier)),
        next((used.form1 for used in found.of(InUse)), None),
        weigh_evidence(found),
    )
