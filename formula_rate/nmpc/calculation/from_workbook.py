"""A filed workbook as the inputs of a replica."""

from collections.abc import Sequence

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.phases import OwnChecks, Sources
from formula_rate.audit.rate import Rate
from formula_rate.audit.run import audited
from formula_rate.filing.filing import Filing
from formula_rate.model.line import UPDATE_YEAR, Line
from formula_rate.model.units import counted, show
from formula_rate.nmpc.amending.draft import draft_amendment
from formula_rate.nmpc.amendments import Amendment
from formula_rate.nmpc.checks.run import own_checks
from formula_rate.nmpc.checks.sources.stated_values import is_revised
from formula_rate.nmpc.reading.opening import Choices, open_annual_update
from formula_rate.tariff import overlay
from formula_rate.tariff.entries import read_entries
from formula_rate.tariff.plausible import SIGN_CONFIRMED
from formula_rate.tariff.published import built_in
from formula_rate.tariff.replica import OVERRIDDEN, Given, Replica
from formula_rate.workbook.cells import Book
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring


class _Checking(Rate):
    """As much of NMPC's rate as it takes to correct the inputs."""

    def checks(self, filing: Filing, sources: Sources) -> OwnChecks:
        return own_checks(filing, sources)


def replica_of(
    book: Book, edition: str | None, amendments: Sequence[Amendment], update_year: int | None, members: Sequence[str]
) -> Replica:
    engine = Engine(Wiring(book))
    opened = open_annual_update(engine, recalculate(engine), Choices(edition, update_year, amendments, members=members))
    return audited_replica(audited(opened, _Checking()))


def audited_replica(outcome: Outcome) -> Replica:
    """The workbook's inputs under the tariff's formulas, with its additions to a partial edition, unverified."""
    filing, book = outcome.filing, outcome.filing.book
    name = book.path.name
    given = {UPDATE_YEAR: Given(filing.update_year, name, name)} if filing.update_year else {}
    remarks = [f"{name}: {finding.message}" for finding in outcome.findings if finding.kind == "units"]
    mended = []
    for address, ref in filing.cells.items():
        line = filing.edition.lines[address]
        if _is_overridden(outcome, line) or is_revised(filing, line):
            given[address] = Given(filing.values[address], f"{name}, {ref}", f"{name}, {ref}", overrides=True)
        elif line.kind != "formula" and built_in(line, filing.update_year)[0] is None and address in outcome.corrected:
            source = f"{name}, {ref}" + f"; {SIGN_CONFIRMED}" * filing.book.says(filing.cells[address], SIGN_CONFIRMED)
            given[address] = Given(value := outcome.corrected[address], source, f"{name}, {ref}")
            if book.cell(ref) is None and not line.optional:
                remarks.append(f"{address} is blank in {name} ({ref}), which counts it as zero.")
            elif abs(value - filing.values.get(address, value)) > 1e-9 * max(1, abs(value)):
                mended.append(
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
        filed = show(filing.as_shown(amended.named["rr"]))
        mended.append(
            f"{name} shows an RR of {filed}, with {counted(len(errors), 'error')} that this leaves out. "
            "Its audit lists them."
        )
    in_error = frozenset(a for each in outcome.entries if each.finding in errors for a in each.seen.lines)
    shown = {address: filing.values[address] for address in filing.shown}
    return Replica(amended, given, tuple(remarks), shown, in_error, tuple(mended))


def _is_overridden(outcome: Outcome, line: Line) -> bool:
    """Whether `export` wrote this figure as the user's own, in place of the built-in one or a workpaper's."""
    filing = outcome.filing
    ref = filing.cells[line.address]
    if line.address not in filing.values or filing.book.formula(ref):
        return False
    return filing.book.says(filing.cells[line.address], OVERRIDDEN)
