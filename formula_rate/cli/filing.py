"""start, import-form1 and package."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formula_rate.cli.findings import say_questions
from formula_rate.cli.options import Amend, EditionName, Form1, Inputs, Prior, RatesFile, Support, UpdateYear
from formula_rate.cli.terminal import say, say_notes, say_wrapped

if TYPE_CHECKING:
    from formula_rate.nmpc.prepare.start import Started

commands = typer.Typer()
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .xlsx or .csv file to write.")]


@commands.command()
def start(
    year: UpdateYear,
    output: Output,
    prior: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Last year's Annual Update, or its inputs. May repeat.")
    ] = None,
    form1: Form1 = None,
    amend: Amend = None,
    edition: EditionName = None,
) -> None:
    """Write the blank inputs and workpapers for a year."""
    from formula_rate.nmpc.prepare.start import write_forms

    started = write_forms(output, year, prior or (), form1, edition, amend or (), workpapers=True)
    _say_started(started, output)


@commands.command("import-form1")
def import_form1(
    form1: Annotated[Path, typer.Argument(metavar="XBRL", help="FERC Form 1, as XBRL or a table of cells.")],
    output: Output,
    amend: Amend = None,
    edition: EditionName = None,
) -> None:
    """Write an input table with what a Form 1 settles."""
    from formula_rate.nmpc.prepare.start import write_forms

    _say_started(write_forms(output, None, (), form1, edition, amend or (), workpapers=False), output)


def _say_started(started: Started, output: Path) -> None:
    from formula_rate.model.units import counted

    year = f"update year {started.year}" if started.year else "no update year, as the table states none"
    say(f"Wrote {output}: {year}, {counted(len(started.known), 'input')} filled in. The rest are listed there, blank.")
    if reasons := started.unsettled:
        say("\nForm 1 does not settle these, so they are left blank:")
    for reason, addresses in reasons.items():
        say_wrapped(f"{', '.join(addresses)}: {reason}.", "  ")
    say_notes(started.notices)


@commands.command()
def package(
    inputs: Inputs,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    prior: Prior = None,
    form1: Form1 = None,
    support: Support = None,
    statements: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The meeting, accounting changes and service list.")
    ] = None,
    amend: Amend = None,
    edition: EditionName = None,
    rates: RatesFile = None,
) -> None:
    """Write the workable file and the printable Annual Update, if they pass the audit."""
    from formula_rate.audit.report.verdict import headline
    from formula_rate.model.units import show
    from formula_rate.nmpc.prepare.checklist import ATTACH, OPEN
    from formula_rate.nmpc.prepare.package import write_package

    made = write_package(inputs, out, prior or (), form1, statements, edition, amend or (), support or (), rates)
    for finding in (finding for finding in made.audit.findings if finding.severity != "note"):
        say_wrapped(
            f"{finding.severity.upper()}: {' '.join(filter(None, [finding.line, finding.label]))}. {finding.message}"
        )
    if not made.written:
        say("The audit found errors, so nothing was written. Correct the inputs, or record a FERC order with --amend.")
        raise typer.Exit(1)
    filed = made.audit.filed
    result = f"RR {show(filed['rr'])}, rate {show(filed['rate'], 'rate')}/MWh"
    say(f"Update year {made.replica.update_year}: {result}.")
    say_wrapped(f"Its audit: {headline(made.audit._outcome)}")
    for path in made.written:
        say(f"Wrote {path}")
    for item in (item for item in made.requirements if item.status in (OPEN, ATTACH)):
        say_wrapped(f"{item.status} ({item.section}): {item.subject}. {item.detail}")
    say_questions(made.audit._outcome.questions, "Questions that a reviewer is likely to ask")
    unstated = ["Give the meeting, accounting changes and service list with --statements."] * (not statements)
    say_notes([*made.replica.cautions, *made.reservations, *unstated, *made.notices])
