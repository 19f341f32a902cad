"""The monthly TSC or NTAC as a workbook, in which the lags and the spreading are live formulas too."""

import datetime

from formula_rate.model.expr import serial
from formula_rate.model.render import Notation, as_text
from formula_rate.model.units import counted
from formula_rate.nmpc.billing.as_filed import FILED
from formula_rate.nmpc.billing.monthly import MonthlyRates
from formula_rate.nmpc.billing.report.load_tabs import load_tabs
from formula_rate.nmpc.billing.report.monthly import month_name, shown_lines, sources
from formula_rate.nmpc.billing.tables.credits import Credits
from formula_rate.nmpc.periods import Period
from formula_rate.tables.rows import without_folder
from formula_rate.workbook.write.styles import Writer
from formula_rate.workbook.write.tabs import HEADER_ROWS, KEY, StyledNumber, Tab

_CREDIT_COLUMNS = {
    "term": ("Term", 20),
    "month": ("Month of the data", 11),
    "amount": ("Amount", 18),
    "months": ("Months it covers", 10),
    "lag": ("Lag, months", 9),
    "first": ("First rate it enters", 11),
    "last": ("Last rate it enters", 11),
    "monthly": ("Credit in each month", 18),
    "source": ("Source", 60),
}


def monthly_workbook(rates: MonthlyRates) -> bytes:
    formula, title = rates.formula, f"{rates.owner}: {rates.formula.title}"
    writer = Writer(title)
    months = {month_name(month) or "annual": month for month in rates.months}
    columns = dict.fromkeys(months, ("", 18.0))
    about = f"NYISO OATT {formula.section}. {KEY}"
    tab = Tab(writer, "Rate", title, about, {"label": ("", 60), **columns, "source": ("Source or formula", 68)})
    tab.sheet.freeze_panes(HEADER_ROWS, 1)
    credits = _credits_tab(writer, rates.credits) if rates.credits else None
    lines = shown_lines(rates)
    rows = {name: row for row, name in enumerate(lines, tab.next_row)}
    given = {credit.name: credit for credit in rates.credits.terms} if rates.credits else {}

    def rate_cell(name: str, month: Period) -> str:
        return f"Rate!{tab.cell(str(month), rows[name])}"

    summed = load_tabs(writer, rates, rate_cell)

    def excel(name: str, key: str) -> str:
        if credits and name in given:
            entries = range(HEADER_ROWS + 1, credits.next_row)
            monthly, term, first, last = (
                f"Credits!{credits.span(column, entries)}" for column in ("monthly", "term", "first", "last")
            )
            month = tab.cell(key, HEADER_ROWS)
            return f'SUMIFS({monthly},{term},"{_term(name)}",{first},"<="&{month},{last},">="&{month})'
        if other := summed.get(name):
            amounts, when = (
                f"{other.name}!{other.span(c, range(HEADER_ROWS + 1, other.next_row))}" for c in (name, "month")
            )
            return f"SUMIFS({amounts},{when},{tab.cell(key, HEADER_ROWS)})"
        if tree := formula.lines[name].formula:
            return Notation(lambda operand: tab.cell(key, rows[operand]))(tree).replace(" ", "")
        # An annual figure is typed once, and again only where it changes.
        earlier = [other for other in months if other < key and name not in (*formula.billed, "kw")]
        same = earlier and months[earlier[-1]].values[name] == months[key].values[name]
        return tab.cell(earlier[-1], rows[name]) if same else ""

    for name, (label, unit) in lines.items():
        if name in given:
            source = "Credits tab, " + (f"{counted(lag, 'month')} later" if (lag := given[name].lag) else "with no lag")
        elif name in summed:
            source = f"{summed[name].name} tab"
        else:
            source = as_text(tree) if (tree := formula.lines[name].formula) else sources(rates, name)
        look = "bold" if name.removesuffix(FILED) in ("rate", "rate_with_tax", "charge") else ""
        figures = {}
        for key, month in months.items():
            text = excel(name, key)
            stated = not text and not month.figures[name].place
            figures[key] = StyledNumber(month.values[name], unit, text, "fixed" if stated else look)
        tab.add(label=label, source=source, **figures)
    heading = writer.style("header", "right", "date")
    heading.set_num_format("mmm\\ yyyy")
    for column, month in enumerate(rates.months, 1):
        tab.sheet.write(HEADER_ROWS - 1, column, serial(month.month) if month.month else "Amount", heading)
    tab.add_notes(rates.notices)
    return writer.finish()


def _term(name: str) -> str:
    return name.replace("_", " ")


def _month(day: datetime.date, formula: str = "") -> StyledNumber:
    return StyledNumber(serial(day), "date", formula)


def _credits_tab(writer: Writer, credits: Credits) -> Tab:
    about = "A sale is divided equally among the months it covers. Each credit enters the rate after its lag."
    tab = Tab(writer, "Credits", "Revenue credits", about, _CREDIT_COLUMNS)
    for entry in sorted(credits.entries, key=lambda entry: (credits.terms.index(entry.credit), entry.month)):
        at = {key: tab.cell(key, tab.next_row) for key in _CREDIT_COLUMNS}
        tab.add(
            term=_term(entry.credit.name),
            month=_month(entry.month),
            amount=StyledNumber(entry.amount),
            months=StyledNumber(entry.months, "count", look="" if entry.credit.spread else "fixed"),
            lag=StyledNumber(entry.credit.lag, "count", look="fixed"),
            first=_month(entry.first, f"DATE(YEAR({at['month']}),MONTH({at['month']})+{at['lag']},1)"),
            last=_month(entry.last, f"EDATE({at['first']},{at['months']}-1)"),
            monthly=StyledNumber(entry.monthly, formula=f"{at['amount']}/{at['months']}"),
            source="; ".join(filter(None, [without_folder(entry.place), entry.source])),
        )
    return tab
