"""From users' files to what the commands of a filing write."""

import datetime
import hashlib
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import refuse_overwrite, write_atomically
from formula_rate._loading import load_replica
from formula_rate.filing import forms
from formula_rate.model.units import counted
from formula_rate.report.form_workbook import form_file
from formula_rate.sources import inputs
from formula_rate.sources.table import read_table
from formula_rate.tariff.load import FIRST_EDITION, load_edition, read_amendment
from formula_rate.tariff.replica import Given, Replica
from formula_rate.tariff.workpapers import definition, workpaper_keys

if TYPE_CHECKING:
    from formula_rate import Audit
    from formula_rate.filing.checklist import Requirement
    from formula_rate.filing.form1_inputs import Imported


@dataclass
class Started:
    year: int | None
    known: dict[str, Given] = field(default_factory=dict)
    imported: "Imported | None" = None
    notices: list[str] = field(default_factory=list)


def write_forms(
    output: Path,
    year: int | None,
    prior_files: Sequence[Path],
    form1_file: Path | None,
    edition_name: str | None,
    amend: Sequence[Path],
    workpapers: bool,
) -> Started:
    if output.exists():
        raise InputError(
            f"{output}: it exists, and may hold figures that were typed in. Delete it, or choose another name."
        )
    form1 = None
    if form1_file:
        from formula_rate.sources.form1 import read_form1

        form1 = read_form1(form1_file)
        if form1.year and year and form1.year != year - 1:
            raise InputError(f"{form1_file}: this is the Form 1 for {form1.year}. Give the one for {year - 1}.")
        year = year or (form1.year + 1 if form1.year else None)
    amendments = [read_amendment(path) for path in amend]
    named = next((amendment.edition for amendment in amendments if amendment.edition), None)
    # An amendment that is written for a new edition says nothing of last year's filing.
    prior = load_replica(prior_files, {}, None, [] if edition_name else amend) if prior_files else None
    edition = load_edition(edition_name or named or (prior.edition.name if prior else FIRST_EDITION), amendments, year)
    started = Started(year)
    if prior and year:
        started.known |= forms.carried_inputs(edition, prior, year)
        if abs((filed := prior.as_filed(rr := prior.edition.named["rr"]) or 0.0) - prior.values[rr]) > 1:
            started.notices.append(
                f"Last year's RR was filed as ${filed:,.0f}, where the tariff gives ${prior.values[rr]:,.0f}. "
                "It is carried as filed; `audit` gives the causes, and `correct` the refund or surcharge."
            )
    if form1:
        from formula_rate.filing.form1_inputs import import_inputs

        papers = [line for key in workpaper_keys() for line in definition(key).figures] if workpapers else []
        started.imported = import_inputs(form1, [*edition.lines.values(), *papers])
        started.known |= started.imported.given
        started.notices += started.imported.notices
    every = [forms.inputs_form(edition, year, started.known, prior, state_edition=workpapers or bool(edition_name))]
    every += forms.workpaper_forms(edition, started.known, prior) if workpapers else []
    write_atomically(output, form_file(every, output))
    return started


def load_filings(paths: Sequence[Path], amend: Sequence[Path]) -> dict[int, Replica]:
    filings: dict[int, Replica] = {}
    for path in paths:
        filing = load_replica([path], {}, None, amend)
        if filings.setdefault(filing.update_year, filing) is not filing:
            raise InputError(f"{path}: a second filing for {filing.update_year}. Give only the one that was billed.")
    return filings


def load_changes(paths: Sequence[Path], filings: dict[int, Replica]) -> dict[int, dict[str, Given]]:
    """Each table's corrected figures, by the update year that it names; without one, the earliest filing's."""
    changes: dict[int, dict[str, Given]] = {}
    for path in paths:
        table = read_table(path, inputs.REQUIRED, inputs.OPTIONAL)
        named = inputs.update_year([table])
        year = int(named.value) if named else min(filings)
        if year not in filings or year in changes:
            problem = "is also corrected by another table. Join them" if year in changes else "is not given. Add it"
            raise InputError(f"{path}: the filing for {year} {problem}, or change the table's update_year.")
        changes[year], problems, _ = inputs.read_inputs([table], filings[year].edition, calculated=True)
        lines = filings[year].edition.lines
        problems += [
            f"{given.place}: {address} is a facility's, whose charge has its own true-up. Remove the row."
            for address, given in changes[year].items()
            if lines[address].schedule.startswith("RS")
        ]
        if problems:
            raise InputError(*problems)
    return changes


@dataclass
class Package:
    replica: Replica
    audit: "Audit"
    requirements: "list[Requirement]" = field(default_factory=list)
    written: list[Path] = field(default_factory=list)  # nothing, if the audit found an error


def write_package(
    paths: Sequence[Path],
    folder: Path,
    prior: Path | None,
    form1: Path | None,
    statements_file: Path | None,
    edition_name: str | None,
    amend: Sequence[Path],
) -> Package:
    from formula_rate._auditing import audit_workbook
    from formula_rate.filing.checklist import checklist
    from formula_rate.filing.deadlines import deadlines, filing_deadline
    from formula_rate.report.annual_update import annual_update
    from formula_rate.report.review_calendar import calendar_file
    from formula_rate.sources.statements import Statements, read_statements
    from formula_rate.workbook.export import export

    replica = load_replica(paths, {}, edition_name, amend)
    statements = read_statements(statements_file) if statements_file else Statements()
    year, workable = replica.update_year, export(replica)
    published: datetime.date = statements.published or filing_deadline(year).day
    dates = deadlines(year, published, {})
    name = f"annual-update-{year}.xlsx"
    with tempfile.TemporaryDirectory() as scratch:
        write_atomically(draft := Path(scratch, name), workable)
        audit = audit_workbook(draft, prior=prior, form1=form1, amendments=amend, edition=replica.edition.name)
        package = Package(replica, audit)
        if audit.verdict == "errors":
            return package
        report = audit.save(Path(scratch, "audit"))[0].read_bytes()
    checked = {check for checks in audit._outcome.ledger.checked.values() for check in checks}
    package.requirements = checklist(replica, statements, sorted(checked))
    warnings = sum(finding.severity == "warning" for finding in audit.findings)
    reservations = [f"Its audit has {counted(warnings, 'warning')}."] if warnings else []
    digest = hashlib.sha256(workable).hexdigest()
    assumption = "" if statements.published else f"It assumes a Publication Date of {published}."
    outputs = {
        folder / name: workable,
        folder / f"annual-update-{year}.html": annual_update(
            replica, statements, package.requirements, dates, reservations, (name, digest)
        ),
        folder / f"audit-{year}.html": report,
        folder / f"deadlines-{year}.ics": calendar_file(year, dates, assumption),
    }
    sources = [*paths, *amend, *filter(None, [prior, form1, statements_file])]
    for path in outputs:
        refuse_overwrite(path, sources)
    for path, data in outputs.items():
        write_atomically(path, data)
    package.written = list(outputs)
    return package
