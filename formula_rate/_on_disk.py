"""Gives a path to a file that came as bytes or already open, so that every reader needs to know only paths."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO

from formula_rate._errors import InputError
from formula_rate._files import DEVICE, FORBIDDEN, PathLike

FileLike = PathLike | bytes | bytearray | memoryview | IO[bytes] | IO[str]
MAX_BYTES = 500 * 2**20  # the most that any reader takes; each has its own limit too
_PIECE = 2**20


@contextmanager
def on_disk(file: FileLike, role: str) -> Iterator[Path]:
    """A path as it is; anything else as a private copy, which is deleted afterwards.

    The copy has the open file's name, or else that of its `role`, such as "workbook.xlsx". An open file is read from
    its start and left open.
    """
    if isinstance(file, str | os.PathLike):
        yield Path(file)
        return
    own = path_of(file)
    pieces = _pieces(file, own.name if own else role)
    head = next(pieces, b"")
    name = own.name if own and own.suffix else role + _suffix(head)
    with scratch_files([(name, chain([head], pieces))]) as (path,):
        yield path


def path_of(file: object) -> Path | None:
    """The path that was given, or that an open file names."""
    name = file if isinstance(file, str | os.PathLike) else hasattr(file, "read") and getattr(file, "name", None)
    return Path(name) if isinstance(name, str | os.PathLike) else None


@contextmanager
def scratch_files(files: Iterable[tuple[str, Iterable[bytes]]]) -> Iterator[list[Path]]:
    """Writes each name's pieces to a private folder. An InputError raised meanwhile names them without that folder."""
    from formula_rate._scratch import scratch_folder

    with scratch_folder() as root:
        try:
            yield [_written(root / str(number) / safe_name(name), data) for number, (name, data) in enumerate(files)]
        except InputError as error:
            folder = rf"{re.escape(str(root))}[/\\]\d+[/\\]"
            raise type(error)(*(re.sub(folder, "", problem) for problem in error.problems)) from None


def safe_name(name: str) -> str:
    """The file's own name, as near as Windows can store it."""
    name = FORBIDDEN.sub("_", re.split(r"[/\\]", name)[-1]).strip(". ") or "upload"
    stem, suffix = Path(name).stem, Path(name).suffix[:10]
    name = stem.encode(errors="replace")[:120].decode(errors="ignore") + suffix
    return f"_{name}" if DEVICE.match(name) else name


def _written(path: Path, pieces: Iterable[bytes]) -> Path:
    try:
        path.parent.mkdir()
        with path.open("wb") as file:
            file.writelines(pieces)
    except OSError as error:
        remedy = "Free some space in the temporary folder"
        raise InputError(f"{path}: could not be copied to be read ({error.strerror}). {remedy}.") from None
    return path


def _pieces(file: bytes | bytearray | memoryview | IO[bytes] | IO[str], name: str) -> Iterator[bytes]:
    if isinstance(file, bytes | bytearray | memoryview):
        yield bytes(file)
        return
    if not callable(getattr(file, "read", None)):
        raise InputError(f"{name}: {type(file).__name__!r} is not a file. Give a path, bytes or an open file.")
    with suppress(AttributeError, OSError, ValueError):  # a pipe or a download is read from where it is
        file.seek(0)
    size = 0
    try:
        while piece := file.read(_PIECE):
            if (size := size + len(piece)) > MAX_BYTES:
                raise InputError(f"{name}: larger than the limit of {MAX_BYTES // 2**20} MB. Give only what is needed.")
            yield piece.encode() if isinstance(piece, str) else piece
    except UnicodeError:
        raise InputError(f"{name}: it is not text in the encoding that it was opened in. Open it with 'rb'.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read ({error}). Open it with 'rb', or give its path.") from None


def _suffix(head: bytes) -> str:
    """Only for the name: every reader goes by the content."""
    if head.startswith(b"PK"):
        return ".ods" if head[30:38] == b"mimetype" else ".xlsx" if b"xl/" in head else ".zip"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return ".xml"
    return {b"\xd0\xcf\x11\xe0": ".xls", b"%PDF": ".pdf"}.get(head[:4], ".csv")
