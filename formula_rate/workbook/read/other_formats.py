""".xls, .xlsb and .ods: through LibreOffice where it is installed, and otherwise by their saved values."""

import datetime
import io
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.expr import serial
from formula_rate.workbook.cells import Book, Cell, Sheet
from formula_rate.workbook.read.package import password_protected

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
}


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


def convert(data: bytes, extension: str) -> bytes | None:
    """The workbook as .xlsx, or None if LibreOffice is absent or fails."""
    if not (program := find_libreoffice()):
        return None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_profile(), encoding="utf-8")
        (source := folder / f"workbook.{extension}").write_bytes(data)
        command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]
        command += ["--convert-to", "xlsx:Calc MS Excel 2007 XML", "--outdir", name, str(source)]
        try:
            _run(command)
            return (folder / "workbook.xlsx").read_bytes()  # it exits 0 even when it fails
        except (OSError, subprocess.TimeoutExpired):
            return None


def _run(command: list[str]) -> None:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        try:
            process.wait(TIMEOUT_SECONDS)
        except BaseException:
            # The launcher is only the parent of the process that does the work.
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
            raise


def read_values(data: bytes, book: Book) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    book.formulas_unread = True
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in workbook.sheets_metadata:
            sheet = book.sheets[about.name] = Sheet(about.name, hidden=about.visible != SheetVisibleEnum.Visible)
            for row, values in enumerate(workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False), 1):
                sheet.cells |= {(row, column): _cell(value) for column, value in enumerate(values, 1) if value != ""}
    except PasswordError:
        raise password_protected(book.path) from None
    except (CalamineError, ValueError, OSError):
        raise InputError(
            f"{book.path}: this is not a workbook, or it is truncated or damaged. Download or save it again."
        ) from None


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return Cell(serial(datetime.date(value.year, value.month, value.day)), dated=True)
    if isinstance(value, bool | str):
        return Cell(value)
    return Cell(float(value) if isinstance(value, int | float) else str(value))
