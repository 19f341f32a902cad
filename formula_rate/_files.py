"""Reading users' files within a size limit, and writing outputs without losing anything."""

import codecs
import contextlib
import csv
import errno
import io
import os
import shutil
import stat
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from formula_rate._errors import InputError

MAX_FILE_BYTES = 100 * 2**20
PathLike = str | os.PathLike[str]


def shipped_folder(name: str) -> Path:
    """In a wheel the top-level data folders are inside the package; in a checkout they are beside it."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a file in it.")
    try:
        too_large = path.stat().st_size > limit
        with path.open("rb") as file:
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Close it elsewhere, or use a copy.") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 2**20} MB. Save a copy with only what is needed.")
    if not data.strip():
        raise InputError(f"{path}: the file is empty. Download or save it again.")
    return data


def first_bytes(path: Path, count: int) -> bytes:
    """Empty if it cannot be read: `read_bytes` will say why."""
    with contextlib.suppress(OSError):
        if path.is_file():  # what is taken from a pipe is gone
            with path.open("rb") as file:
                return file.read(count)
    return b""


def is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def refuse_overwrite(path: Path, inputs: Iterable[Path]) -> None:
    if is_among(path, inputs):
        raise InputError(f"{path}: this is one of the inputs, and is left as it is. Choose another name or folder.")


def write_atomically(path: Path, data: bytes, inputs: Iterable[Path] = ()) -> None:
    write_all({path: data}, list(inputs))


def write_all(outputs: Mapping[Path, bytes], inputs: Collection[Path]) -> None:
    """Every file is replaced whole, or none is. One of `inputs`, or a read-only file, never is."""
    for path in outputs:
        refuse_overwrite(path, inputs)
    drafts = {path: _beside(path) for path in outputs}
    kept: dict[Path, Path] = {}
    done: list[Path] = []
    try:
        for path, data in outputs.items():
            _draft(path, drafts[path], data)
            if len(outputs) > 1 and path.exists():
                kept[path] = _beside(path)
                shutil.copy2(path, kept[path])
        for path, draft in drafts.items():
            draft.replace(path)
            done.append(path)
    except OSError as error:
        for replaced in done:
            kept[replaced].replace(replaced) if replaced in kept else replaced.unlink()
        raise InputError(
            f"{path}: could not be written ({error.strerror}), and any earlier file is unchanged. "
            "Close it if it is open in Excel, check the free space, or choose another place."
        ) from None
    finally:
        for spare in (*drafts.values(), *kept.values()):
            with contextlib.suppress(OSError):
                spare.unlink()


def _beside(path: Path) -> Path:
    return path.parent / f".{os.urandom(6).hex()}.part"


def _draft(path: Path, draft: Path, data: bytes) -> None:
    """With the permissions of the file that it will replace, so that a private one stays private."""
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = stat.S_IMODE(path.stat().st_mode) if path.is_file() else None
    if mode is not None and not mode & stat.S_IWUSR:
        raise PermissionError(errno.EACCES, "it is read-only")
    with draft.open("xb") as file:
        if mode is not None:
            draft.chmod(mode)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which text stays text: Excel runs a field that starts with = + - or @ as a formula."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [f"'{field}" if isinstance(field, str) and field.lstrip().startswith(tuple("=+-@")) else field for field in row]
        for row in rows
    )
    return out.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    # Without the byte-order mark, Excel reads the file in the local code page.
    return csv_text(rows).encode("utf-8-sig")


def text_encodings(head: bytes) -> list[str]:
    """Those to try in turn, by a file's first bytes. Excel and Notepad save UTF-8, UTF-16 or Windows-1252."""
    if (head := head[:200]).startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return ["utf-32"]
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return ["utf-16"]
    if head.count(0) > len(head) / 3:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8-sig", "cp1252"]


def not_text(path: Path) -> InputError:
    return InputError(f"{path}: this is not a text file that can be read. Save it as UTF-8.")


def decode_text(data: bytes, path: Path, is_whole: bool = True) -> str:
    for encoding in text_encodings(data):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(data, is_whole)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.rstrip("\x1a")
    raise not_text(path)


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
