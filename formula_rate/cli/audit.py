"""audit and inspect."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import formula_rate
from formula_rate.cli.findings import say_change, say_findings, say_looking_back, say_questions, say_revision
from formula_rate.cli.options import (
    AsJson,
    AuditOptions,
    ResultCell,
    Workbook,
    with_audit_options,
)
from formula_rate.cli.terminal import say, say_figures, say_json, say_wrapped
from formula_rate.model.units import counted

if TYPE_CHECKING:
    from formula_rate import Audit, Inspection
    from formula_rate.audit.report.cover import Cover

commands = typer.Typer()
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the report and its companions here.")]
CrossCheck = Annotated[bool, typer.Option("--cross-check", help="Recalculate with a second engine as well (slower).")]


@commands.command()
@with_audit_options
def audit(
    workbook: Workbook,
    options: AuditOptions,
    revises: Annotated[
        Path | None, typer.Option(metavar="WORKBOOK", help="The version that this one corrects or supplements.")
    ] = None,
    cross_check: CrossCheck = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start a review in this file, for the page.")
    ] = None,
    out: Out = None,
    client: Annotated[str, typer.Option(metavar="NAME", help="Whom the memo is for.")] = "",
    author: Annotated[str, typer.Option(metavar="NAME", help="Whom the memo is by.")] = "",
    mwh: Annotated[str, typer.Option(metavar="N", help="The client's MWh in a year, for its own dollars.")] = "",
    published: Annotated[str, typer.Option(metavar="DATE", help="The Publication Date, for the deadlines.")] = "",
    date: Annotated[str, typer.Option(metavar="DAY", help="The memo's date. Default: today.")] = "",
    as_json: AsJson = False,
) -> None:
    """Audit a formula rate's workbook: NMPC's against its tariff, and any other against what it prints."""
    result = options.audit(workbook, cross_check)
    if client or author or mwh or published or date:
        result._cover = _cover(result, {"party": client, "signer": author, "mwh": mwh, "published": published}, date)
    revision = None
    if revises:
        from formula_rate.review.revision.pins import carried_result
        from formula_rate.review.revision.report import RevisedAudit
        from formula_rate.workbook.read.open import open_workbook

        cell = (
            carried_result(options.result, result._outcome.filing, open_workbook(revises)) if options.result else None
        )
        earlier = options._replace(result=cell, claim=None)
        result = RevisedAudit(result, revises, lambda pins: earlier._replace(line_map=pins).audit(revises))
        revision = result.revision
    if save:
        _save_review(workbook, options, revises, save, result)
    written = result.save(out) if out else []
    if as_json:
        say_json(result.to_dict())
    else:
        _say_audit(result, workbook)
        if revision:
            say_revision(revision)
        _say_written(written)
        if save:
            say(f'To work on the review: formula-rate serve "{save}"')
    raise typer.Exit(int(result.verdict == "errors"))


@commands.command()
def inspect(
    workbook: Workbook,
    result_cell: ResultCell = None,
    cross_check: CrossCheck = False,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Check any utility's workbook against its own printed citations."""
    result = formula_rate.inspect_workbook(workbook, result=result_cell, cross_check=cross_check)
    written = result.save(out) if out else []
    if as_json:
        say_json(result.to_dict())
    else:
        _say_inspection(result, workbook)
        _say_written(written)
    raise typer.Exit(int(any(finding.severity == "error" for finding in result.findings)))


def _cover(result: Audit, details: dict[str, str], date: str) -> Cover:
    """The details are read as a review reads them."""
    from formula_rate.review.board import Board
    from formula_rate.review.calendar import typed_day
    from formula_rate.review.saved.editing import Edit, edit_details
    from formula_rate.review.saved.record import Filed, Record

    record, outcome = Record(Filed({})), result._outcome
    edit_details(record, {name: Edit(text) for name, text in details.items() if text}, outcome.opened)
    return Board(outcome, record, None, typed_day(date, "--date", result.update_year) if date else None).cover


