"""Every command shows what the reader left out."""

import pytest

from formula_rate.web.uploads import Submission
from tests.preparing import BILLED, CORRECTED, FORM1
from tests.support import CLEAN, FACILITY, INPUTS, SAMPLES
from tests.web.conftest import Visitor

BILLING = SAMPLES / "billing"
TOTS = [f"--{name}={BILLING}/tots-{name}.csv" for name in ("costs", "allocation", "withdrawals")]
SAID = "left out as words, not figures: 'Source: the ledger'"


@pytest.fixture
def noted(saved):
    return lambda sample: saved(sample.read_text(encoding="utf-8"), "Source: the ledger")


@pytest.mark.parametrize(
    ("sample", "command"),
    [
        (INPUTS, ["calc"]),
        (INPUTS, ["compare", INPUTS]),
        (FACILITY, ["audit", CLEAN, "--facility"]),
        (FORM1, ["audit", SAMPLES / "clean-2014.xlsx", "--form1"]),
        (SAMPLES / "preparing" / "refunds.csv", ["interest", "--to=2026-01-01"]),
        (BILLED, ["correct", INPUTS, "--corrected", CORRECTED, "--billed"]),
        (CORRECTED, ["correct", INPUTS, "--billed", BILLED, "--corrected"]),
        (BILLING / "tsc-credits.csv", ["tsc", "--owner=lipa", "--period=2013-09", "--credits"]),
        (BILLING / "ntac-credits.csv", ["ntac", "--period=2013-07", "--credits"]),
        (BILLING / "tots-costs.csv", ["bill", "tots", *TOTS[1:], "--costs"]),
        (BILLING / "tots-allocation.csv", ["bill", "tots", *TOTS[::2], "--allocation"]),
        (BILLING / "tots-withdrawals.csv", ["bill", "tots", *TOTS[:2], "--withdrawals"]),
    ],
)
def test_in_the_terminal_and_in_json(cli, noted, sample, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = noted(sample)
    assert SAID in " ".join(cli(*command, path).out.split())
    assert any(SAID in notice for notice in cli(*command, path, "--json").json["notices"])


def test_when_form_1_is_imported(cli, noted, tmp_path):
    assert SAID in " ".join(cli("import-form1", noted(FORM1), "-o", tmp_path / "out.csv").out.split())


@pytest.mark.windows
def test_on_the_page_without_its_temporary_folder(noted):
    text = Visitor(Submission()).upload(CLEAN, facility=noted(FACILITY))
    assert SAID in text
    assert " t.csv, row " in text
