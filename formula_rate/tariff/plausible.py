"""What a figure can be, whether it comes from a table, a workbook, Form 1 or the command line."""

from formula_rate.model.line import UPDATE_YEAR, Line
from formula_rate.model.units import show

SIGN_CONFIRMED = "sign confirmed"
YEARS = range(2000, 2101)


def implausible(line: Line, value: float, text: str = "", sign_confirmed: bool = False) -> str:
    """Why `value`, typed as `text`, cannot be right for `line`, as the end of a sentence. Empty if it can."""
    if line.address == UPDATE_YEAR and value not in YEARS:
        return f"is {value:g}. Give the four-digit year in which the rates take effect."
    if line.unit == "percent" and abs(value) > 1:
        return f"is {value:g}, which means {value:.0%}. For {value:g}%, write {value:g}% or {value / 100:g}."
    if "%" in text and line.unit not in ("percent", "factor", "number"):
        return f"is given as {text}, but is not a percentage. Give the amount."
    if line.unit == "days" and value not in range(1, 367):
        return f"is {value:g}. Give a whole number of days."
    sign = "positive" if line.kind in ("stated", "published") else line.sign
    if not sign_confirmed and ((sign == "positive" and value < 0) or (sign == "negative" and value > 0)):
        why = ", as the formula subtracts it" if line.deduction and sign == "positive" else ""
        return (
            f"has the wrong sign: it must be {sign}{why}, and is {show(value, line.unit)}. "
            f'Change the sign or, if it truly is so, write "{SIGN_CONFIRMED}" in the input table\'s source column.'
        )
    return ""
