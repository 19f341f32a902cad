from dataclasses import dataclass

import pytest

from formula_rate import calculate
from formula_rate.nmpc.amending.amend import Amended, read_tariff
from tests.support import table_with


@dataclass
class Result:
    found: Amended
    path: object

    def calculate(self, **inputs):
        return calculate(table_with(self.path.with_suffix(".csv"), **inputs), amendments=self.path)

    def results(self, **inputs):
        summary = self.calculate(**inputs).summary
        return pytest.approx({name: summary[name] for name in ("htrr", "ftrr", "atu")}, abs=0.05)

    def unread(self):
        return "\n".join(self.found.unread)


@pytest.fixture
def amend(tmp_path):
    """Reads a text or a file, and saves the amendment."""

    def run(source):
        if isinstance(text := source, str):
            (source := tmp_path / "tariff.txt").write_text(text, encoding="utf-8")
        found = read_tariff(source, "EXAMPLE-1", "2013-07-01")
        (path := tmp_path / "amendment.toml").write_text(found.toml, encoding="utf-8")
        return Result(found, path)

    return run


@pytest.fixture(scope="session")
def tariff(shared):
    return (shared / "tariff" / "attachment-1-schedules-1-12.txt").read_text(encoding="utf-8")
