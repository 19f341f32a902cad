"""The monthly TSC or NTAC as JSON and as a flat table."""

from itertools import takewhile
from typing import Any

from formula_rate.nmpc.billing.monthly import Month, MonthlyRates


def shown_lines(rates: MonthlyRates) -> dict[str, tuple[str, str]]:
    """The label and unit of each line that has a value. The annual ones, then the credits in the formula's order."""
    formula, values = rates.formula, rates.months[0].values

    def built_up(name: str) -> list[str]:
        operands = formula.lines[name].operands if name in formula.lines else ()
        return [*(step for operand in operands for step in built_up(operand)), name]

    leading = takewhile(lambda name: name != "rate", formula.lines)
    annual = [name for name in leading if formula.credits.keys().isdisjoint(built_up(name))]
    order = [*annual, *built_up("rate"), *(step for name in formula.lines for step in built_up(name))]
    given = {credit.name: credit for credit in rates.credits.terms} if rates.credits else {}
    return {
        name: (f"{name.replace('_', ' ')}: {given[name].label}", "dollars")
        if name in given
        else (formula.lines[name].label, formula.lines[name].unit)
        for name in order
        if name in values
    }


def month_name(month: Month) -> str | None:
    return f"{month.month:%Y-%m}" if month.month else None


def sources(rates: MonthlyRates, name: str) -> str:
    return "; ".join(dict.fromkeys(month.figures[name].source for month in rates.months if name in month.figures))


def monthly_document(rates: MonthlyRates) -> dict[str, Any]:
    names = shown_lines(rates)
    return {
        "charge": "ntac" if rates.formula.key == "ntac" else "tsc",
        "owner": rates.owner,
        "months": [{"month": month_name(m)} | {name.lower(): m.values[name] for name in names} for m in rates.months],
        "sources": {name.lower(): sources(rates, name) for name in names if name in rates.months[0].figures},
        "notices": rates.notices,
    }


def monthly_rows(rates: MonthlyRates) -> list[list[object]]:
    months = monthly_document(rates)["months"]
    return [["owner", *months[0]], *([rates.owner, *month.values()] for month in months)]
