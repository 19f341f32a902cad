"""Bills a facility charge: gathers each period's costs and Load, checks that they fit, and runs the four steps."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._progress import reporting
from formula_rate.model.units import counted, listed, show
from formula_rate.nmpc.billing.annual import filed_figure, from_replica
from formula_rate.nmpc.billing.steps import SAME_MWH, PeriodBill, Project, four_steps
from formula_rate.nmpc.billing.tables.allocation import Share, read_allocation
from formula_rate.nmpc.billing.tables.areas import Areas
from formula_rate.nmpc.billing.tables.costs import Cost
from formula_rate.nmpc.billing.tables.withdrawals import Withdrawals, read_withdrawals
from formula_rate.nmpc.charges.facilities import CHARGES, NYCA, NYPA_NORTH, FacilityCharge, billed_in, spellings
from formula_rate.nmpc.periods import Period
from formula_rate.tables.rows import without_folder
from formula_rate.tables.table import heading_key
from formula_rate.tariff.replica import Given, Replica


@dataclass(frozen=True)
class Bill:
    charge: FacilityCharge
    shares: list[Share]
    periods: list[PeriodBill]
    has_totals: bool
    notices: list[str]
    cautions: Sequence[str] = ()  # those of the notices that the result must not be read without


def charge_named(name: str) -> FacilityCharge:
    for key, charge in CHARGES.items():
        if heading_key(key) == heading_key(name):
            return charge
    raise InputError(f"There is no charge {name!r}. Name one of {listed(list(CHARGES))} first.")


def bill(
    charge: FacilityCharge,
    costs: Sequence[Cost],
    rr: Given | None,
    replica: Replica | None,
    allocation: Path | None,
    withdrawals: Sequence[Path],
    zone_totals: Sequence[Path],
    of_costs: Sequence[str] = (),
    starts: Period | None = None,
) -> Bill:
    """The annual revenue requirement comes from one of `costs`, `rr` and `replica`. `of_costs` are notices.

    `starts` is the month in which billing began, in the charge's first year.
    """
    if not withdrawals and not zone_totals:
        raise InputError("Missing: the MWh. Give --withdrawals for the LSEs, --zone-totals for the zones, or both.")
    shares, areas, of_allocation = _allocation(charge, allocation)
    periods = sorted({cost.period for cost in costs})
    notices = [*(replica.notices if replica else ()), *of_costs, *of_allocation]
    cautions: list[str] = []
    if replica:
        if rr:
            raise InputError("The revenue requirement is given twice: by the inputs and by --rr. Keep one.")
        rr = from_replica(replica, charge.rr_line, periods)
        notices.append(f"The revenue requirement is from {rr.source}.")
        if filed := filed_figure(replica, charge.rr_line):
            notices.append(
                f"On the filing's own figures it is {show(filed.value, extra=2)}, and not {show(rr.value, extra=2)}. "
                "To check an invoice that rests on the filing, give that as --rr in place of the inputs."
            )
            cautions = notices[-2:]
    projects = {p: _projects(charge, [c for c in costs if c.period == p], rr, shares, allocation) for p in periods}
    notices += _caps(charge, costs) + _spread_over_first_year(charge, projects, starts)
    own = read_withdrawals(withdrawals, areas, periods) if withdrawals else None
    totals = read_withdrawals(zone_totals, areas, periods, totals=True) if zone_totals else None

    bills = [_bill_period(charge, period, projects[period], own, totals) for period in reporting("Billing", periods)]
    notices += [notice for source in (own, totals) if source for notice in source.notices]
    notices += _cautions(charge, bills, own, totals)
    return Bill(charge, shares, bills, totals is not None, notices, cautions)


def _caps(charge: FacilityCharge, costs: Sequence[Cost]) -> list[str]:
    if all(cost.cap is None for cost in costs):
        return []
    if not charge.may_be_capped:
        raise InputError(f"Only NY Transco's charges have a Cost Cap (6.13.2). Leave it out for {charge.key}.")
    return [
        "The annual revenue requirement is held to the cap given. Section 6.10.6, which turns a Cost Cap into that "
        "figure, is not in hand."
    ]


def _spread_over_first_year(
    charge: FacilityCharge, projects: dict[Period, list[Project]], starts: Period | None
) -> list[str]:
    year, periods = charge.first_year, [period for period in projects if period.first.year == charge.first_year]
    if starts is None:
        return [
            f"Each month of {year} bears a twelfth. If billing began after January, give --billing-starts (6.13.3.5)."
        ] * bool(periods)
    if starts != starts.month or starts.first.year != year or not periods:
        raise InputError(
            "--billing-starts is for billing tots in 2016 (6.13.3.5). Give a month of 2016, or leave it out."
        )
    if min(projects).first < starts.first:
        raise InputError(f"{min(projects)} is before billing starts, in {starts}. Leave it out.")
    count = 13 - starts.first.month
    projects |= {period: [replace(own, instalments=count) for own in projects[period]] for period in periods}
    return [f"The revenue requirement for {year} is billed in {counted(count, 'equal monthly instalment')} (6.13.3.5)."]


def _allocation(charge: FacilityCharge, path: Path | None) -> tuple[list[Share], Areas, list[str]]:
    if charge.by_load_share:
        if path:
            raise InputError(f"--allocation {path}: {charge.key} is billed by load share. Leave it out.")
        return [Share("", NYCA, 1.0, f"Load share ({charge.section})")], Areas(charge), []
    if path is None:
        raise InputError(f"Missing: the percentages. Give --allocation, a table of {charge.area} and percent.")
    return read_allocation(path, charge)


def _projects(
    charge: FacilityCharge, costs: list[Cost], rr: Given | None, shares: list[Share], allocation: Path | None
) -> list[Project]:
    period = costs[0].period
    if len(costs) > 1 and not charge.several_projects:
        raise InputError(f"--costs: {period} has {len(costs)} projects, but {charge.key} has one. Keep its row.")
    named = {share.project.casefold(): share.project for share in shares if share.project}
    costed, own_shares = {cost.project.casefold() for cost in costs}, shares_by_project(shares)
    if lacking := [name for key, name in named.items() if key not in costed]:
        raise InputError(
            f"Missing: the costs of {listed(lacking)} for {period}, which {allocation} allocates. "
            "Give a row for each project in --costs; type 0 where it has none."
        )
    projects = []
    for cost in costs:
        if cost.rr and rr:
            raise InputError(f"The revenue requirement is given twice: {cost.rr.source} and {rr.source}. Keep one.")
        if (annual := cost.rr or (rr if len(costs) == 1 else None)) is None:
            ways = "an rr column in --costs" if len(costs) > 1 else "--rr, or an rr column in --costs"
            inputs = ", or give the Annual Update's inputs" if charge.rr_line else ""
            raise InputError(f"Missing: the annual revenue requirement. Give {ways}{inputs}.")
        fractions: dict[str, float] = defaultdict(float)
        for share in own_shares(cost.project):
            fractions[billed_in(charge, share.area)] += share.fraction
        if not fractions:
            raise InputError(f"{allocation}: no percentages for the project {cost.project!r}. Add them.")
        projects.append(
            Project(
                cost.project,
                annual,
                period.share_of_year,
                cost.tcc_revenue,
                cost.outage_charges,
                dict(fractions),
                cost.cap,
            )
        )
    return projects


def shares_by_project(shares: Sequence[Share]) -> Callable[[str], list[Share]]:
    """A project's own percentages or, failing those, the ones that name no project."""
    own: dict[str, list[Share]] = defaultdict(list)
    for share in shares:
        own[share.project.casefold()].append(share)
    return lambda project: own[project.casefold()] or own[""]


