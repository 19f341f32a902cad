import re

import openpyxl
import pytest

from formula_rate import InputError, audit_workbook, calculate
from tests.support import CLEAN, LATER, SAMPLES, edited, raised

AMENDMENT = SAMPLES / "later-edition-amendment.toml"
FILED_RR = 408270882.773903
ROE = ("warning", "S8.L19.cost", "stated value unconfirmed")
ADDED = ("warning", "S7.L6.5", "added by the filer")


def test_an_addition_is_carried_and_priced(audit):
    result = audit_workbook(LATER)
    assert (result.edition, result.partial, raised(result)) == ("2023", True, [ROE, ADDED])
    assert "Amortization" in result.to_dict()["edition_reason"]
    without = audit({"Schedule 7!D13": 0}, LATER).filed["rr"]
    assert (
        result.findings[1].amount_rr == result.to_dict()["unverified_rr"] == pytest.approx(FILED_RR - without, abs=0.01)
    )
    assert result.tariff["rr"] == pytest.approx(FILED_RR, abs=0.01)


@pytest.mark.parametrize(
    ("cells", "line"),
    [
        ({"Schedule 9!J19": "='Schedule 5'!D39"}, "S9.L12.4"),
        ({"Schedule 7!L14": "=SUM(L10:L13)"}, "S7.L6.5"),
        ({"Schedule 7!L14": "=SUM(L9:L13)+5000000"}, "S7.L6.5"),
        ({"Schedule 1!D25": "=SUM(D17:D23)"}, "S1.L18"),
        ({"Schedule 1!D26": 1_200_000}, "S1.L25"),
    ],
)
def test_a_real_fault_beside_an_addition_is_still_an_error(cells, line, audit):
    result = audit(cells, LATER)
    assert [found[1] for found in raised(result, "error")] == [line]
    assert ADDED in raised(result) and result.tariff["rr"] == pytest.approx(FILED_RR, abs=0.01)


def test_an_added_column_is_one_warning(audit):
    cells = {"Schedule 9!M6": "Adjustment", "Schedule 9!M9": 1000, "Schedule 9!M10": 2000}
    result = audit(cells | {"Schedule 9!L9": "=H9*J9+M9", "Schedule 9!L10": "=H10*J10+M10"}, LATER)
    assert raised(result) == [ROE, ADDED, ("warning", "S9.L2.5", "added by the filer")]
    assert result.findings[2].amount_rr == pytest.approx(result.filed["rr"] - FILED_RR, abs=0.01)


def test_a_pasted_later_filing_is_not_accused(tmp_path):
    openpyxl.load_workbook(LATER, data_only=True).save(tmp_path / "pasted.xlsx")
    assert set(raised(audit_workbook(tmp_path / "pasted.xlsx"))) == {ROE, ADDED, ("warning", None, "pasted values")}


def test_under_the_complete_edition_an_addition_is_an_error():
    result = audit_workbook(LATER, edition="2013")
    assert {line for _, line, _ in raised(result, "error")} == {"S7.L6.3", "S7.L6.5", "S1.L17"}


def test_a_workbook_with_no_amortization_line_can_be_read_under_2023():
    assert raised(audit_workbook(CLEAN, edition="2023")) == [ROE]


def test_an_amendment_settles_the_warnings_and_makes_the_line_checkable(audit):
    assert audit_workbook(LATER, amendments=AMENDMENT).findings == ()
    result = audit({"Schedule 7!J13": "='Schedule 5'!D39"}, LATER, amendments=AMENDMENT)
    assert raised(result) == [("error", "S7.L5a.4", "wrong factor")]
    assert result.tariff["rr"] == pytest.approx(FILED_RR, abs=0.01)


def test_the_amended_line_is_live_in_the_export(tmp_path, recalculated):
    calculate(LATER, amendments=AMENDMENT).export(tmp_path / "out.xlsx")
    [row] = [row for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Schedule 7"] if row[0].value == "5a"]
    assert [cell.data_type for cell in row[2:7]] == ["n", "f", "f", "f", "f"]
    result = audit_workbook(recalculated(tmp_path / "out.xlsx")[0], amendments=AMENDMENT)
    assert result.verdict == "clean" and result.filed["rr"] == pytest.approx(FILED_RR, abs=0.01)


def test_calc_carries_a_workbooks_additions_and_says_so():
    result = calculate(LATER)
    assert result["rr"] == pytest.approx(FILED_RR, abs=0.01)
    assert any("Unverified" in notice and "S7.L5a.1" in notice for notice in result.notices)


def test_a_draft_checks_nothing_until_it_is_cited(tmp_path, audit):
    draft = next(path for path in audit_workbook(LATER).save(tmp_path / "out") if path.suffix == ".toml")
    assert 'formula = "S7.L5a.3 * S7.L5a.4"' in draft.read_text()
    fault = {"Schedule 7!J13": "='Schedule 5'!D39"}
    assert {found[:2] for found in raised(audit(fault, LATER, amendments=draft))} == {
        ROE[:2],
        ADDED[:2],
        ("warning", "S7.L5a.5"),
    }

    draft.write_text(re.sub("unverified = true\n", "", draft.read_text()))
    with pytest.raises(InputError, match="`docket` is missing"):
        audit_workbook(LATER, amendments=draft)
    draft.write_text('docket = "EXAMPLE-1"\neffective = 2020-01-27\n' + draft.read_text())
    assert raised(audit(fault, LATER, amendments=draft)) == [("error", "S7.L5a.4", "wrong factor")]


@pytest.mark.parametrize(("year", "severity"), [(2019, "error"), (2020, "warning")])
def test_from_2020_another_return_on_equity_is_no_error_under_the_first_edition(year, severity, tmp_path):
    path = edited(CLEAN, tmp_path / "case.xlsx", {"Schedule 8!H26": 0.103})
    result = audit_workbook(path, update_year=year)
    assert result.edition == "2013"
    assert [f.severity for f in result.findings if f.line == "S8.L19.cost"] == [severity]


def test_a_later_filings_own_return_on_equity_is_what_calc_uses(tmp_path):
    path = edited(CLEAN, tmp_path / "case.xlsx", {"Schedule 8!H26": 0.103})
    assert calculate(path, overrides={"update_year": 2021}).to_dict()["lines"]["S8.L19.cost"] == 0.103
