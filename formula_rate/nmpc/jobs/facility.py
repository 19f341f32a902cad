"""bill. Each argument is the option of its name."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc.billing import facility
from formula_rate.nmpc.billing.invoice import with_invoices
from formula_rate.nmpc.billing.tables.costs import Cost, read_costs
from formula_rate.nmpc.jobs.figures import by_period, figures, flag_for, periods_in, replica_of, require_each
from formula_rate.nmpc.periods import Period
from formula_rate.tariff.replica import Given


def facility_bill(
    *,
    charge: str,
    inputs: Sequence[Path] = (),
    period: str | None = None,
    withdrawals: Sequence[Path] = (),
    zone_totals: Sequence[Path] = (),
    allocation: Path | None = None,
    rr: str | None = None,
    tcc_revenue: str | None = None,
    outage_charges: str | None = None,
    costs: Path | None = None,
    cost_cap: str | None = None,
    billing_starts: str | None = None,
    invoiced: str | None = None,
    lse: str | None = None,
    amend: Sequence[Path] = (),
    edition: str | None = None,
) -> facility.Bill:
    kind = facility.charge_named(charge)
    if inputs and not kind.rr_line:
        raise InputError(
            f"{inputs[0]}: {kind.key} does not come from NMPC's inputs. Give --rr. Any MWh go in --withdrawals."
        )
    if lse is not None and invoiced is None:
        raise InputError("--lse says whose invoice it is. Give --invoiced too, or leave it out.")
    rows, notices = _costs(
        costs, periods_in(period), figures(tcc_revenue=tcc_revenue, outage_charges=outage_charges, cost_cap=cost_cap)
    )
    annual, replica = figures(RR=rr).get("RR"), replica_of(inputs, amend, edition)
    starts = next(iter(periods_in(billing_starts, "--billing-starts")), None)
    invoices = None if invoiced is None else _invoices(invoiced, sorted({row.period for row in rows}))
    bill = facility.bill(kind, rows, annual, replica, allocation, withdrawals, zone_totals, notices, starts)
    return with_invoices(bill, invoices, lse) if invoices else bill


def _invoices(text: str, periods: list[Period]) -> dict[Period, Given]:
    if found := by_period(text, "--invoiced"):
        require_each(periods, found, "--invoiced")
        return found
    if len(periods) > 1:
        raise InputError(
            f"--invoiced is for one Billing Period. Give each one's, like {periods[0]}=DOLLARS; {periods[1]}=DOLLARS."
        )
    return {periods[0]: figures(invoiced=text)["invoiced"]}


def _costs(table: Path | None, periods: list[Period], typed: dict[str, Given]) -> tuple[list[Cost], list[str]]:
    if table:
        if typed:
            raise InputError(f"{table} holds the TCC revenue, outage charges and any cap. Do not type them as well.")
        return read_costs(table, periods)
    needed = {"--period": periods, **{flag_for(name): name in typed for name in ("tcc_revenue", "outage_charges")}}
    if missing := [flag for flag, given in needed.items() if not given]:
        raise InputError(f"Missing: {', '.join(missing)}. Type 0 for an amount that is zero, or give --costs.")
    amounts = typed["tcc_revenue"].value, typed["outage_charges"].value
    if len(periods) > 1 and any(amounts):
        raise InputError(f"--period makes {len(periods)} Billing Periods. Give each one's amounts in a --costs table.")
    cap = typed["cost_cap"].value if "cost_cap" in typed else None
    return [Cost(p, "", None, *amounts, cap) for p in periods], []
