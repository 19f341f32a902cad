"""tsc and ntac."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    from formula_rate.nmpc.billing.monthly import MonthlyRates

commands = typer.Typer()

Credits = Annotated[Path | None, option("TABLE", "The monthly credits.")]
Months = Annotated[str | None, option("MONTHS", "The month the rate is for, such as 2013-09, or 2013-09..2013-12.")]
LoadTable = Annotated[Path | None, option("TABLE", "The customer's MWh, by month or by hour.")]
PostedRate = Annotated[
    list[str] | None, option("RATE", "The posted $/MWh, in place of calculating it; or MONTH=RATE, which may repeat.")
]
Invoiced = Annotated[str | None, option("DOLLARS", "The month's invoice, to compare with.")]
Exempt = Annotated[bool, typer.Option("--new-england-exempt", help="Deliveries to New England meet Section 2.7.2.1.4.")]


@commands.command()
def tsc(
    inputs: NmpcInputs = None,
    owner: Annotated[str | None, option("NAME", "The Transmission Owner, if not NMPC.")] = None,
    customer: Annotated[str | None, option("NAME", "A Load in Table 3, which settles the owner.")] = None,
    circuit: Annotated[str | None, option("ID", "An export's circuit in Table 2, which settles the owner.")] = None,
    credits: Credits = None,
    period: Months = None,
    rr: Rr = None,
    ccc: Annotated[str | None, option("DOLLARS", "The annual control center costs.")] = None,
    bu: Annotated[str | None, option("MWH", "The annual Billing Units.")] = None,
    ltpp: Annotated[str | None, option("DOLLARS", "The annual LBMP Transition Period Payment, if not zero.")] = None,
    location: Annotated[str | None, option("PLACE", "For gross receipts tax: mta, non-mta or a locality.")] = None,
    tax_factor: Annotated[str | None, option("FACTOR", "The tax divisor, in place of the tariff's.")] = None,
    load: LoadTable = None,
    posted_rate: PostedRate = None,
    invoiced: Invoiced = None,
    exempt: Exempt = False,
    discounts: Annotated[Path | None, option("TABLE", "Posted discounts.")] = None,
    path: Annotated[str | None, option("NAME", "For NYPA: direct, vermont, ontario or hydro-quebec.")] = None,
    per_kw: Annotated[bool, typer.Option("--per-kw", help="A direct Load pays NYPA by kW-month.")] = False,
    week_starts: Annotated[str | None, option("DAY", "For NYPA's weekly cap, if not Monday.")] = None,
    rr_removed: Annotated[str | None, option("DOLLARS", "To rebill: the annual cost that left the RR.")] = None,
    due: Annotated[str | None, option("DATE", "When the rebilled amount is due, for interest.")] = None,
    rate: Annotated[list[str] | None, option("QUARTER=RATE", "An interest rate that is not held.")] = None,
    output: Output = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    amend: Amend = None,
    edition: EditionName = None,
) -> None:
    """Calculate the monthly Wholesale TSC, or a customer's bill for it."""
    from formula_rate.nmpc.jobs.monthly import tsc_rates

    out = Out(output, as_json, as_csv, [*(inputs or ()), *(amend or ()), credits, load, discounts])
    rates = tsc_rates(
        inputs=inputs or (),
        owner=owner,
        customer=customer,
        circuit=circuit,
        credits=credits,
        period=period,
        rr=rr,
        ccc=ccc,
        bu=bu,
        ltpp=ltpp,
        location=location,
        tax_factor=tax_factor,
        load=load,
        posted_rate=joined(posted_rate),
        invoiced=invoiced,
        exempt=exempt,
        discounts=discounts,
        path=path,
        per_kw=per_kw,
        week_starts=week_starts,
        rr_removed=rr_removed,
        due=due,
        rate=rate or (),
        amend=amend or (),
        edition=edition,
    )
    _deliver(out, rates)


@commands.command()
def ntac(
    credits: Credits = None,
    period: Months = None,
    rr: Rr = None,
    bu: Annotated[
        list[str] | None, option("MWH", "The annual Billing Units; or YEAR=MWH, used from the next March. May repeat.")
    ] = None,
    seny_mw: Annotated[str | None, option("MW", "The TCCs held for SENY Load, if reduced from 600 MW.")] = None,
    sold_mw: Annotated[str | None, option("MW", "How many of those TCCs NYPA sold.")] = None,
    sale_price: Annotated[str | None, option("DOLLARS", "What they were sold for, by the month.")] = None,
    additions: Annotated[Path | None, option("TABLE", "Upgrades within the RR, for the $5 million limit.")] = None,
    load: LoadTable = None,
    posted_rate: PostedRate = None,
    invoiced: Invoiced = None,
    exempt: Exempt = False,
    output: Output = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Calculate the NYPA Transmission Adjustment Charge, or a customer's bill for it."""
    from formula_rate.nmpc.jobs.monthly import ntac_rates

    out = Out(output, as_json, as_csv, [credits, load, additions])
    rates = ntac_rates(
        credits=credits,
        period=period,
        rr=rr,
        bu=bu or (),
        seny_mw=seny_mw,
        sold_mw=sold_mw,
        sale_price=sale_price,
        additions=additions,
        load=load,
        posted_rate=joined(posted_rate),
        invoiced=invoiced,
        exempt=exempt,
    )
    _deliver(out, rates)


def _deliver(out: Out, rates: MonthlyRates) -> None:
    from formula_rate.cli.billing_text import say_rates
    from formula_rate.nmpc.billing.report.monthly import monthly_document, monthly_rows

    def workbook() -> bytes:
        from formula_rate.nmpc.billing.report.monthly_workbook import monthly_workbook

        return monthly_workbook(rates)

    out.deliver(monthly_document(rates), lambda: monthly_rows(rates), workbook, lambda: say_rates(rates))
