"""A table of any length, held by column. Each distinct text is read once, by the rules for any table."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from formula_rate._files import MAX_FILE_BYTES
from formula_rate.model.numbers import parse_number
from formula_rate.tables.bundles import LONG_BYTES, Unbundled
from formula_rate.tables.column import KEYS, heading_key
from formula_rate.tables.extras import dittos
from formula_rate.tables.extras.pivot import is_pivot
from formula_rate.tables.extras.split_dates import has_split_dates
from formula_rate.tables.kinds import Kind
from formula_rate.tables.long import coding, extras
from formula_rate.tables.long.coding import SPELLED, Coded, Floats, Whole, coded, combinations, only, pieces, where
from formula_rate.tables.long.gathering import Gathered, of_rows
from formula_rate.tables.rows import Field, Table, TableRow, text_of
from formula_rate.tables.table import HEAD_BYTES, HEADER_WITHIN, Search, first_lines, is_workbook_or_pdf, tidied

_DAY_BYTES = 2**13  # hourly files of one day each come by the hundred
_FOR_PANDAS_BYTES = 2**16


@dataclass(frozen=True)
class Columnar:
    table: Table
    numbers: Whole  # each row's number in the file
    texts: dict[str, Coded]
    figures: Floats  # NaN where blank

    def distinct(self, columns: Sequence[str]) -> tuple[Whole, list[TableRow]]:
        """The first row with each combination of `columns`, and which of them each row repeats."""
        present = {column: self.texts[column] for column in columns if column in self.texts}
        codes, firsts = combinations([*present.values()], len(self.numbers), self.table.place)
        return codes, _rows(self.table, self.numbers, present, firsts)

    def row(self, index: int) -> TableRow:
        """For a message about it."""
        return TableRow(self.table, int(self.numbers[index]), ())


def _rows(table: Table, numbers: Whole, texts: Mapping[str, Coded], indexes: Whole) -> list[TableRow]:
    if len(indexes) > coding.MOST_DISTINCT:
        raise coding.too_varied(table.place, "names, times, notes or totals")
    rows: list[list[Field]] = [[""] * len(table.headings) for _ in indexes]
    for column, (codes, values) in texts.items():
        for fields, code in zip(rows, codes[indexes].tolist(), strict=True):
            fields[table.positions[column]] = values[code]
    return table.with_rows(zip(numbers[indexes].tolist(), rows, strict=True)).rows


def read_columnar(opened: Unbundled, kind: Kind, before: int) -> Columnar:
    """The kind's one required column holds the quantities. `before` counts the rows of earlier files."""
    (name,), path, head = kind.required, opened.path, opened.file.read(HEAD_BYTES)
    is_text, is_long = not is_workbook_or_pdf(head), opened.size >= LONG_BYTES

    def headed(table: Table) -> Table:
        table.numeric |= {table.positions[column] for column in table.holding(*KEYS)}
        return table

    if is_text and (is_long or opened.size > _FOR_PANDAS_BYTES):
        if not (top := (search := Search(kind, rows=HEADER_WITHIN)).in_text(first_lines(head, path), path)):
            raise search.failure(str(path))
        if _is_plain(top) and (is_long or top.holding("hour")):
            from formula_rate.tables.long.splitting import split

            return _tidied(split(opened, headed(top), name, before))
    most = (
        (kind.mb, "a pivot table, or one with a column of years")
        if is_text
        else (MAX_FILE_BYTES // 2**20, "a workbook")
    )
    table = headed(Search(kind).in_file(opened.whole(*most, kind.remedy), path))
    coding.refuse_many_rows(before + len(table.rows), table.place)
    if is_text and opened.size > _DAY_BYTES and table.holding("hour") and _is_plain(table):
        return _tidied(of_rows(table, name))
    tidied(table)
    columns = {column: coded([row.field(column) for row in table.rows]) for column in table.positions if column != name}
    figures = np.array([row.quantity(name) for row in table.rows], np.float64)
    return Columnar(table, np.array([row.number for row in table.rows], np.int32), columns, figures)


def _is_plain(table: Table) -> bool:
    """Whether its columns can be read as they stand."""
    return not is_pivot(table) and not has_split_dates(table)


def _fill_dittos(table: Table, numbers: Whole, columns: Mapping[str, Coded]) -> None:
    for column in dittos.repeating(table):
        codes, values = columns[column]
        if any(dittos.is_ditto(str(value)) for value in values):
            marked = where(columns[column], dittos.is_ditto)
            if marked[0]:
                raise dittos.nothing_above(TableRow(table, int(numbers[0]), ()), column)
            codes[:] = codes[np.maximum.accumulate(np.where(marked, 0, np.arange(len(codes), dtype=np.int32)))]
            table.note(dittos.NOTICE.format(column), *numbers[marked][:1000].tolist())


def _tidied(found: Gathered) -> Columnar:
    table, name, (numbers, columns, figures) = found.table, found.figure, found.columns()
    del table.rows[HEADER_WITHIN:]

    def keep(kept: NDArray[np.bool_]) -> None:
        nonlocal numbers, figures
        for column, (codes, values) in columns.items():
            columns[column] = only(codes, kept), values
        numbers, figures = only(numbers, kept), only(figures, kept)

    def drop(indexes: list[int]) -> None:
        if indexes:
            kept = np.ones(len(numbers), bool)
            kept[indexes] = False
            keep(kept)

    def rows_at(indexes: Whole) -> list[TableRow]:
        rows = _rows(table, numbers, columns, indexes)
        for row, figure in zip(rows, figures[indexes].tolist(), strict=True):
            if not math.isnan(figure):
                row.set(table.positions[name], _respelled(row.text(name), figure) if name in columns else figure)
        return rows

    def no_figure() -> NDArray[np.bool_]:
        return where(columns[name], lambda text: not text[:1].isdigit()) if name in columns else np.isnan(figures)

    keep(_filled(table, name, columns, no_figure()))
    _fill_dittos(table, numbers, columns)
    drop(extras.note_rows(table, columns, no_figure(), rows_at))
    if name in columns:
        _spell_out(Columnar(table, numbers, {name: columns.pop(name)}, figures), name)
    units = columns.get("unit")
    powers = np.array([table.power(name, beside=text_of(unit)) for unit in (units[1] if units else [""])])
    if powers.any():
        _scale(figures, powers, units[0] if units else np.zeros(len(figures), np.int8))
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


def _scale(figures: Floats, powers: Whole, codes: Whole) -> None:
    """In place, each by the power of ten that its code stands for. Dividing keeps 0.1 exact where multiplying won't."""
    up, down = 10.0 ** np.maximum(powers, 0), 10.0 ** np.maximum(-powers, 0)
    for piece in pieces(len(figures)):
        figures[piece] *= up.take(codes[piece])
        figures[piece] /= down.take(codes[piece])


def _respelled(sample: str, digits: float) -> str:
    """A row's own text, from its digits and another of its shape."""
    count = sum(map(str.isdigit, sample.lower().partition("e")[0]))
    own = iter(f"{digits:0{count}.0f}")
    return re.sub(r"\d", lambda _: next(own), sample, count=count)


def _spell_out(spelled: Columnar, name: str) -> None:
    """Turns the digits into figures, in place. Each shape is judged once, in the first row that has it."""
    figures, (codes, firsts) = spelled.figures, combinations([spelled.texts[name]], len(spelled.numbers), "")
    rows = _rows(spelled.table, spelled.numbers, spelled.texts, firsts)
    for row, digits in zip(rows, figures[firsts].tolist(), strict=True):
        if not math.isnan(digits):  # the sample may have been in a note
            row.set(row.table.positions[name], _respelled(row.text(name), digits))
    judged = np.array([row.quantity(name) and row.unscaled(name) for row in rows], np.float64)
    proved = rows[0].table.decimal_mark(name) if rows else ""
    spelled.table.marks = {*proved}

    def power(text: str) -> int:
        if not (match := SPELLED.fullmatch(text)):
            return 0
        # Where the file leaves the mark open, a text that passed can be read in only one way.
        mark = next(mark for mark in proved or ".," if parse_number(text, mark) is not None)
        return int(match[2] or 0) - len(match[1].partition(mark)[2])

    for piece in pieces(len(figures)):
        np.copyto(figures[piece], judged.take(codes[piece]), where=np.isnan(figures[piece]))
    _scale(figures, np.array([power(row.text(name)) for row in rows], np.int32), codes)
