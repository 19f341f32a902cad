"""bill."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formula_rate._errors import InputError
from formula_rate.cli.billing_options import (
    AsCsv,
    NmpcInputs,
    Out,
    Output,
    Rr,
    figures,
    flag_for,
    option,
    periods_in,
    replica_of,
)
from formula_rate.cli.options import Amend, AsJson, EditionName

if TYPE_CHECKING:
    from formula_rate.billing.tables.costs import Cost
    from formula_rate.tables.periods import Period
    from formula_rate.tariff.replica import Given

commands = typer.Typer()


@commands.command()
def bill(
    charge: Annotated[str, typer.Argument(help="wny-fc, nmsa-fc, tots, segment-b or propel.")],
    inputs: NmpcInputs = None,
    period: Annotated[
        str | None, option("DATES", "Such as 2013-11, 2013-11-01..2013-11-08 or 2013-07..2014-06.")
    ] = None,
    withdrawals: Annotated[list[Path] | None, option("TABLE", "MWh by LSE, hourly or summed. May repeat.")] = None,
    zone_totals: Annotated[
        list[Path] | None, option("TABLE", "Everyone's MWh, such as NYISO's load files, folder or zip. May repeat.")
    ] = None,
    allocation: Annotated[Path | None, option("TABLE", "The percentages by zone or district.")] = None,
    rr: Rr = None,
    tcc_revenue: Annotated[str | None, option("DOLLARS", "The period's Incremental TCC revenue.")] = None,
    outage_charges: Annotated[str | None, option("DOLLARS", "The period's outage charges.")] = None,
    costs: Annotated[Path | None, option("TABLE", "Those amounts for several periods or projects.")] = None,
    cost_cap: Annotated[str | None, option("DOLLARS", "The annual RR that NY Transco's Cost Cap allows.")] = None,
    billing_starts: Annotated[str | None, option("MONTH", "For tots in 2016: the first month billed.")] = None,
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
    out = Out(output, as_json, as_csv, [*(inputs or ()), *(amend or ()), *loads, allocation, costs])
    if inputs and not kind.rr_line:
        raise InputError(
            f"{inputs[0]}: {kind.key} does not come from NMPC's inputs. Give --rr, and put an option before each table."
        )
    rows, notices = _costs(
        costs, periods_in(period), figures(tcc_revenue=tcc_revenue, outage_charges=outage_charges, cost_cap=cost_cap)
    )
    annual, replica = figures(RR=rr).get("RR"), replica_of(inputs, amend, edition)
    starts = next(iter(periods_in(billing_starts, "--billing-starts")), None)
    with reading_progress() as progress:
        result = facility.bill(
            kind, rows, annual, replica, allocation, withdrawals or [], zone_totals or [], progress, notices, starts
        )

    def workbook() -> bytes:
        from formula_rate.billing.report.bill_workbook import bill_workbook

        return bill_workbook(result)

    out.deliver(bill_document(result), lambda: bill_rows(result), workbook, lambda: say_bill(result))


def _costs(table: Path | None, periods: list[Period], typed: dict[str, Given]) -> tuple[list[Cost], list[str]]:
    from formula_rate.billing.tables.costs import Cost, read_costs

    if table:
        if typed:
            raise InputError(f"{table} holds the TCC revenue, outage charges and any cap. Leave out those options.")
        return read_costs(table, periods)
    needed = {"--period": periods, **{flag_for(name): name in typed for name in ("tcc_revenue", "outage_charges")}}
    if missing := [flag for flag, given in needed.items() if not given]:
        raise InputError(f"Missing: {', '.join(missing)}. Type 0 for an amount that is zero, or give --costs.")
    amounts = typed["tcc_revenue"].value, typed["outage_charges"].value
    if len(periods) > 1 and any(amounts):
        raise InputError(f"--period makes {len(periods)} Billing Periods. Give each one's amounts in a --costs table.")
    cap = typed["cost_cap"].value if "cost_cap" in typed else None
    return [Cost(p, "", None, *amounts, cap) for p in periods], []
