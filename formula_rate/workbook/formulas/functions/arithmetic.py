"""Rounding, plain mathematics, and the annuity that levelizes a cost."""

import math
from decimal import ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_UP, ROUND_UP
from functools import partial

from formula_rate.model.expr import round_excel
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.operators import divide, power
from formula_rate.workbook.formulas.evaluate.values import NUM, Fault, Operand
from formula_rate.workbook.formulas.functions.signature import function


def rounded(mode: str, context: Context, number: float, places: int = 0) -> float:
    if mode == ROUND_HALF_UP and (clear := _clearly_rounded(float(number), places)) is not None:
        return context.rounded(number, clear)
    result = round_excel(number, places, mode)
    # Within noise of where the rounding turns, but not on it, the last digits decide.
    noise = max(abs(number) * 2e-12, 1e-9 * 10.0**-places) if mode != ROUND_HALF_UP else abs(number) * 1e-14
    if number and round_excel(number - noise, places, mode) != round_excel(number + noise, places, mode):
        context.doubt(round_excel(number, places + 1) != float(f"{number:.15g}") or places > 9)
    return context.rounded(number, result)


def _clearly_rounded(number: float, places: int) -> float | None:
    """Far from a half, the nearest is plain, and Python's `round` finds it much sooner than decimal arithmetic."""
    if not 0 <= places <= 9 or not (steps := abs(number) * 10**places) < 1e11:
        return None
    return round(number, places) if abs(steps % 1 - 0.5) > 0.01 else None


function("ROUND", "ni")(partial(rounded, ROUND_HALF_UP))
function("ROUNDUP", "ni")(partial(rounded, ROUND_UP))
function("ROUNDDOWN", "ni")(partial(rounded, ROUND_DOWN))
function("TRUNC", "n", "i")(partial(rounded, ROUND_DOWN))
function("INT", "n")(partial(rounded, ROUND_FLOOR))
function("ABS", "n")(lambda _, number: number * -1.0 if number < 0 else number)
function("POWER", "nn")(power)
function("EXP", "n")(lambda _, number: math.exp(number))
function("LN", "n")(lambda _, number: math.log(number) if number > 0 else NUM)
function("SQRT", "n")(lambda _, number: math.sqrt(number) if number >= 0 else NUM)


@function("SIGN", "n")
def _sign(context: Context, number: float) -> float:
    context.doubt(0 < abs(number) < 1e-6)
    return float((number > 0) - (number < 0))


@function("MOD", "nn")
def _mod(context: Context, number: float, divisor: float) -> float:
    times = divide(context, number, divisor)
    exact = number.is_integer() and divisor.is_integer()
    context.doubt(abs(times) > 1e8 or (not exact and (abs(times - round(times)) < 1e-6 or abs(times) > 1e4)))
    return number % divisor


def _to_multiple(mode: str, context: Context, number: float, multiple: float) -> float:
    if multiple <= 0 or number < 0:  # here the versions of Excel differ among themselves
        context.doubt()
        if number > 0 > multiple:
            raise Fault(NUM)
    if not multiple:
        return 0.0
    times = number / multiple
    context.doubt(mode == ROUND_HALF_UP and not multiple.is_integer() and abs(times % 1 - 0.5) < 1e-6)
    return rounded(mode, context, times) * multiple


function("MROUND", "nn", spreads=False)(partial(_to_multiple, ROUND_HALF_UP))
function("CEILING", "nn")(partial(_to_multiple, ROUND_UP))
function("FLOOR", "nn")(partial(_to_multiple, ROUND_DOWN))


def _annuity(context: Context, rate: float, periods: float, in_advance: bool) -> tuple[float, float]:
    """What 1 today, and 1 in each period, come to at the end."""
    context.doubt(rate <= -1 or periods <= 0 or 0 < abs(rate) < 1e-5)
    growth = power(context, 1 + rate, periods)
    return growth, (1 + rate * in_advance) * (growth - 1) / rate if rate else periods


@function("PMT", "nnn", "nb")
def _pmt(context: Context, rate: float, periods: float, now: float, end: float = 0, early: bool = False) -> Operand:
    growth, annuity = _annuity(context, rate, periods, early)
    return -(now * growth + end) / annuity


@function("PV", "nnn", "nb")
def _pv(context: Context, rate: float, periods: float, paid: float, end: float = 0, early: bool = False) -> Operand:
    growth, annuity = _annuity(context, rate, periods, early)
    return -(end + paid * annuity) / growth


@function("FV", "nnn", "nb")
def _fv(context: Context, rate: float, periods: float, paid: float, now: float = 0, early: bool = False) -> Operand:
    growth, annuity = _annuity(context, rate, periods, early)
    return -(now * growth + paid * annuity)
