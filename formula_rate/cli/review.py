"""serve and compare."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import formula_rate
from formula_rate.cli.options import (
    Amend,
    AsJson,
    ResultCell,
    UtilityFile,
)
from formula_rate.cli.terminal import say, say_figures, say_json, say_table, say_wrapped

if TYPE_CHECKING:
    from formula_rate.audit.compare.explanation import Explanation

commands = typer.Typer()
_MOST_DRIVERS = 10


@commands.command()
def serve(
    saved: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="A saved review to reopen.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address without opening it.")] = False,
    amend: Amend = None,
) -> None:
    """Review or prepare an Annual Update, or check a refund or a bill, in the browser. Nothing leaves this computer."""
    import threading
    import webbrowser

    from formula_rate.web.server import Server

    server = Server(port, amend or (), saved)
    say(f"The review page is at {server.url}\nCtrl+C stops it. What is not saved is forgotten then.")
    if not no_browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    server.run()


@commands.command()
def compare(
    old: Annotated[Path, typer.Argument(help="The earlier workbook, its saved review, or NMPC's input table.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    amend: Amend = None,
    line_map: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="A table that pins the new workbook's lines to cells.")
    ] = None,
    old_map: Annotated[Path | None, typer.Option(metavar="FILE", help="The same for the old workbook.")] = None,
    result: ResultCell = None,
    utility: UtilityFile = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the chart and every driver here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Split the change in the revenue requirement, and in any rate, into its drivers."""
    found = formula_rate.compare(
        old, new, result=result, utility=utility, amendments=amend, line_map=line_map, old_map=old_map
    )
    written = found.save(out) if out else []
    if as_json:
        say_json(found.to_dict())
        return
    _say_comparison(found._explanation)
    say()
    say(f"Wrote {' and '.join(map(str, written))}" if written else "For the chart and every driver, add --out DIR.")


def output_path(folder: Path, subject: Path, name: str) -> Path:
    return folder / f"{subject.stem[:150]}-{name}"


def _say_comparison(comparison: Explanation) -> None:
    from formula_rate.audit.compare import report as changes
    from formula_rate.model.units import show, show_change

    edition, count = comparison.new.edition, len(comparison.new.results)

    def effects(rr: float | None, rate: float | None) -> list[str]:
        return [show_change(rr, edition.unit), show_change(rate, "rate")][:count]

    say(f"Old: {changes.about(comparison.old)}\nNew: {changes.about(comparison.new)}\n")
    say(f"{changes.headline(comparison)}\n")
    say_figures([["As filed", "Old", "New", "Change"], *changes.summary(comparison)])
    say()
    if comparison.drivers:
        groups = [[c.name, *effects(c.impact_rr, c.impact_rate)] for c in changes.components(comparison)]
        total = ["Total change", *effects(comparison.change("rr"), comparison.change("rate"))]
        say_figures([["Component", *[edition.profile.called, "Rate, $/MWh"][:count]], *groups, total])
        say()
        shown = comparison.drivers[:_MOST_DRIVERS]
        say_table(
            "Drivers" if shown == comparison.drivers else f"The largest of {len(comparison.drivers)} drivers",
            ["Line", "", "Old", "New", *[edition.profile.called, "Rate"][:count]],
            (
                [d.line, d.label, show(d.old, d.unit), show(d.new, d.unit), *effects(d.impact_rr, d.impact_rate)]
                for d in shown
            ),
            labels=2,
        )
    say("Formulas that changed" if comparison.formulas else "No change of formula was found, apart from any new lines.")
    for formula in comparison.formulas:
        say_wrapped(f"{formula.line}  {formula.label}, in the {formula.changed_in}", "  ")
        say_wrapped(f"was {formula.old}", "    ")
        say_wrapped(f"now {formula.new}", "    ")
    for notice in comparison.notices:
        say_wrapped(f"Note: {notice}")
