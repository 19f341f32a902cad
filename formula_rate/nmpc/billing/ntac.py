"""The NYPA Transmission Adjustment Charge (14.2.2.2.1)."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed, show
from formula_rate.nmpc.billing.monthly import Figures, MonthlyRates, monthly_rates
from formula_rate.nmpc.billing.tables.additions import read_additions
from formula_rate.nmpc.billing.tables.credits import read_credits
from formula_rate.nmpc.charges.monthly import monthly_formula
from formula_rate.nmpc.periods import Period
from formula_rate.tariff.replica import Given


def ntac(
    typed: Figures, credits: Path, periods: Sequence[Period], loads: Mapping[int, Given], additions: Path | None
) -> MonthlyRates:
    """`loads` has the MWh of calendar years, each of which is the BU from the next March."""
    formula = monthly_formula("ntac")
    stated = formula.stated
    base = Given(float(stated["base_rr"]), "Base Period RR (14.2.2.4)")
    amended = Given(float(stated["amended_rr"]), f"Amended RR from {stated['amended_from']} (14.2.2.4.1)")
    fixed = {
        "base_RR": base,
        "BU": Given(float(stated["bu"]), "14.2.2.4"),
        "system_rate": Given(stated["system_rate"], "14.2.2.2.1, IR, paragraph A"),
        "SENY_MW": Given(float(stated["seny_mw"]), "14.2.2.2.1, IR, paragraph A"),
    }
    notices = _reservation(typed)
    if "RR" not in typed and periods[-1].first >= stated["amended_from"]:
        notices.append(f"RR is the amendment effective {stated['amended_from']}. If a later one applies, give --rr.")
    figures = {p: {"RR": amended if p.first >= stated["amended_from"] else base, **fixed, **typed} for p in periods}
    notices += _set_billing_units(figures, loads, "BU" in typed)
    notices += _set_excluded(figures, additions) if additions else []
    return monthly_rates(formula, "NYPA", figures, read_credits(credits, formula), notices)


def _reservation(typed: Figures) -> list[str]:
    stated = monthly_formula("ntac").stated
    whole, cap = stated["seny_mw"], stated["most_reduction_mw"]
    held = typed["SENY_MW"].value if "SENY_MW" in typed else whole
    if held > whole:
        raise InputError(f"--seny-mw: the tariff only reduces the {whole} MW. Give that or less.")
    below = f"A reduction of the {whole} MW is capped at {cap} MW (14.2.2.2.1), so {held:g} MW departs from the tariff."
    notices = [f"{below} Give any TCCs that were sold as --sold-mw."] * (held < whole - cap)
    if ("sold_MW" in typed) != ("sale_price" in typed):
        raise InputError("A sale of the SENY TCCs needs both --sold-mw and --sale-price.")
    if "sold_MW" not in typed:
        return notices
    if typed["sold_MW"].value > held:
        raise InputError(f"--sold-mw: NYPA holds only {held:g} MW. Give that or less.")
    return [*notices, "The sale offsets each month shown, with no lag. Keep its revenue out of SR1 and SR2."]


def _set_billing_units(
    figures: Mapping[Period, dict[str, Given]], loads: Mapping[int, Given], typed: bool
) -> list[str]:
    years = {period: period.first.year - 1 - (period.first.month < 3) for period in figures}  # 14.2.2.3
    for period, year in years.items():
        figures[period] |= {"BU": loads[year]} if year in loads else {}
    lacking = sorted({*years.values()} - loads.keys())
    if loads and len(lacking) > typed:
        months = [str(period) for period, year in years.items() if year == lacking[0]]
        raise InputError(
            f"Missing: the MWh of {lacking[0]}, which are the BU for {listed(months)}. Add --bu {lacking[0]}=MWH."
        )
    notices = [f"No month shown takes its BU from {year}." for year in loads if year not in years.values()]
    if lacking and not typed:
        notices.append(
            "BU is the figure printed in 14.2.2.4. NYPA resets it each March (14.2.2.3): give --bu for that."
        )
    elif len(lacking) > 1:
        notices.append(
            f"One BU serves these months, but NYPA resets it each March. Give each as --bu {lacking[0]}=MWH."
        )
    return notices


def _set_excluded(figures: Mapping[Period, dict[str, Given]], path: Path) -> list[str]:
    additions, notices = read_additions(path)
    limit = monthly_formula("ntac").stated["additions_limit"]
    over = {year: found for year, found in sorted(additions.items()) if found.cost > limit}
    for period, own in figures.items():
        excluded = sum(found.rr for year, found in over.items() if year <= period.first.year)
        if excluded > own["RR"].value:
            raise InputError(f"{path}: its rr is more than the whole RR. Give the annual expenses and return.")
        own["RR_excluded"] = Given(excluded, f"{path.name}; 14.2.2.2.3", path.name)
    return notices + [
        f"Additions of {show(found.cost)} in {year} pass the limit of {show(limit)} without unanimous approval, "
        f"so their {show(found.rr)} a year is taken out of the RR. Keep their revenues out of the credits."
        for year, found in over.items()
    ]