def _save_review(workbook: Path, options: AuditOptions, revises: Path | None, path: Path, audit: Audit) -> None:
    from formula_rate._files import read_bytes
    from formula_rate.nmpc.rate import NMPC
    from formula_rate.review.claiming import with_claims
    from formula_rate.review.saved.audited import audited
    from formula_rate.review.saved.onward import lasting_details
    from formula_rate.review.saved.record import Details, Record
    from formula_rate.review.saved.review import Review
    from formula_rate.review.saved.steps import Revised, Version
    from formula_rate.review.saved.store import Store, is_review_file
    from formula_rate.review.saved.stored import unpacked
    from formula_rate.review.saved.submission import Submission, Upload

    given = {**options._asdict(), "workbook": workbook, "revises": revises}
    settings = {"edition": given.pop("edition"), "update_year": given.pop("year"), "result": given.pop("result")}
    given |= {"amendments": given.pop("amend"), "claim": None}
    files = {
        role: tuple(Upload(file.name, read_bytes(file)) for file in (paths if isinstance(paths, list) else [paths]))
        for role, paths in given.items()
        if paths
    }
    first = audited(unpacked(Submission(files, **settings)), NMPC)
    details = Details()
    for earlier in filter(is_review_file, options.prior or ()):
        with Store.of_file(earlier).reading() as contents:
            details = lasting_details(contents.record().details)
    record = Record(first.submission.filed, details, with_claims(first.points, audit._outcome, audit._claimed))
    if revises and first.revision:
        was = first.revision.comparison.old
        record.add(Revised(Version(revises.name, was.value("rr"), was.value("rate")), files["workbook"][0].attached))
    Review.started(first, record).store.save_as(path)


def _say_written(written: list[Path]) -> None:
    say()
    if written:
        say(f"Report: {written[0]}")
        say_wrapped(f"Beside it: {', '.join(path.name for path in written[1:])}")
    else:
        say("For the memo, the full report and a marked-up copy of the workbook, add --out DIR.")


def _say_inspection(result: Inspection, workbook: Path) -> None:
    from formula_rate.audit.inspection import report
    from formula_rate.findings.entry import tally

    say(f"{workbook.name}: {tally(result.findings)}.")
    say(
        f"Sheets: {result.sheets}. Formulas: {result.formulas:,} ({result.confirmed:,} confirmed, "
        f"{result.unconfirmed:,} unconfirmed, {result.stale:,} stale)."
    )
    say_wrapped(report.headline(result._outcome))
    say_findings(result._outcome)
    caveats = report.caveats(result._outcome)
    if not result.result and result.citations["differ"]:
        caveats.insert(0, "No revenue requirement was recognised. To price the findings, give --result CELL.")
    for caveat in [""] * bool(caveats) + caveats:
        say_wrapped(caveat)


def _say_audit(result: Audit, workbook: Path) -> None:
    from formula_rate.audit.report import verdict
    from formula_rate.audit.report.account import account

    outcome = result._outcome
    edition = outcome.filing.edition
    say_wrapped(f"{workbook.name}: {verdict.taken_for(outcome)}")
    if edition.name:
        say(f"It is read as update year {result.update_year or 'unknown'}, edition {edition.title}.")
        say_wrapped(f"Why this edition: {outcome.opened.edition_reason}")
    say()
    say_wrapped(verdict.found(outcome))
    say_wrapped(verdict.extent(outcome))
    if edition.result:
        say()
        say_figures([["", *verdict.headings(edition)], *verdict.comparison(outcome)])
    if result._claim:
        say_looking_back(outcome, result._claim)
    say_findings(outcome)
    if moved := sum(each.is_movement for each in outcome.entries):
        say(f"\n{counted(moved, 'input')} moved by {outcome.inquiry.threshold} or more. The report has the table.")
    say_questions(outcome.questions, "Questions worth asking. They accuse nobody, and change no verdict")
    if unscreened := verdict.unscreened(outcome):
        say()
        say_wrapped(unscreened)
    change, not_compared = result._change
    if change:
        say_change(change)
    if rows := account(outcome):
        say(f"\nWhat the {edition.profile.called} rests on")
        for label, amount in rows:
            say_wrapped(f"{label}: {amount}", "  ")
    say()
    for caveat in [*verdict.caveats(outcome), *not_compared]:
        say_wrapped(caveat)