def _bill_period(
    charge: FacilityCharge, period: Period, projects: list[Project], own: Withdrawals | None, totals: Withdrawals | None
) -> PeriodBill:
    lse_mwh: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for series, mwh in own.mwh[period].items() if own else ():
        lse_mwh[series.lse][billed_in(charge, series.area)] += mwh
    summed = _by_zone(charge, own, period) if own else {}
    source = totals or own
    assert source is not None
    if totals is None and len(lse_mwh) == 1:
        raise InputError(
            f"{source.place}: it has one LSE, which would be charged everything. Add the other LSEs, or give "
            "everyone's Load with --zone-totals."
        )
    zone_mwh = _by_zone(charge, source, period)
    with_cost = {zone for project in projects for zone, fraction in project.allocation.items() if fraction}
    problems = [
        f"{source.place}: {zone} bears a cost but has no Load in {period}. Add its MWh, or correct the percentages."
        for zone in sorted(with_cost)
        if not zone_mwh.get(zone)
    ]
    if totals and own:
        problems += [
            f"{own.place}: the LSEs have {show(mwh, 'mwh', 3)} MWh in {zone} in {period}, more than its total of "
            f"{show(zone_mwh[zone], 'mwh', 3)} in {totals.place}. Check that both are in MWh and for the same period."
            for zone, mwh in summed.items()
            if mwh > zone_mwh.get(zone, math.inf) + SAME_MWH
        ]
    if totals and charge.by_load_share:
        problems += _statewide_problems(totals, period)
    if problems:
        raise InputError(*problems)
    order = {name: index for index, name in enumerate(spellings(charge.area))}
    mwh_by_zone = sorted((summed | zone_mwh).items(), key=lambda item: (order.get(item[0], len(order)), item[0]))
    return four_steps(period, projects, dict(mwh_by_zone), lse_mwh)


