"""Files as users saved them with a release. They are never regenerated: each later release must open them."""

from pathlib import Path

import pytest

from formula_rate import audit_workbook, calculate
from tests.support import CASES, CLEAN, LATER, LINES, known

FORMATS = pytest.mark.parametrize("folder", sorted(Path(__file__).parent.glob("format-*")), ids=lambda path: path.name)


@FORMATS
@pytest.mark.parametrize("name", ["inputs.csv", "exported.xlsx"])
def test_inputs_and_exported_workbooks_give_every_line(folder, name):
    expected = LINES | known(CASES / "2013-facility-lines.csv") | {"WP7.rents.amount.1": 1_000_000}
    lines = calculate(folder / name).lines
    assert {address: lines[address] for address in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@FORMATS
def test_amendments_maps_and_exported_workbooks_audit_clean(folder):
    assert audit_workbook(folder / "exported.xlsx").verdict == "clean"
    assert audit_workbook(LATER, amendments=folder / "amendment.toml").verdict == "clean"
    assert audit_workbook(CLEAN, line_map=folder / "map.csv").verdict == "clean"
