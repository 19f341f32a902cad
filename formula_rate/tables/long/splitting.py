"""Splits a long CSV file into columns with pandas, which is left to interpret nothing but plain numbers."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from formula_rate._errors import InputError
from formula_rate._files import not_text, text_encodings
from formula_rate._progress import report
from formula_rate.tables.bundles import Unbundled
from formula_rate.tables.limits import csv_rows
from formula_rate.tables.long.blocks import blocks
from formula_rate.tables.long.coding import Coded, refuse_many_rows, where
from formula_rate.tables.long.gathering import Gathered, ragged
from formula_rate.tables.rows import Table

_THREADS = min(os.cpu_count() or 1, 3)  # pandas lets others run while it parses


class _NeedsText(Exception):
    """The column at this position must be read the slower way."""


def split(opened: Unbundled, table: Table, figure: str, before: int) -> Gathered:
    """A row for each one below the header. `before` counts the rows of earlier files."""
    types: dict[Any, Any] = dict.fromkeys(range(len(table.headings)), "S1")  # the cheapest, for those not read
    types |= dict.fromkeys(table.positions.values(), "category")
    # After semicolons, 1.234 may be in thousands: that is for `Row.amount` to judge.
    types[table.positions[figure]] = object if table.delimiter == ";" else float
    opened.file.seek(0)
    encodings = text_encodings(opened.file.read(200))
    while encodings:
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                return _attempt(opened, encodings[0], Gathered(table, figure), types, before)
        except _NeedsText as need:
            types[need.args[0]] = object
        except UnicodeError:
            del encodings[0]
    raise not_text(opened.path)


def _attempt(opened: Unbundled, encoding: str, found: Gathered, types: dict[Any, Any], before: int) -> Gathered:
    table = found.table
    try:
        for block, frame in _frames(opened, encoding, table, types):
            _refuse_stray_quote(block, len(frame), found, opened.path)
            refuse_many_rows(before + found.count + len(frame), table.place)
            if len(types) in frame and (overlong := where(_coded(frame, len(types)), bool)).any():
                raise ragged(f"{table.place}, row {table.header_row + 1 + found.count + overlong.argmax()}")
            columns = {name: _coded(frame, at) for name, at in table.positions.items() if types[at] is not float}
            found.add(columns, None if found.figure in columns else frame[table.positions[found.figure]].to_numpy())
            report(f"Reading {opened.path.name}", opened.file.tell() / opened.size)
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        raise _unsplit(str(error), table, found.count) from None
    return found


def _refuse_stray_quote(block: bytes, rows: int, found: Gathered, path: Path) -> None:
    """pandas says nothing of one. Few blocks have more lines than rows, and only those are split again."""
    if b'"' not in block:
        return
    mark, above = found.table.delimiter, found.table.header_row
    lines = (block.count(b"\n") or block.count(b"\r")) + (not block.endswith((b"\n", b"\r")))
    if lines > rows + (0 if found.count else above) or f'{mark}"{mark}"'.encode() in block:
        first = above + found.count + 1 if found.count else 1
        deque(csv_rows(io.StringIO(block.decode("utf-8-sig"), newline=""), mark, path, first), maxlen=0)


def _unsplit(error: str, table: Table, count: int) -> InputError:
    """pandas numbers the lines of its block from 1, and the rows from 0. It only warns of a block's first."""
    above = table.header_row + count if count else 0
    if match := re.search(r"(line|row) (\d+)", error):
        return ragged(f"{table.place}, row {above + int(match[2]) + (match[1] == 'row')}")
    return ragged(f"{table.place}, row {table.header_row + count + 1}" if "header" in error else table.place)


def _frames(
    opened: Unbundled, encoding: str, table: Table, types: dict[Any, Any]
) -> Iterator[tuple[bytes, pd.DataFrame]]:
    waiting: deque[tuple[bytes, Future[pd.DataFrame]]] = deque()

    def oldest() -> tuple[bytes, pd.DataFrame]:
        block, frame = waiting.popleft()
        return block, frame.result()

    with ThreadPoolExecutor(_THREADS) as pool:
        for index, block in enumerate(blocks(opened, encoding)):
            skipped = 0 if index else table.header_row
            waiting.append((block, pool.submit(_parsed, block, table.delimiter, skipped, types)))
            if len(waiting) > _THREADS:
                yield oldest()
        while waiting:
            yield oldest()


def _parsed(block: bytes, delimiter: str, skipped: int, types: dict[Any, Any]) -> pd.DataFrame:
    try:
        return _frame(block, delimiter, skipped, types)
    except (pd.errors.ParserError, pd.errors.ParserWarning):
        # One column more than the header has shows whether rows only end in a comma, or hold an unquoted 1,234.
        return _frame(block, delimiter, skipped, types | {len(types): object})


def _frame(block: bytes, delimiter: str, skipped: int, types: dict[Any, Any]) -> pd.DataFrame:
    plain = [at for at, kind in types.items() if kind is float]
    if plain and b"+" in block and (b"E+" in block or b"e+" in block):  # one byte is found fastest
        raise _NeedsText(*plain)  # such as 2.09452E+09, which has lost digits
    try:
        frame = pd.read_csv(
            io.BytesIO(block),
            sep=delimiter,
            names=list(types),
            index_col=False,
            skiprows=skipped,
            dtype=types,
            keep_default_na=False,
            na_values={at: [""] for at in plain},
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except ValueError as error:
        if plain and not isinstance(error, pd.errors.ParserError):
            raise _NeedsText(*plain) from None
        raise
    if any(np.isinf(frame[at].to_numpy()).any() for at in plain):
        raise _NeedsText(*plain)
    return frame


def _coded(frame: pd.DataFrame, position: int) -> Coded:
    values = frame[position].array
    if not isinstance(values, pd.Categorical):
        codes, found = pd.factorize(values.to_numpy())
        return codes, found.tolist()
    texts = values.categories.tolist()
    # Later releases of pandas turn categories into numbers, which would merge the LSEs 007 and 7.
    if not all(isinstance(text, str) for text in texts):
        raise _NeedsText(position)
    return values.codes, texts
