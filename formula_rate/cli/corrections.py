"""correct, interest and deadlines."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formula_rate._errors import InputError
from formula_rate.cli.options import Amend, AsJson, EstimateRates, RatesFile, UpdateYear, UtilityFile
from formula_rate.cli.terminal import say, say_figures, say_json, say_notes, say_table, say_wrapped

if TYPE_CHECKING:
    from formula_rate.deadlines.dates import Extension
    from formula_rate.nmpc.refunds.refund import Refund

commands = typer.Typer()
RateOptions = Annotated[
    list[str] | None,
    typer.Option("--rate", metavar="2027Q1=6.75%", help="A quarter's interest rate, where none is held. May repeat."),
]


@commands.command()
def correct(
    filings: Annotated[list[Path], typer.Argument(help="The filing with the error and every later one, a file each.")],
    corrected: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="One year's corrected inputs, or its corrected workbook. May repeat."),
    ] = None,
    adjust: Annotated[Path | None, typer.Option(metavar="FILE", help="Rows of update_year, line and change.")] = None,
    billed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="All Billing Units, by month. Without it, an estimate.")
    ] = None,
    customer: Annotated[Path | None, typer.Option(metavar="FILE", help="Wholesale or own MWh, by month.")] = None,
    discovered: Annotated[str | None, typer.Option(metavar="DATE", help="When the error was first found.")] = None,
    ordered: Annotated[str, typer.Option(metavar="DOCKET", help="FERC's order, which lifts the five-year limit.")] = "",
    paid_after: Annotated[
        int | None, typer.Option(metavar="DAYS", help="Start interest this long after a month's end.")
    ] = None,
    mid_year: Annotated[
        str | None, typer.Option(metavar="MONTH", help="The first month that is billed at the corrected rate.")
    ] = None,
    rates: RateOptions = None,
    rates_file: RatesFile = None,
    estimate_rates: EstimateRates = False,
    amend: Amend = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the workings, as .xlsx or .csv.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Work out the refund or surcharge for an error in a past filing."""
    from formula_rate._files import write_atomically
    from formula_rate.nmpc.jobs.refund import terms_of
    from formula_rate.nmpc.refunds.refund import Files, work_out
    from formula_rate.nmpc.refunds.refund_workbook import refund_file

    files = Files(filings, corrected or (), adjust, billed, customer, amend or ())
    refund = work_out(
        files, terms_of(discovered, ordered, paid_after, mid_year, rates or (), rates_file, estimate_rates)
    )
    if output:
        write_atomically(output, refund_file(refund, output), [*files.paths, *filter(None, [rates_file])])
    if as_json:
        say_json(refund.to_dict())
        return
    _say_refund(refund)
    if output:
        use = "" if refund.assumptions else f" Give it with the inputs for {refund.correction.update_year}."
        say(f"\nWrote {output}.{use}")
    say_notes(refund.notices)


def _say_refund(refund: Refund) -> None:
    from formula_rate.nmpc.refunds.summary import BRIDGE, bridge_rows, customer_rows, error_lines, year_rows
    from formula_rate.nmpc.refunds.workpaper import total_rows

    for line in error_lines(refund):
        say_wrapped(line)
    for rows in (
        year_rows(refund),
        total_rows(refund.correction.update_year, refund.workpaper.totals),
        customer_rows(refund),
    ):
        if rows:
            say()
            say_figures(rows)
    for text in (*refund.cautions, *refund.assumptions):
        say()
        say_wrapped(text)
    if bridge := bridge_rows(refund):
        say()
        say_wrapped(BRIDGE)
        say_figures(bridge)


