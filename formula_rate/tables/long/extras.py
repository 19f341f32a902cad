"""Finds the few rows of a long table that may be notes or totals, and hands them to the rules for any table."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from formula_rate.tables.column import KEYS, NAMES
from formula_rate.tables.extras import notes, totals
from formula_rate.tables.extras.sums import Body
from formula_rate.tables.extras.total_labels import Labels
from formula_rate.tables.long.coding import Coded, Floats, Whole, where
from formula_rate.tables.rows import Table, TableRow, text_of

RowsAt = Callable[[Whole], list[TableRow]]
_STAMP = re.compile(r"[\d/.-]+[ T]\d+:[\d:]+")
_FOOT = 50  # rows


def note_rows(table: Table, texts: Mapping[str, Coded], no_figure: NDArray[np.bool_], rows_at: RowsAt) -> list[int]:
    """The indexes of the notes: they are at the foot, or lack both a figure and a name or date."""
    odd = np.zeros(len(no_figure), bool)
    for column in table.holding(*KEYS) if no_figure.any() else ():
        if table.columns[column].holds != "group":
            odd |= no_figure & where(texts[column], lambda text: not text)
    odd[-_FOOT:] = True
    indexes = np.flatnonzero(odd)
    rows = rows_at(indexes)
    kept = {row.number for row in notes.without_notes(table, rows)}
    return [index for index, row in zip(indexes.tolist(), rows, strict=True) if row.number not in kept]


def total_rows(table: Table, numbers: Whole, texts: Mapping[str, Coded], figures: Floats, rows_at: RowsAt) -> list[int]:
    """The indexes of the totals. Where no text suggests one, the rows are not gone through."""
    labels = Labels(table, {column: map(text_of, texts[column][1]) for column in table.holding(*NAMES)})
    indexes = np.flatnonzero(reduce(np.logical_or, _suspects(table, texts, labels, rows_at), np.zeros(1, bool)))
    rows = zip(indexes.tolist(), rows_at(indexes), strict=True)
    if not (claimed := {index: (row, claim) for index, row in rows if (claim := labels.of(row))}):
        return []

    def keys(column: str) -> Iterator[str]:
        codes, values = texts[column]
        return map([table.columns[column].key(text_of(value)) for value in values].__getitem__, codes.data)

    body = Body(numbers.data, keys, [(np.nan_to_num(figures) if np.isnan(figures).any() else figures).data])
    return sorted(totals.totals_among(table, body, claimed, lambda: None))


def _suspects(table: Table, texts: Mapping[str, Coded], labels: Labels, rows_at: RowsAt) -> Iterator[NDArray[np.bool_]]:
    for column, (codes, values) in texts.items():
        holds, unless = table.columns[column].holds, table.columns[column].unless
        texts_of, named = [*map(text_of, values)], column if holds in KEYS else ""
        claims = [None if _STAMP.fullmatch(text) else labels.in_column(text, named) for text in texts_of]
        for code, claim in enumerate(claims):
            if claim and claim.kind == "company" and (own := codes == code).any():
                totals.note_name(rows_at(np.array([own.argmax()]))[0], claim)
        if any(marked := [claim is not None and claim.kind != "company" for claim in claims]):
            yield np.array(marked)[codes]
        if holds in KEYS and holds != "group" and len(values) > 1 and not all(texts_of):
            blank = where(texts[column], lambda text: not text)
            yield blank & ~where(texts[unless], bool) if unless in texts else blank
