"""A table of any length, held by column. Each distinct text is read once, by the rules of `table`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from formula_rate.model.numbers import parse_number
from formula_rate.tables.bundles import LONG_BYTES
from formula_rate.tables.long_csv import Coded, Floats, Whole, as_utf8, split, where
from formula_rate.tables.table import Columns, Field, Row, Table, heading_key, table_in
from formula_rate.workbook.read.open import is_workbook

Progress = Callable[[Path, float], None]  # a file, and how much of it has been read
_HEAD_BYTES = 2**15
_BARE = re.compile(r"[0-9.,]*[0-9]")
_SHAPE = str.maketrans("23456789", "11111111")


@dataclass(frozen=True)
class Columnar:
    table: Table
    numbers: Whole  # each row's number in the file
    texts: dict[str, Coded]
    figures: Floats  # NaN where blank

    def distinct(self, columns: Sequence[str]) -> tuple[Whole, list[Row]]:
        """The first row with each combination of `columns`, and which of them each row repeats."""
        present = [column for column in columns if column in self.texts]
        count = len(self.numbers)
        codes: Whole = np.zeros(count, np.intp)
        possible = 1
        for column in present:
            own, values = self.texts[column]
            codes *= len(values)
            codes += own
            if (possible := possible * len(values)) > count:
                used, codes = np.unique(codes, return_inverse=True)
                possible = len(used)
        first_of = np.full(possible, count, np.int32)
        np.minimum.at(first_of, codes, np.arange(count, dtype=np.int32))
        firsts = np.sort(first_of[first_of < count])
        codes = np.searchsorted(firsts, first_of).astype(np.int32)[codes]
        rows: list[list[Field]] = [[""] * len(self.table.headings) for _ in firsts]
        for column in present:
            own, values = self.texts[column]
            for fields, code in zip(rows, own[firsts].tolist(), strict=True):
                fields[self.table.positions[column]] = values[code]
        return codes, self.table.with_rows(zip(self.numbers[firsts].tolist(), rows, strict=True)).rows

    def row(self, index: int) -> Row:
        """For a message about it."""
        return Row(self.table, int(self.numbers[index]), ())


def read_columnar(file: BinaryIO, path: Path, figure: Columns, texts: Columns, progress: Progress) -> Columnar:
    """`figure` is the one column of quantities."""
    (name,) = figure
    data = file.read(LONG_BYTES)
    if len(data) < LONG_BYTES or is_workbook(data) or data.startswith(b"%PDF"):
        data += file.read()
        table = table_in(data, path, figure, texts, texts)
        columns = {column: _coded([row.field(column) for row in table.rows]) for column in table.positions}
        del columns[name]
        figures = np.array([row.quantity(name) for row in table.rows], np.float64)
        return Columnar(table, np.array([row.number for row in table.rows], np.int32), columns, figures)

    file = as_utf8(file, path)
    head = file.read(_HEAD_BYTES)
    table = table_in(head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1], path, figure, texts, texts)
    return _read_long(file, table, name, lambda done: progress(path, done))


def _coded(fields: Sequence[Field]) -> Coded:
    codes: dict[Field, int] = {}
    return np.array([codes.setdefault(field, len(codes)) for field in fields], np.int32), list(codes)


def _read_long(file: BinaryIO, table: Table, name: str, progress: Callable[[float], None]) -> Columnar:
    at = table.positions[name]
    found, figures = split(file, table, at, progress)
    columns = {column: found[position] for column, position in table.positions.items() if position in found}
    kept = np.zeros(len(found[at][0]), bool) if figures is None else ~np.isnan(figures)
    numbers = np.arange(table.header_row + 1, table.header_row + 1 + len(kept), dtype=np.int32)
    if not kept.all():
        # Leave out blank rows, and the header where it comes again.
        for column in columns.values():
            kept |= where(column, bool)
        if figures is None:
            heading = heading_key(table.headings[at])
            kept &= where(columns[name], lambda text: text[:1].isdigit() or heading_key(text) != heading)
        columns = {column: (codes[kept], values) for column, (codes, values) in columns.items()}
        numbers, figures = numbers[kept], None if figures is None else figures[kept]
    if figures is None:
        figures = _spelled_figures(table, numbers, name, columns.pop(name))
    return Columnar(table, numbers, columns, figures)


def _spelled_figures(table: Table, numbers: Whole, name: str, column: Coded) -> Floats:
    """A file may hold millions of numbers like 1,234.5. Whether one can be read depends only on its shape."""
    codes, texts = column[0], [str(text).strip() for text in column[1]]
    first_of_shape: dict[str, str] = {}
    kinds, samples = _coded(
        [first_of_shape.setdefault(t.translate(_SHAPE), t) if _BARE.fullmatch(t) else t for t in texts]
    )
    judged, rows = Columnar(table, numbers, {name: (kinds[codes], samples)}, np.empty(0)).distinct([name])
    figures = np.array([row.quantity(name) for row in rows], np.float64)[judged]
    proved = rows[0].table.decimal_mark(name) if rows else ""

    def bare(text: str) -> float:
        # Where the file leaves the mark open, a text that passed can be read in only one way.
        readings = (parse_number(text, mark) for mark in proved or ".,")
        return next((reading for reading in readings if reading is not None), np.nan)

    own = np.array([bare(text) if _BARE.fullmatch(text) else np.nan for text in texts])[codes]
    return np.where(np.isnan(own), figures, own)
