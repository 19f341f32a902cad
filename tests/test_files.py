import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from formula_rate import InputError
from formula_rate._files import write_all
from tests.support import CLEAN, ROOT


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_if_one_file_is_open_in_excel_none_is_replaced(tmp_path, monkeypatch):
    first, new, locked = (tmp_path / name for name in ("first", "new", "locked"))
    write_all({first: b"old", locked: b"old"}, [])
    replace = Path.replace

    def as_windows_does(source, target):
        if target == locked:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_windows_does)
    with pytest.raises(InputError, match="locked: could not be written"):
        write_all(dict.fromkeys([first, new, locked], b"new"), [])
    assert contents(tmp_path) == {"first": b"old", "locked": b"old"}


def test_a_read_only_file_is_not_replaced(tmp_path):
    write_all({tmp_path / "a": b"old"}, [])
    (tmp_path / "a").chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_all({tmp_path / "b": b"new", tmp_path / "a": b"new"}, [])
    assert contents(tmp_path) == {"a": b"old"}


def test_a_private_file_stays_private(tmp_path):
    write_all({tmp_path / "a": b"old"}, [])
    (tmp_path / "a").chmod(0o600)
    before = stat.S_IMODE((tmp_path / "a").stat().st_mode)
    write_all({tmp_path / "a": b"new"}, [])
    assert (contents(tmp_path), stat.S_IMODE((tmp_path / "a").stat().st_mode)) == ({"a": b"new"}, before)


def test_a_closed_pipe_does_not_accuse_the_filer():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "formula_rate", "audit", CLEAN]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, check=False)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")
