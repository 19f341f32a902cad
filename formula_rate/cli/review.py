"""serve and compare."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formula_rate._files import write_all
from formula_rate.cli.options import (
    Amend,
    AsJson,
)
from formula_rate.cli.terminal import say, say_figures, say_json, say_table, say_wrapped

if TYPE_CHECKING:
    from formula_rate.review.compare.comparison import Comparison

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
    old: Annotated[Path, typer.Argument(help="The earlier Annual Update workbook, or its input table.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    amend: Amend = None,
    line_map: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="A table that pins the new workbook's lines to cells.")
    ] = None,
    old_map: Annotated[Path | None, typer.Option(metavar="FILE", help="The same for the old workbook.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the chart and every driver here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Split the change in the RR and the rate into its drivers."""
    from formula_rate._version import JSON_FORMAT
    from formula_rate.review.compare import report as changes
    from formula_rate.review.compare.files import compare_files

    comparison = compare_files(old, new, amend or (), old_map, line_map)
    files = changes.comparison_files(comparison) if out else {}
    written = {output_path(out, new, name): data for name, data in files.items() if out}
    write_all(written, [old, new, *(amend or ()), *filter(None, [line_map, old_map])])
    if as_json:
        say_json({"format": JSON_FORMAT, **changes.document(comparison)})
        return
    _say_comparison(comparison)
    say()
    say(f"Wrote {' and '.join(map(str, written))}" if written else "For the chart and every driver, add --out DIR.")


def output_path(folder: Path, subject: Path, name: str) -> Path:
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
