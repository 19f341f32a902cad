"""A facility charge's bill as JSON and as a flat table."""

from typing import Any

from formula_rate.nmpc.billing.facility import Bill
from formula_rate.nmpc.billing.steps import LseCharge, PeriodBill

# Each step's dollars have a column of their own, so that adding up any column counts nothing twice.
BILL_COLUMNS = ["start", "end", "row", "lse", "zone", "zone_mwh", "zone_amount", "rate", "mwh", "amount", "charge"]


def bill_document(bill: Bill) -> dict[str, Any]:
    return {"charge": bill.charge.key, "periods": list(map(_period, bill.periods)), "notices": bill.notices}


def _period(bill: PeriodBill) -> dict[str, Any]:
    return {
        "start": bill.period.first.isoformat(),
        "end": bill.period.last.isoformat(),
        "hours": len(bill.period.hours),
        "amount": bill.amount,
        "billed": bill.billed,
        "projects": [
            {
                "project": project.name,
                "annual_rr": project.annual_rr.value,
                "rr": project.rr,
                "tcc_revenue": project.tcc_revenue,
                "outage_charges": project.outage_charges,
                "amount": project.amount,
            }
            for project in bill.projects
        ],
        "zones": [
            {"zone": z.name, "amount": z.amount, "mwh": z.mwh, "rate": z.rate, "share": bill.share_of(z)}
            for z in bill.zones
        ],
        "lses": [
            {
                "lse": lse.lse,
                "mwh": lse.mwh,
                "charge": lse.charge,
                "odd_cent": lse.rounding,
                **_invoice(lse),
                "zones": [{"zone": load.zone.name, "mwh": load.mwh, "amount": load.amount} for load in lse.loads],
            }
            for lse in bill.lses
        ],
    }


def _invoice(lse: LseCharge) -> dict[str, float]:
    return {} if lse.invoiced is None else {"invoiced": lse.invoiced, "difference": lse.difference}


def bill_rows(bill: Bill) -> list[list[object]]:
    columns = [*BILL_COLUMNS, "invoiced", "difference"] if bill.periods[0].invoiced_lse else BILL_COLUMNS
    rows: list[list[object]] = [list(columns)]
    for period in bill.periods:
        records: list[dict[str, object]] = [
            {"row": "zone", "zone": zone.name, "zone_mwh": zone.mwh, "zone_amount": zone.amount, "rate": zone.rate}
            for zone in period.zones
        ]
        records += [
            {"row": "lse in zone", "lse": lse.lse, "zone": load.zone.name}
            | {"rate": load.zone.rate, "mwh": load.mwh, "amount": load.amount}
            for lse in period.lses
            for load in lse.loads
        ]
        records += [{"row": "lse", "lse": lse.lse, "charge": lse.charge, **_invoice(lse)} for lse in period.lses]
        dates = [period.period.first, period.period.last]
        rows += [[*dates, *(record.get(column, "") for column in columns[2:])] for record in records]
    return rows
