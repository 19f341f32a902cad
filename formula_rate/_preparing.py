"""From users' files to what the commands of a filing write."""

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import read_bytes, write_all, write_atomically
from formula_rate._loading import load_replica
from formula_rate.audit.opening import SCHEDULES_ADDED_BY
from formula_rate.filing import forms
from formula_rate.model.units import counted, listed, show
from formula_rate.report.form_workbook import form_file
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.load import FIRST_EDITION, edition_called_for, load_edition, read_amendment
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
    form1 = None
    if form1_file:
        from formula_rate.sources.form1 import read_form1

        form1 = read_form1(form1_file)
        if form1.year and year and form1.year != year - 1:
            raise InputError(f"{form1_file}: this is the Form 1 for {form1.year}. Give the one for {year - 1}.")
        year = year or (form1.year + 1 if form1.year else None)
    amendments = [read_amendment(path) for path in amend]
    named = edition_called_for(amendments, year)
    # An amendment that is new this year may be written for a new edition, which is not last year's.
    earlier = [amendment.path for amendment in amendments if year and amendment.in_effect(year - 1)]
    prior = load_replica(prior_files, {}, None, earlier) if prior_files else None
    edition = load_edition(edition_name or named or (prior.edition.name if prior else FIRST_EDITION), amendments, year)
    started = Started(year, notices=[*edition.notices])
    if prior and year:
        started.known |= forms.carried_inputs(edition, prior, year)
        started.notices += _about_prior(prior, edition)
    if year and year >= SCHEDULES_ADDED_BY and not edition.partial:
        started.notices.append(
            f"Attachment 1 had gained schedules by {SCHEDULES_ADDED_BY}, but these are the inputs of edition "
            f"{edition.name}. `formula-rate editions` lists the later ones; choose one with --edition."
        )
    if form1:
        from formula_rate.filing.form1_inputs import import_inputs

        papers = [line for key in workpaper_keys() for line in definition(key).figures] if workpapers else []
        started.imported = import_inputs(form1, [*edition.lines.values(), *papers])
        started.known |= started.imported.given
        started.notices += started.imported.notices
    every = [forms.inputs_form(edition, year, started.known, prior, workpapers or bool(edition_name or named))]
    every += forms.workpaper_forms(edition, started.known, prior) if workpapers else []
    data = form_file(every, output)
    if output.is_file() and (size := output.stat().st_size) and (size != len(data) or read_bytes(output) != data):
        raise InputError(
            f"{output}: it exists, and may hold figures that were typed in. Delete it, or choose another name."
        )
    write_atomically(output, data)
    return started


def _about_prior(prior: Replica, edition: Edition) -> Iterator[str]:
    rr = prior.edition.named["rr"]
    if prior.in_error and abs((filed := prior.as_filed(rr) or 0.0) - prior.values[rr]) > 1:
        yield (
            f"Last year's RR was filed as {show(filed)}, where the tariff gives {show(prior.values[rr])}. "
            "It is carried as filed; `audit` gives the causes, and `correct` the refund or surcharge."
        )
    lines = prior.edition.lines.items()
    added = [a for a, line in lines if line.kind == "input" and a[0] == "S" and line.name not in edition.named]
    if added:
        yield (
            f"Last year's filing has inputs that this form lacks: {listed([*map(prior.edition.describe, added)])}. "
            "If they still apply, define them with --amend; `audit --out` drafts the amendment."
        )


@dataclass
class Package:
    replica: Replica
    audit: "Audit"
    requirements: "list[Requirement]" = field(default_factory=list)
    reservations: list[str] = field(default_factory=list)  # what else keeps it a draft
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
    from formula_rate.filing.form1_inputs import untied_figures
    from formula_rate.report.annual_update import annual_update
    from formula_rate.report.review_calendar import calendar_file
    from formula_rate.sources.form1 import read_form1
    from formula_rate.sources.statements import Statements, read_statements
    from formula_rate.workbook.export import export

    replica = load_replica(paths, {}, edition_name, amend)
    statements = read_statements(statements_file) if statements_file else Statements()
    year, workable = replica.update_year, export(replica)
    due = filing_deadline(year).day
    published = statements.published or due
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
    differing = untied_figures(read_form1(form1), replica) if form1 and "Form 1" in checked else []
    package.requirements = checklist(replica, statements, checked, differing)
    warnings, failed = sum(f.severity == "warning" for f in audit.findings), replica.failed_checks(fatal=False)
    package.reservations = [
        *(
            f"Attach the support for the confirmed sign of {f.line}."
            for f in audit.findings
            if f.cause == "unusual sign"
        ),
        *[f"Its audit has {counted(warnings, 'warning')}."] * bool(warnings),
        *[f"The workpapers fail {counted(len(failed), 'check')}: see the notes."] * bool(failed),
        *[f"The Publication Date is after the due date, {due}."] * (published > due),
    ]
    digest = hashlib.sha256(workable).hexdigest()
    assumption = "" if statements.published else f"It assumes a Publication Date of {published}."
    outputs = {
        folder / name: workable,
        folder / f"annual-update-{year}.html": annual_update(
            replica, statements, package.requirements, dates, package.reservations, (name, digest)
        ),
        folder / f"audit-{year}.html": report,
        folder / f"deadlines-{year}.ics": calendar_file(year, dates, assumption),
    }
    write_all(outputs, [*paths, *amend, *filter(None, [prior, form1, statements_file])])
    package.written = list(outputs)
    return package
