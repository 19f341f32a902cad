"""A fault in one row of a long ledger, whose rows are otherwise evaluated and judged together."""

import pytest

from benchmarks import ledgers
from benchmarks.ledgers import Posting, formula_rows, running_total
from formula_rate import audit_workbook, calculate
from tests.support import CLEAN, INPUTS, replaced

LEDGER = [Posting(10_000 + n, 456, 1000.0 + n) for n in range(300)]  # from row 3


@pytest.fixture(autouse=True)
def in_the_clean_sample(monkeypatch):
    monkeypatch.setattr(ledgers, "FAULTY", CLEAN)


@pytest.fixture(scope="module")
def per_dollar():
    """What a dollar of forecast plant additions adds to the RR, from the sample's own lines."""
    sample = calculate(INPUTS)
    return (sample.what_if({"S2.L10": 97_400_000}).summary["rr"] - sample.summary["rr"]) / 1e6


def in_the_ledger(path, **options):
    findings = audit_workbook(path, **options).findings
    return [
        each for each in findings if each.severity != "note" and (each.line == "S2.L10" or "Ledger" in str(each.cell))
    ]


@pytest.mark.parametrize("write", [formula_rows, running_total])
def test_a_right_ledger_has_no_finding(tmp_path, write):
    assert not in_the_ledger(write(tmp_path / "ledger.xlsx", LEDGER))


@pytest.mark.parametrize(("write", "cell"), [(formula_rows, "D203"), (running_total, "D302")])
def test_an_amount_changed_without_recalculating_is_found_and_priced(tmp_path, per_dollar, write, cell):
    right = write(tmp_path / "right.xlsx", LEDGER)
    path = replaced(right, tmp_path / "case.xlsx", (b'"C203"><v>1200<', b'"C203"><v>501200<'))
    found = in_the_ledger(path)
    assert {each.kind for each in found} == {"stale"} and any(each.cell == f"'Ledger'!{cell}" for each in found)
    assert sum(each.impact_rr or 0 for each in found) == pytest.approx(-500_000 * per_dollar)


def test_a_row_that_is_marked_as_left_out_is_found_among_its_like(tmp_path, per_dollar):
    right = formula_rows(tmp_path / "right.xlsx", LEDGER)
    [found] = in_the_ledger(replaced(right, tmp_path / "case.xlsx", (b"order 10200<", b"order 10200 (excluded)<")))
    assert "Work order 10200 (excluded)" in found.message
    assert found.amount_rr == pytest.approx(1200 * per_dollar)


def test_a_row_that_is_coded_otherwise_than_last_year_is_found(tmp_path):
    last = formula_rows(tmp_path / "last.xlsx", [*LEDGER[:200], LEDGER[200]._replace(account=454), *LEDGER[201:]], 1)
    [found] = in_the_ledger(formula_rows(tmp_path / "case.xlsx", LEDGER), prior=last)
    assert (found.cause, found.cell) == ("code changed", "'Ledger'!B203") and found.amount_rr > 0
