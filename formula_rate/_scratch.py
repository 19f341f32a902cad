"""Temporary folders for users' files. What a killed process left in one is cleared by the next process."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX, _LOCK, _FILES = "formula-rate-scratch-", "in-use.lock", "files"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    from filelock import FileLock

    clear_leftovers()
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as root, FileLock(Path(root, _LOCK)):
        (folder := Path(root, _FILES)).mkdir()  # only now, so that a folder about to be locked is not taken for left
        yield folder


def clear_leftovers() -> None:
    """The system frees a process's lock however it ends, so a folder whose lock can be taken is nobody's."""
    from filelock import FileLock

    for root in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # it is in use, or another user's
            if not root.is_symlink() and (root / _FILES).is_dir():
                with FileLock(root / _LOCK, timeout=0):
                    shutil.rmtree(root / _FILES)
                shutil.rmtree(root)
