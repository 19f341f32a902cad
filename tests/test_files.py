import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from formula_rate import InputError
from formula_rate._files import is_among, write_all
from tests.support import CLEAN, ROOT, SAMPLES

pytestmark = pytest.mark.windows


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


@pytest.fixture
def pair(tmp_path):
    write_all({tmp_path / "a": b"old", tmp_path / "b": b"old"}, [])
    os.utime(tmp_path / "a", (1e9, 1e9))
    return {tmp_path / "a": b"new", tmp_path / "b": b"new"}


def failing_from_the_second_move(monkeypatch, *failures):
    replace, outcomes = Path.replace, iter([None, *failures])

    def move(source, target):
        if failure := next(outcomes, None):
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", move)


def test_ctrl_c_between_two_files_replaces_neither(pair, tmp_path, monkeypatch):
    failing_from_the_second_move(monkeypatch, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_all(pair, [])
    assert (contents(tmp_path), (tmp_path / "a").stat().st_mtime) == ({"a": b"old", "b": b"old"}, 1e9)


def test_a_file_that_cannot_be_put_back_is_not_called_unchanged(pair, tmp_path, monkeypatch):
    failing_from_the_second_move(monkeypatch, *[OSError(5, "the drive has gone")] * 2)
    with pytest.raises(InputError, match=r"only these are new, as they could not be put back: a\."):
        write_all(pair, [])
    assert contents(tmp_path) == {"a": b"new", "b": b"old"}


KILLED = """import os, sys
from pathlib import Path
from formula_rate._files import write_all
owner, name = (Path, "replace") if sys.argv[1] == "moving" else (os, "fsync")
step = getattr(owner, name)
def once(*arguments):
    step(*arguments)
    os._exit(9)
setattr(owner, name, once)
write_all({Path(path): b"new" for path in sys.argv[2:]}, [])"""


def killed(when, outputs):
    assert subprocess.run([sys.executable, "-c", KILLED, when, *outputs], cwd=ROOT).returncode == 9


@pytest.mark.parametrize(("when", "left"), [("drafting", b"old"), ("moving", b"new")])
def test_the_next_run_undoes_or_finishes_a_set_that_was_killed(pair, tmp_path, when, left):
    killed(when, pair)
    assert len(contents(tmp_path)) > 2
    write_all({tmp_path / "c": b"other"}, [])
    assert contents(tmp_path) == {"a": left, "b": left, "c": b"other"}


def test_a_file_that_was_edited_after_the_kill_is_kept(pair, tmp_path):
    killed("moving", pair)
    (tmp_path / "b").write_bytes(b"my edits")
    write_all({tmp_path / "c": b"other"}, [])
    assert contents(tmp_path) == {"a": b"new", "b": b"my edits", "c": b"other"}


def test_a_run_that_is_still_going_is_left_alone(pair, tmp_path, monkeypatch):
    def another_run(_):
        monkeypatch.undo()
        write_all({tmp_path / "c": b"other"}, [])

    monkeypatch.setattr(os, "fsync", another_run)
    write_all(pair, [])
    assert contents(tmp_path) == {"a": b"new", "b": b"new", "c": b"other"}


def test_a_read_only_folder_is_not_blamed_on_excel(pair, monkeypatch):
    def refused(path, *_, **__):  # a folder's mode would not stop a test that runs as root
        raise PermissionError(13, "Permission denied", str(path))

    monkeypatch.setattr(Path, "open", refused)
    with pytest.raises(InputError, match=r"its folder is read-only.*Choose a folder that you may write to"):
        write_all(pair, [])


def test_a_revision_is_written_with_its_audit_or_not_at_all(cli, tmp_path):
    (tmp_path / "clean-2013-revision.html").mkdir()
    run = cli("audit", CLEAN, "--revises", SAMPLES / "three-faults.xlsx", "--out", tmp_path)
    assert run.status == 2 and "it is a folder" in run.err and len(list(tmp_path.iterdir())) == 1


def test_a_file_given_as_the_folder_is_named(pair, tmp_path):
    with pytest.raises(InputError, match="a is a file, not a folder"):
        write_all({tmp_path / "a" / "report": b"new"}, [])


def test_files_are_told_apart_on_a_drive_that_does_not_number_them(pair, tmp_path, monkeypatch):
    status = os.stat_result([stat.S_IFREG, *[0] * 9])
    monkeypatch.setattr(Path, "stat", lambda *_, **__: status)
    assert is_among(tmp_path / "a", pair) and not is_among(tmp_path / "a", [tmp_path / "b"])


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
