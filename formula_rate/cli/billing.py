"""bill."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from formula_rate.cli.billing_options import (
    AsCsv,
    NmpcInputs,
    Out,
    Output,
    Rr,
    joined,
    option,
)
from formula_rate.cli.options import Amend, AsJson, EditionName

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
    invoiced: Annotated[
        list[str] | None, option("DOLLARS", "The LSE's invoice, to compare with; or PERIOD=DOLLARS, which may repeat.")
    ] = None,
    lse: Annotated[str | None, option("NAME", "Whose invoice it is, if the withdrawals have several LSEs.")] = None,
    output: Output = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    amend: Amend = None,
    edition: EditionName = None,
) -> None:
    """Bill a facility charge to zones and LSEs."""
    from formula_rate.cli.billing_text import say_bill
    from formula_rate.nmpc.billing.report.bill import bill_document, bill_rows
    from formula_rate.nmpc.jobs.facility import facility_bill
    from formula_rate.tables.bundles import files_in

    loads = files_in([*(withdrawals or ()), *(zone_totals or ())])
    out = Out(output, as_json, as_csv, [*(inputs or ()), *(amend or ()), *loads, allocation, costs])
    result = facility_bill(
        charge=charge,
        inputs=inputs or (),
        period=period,
        withdrawals=withdrawals or (),
        zone_totals=zone_totals or (),
        allocation=allocation,
        rr=rr,
        tcc_revenue=tcc_revenue,
        outage_charges=outage_charges,
        costs=costs,
        cost_cap=cost_cap,
        billing_starts=billing_starts,
        invoiced=joined(invoiced),
        lse=lse,
        amend=amend or (),
        edition=edition,
    )

    def workbook() -> bytes:
        from formula_rate.nmpc.billing.report.bill_workbook import bill_workbook

        return bill_workbook(result)

    out.deliver(bill_document(result), lambda: bill_rows(result), workbook, lambda: say_bill(result))
