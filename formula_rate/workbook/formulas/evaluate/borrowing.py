"""A call of a function that is not among ours.

The libraries are given constants, so they know neither the workbook's calendar nor what came from a cell. Where either
may matter, the arguments are put as Excel would take them, and the result is only a guess.
"""

from formula_rate.workbook.cells import Area, Value
from formula_rate.workbook.formulas.evaluate.coercion import DAYS_TO_1904
from formula_rate.workbook.formulas.evaluate.context import Context, Step
from formula_rate.workbook.formulas.evaluate.values import Grid, Operand, Unsure

# Each function of Excel's that depends on the calendar, with the places of its dates.
_DATES = {
    name: places
    for places, names in {
        (): "DATEVALUE",
        (0,): "WEEKDAY WEEKNUM ISOWEEKNUM",
        (1,): "XIRR",
        (2,): "XNPV",
        (0, 1): "DAYS360 YEARFRAC DATEDIF ACCRINTM COUPDAYBS COUPDAYS COUPDAYSNC COUPNCD COUPNUM COUPPCD DISC DURATION "
        "INTRATE MDURATION PRICE PRICEDISC RECEIVED TBILLEQ TBILLPRICE TBILLYIELD YIELD YIELDDISC",
        (0, 2): "WORKDAY",
        (0, 3): "WORKDAY.INTL",
        (1, 2): "AMORDEGRC AMORLINC",
        (0, 1, 2): "NETWORKDAYS ACCRINT PRICEMAT YIELDMAT ODDLPRICE ODDLYIELD",
        (0, 1, 3): "NETWORKDAYS.INTL",
        (0, 1, 2, 3): "ODDFPRICE ODDFYIELD",
    }.items()
    for name in names.split()
}
_GIVE_A_DATE = {"DATEVALUE", "WORKDAY", "WORKDAY.INTL", "COUPNCD", "COUPPCD"}
# These take a cell's text as they take a typed one. Any other may pass over it, as SUM does.
_OF_TEXT = {"CLEAN", "CODE", "DATEDIF", "DATEVALUE", "NUMBERVALUE", "PROPER", "REPLACE", "REPT", "T", "TEXTAFTER"}
_OF_TEXT |= {"TEXTBEFORE", "TEXTJOIN", "TEXTSPLIT", "TIMEVALUE", "UNICODE"}
_OF_LISTS = ("SUMSQ", "STDEV", "VAR", "AVEDEV", "DEVSQ", "GEOMEAN", "HARMEAN", "KURT", "SKEW", "MODE")  # and their kin


def borrow(name: str, steps: list[Step], context: Context) -> Operand:
    if context.lender is None:
        raise Unsure
    args = [arg for step in steps for arg in _constants(context, name, step(context))]
    shift = DAYS_TO_1904 if context.book.date_1904 and name in _DATES else 0
    if shift:
        args = [_later(arg, shift) if place in _DATES[name] else arg for place, arg in enumerate(args)]
    value, agreed = context.lender(name, args)
    context.doubt(shift or not agreed or (isinstance(value, Grid) and context.array is None))
    return _later(value, -shift) if name in _GIVE_A_DATE else value


def _constants(context: Context, name: str, operand: Operand) -> list[Value | Grid]:
    """The argument, or none for a cell that the function passes over."""
    if not isinstance(operand, Area):
        context.doubt(context.book.date_1904 and isinstance(operand, str) and name not in _OF_TEXT)  # it may be a date
        return [operand]
    if operand.size > 1:
        return [context.grid(operand)]
    value = context.cell(*operand.first)
    if isinstance(value, bool) or (isinstance(value, str) and name not in _OF_TEXT):
        context.doubt()
        if name.startswith(_OF_LISTS):
            return [float(value is True)] if name.endswith("A") else []
    return [value]


def _later(dates: Value | Grid, days: int) -> Value | Grid:
    if isinstance(dates, Grid):
        return Grid([day + days if isinstance(day, float) else day for day in dates.values], dates.width, dates.cut)
    return dates + days if isinstance(dates, float) else dates
