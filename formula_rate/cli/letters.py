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
    from formula_rate.audit.compare.explanation import Explanation
    from formula_rate.audit.outcome import Outcome
    from formula_rate.review.letters import Letters
    from formula_rate.review.saved.record import Record

    _Source = tuple[Outcome, Explanation | None, Record, list[Path]]  # with the files that were read

commands = typer.Typer()


@commands.command()
@with_audit_options
def letters(
    workbook: Annotated[Path, typer.Argument(help="A saved review, or a formula rate's workbook.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the Word files here.")],
    published: Annotated[str, typer.Option(metavar="DATE", help="The Publication Date, for the deadlines.")] = "",
    date: Annotated[str, typer.Option(metavar="DAY", help="The date of service, from which answers fall due.")] = "",
    mwh: Annotated[str, typer.Option(metavar="N", help="Your MWh in a year, for the board's summary.")] = "",
    findings: Annotated[
        str | None,
        typer.Option(metavar="1,2,...", help="The report's numbers, or none. Default: the errors and warnings."),
    ] = None,
    drivers: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Ask about the N largest changes since --prior. Default: 5.")
    ] = None,
    questions: Annotated[int, typer.Option(min=0, metavar="N", help="Ask the audit's first N questions.")] = 10,
    documents: Annotated[bool, typer.Option(help="Ask for the documents behind the unproved inputs.")] = True,
    threshold: Annotated[
        str, typer.Option(metavar="DOLLARS", help="Leave out smaller items. Default: 0.01% of the result.")
    ] = "",
    *,
    options: AuditOptions,
) -> None:
    """Draft the requests, the challenges and a summary for the board, in Word."""
    from formula_rate.documents.word import is_unedited
    from formula_rate.review.calendar import typed_day
    from formula_rate.review.choosing import USUAL_DRIVERS, finding_refs, usual
    from formula_rate.review.letters import BOARD, KINDS, Letters
    from formula_rate.review.saved.editing import Edit, edit_details
    from formula_rate.review.saved.points import DOCUMENTS
    from formula_rate.review.saved.record import CHALLENGE
    from formula_rate.review.saved.store import SUFFIX, is_review_file

    saved = workbook.suffix.lower() == SUFFIX or is_review_file(workbook)
    outcome, comparison, record, inputs = (
        _reopened(workbook, options) if saved else _audited(workbook, options, drivers)
    )
    year = outcome.filing.update_year
    given = {"published": published, "mwh": mwh, "threshold": threshold}
    edit_details(record, {name: Edit(text) for name, text in given.items() if text}, outcome.opened)
    chosen = usual(outcome, record, questions, USUAL_DRIVERS if drivers is None else drivers)
    chosen = [ref for ref in chosen if documents or ref != DOCUMENTS]
    named = [] if findings is None else finding_refs(outcome, record, _numbers(findings))
    if findings is not None:
        chosen = named + [ref for ref in chosen if not ref.startswith("finding-")]
    drafts = Letters(outcome, record, chosen, typed_day(date, "--date", year) if date else None, comparison, named)
    # Unless the user chose them, warnings alone are no ground for a challenge.
    grounds = [
        part
        for part in drafts.parts(CHALLENGE)
        if part.item.is_asserted or part.point.status == "challenged" or part.point.claimed
    ]
    unfounded = findings is None and not grounds
    wanted = [letter for letter in KINDS if drafts.parts(letter) and not (unfounded and letter == CHALLENGE)]
    paths = {letter: output_path(out, workbook, drafts.file_name(letter)) for letter in (*wanted, BOARD)}
    if edited := [path for path in paths.values() if path.is_file() and not is_unedited(read_bytes(path))]:
        raise InputError(f"{edited[0]}: this draft has been edited, and is left as it is. Choose another folder.")
    write_all({path: drafts.write(letter) for letter, path in paths.items()}, inputs)
    _say_letters(drafts, paths)


