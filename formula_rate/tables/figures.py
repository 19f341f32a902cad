"""How a file writes its figures: the decimal mark, the thousands separator, and the number of decimals."""

import re
from collections.abc import Collection

from formula_rate.model.numbers import parse_number

_SIDES = {"dr": "debit", "db": "debit", "debit": "debit", "cr": "credit", "credit": "credit"}
_SIDE = r"\(?(dr|db|cr|debit|credit)\.?\)?"
_MARKED = re.compile(rf"(?i)\s*(?:{_SIDE}\s*([^a-z]+)|([^a-z]+?)\s*{_SIDE})\s*")


def mark_in_use(proved: Collection[str], delimiter: str) -> str:
    """The decimal mark. Empty where the file leaves it open: a semicolon suggests a comma, but does not prove one."""
    # Elsewhere a lone 12,34 is likelier a slip than a decimal comma, so it must not outvote a point.
    return min(proved) if len(proved) == 1 else "" if delimiter == ";" else "."


def readings(text: str, mark: str) -> set[float]:
    """The numbers that `text` could be: two at most, if the decimal mark is open."""
    return {number for each in mark or ".," if (number := parse_number(text, each)) is not None}


def side_of(word: str) -> str:
    """Which of "debit" and "credit" it spells, if either."""
    return _SIDES.get(word.strip(" .").lower(), "")


def without_side(text: str) -> tuple[str, str] | None:
    """The figure and the side of an amount such as 1,234.50 CR."""
    if len(text) > 60 or not (match := _MARKED.fullmatch(text)):
        return None
    figure = (match[2] or match[3]).strip()
    return (figure, side_of(match[1] or match[4])) if readings(figure, "") else None


def ambiguous(text: str, numbers: Collection[float]) -> str:
    choices = " or ".join(f"{number:.15g}" for number in sorted(numbers))
    return f"{text!r} could be {choices}. Write it without thousands separators."


def ends_thousands(text: str) -> bool:
    """Whether it could be the end of a number such as 1,234.5 that was split at its comma."""
    return re.fullmatch(r"\d{3}(\.\d+)?\)?", text) is not None


def split_at_comma(first: str, second: str) -> str:
    return f"{first},{second} looks like one number split at a comma. Put it in quotes."


def decimal_places(figure: float, most: int) -> int:
    return len(f"{figure:.{most}f}".rstrip("0").partition(".")[2])
