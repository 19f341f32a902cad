"""package: the files of an Informational Filing, audited before they are written."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import as_paths, read_bytes, write_all, write_atomically
from formula_rate._scratch import scratch_folder
from formula_rate.model.units import counted
from formula_rate.nmpc.calculation.loading import load_replica
from formula_rate.nmpc.inputs.rates_table import read_rates
from formula_rate.tariff.replica import Replica

if TYPE_CHECKING:
    from formula_rate.audit.audit import Audit
    from formula_rate.nmpc.prepare.checklist import Requirement


@dataclass
class Package:
    replica: Replica
    audit: "Audit"
    requirements: "list[Requirement]" = field(default_factory=list)
    reservations: list[str] = field(default_factory=list)  # what else keeps it a draft
    notices: list[str] = field(default_factory=list)
    written: list[Path] = field(default_factory=list)  # nothing, if the audit found an error


def write_package(
    paths: Sequence[Path],
    folder: Path,
    prior: Sequence[Path],
    form1: Path | None,
    statements_file: Path | None,
    edition_name: str | None,
    amend: Sequence[Path],
    support: Sequence[Path] = (),
    rates: Path | None = None,
) -> Package:
    from formula_rate.audit.audit import Audit
    from formula_rate.audit.report.cover import Cover
    from formula_rate.audit.request import Request
    from formula_rate.deadlines.calendar_file import calendar_file
    from formula_rate.deadlines.dates import deadlines
    from formula_rate.documents.word import is_unedited
    from formula_rate.form1.read import read_form1
    from formula_rate.nmpc.calculation.export import export
    from formula_rate.nmpc.catalogue import filing_day, utility
    from formula_rate.nmpc.form1.settled import untied_figures
    from formula_rate.nmpc.prepare.annual_update import annual_update
    from formula_rate.nmpc.prepare.checklist import checklist
    from formula_rate.nmpc.prepare.statements import Statements, read_statements
    from formula_rate.nmpc.prepare.transmittal import transmittal_letter
    from formula_rate.nmpc.rate import NMPC

    replica = load_replica(paths, {}, edition_name, amend, read_rates(rates))
    statements = read_statements(statements_file) if statements_file else Statements()
    year, workable = replica.update_year, export(replica)
    due = filing_day(year)
    published = statements.published or due
    if published.year != year:
        raise InputError(f"The Publication Date {published} is not in {year}. Correct one of them.")
    dates = deadlines(utility(), published, {})
    name = f"annual-update-{year}.xlsx"
    with scratch_folder() as scratch:
        write_atomically(draft := Path(scratch, name), workable)
        earlier = [Request(path, amendments=amend, is_other_year=True) for path in as_paths(prior or ())]
        sources = earlier, form1, support or (), amend
        audit = Audit(Request(draft, *sources, rates=rates, edition=replica.edition.name), NMPC)
        package = Package(replica, audit)
        if audit.verdict == "errors":
            return package
        audit._cover = Cover(is_filers_own=True)
        report = audit.save(Path(scratch, "audit"))[0].read_bytes()
    checked = {check for checks in audit._outcome.checked.values() for check in checks}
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
    package.notices = [*statements.notices, *replica.notices, *audit._outcome.opened.notices]
    digest = hashlib.sha256(workable).hexdigest()
    assumption = "" if statements.published else f"It assumes a Publication Date of {published}."
    outputs = {
        folder / name: workable,
        folder / f"annual-update-{year}.html": annual_update(
            replica, statements, package.requirements, dates, package.reservations, (name, digest)
        ),
        folder / f"audit-{year}.html": report,
        folder / f"deadlines-{year}.ics": calendar_file(utility(), year, dates, assumption),
    }
    letter = folder / f"transmittal-letter-{year}.docx"
    if letter.is_file() and not is_unedited(read_bytes(letter)):
        package.notices.append(
            f"{letter.name} has been edited, so it is kept. Check its figures, or delete it for a new draft."
        )
    else:
        outputs[letter] = transmittal_letter(replica, statements, package.requirements, dates, package.reservations)
    write_all(outputs, [*paths, *amend, *prior, *support, *filter(None, [form1, statements_file, rates])])
    package.written = list(outputs)
    return package
