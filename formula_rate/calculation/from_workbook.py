"""A filed workbook as the inputs of a replica."""

from collections.abc import Sequence

from formula_rate.audit.checks.run import Sources
from formula_rate.audit.checks.sources.stated_values import is_revised
from formula_rate.audit.filed.opening import Reading, open_filing
from formula_rate.audit.outcome import Outcome, run_audit
from formula_rate.audit.report.draft_amendment import draft_amendment
from formula_rate.inputs.plausible import SIGN_CONFIRMED
from formula_rate.model.line import UPDATE_YEAR, Line
from formula_rate.model.units import counted, show
from formula_rate.tariff import overlay
from formula_rate.tariff.entries import read_entries
from formula_rate.tariff.load import Amendment
from formula_rate.tariff.published import built_in
from formula_rate.tariff.replica import OVERRIDDEN, Given, Replica
from formula_rate.workbook.cells import Book


def replica_of(
    book: Book, edition: str | None, amendments: Sequence[Amendment], update_year: int | None, members: Sequence[str]
) -> Replica:
    reading = Reading(edition, update_year, amendments, members=members)
    return audited_replica(run_audit(open_filing(book, reading), Sources()))


def audited_replica(outcome: Outcome) -> Replica:
    """The workbook's inputs under the tariff's formulas, with its additions to a partial edition, unverified."""
    filing, book = outcome.filing, outcome.filing.book
    name = book.path.name
    given = {UPDATE_YEAR: Given(filing.update_year, name, name)} if filing.update_year else {}
    remarks = [f"{name}: {finding.message}" for finding in outcome.findings if finding.kind == "units"]
    for address, ref in filing.cells.items():
        line = filing.edition.lines[address]
        if _is_overridden(outcome, line) or is_revised(filing, line):
            given[address] = Given(filing.values[address], f"{name}, {ref}", f"{name}, {ref}", overrides=True)
        elif line.kind != "formula" and built_in(line, filing.update_year)[0] is None and address in outcome.corrected:
            source = f"{name}, {ref}" + f"; {SIGN_CONFIRMED}" * filing.says(address, SIGN_CONFIRMED)
            given[address] = Given(value := outcome.corrected[address], source, f"{name}, {ref}")
            if book.cell(ref) is None and not line.optional:
                remarks.append(f"{address} is blank in {name} ({ref}), which counts it as zero.")
            elif abs(value - filing.values.get(address, value)) > 1e-9 * max(1, abs(value)):
                remarks.append(
                    f"{address} is corrected from {show(filing.values[address], line.unit)} to "
                    f"{show(value, line.unit)}."
                )
    draft = draft_amendment(outcome, as_filed=True)
    amended = (
        overlay.apply(filing.edition, read_entries(draft.text, f"the lines added in {name}")[0])
        if draft.text
        else filing.edition
    )
    for address, ref in draft.inputs.items():
        if isinstance(figure := book.value(ref), float):
            given[address] = Given(figure * draft.sizes.get(address, 1), f"{name}, {ref}", f"{name}, {ref}")
    other_year = any(finding.kind == "year" for finding in outcome.findings)  # whose interest rates are no error
    errors = [
        f
        for f in outcome.findings
        if f.severity == "error"
        and not (f.kind == "published" and other_year)
        and not (f.line in given and filing.edition.lines[f.line].kind != "input")
    ]
    if errors:
        filed = show(filing.shown.get(amended.named["rr"]))
        remarks.append(
            f"{name} shows an RR of {filed}, with {counted(len(errors), 'error')} that this leaves out. "
            "`audit` lists them."
        )
    in_error = frozenset(a for each in outcome.entries if each.finding in errors for a in each.seen.lines)
    return Replica(amended, given, tuple(remarks), {a: filing.values[a] for a in filing.shown}, in_error)


def _is_overridden(outcome: Outcome, line: Line) -> bool:
    """Whether `export` wrote this figure as the user's own, in place of the built-in one or a workpaper's."""
    filing = outcome.filing
    ref = filing.cells[line.address]
    if line.address not in filing.values or filing.book.formula(ref):
        return False
    return filing.says(line.address, OVERRIDDEN)
