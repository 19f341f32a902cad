"""What the product makes from its own files alone is kept beside Python's bytecode, for the next run.

Nothing of a user's goes there. A copy that is out of date, damaged or cannot be written is simply made again.
"""

import contextlib
import hashlib
import importlib.util
import os
import pickle
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

_T = TypeVar("_T")
FOLDER = Path(importlib.util.cache_from_source(__file__)).parent
_DIGEST = 32  # bytes


def stamp_of(paths: Iterable[Path]) -> bytes:
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(paths))).digest()


def prebuilt(name: str, stamp: bytes, build: Callable[[], _T]) -> _T:
    """`stamp` must change with anything that `build` depends on."""
    path, stamp = FOLDER / f"{name}.prebuilt", importlib.util.MAGIC_NUMBER + stamp
    with contextlib.suppress(OSError):
        kept = path.read_bytes()
        if kept[:_DIGEST] == hashlib.sha256(stamp + kept[_DIGEST:]).digest():
            return cast("_T", pickle.loads(kept[_DIGEST:]))
    made = build()
    draft = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        FOLDER.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            data = pickle.dumps(made)
            file.write(hashlib.sha256(stamp + data).digest() + data)
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
    return made


def shipped_toml(path: Path) -> dict[str, Any]:
    text = path.read_text(encoding="utf-8")
    return prebuilt(f"{path.parent.name}-{path.stem}", text.encode(), lambda: tomllib.loads(text))
