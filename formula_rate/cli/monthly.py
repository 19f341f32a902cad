"""tsc and ntac."""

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
    option,
    periods_in,
    replica_of,
)
from formula_rate.cli.options import Amend, AsJson, EditionName, day_in, interest_rates

if TYPE_CHECKING:
    from formula_rate.billing.monthly import MonthlyRates
    from formula_rate.billing.tables.load import Load
    from formula_rate.tables.periods import Period

commands = typer.Typer()

Credits = Annotated[Path | None, option("TABLE", "The monthly credits.")]
Months = Annotated[str | None, option("MONTHS", "The month the rate is for, such as 2013-09, or 2013-09..2013-12.")]
LoadTable = Annotated[Path | None, option("TABLE", "The customer's MWh, by month or by hour.")]
PostedRate = Annotated[str | None, option("RATE", "The posted $/MWh, in place of calculating it.")]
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
    from formula_rate.billing.customer.charge import charged
    from formula_rate.billing.customer.nypa import Choices, nypa_tsc
    from formula_rate.billing.customer.payer import service_for
    from formula_rate.billing.customer.usage import Terms
    from formula_rate.billing.tables.load import Destination, read_discounts
    from formula_rate.billing.tsc import wholesale_tsc
    from formula_rate.tariff.charges.owners import NYPA

    out = Out(output, as_json, as_csv, [*(inputs or ()), *(amend or ()), credits, load, discounts])
    service, choices = service_for(owner, customer, circuit), Choices(path, per_kw, week_starts)
    typed = figures(RR=rr, CCC=ccc, BU=bu, LTPP=ltpp, tax_factor=tax_factor, RR_removed=rr_removed)
    posted, invoice = map(figures(posted_rate=posted_rate, invoiced=invoiced).get, ("posted_rate", "invoiced"))
    _refuse("needs --load", not load, invoiced=invoiced, new_england_exempt=exempt, discounts=discounts, due=due)
    _refuse("is for rebilling, with --rr-removed", rr_removed is None, due=due)
    _refuse("is an interest rate, for --due. Give the TSC as --posted-rate", due is None, rate=rate)
    _refuse("cannot be rebilled, as it does not follow the TSC", rr_removed is not None, discounts=discounts)
    mwh, periods = _load(load, period)
    posted_discounts, of_discounts = read_discounts(discounts) if discounts else ([], [])
    way = Destination(service.circuit.area, service.circuit.key) if service.circuit else Destination()
    terms = Terms(way, bool(service.payer and service.payer.owners and not service.circuit), exempt, posted_discounts)
    if service.owner == NYPA:
        formula_only = {"credits": credits, "location": location, "amend": amend, "edition": edition, **typed}
        _refuse("does not apply to NYPA's TSC, which the tariff states (14.1.7)", True, **formula_only)
        if inputs:
            raise InputError("The inputs give NMPC's figures, not NYPA's. Leave them out.")
        rates = nypa_tsc(service, choices, posted, periods, mwh, terms, invoice)
    else:
        _refuse("is for NYPA's TSC", True, path=path, per_kw=per_kw, week_starts=week_starts)
        rates = wholesale_tsc(service, replica_of(inputs, amend, edition), typed, location, credits, periods, posted)
        rates = charged(rates, mwh, terms, invoice) if mwh else rates
    if mwh and due:
        from formula_rate.refunds.rebilling import with_interest

        rates = with_interest(rates, mwh, day_in(due, "--due"), interest_rates(rate, None, False))
    elif mwh and rr_removed is not None:
        rates.notices.append("Interest is owed as well. Give --due, and the date that each bill was paid.")
    rates.notices.extend(of_discounts)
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
    from formula_rate.billing.annual import by_year
    from formula_rate.billing.customer.charge import charged
    from formula_rate.billing.customer.usage import Terms
    from formula_rate.billing.monthly import stated_rates
    from formula_rate.billing.ntac import ntac
    from formula_rate.tariff.charges.monthly import monthly_formula

    out = Out(output, as_json, as_csv, [credits, load, additions])
    _refuse("needs --load", not load, invoiced=invoiced, new_england_exempt=exempt)
    plain, loads = by_year("BU", bu or [], "--bu")
    typed = figures(RR=rr, BU=plain, SENY_MW=seny_mw, sold_MW=sold_mw, sale_price=sale_price)
    posted, invoice = map(figures(posted_rate=posted_rate, invoiced=invoiced).get, ("posted_rate", "invoiced"))
    mwh, periods = _load(load, period)
    if posted:
        _refuse("is not used with --posted-rate", True, credits=credits, bu=bu, additions=additions, **typed)
        rates = stated_rates(monthly_formula("ntac"), "NYPA", {"rate": posted}, periods, [])
    elif credits and periods:
        rates = ntac(typed, credits, periods, loads, additions)
    else:
        raise InputError("A month's NTAC needs --credits and --period. Give both, or --posted-rate.")
    _deliver(out, charged(rates, mwh, Terms(exempt=exempt), invoice) if mwh else rates)


def _refuse(why: str, applies: bool, **options: object) -> None:
    """An option that would change nothing is never passed over."""
    if applies and (given := [name for name, value in options.items() if value]):
        raise InputError(f"--{given[0].lower().replace('_', '-')} {why}.")


def _load(path: Path | None, period: str | None) -> tuple[Load | None, list[Period]]:
    """Without --period, the months are those of the MWh."""
    from formula_rate.billing.tables.load import read_load

    load = read_load(path) if path else None
    return load, periods_in(period) or (load.months if load else [])


def _deliver(out: Out, rates: MonthlyRates) -> None:
    from formula_rate.billing.report.monthly import monthly_document, monthly_rows
    from formula_rate.cli.billing_text import say_rates

    def workbook() -> bytes:
        from formula_rate.billing.report.monthly_workbook import monthly_workbook

        return monthly_workbook(rates)

    out.deliver(monthly_document(rates), lambda: monthly_rows(rates), workbook, lambda: say_rates(rates))
