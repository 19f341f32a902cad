"""Reading users' files within a size limit, and writing outputs without losing anything."""

import codecs
import contextlib
import csv
import errno
import io
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._journal import SUFFIX, Journal, finish_interrupted

MAX_FILE_BYTES = 100 * 2**20
PathLike = str | os.PathLike[str]
# What Windows does not allow in a name.
FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f\x7f]')
DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[1-9]|lpt[1-9])\s*(\.|$)")
_LONGEST_WINDOWS_PATH = 259
_IS_WINDOWS = sys.platform == "win32"
_PAUSES = (0.05, 0.15, 0.3, 0.5) if _IS_WINDOWS else ()


def shipped_folder(name: str) -> Path:
    """In a wheel the top-level data folders are inside the package; in a checkout they are beside it."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def _name_fault(path: Path) -> str:
    """Why Windows cannot have such a file. Its own reasons mislead, and it takes some of these for other things."""
    for name in path.parts[bool(path.anchor) :] if _IS_WINDOWS else ():
        if '"' in name:
            return "a name cannot hold a quotation mark. Leave out any backslash just before a closing one"
        if found := FORBIDDEN.search(name):
            return f"Windows does not allow {found[0]!r} in a name. Choose another"
        if found := DEVICE.match(name):
            return f"Windows keeps the name {found[1].upper()} for a device. Choose another"
    return ""


def _length_fault(path: Path) -> str:
    """Only to explain a failure: some computers are set to allow more."""
    length = len(str(path.absolute()))
    if not _IS_WINDOWS or length <= _LONGEST_WINDOWS_PATH:
        return ""
    return f"the path has {length} characters, and Windows allows {_LONGEST_WINDOWS_PATH}. Use a shorter one"


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, PermissionError):
        remedy = "Close it if it is open in another program, or use a copy"
    elif {"*", "?"} & set(path.name):
        return InputError(f"{path}: no file matches this. Check the name and the folder.")
    elif fault := _name_fault(path) or _length_fault(path):
        return InputError(f"{path}: {fault}.")
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        return InputError(f"{path}: no such file. Check the name and the folder.")
    else:
        remedy = "Check that its drive is connected, or use a copy"
    return InputError(f"{path}: cannot be read ({error.strerror}). {remedy}.")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if _name_fault(path) and not path.is_file():  # to read CON is to wait for the keyboard
            raise FileNotFoundError
        too_large = path.stat().st_size > limit
        with path.open("rb") as file:
            data = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise unreadable(path, error) from None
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
    return (identity := _identity(path)) is not None and identity in map(_identity, others)


def _identity(path: Path) -> object:
    """The same however the file is named: in other capitals, through a link, or by a mapped drive."""
    try:
        status = path.stat()
        # Some network and cloud drives number every file 0.
        return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())
    except OSError:
        return None


def refuse_overwrite(path: Path, inputs: Iterable[Path]) -> None:
    if is_among(path, inputs):
        raise InputError(f"{path}: this is one of the inputs, and is left as it is. Choose another name or folder.")


def write_atomically(path: Path, data: bytes, inputs: Iterable[Path] = ()) -> None:
    write_all({path: data}, list(inputs))


def write_new(path: Path, data: bytes, once_claimed: Callable[[], None]) -> None:
    """Never replaces a file. The name is claimed first, so of two programs that want it only one has it."""
    if fault := _name_fault(path):
        raise InputError(f"{path}: {fault}.")
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)
        try:
            once_claimed()
            write_atomically(path, data)
        except BaseException:
            path.unlink()
            raise
    except FileExistsError:
        raise InputError(f"{path}: there is already a file of this name. Choose another.") from None
    except OSError as error:
        raise _unwritten(path, error, ()) from None


def named_after(source: PathLike, folder: PathLike, files: Mapping[str, bytes]) -> dict[Path, bytes]:
    """`files` go by the ends of their names. Each starts with its source's, so that several runs can share a folder."""
    return {Path(folder, f"{Path(source).stem[:150]}-{name}"): data for name, data in files.items()}


