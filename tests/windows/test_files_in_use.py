"""Windows' own locks, names and permissions."""

import _winapi
import contextlib
import ctypes
import re
import shutil
import tempfile

import pytest

from formula_rate import InputError
from formula_rate._files import read_bytes, write_all
from formula_rate._scratch import clear_leftovers, scratch_folder
from formula_rate.review.saved.store import Store
from tests.support import CLEAN, INPUTS, SAMPLES
from tests.test_files import contents

pytestmark = pytest.mark.windows
NOTHING, READING = 0, 1


@contextlib.contextmanager
def held(path, others_may=READING):
    """Open for writing, as in Excel."""
    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    handle = _winapi.CreateFile(str(path), access, others_may, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


def test_whichever_output_is_open_none_is_replaced(cli, tmp_path):
    shutil.copy(CLEAN, workbook := tmp_path / "a.xlsx")
    command = ["audit", workbook, "--revises", CLEAN, "--out", out := tmp_path / "out"]
    assert cli(*command).status == 0
    before = contents(out)
    shutil.copy(SAMPLES / "three-faults.xlsx", workbook)
    for name, others_may in {"a-marked.xlsx": READING, "a-revision.html": READING, "a-map.csv": NOTHING}.items():
        with held(out / name, others_may):
            run = cli(*command)
        assert run.status == 2 and f"{name}: c" in run.err and "Close it if it is open" in run.err
        assert contents(out) == before
    assert cli(*command).status == 1 and contents(out)["a-marked.xlsx"] != before["a-marked.xlsx"]


def test_a_reader_s_lock_shows_late_and_the_others_are_put_back(tmp_path):
    first, new, locked = (tmp_path / name for name in ("first", "new", "locked"))
    write_all({first: b"old", locked: b"old"}, [])
    with locked.open("rb"), pytest.raises(InputError, match=r"locked: could not be written.*unchanged\. Close it"):
        write_all(dict.fromkeys([first, new, locked], b"new"), [])
    assert contents(tmp_path) == {"first": b"old", "locked": b"old"}


def test_a_lock_of_a_moment_is_waited_out(tmp_path, monkeypatch):
    write_all({tmp_path / "a": b"old"}, [])
    with (tmp_path / "a").open("rb") as scanner:
        monkeypatch.setattr("time.sleep", lambda _: scanner.close())
        write_all({tmp_path / "a": b"new"}, [])
        assert scanner.closed and contents(tmp_path) == {"a": b"new"}


def test_an_input_that_is_open_in_excel_is_read(cli, tmp_path):
    shutil.copy(CLEAN, workbook := tmp_path / "a.xlsx")
    with held(workbook):
        assert cli("audit", workbook, "--json").json["verdict"] == "clean"
    with held(workbook, NOTHING):
        assert "Close it if it is open" in cli("audit", workbook).err


def test_a_review_in_use_is_not_called_something_else(cli, tmp_path):
    Store.blank().save_as(path := tmp_path / "été #1 100%.review")
    with held(path, NOTHING):
        assert "Close it if it is open" in cli("letters", path, "--out", tmp_path).err
    store = Store.of_file(path)
    with held(path), pytest.raises(InputError, match="nothing was changed"), store.writing() as review:
        review.attach("a", b"a")
    path.unlink()  # nothing of ours holds it


@pytest.mark.parametrize("name", ["A.XLSX", "a.xlsx.", "a.xlsx ", r"other\..\a.xlsx"])
def test_an_input_under_another_spelling_is_not_overwritten(name, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"input")
    with pytest.raises(InputError, match="one of the inputs"):
        write_all({tmp_path / name: b"new"}, [tmp_path / "a.xlsx"])
    assert contents(tmp_path) == {"a.xlsx": b"input"}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nul.xlsx", "NUL for a device"),
        (r"con\a.xlsx", "CON for a device"),
        ("10:30.xlsx", "does not allow ':'"),  # which would be a hidden stream of the file "10"
        ("why?.xlsx", "does not allow '?'"),
        (r'out" --json\a.xlsx', "Leave out any backslash"),
        ("a" * 260 + ".xlsx", "Windows allows 259"),
    ],
    ids=lambda text: text[:20],
)
def test_a_name_that_windows_cannot_have_is_explained(name, words, cli, tmp_path):
    run = cli("export", INPUTS, "-o", tmp_path / name)
    assert run.status == 2 and words in run.err and contents(tmp_path) == {}


@pytest.mark.parametrize(("name", "words"), [("con", "for a device"), ("*.xls", "no file matches"), ("a<", "allow")])
def test_nor_can_it_be_read(name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_bytes(tmp_path / name)


def test_a_file_keeps_its_list_of_who_may_open_it(tmp_path):
    security, path = ctypes.WinDLL("advapi32"), tmp_path / "a"

    def entries():
        found, text = ctypes.create_string_buffer(4096), ctypes.c_wchar_p()
        assert security.GetFileSecurityW(str(path), 4, found, len(found), ctypes.byref(ctypes.c_ulong()))
        assert security.ConvertSecurityDescriptorToStringSecurityDescriptorW(found, 1, 4, ctypes.byref(text), None)
        return text.value

    path.write_bytes(b"old")
    inherited, private = entries(), ctypes.c_void_p()
    wanted = "D:P" + "".join(re.findall(r"\([^)]*;S-1-5-21-[^)]*\)", inherited)).replace(";ID;", ";;")  # the user's
    assert security.ConvertStringSecurityDescriptorToSecurityDescriptorW(wanted, 1, ctypes.byref(private), None)
    assert security.SetFileSecurityW(str(path), 4, private)
    before = entries()
    write_all({path: b"new"}, [])
    assert entries() == before != inherited


def test_a_temporary_file_that_was_still_open_is_cleared_later(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with contextlib.ExitStack() as scanner:
        with scratch_folder() as folder:
            (folder / "a").write_bytes(b"confidential")
            scanner.enter_context(held(folder / "a"))
        clear_leftovers()
        assert (folder / "a").exists()
    clear_leftovers()
    assert contents(tmp_path) == {}
