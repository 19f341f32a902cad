"""A refund as tabs of live formulas, year by year, to lay beside the filer's own refund report."""

import datetime
import math
from collections.abc import Sequence
from pathlib import Path

from formula_rate.model.expr import serial
from formula_rate.nmpc.catalogue import PROFILE
from formula_rate.nmpc.prepare.form_workbook import form_file
from formula_rate.nmpc.refunds.correction import Year
from formula_rate.nmpc.refunds.interest import DAYS_IN_YEAR
from formula_rate.nmpc.refunds.months import Charge, interest_on_a_dollar, out_of_reach_on
from formula_rate.nmpc.refunds.refund import Refund, sums
from formula_rate.nmpc.refunds.summary import BRIDGE, BRIDGE_HEADINGS, bridge_rows, error_lines
from formula_rate.nmpc.refunds.workpaper import correction_form, total_labels
from formula_rate.tariff.interest_rates import quarter_name
from formula_rate.workbook.write.styles import Writer
from formula_rate.workbook.write.tabs import HEADER_ROWS, KEY, StyledNumber, Tab

_SUMMARY = {
    "year": ("Update Year", 44),
    "htrr": ("Change in the Historical TRR", 18),
    "rr": ("Change in the RR", 18),
    "rate": ("Change in the rate, $/MWh", 13),
    "principal": ("(Over)/under collection", 18),
    "interest": ("Interest", 18),
    "total": ("With interest", 18),
}
_CUSTOMER = {
    "own_principal": ("Customer: (over)/under collection", 16),
    "own_interest": ("Customer: interest", 16),
    "own_total": ("Customer: with interest", 16),
}
_REACH = {"reach": ("Out of reach from", 14)}
_FILINGS = {
    "year": ("Update Year", 9),
    "what": ("Figures", 28),
    **{name: (label, 21) for name, label in PROFILE.headlines.items()},
}
_MONTHS = {
    "month": ("Month", 10),
    "year": ("Update Year", 9),
    "mwh": ("MWh", 16),
    "credits": ("TSC credits", 15),
    "billed": ("Rate billed", 11),
    "corrected": ("Rate corrected", 11),
    "returned": ("Already returned", 17),
    "principal": ("(Over)/under collection", 16),
    "paid": ("Interest runs from", 12),
    "factor": ("Interest on $1", 11),
    "interest": ("Interest", 16),
}
_QUARTERS = {
    "name": ("Quarter", 10),
    "first": ("From", 12),
    "next": ("Up to", 12),
    "rate": ("Annual rate", 11),
    "growth": ("What $1 at its end grows to", 14),
    "basis": ("The rate is", 48),
}
_UNITS = {"bu": "mwh", "rate": "rate"}
_FIRST = HEADER_ROWS + 1


def refund_file(refund: Refund, path: Path) -> bytes:
    """Workpaper COR, which the coming filing takes as an input. In a workbook, the refund's own tabs follow it."""
    form = correction_form(refund.workpaper, [*refund.cautions, *refund.assumptions, *refund.notices])
    return form_file([form], path, lambda writer: _add_refund(writer, refund))


def _add_refund(writer: Writer, refund: Refund) -> None:
    year, estimate = refund.correction.update_year, "Estimate of the " if refund.assumptions else "The "
    title = f"{estimate}correction, by Update Year, with interest to June 30, {year}"
    about = "Amounts are corrected less billed, so a refund is in brackets. Each Update Year runs from July to June."
    columns = {**_SUMMARY, **(_CUSTOMER if refund.customer else {}), **({} if refund.terms.ordered else _REACH)}
    summary = Tab(writer, "Refund", title, about, columns)
    filings = Tab(writer, "Filings", "Schedule 4, line 2, as filed and as corrected", KEY, _FILINGS)
    groups = {"Months": refund.charges} | ({"Customer": refund.customer} if refund.customer else {})
    titles = {"Months": "Each month's charges", "Customer": "The customer's own charges"}
    months = {name: Tab(writer, name, titles[name], KEY, _MONTHS) for name in groups}
    about = f"Compounded at the end of each calendar quarter, on a {DAYS_IN_YEAR}-day year."
    quarters = Tab(writer, "Interest rates", "Interest under 18 CFR 35.19a", about, _QUARTERS)

    rows = {each.update_year: _add_filing(filings, each) for each in refund.correction.years}
    filings.add_notes(error_lines(refund))
    _add_quarters(quarters, refund)
    for name, own in groups.items():
        for charge in own:
            assumed = refund.assumes_mwh and own is refund.charges
            _add_month(months[name], charge, refund, filings, rows[charge.year.update_year], quarters, assumed)
    _add_summary(summary, refund, filings, rows, [*months.values()])
    if bridge_rows(refund):
        _add_bridge(writer, refund, filings, rows)
    summary.sheet.activate()