@commands.command()
def interest(
    amounts: Annotated[Path, typer.Argument(help="A table with the columns date and amount.")],
    to: Annotated[str, typer.Option(metavar="DATE", help="The day of payment, which bears no interest.")],
    rates: RateOptions = None,
    rates_file: RatesFile = None,
    estimate_rates: EstimateRates = False,
    amend: Amend = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the calculation, as .xlsx or .csv.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calculate interest on dated amounts under 18 CFR 35.19a."""
    from formula_rate._files import csv_bytes, write_atomically
    from formula_rate._version import JSON_FORMAT
    from formula_rate.model.units import show
    from formula_rate.nmpc.jobs.typed import day_in, interest_rates
    from formula_rate.nmpc.refunds.amounts import read_amounts
    from formula_rate.nmpc.refunds.interest import accrue
    from formula_rate.nmpc.refunds.interest_ledger import HEADINGS, ledger_rows, ledger_workbook

    dated, of_table = read_amounts(amounts)
    ledger = accrue(dated, day_in(to, "--to"), interest_rates(rates, rates_file, estimate_rates))
    ledger.notices.extend(of_table)
    rows, notices = ledger_rows(ledger), [*ledger.notices, *_unaffected(amend, "interest rate")]
    if output:
        is_csv = _suffix(output, ".xlsx", ".csv") == ".csv"
        data = csv_bytes([HEADINGS, *([*row.values()] for row in rows)]) if is_csv else ledger_workbook(ledger)
        write_atomically(output, data, [amounts, *(amend or ()), *filter(None, [rates_file])])
    totals = {"principal": ledger.principal, "interest": ledger.interest, "total": ledger.principal + ledger.interest}
    if as_json:
        head = {"format": JSON_FORMAT, "to": str(ledger.end), "estimate": ledger.estimate}
        say_json({**head, **totals, "periods": rows, "notices": notices})
        return
    units = {"rate": ("percent", -2), "days": ("count", 0)}
    shown = [
        [v if isinstance(v, str) else show(v, *units.get(k, ("dollars", 2))) for k, v in row.items()] for row in rows
    ]
    say_table(f"Interest under 18 CFR 35.19a, to {ledger.end}", HEADINGS, shown, labels=2)
    say_figures([[name.capitalize(), show(value, extra=2)] for name, value in totals.items()])
    say_notes(notices)


@commands.command()
def deadlines(
    year: UpdateYear,
    published: Annotated[str | None, typer.Option(metavar="DATE", help="The Publication Date.")] = None,
    extend: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PERIOD=DATE", help="Extend requests, review or formal, to a date or by days. May repeat."
        ),
    ] = None,
    request: Annotated[
        list[str] | None, typer.Option(metavar="DATE", help="When an information request was received. May repeat.")
    ] = None,
    preliminary: Annotated[
        list[str] | None,
        typer.Option(metavar="DATE", help="When the filer was given a Preliminary Challenge. May repeat."),
    ] = None,
    challenge: Annotated[
        list[str] | None, typer.Option(metavar="DATE", help="When a Formal Challenge was filed. May repeat.")
    ] = None,
    amend: Amend = None,
    utility: UtilityFile = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the dates, as .ics or .csv.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the dates of a year's filing and review."""
    from formula_rate._files import csv_bytes, write_atomically
    from formula_rate._version import JSON_FORMAT
    from formula_rate.deadlines import dates as calendar
    from formula_rate.deadlines.calendar_file import HEADINGS, calendar_file, deadline_rows
    from formula_rate.nmpc import catalogue
    from formula_rate.nmpc.jobs.typed import day_in
    from formula_rate.tariff.utility import read_utility

    protocol = read_utility(utility) if utility else catalogue.utility()
    due = filing.day if (filing := calendar.filing_deadline(protocol, year)) else None
    if not (day := day_in(published, "--published") if published else due):
        raise InputError(f"{utility}: it gives no day for the filing. Give the Publication Date as --published.")
    if day.year != year and not utility:
        raise InputError(f"The Publication Date {day} is not in {year}. Correct one of them.")
    requests, challenges = (
        [day_in(d, "--request") for d in request or ()],
        [day_in(d, "--challenge") for d in challenge or ()],
    )
    preliminaries = [day_in(d, "--preliminary") for d in preliminary or ()]
    dates = calendar.deadlines(protocol, day, _extensions(extend or []), requests, challenges, preliminaries)
    if not dates:
        raise InputError(f"{utility}: it gives no deadline. Add the protocol's, such as [deadlines.requests].")
    assumption = (
        "" if published else f"These dates assume a Publication Date of {day}. Give the actual one as --published."
    )
    notices = list(
        filter(None, [assumption, f"The Publication Date is after the due date, {due}." * (day > (due or day))])
    )
    notices += [d.late for d in dates if d.late] + _unaffected(amend, "deadline")
    rows = [
        {
            "key": d.key,
            "date": str(d.day),
            "who": d.who,
            "what": d.what,
            "rule": d.rule,
            "flag": d.flag,
            "section": d.section,
        }
        for d in dates
    ]
    if output:
        is_csv = _suffix(output, ".ics", ".csv") == ".csv"
        table = [[*rows[0]], *([*row.values()] for row in rows)]
        write_atomically(
            output,
            csv_bytes(table) if is_csv else calendar_file(protocol, year, dates, assumption),
            [*filter(None, [utility])],
        )
    if as_json:
        say_json(
            {"format": JSON_FORMAT, "update_year": year, "published": str(day), "deadlines": rows, "notices": notices}
        )
    else:
        say_table(f"Annual Update {year}, Publication Date {day}", HEADINGS, deadline_rows(dates), labels=5)
        say_notes(notices)


def _unaffected(amend: list[Path] | None, subject: str) -> list[str]:
    """Every command takes --amend, so that one set of options serves a whole year's work."""
    from formula_rate.nmpc.amendments import read_amendment

    return [f"{read_amendment(path).path.name} amends the schedules, and changes no {subject}." for path in amend or ()]


def _suffix(path: Path, *allowed: str) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: give the file a name that ends in {' or '.join(allowed)}.")
    return path.suffix.lower()


def _extensions(options: list[str]) -> dict[str, Extension]:
    from formula_rate.deadlines.dates import EXTENSIBLE
    from formula_rate.nmpc.jobs.typed import day_in

    found: dict[str, Extension] = {}
    for option in options:
        period, _, until = (part.strip() for part in option.lower().partition("="))
        if period not in EXTENSIBLE or period in found or not until:
            raise InputError(
                f"--extend {option}: name each of {', '.join(EXTENSIBLE)} at most once, like review=2024-12-20 or "
                "review=30. The tariff lets no other period be extended."
            )
        found[period] = int(until) if re.fullmatch(r"\+?[0-9]{1,3}", until) else day_in(until, f"--extend {period}")
    return found
