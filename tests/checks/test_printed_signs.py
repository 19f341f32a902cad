import pytest

from formula_rate.checks.printed import signs
from tests.checks.forms import raised, run


@pytest.mark.parametrize(
    ("label", "value", "total", "is_accused"),
    [
        ("Account 255 (enter negative)", 700, "=SUM(C1:C2)", True),
        ("Account 255 (negative)", 700, "=C1+C2*0.4", True),
        ("Account 255 - input as a negative", "=300+400", "=C1+C2", True),
        ("Dividends (enter positive)", -700, "=C1-C2", True),
        ("Account 255 (enter negative)", -700, "=C1+C2", False),
        ("Account 255 (enter negative)", 700, "=C1-C2", False),
        ("Account 255 (enter negative)", 700, "=C1-ABS(C2)", False),
        ("Account 255 (enter negative)", 700, "=C1", False),
        ("Account 255 (enter negative)", "=C1", "=C1+C2", False),
        ("Refund (enter negative if owed)", 700, "=C1+C2", False),
        ("Enter credits as negative", 700, "=C1+C2", False),
        ("Less Account 216.1 (enter negative)", 700, "=C1+C2", False),
    ],
)
def test_a_sign_that_changes_a_total(label, value, total, is_accused):
    found, _ = run(signs.check, [[1, "Plant", 9000], [2, label, value], [3, "Rate base", total]])
    assert raised(found) == [("warning", "C2")] * is_accused
    assert all(abs(seen.tariff_value) == 700 and seen.kind == "sign" for seen in found)


@pytest.mark.parametrize(("operator", "cells"), [("+", ["C3", "C4"]), ("-", [])])
@pytest.mark.parametrize(
    "heading", [[None, "Deferred taxes (enter negative)"], [None, None, "Amount (enter negative)"]]
)
def test_a_heading_speaks_for_its_rows_unless_their_total_is_deducted(heading, operator, cells):
    rows = [[1, "Plant", 9000], heading, [2, "Account 282", 700], [3, "Account 283", 50], [4, "Total", "=C3+C4"]]
    found, _ = run(signs.check, [*rows, [5, "Rate base", f"=C1{operator}C5"]])
    assert [seen.cell.a1 for seen in found] == cells
