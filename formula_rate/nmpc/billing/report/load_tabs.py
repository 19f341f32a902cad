"""A customer's MWh and NYPA's caps as tabs, which the tab of the monthly rate adds up."""

from collections.abc import Callable

from formula_rate.model.expr import serial
from formula_rate.nmpc.billing.monthly import MonthlyRates
from formula_rate.nmpc.periods import Period
from formula_rate.tables.rows import without_folder
from formula_rate.workbook.write.styles import Writer
from formula_rate.workbook.write.tabs import HEADER_ROWS, StyledNumber, Tab

RateCell = Callable[[str, Period], str]  # of a line in a month
_FIRST = HEADER_ROWS + 1


def load_tabs(writer: Writer, rates: MonthlyRates, cell: RateCell) -> dict[str, Tab]:
    """The tab that holds each line, in a column of the same name."""
    if not rates.lots:
        return {}
    load = _load_tab(writer, rates, cell)
    tabs = dict.fromkeys(["given_mwh", "curtailed_mwh", "exempt_mwh", "discount"], load)
    return tabs | ({"cap_relief": _days_tab(writer, rates, load, cell)} if rates.days else {})


def _load_tab(writer: Writer, rates: MonthlyRates, cell: RateCell) -> Tab:
    columns = {"when": ("When", 24.0), "month": ("Month", 10), "given_mwh": ("MWh metered or scheduled", 16)}
    less = {"curtailed_mwh": ("MWh curtailed", 14.0), "exempt_mwh": ("MWh exempt", 14.0)}
    columns |= {name: column for name, column in less.items() if name in rates.formula.lines}
    columns |= {"mwh": ("MWh billed", 16)}
    if any(lot.discount for lot in rates.lots):
        columns |= {"posted": ("Discounted rate, $/MWh", 13), "discount": ("Discount", 14)}
    columns |= {"hour": ("MWh in the hour, so far", 14)} if rates.days else {}
    columns |= {"destination": ("Destination", 20), "source": ("Source", 44)}
    tab = Tab(writer, "Load", "The customer's MWh", "Curtailed and exempt schedules are not billed.", columns)
    rate = {period: month.values.get("rate", 0.0) for period, month in zip(rates.periods, rates.months, strict=True)}
    in_hour, last_hour = 0.0, None
    for lot in rates.lots:
        reading, at = lot.reading, {key: tab.cell(key, tab.next_row) for key in columns}
        flowed = "-".join(at[key] for key in ("given_mwh", "curtailed_mwh") if key in at)
        month = max(reading.days.month, rates.periods[0])
        cells: dict[str, str | StyledNumber] = {
            "when": reading.when,
            "month": StyledNumber(serial(reading.days.month.first), "date", look="fixed"),
            "given_mwh": StyledNumber(reading.mwh, "mwh"),
            "curtailed_mwh": StyledNumber(reading.curtailed, "mwh"),
            "exempt_mwh": StyledNumber(lot.exempt_mwh, "mwh", flowed if lot.exempt else "0"),
            "mwh": StyledNumber(lot.mwh, "mwh", f"{flowed}-{at['exempt_mwh']}" if "exempt_mwh" in at else flowed),
            "destination": str(reading.destination),
            "source": "; ".join(without_folder(each.place) for each in (reading, lot.discount) if each),
        }
        if lot.discount:
            saving = f"{at['mwh']}*MAX({cell('rate', month)}-{at['posted']},0)"
            cells |= {
                "posted": StyledNumber(lot.discount.rate, "rate"),
                "discount": StyledNumber(lot.saving(rate[month]), formula=saving),
            }
        elif "posted" in columns:
            cells["discount"] = StyledNumber(0, formula="0")
        if rates.days:
            same, last_hour = reading.hour == last_hour, reading.hour
            in_hour = lot.mwh + in_hour * same
            cells["hour"] = StyledNumber(in_hour, "mwh", at["mwh"] + f"+{tab.cell('hour', tab.next_row - 1)}" * same)
        tab.add(**cells)
    return tab


def _days_tab(writer: Writer, rates: MonthlyRates, load: Tab, cell: RateCell) -> Tab:
    columns = {"day": ("Day", 17.0), "month": ("Month", 10), "peak": ("Peak hour, MWh", 13)}
    columns |= {"uncapped": ("At the rate by MWh", 16), "day_capped": ("Under the daily cap", 16)}
    columns |= {"charge": ("Under the weekly cap too", 16), "cap_relief": ("Above the caps", 16)}
    tab = Tab(writer, "Days", "Daily and weekly caps", "The weekly cap is applied to the week so far.", columns)
    has_discounts, top = any(lot.discount for lot in rates.lots), dict[object, int]()
    for row, day in enumerate(rates.days, _FIRST):
        at, month = {key: tab.cell(key, row) for key in columns}, max(Period.month_of(day.day), rates.periods[0])
        hours, week = [_FIRST + day.lots[0], _FIRST + day.lots[-1]], [top.setdefault(day.week, row), row]
        uncapped = f"SUM(Load!{load.span('mwh', hours)})*{cell('rate', month)}"
        uncapped += f"-SUM(Load!{load.span('discount', hours)})" if has_discounts else ""
        charge = f"MIN(SUM({tab.span('day_capped', week)}),{cell('week_cap', month)}*MAX({tab.span('peak', week)}))"
        charge += f"-SUM({tab.span('charge', [week[0], row - 1])})" * (row > week[0])
        tab.add(
            day=f"{day.day} {day.day:%a}",
            month=StyledNumber(serial(day.day.replace(day=1)), "date", look="fixed"),
            peak=StyledNumber(day.peak, "mwh", f"MAX(Load!{load.span('hour', hours)})"),
            uncapped=StyledNumber(day.uncapped, formula=uncapped),
            day_capped=StyledNumber(
                day.day_capped, formula=f"MIN({at['uncapped']},{cell('day_cap', month)}*{at['peak']})"
            ),
            charge=StyledNumber(day.charge, formula=charge),
            cap_relief=StyledNumber(day.relief, formula=f"{at['uncapped']}-{at['charge']}"),
        )
    return tab
