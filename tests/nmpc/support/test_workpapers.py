"""Workpapers that came as separate files. Their rows are illustrative, and add up to the sample's inputs."""

import openpyxl
import pytest

from formula_rate import audit_workbook
from tests.nmpc.support.summaries import across, write
from tests.support import CLEAN, CLEAN_2014, JARGON, LINES, SAMPLES, TWICE, raised, word_text

DIFFERS = "differs from its support"
RENTS, PLANT, PREPAID = LINES["S10.L14"], LINES["S6P2.L1.1"], LINES["S7.L13.1"]


@pytest.fixture
def tie(tmp_path):
    def run(content, suffix="xlsx"):
        result = audit_workbook(CLEAN, support=write(tmp_path / f"answer.{suffix}", content))
        assert not [f.message for f in result.findings if JARGON.search(f.message)]
        return result

    return run


def tied(result):
    return {line for line, status in result.to_dict()["checked"].items() if "support file" in status}


def rents(more=0, total=True):
    rows = [["Transmission rents, 2012"], ["Lessee", "Amount"], ["Fiber", 904_518 + more], ["Towers", RENTS - 904_518]]
    return rows + [["Total", RENTS + more]] * total


@pytest.mark.parametrize("total", [True, False])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_list_ties_by_its_total_or_by_its_sum(tie, total, suffix):
    result = tie(rents(total=total), suffix)
    assert (result.findings, tied(result)) == ((), {"S10.L14"})


@pytest.mark.parametrize("total", [True, False])
def test_a_difference_is_a_priced_warning(tie, total):
    result = tie(rents(250_000, total))
    assert (raised(result), tied(result)) == ([("warning", "S10.L14", DIFFERS)], set())
    assert result.findings[0].amount_rr == pytest.approx(250_000 * TWICE)  # a credit left out is an overcharge


def test_an_input_that_is_one_row_of_its_list_is_not_supported(tie):
    rows = [["Transmission rents"], ["Lessee", "Amount"], ["Fiber", RENTS], ["Towers", 5000], ["Total", RENTS + 5000]]
    assert raised(tie(rows)) == [("warning", "S10.L14", DIFFERS)]


def test_one_file_may_tie_several_inputs_in_thousands(tie):
    figures = {"Transmission plant in service": PLANT, "Prepayments": PREPAID, "Gas plant in service": LINES["S5.L27"]}
    result = tie([["Balances ($000)"], ["Item", 2012], *([label, round(f / 1000)] for label, f in figures.items())])
    assert (result.findings, tied(result)) == ((), {"S6P2.L1.1", "S7.L13.1", "S5.L27"})


def test_another_years_column_is_named(tie):
    result = tie([["Item", 2011, 2012], ["Transmission plant in service", PLANT, PLANT + 9e7]])
    assert raised(result) == [("warning", "S6P2.L1.1", DIFFERS)]
    assert 'the one at B2 ("Transmission plant in service"), which is for 2011' in result.findings[0].message


def test_support_for_another_year_ties_nothing(tie):
    result = tie([["Item", 2011], ["Prepayments", PREPAID]])
    assert (raised(result), tied(result)) == ([("warning", "S7.L13.1", "support for another year")], set())


def test_the_same_figure_under_another_name_ties_nothing(tie):
    result = tie([["Item", "Amount"], ["Distribution plant in service", PLANT], ["Office supplies", RENTS]])
    assert (raised(result), tied(result)) == ([("warning", None, "support that ties nothing")], set())


def test_revenues_are_not_taken_for_excluded_load(tie):
    rows = [["Revenue credits"], ["Item", "Amount"], ["Station service", 5e6], ["Wholesale", LINES["S10.L7"] - 5e6]]
    assert (raised(result := tie(rows)), tied(result)) == ([], {"S10.L7"})


def test_a_filing_is_no_support_for_itself():
    assert raised(audit_workbook(CLEAN_2014, support=CLEAN_2014)) == [("warning", None, "support that ties nothing")]


def test_a_filers_workpapers_posted_apart_raise_nothing(tmp_path):
    book = openpyxl.load_workbook(CLEAN_2014, data_only=True)
    for name in [name for name in book.sheetnames if not name.startswith("WP")]:
        del book[name]
    book.save(path := tmp_path / "workpapers.xlsx")
    result = audit_workbook(CLEAN_2014, support=path)
    assert raised(result) == []
    assert tied(result) >= {"S10.L4", "S10.L7", "S10.L14", "S9.L30.1", "S9.L35.1", "S6P2.L19.1", "S2.L10"}


def test_the_commands_take_several_files(cli, tmp_path):
    rows = across()
    rows[1][5] += 40_000
    files = ["--support", write(tmp_path / "load.csv", rows), "--support", write(tmp_path / "rents.csv", rents())]
    run = cli("audit", CLEAN, *files, "--json")
    assert (run.status, [file["role"] for file in run.json["files"]]) == (1, ["workbook", "support", "support"])
    assert run.json["checked"]["S10.L14"] == "tied to its support file"
    assert cli("letters", CLEAN, *files, "--out", tmp_path / "letters").status == 0
    letters = " ".join(word_text(path.read_bytes()) for path in (tmp_path / "letters").glob("*.docx"))
    assert "load.csv gives 12,458,302 MWh for December 2011 to November 2012" in letters


def test_a_package_is_not_written_if_its_load_summary_differs(cli, tmp_path):
    rows = across()
    rows[1][5] += 40_000
    load, out = write(tmp_path / "load.csv", rows), tmp_path / "package"
    run = cli("package", SAMPLES / "2013-inputs.csv", "--support", load, "--out", out)
    assert (run.status, out.exists()) == (1, False)
    assert "12,458,302" in run.out
