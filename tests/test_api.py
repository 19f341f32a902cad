import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import formula_rate
from formula_rate import InputError, audit_workbook, calculate, inspect_workbook
from tests.support import CASES, CLEAN, FACILITY, INPUTS, LINES, ROOT, RR, TWICE


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    results = calculate(INPUTS), (audit := audit_workbook(CASES / "roe.xlsx")), inspect_workbook(CLEAN)
    names = [*formula_rate.__all__, *(name for result in results for name in dir(result) if name[0] != "_")]
    assert [name for name in names if f"`{name}" not in manual] == []
    formats = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    keys = [*vars(audit.findings[0]), *(key for result in results for key in result.to_dict())]
    assert [key for key in keys if f"`{key}`" not in formats] == []


def test_lines_and_findings_come_as_data_frames():
    assert calculate(INPUTS).to_frame().loc["S1.L24", "value"] == pytest.approx(LINES["S1.L24"])
    assert list(audit_workbook(CASES / "roe.xlsx").to_frame()["line"]) == ["S8.L19.cost"]
    assert list(inspect_workbook(CLEAN).to_frame().columns[:2]) == ["severity", "kind"]


def test_a_what_if_leaves_the_original():
    result = calculate(INPUTS)
    assert result.what_if({"Schedule 10, line 4": 86417 + 100})["rr"] == pytest.approx(RR + 100 * TWICE, abs=1e-4)
    assert result["rr"] == pytest.approx(RR, abs=1e-4)


def test_calc_shows_the_schedules_the_summary_and_a_change(cli):
    text = cli("calc", INPUTS, FACILITY, "--set", "S10.L4=1,086,417").out
    for words in (
        "Schedule 12: Billing Units",
        "$329,959,786",
        f"+${1e6 * TWICE:,.0f}",
        "S6P2.L3.5",
        "WNY-FC revenue requirement",
    ):
        assert words in text


def test_calc_gives_csv(cli):
    rows = [row.split(",") for row in cli("calc", INPUTS, "--csv").out.splitlines()]
    assert {row[0]: float(row[1]) for row in rows[1:] if row[0] in LINES} == pytest.approx(LINES)


@pytest.mark.parametrize(
    ("setting", "words"),
    [("roe", "LINE=VALUE"), ("roe=high", "cannot be read"), ("roe=10.3", "10.3%"), ("rose=1", "Common Equity")],
)
def test_a_bad_setting_is_named(setting, words, cli):
    run = cli("calc", INPUTS, "--set", setting)
    assert run.status == 2 and words in run.err


def test_explain_fills_in_the_values_and_goes_as_deep_as_asked(cli):
    text = cli("explain", "S5.L13", INPUTS).out
    for words in ("$2,174,820,933", "$39,188,227", "14.1.9.1.26", "9 to 12", "Used by\n  S5.L19"):
        assert words in text
    assert "FF1 207.58g" not in text and "FF1 207.58g" in cli("explain", "S5.L13", INPUTS, "--depth", 4).out


def test_json_alone_writes_no_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("audit", CLEAN, "--json").json["format"] == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("owner", "name", "failure"),
    [
        (Path, "replace", PermissionError(errno.EACCES, "in use")),
        (os, "fsync", OSError(errno.ENOSPC, "disk full")),
        (os, "fsync", KeyboardInterrupt()),
    ],
)
@pytest.mark.windows
def test_a_failed_write_leaves_the_earlier_file_whole(owner, name, failure, tmp_path, monkeypatch):
    def fail(*_):
        raise failure

    (path := tmp_path / "out.xlsx").write_bytes(b"earlier")
    result = calculate(INPUTS)
    monkeypatch.setattr(owner, name, fail)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        result.export(path)
    assert [(found, found.read_bytes()) for found in tmp_path.iterdir()] == [(path, b"earlier")]


@pytest.mark.parametrize("args", [["--help"], ["calc", str(INPUTS)]])
def test_light_commands_import_no_heavy_library(args):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "formula_rate", *args],
        capture_output=True,
        text=True,
        cwd=ROOT,
        errors="replace",
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0 and "formula_rate.cli" in imported
    assert not imported & {
        "pandas",
        "numpy",
        "formulas",
        "formualizer",
        "openpyxl",
        "xlsxwriter",
        "jinja2",
        "lxml",
        "flask",
        "docx",
        "holidays",
        "pydantic",
    }


def test_a_what_if_gives_every_line_as_a_new_calculation_does():
    result = calculate(INPUTS, FACILITY)
    amounts = [address for address in result if abs(result[address]) > 50_000]
    assert len(amounts) > 200
    for address in amounts[::8]:
        change = {address: result[address] * 0.9}
        assert result.what_if(change).to_dict() == calculate(INPUTS, FACILITY, overrides=change).to_dict(), address


def test_an_audit_shows_each_stage_on_a_terminal(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("formula_rate.cli.progress.QUIET_SECONDS", 0)
    shown = cli("audit", CLEAN, "--out", tmp_path).err
    stages = ["Reading", "Recalculating", "Locating", "Checking", "Following", "Pricing", "Writing"]
    assert sorted(stages, key=shown.index) == stages
    assert shown.endswith(" \r")
