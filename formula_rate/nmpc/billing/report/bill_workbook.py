"""A facility charge's bill as a workbook, with the four steps and the odd cents as live formulas."""

import math
from collections.abc import Sequence
from functools import partial

from formula_rate.model.expr import round_excel
from formula_rate.nmpc.billing.facility import Bill, shares_by_project
from formula_rate.nmpc.billing.steps import REMAINDER_PLACES, LseCharge, PeriodBill, Project, cents_short, remainder
from formula_rate.nmpc.billing.tables.allocation import Share
from formula_rate.nmpc.charges.facilities import billed_in
from formula_rate.workbook.write.styles import Writer
from formula_rate.workbook.write.tabs import KEY, StyledNumber, Tab

_PERIOD = {"period": ("Billing Period", 24.0)}


def bill_workbook(bill: Bill) -> bytes:
    writer = Writer(bill.charge.title)
    book = _Book(writer, bill)
    for period in bill.periods:
        book.add(period)
    book.summary.add_notes(bill.notices)
    return writer.finish()


def _sum(tab: Tab, key: str, rows: Sequence[int]) -> str:
    return f"SUM({tab.name}!{tab.span(key, rows)})"


def _next_rows(tab: Tab, count: int) -> range:
    return range(tab.next_row, tab.next_row + count)


