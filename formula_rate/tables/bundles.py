"""Tables given as one file, a folder of them, or a zip archive."""

import io
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple, cast

from formula_rate._errors import InputError
from formula_rate._files import first_bytes, read_bytes
from formula_rate.tables.limits import past_limit

MAX_BYTES = 500 * 2**20  # of a file, or of an archive unpacked; a year of hours for 500 LSEs is about 200 MB
MAX_FILES = 50_000  # in all: a history of load may have a file a day
LONG_BYTES = 2**18
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_CLUTTER = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")
_FEWER = "Give only the months that are needed."


class Unbundled(NamedTuple):
    path: Path
    file: BinaryIO
    size: int

    def whole(self, most_mb: int, what: str, remedy: str) -> bytes:
        if self.size > most_mb * 2**20:
            raise past_limit(self.path, f"{most_mb} MB for {what}", remedy)
        self.file.seek(0)
        return self.file.read()


def files_in(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        found = [path]
        if path.is_dir():
            found = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith(_CLUTTER))
        if not found:
            raise InputError(f"{path}: the folder has no files. Name the one that holds the tables.")
        files += found
    return files


def read_each(paths: Sequence[Path], read: Callable[[Unbundled], None]) -> None:
    """A long file is left on the disk, or in its archive, to be read a piece at a time."""
    count = len(files := files_in(paths))
    for path in files:
        _refuse_many(count, path.parent)
        if not first_bytes(path, 4).startswith(_ZIP) or path.stat().st_size > MAX_BYTES:
            _read_file(path, read)
            continue
        try:
            with zipfile.ZipFile(path) as archive:
                if _WORKBOOK_PARTS.intersection(archive.namelist()):
                    _read_file(path, read)
                    continue
                members = _members(archive, path)
                _refuse_many(count := count + len(members) - 1, path)
                for member in members:
                    with archive.open(member) as file:
                        read(Unbundled(path / member.filename.lstrip("/"), cast(BinaryIO, file), member.file_size))
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
            raise InputError(f"{path}: it is damaged or password-protected. Download or save it again.") from None


def _refuse_many(count: int, path: Path) -> None:
    if count > MAX_FILES:
        raise past_limit(path, f"{MAX_FILES:,} files", _FEWER)


def _read_file(path: Path, read: Callable[[Unbundled], None]) -> None:
    if first_bytes(path, 1) and LONG_BYTES <= (size := path.stat().st_size) <= MAX_BYTES:
        with path.open("rb") as file:
            read(Unbundled(path, file, size))
    else:
        data = read_bytes(path, MAX_BYTES)  # which says what is wrong with it
        read(Unbundled(path, io.BytesIO(data), len(data)))


def _members(archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not any(part.startswith(_CLUTTER) for part in PurePosixPath(member.filename).parts)
    ]
    if not members:
        raise InputError(f"{path}: the archive has no files. Download it again.")
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise past_limit(path, f"{MAX_BYTES // 2**20} MB for an archive, once it is unpacked", _FEWER)
    return members