def _reopened(path: Path, options: AuditOptions) -> _Source:
    from formula_rate.nmpc.rate import NMPC
    from formula_rate.review.saved.review import Review
    from formula_rate.review.saved.store import Store

    if any(options):
        raise InputError(f"{path}: a saved review holds its own files and settings. Change them on its Files tab.")
    audited, record = Review(Store.of_file(path), NMPC).read()
    return audited.outcome, audited.comparison, record, [path]


def _audited(workbook: Path, options: AuditOptions, drivers: int | None) -> _Source:
    from formula_rate.review.claiming import with_claims
    from formula_rate.review.saved.points import audit_points
    from formula_rate.review.saved.record import Filed, Record

    if drivers and not options.prior:
        raise InputError("--drivers asks about changes since last year. Give last year's Annual Update as --prior.")
    audit = options.audit(workbook)
    outcome = audit._outcome
    comparison, problems = audit._change if drivers != 0 else (None, ())
    if problems and (outcome.filing.edition.name or drivers):
        raise InputError(*problems)
    points = with_claims(audit_points(outcome, comparison), outcome, audit._claimed)
    return outcome, comparison, Record(Filed({}), points=points), audit._paths


def _numbers(text: str) -> list[int]:
    if text.strip().lower() == "none":
        return []
    if not re.fullmatch(r"\s*[0-9]{1,6}([,\s]+[0-9]{1,6})*\s*", text):
        raise InputError(f"--findings {text}: write the report's numbers like 1,3,4, or none.")
    return [int(number) for number in re.findall(r"[0-9]+", text)]


def _say_letters(drafts: Letters, written: Mapping[str, Path]) -> None:
    from formula_rate.model.units import counted
    from formula_rate.review.calendar import long_date
    from formula_rate.review.choosing import why_left_out, why_only_asked
    from formula_rate.review.letters import KINDS, title_of

    edition = drafts.outcome.filing.edition
    rows = [
        [
            p.ref.removeprefix("finding-") if p.ref.startswith("finding-") else "",
            "included" if p.ref in drafts.chosen and not p.settled else "left out",
            p.mark.sort,
            edition.named.get(p.mark.line, ""),
            p.status,
            edition.caption(edition.named[p.mark.line]) if p.mark.sort == "change" else p.title,
        ]
        for p in drafts.record.by_ref.values()
        if p.ref in drafts.chosen or p.mark.sort not in ("question", "change", "documents")
    ]
    if rows:
        say_figures([["Finding", "", "", "Line", "Status", ""], *rows], labels=6)
        say()
    for point in (p for p in drafts.record.by_ref.values() if p.ref.startswith("finding-") and not p.settled):
        number, is_chosen = point.ref.removeprefix("finding-"), point.ref in drafts.chosen
        if not is_chosen and (why := why_left_out(drafts.outcome, drafts.record, point)):
            say(f"Finding {number} is left out: {why}. To put it in, name it in --findings.")
        elif (
            is_chosen
            and point.ref not in drafts.named
            and point.status != "challenged"
            and (why := why_only_asked(point))
        ):
            say(f"Finding {number} is only asked about: {why}. To challenge it, name it in --findings.")
    has_protocol = drafts.outcome.opened.utility.deadlines
    undated = f"For the deadline, add --published DATE{'' if has_protocol else ' and --utility FILE'}."
    if drafts.record.details.published and has_protocol:
        undated = "The protocol gives no deadline for it."
    for letter, kind in KINDS.items():
        title, parts = title_of(letter, drafts.number(letter)), drafts.parts(letter)
        if letter in written:
            due = drafts.deadline(letter)
            when = f"Due {long_date(due.day)}. {due.flag}" if due else undated
            about = f"{counted(len(parts), 'item')}. {when.strip()}" if kind.deadline else kind.holds
            say(f"{title}: {about}\n  {written[letter]}")
        elif parts:
            say(f"{title}: not written, as no error is chosen. To challenge a warning, name it in --findings.")
        else:
            say(f"{title}: not written, as there is nothing to put in it.")
