"""Whole processes, timed from outside. Needs Linux or macOS, for peak memory."""

import os
import platform
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

# LibreOffice keeps a file's saved values unless its profile says otherwise.
RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""


class Run(NamedTuple):
    seconds: float
    mb: float  # the peak of the largest process
    output: str
    cpu: float = 0.0  # seconds, with those of its children
    status: int = 0


def measure(*arguments: object, program: str = sys.executable, status: int | None = 0) -> Run:
    """Stops the benchmark if it exits with another `status`, unless that is None."""
    command, start = [program, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        output = process.stdout.read()
        _, ended, usage = os.wait4(process.pid, 0)
    if status not in (None, code := os.waitstatus_to_exitcode(ended)):
        sys.exit(f"{command} failed:\n{output[-2000:]}")
    mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Run(time.perf_counter() - start, mb, output, usage.ru_utime + usage.ru_stime, code)


def libreoffice(path: Path, folder: Path, *more: Path) -> Run:
    """Opens, recalculates and saves workbooks in one process, into `folder`/converted."""
    if not (profile := folder / "profile").exists():
        (profile / "user").mkdir(parents=True)
        (profile / "user" / "registrymodifications.xcu").write_text(RECALCULATE)
    return convert(path, "xlsx", folder / "converted", profile, *more)


def convert(path: Path, extension: str, folder: Path, profile: Path | None = None, *more: Path) -> Run:
    """With LibreOffice, into `folder`."""
    options = f"-env:UserInstallation={(profile or folder / 'profile').as_uri()}", "--headless", "--convert-to"
    return measure(*options, extension, "--outdir", folder, path, *more, program=shutil.which("soffice"))


def machine() -> str:
    return f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}"
