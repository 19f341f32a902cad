"""Splits a long CSV file into columns with pandas, which is left to interpret nothing but plain numbers."""

from __future__ import annotations

import codecs
import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formula_rate._errors import InputError
from formula_rate._files import decode_text
from formula_rate.tables.rows import Field, Table

Whole = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Coded = tuple[Whole, list[Field]]  # a code for each row, and what the codes stand for
_BLOCK_BYTES = 2**18
_CHUNK_ROWS = 2**17


def as_utf8(file: BinaryIO, path: Path) -> tuple[BinaryIO, bool]:
    """The file itself, where `decode_text` would have nothing to do; and whether it may hold such as 2.09452E+09."""
    file.seek(0)
    decoder, exponents = codecs.getincrementaldecoder("utf-8")(), False
    try:
        while (block := file.read(_BLOCK_BYTES)) and b"\0" not in block and not block.endswith(b"\x1a"):
            decoder.decode(block)
            exponents = exponents or _has_exponent(block)
        decoder.decode(b"", final=True)
        plain = not block
    except UnicodeDecodeError:
        plain = False
    file.seek(0)
    if plain:
        return file, exponents
    data = decode_text(file.read(), path).encode()
    return io.BytesIO(data), _has_exponent(data)


def _has_exponent(data: bytes) -> bool:
    return b"+" in data and (b"E+" in data or b"e+" in data or data.startswith(b"+"))  # one byte is found fastest


def split(
    file: BinaryIO, table: Table, figure: int, as_text: bool, progress: Callable[[float], None]
) -> tuple[dict[int, Coded], Floats | None]:
    """The table's columns by position, a row for each one below the header.

    The column at `figure` comes apart from the others, NaN where blank, if all its numbers are plain and it is not
    wanted `as_text`.
    """
    # One column more than the header has, to catch what an unquoted 1,234 pushes past its end.
    beyond = len(table.headings)
    types: dict[Any, Any] = dict.fromkeys(range(beyond + 1), "category")
    # After semicolons, 1.234 may be in thousands: that is for `Row.amount` to judge.
    types[figure] = object if as_text or table.delimiter == ";" else float
    while True:
        try:
            columns, figures = _attempt(file, table, figure, types, progress)
            break
        except _NeedsText as need:
            types[need.args[0]] = object
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            line = re.search(r"line (\d+)", str(error))
            raise _ragged(f"{table.place}, row {line[1]}" if line else table.place) from None
    if (overlong := where(columns.pop(beyond), bool)).any():
        raise _ragged(f"{table.place}, row {table.header_row + 1 + overlong.argmax()}")
    return columns, figures


def where(column: Coded, test: Callable[[str], bool]) -> NDArray[np.bool_]:
    codes, values = column
    return np.array([test(str(value).strip()) for value in values], bool)[codes]


class _NeedsText(Exception):
    """The column at this position must be read the slower way."""


def _attempt(
    file: BinaryIO, table: Table, figure: int, types: dict[Any, Any], progress: Callable[[float], None]
) -> tuple[dict[int, Coded], Floats | None]:
    plain = types[figure] is float
    coders = {at: _Coder(at) for at in [*table.positions.values(), len(table.headings)] if types[at] is not float}
    blanks: dict[Any, list[str]] = {figure: [""]} if plain else {}
    floats, size = [], file.seek(0, io.SEEK_END)
    file.seek(0)
    try:
        with (
            warnings.catch_warnings(action="error", category=pd.errors.ParserWarning),
            pd.read_csv(
                file,
                sep=table.delimiter,
                names=list(types),
                index_col=False,
                skiprows=table.header_row,
                dtype=types,
                keep_default_na=False,
                na_values=blanks,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=_CHUNK_ROWS,
            ) as chunks,
        ):
            for chunk in chunks:
                for coder in coders.values():
                    coder.add(chunk)
                floats += [chunk[figure].to_numpy()] if plain else []
                progress(file.tell() / size)
    except ValueError as error:
        if plain and not isinstance(error, pd.errors.ParserError):
            raise _NeedsText(figure) from None
        raise
    if any(np.isinf(part).any() for part in floats):
        raise _NeedsText(figure)
    columns = {at: (np.concatenate(coder.parts), list(coder.codes)) for at, coder in coders.items()}
    return columns, np.concatenate(floats) if plain else None


def _ragged(place: str) -> InputError:
    return InputError(
        f"{place}: a row has more fields than the header, or a quotation mark is not closed. "
        "Put quotes round any number or name that holds a comma."
    )


class _Coder:
    """One set of codes across the chunks of a column."""

    def __init__(self, position: int) -> None:
        self.position = position
        self.codes: dict[Field, int] = {}
        self.parts: list[Whole] = []

    def add(self, chunk: pd.DataFrame) -> None:
        column = chunk[self.position]
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes, texts = column.cat.codes.to_numpy(), column.cat.categories.tolist()
            # Later releases of pandas turn categories into numbers, which would merge the LSEs 007 and 7.
            if not all(isinstance(text, str) for text in texts):
                raise _NeedsText(self.position)
        else:
            codes, found = pd.factorize(column.to_numpy())
            texts = found.tolist()
        known = [self.codes.setdefault(text, len(self.codes)) for text in texts]
        self.parts.append(np.array(known, np.min_scalar_type(-len(self.codes) - 1))[codes])
