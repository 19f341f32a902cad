import pytest

from formula_rate import InputError, audit_workbook
from tests.layouts import lay_out, random_style
from tests.support import CASES, CLEAN, CLEAN_2014, RR, SAMPLES, edited, raised


@pytest.mark.parametrize("seed", range(40))
def test_every_line_is_located_in_a_random_layout(seed, tmp_path):
    layout = lay_out(random_style(seed))
    pasted = seed % 5 == 4
    result = audit_workbook(layout.save(tmp_path / "case.xlsx", saved_values=seed % 5 != 3, formulas=not pasted))
    cells = {address: (ref.sheet, ref.a1) for address, ref in result._outcome.filing.cells.items()}
    assert cells.items() >= (layout.cells | layout.optional_cells).items()
    assert raised(result) == [("warning", None, "pasted values")] * pasted
    assert (result.update_year, result.tariff["rr"]) == (2013, pytest.approx(RR, abs=0.01))


def scramble_labels(book):
    for row in book["Schedule 10"].iter_rows():
        row[0].value = row[1].value = None


def test_a_schedule_that_cannot_be_found_is_listed_and_the_verdict_is_not_clean(tmp_path, cli):
    path = edited(CLEAN, tmp_path / "case.xlsx", change=scramble_labels)
    result = audit_workbook(path)
    assert result.unlocated == ("S10.L1", "S10.L4", "S10.L7", "S10.L14")
    assert result.verdict == "incomplete" and raised(result, "error") == []
    assert "clean" not in cli("audit", path).out.lower()


def test_faults_elsewhere_are_still_priced_when_a_schedule_is_not_found(tmp_path):
    result = audit_workbook(edited(CASES / "wrong-allocator.xlsx", tmp_path / "case.xlsx", change=scramble_labels))
    assert raised(result, "error") == [("error", "S9.L12.4", "wrong factor")]
    assert result.tariff["rr"] == pytest.approx(RR, abs=0.01)


def test_the_written_map_can_be_completed_and_given_back(tmp_path):
    path = edited(CLEAN, tmp_path / "case.xlsx", change=scramble_labels)
    audit_workbook(path).save(tmp_path)
    line_map = tmp_path / "case-map.csv"
    text = line_map.read_text(encoding="utf-8-sig")
    for line, cell in {"L1": "D8", "L4": "D11", "L7": "D14", "L14": "D21"}.items():
        text = text.replace(f"S10.{line},,,", f"S10.{line},Schedule 10,{cell},")
    line_map.write_text(text, encoding="utf-8")
    result = audit_workbook(path, line_map=line_map)
    result.save(tmp_path)
    assert result.verdict == "clean"
    assert line_map.read_text(encoding="utf-8") == text  # the user's edits are not written over


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("S10.L1,Nowhere!D8", "no sheet 'Nowhere'"),
        ("S10.L1,Schedule 10!8D", "not a cell"),
        ("S10.L1,'Schedule 10'!B8", "holds the words"),
        ("S10.L99,Schedule 10!D8", "not a line"),
    ],
)
def test_a_bad_pin_is_named(row, words, tmp_path):
    (tmp_path / "map.csv").write_text(f"line,cell\n{row}\n")
    with pytest.raises(InputError, match=rf"map\.csv, row 2: .*{words}"):
        audit_workbook(CLEAN, line_map=tmp_path / "map.csv")


def copy_schedule_9(book):
    book.copy_worksheet(book["Schedule 9"])["D8"] = 1


def unmarked_copy(book):
    copy_schedule_9(book)
    book["Schedule 9 Copy"].title = "Expenses"


def test_of_two_copies_the_one_that_feeds_the_rate_is_taken(tmp_path):
    assert raised(audit_workbook(edited(CLEAN, tmp_path / "case.xlsx", change=copy_schedule_9))) == []


def test_a_copy_that_only_the_links_tell_apart_is_pointed_out(tmp_path):
    result = audit_workbook(edited(CLEAN, tmp_path / "case.xlsx", change=unmarked_copy))
    assert raised(result) == [("warning", None, "schedule appears twice")]


def test_two_copies_that_cannot_be_told_apart_are_both_left(tmp_path):
    result = audit_workbook(edited(CASES / "values-only.xlsx", tmp_path / "case.xlsx", change=unmarked_copy))
    assert "S9.L1.1" in result.unlocated and result.verdict == "incomplete"
    assert any("more than once" in finding.message for finding in result.findings)


def test_last_years_column_is_not_taken_for_this_years(tmp_path):
    beside = {f"Schedule 10!C{row}": 1e6 + row for row in (8, 11, 14, 21)} | {"Schedule 10!C6": "Prior year"}
    assert raised(audit_workbook(edited(CLEAN, tmp_path / "case.xlsx", beside))) == []


def test_without_a_year_the_rates_are_unchecked_until_it_is_given(tmp_path):
    undated = {"Schedule 4!B8": "Prior Year Rates", "Schedule 4!B9": "Current Year Rates"}
    undated |= {f"Schedule 3!B{row}": f"{q} QTR" for row, q in ((43, "3rd"), (48, "4th"), (53, "1st"), (58, "2nd"))}
    path = edited(CASES / "interest-rate.xlsx", tmp_path / "case.xlsx", undated)
    assert raised(audit_workbook(path)) == [("warning", None, "update year unknown")]
    assert raised(audit_workbook(path, update_year=2013)) == [("error", "S3.L43.2", "wrong interest rate")]


def test_an_input_table_is_not_mistaken_for_a_workbook(cli):
    run = cli("audit", SAMPLES / "2013-inputs.csv")
    assert run.status == 2 and "not a workbook" in run.err


def test_inputs_that_were_not_located_still_weigh_as_filed(tmp_path):
    """Losing sight of Schedule 10 must not make last year's figures look a larger part of the rate."""
    unlabelled = {f"Other!{column}{row}": None for column in "BC" for row in range(1, 13)}
    path = edited(CLEAN_2014, tmp_path / "case.xlsx", unlabelled)
    result = audit_workbook(path, prior=CLEAN)
    assert "S10.L7" in result.unlocated and "formula changed" not in {finding.cause for finding in result.findings}
    assert result.evidence["tied"] == pytest.approx(audit_workbook(CLEAN_2014, prior=CLEAN).evidence["tied"], abs=1e-3)
    assert "A line map that places the inputs behind it" in result.save(tmp_path)[0].read_text(encoding="utf-8")
