"""Printing. Text from users' files is shown as text, never as markup or escape codes."""

import codecs
import errno
import io
import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from formula_rate._files import csv_text
from formula_rate.cli.progress import wipe_progress

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else 160


def say(text: str = "", error: bool = False) -> None:
    _print(_CONTROL.sub(" ", text), sys.stderr if error else sys.stdout)


def _print(text: str, stream: TextIO, end: str = "\n") -> None:
    """A reader that has stopped, such as `head`, must not change the exit status."""
    wipe_progress()
    try:
        print(text, file=stream, end=end, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows' word for it
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_wrapped(text: str, indent: str = "", first: str = "") -> None:
    width = min(_width(), 110) - 1
    say(textwrap.fill(text, width, initial_indent=first or indent, subsequent_indent=indent, break_on_hyphens=False))


def say_notes(notes: Sequence[str]) -> None:
    if notes:
        say()
    for note in notes:
        say_wrapped(f"Note: {note}")


def say_json(document: Any) -> None:
    _print(json.dumps(document, indent=1, allow_nan=False), sys.stdout)


def say_csv(rows: Iterable[Sequence[object]]) -> None:
    """In the system's code page; or, if that would lose a letter, in UTF-8 with the mark by which Excel knows it."""
    text = csv_text(rows).rstrip("\n")
    if isinstance(stream := sys.stdout, io.TextIOWrapper) and not stream.isatty():
        try:
            text.encode(stream.encoding)
        except UnicodeEncodeError:
            if codecs.lookup(stream.encoding).name != "utf-8":
                stream.reconfigure(encoding="utf-8", errors="replace")
                text = f"\ufeff{text}"
    say(text)


def say_figures(rows: Sequence[Sequence[str]], labels: int = 1) -> None:
    """A small table that is never wrapped: `labels` columns of text, then figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            text.ljust(w) if i < labels else text.rjust(w) for i, (text, w) in enumerate(zip(row, widths, strict=True))
        )
        say("  ".join(cells).rstrip())


def say_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """A table fitted to the terminal. Text wraps; a figure is never cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    body = [[_CONTROL.sub(" ", text) for text in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    least = 0
    for index, heading in enumerate(headings):
        longest = max((len(row[index]) for row in body), default=0)
        width = max([longest if index >= labels else min(longest, 24), *map(len, heading.split())])
        least += width + 2
        if index < labels:
            table.add_column(Text(heading), min_width=width, overflow="fold")
        else:
            table.add_column(Text(heading), justify="right", width=width)
    for row in body:
        table.add_row(*map(Text, row))
    say(title)
    # No bold: an older Windows console prints its escape codes.
    console = Console(width=max(_width(), least), color_system=None)
    with console.capture() as captured:
        console.print(table)
    _print(captured.get(), sys.stdout, end="")
    say()
