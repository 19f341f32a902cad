"""Converts a workbook to .xlsx with LibreOffice, the only route found to the formulas of other formats.

It also converts the tariff's .rtf and .doc files to .docx.
"""

import os
import shutil
import subprocess
from pathlib import Path

from formula_rate._processes import Child, within
from formula_rate._scratch import scratch_folder

TIMEOUT_SECONDS = 120
_INSTALLED = [
    *(
        Path(os.environ.get(folder, "C:/Program Files"), "LibreOffice/program/soffice.exe")
        for folder in ("PROGRAMFILES", "PROGRAMFILES(X86)")
    ),
    Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"),
]
# No macros, no link updates, and no recalculation: the audit needs the values as they were saved.
_SETTINGS = {
    "Common/Security/Scripting": {
        "DisableMacrosExecution": "true",
        "MacroSecurityLevel": "3",
        "BlockUntrustedRefererLinks": "true",
        "DisableActiveContent": "true",
    },
    "Calc/Content/Update": {"Link": "1"},
    "Calc/Formula/Load": {"OOXMLRecalcMode": "1", "ODFRecalcMode": "1"},
    "Writer/Content/Update": {"Link": "0"},  # Writer and Calc number "never" differently
}
_FILTERS = {"xlsx": "Calc MS Excel 2007 XML", "docx": "MS Word 2007 XML"}


def find_libreoffice() -> str | None:
    on_path = shutil.which("soffice") or shutil.which("libreoffice")
    return on_path or next((str(path) for path in _INSTALLED if path.is_file()), None)


def _profile() -> str:
    items = "".join(
        (
            f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}" '
            f'oor:op="fuse"><value>{value}</value></prop></item>'
        )
        for path, settings in _SETTINGS.items()
        for name, value in settings.items()
    )
    return f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'


def convert(data: bytes, extension: str, to: str = "xlsx") -> bytes | None:
    """The file as .xlsx or .docx, or None if LibreOffice is absent or fails."""
    if not (program := find_libreoffice()):
        return None
    with scratch_folder() as folder:
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_profile(), encoding="utf-8")
        (source := folder / f"workbook.{extension}").write_bytes(data)
        command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]
        command += ["--convert-to", f"{to}:{_FILTERS[to]}", "--outdir", str(folder), str(source)]
        try:
            _run(command)
            return source.with_suffix(f".{to}").read_bytes()  # it exits 0 even when it fails
        except OSError:
            return None


def _run(command: list[str]) -> None:
    quiet = subprocess.DEVNULL
    # The launcher is only the parent of the process that does the work.
    with Child(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        try:
            if not within(TIMEOUT_SECONDS, process.has_ended):
                raise TimeoutError
        except BaseException:
            process.kill()
            raise