def _add_bridge(writer: Writer, refund: Refund, filings: Tab, rows: dict[int, int]) -> None:
    columns = {key: (text, 24) for key, text in zip(("year", "own", "earlier", "rr"), BRIDGE_HEADINGS, strict=True)}
    tab = Tab(writer, "Bridge", "From each year's audit to this refund", "Each is a change in the RR.", columns)
    for year in refund.correction.years:
        filed, row = rows[year.update_year], tab.next_row
        tab.add(
            year=str(year.update_year),
            own=StyledNumber(year.alone["rr"]),
            earlier=StyledNumber(year.inherited("rr"), formula=f"{tab.cell('rr', row)}-{tab.cell('own', row)}"),
            rr=StyledNumber(year.change("rr"), formula=f"{_at(filings, 'rr', filed + 1)}-{_at(filings, 'rr', filed)}"),
        )
    tab.add_notes([BRIDGE])


def _at(tab: Tab, key: str, row: int) -> str:
    return f"'{tab.name}'!{tab.cell(key, row)}"


def _whole(tab: Tab, key: str) -> str:
    return f"'{tab.name}'!{tab.span(key, range(_FIRST, tab.next_row))}"


def _day(day: datetime.date, formula: str = "") -> StyledNumber:
    return StyledNumber(serial(day), "days", formula, "date")


def _add_filing(tab: Tab, year: Year) -> int:
    """The row as filed. The corrected one follows it."""
    first = tab.next_row
    filed = f"As filed; {year.stand_in} stands in" if year.stand_in else "As filed"
    for what, figures in ((filed, year.filed), ("Corrected", year.corrected)):
        at = {name: tab.cell(name, tab.next_row) for name in PROFILE.headlines}
        cells = {name: StyledNumber(figures[name], _UNITS.get(name, "dollars")) for name in PROFILE.headlines}
        rules = {
            "rr": (figures["htrr"] + figures["ftrr"] + figures["atu"], f"{at['htrr']}+{at['ftrr']}+{at['atu']}"),
            "rate": ((figures["rr"] + figures["ccc"]) / figures["bu"], f"({at['rr']}+{at['ccc']})/{at['bu']}"),
        }
        # A filing that rounds, or adds wrongly, was billed as it stood.
        for name, (value, formula) in rules.items():
            if math.isclose(value, figures[name], rel_tol=1e-13):
                cells[name] = StyledNumber(figures[name], cells[name].unit, formula)
        tab.add(year=StyledNumber(year.update_year, "year", look="bold"), what=what, **cells)
    return first


