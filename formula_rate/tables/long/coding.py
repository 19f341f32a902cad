"""A column as a small number for each row, and the few texts that those stand for."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formula_rate._errors import InputError
from formula_rate.tables.limits import past_limit
from formula_rate.tables.rows import Field

MOST_ROWS = 20_000_000  # in all the files
MOST_DISTINCT = 1_048_576  # a text of its own for each row that a sheet can hold
Whole = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Coded = tuple[Whole, list[Field]]  # a code for each row, and what the codes stand for
SPELLED = re.compile(r"([0-9.,][0-9.,' ]{0,38}[0-9]|[0-9])(?:[eE]([-+]?[0-9]{1,2}))?")
_SHAPE = str.maketrans("023456789", "111111111")
_DIGITS = str.maketrans("", "", ".,' ")
_PIECE = 2**17  # rows: what is worked out for these stays in the processor's cache


def refuse_many_rows(count: int, place: object) -> None:
    if count > MOST_ROWS:
        raise past_limit(place, f"{MOST_ROWS:,} rows of withdrawals in all", "Bill fewer months at a time.")


def too_varied(place: str, what: str) -> InputError:
    remedy = "Give a file for each month, and delete any column of references."
    return past_limit(place, f"{MOST_DISTINCT:,} different {what}", remedy)


def pieces(count: int) -> Iterator[slice]:
    return (slice(start, start + _PIECE) for start in range(0, count, _PIECE))


def smallest(codes: Sequence[int]) -> Whole:
    """In as few bytes as hold them, and -1."""
    return np.array(codes, np.min_scalar_type(-max(codes, default=0) - 1))


def coded(fields: Sequence[Field]) -> Coded:
    codes: dict[Field, int] = {}
    return smallest([codes.setdefault(field, len(codes)) for field in fields]), list(codes)


def where(column: Coded, test: Callable[[str], bool]) -> NDArray[np.bool_]:
    codes, values = column
    return np.array([test(str(value).strip()) for value in values], bool)[codes]


class Growing:
    """An array that is added to in place, as its parts and their join would take twice the room."""

    def __init__(self) -> None:
        self._data, self._type = bytearray(), np.min_scalar_type(-1)

    def add(self, part: NDArray[Any]) -> None:
        if (wider := np.promote_types(self._type, part.dtype)) != self._type:
            self._data, self._type = bytearray(self.whole().astype(wider).data), wider
        self._data += np.ascontiguousarray(part, wider).data

    def whole(self) -> NDArray[Any]:
        return np.frombuffer(self._data, self._type)


def only(column: NDArray[Any], kept: NDArray[np.bool_]) -> Any:
    """The rows that are `kept`. The column is spoilt: they are moved up within it, as a copy may not fit in memory."""
    if (count := np.count_nonzero(kept)) == len(kept):
        return column
    if count < len(kept) // 4:  # then the rest is worth freeing
        return column[kept]
    at = 0
    for piece in pieces(len(column)):
        some = column[piece][kept[piece]]
        column[at : (at := at + len(some))] = some
    return column[:at]


class Coder:
    """One set of codes across the parts of a column."""

    def __init__(self, place: str, heading: str) -> None:
        self.place, self.heading = place, heading
        self.values: list[Field] = []
        self._codes: dict[Field, int] = {}
        self._rows = Growing()

    def add(self, part: Coded, keys: Sequence[Field] | None = None) -> None:
        """Texts with the same key get the code of the first."""
        codes, texts = part
        known = [self._codes.setdefault(key, len(self._codes)) for key in keys or texts]
        for code, text in zip(known, texts, strict=True):
            if code == len(self.values):
                self.values.append(text)
        if len(self.values) > MOST_DISTINCT:
            raise too_varied(self.place, f"texts under {self.heading!r}")
        self._rows.add(smallest(known).take(codes))

    def column(self) -> Coded:
        return self._rows.whole(), self.values


def shapes(texts: Sequence[Field]) -> tuple[list[Field], Floats]:
    """A file may hold millions of numbers like 1,234.5. Whether and how one is read depends only on its shape.

    Gives each text's shape, and its digits as a whole number. Any other text is its own shape, with NaN.
    """
    keys: list[Field] = []
    digits = []
    for text in texts:
        if match := SPELLED.fullmatch(str(text).strip()):
            number = match[1]
            keys.append(number[0] + number[1:].translate(_SHAPE) + match[0][len(number) :])
            digits.append(float(number.translate(_DIGITS)))
        else:
            keys.append(text)
            digits.append(np.nan)
    return keys, np.array(digits, np.float64)


def combinations(columns: Sequence[Coded], count: int, place: str) -> tuple[Whole, Whole]:
    """Which combination of the columns each row has, and the first row with each, in the file's order."""
    codes, possible = np.zeros(count, np.int32), 1
    for own, values in columns:
        if possible * len(values) <= min(count, 2**22):
            codes *= len(values)
            codes += own
            possible *= len(values)
            continue
        used = np.empty(0, np.int64)
        for piece in pieces(count):
            used = np.union1d(used, codes[piece].astype(np.int64) * len(values) + own[piece])
            if len(used) > MOST_DISTINCT:
                raise too_varied(place, "names or times")
        for piece in pieces(count):
            codes[piece] = used.searchsorted(codes[piece].astype(np.int64) * len(values) + own[piece])
        possible = len(used)
    order, firsts, found = np.full(possible, -1, np.int32), [np.empty(0, np.intp)], 0
    for piece in pieces(count):
        some = codes[piece]
        is_new = (known := order.take(some)) < 0
        is_new[1:] &= some[1:] != some[:-1]  # which leaves few to sort
        if (new := np.flatnonzero(is_new)).size:
            new = np.sort(new[np.unique(some[new], return_index=True)[1]])
            order[some[new]] = np.arange(found, found := found + len(new))
            firsts.append(new + piece.start)
            known = order.take(some)
        codes[piece] = known
    return codes, np.concatenate(firsts)
