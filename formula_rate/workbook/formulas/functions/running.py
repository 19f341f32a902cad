"""Sums and their kin over long ranges that overlap, such as SUM(C$2:C9). Each row is read once for all of them."""

import operator
from collections.abc import Callable, Hashable

from formula_rate.workbook.cells import Area
from formula_rate.workbook.formulas.evaluate.context import Context
from formula_rate.workbook.formulas.evaluate.stretch import Combine, Numbers, Stretch
from formula_rate.workbook.formulas.evaluate.values import MAX_ELEMENTS, Fault

Read = Callable[[Area], Numbers]  # those that count in some rows of a range
_SHORT = 32  # rows; such a range is read again sooner than kept
_COMBINED_BY: dict[str, Combine] = {"SUM": operator.add, "AVERAGE": operator.add, "MAX": max, "MIN": min}


def running(context: Context, name: str, area: Area, choice: Hashable, read: Read) -> float | None:
    """What function `name` gives for the numbers that `read` finds. `choice` tells one way of reading from another.

    None leaves the range to be evaluated by itself, as it is wherever there is an error or a doubt.
    """
    if area.bottom - area.top < _SHORT or not context.shares_sums or not (name in _COMBINED_BY or name == "COUNT"):
        return None
    if area.bottom > context.store.depth or area.size > MAX_ELEMENTS:
        return None
    if (stretch := _stretch(context, area, choice, read)) is None:
        return None
    span = stretch.span(area.top, area.bottom)
    if name == "COUNT" or (name == "SUM" and not span):
        return float(len(span))
    if not span:
        return None
    result = stretch.combined(_COMBINED_BY[name], span)
    return result / len(span) if name == "AVERAGE" else result


def _stretch(context: Context, area: Area, choice: Hashable, read: Read) -> Stretch | None:
    store, key = context.store, (area.sheet, area.left, area.right, choice)
    stretch = store.stretches.get(key, Stretch(area.top))
    if stretch is None:
        return None
    if not stretch.top <= area.top <= stretch.bottom + 1:
        stretch = Stretch(area.top)
    if area.bottom <= stretch.bottom:
        return stretch
    found = _beyond_doubt(context, read, Area(area.sheet, stretch.bottom + 1, area.left, area.bottom, area.right))
    if found is None:
        store.keep(key, None, 0)
        return None
    stretch.extend(area.bottom, found)
    store.keep(key, stretch, len(found.values))
    return stretch


def _beyond_doubt(context: Context, read: Read, area: Area) -> Numbers | None:
    outer, context.doubtful = context.doubtful, False
    try:
        found = read(area)
        return None if context.doubtful else found
    except Fault:
        return None
    finally:
        context.doubtful = outer
