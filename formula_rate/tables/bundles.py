"""Tables given as one file, a folder of them, or a zip archive, as NYISO posts its load data."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from formula_rate._errors import InputError
from formula_rate._files import read_bytes

MAX_BYTES = 500 * 2**20  # of a file, or of an archive unpacked; a year of hours for 500 LSEs is about 200 MB
MAX_MEMBERS = 5000
LONG_BYTES = 2**18
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_CLUTTER = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")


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


def streams(paths: Sequence[Path]) -> Iterator[tuple[Path, BinaryIO]]:
    """Each table, open. A long text file is left on the disk, to be read a piece at a time."""
    for path in files_in(paths):
        if file := _long_text(path):
            with file:
                yield path, file
            continue
        data = read_bytes(path, MAX_BYTES)
        for name, content in _unpacked(path, data) if data.startswith(_ZIP) else [(path, data)]:
            yield name, io.BytesIO(content)


def _long_text(path: Path) -> BinaryIO | None:
    try:
        if not LONG_BYTES <= path.stat().st_size <= MAX_BYTES:
            return None
        with path.open("rb") as file:
            if file.read(4) in _ZIP:
                return None
        return path.open("rb")
    except OSError:
        return None  # read_bytes will say why


def _unpacked(path: Path, data: bytes) -> Iterator[tuple[Path, bytes]]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            yield path, data
            return
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not any(p.startswith(_CLUTTER) for p in PurePosixPath(member.filename).parts)
        ]
        if not members:
            raise InputError(f"{path}: the archive has no files. Download it again.")
        if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_BYTES:
            raise InputError(
                f"{path}: it unpacks to more than {MAX_BYTES // 2**20} MB or {MAX_MEMBERS:,} files. "
                "Give only the months to bill."
            )
        for member in members:
            with archive.open(member) as file:
                yield path / member.filename.lstrip("/"), file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise InputError(f"{path}: it is damaged or password-protected. Download or save it again.") from None
