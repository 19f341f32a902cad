"""calc, explain and export."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import formula_rate
from formula_rate._errors import InputError
from formula_rate.cli.options import Amend, AsJson, EditionName, EstimateRates, Inputs, RatesFile, Settings, overrides
from formula_rate.cli.terminal import say, say_csv, say_figures, say_json, say_notes, say_table

if TYPE_CHECKING:
    from formula_rate import Calculation
    from formula_rate.model.line import Schedule
    from formula_rate.tariff.replica import Replica

commands = typer.Typer()


@commands.command()
def calc(
    inputs: Inputs,
    settings: Settings = None,
    summary: Annotated[bool, typer.Option("--summary", help="Print the summary without the schedules.")] = False,
    as_json: AsJson = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print every line as CSV.")] = False,
    amend: Amend = None,
    edition: EditionName = None,
    rates: RatesFile = None,
    estimate_rates: EstimateRates = False,
) -> None:
    """Calculate every schedule from its inputs."""
    if as_json and as_csv:
        raise InputError("--json and --csv both print to the same place. Choose one.")
    result = _calculate(inputs, settings, amend, edition, rates, estimate_rates)
    try:
        before = _calculate(inputs, None, amend, edition, rates, estimate_rates) if settings else None
    except InputError:
        before = None  # --set supplied what the files lack, so there is nothing to compare with
    if as_json:
        say_json(result.to_dict() | ({"before": before.summary} if before else {}))
    elif as_csv:
        _say_csv(result)
    else:
        for key in [] if summary else result._replica.schedules:
            _say_schedule(result._replica, result._replica.edition.schedules[key])
        _say_summary(result._replica, before._replica if before else None)
        say_notes(result.notices)


@commands.command()
def explain(
    line: Annotated[str, typer.Argument(help='Such as S9.L12.4, "Schedule 9, line 12, column 4" or htrr.')],
    inputs: Inputs,
    depth: Annotated[int, typer.Option(min=0, help="How many levels of operands to show.")] = 1,
    settings: Settings = None,
    amend: Amend = None,
    edition: EditionName = None,
    rates: RatesFile = None,
    estimate_rates: EstimateRates = False,
) -> None:
    """Show how one line is calculated, and what it feeds."""
    result = _calculate(inputs, settings, amend, edition, rates, estimate_rates)
    say(result.explain(line, depth))
    say_notes(result.notices)


@commands.command()
def export(
    inputs: Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.xlsx", help="The workbook to write.")],
    settings: Settings = None,
    amend: Amend = None,
    edition: EditionName = None,
    rates: RatesFile = None,
    estimate_rates: EstimateRates = False,
) -> None:
    """Write the workable Excel file, with live formulas."""
    result = _calculate(inputs, settings, amend, edition, rates, estimate_rates)
    result.export(output)
    say(f"Wrote {output}: RR ${result.summary['rr']:,.0f}, rate ${result.summary['rate']:.4f}/MWh.")
    say_notes(result.notices)


def _calculate(
    inputs: Inputs, settings: Settings, amend: Amend, edition: EditionName, rates: RatesFile, estimate: bool
) -> Calculation:
    changes = overrides(settings)
    return formula_rate.calculate(
        *inputs, overrides=changes, edition=edition, amendments=amend or (), rates=rates, estimate_rates=estimate
    )


def _say_csv(result: Calculation) -> None:
    from formula_rate.nmpc.calculation.lines import LINE_COLUMNS, line_rows

    say_csv([LINE_COLUMNS, *line_rows(result._replica)])
    for notice in result.notices:
        say(f"Note: {notice}", error=True)


def _say_schedule(replica: Replica, schedule: Schedule) -> None:
    from formula_rate.nmpc.calculation.schedules import schedule_tables

    title = f"{schedule.heading}: {schedule.title}"
    for table in schedule_tables(replica, schedule):
        say_table(f"{title}\n{table.title}".strip(), table.headings, table.rows, table.labels)
        title = f"{schedule.heading}, continued"


def _say_summary(replica: Replica, before: Replica | None) -> None:
    from formula_rate.model.units import show, show_change

    edition = replica.edition

    def row(address: str, label: str) -> list[str]:
        unit, new = edition.lines[address].unit, replica.values[address]
        if not before:
            return [address, label, show(new, unit)]
        old = before.values.get(address)
        return [address, label, show(old, unit), show(new, unit), show_change(None if old is None else new - old, unit)]

    def section(title: str, labels: dict[str, str]) -> list[list[str]]:
        header = ["", title, *(["Before", "After", "Change"] if before else [""])]
        return [[""] * len(header), header, *(row(a, label) for a, label in labels.items() if a in replica.values)]

    facility = [a for a, line in edition.lines.items() if line.schedule.startswith("RS")]
    consumed = {operand for a in facility if a in replica.values for operand in edition.lines[a].operands}
    consumed = {a for a in consumed if a.startswith("S") and edition.lines[a].unit == "dollars"}
    results = [a for a in facility if a in edition.charges or a.endswith((".ratio", "_allocator", ".tsc_credit"))]
    say(f"Update year {replica.update_year}, edition {edition.title}")
    say_figures(
        section("WHOLESALE TSC", edition.headlines)
        + section(
            "USED BY RATE SCHEDULES 17 AND 20", {a: line.label for a, line in edition.lines.items() if a in consumed}
        )
        + section("FACILITY CHARGES", {a: edition.lines[a].label for a in results}),
        labels=2,
    )
