"""NYPA's own TSC (14.1.7): by MWh under daily and weekly caps, or by kW-month."""

import calendar
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from formula_rate._errors import InputError
from formula_rate.model.units import listed, show
from formula_rate.nmpc.billing.customer.caps import capped_days, week_of
from formula_rate.nmpc.billing.customer.charge import charged
from formula_rate.nmpc.billing.customer.payer import Service
from formula_rate.nmpc.billing.customer.usage import Terms, by_month
from formula_rate.nmpc.billing.monthly import MonthlyRates, Posted, posted_rates, stated_rates
from formula_rate.nmpc.billing.tables.load import Destination, Load
from formula_rate.nmpc.charges.monthly import monthly_formula
from formula_rate.nmpc.periods import Period
from formula_rate.tables.column import heading_key
from formula_rate.tariff.replica import Given

DIRECT = "direct"


@dataclass(frozen=True)
class Choices:
    path: str | None = None
    per_kw: bool = False
    week_starts: str | None = None


def nypa_tsc(
    service: Service,
    choices: Choices,
    posted: Posted | None,
    periods: Sequence[Period],
    load: Load | None,
    terms: Terms,
    invoiced: Given | None,
) -> MonthlyRates:
    formula, key = monthly_formula("nypa"), _path(service, choices.path)
    path, notices = formula.stated["paths"][key], [*service.notices]
    terms = replace(
        terms, is_load=key == DIRECT, destination=Destination(path.get("area", ""), terms.destination.circuit)
    )
    if choices.per_kw:
        if key != DIRECT or posted or choices.week_starts:
            raise InputError("--per-kw is for NYPA's directly connected Loads, and has no rate by MWh and no caps.")
        return _by_kw(periods, load, terms, invoiced, notices)
    source = f"14.1.7, for {path['name']}"
    figures = {name: Given(float(path[name]), source) for name in ("rate", "day_cap", "week_cap")}
    if posted and max(rate.value for rate in posted.rates) > path["rate"]:
        notices.append(f"The rate given is above the {show(path['rate'], 'rate')} that 14.1.7 allows.")
    elif not posted:
        notices.append("The tariff's rate is a ceiling. If NYPA posted a lower one, give --posted-rate.")
    notices += ["A directly connected Load may choose to pay by kW-month instead: give --per-kw."] * (key == DIRECT)
    if posted:
        rates = posted_rates(formula, "NYPA", figures, posted, notices)
    else:
        rates = stated_rates(formula, "NYPA", figures, periods, notices)
    if load is None:
        return rates
    if not load.is_hourly:
        notice = "This is the most that is due: the daily and weekly caps could not be applied without hourly MWh."
        return charged(replace(rates, notices=[*rates.notices, notice]), load, terms, invoiced)
    if len({month.values["rate"] for month in rates.months}) > 1:
        raise InputError("NYPA's weekly cap runs across months, at one rate. Give one --posted-rate, and its months.")
    return _capped(rates, load, terms, invoiced, _weekday(choices.week_starts))


def _path(service: Service, typed: str | None) -> str:
    paths = monthly_formula("nypa").stated["paths"]
    chosen = next((key for key in paths if heading_key(key) == heading_key(typed)), None)
    payer = service.payer if service.payer and service.payer.owners else None
    implied = next(key for key, path in paths.items() if path.get("area", "") == payer.area) if payer else None
    if (typed is not None and not chosen) or not (found := chosen or implied):
        raise InputError(f"NYPA's TSC depends on the path. Give --path as one of {listed(list(paths))}.")
    if implied not in (None, found):
        raise InputError(f"--path {typed}: the path of {payer} is {implied}. Leave --path out.")
    return str(found)


def _weekday(name: str | None) -> int:
    for number, day in enumerate(calendar.day_name):
        if name is None or (len(name) > 2 and day.lower().startswith(name.lower())):
            return number
    raise InputError(f"--week-starts {name}: name a day of the week, such as sunday.")


def _capped(rates: MonthlyRates, load: Load, terms: Terms, invoiced: Given | None, starts: int) -> MonthlyRates:
    first, values = rates.periods[0].first, rates.months[0].values
    rates = charged(rates, load, terms, invoiced, since := week_of(first, starts))
    days = capped_days(rates.lots, values["rate"], values["day_cap"], values["week_cap"], starts)
    reliefs = [math.fsum(d.relief for d in days if month.first <= d.day <= month.last) for month in rates.periods]
    notices = [
        f"The tariff does not say when a week starts. It is taken to start on {calendar.day_name[starts]}; "
        "--week-starts changes that. A week that spans two months is capped once, and the later month bears the rest."
    ]
    if days and since < first <= days[0].day and days[0].week == since:
        notices.append(f"The first week began on {since}. Add any hours from then on, as they count towards its cap.")
    added = [{"cap_relief": Given(relief, load.name, load.name)} for relief in reliefs]
    return replace(rates.with_figures(added, notices), days=days)


def _by_kw(
    periods: Sequence[Period], load: Load | None, terms: Terms, invoiced: Given | None, notices: list[str]
) -> MonthlyRates:
    rate = {"per_kw_month": Given(monthly_formula("nypa").stated["per_kw_month"], "14.1.7, option (a)")}
    rates = stated_rates(monthly_formula("nypa-kw"), "NYPA", rate, periods, notices)
    if load is None:
        return rates
    rates, demands = charged(rates, load, terms, invoiced), []
    for month, own in zip(periods, by_month(rates.lots, periods), strict=True):
        hours = [math.fsum(lot.mwh for lot in hour) for _, hour in groupby(own, lambda lot: lot.reading.hour)]
        if month in load.kw:
            demands.append(Given(load.kw[month], f"The month's highest in {load.name}", load.name))
        elif load.is_hourly and not load.kw:
            demands.append(Given(max(hours, default=0.0) * 1000, "The month's peak hour", load.name))
        else:
            raise InputError(f"{load.name}: no kW for {month}. Add a column headed 'billing kW', or give hourly MWh.")
    said = ["The tariff does not define the kW billed. It is taken as the month's peak hour."] * (not load.kw)
    return rates.with_figures([{"kw": demand} for demand in demands], said)
