"""A note beside outputs while they are written, by which the next run finishes or clears what a killed one left.

A run's files are `.TOKEN.part`, the journal, and `.TOKEN-1.part` and so on. The journal is empty until every draft is
whole, and then lists the moves.
"""

import json
import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

SUFFIX = ".part"
_JOURNAL = re.compile(r"\.[0-9a-f]{12}\.part")


class Journal:
    def __init__(self) -> None:
        self._stem = f".{os.urandom(6).hex()}"
        self._files: dict[Path, BinaryIO] = {}  # by folder
        self._spares: list[Path] = []

    def spare_beside(self, path: Path) -> Path:
        """A name for a draft or a copy of it."""
        if (folder := path.parent.resolve()) not in self._files:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._files[folder] = (folder / f"{self._stem}{SUFFIX}").open("xb", buffering=0)
            with suppress(OSError):  # some network drives have no locks
                _lock(self._files[folder])
        self._spares.append(path.parent / f"{self._stem}-{len(self._spares)}{SUFFIX}")
        return self._spares[-1]

    def record(self, drafts: Mapping[Path, Path]) -> None:
        for folder, file in self._files.items():
            own = [path for path in drafts if path.parent.resolve() == folder]
            file.write(json.dumps([[drafts[path].name, path.name, _stamp(path)] for path in own]).encode())

    def close(self) -> None:
        for file in self._files.values():
            with suppress(OSError):
                file.truncate(0)  # nothing is left to finish, even if a spare cannot be removed
        for spare in self._spares:
            with suppress(OSError):
                spare.unlink()
        for file in self._files.values():
            with suppress(OSError):
                file.close()
                Path(file.name).unlink()


def finish_interrupted(folder: Path, may_replace: Callable[[Path], bool]) -> None:
    """Makes the moves that a killed run had left, but never over a file that has changed since."""
    journals = []
    with suppress(OSError):
        journals = [path for path in folder.glob(f".*{SUFFIX}") if _JOURNAL.fullmatch(path.name)]
    for journal in journals:
        with suppress(OSError):  # its run is still going, or it is another user's
            with journal.open("r+b") as file:
                _lock(file)
                spares = {path.name: path for path in folder.glob(f"{journal.stem}-*{SUFFIX}")}
                for draft, name, stamp in _moves(file.read()):
                    target = folder / Path(name).name
                    if draft in spares and _stamp(target) == stamp and may_replace(target):
                        spares.pop(draft).replace(target)
                for spare in spares.values():
                    spare.unlink()
            journal.unlink()


def _moves(data: bytes) -> list[tuple[str, str, str]]:
    """None if the run was killed before it had listed them all."""
    try:
        return [(str(draft), str(name), str(stamp)) for draft, name, stamp in json.loads(data)]
    except (ValueError, TypeError):
        return []


def _stamp(path: Path) -> str:
    return f"{path.stat().st_size} {path.stat().st_mtime_ns}" if path.exists() else ""


def _lock(file: BinaryIO) -> None:
    """Until it is closed or its process ends. filelock would do this, but takes too long to import for every output."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
