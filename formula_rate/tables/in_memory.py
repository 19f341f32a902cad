"""A DataFrame, a Series or a dict, read as a sheet is. pandas is never imported here."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

from formula_rate.tables.kinds import Kind
from formula_rate.tables.limits import MOST_COLUMNS, Room
from formula_rate.tables.matching import find_columns
from formula_rate.tables.rows import Field, Table, text_of
from formula_rate.tables.table import Search, tidied

_MISSING = ("None", "nan", "NaN", "NaT", "<NA>")  # as Python, NumPy, Decimal and pandas print it


def is_in_memory(given: object) -> bool:
    pandas = sys.modules.get("pandas")
    return isinstance(given, Mapping) or (pandas is not None and isinstance(given, pandas.DataFrame | pandas.Series))


def read_in_memory(given: Any, place: str, room: Room) -> Table:
    """Keys, or an index of names, stand for the kind's first column. Rows are counted from 0, as `iloc` does."""
    above, labels, body = _laid_out(given, room.kind)
    rows = enumerate(([*map(_field, row[:MOST_COLUMNS])] for part in (above, body) for row in part), -len(above))
    search = Search(room.kind)
    search.room = room
    if (table := search.in_rows((row for row in rows if any(map(text_of, row[1]))), place)) is None:
        raise search.failure(place)
    table.labels = labels
    return tidied(table)


def _laid_out(given: Any, kind: Kind) -> tuple[list[Sequence[object]], Sequence[object], Iterable[Sequence[object]]]:
    """The title and the header, each row's label, and the rows."""
    key, value = kind.required
    if isinstance(given, Mapping):
        return [[key, value]], [*given], given.items()
    if given.ndim == 1:  # its name may state a unit
        return [[given.name], [key, value]], given.index, given.items()
    frame = given.reset_index(allow_duplicates=True) if given.index.nlevels > 1 else given
    is_keyed = frame.index.dtype.kind not in "iu" and key not in find_columns([*frame.columns], kind.columns)[0]
    return [[*[key] * is_keyed, *frame.columns]], frame.index, frame.itertuples(index=is_keyed, name=None)


def _field(value: object) -> Field:
    """True and infinity become words, which are refused as figures."""
    if isinstance(value, str):
        return str(value)
    if str(value) in _MISSING:
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        with suppress(OverflowError):
            if math.isfinite(number := float(value)):
                return number
    return str(value)
