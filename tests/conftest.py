import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from formula_rate import audit_workbook
from formula_rate.cli import main
from tests.support import CLEAN, edited

ROOT = Path(__file__).parent.parent
collect_ignore = [] if os.name == "nt" else ["windows"]

# `python -m pytest -n auto -m quick` runs these folders and files, less the tests that use one of the slow fixtures.
QUICK = [
    ROOT / "tests" / name
    for name in (
        "audit/test_formulas.py",
        "deadlines",
        "filing/pages",
        "filing/test_captions.py",
        "form1/test_form1.py",
        "model",
        "nmpc/billing",
        "nmpc/inputs",
        "nmpc/refunds/test_interest.py",
        "stored",
        "tables",
        "tariff",
        "test_architecture.py",
        "workbook/test_saved_values.py",
    )
]
SLOW_FIXTURES = {"soffice", "driver", "shared"}  # LibreOffice, a browser, and other people's files

# Whether LibreOffice recalculates a file as it opens it: 0 is always, and 1 never.
RECALCULATION = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>{}</value></prop></item>
</oor:items>"""


def pytest_ignore_collect(collection_path, config):
    """Importing the other tests would take a fifth of the quick run."""
    if config.getoption("markexpr") == "quick" and collection_path.match("test_*.py"):
        return None if any(map(collection_path.is_relative_to, QUICK)) else True
    return None


@pytest.hookimpl(tryfirst=True)  # before -m chooses among the tests
def pytest_collection_modifyitems(items):
    if missing := [str(path) for path in QUICK if not path.exists()]:
        raise pytest.UsageError(f"QUICK in tests/conftest.py names what is not there: {', '.join(missing)}")
    for item in items:
        if any(map(item.path.is_relative_to, QUICK)) and SLOW_FIXTURES.isdisjoint(item.fixturenames):
            item.add_marker("quick")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.setenv("FORMULA_RATE_DEBUG", "1")

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        return Run(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def shared():
    """Other people's files, which are not in the repository."""
    folder = Path(os.environ.get("FORMULA_RATE_SHARED", ROOT.parent / "shared"))
    if not (folder / "real").is_dir():
        pytest.skip("the folder of third-party files (../shared) is absent")
    return folder


def required_tool(*names):
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


@pytest.fixture(scope="session")
def soffice():
    return required_tool("soffice", "libreoffice")


def _converter(soffice, tmp_path_factory, recalculates):
    profile = tmp_path_factory.mktemp("profile")
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(RECALCULATION.format(0 if recalculates else 1))

    def run(*paths, extension="xlsx"):
        out = tmp_path_factory.mktemp("converted")
        options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", extension, "--outdir"]
        subprocess.run([soffice, *options, out, *paths], check=True, capture_output=True, timeout=600)
        copies = [out / f"{Path(path).stem}.{extension}" for path in paths]
        assert all(copy.exists() for copy in copies), "LibreOffice wrote nothing"
        return copies

    return run


@pytest.fixture(scope="session")
def recalculated(soffice, tmp_path_factory):
    """Copies of workbooks in which LibreOffice has calculated every formula afresh."""
    return _converter(soffice, tmp_path_factory, recalculates=True)


@pytest.fixture(scope="session")
def saved_again(soffice, tmp_path_factory):
    """Copies of workbooks that LibreOffice has saved with the values that they had."""
    return _converter(soffice, tmp_path_factory, recalculates=False)


@pytest.fixture
def audit(tmp_path):
    """Audits a sample with some cells typed over."""

    def run(cells=None, source=CLEAN, change=None, **options):
        return audit_workbook(edited(source, tmp_path / "case.xlsx", cells, change), **options)

    return run
