"""The NYPA Transmission Adjustment Charge (14.2.2.2.1)."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.billing.monthly import Figures, MonthlyRates, monthly_rates
from formula_rate.billing.tables.credits import read_credits
from formula_rate.tables.periods import Period
from formula_rate.tariff.charges.monthly import monthly_formula
from formula_rate.tariff.replica import Given


def ntac(typed: Figures, credits: Path, periods: Sequence[Period]) -> MonthlyRates:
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
    if "SENY_MW" in typed and typed["SENY_MW"].value > stated["seny_mw"]:
        raise InputError(f"--seny-mw: the tariff only reduces the {stated['seny_mw']} MW. Give that or less.")
    notices = []
    if "RR" not in typed and periods[-1].first >= stated["amended_from"]:
        notices.append(f"RR is the amendment effective {stated['amended_from']}. If a later one applies, give --rr.")
    if "BU" not in typed:
        notices.append(
            "BU is the figure printed in 14.2.2.4. NYPA resets it each March (14.2.2.3): give --bu for that."
        )
    figures = {p: {"RR": amended if p.first >= stated["amended_from"] else base, **fixed, **typed} for p in periods}
    return monthly_rates(formula, "NYPA", figures, read_credits(credits, formula), notices)
