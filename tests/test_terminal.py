"""Arguments and printing, where Windows differs."""

import io
import sys

import pytest

from formula_rate.cli.terminal import say_csv, say_table
from formula_rate.cli.windows_arguments import expanded

pytestmark = pytest.mark.windows


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("*.xlsx", ["Update 1.xlsx", "Update [1].xlsx"]),
        ("Update [1].xlsx", ["Update [1].xlsx"]),
        ("Update [12].xlsx", ["Update [12].xlsx"]),
        ("Update [1].*", ["Update [1].xlsx"]),
        ("*.csv", ["*.csv"]),
        ('my audit"', ["my audit"]),
        ('"Sheet"', ['"Sheet"']),
        ("Sheet!$OS$9", ["Sheet!$OS$9"]),
        (r"~\a", [r"C:\Users\me\a"]),
        (r"%USERPROFILE%\100%%", [r"C:\Users\me\100%%"]),
    ],
)
def test_arguments_that_the_shell_left_as_typed(typed, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("USERPROFILE", r"C:\Users\me")
    monkeypatch.setenv("OS", "Windows_NT")
    for name in ("Update [1].xlsx", "Update 1.xlsx", "~$Update 1.xlsx"):
        (tmp_path / name).touch()
    assert expanded([typed]) == meant


def redirected(monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(data := io.BytesIO(), encoding, newline="\r\n"))
    return data


@pytest.mark.parametrize(
    ("name", "page", "read_as"),
    [
        ("Énergie", "cp1252", "cp1252"),
        ("Łódź", "cp1252", "utf-8-sig"),
        ("§", "cp437", "utf-8-sig"),
        ("Ł", "utf-8", "utf-8"),
    ],
)
def test_redirected_csv_loses_no_letter(name, page, read_as, monkeypatch):
    data = redirected(monkeypatch, page)
    say_csv([["lse"], [name]])
    assert data.getvalue() == f"lse\r\n{name}\r\n".encode(read_as)


def test_a_table_needs_neither_escape_codes_nor_unicode(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    data = redirected(monkeypatch, "cp1252")
    say_table("Title", ["Line", "RR"], [["Rent", "$5"]])
    assert b"Rent" in data.getvalue() and data.getvalue().isascii() and b"\x1b" not in data.getvalue()
