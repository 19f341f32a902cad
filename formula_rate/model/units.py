"""How each unit is shown, in text and in Excel."""

import datetime
import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from formula_rate.model.expr import DAY_ZERO, round_excel

_T = TypeVar("_T")
EXCEL_FORMATS = {
    "dollars": '"$"#,##0_);\\("$"#,##0\\)',
    "mwh": "#,##0_);\\(#,##0\\)",
    "percent": "0.0000%_)",
    "factor": "0.000000_)",
    "rate": '"$"0.0000_);\\("$"0.0000\\)',
    "days": "0_)",
    "count": "#,##0_)",
    "number": "General",  # of a workbook's line whose unit is not known
    "year": "0_)",
    "date": "yyyy\\-mm\\-dd_)",
}
UNITS = tuple(EXCEL_FORMATS)
AMOUNTS = frozenset({"dollars", "mwh"})


def show(value: float | None, unit: str = "dollars", extra: int = 0) -> str:
    """`extra` adds decimal places, to tell close figures apart."""
    if value is None or not math.isfinite(value):
        return "n/a"
    if unit == "date":
        return (DAY_ZERO + datetime.timedelta(days=value)).isoformat() if 0 < value < 1e6 else "not given"
    if unit == "year":
        return f"{value:.0f}"
    if unit == "number" and abs(value) < 1000:
        return f"{round_excel(value, 6 + extra) + 0.0:.{6 + extra}f}".rstrip("0").rstrip(".")
    places = {"percent": 4, "factor": 6, "rate": 4}.get(unit, 0) + extra
    rounded = round_excel(value * (100 if unit == "percent" else 1), places)
    prefix = ("-" if rounded < 0 else "") + ("$" if unit in ("dollars", "rate") else "")
    return f"{prefix}{abs(rounded):,.{places}f}{'%' if unit == 'percent' else ''}"


def show_change(value: float | None, unit: str = "dollars") -> str:
    text = show(value, unit)
    return f"+{text}" if value and value > 0 and text != show(0, unit) else text


def show_apart(first: float | None, second: float | None, unit: str) -> tuple[str, str]:
    """Two figures, with enough places that a difference shows."""
    pairs = [(show(first, unit, extra), show(second, unit, extra)) for extra in (0, 2, 4)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[_T], most: int = 6, worded: Callable[[_T], str] = str) -> str:
    shown = [*map(worded, items[:most])]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
