"""Line numbers: how they are written, which column holds them, and where they start again."""

import itertools
import re
from collections.abc import Mapping, Sequence

from formula_rate.filing.pages.text import plain
from formula_rate.workbook.cells import Cell

Cells = dict[int, Cell]
YEARS = frozenset(range(1990, 2101))
CODED = re.compile(r"\b(?:[ivx]{1,4}\.|[a-km-z]-?)[1-9]\d{0,2}[a-z]?\b")  # a line number such as A1 or II.3
_ROMAN = ["i.", "ii.", "iii.", "iv.", "v.", "vi.", "vii.", "viii.", "ix.", "x.", "xi.", "xii."]
_SECTION = 10_000  # in the order of lines, B1 comes this far after A1
LINE_NUMBER = re.compile(r"([ivx]+\.|[a-z]?)(\d{1,4})(?:\.(\d{1,2}))?([a-z]{0,2})")
_LAST_LINE = 1500  # higher numbers are years or amounts
_PRINTED = re.compile(
    r"(?:line|ln|l)?\.? ?(?:no\.? ?)?[(\[]?0*([1-9]\d{0,3}|[12]?\d?\d\.\d{1,2}) ?\.?\(?(a[a-h]|[a-z]?)[.):\]]*"
)
# "456 Rents" names an account.
_IN_LABEL = re.compile(
    r"(?i)\s*(?!\d{3} )((?:line ?|l)?\(?(?:[ivx]+\.|[a-z]-?)?\d{1,3}[a-z]?)[.):]*(?:\s*[-\u2013.):])?\s+(?=[^\d\s])"
)
_DIGIT = re.compile(r"\d")
_HEADING = re.compile(r"(?i)\s*(?:(?:line|ln)\.?(?:\s*(?:no|number|#)\.?)?|no\.)\s*")


def line_order(number: str) -> tuple[int, int, str]:
    match = LINE_NUMBER.fullmatch(number)
    if not match:
        return 0, 0, number
    section = _ROMAN.index(match[1]) + 1 if match[1] in _ROMAN else ord(match[1][:1] or "`") - ord("`")
    return section * _SECTION + int(match[2]), int(match[3] or 0), match[4]


def line_number(value: object) -> str:
    """ "7a" for "Line 7(a)", and "ii.3" for "II.3". Empty if a cell's value is no line number."""
    if isinstance(value, float):
        text = f"{value:.10g}" if 1 <= value <= _LAST_LINE else ""
    else:
        text = plain(value) if isinstance(value, str) and len(value.strip()) < 14 and _DIGIT.search(value) else ""
    if not text:
        return ""
    if CODED.fullmatch(code := text.strip("().")):
        return code.replace("-", "")
    match = _PRINTED.fullmatch(text)
    return match[1] + match[2] if match and 1 <= float(match[1]) <= _LAST_LINE else ""


def split_label(text: str) -> tuple[str, str]:
    """The number and the words of "12. Total plant". The number is empty if there is none."""
    match = _IN_LABEL.match(text)
    return (number, text[match.end() :]) if match and (number := line_number(match[1])) else ("", text)


def number_columns(rows: Mapping[int, Cells], anywhere: bool = False) -> list[int]:
    """The column that numbers the lines, and then those of any forms beside it. Each counts upwards.

    One that is not headed "Line" has no amount to its left. It has words to its right, unless it may be `anywhere`.
    """
    numbers: dict[int, list[str]] = {}
    headed, labelled = set(), set()
    for cells in rows.values():
        worded = [column for column, cell in cells.items() if isinstance(cell.value, str) and len(cell.value) > 3]
        is_clear = True
        for place, (column, cell) in enumerate(cells.items()):
            if isinstance(cell.value, str) and _HEADING.fullmatch(cell.value):
                headed.add(column)
            elif (column in headed or (is_clear and (anywhere or place < 2))) and (number := line_number(cell.value)):
                numbers.setdefault(column, []).append(number)
                labelled |= {column} if anywhere or (worded and column < worded[-1]) else set()
            elif isinstance(cell.value, float) and cell.value not in YEARS:
                is_clear = False
    steps = {column: sum(itertools.starmap(_is_step, itertools.pairwise(numbers[column]))) for column in labelled}
    chances = {column: sum(number != "1" for number in numbers[column][1:]) for column in labelled}
    counting = [c for c in sorted(labelled) if steps[c] >= 0.6 * chances[c] and (steps[c] or c in headed)]
    most = max((steps[column] for column in counting), default=0)
    first = next((c for c in counting if c in headed or 2 * steps[c] > most), 0)
    beside = [c for c in counting if c > first + 2 and c in headed and steps[c] and numbers[c] != numbers[first]]
    return [first, *beside] if first else []


def _is_step(before: str, after: str) -> bool:
    first, second = line_order(before), line_order(after)
    return first < second and (second[0] - first[0] < 25 or second[0] % _SECTION == 1)


def restarts(numbers: Sequence[str]) -> list[int]:
    """Where the numbering starts again: at its first number, or well back and going on from there."""
    orders = [line_order(number) for number in numbers]
    found = [0]
    for at in range(1, len(orders)):
        before, own, after = orders[at - 1], orders[at], orders[min(at + 1, len(orders) - 1)]
        is_first = own < before and numbers[at] in ("1", numbers[found[-1]])
        if is_first or (own[0] < before[0] - 2 and own[0] < after[0] <= before[0] + 8):
            found.append(at)
    return found[1:]
