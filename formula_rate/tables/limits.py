"""Holds a table to the limits of its kind, and any text to a shape that a table can have, as its rows are read."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._progress import report
from formula_rate.tables.kinds import Kind
from formula_rate.tables.quotes import STRAY, swallows_rows
from formula_rate.tables.rows import Field, without_folder

MOST_COLUMNS = 16_384  # as many as a sheet has
USUAL_COLUMNS = 256
MOST_LINES = 10_000_000  # with the blank ones: Excel may save every row of a sheet, and some programs double them
LONGEST_LINE = 1_000_000  # characters
MOST_PROBLEMS = 200
Numbered = tuple[int, Sequence[Field]]
_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n")
_END = "\x04"
_REPORT_EVERY = 2000  # rows


@dataclass
class Room:
    """What has been read so far. Files that are used together share one."""

    kind: Kind
    rows: int = 0
    cells: int = 0

    @property
    def is_overfull(self) -> bool:
        return self.rows > self.kind.rows or self.cells > self.kind.cells

    def take(self, place: str, number: int, cells: int) -> None:
        """One row."""
        kind, self.rows, self.cells = self.kind, self.rows + 1, self.cells + cells
        if self.is_overfull:
            limit = f"{kind.rows:,} rows" if self.rows > kind.rows else f"{kind.cells:,} filled cells"
            raise past_limit(f"{place}, row {number}", f"{limit} for {kind.name}", kind.remedy)
        if not self.rows % _REPORT_EVERY:
            report(f"Reading {without_folder(place)}")


def past_limit(place: object, limit: str, remedy: str) -> InputError:
    return InputError(f"{place}: past the limit of {limit}. {remedy}")


def line_too_long(place: object) -> InputError:
    remedy = "Check that it is a table, with a line for each row, and that each quotation mark is closed."
    return past_limit(place, f"{LONGEST_LINE:,} characters in a row", remedy)


def lines_of(text: str, path: Path) -> Iterator[str]:
    """One at a time, with their ends, so that a wrong file costs only its first."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        if len(line := match[0]) > LONGEST_LINE:
            raise line_too_long(f"{path}, row {number}")
        if number > MOST_LINES:
            raise past_limit(path, f"{MOST_LINES:,} rows, with the blank ones", "Delete those, and save it again.")
        yield line


def csv_rows(lines: Iterable[str], delimiter: str, path: Path, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, by number."""
    taken: list[str] = []  # the lines of the row that is being read

    def noted(each: Iterable[str]) -> Iterator[str]:
        for line in each:
            taken.append(line)
            yield line

    # An unclosed quotation mark would swallow the rows after it; this last row shows whether one did.
    reader = csv.reader(noted(chain(lines, [_END])), delimiter=delimiter, skipinitialspace=True)
    number, width = first - 1, 0
    try:
        for number, fields in enumerate(reader, first):
            if fields and fields[-1].endswith(_END) and fields != [_END]:
                raise InputError(f"{path}, row {number}: a quotation mark is not closed. Close it or remove it.")
            # Two ditto marks side by side make one field of the delimiter between them.
            is_shifted = len(fields) < width and delimiter in fields
            if is_shifted or (len(taken) > 1 and swallows_rows(taken, delimiter)):
                raise InputError(f"{path}, row {number}: {STRAY}")
            taken.clear()
            if fields != [_END] and "".join(fields).strip():
                width = len(fields)
                yield number, fields
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: {error}. Look for a stray quotation mark.") from None


def narrowed(rows: Iterable[tuple[int, list[str]]], path: Path) -> Iterator[tuple[int, list[str]]]:
    """Excel may save thousands of empty columns."""
    for number, fields in rows:
        if len(fields) > USUAL_COLUMNS:
            last = next(at for at in reversed(range(len(fields))) if fields[at].strip())
            del fields[max(last + 1, USUAL_COLUMNS) :]
        if len(fields) > MOST_COLUMNS:
            remedy = "Check that it is the right file, and delete the columns that are not needed."
            raise past_limit(f"{path}, row {number}", f"{MOST_COLUMNS:,} columns", remedy)
        yield number, fields


def enough(problems: list[str]) -> bool:
    """Whether to stop looking for more, which is then said."""
    if is_enough := len(problems) >= MOST_PROBLEMS:
        problems.append("The rows after these were not checked. Correct these first.")
    return is_enough
