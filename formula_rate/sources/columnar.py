"""A table of any length, held by column. Each distinct text is read once, by the rules of `table`."""

from __future__ import annotations

import codecs
import io
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formula_rate._errors import InputError
from formula_rate._files import decode_text
from formula_rate.sources.bundles import LONG_BYTES
from formula_rate.sources.table import Columns, Field, Row, Table, heading_key, table_in
from formula_rate.workbook.open import is_workbook

Progress = Callable[[Path, float], None]  # a file, and how much of it has been read
Whole = NDArray[np.signedinteger[Any]]
_HEAD_BYTES = 2**15
_CHUNK_ROWS = 2**17


@dataclass(frozen=True)
class Columnar:
    table: Table
    numbers: Whole  # each row's number in the file
    texts: dict[str, tuple[Whole, list[Field]]]  # by column: a code for each row, and what the codes stand for
    figures: NDArray[np.float64]  # NaN where blank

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

    if not _is_utf8(file):
        file.seek(0)
        file = io.BytesIO(decode_text(file.read(), path).encode())
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    table = table_in(head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1], path, figure, texts, texts)
    # After semicolons, 1.234 may be in thousands: that is for `Row.amount` to judge.
    plain = _read_long(file, table, name, table.delimiter != ";", lambda done: progress(path, done))
    found = plain or _read_long(file, table, name, False, lambda done: progress(path, done))
    assert found is not None
    return found


def _is_utf8(file: BinaryIO) -> bool:
    """Whether the file can go to pandas as it is, with nothing for `decode_text` to do."""
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := file.read(LONG_BYTES):
            if b"\0" in block or block.endswith(b"\x1a"):
                return False
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _coded(fields: Sequence[Field]) -> tuple[Whole, list[Field]]:
    codes: dict[Field, int] = {}
    return np.array([codes.setdefault(field, len(codes)) for field in fields], np.int32), list(codes)


def _read_long(
    file: BinaryIO, table: Table, name: str, plain: bool, progress: Callable[[float], None]
) -> Columnar | None:
    """None if `plain` is asked for and some figure is not a plain number."""
    at, width = table.positions[name], len(table.headings)
    # One column more than the header has, to catch what an unquoted 1,234 pushes past its end.
    coded = {position: _Coder() for position in [*table.positions.values(), width] if position != at or not plain}
    types: dict[Any, Any] = dict.fromkeys(range(width + 1), "category") | ({at: "float64"} if plain else {})
    blanks: dict[Any, list[str]] = {at: [""]} if plain else {}
    floats, size = [], file.seek(0, io.SEEK_END)
    file.seek(0)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            for chunk in pd.read_csv(
                file,
                sep=table.delimiter,
                names=range(width + 1),
                index_col=False,
                skiprows=table.header_row,
                dtype=types,
                keep_default_na=False,
                na_values=blanks,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=_CHUNK_ROWS,
            ):
                for position, coder in coded.items():
                    coder.add(chunk[position])
                floats += [chunk[at].to_numpy()] if plain else []
                progress(file.tell() / size)
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        line = re.search(r"line (\d+)", str(error))
        raise _ragged(f"{table.place}, row {line[1]}" if line else table.place) from None
    except ValueError:
        if plain:
            return None
        raise
    columns = {position: coder.finish() for position, coder in coded.items()}
    figures = np.concatenate(floats) if plain else np.full(len(columns[width][0]), np.nan)
    if np.isinf(figures).any():
        return None
    numbers = np.arange(table.header_row + 1, table.header_row + 1 + len(figures), dtype=np.int32)
    if (overlong := _where(columns.pop(width), bool)).any():
        raise _ragged(f"{table.place}, row {numbers[overlong.argmax()]}")

    kept = ~np.isnan(figures)
    if not kept.all():
        for column in columns.values():
            kept |= _where(column, bool)
        if not plain:
            kept &= _where(columns[at], lambda text: heading_key(text) != heading_key(table.headings[at]))
        columns = {position: (codes[kept], values) for position, (codes, values) in columns.items()}
        numbers, figures = numbers[kept], figures[kept]
    texts = {column: columns[position] for column, position in table.positions.items() if position in columns}
    if not plain:
        codes, rows = Columnar(table, numbers, texts, figures).distinct([name])
        figures = np.array([row.quantity(name) for row in rows], np.float64)[codes]
        del texts[name]
    return Columnar(table, numbers, texts, figures)


def _where(column: tuple[Whole, list[Field]], test: Callable[[str], bool]) -> NDArray[np.bool_]:
    codes, values = column
    return np.array([test(str(value).strip()) for value in values], bool)[codes]


def _ragged(place: str) -> InputError:
    return InputError(
        f"{place}: a row has more fields than the header, or a quotation mark is not closed. "
        "Put quotes round any number or name that holds a comma."
    )


class _Coder:
    """One set of codes across the chunks of a column."""

    def __init__(self) -> None:
        self.codes: dict[Field, int] = {}
        self.parts: list[Whole] = []

    def add(self, chunk: pd.Series[Any]) -> None:
        known = [self.codes.setdefault(text, len(self.codes)) for text in chunk.cat.categories.tolist()]
        self.parts.append(np.array(known, np.min_scalar_type(-len(self.codes) - 1))[chunk.cat.codes.to_numpy()])

    def finish(self) -> tuple[Whole, list[Field]]:
        parts, self.parts = self.parts, []
        return np.concatenate(parts), list(self.codes)
