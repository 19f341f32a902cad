"""The refund or surcharge: correct."""

from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import show
from formula_rate.nmpc.jobs.refund import terms_of
from formula_rate.nmpc.refunds.refund import Files, Refund, sums, work_out
from formula_rate.nmpc.refunds.refund_workbook import refund_file
from formula_rate.nmpc.refunds.summary import BRIDGE, bridge_rows, customer_rows, error_lines, year_rows
from formula_rate.nmpc.refunds.workpaper import total_rows
from formula_rate.web.jobs.filled import Given
from formula_rate.web.jobs.result import WORKINGS, Download, Result, ResultTable


def refund(given: Given) -> Result:
    if not given["filings"]:
        raise InputError("Give the filing with the error, in --filings.")
    files = Files(
        given["filings"], given["corrected"], _changes(given), given["billed"], given["customer"], given["amend"]
    )
    terms = terms_of(
        given["discovered"],
        given["ordered"] or "",
        _days(given["paid_after"]),
        given["mid_year"],
        given["rates"],
        given["rates_file"],
        given["estimate_rates"],
    )
    found = work_out(files, terms)
    found.notices[:] = given.said(found.notices)  # the workbook has them too
    year, years, bridge = found.correction.update_year, year_rows(found), bridge_rows(found)
    tables = [
        ResultTable("By Update Year", years[0], years[1:]),
        ResultTable("On all the MWh", (), total_rows(year, found.workpaper.totals)),
        ResultTable("On the customer's own bills", (), customer_rows(found)),
        ResultTable("From each year's audit to this refund", bridge[0] if bridge else (), bridge[1:]),
    ]
    name = Path(f"refund-{year}.xlsx")
    about = WORKINGS + f" Give it with the inputs for {year}, when you prepare that filing." * (not found.assumptions)
    return Result(
        _headline(found),
        "warnings" if found.assumptions or found.cautions else "unproved",
        [*found.cautions, *error_lines(found), *found.assumptions],
        [Download(name.name, about, refund_file(found, name))],
        [table for table in tables if table.rows],
        [*[BRIDGE] * bool(bridge), *found.notices],
    )


def _changes(given: Given) -> Path | None:
    """One change needs no file."""
    typed, table = [given[name] for name in ("years", "line", "change")], given["adjust"]
    if not any(typed):
        return Path(table) if table else None
    if table:
        raise InputError("A change is typed, and --adjust is given too. Keep one.")
    if not all(typed):
        raise InputError("A typed change needs all three of --years, --line and --change.")
    return given.table(["update_year", "line", "change"], [typed])


def _days(text: str | None) -> int | None:
    if text and not (text.isdecimal() and len(text) < 9):
        raise InputError(f"--paid-after {text}: give a number of days, such as 20.")
    return int(text) if text else None


def _headline(found: Refund) -> str:
    def amount(dollars: float) -> str:
        return f"{'refund' if dollars < 0 else 'surcharge'} of {show(abs(dollars))}" if round(dollars) else "sum of $0"

    own = f", and a {amount(sum(sums(found.customer).values()))} on the customer's own bills" if found.customer else ""
    whole = amount(found.workpaper.totals["adjustment"])
    start = "An estimate: a" if found.assumptions else "A"
    return f"{start} {whole} in the {found.correction.update_year} filing{own}, with interest."
