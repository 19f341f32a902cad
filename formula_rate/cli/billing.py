"""tsc, ntac and bill."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import formula_rate
from formula_rate._errors import InputError
from formula_rate.cli.options import Amend, AsJson, EditionName
from formula_rate.cli.terminal import say, say_json, say_wrapped

if TYPE_CHECKING:
    from formula_rate.billing.monthly import MonthlyRates
    from formula_rate.billing.tables.costs import Cost
    from formula_rate.tables.periods import Period
    from formula_rate.tariff.replica import Given, Replica

commands = typer.Typer()


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


NmpcInputs = Annotated[list[Path] | None, typer.Argument(help="NMPC's input tables, or its Annual Update workbook.")]
Rr = Annotated[str | None, _option("DOLLARS", "The annual revenue requirement.")]
Bu = Annotated[str | None, _option("MWH", "The annual Billing Units.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Also write an .xlsx or a .csv.")]
_CREDITS = _option("TABLE", "The monthly credits.")
_MONTHS = _option("MONTHS", "The month the rate is for, such as 2013-09, or 2013-09..2013-12.")


@commands.command()
def tsc(
    inputs: NmpcInputs = None,
    owner: Annotated[str, _option("NAME", "The Transmission Owner.")] = "nmpc",
    credits: Annotated[Path | None, _CREDITS] = None,
    period: Annotated[str | None, _MONTHS] = None,
    rr: Rr = None,
    ccc: Annotated[str | None, _option("DOLLARS", "The annual control center costs.")] = None,
    bu: Bu = None,
    ltpp: Annotated[str | None, _option("DOLLARS", "The annual LBMP Transition Period Payment, if not zero.")] = None,
    location: Annotated[str | None, _option("PLACE", "For gross receipts tax: mta, non-mta or a locality.")] = None,
    tax_factor: Annotated[str | None, _option("FACTOR", "The tax divisor, in place of the tariff's.")] = None,
    output: Output = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    amend: Amend = None,
    edition: EditionName = None,
) -> None:
    """Calculate the monthly Wholesale TSC."""
    from formula_rate.billing.tsc import wholesale_tsc

    out = _Out(output, as_json, as_csv, [*(inputs or ()), *(amend or ()), credits])
    if (credits is None) != (period is None):
        raise InputError("A month's TSC needs both --credits and --period. Give both, or neither for the bare rate.")
    typed = _figures(RR=rr, CCC=ccc, BU=bu, LTPP=ltpp, tax_factor=tax_factor)
    replica = _replica(inputs, amend, edition)
    _deliver_rates(out, wholesale_tsc(owner, replica, typed, location, credits, _periods(period)))


@commands.command()
def ntac(
    credits: Annotated[Path, _CREDITS],
    period: Annotated[str, _MONTHS],
    rr: Rr = None,
    bu: Bu = None,
    seny_mw: Annotated[str | None, _option("MW", "The TCCs held for SENY Load, if reduced from 600 MW.")] = None,
    output: Output = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Calculate the NYPA Transmission Adjustment Charge."""
    from formula_rate.billing.ntac import ntac

    out = _Out(output, as_json, as_csv, [credits])
    _deliver_rates(out, ntac(_figures(RR=rr, BU=bu, SENY_MW=seny_mw), credits, _periods(period)))


@commands.command()
def bill(
    charge: Annotated[str, typer.Argument(help="wny-fc, nmsa-fc, tots, segment-b or propel.")],
    inputs: NmpcInputs = None,
    period: Annotated[
        str | None, _option("DATES", "Such as 2013-11, 2013-11-01..2013-11-08 or 2013-07..2014-06.")
    ] = None,
    withdrawals: Annotated[list[Path] | None, _option("TABLE", "MWh by LSE, hourly or summed. May repeat.")] = None,
    zone_totals: Annotated[
        list[Path] | None, _option("TABLE", "Everyone's MWh, such as NYISO's load files, folder or zip. May repeat.")
    ] = None,
    allocation: Annotated[Path | None, _option("TABLE", "The percentages by zone or district.")] = None,
    rr: Rr = None,
    tcc_revenue: Annotated[str | None, _option("DOLLARS", "The period's Incremental TCC revenue.")] = None,
    outage_charges: Annotated[str | None, _option("DOLLARS", "The period's outage charges.")] = None,
    costs: Annotated[Path | None, _option("TABLE", "Those amounts for several periods or projects.")] = None,
    output: Output = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    amend: Amend = None,
    edition: EditionName = None,
) -> None:
    """Bill a facility charge to zones and LSEs."""
    from formula_rate.billing import facility
    from formula_rate.billing.report.bill import bill_document, bill_rows
    from formula_rate.cli.billing_text import reading_progress, say_bill
    from formula_rate.tables.bundles import files_in

    kind = facility.charge_named(charge)
    loads = files_in([*(withdrawals or ()), *(zone_totals or ())])
    out = _Out(output, as_json, as_csv, [*(inputs or ()), *(amend or ()), *loads, allocation, costs])
    if inputs and not kind.rr_line:
        raise InputError(
            f"{inputs[0]}: {kind.key} does not come from NMPC's inputs. Give --rr, and put an option before each table."
        )
    rows, notices = _costs(costs, _periods(period), _figures(tcc_revenue=tcc_revenue, outage_charges=outage_charges))
    annual, replica = _figures(RR=rr).get("RR"), _replica(inputs, amend, edition)
    with reading_progress() as progress:
        result = facility.bill(
            kind, rows, annual, replica, allocation, withdrawals or [], zone_totals or [], progress, notices
        )

    def workbook() -> bytes:
        from formula_rate.billing.report.bill_workbook import bill_workbook

        return bill_workbook(result)

    out.deliver(bill_document(result), lambda: bill_rows(result), workbook, lambda: say_bill(result))


