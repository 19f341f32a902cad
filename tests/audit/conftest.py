import pytest

from formula_rate import audit_workbook
from tests.support import CLEAN, edited


@pytest.fixture
def audit(tmp_path):
    """Audits a sample with some cells typed over."""

    def run(cells=None, source=CLEAN, change=None, **options):
        return audit_workbook(edited(source, tmp_path / "case.xlsx", cells, change), **options)

    return run
