"""audit and inspect."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import formula_rate
from formula_rate.cli.findings import say_findings, say_questions, say_revision
from formula_rate.cli.options import (
    AsJson,
    AuditOptions,
    Workbook,
    with_audit_options,
)
from formula_rate.cli.terminal import say, say_figures, say_json, say_wrapped
from formula_rate.model.units import counted

if TYPE_CHECKING:
    from formula_rate import Audit, Inspection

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
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Check an Annual Update workbook against the tariff."""
    result = options.audit(workbook, cross_check)
    revision = None
    if revises:
        from formula_rate.review.revision.report import RevisedAudit

        result = RevisedAudit(
            result, revises, options.line_map, lambda pins: options._replace(line_map=pins).audit(revises)
        )
        revision = result.revision
    written = result.save(out) if out else []
    if as_json:
        say_json(result.to_dict())
    else:
        _say_audit(result, workbook)
        if revision:
            say_revision(revision)
        _say_written(written)
    raise typer.Exit(int(result.verdict == "errors"))


@commands.command()
def inspect(
    workbook: Workbook,
    result_cell: Annotated[
        str | None,
        typer.Option(
            "--result", metavar="CELL", help="Price each finding on this cell, such as \"'Attachment O'!G20\"."
        ),
    ] = None,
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


def _say_written(written: list[Path]) -> None:
    say()
    if written:
        say(f"Report: {written[0]}")
        say_wrapped(f"Beside it: {', '.join(path.name for path in written[1:])}")
    else:
        say("For the full report and a marked-up copy of the workbook, add --out DIR.")


def _say_inspection(result: Inspection, workbook: Path) -> None:
    from formula_rate.findings.entry import tally
    from formula_rate.inspection import report

    say(f"{workbook.name}: {tally(result.findings)}.")
    say(
        f"Sheets: {result.sheets}. Formulas: {result.formulas:,} ({result.confirmed:,} confirmed, "
        f"{result.unconfirmed:,} unconfirmed, {result.stale:,} stale)."
    )
    say_wrapped(report.headline(result._found))
    say_findings(result._found.entries)
    caveats = report.caveats(result._found)
    if not result.result and result.citations["differ"]:
        caveats.insert(0, "No revenue requirement was recognised. To price the findings, give --result CELL.")
    for caveat in [""] * bool(caveats) + caveats:
        say_wrapped(caveat)


def _say_audit(result: Audit, workbook: Path) -> None:
    from formula_rate.audit.report import verdict

    outcome = result._outcome
    say(f"{workbook.name}: update year {result.update_year or 'unknown'}, edition {outcome.filing.edition.title}")
    say_wrapped(f"Why this edition: {outcome.edition_reason}")
    say()
    say_wrapped(verdict.headline(outcome))
    say()
    say_figures([["", "Filed", "Tariff", "Filed less tariff"], *verdict.comparison(outcome)])
    say_findings([each for each in outcome.entries if each.finding.kind != "change"])
    if moved := sum(finding.kind == "change" for finding in outcome.findings):
        say(f"\n{counted(moved, 'input')} moved by $1.0 million or more. The report has the table.")
    say_questions(outcome.questions, "Questions worth asking. They accuse nobody, and change no verdict")
    say()
    for caveat in verdict.caveats(outcome):
        say_wrapped(caveat)