def write_all(outputs: Mapping[Path, bytes], inputs: Collection[Path]) -> None:
    """Every file is replaced whole, or none is. One of `inputs`, or a read-only file, never is."""
    for path in outputs:
        if fault := _name_fault(path):
            raise InputError(f"{path}: {fault}.")
        refuse_overwrite(path, inputs)
    for folder in {path.parent for path in outputs}:
        finish_interrupted(folder, may_replace=lambda path: not is_among(path, inputs) and not _is_read_only(path))
    journal = Journal()
    drafts: dict[Path, Path] = {}
    kept: dict[Path, Path] = {}
    moved: list[Path] = []
    try:
        for path, data in outputs.items():
            drafts[path] = journal.spare_beside(path)
            _draft(path, drafts[path], data)
            if len(outputs) > 1 and path.exists():
                kept[path], status = journal.spare_beside(path), path.stat()
                _draft(path, kept[path], path.read_bytes())
                os.utime(kept[path], ns=(status.st_atime_ns, status.st_mtime_ns))
        journal.record(drafts)
        for path, draft in drafts.items():
            moved.append(path)
            _move(draft, path)
    except BaseException as error:  # Ctrl+C too
        replaced = [each for each in moved if len(outputs) > 1 and not drafts[each].exists()]
        stuck = [each for each in replaced if not _put_back(each, kept.get(each))]
        if isinstance(error, OSError):
            raise _unwritten(path, error, stuck) from None
        raise
    finally:
        journal.close()


def _draft(path: Path, draft: Path, data: bytes) -> None:
    """With the permissions of the file that it will replace, so that a private one stays private."""
    mode = stat.S_IMODE(path.stat().st_mode) if path.is_file() else None
    if _is_read_only(path):
        raise PermissionError(errno.EACCES, "it is read-only")
    with draft.open("xb") as file:
        if mode is not None:
            draft.chmod(mode)
            if sys.platform == "win32":
                from formula_rate._windows import copy_access_list

                _patiently(lambda: path.open("r+b").close())  # Excel's lock shows here, before anything is replaced
                copy_access_list(path, draft)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _is_read_only(path: Path) -> bool:
    return path.is_file() and not path.stat().st_mode & stat.S_IWUSR


def _move(source: Path, target: Path) -> None:
    _patiently(lambda: source.replace(target))


def _patiently(action: Callable[[], object]) -> None:
    """On Windows a virus scanner, the search index or OneDrive holds a file for a moment."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _put_back(path: Path, earlier: Path | None) -> bool:
    try:
        _move(earlier, path) if earlier else _patiently(path.unlink)
    except OSError:
        return False
    return True


def _unwritten(path: Path, error: OSError, stuck: Sequence[Path]) -> InputError:
    reason, remedy = error.strerror, "Check the folder and its free space, or choose another place"
    with contextlib.suppress(OSError):
        if file := next(filter(Path.is_file, path.parents), None):
            reason, remedy = f"{file} is a file, not a folder", "Choose another place"
        elif path.is_dir():
            reason, remedy = "it is a folder", "Choose another name"
        elif _is_read_only(path):
            remedy = "Allow changes to it, or choose another place"
        elif error.errno == errno.EROFS or (isinstance(error, PermissionError) and _is_of_a_new_file(error)):
            reason, remedy = "its folder is read-only", "Choose a folder that you may write to"
        elif isinstance(error, PermissionError) and path.exists():
            remedy = "Close it if it is open in Excel or Word, or choose another place"
        elif isinstance(error, PermissionError):
            remedy = "Choose a folder that you may write to"
        elif fault := _length_fault(path):
            reason, _, remedy = fault.partition(". ")
    left = "any earlier file is unchanged"
    if stuck:
        left = f"only these are new, as they could not be put back: {', '.join(each.name for each in stuck)}"
    return InputError(f"{path}: could not be written ({reason}), and {left}. {remedy}.")


def _is_of_a_new_file(error: OSError) -> bool:
    """Nothing can have that open, so the fault is the folder's."""
    return str(error.filename).endswith(SUFFIX) and error.filename2 is None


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
