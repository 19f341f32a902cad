"""A quick sample of the comparison that `benchmarks.evaluators` makes at length."""

import re

import pytest

from formula_rate import inspect_workbook
from formula_rate.workbook.formulas.functions.catalogue import FUNCTIONS
from tests.workbook import workpaper_formulas
from tests.workbook.comparison import agree, saved_values, trusted_values

SEED = 2013
CASES = workpaper_formulas.cases(900, SEED)


@pytest.fixture(scope="module")
def by_libreoffice(recalculated, tmp_path_factory):
    path = tmp_path_factory.mktemp("comparison") / "twin.xlsx"
    return recalculated(workpaper_formulas.write(path, CASES, SEED, for_libreoffice=True))[0]


def test_no_formula_is_both_wrong_and_trusted(by_libreoffice, tmp_path):
    ours = trusted_values(workpaper_formulas.write(tmp_path / "unsaved.xlsx", CASES, SEED), CASES)
    trusted = [row for row in zip(CASES, ours, saved_values(by_libreoffice, CASES), strict=True) if row[1] is not None]
    assert [(case, value, expected) for case, value, expected in trusted if not agree(value, expected)] == []
    assert len(trusted) > 0.85 * len(CASES)


def test_nothing_that_libreoffice_saved_is_called_stale(by_libreoffice):
    result = inspect_workbook(by_libreoffice)
    assert [finding.cell for finding in result.findings if finding.kind == "stale"] == []


def test_every_function_of_ours_is_in_the_comparison():
    assert FUNCTIONS.keys() <= {name for case in CASES for name in re.findall(r"([A-Z]+)\(", case.formula)}
