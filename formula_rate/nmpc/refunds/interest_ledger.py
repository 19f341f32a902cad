"""An interest calculation as a table, and as a workbook of live formulas."""

from formula_rate.model.expr import serial
from formula_rate.nmpc.refunds.interest import DAYS_IN_YEAR, Accrual, Ledger, starts_quarter
from formula_rate.workbook.write.styles import Writer
from formula_rate.workbook.write.tabs import HEADER_ROWS, StyledNumber, Tab

_COLUMNS = {
    "from": ("From", 13),
    "description": ("Description", 40),
    "amount": ("Amount", 18),
    "compounded": ("Interest compounded", 16),
    "balance": ("Balance", 18),
    "rate": ("Annual rate", 11),
    "days": ("Days", 8),
    "interest": ("Interest", 16),
}
HEADINGS = [heading for heading, _ in _COLUMNS.values()]


def _description(accrual: Accrual) -> str:
    return "; ".join(dict.fromkeys(amount.description for amount in accrual.added if amount.description))


def ledger_rows(ledger: Ledger) -> list[dict[str, str | float]]:
    rows = (
        (str(a.first), _description(a), a.amount, a.compounded, a.balance, a.rate, a.days, a.interest)
        for a in ledger.accruals
    )
    return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]


def ledger_workbook(ledger: Ledger) -> bytes:
    writer = Writer("Interest under 18 CFR 35.19a")
    about = f"To {ledger.end}, compounded at the start of each calendar quarter, on a {DAYS_IN_YEAR}-day year."
    tab = Tab(writer, "Interest", "Interest under 18 CFR 35.19a", about, _COLUMNS)
    since = first = HEADER_ROWS + 1
    for row, accrual in enumerate(ledger.accruals, first):
        at = {key: tab.cell(key, row) for key in _COLUMNS}
        compounds = starts_quarter(accrual.first) and row > first
        opening = f"{tab.cell('balance', row - 1)}+" if row > first else ""
        cells: dict[str, str | StyledNumber] = {
            "from": StyledNumber(serial(accrual.first), "days", look="date"),
            "description": _description(accrual),
            "amount": StyledNumber(accrual.amount),
            "compounded": StyledNumber(
                accrual.compounded, formula=f"SUM({tab.span('interest', [since, row - 1])})" if compounds else "0"
            ),
            "balance": StyledNumber(accrual.balance, formula=f"{opening}{at['amount']}+{at['compounded']}"),
            "rate": StyledNumber(accrual.rate, "percent", look="fixed"),
            "days": StyledNumber(accrual.days, "days", f"{tab.cell('from', row + 1)}-{at['from']}"),
            "interest": StyledNumber(
                accrual.interest, formula=f"{at['balance']}*{at['rate']}*{at['days']}/{DAYS_IN_YEAR}"
            ),
        }
        tab.add(**cells)
        since = row if compounds else since
    rows, last = range(first, tab.next_row), tab.next_row
    totals: dict[str, str | StyledNumber] = {
        "from": StyledNumber(serial(ledger.end), "days", look="date"),
        "description": "Total, and the balance with interest",
        "amount": StyledNumber(ledger.principal, formula=f"SUM({tab.span('amount', rows)})", look="total"),
        "balance": StyledNumber(
            ledger.principal + ledger.interest,
            formula=f"{tab.cell('amount', last)}+{tab.cell('interest', last)}",
            look="total",
        ),
        "interest": StyledNumber(ledger.interest, formula=f"SUM({tab.span('interest', rows)})", look="total"),
    }
    tab.add(**totals)
    tab.add_notes(ledger.notices)
    return writer.finish()
