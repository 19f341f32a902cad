"""Functions of text."""

import re

from formula_rate.model.expr import round_excel
from formula_rate.workbook.cells import Value
from formula_rate.workbook.formulas.evaluate.coercion import as_number, as_text
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.values import MAX_TEXT, VALUE, Operand, Unsure
from formula_rate.workbook.formulas.functions.criteria import has_wildcards
from formula_rate.workbook.formulas.functions.dates import as_date
from formula_rate.workbook.formulas.functions.signature import function

_MONTHS = "January February March April May June July August September October November December"

function("LEFT", "t", "i")(lambda _, text, count=1: text[:count] if count >= 0 else VALUE)
function("RIGHT", "t", "i")(lambda _, text, count=1: text[max(len(text) - count, 0) :] if count >= 0 else VALUE)
function("MID", "tii")(lambda _, text, start, count: text[start - 1 :][:count] if start > 0 <= count else VALUE)
function("LEN", "t")(lambda _, text: float(len(text)))
function("TRIM", "t")(lambda _, text: re.sub(" +", " ", text).strip(" "))
function("UPPER", "t")(lambda _, text: text.upper())
function("LOWER", "t")(lambda _, text: text.lower())
function("EXACT", "tt")(lambda _, one, other: one == other)


@function("CONCATENATE", "t", repeated="t")
def _concatenate(_: Context, *texts: str) -> str:
    if sum(map(len, texts)) > MAX_TEXT:
        raise Unsure
    return "".join(texts)


@function("CONCAT", "r", repeated="r")
def _concat(context: Context, *args: Operand) -> str:
    grids = [context.grid(arg) for arg in args]
    context.doubt(any(grid.cut or min(grid.shape) > 1 for grid in grids))
    return _concatenate(context, *(as_text(context, value) for grid in grids for value in grid.values))


@function("SUBSTITUTE", "ttt")
def _substitute(_: Context, text: str, old: str, new: str) -> str:
    if len(text) + text.count(old) * (len(new) - len(old)) > max(len(text), 1000):
        raise Unsure
    return text.replace(old, new) if old else text


@function("FIND", "tt", "i")
def _find(context: Context, sought: str, text: str, start: int = 1) -> Value:
    context.doubt(not sought)
    place = text.find(sought, start - 1) if start > 0 else -1
    return float(place + 1) if place >= 0 else VALUE


@function("SEARCH", "tt", "i")
def _search(context: Context, sought: str, text: str, start: int = 1) -> Value:
    if has_wildcards(sought):
        raise Unsure
    return _find(context, sought.lower(), text.lower(), start)


@function("VALUE", "v")
def _value(context: Context, value: Value) -> Value:
    context.doubt(value is None or isinstance(value, bool))
    return VALUE if isinstance(value, bool) else as_number(context, value)


@function("TEXT", "vt")
def _text(context: Context, value: Value, code: str) -> str:
    """Only the formats that make keys and captions: plain numbers, percentages and dates."""
    context.doubt(not isinstance(value, float))
    number = as_number(context, value)
    if match := re.fullmatch(r"(\$?)(#,##0|0{1,15})(?:\.(0{1,9}))?(%?)", code):
        dollar, digits, decimals, percent = match.groups("")
        size = round_excel(abs(number) * (100 if percent else 1), len(decimals))
        context.doubt((number < 0 and not size) or size >= 10.0 ** (14 - len(decimals)))
        layout = "," if "," in digits else f"0{len(digits) + len(decimals) + bool(decimals)}"
        return f"{'-' * (number < 0 < size)}{dollar}{size:{layout}.{len(decimals)}f}{percent}"
    day = as_date(context, number)
    month = _MONTHS.split()[day.month - 1]
    fields = {"yyyy": f"{day.year}", "yy": f"{day:%y}", "mmmm": month, "mmm": month[:3], "mm": f"{day:%m}"}
    fields |= {"m": f"{day.month}", "dd": f"{day:%d}", "d": f"{day.day}"} | {mark: mark for mark in "-/, "}
    pieces = re.findall("y+|m+|d+|.", code.lower(), re.DOTALL)
    if not pieces or not fields.keys() >= set(pieces):
        raise Unsure
    return "".join(fields[piece] for piece in pieces)
