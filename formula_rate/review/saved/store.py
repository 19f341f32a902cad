"""A review's file: an SQLite database, so that a change is whole or absent, and two servers can share it."""

from __future__ import annotations

import hashlib
import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import msgspec

from formula_rate._errors import InputError
from formula_rate._files import unreadable, write_new
from formula_rate.review.saved.format_1 import migrated
from formula_rate.review.saved.record import Attached, Record

FORMAT = 2
SUFFIX = ".review"
MAX_BYTES = 250 * 2**20  # of the files in it, which are all in memory while it is open
_HEADER, _APPLICATION = b"SQLite format 3\0", b"FRrv"  # at bytes 0 and 68
_WAIT_SECONDS = 30
_SCHEMA = f"""
PRAGMA application_id = {int.from_bytes(_APPLICATION)};
PRAGMA user_version = {FORMAT};
CREATE TABLE review (record TEXT NOT NULL);
CREATE TABLE files (sha256 TEXT PRIMARY KEY, data BLOB NOT NULL);
INSERT INTO review VALUES ('');
"""


def is_review(data: bytes) -> bool:
    return data.startswith(_HEADER) and data[68:72] == _APPLICATION


def is_review_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_review(file.read(72))
    except OSError as error:
        if path.is_dir():
            return False
        raise unreadable(path, error) from None


class Contents:
    """A review within one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def refuse_if_too_large(self, name: str) -> None:
        if self._connection.execute("SELECT total(length(data)) FROM files").fetchone()[0] > MAX_BYTES:
            raise InputError(
                f"{name}: past the limit of {MAX_BYTES // 2**20} MB for all the files of a review. "
                "Leave out the largest support files or earlier filings."
            )

    @property
    def text(self) -> str:
        [text] = self._connection.execute("SELECT record FROM review").fetchone() or [""]
        return str(text)

    def record(self) -> Record:
        """An earlier format is migrated as it is read. The file changes only when something is written."""
        if self._connection.execute("PRAGMA user_version").fetchone()[0] < FORMAT:
            return migrated(self.text)
        return msgspec.json.decode(self.text, type=Record)

    def take_from(self, other: Contents) -> None:
        for row in other._connection.execute("SELECT sha256, data FROM files"):
            self._connection.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", row)
        self.write(other.record())

    def write(self, record: Record) -> None:
        self._connection.execute(f"PRAGMA user_version = {FORMAT}")
        self._connection.execute("UPDATE review SET record = ?", [msgspec.json.encode(record).decode()])
        held = {digest for [digest] in self._connection.execute("SELECT sha256 FROM files")}
        self._connection.executemany("DELETE FROM files WHERE sha256 = ?", [[d] for d in held - record.attached])

    def attach(self, name: str, data: bytes) -> Attached:
        file = Attached(name, hashlib.sha256(data).hexdigest())
        self._connection.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", [file.sha256, data])
        return file

    def data(self, file: Attached) -> bytes:
        [data] = self._connection.execute("SELECT data FROM files WHERE sha256 = ?", [file.sha256]).fetchone() or [0]
        if not isinstance(data, bytes) or hashlib.sha256(data).hexdigest() != file.sha256:
            raise sqlite3.DatabaseError(f"its copy of {file.name} is not whole")
        return data


class Store:
    """In memory until it is saved. The file is open only during a transaction, so it can be copied or sent."""

    def __init__(self, name: str, path: Path | None = None) -> None:
        self.name, self.path = name, path
        self._memory = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        self._lock = threading.RLock()
        self.origin: str | None = None  # if this is a copy of a file: that file's record

    def __del__(self) -> None:
        self._memory.close()

    @classmethod
    def blank(cls) -> Store:
        store = cls("The review")
        store._memory.executescript(_SCHEMA)
        return store

    @classmethod
    def of_bytes(cls, name: str, data: bytes) -> Store:
        store = cls(name)
        store._memory.deserialize(data)
        with store.reading() as contents:
            store.origin = contents.text
        return store

    @classmethod
    def of_file(cls, path: Path) -> Store:
        if not is_review_file(path):
            raise InputError(f"{path}: this is not a saved review. To start one, upload the workbook on the page.")
        return cls(str(path), path.resolve())

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        if self.path is None:
            yield self._memory
            return
        if not self.path.is_file():  # SQLite would start an empty one
            raise InputError(f"{self.path}: the review is no longer there. Put it back, or open it where it is now.")
        with closing(sqlite3.connect(self.path, _WAIT_SECONDS, isolation_level=None)) as connection:
            yield connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._connected() as connection, connection:
                # The file may be a colleague's, and what is deleted from it must not be sent on with it.
                for setting in ("trusted_schema = OFF", "secure_delete = ON", "temp_store = MEMORY"):
                    connection.execute(f"PRAGMA {setting}")
                connection.execute(begin)
                if connection.execute("PRAGMA user_version").fetchone()[0] > FORMAT:
                    raise InputError(f"{self.name}: a later release of formula-rate saved this. Upgrade to open it.")
                yield connection
        except (sqlite3.Error, msgspec.DecodeError) as error:
            code = getattr(error, "sqlite_errorname", "")
            if any(cause in code for cause in ("BUSY", "READONLY", "FULL", "IOERR", "CANTOPEN", "PERM")):
                raise InputError(
                    f"{self.name}: could not be used ({error}), and nothing was changed. Check that the file and its "
                    "folder can be written to, and the free space, and try again."
                ) from None
            raise InputError(f"{self.name}: this review is damaged ({error}). Use another copy of it.") from None

    @contextmanager
    def reading(self) -> Iterator[Contents]:
        with self._transaction("BEGIN") as connection:
            (contents := Contents(connection)).refuse_if_too_large(self.name)
            yield contents

    @contextmanager
    def writing(self) -> Iterator[Contents]:
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield (contents := Contents(connection))
            contents.refuse_if_too_large(self.name)

    def copy(self) -> bytes:
        with self._transaction("BEGIN") as connection:
            return connection.serialize()

    def save_as(self, path: Path) -> None:
        """Later changes go to `path`. The only file that is ever replaced is the one that this is a copy of."""
        with self._lock:
            if path == self.path:
                return
            if self.origin and not self.path and path.is_file() and is_review_file(path):
                self._take_place_of(Store.of_file(path))
            else:
                write_new(path, self.copy(), lambda: _set_journal_aside(path))
            self.name, self.path = str(path), path

    def _take_place_of(self, original: Store) -> None:
        with original.writing() as theirs, self.reading() as ours:
            if theirs.text != self.origin:
                raise InputError(
                    f"{original.name}: there is already a file of this name, which is another review or has changed "
                    "since you opened it. Choose another name."
                )
            theirs.take_from(ours)


def _set_journal_aside(path: Path) -> None:
    """SQLite would play an earlier file's journal into the new one. It is kept, as that file may only have moved."""
    for ending in ("-journal", "-wal"):
        if (leftover := path.with_name(path.name + ending)).exists():
            leftover.rename(f"{leftover}.{secrets.token_hex(3)}.old")
