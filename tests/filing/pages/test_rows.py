import subprocess
import sys

import pytest

from formula_rate.filing.pages.numbers import line_number, restarts, split_label
from tests.support import CLEAN


@pytest.mark.parametrize(
    ("value", "number"),
    [(7.0, "7"), ("Ln. 7(a)", "7a"), ("[07]", "7"), (7.2, "7.2"), ("A-1", "a1"), ("II.3", "ii.3"), ("L3", "3")],
)
def test_a_line_number(value, number):
    assert line_number(value) == number


@pytest.mark.parametrize("value", [2013.0, 0.5, 561.4, "91910-23", "Total", None])
def test_what_is_no_line_number(value):
    assert line_number(value) == ""


def test_an_account_in_a_label_is_no_line_number():
    assert split_label("Line 12 Total plant") == ("12", "Total plant")
    assert split_label("456 Rents") == ("", "456 Rents")


def test_numbering_starts_again_but_not_at_a_slip():
    assert restarts(["1", "2", "1", "2", "4", "3", "5", "9", "2", "3"]) == [2, 8]


def test_an_audit_of_a_plain_workbook_loads_no_grammar():
    audit = f"import sys, formula_rate; formula_rate.audit_workbook({str(CLEAN)!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", audit], capture_output=True, text=True, check=True).stdout
    assert "pages.rows" in loaded and "citations.grammar" not in loaded
