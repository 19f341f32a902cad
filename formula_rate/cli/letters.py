"""letters."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formula_rate._errors import InputError
from formula_rate._files import read_bytes, write_all
from formula_rate.cli.options import AuditOptions, with_audit_options
from formula_rate.cli.review import output_path
from formula_rate.cli.terminal import say, say_figures

if TYPE_CHECKING:
    from formula_rate.audit.outcome import Outcome
    from formula_rate.review.letters import Letters
    from formula_rate.review.saved.record import Record

commands = typer.Typer()


@commands.command()
@with_audit_options
def letters(
    workbook: Annotated[Path, typer.Argument(help="A saved review, or an Annual Update workbook.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the Word files here.")],
    published: Annotated[str, typer.Option(metavar="DATE", help="The Publication Date, for the deadlines.")] = "",
    findings: Annotated[
        str | None,
        typer.Option(metavar="1,2,...", help="The report's numbers, or none. Default: the errors and warnings."),
    ] = None,
    drivers: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Ask about the N largest changes since --prior. Default: 5.")
    ] = None,
    questions: Annotated[int, typer.Option(min=0, metavar="N", help="Ask the audit's first N questions.")] = 10,
    *,
    options: AuditOptions,
) -> None:
    """Draft information requests and a Preliminary Challenge in Word."""
    from formula_rate.documents.word import is_unedited
    from formula_rate.review.letters import CHALLENGE, TITLES, USUAL_DRIVERS, Letters, finding_refs, usual
    from formula_rate.review.saved.editing import Edit, edit_details
    from formula_rate.review.saved.store import SUFFIX, is_review_file

    saved = workbook.suffix.lower() == SUFFIX or is_review_file(workbook)
    outcome, record, inputs = _reopened(workbook, options) if saved else _audited(workbook, options, drivers)
    if published:
        edit_details(record, {"published": Edit(published)}, outcome.filing.update_year)
    chosen = usual(record, questions, USUAL_DRIVERS if drivers is None else drivers)
    if findings is not None:
        others = [ref for ref in chosen if not ref.startswith("finding-")]
        chosen = finding_refs(outcome, record, _numbers(findings)) + others
    drafts = Letters(outcome, record, chosen)
    # Unless the user chose them, warnings alone are no ground for a challenge.
    grounds = [part for part in drafts.parts(CHALLENGE) if part.item.is_error or part.points[0].raised]
    unfounded = findings is None and not grounds
    wanted = [letter for letter in TITLES if drafts.parts(letter) and not (unfounded and letter == CHALLENGE)]
    paths = {letter: output_path(out, workbook, f"{letter}.docx") for letter in wanted}
    if edited := [path for path in paths.values() if path.is_file() and not is_unedited(read_bytes(path))]:
        raise InputError(f"{edited[0]}: this draft has been edited, and is left as it is. Choose another folder.")
    write_all({path: drafts.write(letter) for letter, path in paths.items()}, inputs)
    _say_letters(drafts, paths)


def _reopened(path: Path, options: AuditOptions) -> tuple[Outcome, Record, list[Path]]:
    from formula_rate.review.saved.review import Review
    from formula_rate.review.saved.store import Store

    if any(options):
        raise InputError(f"{path}: a saved review holds its own files and settings. Change them on its Files tab.")
    audited, record = Review(Store.of_file(path)).read()
    return audited.outcome, record, [path]


def _audited(workbook: Path, options: AuditOptions, drivers: int | None) -> tuple[Outcome, Record, list[Path]]:
    from formula_rate.review.compare.files import since
    from formula_rate.review.saved.points import audit_points
    from formula_rate.review.saved.record import Filed, Record

    if drivers and not options.prior:
        raise InputError("--drivers asks about changes since last year. Give last year's Annual Update as --prior.")
    audit = options.audit(workbook)
    outcome = audit._outcome
    comparison = since(options.prior, outcome, options.amend or ()) if options.prior and drivers != 0 else None
    return outcome, Record(Filed({}), points=audit_points(outcome, comparison)), audit._paths


def _numbers(text: str) -> list[int]:
    if text.strip().lower() == "none":
        return []
    if not re.fullmatch(r"\s*[0-9]{1,6}([,\s]+[0-9]{1,6})*\s*", text):
        raise InputError(f"--findings {text}: write the report's numbers like 1,3,4, or none.")
    return [int(number) for number in re.findall(r"[0-9]+", text)]


def _say_letters(drafts: Letters, written: Mapping[str, Path]) -> None:
    from formula_rate.model.units import counted
    from formula_rate.review.calendar import long_date
    from formula_rate.review.letters import TITLES

    edition = drafts.outcome.filing.edition
    rows = [
        [
            p.ref.removeprefix("finding-") if p.ref.startswith("finding-") else "",
            "included" if p.ref in drafts.chosen else "left out",
            p.mark.sort,
            edition.named.get(p.mark.line, ""),
            p.status,
            edition.caption(edition.named[p.mark.line]) if p.mark.sort == "change" else p.title,
        ]
        for p in drafts.record.by_ref.values()
        if p.ref in drafts.chosen or p.mark.sort not in ("question", "change")
    ]
    if rows:
        say_figures([["Finding", "", "", "Line", "Status", ""], *rows], labels=6)
        say()
    for letter, title in TITLES.items():
        if letter in written:
            due = drafts.deadline(letter)
            when = f"Due {long_date(due.day)}. {due.flag}" if due else "For the deadline, add --published DATE."
            say(f"{title}: {counted(len(drafts.parts(letter)), 'item')}. {when.strip()}\n  {written[letter]}")
        elif drafts.parts(letter):
            say(f"{title}: not written, as no error was found. To challenge a warning, name it in --findings.")
        else:
            say(f"{title}: not written, as there is nothing to put in it.")