def _by_zone(charge: FacilityCharge, withdrawals: Withdrawals, period: Period) -> dict[str, float]:
    parts = defaultdict(list)
    for series, mwh in withdrawals.mwh[period].items():
        parts[billed_in(charge, series.area)].append(mwh)
    return {zone: round(math.fsum(figures), 6) for zone, figures in parts.items()}


def _statewide_problems(totals: Withdrawals, period: Period) -> list[str]:
    given = {series.area for series in totals.mwh[period]}
    if NYCA in given:
        return [f"{totals.place}: it has {NYCA} and zones within it. Keep one or the other."] * (len(given) > 1)
    lacking = [zone for zone in spellings("zone") if zone not in given]
    return [f"{totals.place}: load share needs every zone. Add {listed(lacking, 11)}."] * bool(lacking)


def _cautions(
    charge: FacilityCharge, bills: list[PeriodBill], own: Withdrawals | None, totals: Withdrawals | None
) -> list[str]:
    cautions = []
    if own and not totals:
        cautions.append(
            f"The {counted(len(bills[0].lses), 'LSE')} in {without_folder(own.place)} are taken to be all there are. "
            "If there are others, give --zone-totals."
        )
    elif own and not all(period.all_lses for period in bills):
        cautions.append(
            "The LSEs given are only part of the Load. An invoice will differ if NYISO settled on other totals."
        )
    loads = [series.area for source in (own, totals) if source for series in source.mwh[bills[0].period]]
    if charge.area == "district":
        counted_in = "is counted in NMPC's district" if NYPA_NORTH in loads else "must be within the MWh given for NMPC"
        cautions.append(f"Load in {NYPA_NORTH} {counted_in} (6.13.3).")
    if signs := [str(b.period) for b in bills if any(min(p.tcc_revenue, p.outage_charges) < 0 for p in b.projects)]:
        cautions.append(
            f"TCC revenue is subtracted and outage charges are added. Check the negative figure in {listed(signs)}."
        )
    if any(not project.annual_rr.value for period in bills for project in period.projects):
        cautions.append("A revenue requirement is zero. A new facility is not billed until the next Update Year.")
    if credits := [str(period.period) for period in bills if period.amount < 0]:
        cautions.append(f"The amount to recover is negative in {listed(credits)}, so the charges are credits.")
    return cautions
