"""bill. Each argument is the option of its name."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc.billing import facility
from formula_rate.nmpc.billing.tables.costs import Cost, read_costs
from formula_rate.nmpc.jobs.figures import figures, flag_for, periods_in, replica_of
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
    amend: Sequence[Path] = (),
    edition: str | None = None,
) -> facility.Bill:
    kind = facility.charge_named(charge)
    if inputs and not kind.rr_line:
        raise InputError(
            f"{inputs[0]}: {kind.key} does not come from NMPC's inputs. Give --rr, and put an option before each table."
        )
    rows, notices = _costs(
        costs, periods_in(period), figures(tcc_revenue=tcc_revenue, outage_charges=outage_charges, cost_cap=cost_cap)
    )
    annual, replica = figures(RR=rr).get("RR"), replica_of(inputs, amend, edition)
    starts = next(iter(periods_in(billing_starts, "--billing-starts")), None)
    return facility.bill(kind, rows, annual, replica, allocation, withdrawals, zone_totals, notices, starts)


def _costs(table: Path | None, periods: list[Period], typed: dict[str, Given]) -> tuple[list[Cost], list[str]]:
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
