"""A real console, Ctrl+C, and the command line as cmd and PowerShell hand it over."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import CLEAN, CLEAN_2014, PROGRAM, ROOT, replaced

pytestmark = pytest.mark.windows


def in_console(*command, interrupt_on="never"):
    driver = [sys.executable, Path(__file__).with_name("console.py"), interrupt_on, *command]
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "cwd": ROOT, "check": True}
    return json.loads(subprocess.run(driver, creationflags=subprocess.CREATE_NO_WINDOW, **options).stdout)


def test_a_console_shows_any_letter_and_no_escape_code(tmp_path):
    shutil.copy(CLEAN, old := tmp_path / "Łódź §.xlsx")
    status, screen = in_console(*PROGRAM, "compare", old, CLEAN_2014)
    assert status == 0 and "Old: Łódź §.xlsx" in screen and "drivers Line Old New" in screen and "[0m" not in screen


def test_ctrl_c_stops_an_audit_whose_engine_hangs(tmp_path):
    workbook = replaced(CLEAN, tmp_path / "a.xlsx", (b">D17*D18<", b">D17*D18*FACT(1)<"))
    (tmp_path / "worker.py").write_text(
        "import pathlib, signal, time; signal.signal(signal.SIGINT, signal.SIG_IGN)\n"  # as compiled code does
        "pathlib.Path(__file__).with_name('started').touch(); time.sleep(600)"
    )
    code = (
        "import pathlib; from formula_rate.workbook.engine import libraries, workers\n"
        f"workers.ENGINE = pathlib.Path({str(tmp_path / 'worker.py')!r}); libraries.TIMEOUT_SECONDS = 600\n"
        "from formula_rate.cli import main; main()"
    )
    command = [sys.executable, "-c", code, "audit", workbook, "--out", tmp_path / "out"]
    status, screen = in_console(*command, interrupt_on=tmp_path / "started")
    assert status == 130 and "Traceback" not in screen and not (tmp_path / "out").exists()


def test_ctrl_c_stops_the_server(tmp_path):
    code = (
        "import pathlib, waitress.wasyncore as core; poll = core.poll\n"
        f"core.poll = lambda *args: [pathlib.Path({str(tmp_path / 'started')!r}).touch(), poll(*args)]\n"
        "from formula_rate.cli import main; main()"
    )
    status, screen = in_console(sys.executable, "-c", code, "serve", "--no-browser", interrupt_on=tmp_path / "started")
    assert status in (0, 130) and "http://127.0.0.1:" in screen and "Traceback" not in screen


def test_a_wildcard_and_a_completed_folder(tmp_path):
    shutil.copy(CLEAN, tmp_path / "update.xlsx")
    (tmp_path / "~$update.xlsx").write_bytes(b"Excel's lock")
    line = subprocess.list2cmdline(PROGRAM) + r' audit *.xlsx --out ".\my audit\"'
    assert subprocess.run(line, cwd=tmp_path, capture_output=True).returncode == 0
    assert (tmp_path / "my audit" / "update-report.html").is_file()
