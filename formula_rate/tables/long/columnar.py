"""A table of any length, held by column. Each distinct text is read once, by the rules for any table."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from formula_rate._lazy import record, regex
from formula_rate._progress import report
from formula_rate.model.numbers import parse_number
from formula_rate.tables.bundles import LONG_BYTES
from formula_rate.tables.column import KEYS, heading_key
from formula_rate.tables.extras.pivot import is_pivot
from formula_rate.tables.kinds import Kind
from formula_rate.tables.long import extras
from formula_rate.tables.long.splitting import Coded, Floats, Whole, as_utf8, split, where
from formula_rate.tables.rows import Field, Row, Table, text_of
from formula_rate.tables.table import Search, tidied
from formula_rate.workbook.read.open import is_workbook

_HEAD_BYTES = 2**15
_DAY_BYTES = 2**13  # hourly files as short as NYISO's daily ones come by the hundred
_BARE = regex(r"[0-9.,]*[0-9]")
_SHAPE = str.maketrans("23456789", "11111111")


@record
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
        return codes, _rows(self.table, self.numbers, {column: self.texts[column] for column in present}, firsts)

    def row(self, index: int) -> Row:
        """For a message about it."""
        return Row(self.table, int(self.numbers[index]), ())


def _rows(table: Table, numbers: Whole, texts: Mapping[str, Coded], indexes: Whole) -> list[Row]:
    rows: list[list[Field]] = [[""] * len(table.headings) for _ in indexes]
    for column, (codes, values) in texts.items():
        for fields, code in zip(rows, codes[indexes].tolist(), strict=True):
            fields[table.positions[column]] = values[code]
    return table.with_rows(zip(numbers[indexes].tolist(), rows, strict=True)).rows


def read_columnar(file: BinaryIO, path: Path, kind: Kind) -> Columnar:
    """Its one required column holds the quantities."""
    (name,), search = kind.required, Search(kind)

    def find(data: bytes) -> Table:
        table = search.in_file(data, path)
        table.numeric |= {table.positions[column] for column in table.holding(*KEYS)}
        return table

    data = file.read(LONG_BYTES)
    is_long = len(data) == LONG_BYTES
    if (is_long or len(data) > _DAY_BYTES) and not is_workbook(data) and not data.startswith(b"%PDF"):
        file, exponents = as_utf8(file, path)
        data = file.read(_HEAD_BYTES)
        table = find(data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1])
        if not is_pivot(table) and (is_long or table.holding("hour")):
            return _read_long(file, table, name, exponents, lambda done: report(f"Reading {path.name}", done))
    table = tidied(find(data + file.read()))
    columns = {column: _coded([row.field(column) for row in table.rows]) for column in table.positions}
    del columns[name]
    figures = np.array([row.quantity(name) for row in table.rows], np.float64)
    return Columnar(table, np.array([row.number for row in table.rows], np.int32), columns, figures)


def _coded(fields: Sequence[Field]) -> Coded:
    codes: dict[Field, int] = {}
    return np.array([codes.setdefault(field, len(codes)) for field in fields], np.int32), list(codes)


def _read_long(file: BinaryIO, table: Table, name: str, as_text: bool, progress: Callable[[float], None]) -> Columnar:
    found, figures = split(file, table, table.positions[name], as_text, progress)
    columns = {column: found[position] for column, position in table.positions.items() if position in found}
    count = len(columns[name][0] if figures is None else figures)
    numbers = np.arange(table.header_row + 1, table.header_row + 1 + count, dtype=np.int32)

    def keep(kept: NDArray[np.bool_]) -> None:
        nonlocal columns, numbers, figures
        if not kept.all():
            columns = {column: (codes[kept], values) for column, (codes, values) in columns.items()}
            numbers, figures = numbers[kept], None if figures is None else figures[kept]

    def drop(indexes: list[int]) -> None:
        if indexes:
            kept = np.ones(len(numbers), bool)
            kept[indexes] = False
            keep(kept)

    def rows_at(indexes: Whole) -> list[Row]:
        rows = _rows(table, numbers, columns, indexes)
        for row, figure in zip(rows, () if figures is None else figures[indexes].tolist(), strict=False):
            row.set(table.positions[name], "" if math.isnan(figure) else figure)
        return rows

    def no_figure() -> NDArray[np.bool_]:
        return where(columns[name], lambda text: not text[:1].isdigit()) if figures is None else np.isnan(figures)

    keep(_filled(table, name, columns, no_figure()))
    drop(extras.note_rows(table, columns, no_figure(), rows_at))
    if figures is None:
        figures = _spelled_figures(table, numbers, name, columns.pop(name))
    figures = _scaled(table, name, figures, columns.get("unit"))
    drop(extras.total_rows(table, numbers, columns, figures, rows_at))
    return Columnar(table, numbers, columns, figures)


def _filled(table: Table, name: str, columns: Mapping[str, Coded], no_figure: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The rows that are neither blank nor the header again."""
    kept = ~no_figure
    for column in columns.values() if no_figure.any() else ():
        kept |= where(column, bool)
    if name in columns:
        heading = heading_key(table.heading(name))
        kept &= where(columns[name], lambda text: text[:1].isdigit() or not text or heading_key(text) != heading)
    return kept


def _scaled(table: Table, name: str, figures: Floats, units: Coded | None) -> Floats:
    powers = np.array([table.power(name, beside=text_of(unit)) for unit in (units[1] if units else [""])])
    if not powers.any():
        return figures
    each = powers[units[0]] if units else powers
    scaled: Floats = figures * 10.0 ** np.maximum(each, 0) / 10.0 ** np.maximum(-each, 0)
    return scaled


def _spelled_figures(table: Table, numbers: Whole, name: str, column: Coded) -> Floats:
    """A file may hold millions of numbers like 1,234.5. Whether one can be read depends only on its shape."""
    codes, texts = column[0], [str(text).strip() for text in column[1]]
    first_of_shape: dict[str, str] = {}
    kinds, samples = _coded(
        [first_of_shape.setdefault(t.translate(_SHAPE), t) if _BARE.fullmatch(t) else t for t in texts]
    )
    judged, rows = Columnar(table, numbers, {name: (kinds[codes], samples)}, np.empty(0)).distinct([name])
    figures = np.array([row.quantity(name) and row.unscaled(name) for row in rows], np.float64)[judged]
    proved = rows[0].table.decimal_mark(name) if rows else ""
    table.marks = {*proved}

    def bare(text: str) -> float:
        # Where the file leaves the mark open, a text that passed can be read in only one way.
        readings = (parse_number(text, mark) for mark in proved or ".,")
        return next((reading for reading in readings if reading is not None), np.nan)

    own = np.array([bare(text) if _BARE.fullmatch(text) else np.nan for text in texts])[codes]
    return np.where(np.isnan(own), figures, own)
