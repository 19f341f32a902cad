"""audit and inspect."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import formula_rate
from formula_rate.cli.options import Amend, AsJson, EditionName, Form1, Prior
from formula_rate.cli.terminal import say, say_figures, say_json, say_wrapped
from formula_rate.workbook.engine import workers

if TYPE_CHECKING:
    from formula_rate import Audit, Finding

commands = typer.Typer()
Workbook = Annotated[Path, typer.Argument(help="An .xlsx, .xlsm, .xls, .xlsb or .ods file.")]
LineMap = Annotated[Path | None, typer.Option("--map", metavar="FILE", help="A table that pins lines to cells.")]
Facility = Annotated[Path | None, typer.Option(metavar="FILE", help="Inputs of Rate Schedules 17 and 20.")]
Year = Annotated[int | None, typer.Option(metavar="YYYY", help="The update year, if the workbook does not say.")]
CrossCheck = Annotated[bool, typer.Option("--cross-check", help="Recalculate with a second engine as well (slower).")]
_MOST_SHOWN = {"error": 20, "warning": 10, "note": 3}


@commands.command()
def audit(
    workbook: Workbook,
    prior: Prior = None,
    form1: Form1 = None,
    amend: Amend = None,
    line_map: LineMap = None,
    facility: Facility = None,
    edition: EditionName = None,
    year: Year = None,
    cross_check: CrossCheck = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the report and its companions here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Check an Annual Update workbook against the tariff."""
    workers.warm_up()
    result = formula_rate.audit_workbook(
        workbook,
        prior=prior,
        form1=form1,
        amendments=amend or (),
        line_map=line_map,
        facility=facility,
        edition=edition,
        update_year=year,
        cross_check=cross_check,
    )
    written = result.save(out) if out else []
    if as_json:
        say_json(result.to_dict())
    else:
        _say_audit(result, workbook)
        say()
        if written:
            say(f"Report: {written[0]}")
            say_wrapped(f"Beside it: {', '.join(path.name for path in written[1:])}")
        else:
            say("For the full report and a marked-up copy of the workbook, add --out DIR.")
    raise typer.Exit(int(result.verdict == "errors"))


@commands.command()
def inspect(workbook: Workbook, cross_check: CrossCheck = False, as_json: AsJson = False) -> None:
    """Check any workbook for stale values, hidden cells and the like."""
    workers.warm_up()
    result = formula_rate.inspect_workbook(workbook, cross_check=cross_check)
    if as_json:
        say_json(result.to_dict())
    else:
        from formula_rate.audit.report.verdict import tally

        say(f"{workbook.name}: {tally(result.findings)}.")
        say(
            f"Sheets: {result.sheets}. Formulas: {result.formulas:,} ({result.confirmed:,} confirmed, "
            f"{result.unconfirmed:,} unconfirmed, {result.stale:,} stale)."
        )
        _say_findings(result.findings)
    raise typer.Exit(int(any(finding.severity == "error" for finding in result.findings)))


def _say_audit(result: Audit, workbook: Path) -> None:
    from formula_rate.audit.report import verdict

    outcome = result._outcome
    say(f"{workbook.name}: update year {result.update_year or 'unknown'}, edition {outcome.filing.edition.title}")
    say_wrapped(f"Why this edition: {outcome.edition_reason}")
    say()
    say_wrapped(verdict.headline(outcome))
    say()
    say_figures([["", "Filed", "Tariff", "Filed less tariff"], *verdict.comparison(outcome)])
    _say_findings(result.findings)
    say()
    for caveat in verdict.caveats(outcome):
        say_wrapped(caveat)


def _say_findings(findings: Sequence[Finding]) -> None:
    from formula_rate.audit.report.verdict import price
    from formula_rate.model.units import counted

    for severity, most in _MOST_SHOWN.items():
        group = [finding for finding in findings if finding.severity == severity]
        for finding in group[:most]:
            say()
            say("  ".join(filter(None, [f"{severity.upper()}: {finding.cause}", finding.line, finding.cell])))
            say_wrapped(f"{finding.label}. {finding.message}" if finding.label else finding.message, "  ")
            if effect := price(finding):
                say(f"  {'Effect' if severity == 'error' else 'Amount'}: {effect}")
        if len(group) > most:
            say(f"\n... and {counted(len(group) - most, f'more {severity}')}. --json lists them all.")
