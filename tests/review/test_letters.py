import json
import re
import subprocess

import docx
import pytest

from formula_rate import audit_workbook
from formula_rate.review.letters import Letters
from formula_rate.review.saved.points import audit_points
from formula_rate.review.saved.record import REQUESTS, Filed, Record
from tests.support import CASES, CLEAN, CLEAN_2014, LATER, SAMPLES, TWICE, edited, word_text

FAULTS, OTHER = SAMPLES / "three-faults.xlsx", CASES / "other-layouts"
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.fixture
def letters(cli, tmp_path):
    """The text of the information requests and of the challenge; None for one that was not written."""

    def run(workbook, *args):
        result = cli("letters", workbook, "--out", tmp_path / "out", "--no-documents", *args)
        assert result.status == 0, result.err
        paths = (tmp_path / "out" / f"{workbook.stem}-{n}.docx" for n in (REQUESTS, "preliminary-challenge"))
        return [word_text(path.read_bytes()) if path.exists() else None for path in paths]

    return run


def test_each_item_has_its_schedule_line_cell_figures_and_section(letters):
    requests, challenge = letters(FAULTS)
    for text in (requests, challenge):
        assert re.findall(r"^# (.*?):", text, re.MULTILINE) == [
            "Schedule 9, line 12, column 4",
            "Schedule 8, line 19, Capitalization Ratios",
            "Schedule 2, line 15",
        ]
        for fact in (
            "Workbook cell | 'Schedule 9'!J19",
            "As filed | 79.3110%",
            "As we calculate it | 28.5587%",
            "Formula in the cell | ='Schedule 5'!D39",
            "Formula Rate | Schedule 5, line 19 (",
            "Tariff section | 14.1.9.2.C",
            "RR overstated by $8,940,000",
            "From: [Interested Party]",
            "Deadline: [date]",
        ):
            assert fact in text
    assert "Section 14.1.9.4.2.3" in requests and "Section 14.1.9.4.2.1" in challenge
    assert "an RR of $542,446,433" in challenge and "an RR of $329,959,786 and a rate of $9.1654/MWh" in challenge


def test_the_deadlines_are_counted_and_a_holiday_is_flagged(letters):
    requests, challenge = letters(FAULTS, "--published", "June 14, 2013")
    # 16 days of June, 31, 31 and 30 make 108 by September 30.
    assert "Deadline: Tuesday, October 22, 2013, 130 days" in requests and "Falls on" not in requests
    assert "Deadline: Monday, November 11, 2013, 150 days" in challenge and "Falls on Veterans Day" in challenge


def test_only_the_chosen_errors_are_corrected(letters):
    _, challenge = letters(FAULTS, "--findings", "2, 3")
    assert "Real Estate" not in challenge
    assert f"we calculate an RR of ${EXPECTED['wrong-allocator.xlsx']['filed']['rr']:,.0f}" in challenge


def test_the_largest_changes_are_asked_about_in_the_filer_s_signs(letters):
    requests, challenge = letters(CLEAN_2014, "--prior", CLEAN, "--drivers", 30, "--questions", 0)
    assert challenge is None and requests.count("\n# ") == 30 and "Prior Year Rates" not in requests
    assert "2013 Annual Update | $61,733,905\n2014 Annual Update | $67,265,920\nChange | +$5,532,015 (9.0%)" in requests
    assert f"RR lowered by ${5_532_015 * TWICE:,.0f}" in requests
    assert "2014 Annual Update | $558,608,384" in requests  # this filer shows the reserve positive


def test_a_later_filing_is_not_asked_about_as_an_earlier_one(letters):
    assert letters(CLEAN, "--prior", CLEAN_2014) == [None, None]


def test_a_warning_is_challenged_only_by_choice_and_asserts_no_error(letters):
    requests, challenge = letters(LATER)
    assert challenge is None and "Identify the FERC order that sets this stated value" in requests
    _, challenge = letters(LATER, "--findings", "2")
    assert "(Excess)/Deficient ADIT" in challenge and "We do not assert that the figures below are wrong" in challenge
    assert not re.search("overstated|we calculate|each error", challenge)


def test_an_amendment_settles_what_it_defines(letters):
    assert letters(LATER, "--amend", SAMPLES / "later-edition-amendment.toml", "--questions", 0) == [None, None]


def test_what_the_audit_could_not_read_is_never_challenged(letters, tmp_path):
    def drop_schedule_11(book):
        book.remove(book["Schedule 11"])

    path = edited(CLEAN, tmp_path / "part.xlsx", {"Schedule 4!L9": 10_262_824}, drop_schedule_11)
    assert letters(path) == [None, None]
    requests, challenge = letters(path, "--findings", "1")
    assert challenge is None and "We could not verify" in requests


