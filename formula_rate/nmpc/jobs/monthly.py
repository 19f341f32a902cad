"""tsc and ntac. Each argument is the option of its name."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import show
from formula_rate.nmpc.billing.annual import by_year, recalculated_as
from formula_rate.nmpc.billing.as_filed import beside
from formula_rate.nmpc.billing.customer.charge import charged
from formula_rate.nmpc.billing.customer.nypa import Choices, nypa_tsc
from formula_rate.nmpc.billing.customer.payer import service_for
from formula_rate.nmpc.billing.customer.usage import Terms
from formula_rate.nmpc.billing.monthly import MonthlyRates, Posted, posted_rates
from formula_rate.nmpc.billing.ntac import ntac
from formula_rate.nmpc.billing.tables.load import Destination, Load, read_discounts, read_load
from formula_rate.nmpc.billing.tsc import filed_figures, wholesale_tsc
from formula_rate.nmpc.charges.monthly import monthly_formula
from formula_rate.nmpc.charges.owners import NYPA
from formula_rate.nmpc.jobs.figures import by_period, figures, periods_in, replica_of, require_each
from formula_rate.nmpc.periods import Period


def tsc_rates(
    *,
    inputs: Sequence[Path] = (),
    owner: str | None = None,
    customer: str | None = None,
    circuit: str | None = None,
    credits: Path | None = None,
    period: str | None = None,
    rr: str | None = None,
    ccc: str | None = None,
    bu: str | None = None,
    ltpp: str | None = None,
    location: str | None = None,
    tax_factor: str | None = None,
    load: Path | None = None,
    posted_rate: str | None = None,
    invoiced: str | None = None,
    exempt: bool = False,
    discounts: Path | None = None,
    path: str | None = None,
    per_kw: bool = False,
    week_starts: str | None = None,
    rr_removed: str | None = None,
    due: str | None = None,
    rate: Sequence[str] = (),
    amend: Sequence[Path] = (),
    edition: str | None = None,
) -> MonthlyRates:
    service, choices = service_for(owner, customer, circuit), Choices(path, per_kw, week_starts)
    typed = figures(RR=rr, CCC=ccc, BU=bu, LTPP=ltpp, tax_factor=tax_factor, RR_removed=rr_removed)
    invoice = figures(invoiced=invoiced).get("invoiced")
    _refuse("needs --load", not load, invoiced=invoiced, new_england_exempt=exempt, discounts=discounts, due=due)
    _refuse("is for rebilling, with --rr-removed", rr_removed is None, due=due)
    _refuse("is an interest rate, for --due. Give the TSC as --posted-rate", due is None, rate=rate)
    _refuse("cannot be rebilled, as it does not follow the TSC", rr_removed is not None, discounts=discounts)
    mwh, periods = _load(load, period)
    posted = _posted(posted_rate, periods)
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
        replica = replica_of(inputs, amend, edition)

        def billed(as_filed: bool) -> MonthlyRates:
            found = wholesale_tsc(service, replica, typed, location, credits, periods, posted, as_filed)
            return _with_interest(charged(found, mwh, terms, invoice), mwh, due, rate) if mwh else found

        rates = billed(as_filed=False)
        if replica and filed_figures(replica).keys() - typed.keys():
            called = recalculated_as(replica)
            both = f"The filing's own figures are not those that the tariff gives. Each is shown as filed and {called}."
            rates = beside(rates, billed(as_filed=True), called).cautioned([both, *replica.mended])
    if mwh and rr_removed is not None and not due:
        rates.notices.append("Interest is owed as well. Give --due, and the date that each bill was paid.")
    rates.notices.extend(of_discounts)
    return rates


def ntac_rates(
    *,
    credits: Path | None = None,
    period: str | None = None,
    rr: str | None = None,
    bu: Sequence[str] = (),
    seny_mw: str | None = None,
    sold_mw: str | None = None,
    sale_price: str | None = None,
    additions: Path | None = None,
    load: Path | None = None,
    posted_rate: str | None = None,
    invoiced: str | None = None,
    exempt: bool = False,
) -> MonthlyRates:
    _refuse("needs --load", not load, invoiced=invoiced, new_england_exempt=exempt)
    plain, loads = by_year("BU", bu, "--bu")
    typed = figures(RR=rr, BU=plain, SENY_MW=seny_mw, sold_MW=sold_mw, sale_price=sale_price)
    invoice = figures(invoiced=invoiced).get("invoiced")
    mwh, periods = _load(load, period)
    if posted := _posted(posted_rate, periods):
        _refuse("is not used with --posted-rate", True, credits=credits, bu=bu, additions=additions, **typed)
        rates = posted_rates(monthly_formula("ntac"), "NYPA", {}, posted, [])
    elif credits and periods:
        rates = ntac(typed, credits, periods, loads, additions)
    else:
        raise InputError("A month's NTAC needs --credits and --period. Give both, or --posted-rate.")
    return charged(rates, mwh, Terms(exempt=exempt), invoice) if mwh else rates


def _with_interest(rates: MonthlyRates, mwh: Load, due: str | None, rate: Sequence[str]) -> MonthlyRates:
    if not due:
        return rates
    from formula_rate.nmpc.jobs.typed import day_in, interest_rates
    from formula_rate.nmpc.refunds.rebilling import with_interest

    return with_interest(rates, mwh, day_in(due, "--due"), interest_rates(rate, None, False))


def _posted(text: str | None, periods: Sequence[Period]) -> Posted | None:
    """One rate, or each month's."""
    if text is None:
        return None
    if monthly := by_period(text, "--posted-rate"):
        months = periods or sorted(monthly)
        require_each(months, monthly, "--posted-rate")
        return Posted(months, [monthly[month] for month in months])
    rate = figures(posted_rate=text)["posted_rate"]
    if len(periods) < 2:
        return Posted(periods, [rate])
    caution = (
        f"One posted rate, {show(rate.value, 'rate')}/MWh, is applied to {len(periods)} months, but each month may "
        f"have its own. Give them in --posted-rate, like {periods[0]}=RATE; {periods[1]}=RATE."
    )
    return Posted(periods, [rate] * len(periods), [caution])


def _refuse(why: str, applies: bool, **options: object) -> None:
    """An option that would change nothing is never passed over."""
    if applies and (given := [name for name, value in options.items() if value]):
        raise InputError(f"--{given[0].lower().replace('_', '-')} {why}.")


def _load(path: Path | None, period: str | None) -> tuple[Load | None, list[Period]]:
    """Without --period, the months are those of the MWh."""
    load = read_load(path) if path else None
    return load, periods_in(period) or (load.months if load else [])
