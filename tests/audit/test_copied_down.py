"""One wrong formula in many rows is one finding."""

import pytest

from formula_rate import audit_workbook
from tests.layouts import Style, lay_out
from tests.layouts.editing import Editing
from tests.layouts.expression import Ref
from tests.layouts.habits import workpaper
from tests.support import LINES, RR, raised

LAYOUT = lay_out(Style())


def test_a_year_of_360_days_in_every_row_of_the_interest_table(tmp_path):
    column = [address for address in LAYOUT.calculated if address.startswith("S3.") and address.endswith(".7")]
    broken = LAYOUT.changed({address: LAYOUT.formula(address).replace("365", "360") for address in column})
    [finding] = audit_workbook(broken.save(tmp_path / "case.xlsx")).findings
    assert (finding.severity, finding.line, finding.cause) == ("error", "S3.L36.7", "constant changed")
    assert "copied to Schedule 3, lines 37 to 39" in finding.message
    assert finding.impact_rr == pytest.approx(broken.values()["S4.L2.d"] - RR)


def test_different_faults_in_one_column_stay_apart(tmp_path):
    book = Editing(LAYOUT)
    for line, tail in (("L37", "*1.01"), ("L38", "+0.002"), ("L39", "*1.02")):
        book.put(f"S3.{line}.7", f"=({LAYOUT.formula(f'S3.{line}.7')[1:]}){tail}")
    assert len(raised(audit_workbook(book.done().save(tmp_path / "case.xlsx")))) == 3


def test_an_amount_added_in_every_month_of_a_workpaper(tmp_path):
    book = Editing(LAYOUT)
    months = [(f"Month {row - 2}", f"=C{row}+5000") for row in range(3, 15)]
    workpaper(book, "S10.L14", [*months, ("Total", "=SUM(B3:B14)")])
    for row in range(3, 15):
        book.put(Ref("WP", row, 3), LINES["S10.L14"] / 12)
    result = audit_workbook(book.done().save(tmp_path / "case.xlsx"))
    [finding] = [f for f in result.findings if f.cause == "amount added"]
    assert abs(finding.amount_rr) == pytest.approx(RR - book.done().values()["S4.L2.d"])
