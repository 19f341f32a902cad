"""One audit: every check, in the order in which their corrections build on each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from formula_rate.audit import check_inputs, check_stated, coverage
from formula_rate.audit.additions import Additions
from formula_rate.audit.check_form1 import Form1Check
from formula_rate.audit.check_formulas import check_formulas
from formula_rate.audit.check_links import check_links
from formula_rate.audit.check_prior import check_prior
from formula_rate.audit.check_workbook import WorkbookCheck
from formula_rate.audit.check_workpapers import check_workpapers
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.opening import Opened
from formula_rate.audit.ledger import Entry, Ledger
from formula_rate.findings.finding import Finding
from formula_rate.form1.read import Form1
from formula_rate.inspection.inspect import cross_check_findings


@dataclass(frozen=True)
class Sources:
    """What the inputs can be tied to."""

    form1: Form1 | None = None
    prior: Filing | None = None
    facility: Mapping[str, float] = field(default_factory=dict)
    workpapers: bool = False  # those that this product exported in the workbook


@dataclass(frozen=True)
class Outcome:
    filing: Filing
    ledger: Ledger
    edition_reason: str
    findings: list[Finding]
    corrected: dict[str, float]  # every line, with every error corrected
    unlocated: list[str]
    complete: bool  # every line behind the rate was checked
    additions: Additions
    unverified_rr: float | None  # how much of the RR rests on lines that no text in hand defines

    @property
    def verdict(self) -> str:
        severities = {finding.severity for finding in self.findings}
        if "error" in severities:
            return "errors"
        return "incomplete" if not self.complete else "warnings" if "warning" in severities else "clean"


def run_audit(opened: Opened, sources: Sources, year_given: bool = False, cross_check: bool = False) -> Outcome:
    filing = opened.filing
    filing.supplied.update(sources.facility)
    ledger = Ledger(filing)
    if cross_check:
        ledger.entries += [Entry(found, None) for found in cross_check_findings(filing.engine, filing.recalculation)]
    workbook = WorkbookCheck(ledger)
    workbook.correct_inputs()
    check_stated.check_pbop(ledger, workbook)
    form1 = Form1Check(ledger, sources.form1) if sources.form1 else None

    def check_given(linked: bool) -> None:
        if form1:
            form1.tie(linked)
        check_inputs.check_signs(ledger, linked)
        check_stated.check_stated(ledger, linked)

    if sources.prior:
        check_prior(ledger, sources.prior)
    check_given(linked=False)
    check_stated.check_tax_rate(ledger)
    additions = check_formulas(ledger)
    check_given(linked=True)
    check_inputs.check_load_dispatching(ledger)
    check_links(ledger)
    if sources.workpapers:
        check_workpapers(ledger)
    check_inputs.note_adjustments(ledger)
    check_inputs.check_supplied(ledger)
    check_inputs.check_unused(ledger)
    workbook.report_the_rest()

    removals = [*additions.report(ledger), *coverage.report_drafted(ledger)]
    unlocated = [address for address in coverage.expected_lines(filing) if address not in filing.cells]
    unchecked = coverage.unchecked_lines(ledger)
    coverage.report_gaps(ledger, unlocated, unchecked)
    coverage.report_reading(ledger, opened, year_given)
    findings, corrected = ledger.price()
    complete = filing.edition.reaching.isdisjoint(unchecked)
    unverified = ledger.amounts(removals)[0]
    return Outcome(
        filing, ledger, opened.edition_reason, findings, corrected, unlocated, complete, additions, unverified
    )