class _Book:
    def __init__(self, writer: Writer, bill: Bill) -> None:
        self.bill, area = bill, bill.charge.area.title()
        projects = [project for period in bill.periods for project in period.projects]
        self.has_instalments = any(project.instalments != 12 for project in projects)
        has_lses = bool(bill.periods[0].lses)

        def tab(name: str, title: str, about: str, **columns: tuple[str, float]) -> Tab:
            return Tab(writer, name, title, about, columns)

        totals = {"billed": ("Charged to the LSEs given", 18.0), "rest": ("Left for other LSEs", 18.0)}
        totals |= {"short": ("Odd cents placed", 12)}
        if lse := bill.periods[0].invoiced_lse:
            totals |= {"own": (f"Charge to {lse.lse}", 18.0), "invoiced": ("Invoiced", 18.0)}
            totals |= {"difference": ("Invoiced less the charge", 18.0)}
        self.summary = tab(
            "Summary",
            bill.charge.title,
            f"NYISO OATT {bill.charge.section}. {KEY}",
            **_PERIOD,
            amount=("Amount to recover", 18),
            mwh=("MWh", 20),
            **(totals if has_lses else {}),
        )
        self.costs = tab(
            "Costs",
            "Amount to recover",
            "The period's share of the revenue requirement, less TCC revenue, plus outage charges.",
            **_PERIOD,
            **({"project": ("Project", 26.0)} if bill.periods[0].projects[0].name else {}),
            annual=("Annual revenue requirement", 18),
            **({"cap": ("Most that the Cost Cap allows", 18.0)} if any(p.cap is not None for p in projects) else {}),
            **({"instalments": ("Months that bear it", 10.0)} if self.has_instalments else {}),
            hours=("Hours in the period", 10),
            month=("Hours in the month", 10),
            rr=("Pro rata share", 17),
            tcc=("Incremental TCC revenue", 16),
            outage=("Outage charges", 15),
            amount=("Amount to recover", 17),
            source=("Source of the revenue requirement", 42),
        )
        self.allocation = tab(
            "Allocation",
            "Cost allocation",
            "Each project's percentages must add up to 100%.",
            **({"project": ("Project", 26.0)} if any(share.project for share in bill.shares) else {}),
            area=(area, 24),
            percent=("Percent", 14),
            source=("Source", 40),
        )
        self.zones = tab(
            f"{area}s",
            f"Steps 1 and 2: dollars and rate by {area.lower()}",
            "MWh are the totals given." if bill.has_totals else "MWh are the sum of the LSEs' withdrawals.",
            **_PERIOD,
            zone=(area, 24),
            amount=("Dollars", 18),
            mwh=("MWh", 20),
            rate=("Rate, $/MWh", 14),
        )
        if has_lses:
            self.loads = tab(
                "Withdrawals",
                f"Step 3: each LSE in each {area.lower()}",
                "Hourly withdrawals are summed over the Billing Period.",
                **_PERIOD,
                lse=("LSE", 36),
                zone=(area, 24),
                mwh=("MWh", 20),
                rate=("Rate, $/MWh", 14),
                amount=("Dollars", 18),
            )
            self.charges = tab(
                "Charges",
                "Step 4: each LSE's charge",
                "With all LSEs given, the odd cents go to the charges that rounding moved furthest.",
                **_PERIOD,
                lse=("LSE", 36),
                mwh=("MWh", 20),
                rounded=("Step 3, added up and rounded", 18),
                remainder=("Rounded away", 12),
                cent=("Odd cent", 10),
                charge=("Charge", 18),
            )
        self.share_rows = self._add_shares()

    def _add_shares(self) -> dict[Share, int]:
        tab, rows = self.allocation, {}
        for project in dict.fromkeys(share.project for share in self.bill.shares):
            own = [share for share in self.bill.shares if share.project == project]
            for share in own:
                percent = StyledNumber(share.fraction, "percent")
                rows[share] = tab.add(project=project, area=share.area, percent=percent, source=share.source)
            total = f"SUM({tab.span('percent', [rows[share] for share in own])})"
            tab.add(area="Total", percent=StyledNumber(math.fsum(s.fraction for s in own), "percent", total, "total"))
        return rows

    def add(self, bill: PeriodBill) -> None:
        cost_rows = [self._add_cost(bill, project) for project in bill.projects]
        zone_rows = self._add_zones(bill, cost_rows)
        summary, row = self.summary, self.summary.next_row
        totals = {}
        if bill.lses:
            rows = _next_rows(self.charges, len(bill.lses))
            for lse in bill.lses:
                self._add_lse(bill, lse, zone_rows, rows)
            amount = summary.cell("amount", row)
            short = f"ROUND(({amount}-{_sum(self.charges, 'rounded', rows)})*100,0)"
            cents = cents_short([lse.unrounded for lse in bill.lses], bill.amount)
            rest = round_excel(bill.amount - bill.billed, 2)
            totals = {
                "billed": StyledNumber(bill.billed, formula=_sum(self.charges, "charge", rows)),
                "rest": StyledNumber(rest, formula=f"ROUND({amount}-{summary.cell('billed', row)},2)"),
                # More than a cent each is no longer rounding: someone has changed the MWh or the percentages.
                "short": StyledNumber(cents, "count", f"IF(ABS({short})>{len(rows)},0,{short})")
                if bill.all_lses
                else StyledNumber(0, "count", look="fixed"),
            }
            for lse, own_row in zip(bill.lses, rows, strict=True):
                if lse.invoiced is not None:
                    less = f"ROUND({summary.cell('invoiced', row)}-{summary.cell('own', row)},2)"
                    totals["own"] = StyledNumber(lse.charge, formula=f"Charges!{self.charges.cell('charge', own_row)}")
                    totals["invoiced"] = StyledNumber(lse.invoiced)
                    totals["difference"] = StyledNumber(lse.difference, formula=less, look="bold")
        summary.add(
            period=str(bill.period),
            amount=StyledNumber(bill.amount, formula=f"ROUND({_sum(self.costs, 'amount', cost_rows)},2)", look="bold"),
            mwh=StyledNumber(bill.mwh, "mwh", _sum(self.zones, "mwh", list(zone_rows.values()))),
            **totals,
        )

    def _add_cost(self, bill: PeriodBill, project: Project) -> int:
        annual, hours, month, rr, tcc, outage = (
            self.costs.cell(key, self.costs.next_row) for key in ("annual", "hours", "month", "rr", "tcc", "outage")
        )
        more, row = {}, self.costs.next_row
        if project.cap is not None:
            more["cap"], annual = StyledNumber(project.cap), f"MIN({annual},{self.costs.cell('cap', row)})"
        months = self.costs.cell("instalments", row) if self.has_instalments else "12"
        return self.costs.add(
            **more,
            instalments=StyledNumber(project.instalments, "count", look="fixed"),
            period=str(bill.period),
            project=project.name,
            annual=StyledNumber(project.annual_rr.value),
            hours=StyledNumber(len(bill.period.hours), "count", look="fixed"),
            month=StyledNumber(len(bill.period.month.hours), "count", look="fixed"),
            rr=StyledNumber(project.rr, formula=f"{annual}*({hours}/{month}/{months})"),
            tcc=StyledNumber(project.tcc_revenue),
            outage=StyledNumber(project.outage_charges),
            amount=StyledNumber(project.amount, formula=f"{rr}-{tcc}+{outage}"),
            source=project.annual_rr.source,
        )

    def _add_zones(self, bill: PeriodBill, cost_rows: list[int]) -> dict[str, int]:
        tab, rows, percent = self.zones, {}, partial(self.allocation.cell, "percent")
        shares_of = shares_by_project(self.bill.shares)
        for zone in bill.zones:
            terms = [
                f"Costs!{self.costs.cell('amount', row)}*Allocation!{percent(self.share_rows[s])}"
                for project, row in zip(bill.projects, cost_rows, strict=True)
                for s in shares_of(project.name)
                if billed_in(self.bill.charge, s.area) == zone.name
            ]
            name, amount, mwh = (tab.cell(key, tab.next_row) for key in ("zone", "amount", "mwh"))
            summed = ""
            if not self.bill.has_totals:
                loads = _next_rows(self.loads, sum(len(lse.loads) for lse in bill.lses))
                # Not SUMIF, which would take * or ? in a Subzone's name as a wildcard.
                names, figures = (f"Withdrawals!{self.loads.span(key, loads)}" for key in ("zone", "mwh"))
                summed = f"SUMPRODUCT(({names}={name})*{figures})"
            rows[zone.name] = tab.add(
                period=str(bill.period),
                zone=zone.name,
                amount=StyledNumber(zone.amount, formula="+".join(terms), look="" if terms else "fixed"),
                mwh=StyledNumber(zone.mwh, "mwh", summed),
                rate=StyledNumber(zone.rate, "factor", f"IF({amount}=0,0,{amount}/{mwh})"),
            )
        return rows

    def _add_lse(self, bill: PeriodBill, lse: LseCharge, zone_rows: dict[str, int], peers: range) -> None:
        loads, rows = self.loads, _next_rows(self.loads, len(lse.loads))
        for row, load in zip(rows, lse.loads, strict=True):
            rate = f"{self.zones.name}!{self.zones.cell('rate', zone_rows[load.zone.name])}"
            loads.add(
                period=str(bill.period),
                lse=lse.lse,
                zone=load.zone.name,
                mwh=StyledNumber(load.mwh, "mwh"),
                rate=StyledNumber(load.zone.rate, "factor", rate),
                amount=StyledNumber(load.amount, formula=f"{loads.cell('rate', row)}*{loads.cell('mwh', row)}"),
            )
        tab, row, unrounded = self.charges, self.charges.next_row, _sum(loads, "amount", rows)
        rounded, own, cent = (tab.cell(key, row) for key in ("rounded", "remainder", "cent"))
        short = f"Summary!{self.summary.cell('short', self.summary.next_row)}"
        # Its place among the remainders: those beyond it, then those level with it down to its own row.
        place = (
            f"SUMPRODUCT(--(SIGN({short})*({tab.span('remainder', peers)}-{own})>0))"
            f"+SUMPRODUCT(--({tab.span('remainder', [peers[0], row])}={own}))"
        )
        tab.add(
            period=str(bill.period),
            lse=lse.lse,
            mwh=StyledNumber(lse.mwh, "mwh", _sum(loads, "mwh", rows)),
            rounded=StyledNumber(round_excel(lse.unrounded, 2), formula=f"ROUND({unrounded},2)"),
            remainder=StyledNumber(
                remainder(lse.unrounded), "factor", f"ROUND({unrounded}-{rounded},{REMAINDER_PLACES})"
            ),
            cent=StyledNumber(lse.rounding, formula=f"IF({place}<=ABS({short}),SIGN({short})/100,0)"),
            charge=StyledNumber(lse.charge, formula=f"ROUND({rounded}+{cent},2)", look="bold"),
        )