def test_the_drafter_is_warned_of_an_error_in_the_customer_s_favour(letters):
    assert "Correcting this item would raise the rate" in letters(CASES / "short-sum.xlsx", "--findings", 1)[1]
    assert "would raise the rate" not in letters(CASES / "plug.xlsx")[1]


def test_a_renumbered_line_is_cited_by_the_filer_s_number_too(letters):
    assert (
        "'6-Inv Base'!D24 (line 29 in the workbook)"
        in letters(OTHER / "D-shifted-short-range.xlsx", "--findings", 1)[1]
    )


def test_a_percentage_shown_without_its_sign_is_quoted_as_one(letters, tmp_path):
    cells = {"Schedule 8!H26": 12, "Schedule 8!J26": "=F26*H26/100"}
    _, challenge = letters(edited(CLEAN, tmp_path / "whole.xlsx", cells))
    assert "As filed | 12.0000%\nAs we calculate it | 11.5000%" in challenge


def test_a_cell_behind_a_line_is_quoted_without_the_line_s_unit(letters, tmp_path):
    def hide(book):
        book.create_sheet("Debt").sheet_state = "hidden"

    cells = {"Debt!A1": "Interest", "Debt!B1": 3710, "Schedule 8!H24": "=Debt!B1/100000"}
    requests, _ = letters(edited(CLEAN, tmp_path / "hidden.xlsx", cells, hide))
    assert "Workbook cell | 'Debt'!B1\nAs filed | 3,710\n" in requests


@pytest.mark.parametrize(
    "path",
    [
        *(CASES / f"{name}.xlsx" for name in ("roe", "values-only", "text-number", "prior-year-miscarried", "stale")),
        *(OTHER / f"{name}.xlsx" for name in ("B-double-negative", "C-latent-typed", "D-equity-cap")),
    ],
    ids=lambda path: path.stem,
)
def test_no_advice_for_the_reviewer_reaches_the_filer(path):
    outcome = audit_workbook(path, prior=CLEAN)._outcome
    record = Record(Filed({}), points=audit_points(outcome, None))
    text = word_text(Letters(outcome, record, [r for r in record.by_ref if "finding" in r]).write(REQUESTS))
    items = text.partition("\n# ")[2]
    assert items and not re.findall(r" --\w|in hand|amendment|edition|[Aa]sk for|is accepted|\bS\d+\.L\d|n/a", items)


def test_the_filer_s_text_stays_text(letters, tmp_path):
    label = "<mark>Fee</mark> & {{ 7 * 7 }}"
    cells = {"Extra!A1": label, "Extra!B1": 5000, "Schedule 1!D31": "=SUM(D24:D29)+Extra!B1"}
    _, challenge = letters(edited(CLEAN, tmp_path / "R&D.xlsx", cells), "--threshold", 0)
    assert label in challenge and "R&D.xlsx" in challenge


def test_an_edited_draft_is_not_replaced(cli, letters, tmp_path):
    letters(FAULTS)
    assert "October 22" in letters(FAULTS, "--published", "2013-06-14")[0]
    document = docx.Document(path := tmp_path / "out" / "three-faults-preliminary-challenge.docx")
    document.add_paragraph("Our own words.")
    document.save(path)
    before = {found: found.read_bytes() for found in path.parent.iterdir()}
    run = cli("letters", FAULTS, "--out", path.parent)
    assert run.status == 2 and "has been edited" in run.err
    assert {found: found.read_bytes() for found in path.parent.iterdir()} == before


def test_a_word_processor_numbers_the_items_and_its_copy_counts_as_edited(cli, letters, soffice, tmp_path):
    letters(FAULTS)
    draft = tmp_path / "out" / "three-faults-preliminary-challenge.docx"
    for form in ("txt:Text (encoded):UTF8", "docx"):
        options = [f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", form]
        subprocess.run([soffice, *options, "--outdir", tmp_path, draft], check=True, capture_output=True, timeout=600)
    text = (tmp_path / f"{draft.stem}.txt").read_text(encoding="utf-8")
    assert re.findall(r"^\s*(\d)\.\s+Schedule", text, re.MULTILINE) == ["1", "2", "3"]
    assert "has been edited" in cli("letters", FAULTS, "--out", tmp_path).err


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--findings", "4"], "There is no finding 4: the audit has 3 findings"),
        (["--findings", "S9.L12"], "like 1,3,4"),
        (["--published", "2013-06"], "cannot be read"),
        (["--published", "2014-06-13"], "is not in 2013"),
        (["--drivers", "3"], "as --prior"),
    ],
)
def test_a_bad_option_writes_nothing(args, words, cli, tmp_path):
    run = cli("letters", FAULTS, "--out", tmp_path, *args)
    assert (run.status, list(tmp_path.iterdir())) == (2, []) and words in run.err
