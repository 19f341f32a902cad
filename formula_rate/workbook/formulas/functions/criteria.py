"""Which cells meet a criterion of SUMIF and its family, such as 456, ">1,000" or "45*"."""

import re
from functools import lru_cache
from typing import cast

from formula_rate.workbook.cells import CellError, Value
from formula_rate.workbook.formulas.evaluate.coercion import compare_numbers, read_number, sorts_plainly
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.operators import COMPARISONS
from formula_rate.workbook.formulas.evaluate.values import Grid, Unsure

_CRITERION = re.compile(r"(<>|<=|>=|[=<>])?(.*)", re.DOTALL)
_MOST_NOTES = 64


def has_wildcards(text: str) -> bool:
    return "*" in text or "?" in text or "~" in text


@lru_cache(maxsize=1024)
def wildcards(text: str) -> re.Pattern[str]:
    """For `fullmatch`. Each run between stars is taken at its first place, so that no text can stall it."""
    if re.search(r"~(?![*?~])", re.sub(r"~[*?~]", "", text)):
        raise Unsure
    runs = [""]
    for piece in re.findall(r"~.|.", text, re.DOTALL):
        runs += [""] * (piece == "*")
        runs[-1] += "" if piece == "*" else "." if piece == "?" else re.escape(piece[-1])
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    return re.compile(runs[0] + (f"{middle}.*{runs[-1]}" if len(runs) > 1 else ""), re.DOTALL)


def meeting(context: Context, grid: Grid, criterion: Value) -> tuple[frozenset[int], frozenset[int]]:
    """The places that meet it in Excel, and those on which Excel and LibreOffice may differ."""
    key = "criterion", type(criterion), criterion
    if key not in grid.notes:
        context.check_time()
        outer, context.doubtful = context.doubtful, False
        try:
            met, disputed = _meeting(context, grid, criterion)
            disputed = list(range(len(grid.values))) if context.doubtful else disputed
        finally:
            context.doubtful = outer
        if len(met) + len(disputed) > 100 and len(grid.notes) > _MOST_NOTES:
            return frozenset(met), frozenset(disputed)
        grid.notes[key] = frozenset(met), frozenset(disputed)
    return cast("tuple[frozenset[int], frozenset[int]]", grid.notes[key])


def _all(grid: Grid, *kinds: type) -> list[int]:
    return [index for kind in kinds for places in grid.places[kind].values() for index in places]


def _meeting(context: Context, grid: Grid, criterion: Value) -> tuple[list[int], list[int]]:
    sign, operand = "", 0.0 if criterion is None else criterion
    if isinstance(criterion, str):
        sign, text = cast("re.Match[str]", _CRITERION.match(criterion.lower())).groups("")
        number, certain = read_number(text, context.book.date_1904)
        context.doubt(not certain or len(text) > 255 or text.startswith("#") or (text and not text.strip()))
        operand = number if number is not None else {"true": True, "false": False}.get(text, text)
    context.doubt(isinstance(operand, CellError))
    if sign not in ("", "=", "<>"):
        return _ordered(context, grid, sign, operand)
    met, disputed = _equal(context, grid, operand, sign)
    if criterion is None:
        disputed += [*_all(grid, type(None)), *grid.places[str].get("", ())]
    if sign == "<>":
        return list(set(range(len(grid.values))).difference(met)), disputed + _all(grid, CellError)
    return met, disputed


def _equal(context: Context, grid: Grid, operand: Value, sign: str) -> tuple[list[int], list[int]]:
    places = grid.places
    if operand == "":
        empty = places[str].get("", [])
        return _all(grid, type(None)) + ([] if sign else empty), list(empty)
    if isinstance(operand, str):
        if not has_wildcards(operand):
            return list(places[str].get(operand, ())), _all(grid, CellError) if "#" in operand else []
        fits = wildcards(operand).fullmatch
        met = [index for text, found in places[str].items() if fits(str(text)) for index in found]
        # LibreOffice tries the pattern on a number as it is shown, which the number's format decides.
        could_be_shown = not re.search(r"[a-z]{4}", operand)
        return met, [*(_all(grid, float, bool, CellError) if could_be_shown else ()), *places[str].get("", ())]
    if not isinstance(operand, float):
        return list(places[type(operand)].get(operand, ())), _all(grid, float, str) if isinstance(operand, bool) else []
    texts, unclear = _text_numbers(context, grid)
    as_text = texts.get(operand, [])
    exact = places[float].get(operand, [])
    near = [index for index in by_digits(grid).get(f"{operand:.12g}", ()) if grid.values[index] != operand]
    # Excel takes the text "456" for 456, except after <>. LibreOffice does so only if the criterion is that text.
    disputed = [*near, *unclear, *places[bool].get(operand, ()), *as_text]
    return exact + ([] if sign == "<>" else as_text), disputed


def by_digits(grid: Grid) -> dict[str, list[int]]:
    if "digits" not in grid.notes:
        groups: dict[str, list[int]] = {}
        for number, found in grid.places[float].items():
            groups.setdefault(f"{number:.12g}", []).extend(found)
        grid.notes["digits"] = groups
    return cast("dict[str, list[int]]", grid.notes["digits"])


def _text_numbers(context: Context, grid: Grid) -> tuple[dict[float, list[int]], list[int]]:
    """Where numbers stand as text, and where a text might be read as one."""
    if "text numbers" not in grid.notes:
        numbers: dict[float, list[int]] = {}
        unclear: list[int] = []
        for text, found in grid.places[str].items():
            number, certain = read_number(str(text), context.book.date_1904)
            if number is not None:
                numbers.setdefault(number, []).extend(found)
            elif not certain:
                unclear += found
        grid.notes["text numbers"] = numbers, unclear
    return cast("tuple[dict[float, list[int]], list[int]]", grid.notes["text numbers"])


def _ordered(context: Context, grid: Grid, sign: str, operand: Value) -> tuple[list[int], list[int]]:
    holds = COMPARISONS[sign]
    if isinstance(operand, float):
        numbers = cast("dict[float, list[int]]", grid.places[float])
        met = [
            i for number, found in numbers.items() if holds(compare_numbers(context, number, operand), 0) for i in found
        ]
        return met, _all(grid, bool, CellError)
    if not isinstance(operand, str):
        raise Unsure
    context.doubt(not operand or not sorts_plainly(operand))
    texts = cast("dict[str, list[int]]", grid.places[str])
    met = [i for text, found in texts.items() if holds((text > operand) - (text < operand), 0) for i in found]
    unclear = [i for text, found in texts.items() if not (text and sorts_plainly(text)) for i in found]
    return met, unclear + _all(grid, CellError)
