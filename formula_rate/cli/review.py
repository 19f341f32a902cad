"""serve, compare and letters."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formula_rate._errors import InputError
from formula_rate._files import read_bytes, write_all
from formula_rate.cli.options import (
    Amend,
    AsJson,
    AuditOptions,
    Workbook,
    with_audit_options,
)
from formula_rate.cli.terminal import say, say_figures, say_json, say_table, say_wrapped

if TYPE_CHECKING:
    from formula_rate.review.compare.comparison import Comparison
    from formula_rate.review.letters import Letters

commands = typer.Typer()
_MOST_DRIVERS = 10


@commands.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address without opening it.")] = False,
    amend: Amend = None,
) -> None:
    """Review an Annual Update in the browser. Nothing leaves this computer."""
    import threading
    import webbrowser

    from formula_rate.web.server import Server

    server = Server(port, amend or ())
    print(f"The review page is at {server.url}\nPress Ctrl+C to stop it. Uploads are forgotten then.", flush=True)
    if not no_browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    server.run()


@commands.command()
def compare(
    old: Annotated[Path, typer.Argument(help="The earlier Annual Update workbook, or its input table.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    amend: Amend = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the chart and every driver here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Split the change in the RR and the rate into its drivers."""
    from formula_rate._version import JSON_FORMAT
    from formula_rate.review.compare import report as changes
    from formula_rate.review.compare.files import compare_files

    comparison = compare_files(old, new, amend or ())
    written = (
        {_output(out, new, name): data for name, data in changes.comparison_files(comparison).items()} if out else {}
    )
    write_all(written, [old, new, *(amend or ())])
    if as_json:
        say_json({"format": JSON_FORMAT, **changes.document(comparison)})
        return
    _say_comparison(comparison)
    say()
    say(f"Wrote {' and '.join(map(str, written))}" if written else "For the chart and every driver, add --out DIR.")


@commands.command()
@with_audit_options
def letters(
    workbook: Workbook,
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
    from formula_rate.review.compare.files import since
    from formula_rate.review.letter_items import askable
    from formula_rate.review.letters import CHALLENGE, TITLES, USUAL_DRIVERS, Letters, publication_date, usual_findings

    if drivers and not options.prior:
        raise InputError("--drivers asks about changes since last year. Give last year's Annual Update as --prior.")
    audit = options.audit(workbook)
    outcome = audit._outcome
    comparison = since(options.prior, outcome, options.amend or ()) if options.prior and drivers != 0 else None
    drafts = Letters(
        outcome,
        usual_findings(outcome) if findings is None else _numbers(findings),
        publication_date(published, audit.update_year),
        comparison,
        askable(comparison)[: drivers or USUAL_DRIVERS] if comparison else [],
        questions=outcome.questions[:questions],
    )
    # Unless the user chose them, warnings alone are no ground for a challenge.
    unfounded = findings is None and audit.verdict != "errors"
    wanted = [letter for letter in TITLES if drafts.items(letter) and not (unfounded and letter == CHALLENGE)]
    paths = {letter: _output(out, workbook, f"{letter}.docx") for letter in wanted}
    if edited := [path for path in paths.values() if path.is_file() and not is_unedited(read_bytes(path))]:
        raise InputError(f"{edited[0]}: this draft has been edited, and is left as it is. Choose another folder.")
    write_all({path: drafts.write(letter) for letter, path in paths.items()}, audit._paths)
    _say_letters(drafts, paths)


def _numbers(text: str) -> list[int]:
    if text.strip().lower() == "none":
        return []
    if not re.fullmatch(r"\s*[0-9]{1,6}([,\s]+[0-9]{1,6})*\s*", text):
        raise InputError(f"--findings {text}: write the report's numbers like 1,3,4, or none.")
    return [int(number) for number in re.findall(r"[0-9]+", text)]


def _output(folder: Path, subject: Path, name: str) -> Path:
    return folder / f"{subject.stem[:150]}-{name}"


def _say_comparison(comparison: Comparison) -> None:
    from formula_rate.model.units import show, show_change
    from formula_rate.review.compare import report as changes

    def effects(rr: float | None, rate: float | None) -> list[str]:
        return [show_change(rr), show_change(rate, "rate")]

    say(f"Old: {changes.about(comparison.old)}\nNew: {changes.about(comparison.new)}\n")
    say(f"{changes.headline(comparison)}\n")
    say_figures([["As filed", "Old", "New", "Change"], *changes.summary(comparison)])
    say()
    if comparison.drivers:
        groups = [[c.name, *effects(c.impact_rr, c.impact_rate)] for c in changes.components(comparison)]
        total = ["Total change", *effects(comparison.change("rr"), comparison.change("rate"))]
        say_figures([["Component", "RR", "Rate, $/MWh"], *groups, total])
        say()
        shown = comparison.drivers[:_MOST_DRIVERS]
        say_table(
            "Drivers" if shown == comparison.drivers else f"The largest of {len(comparison.drivers)} drivers",
            ["Line", "", "Old", "New", "RR", "Rate"],
            (
                [d.line, d.label, show(d.old, d.unit), show(d.new, d.unit), *effects(d.impact_rr, d.impact_rate)]
                for d in shown
            ),
            labels=2,
        )
    say("Formulas that changed" if comparison.formulas else "No change of formula was found.")
    for formula in comparison.formulas:
        say_wrapped(f"{formula.line}  {formula.label}, in the {formula.changed_in}", "  ")
        say_wrapped(f"was {formula.old}", "    ")
        say_wrapped(f"now {formula.new}", "    ")
    for notice in comparison.notices:
        say_wrapped(f"Note: {notice}")


def _say_letters(drafts: Letters, written: Mapping[str, Path]) -> None:
    from formula_rate.model.units import counted
    from formula_rate.review.letters import TITLES, deadline, long_date

    rows = [
        [str(number), "included" if number in drafts.findings else "left out", f.severity, f.line or "", f.cause]
        for number, f in enumerate(drafts.outcome.findings, 1)
        if f.kind != "change" or number in drafts.findings
    ]
    rows += [["", "included", "change", driver.line, driver.label] for driver in drafts.drivers]
    rows += [["", "included", "question", question.line, question.title] for question in drafts.questions]
    if rows:
        say_figures([["Finding", "", "", "Line", ""], *rows], labels=5)
        say()
    for letter, title in TITLES.items():
        if letter in written:
            due = deadline(letter, drafts.published)
            when = f"Due {long_date(due.day)}. {due.flag}" if due else "For the deadline, add --published DATE."
            say(f"{title}: {counted(len(drafts.items(letter)), 'item')}. {when.strip()}\n  {written[letter]}")
        elif drafts.items(letter):
            say(f"{title}: not written, as no error was found. To challenge a warning, name it in --findings.")
        else:
            say(f"{title}: not written, as there is nothing to put in it.")