def _costs(table: Path | None, periods: list[Period], typed: dict[str, Given]) -> tuple[list[Cost], list[str]]:
    from formula_rate.billing.tables.costs import Cost, read_costs

    if table:
        if typed:
            raise InputError(f"{table} holds the TCC revenue and outage charges. Leave out those two options.")
        return read_costs(table, periods)
    needed = {"--period": periods, **{_flag(name): name in typed for name in ("tcc_revenue", "outage_charges")}}
    if missing := [flag for flag, given in needed.items() if not given]:
        raise InputError(f"Missing: {', '.join(missing)}. Type 0 for an amount that is zero, or give --costs.")
    if len(periods) > 1 and any(given.value for given in typed.values()):
        raise InputError(f"--period makes {len(periods)} Billing Periods. Give each one's amounts in a --costs table.")
    return [Cost(p, "", None, typed["tcc_revenue"].value, typed["outage_charges"].value) for p in periods], []


def _flag(name: str) -> str:
    return f"--{name.lower().replace('_', '-')}"


def _figures(**texts: str | None) -> dict[str, Given]:
    from formula_rate.billing.annual import typed_figure

    return {name: typed_figure(name, text, _flag(name)) for name, text in texts.items() if text is not None}


def _periods(text: str | None) -> list[Period]:
    from formula_rate.tables.periods import parse_periods

    try:
        return [] if text is None else parse_periods(text)
    except ValueError as problem:
        raise InputError(f"--period {text!r} {problem}.") from None


def _replica(inputs: list[Path] | None, amend: list[Path] | None, edition: str | None) -> Replica | None:
    if inputs:
        return formula_rate.calculate(*inputs, edition=edition, amendments=amend or ())._replica
    if amend or edition:
        raise InputError("--amend and --edition apply to NMPC's inputs. Name those, or leave the option out.")
    return None


def _deliver_rates(out: _Out, rates: MonthlyRates) -> None:
    from formula_rate.billing.report.monthly import monthly_document, monthly_rows
    from formula_rate.cli.billing_text import say_rates

    def workbook() -> bytes:
        from formula_rate.billing.report.monthly_workbook import monthly_workbook

        return monthly_workbook(rates)

    out.deliver(monthly_document(rates), lambda: monthly_rows(rates), workbook, lambda: say_rates(rates))


@dataclass
class _Out:
    """Where a result goes. Checked before any long read."""

    file: Path | None
    as_json: bool
    as_csv: bool
    inputs: Sequence[Path | None]

    def __post_init__(self) -> None:
        from formula_rate._files import refuse_overwrite

        if self.as_json and self.as_csv:
            raise InputError("--json and --csv both print to the same place. Choose one.")
        if self.file:
            if self.file.suffix.lower() not in (".xlsx", ".csv"):
                raise InputError(f"{self.file}: give it a name that ends in .xlsx or .csv.")
            refuse_overwrite(self.file, filter(None, self.inputs))

    def deliver(
        self,
        document: dict[str, Any],
        rows: Callable[[], list[list[object]]],
        workbook: Callable[[], bytes],
        show: Callable[[], None],
    ) -> None:
        from formula_rate._files import csv_bytes, csv_text, write_atomically
        from formula_rate._version import JSON_FORMAT

        if self.file:
            write_atomically(self.file, csv_bytes(rows()) if self.file.suffix.lower() == ".csv" else workbook())
        if self.as_json:
            say_json({"format": JSON_FORMAT, **document})
        elif self.as_csv:
            say(csv_text(rows()).rstrip("\n"))
            for notice in document["notices"]:
                say(f"Note: {notice}", error=True)
        else:
            show()
            for notice in document["notices"]:
                say_wrapped(f"Note: {notice}")
            if self.file:
                say(f"Wrote {self.file}.")