def _add_quarters(tab: Tab, refund: Refund) -> None:
    end = datetime.date(refund.correction.update_year, 7, 1)
    for index, ((year, number), rate) in enumerate(refund.rates.items(), 1):
        following, row = datetime.date(year + number // 4, 3 * number % 12 + 1, 1), tab.next_row + 1
        below = {key: tab.cell(key, row) for key in _QUARTERS}
        grows = f"{below['growth']}*(1+{below['rate']}*({below['next']}-{below['first']})/{DAYS_IN_YEAR})"
        growth = 1 + interest_on_a_dollar(following, end, refund.terms.rates)
        tab.add(
            name=quarter_name((year, number)),
            first=_day(datetime.date(year, 3 * number - 2, 1)),
            next=_day(following),
            rate=StyledNumber(rate.rate, "percent"),
            growth=StyledNumber(growth, "factor", grows if index < len(refund.rates) else "1"),
            basis=rate.basis,
        )


def _add_month(
    tab: Tab, charge: Charge, refund: Refund, filings: Tab, filed: int, quarters: Tab, assumed: bool
) -> None:
    at = {key: tab.cell(key, tab.next_row) for key in _MONTHS}

    def rate(row: int) -> str:
        return f"{_at(filings, 'rate', row)}-12*{at['credits']}/{_at(filings, 'bu', row)}"

    def of_quarter(key: str) -> str:
        return f"LOOKUP({at['paid']},{_whole(quarters, 'first')},{_whole(quarters, key)})"

    days, later = f"MAX(0,{of_quarter('next')}-{at['paid']})", refund.terms.paid_after
    tab.add(
        month=StyledNumber(serial(charge.month), "date", look="bold"),
        year=StyledNumber(charge.year.update_year, "year", _at(filings, "year", filed)),
        mwh=StyledNumber(charge.billed.mwh, "mwh", f"{_at(filings, 'bu', filed)}/12" if assumed else ""),
        credits=StyledNumber(charge.billed.credits or 0.0),
        billed=StyledNumber(charge.rate_billed, "rate", rate(filed + charge.is_mended)),
        corrected=StyledNumber(charge.rate_corrected, "rate", rate(filed + 1)),
        returned=StyledNumber(charge.billed.returned),
        principal=StyledNumber(
            charge.principal, formula=f"({at['corrected']}-{at['billed']})*{at['mwh']}+{at['returned']}"
        ),
        paid=_day(charge.paid, at["month"] if later is None else f"EOMONTH({at['month']},0)+{later}"),
        factor=StyledNumber(
            charge.factor, "factor", f"(1+{of_quarter('rate')}*{days}/{DAYS_IN_YEAR})*{of_quarter('growth')}-1"
        ),
        interest=StyledNumber(charge.interest, formula=f"{at['principal']}*{at['factor']}"),
    )


def _add_summary(tab: Tab, refund: Refund, filings: Tab, rows: dict[int, int], months: Sequence[Tab]) -> None:
    added: dict[str, float] = {}
    for year in refund.years:
        filed, row, cells = rows[year.update_year], tab.next_row, dict[str, StyledNumber]()
        for name in ("htrr", "rr", "rate"):
            formula = f"{_at(filings, name, filed + 1)}-{_at(filings, name, filed)}"
            cells[name] = StyledNumber(year.change(name), _UNITS.get(name, "dollars"), formula)
        for prefix, source, own in zip(("", "own_"), months, (refund.charges, refund.customer), strict=False):
            for name, value in (figures := sums(own, year)).items():
                formula = f"SUMIF({_whole(source, 'year')},{_at(filings, 'year', filed)},{_whole(source, name)})"
                cells[prefix + name] = StyledNumber(value, formula=formula)
            both = "+".join(tab.cell(prefix + name, row) for name in figures)
            cells[f"{prefix}total"] = StyledNumber(sum(figures.values()), formula=both)
        added = {key: added.get(key, 0) + cell.value for key, cell in cells.items() if key != "rate"}
        reach = str(out_of_reach_on(year.update_year))
        tab.add(
            year=f"{year.update_year}" + f" ({year.stand_in} stands in)" * bool(year.stand_in), reach=reach, **cells
        )
    years = range(_FIRST, tab.next_row)
    total = tab.add(
        year="Total",
        **{key: StyledNumber(v, formula=f"SUM({tab.span(key, years)})", look="total") for key, v in added.items()},
    )
    totals = refund.workpaper.totals
    labels = total_labels(refund.correction.update_year, totals)
    left = tab.add(year=labels["true_up"], total=StyledNumber(totals["true_up"]))
    formula = f"{tab.cell('total', total)}+{tab.cell('total', left)}"
    tab.add(year=labels["adjustment"], total=StyledNumber(totals["adjustment"], formula=formula, look="total"))
    tab.add_notes([*refund.cautions, *refund.assumptions, *refund.notices])
