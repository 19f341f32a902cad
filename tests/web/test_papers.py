"""The papers of a review, in the order in which the tariff calls for them. Dates are counted on a wall calendar."""

import datetime
import re
import subprocess

import pytest

from formula_rate import audit_workbook
from formula_rate.nmpc.catalogue import utility
from formula_rate.review.calendar import to_come
from formula_rate.review.saved.record import LIST, Attached, Details, Filed, Paper, Record
from formula_rate.web import rendering
from tests.support import CASES, CLEAN, CLEAN_2014, JARGON, LINES, REPLAY, SAMPLES, TWICE, edited, word_text

FAULTS = SAMPLES / "three-faults.xlsx"
ITEMS = re.compile(r"^# (.*?):", re.MULTILINE)


@pytest.fixture
def review(visitor):
    visitor.upload(FAULTS)
    visitor.send(f"{visitor.home}details", party="Village of Example", published="2013-06-14", mwh="250,000")
    return visitor


def draft(visitor, letter, **fields):
    response = visitor.letter(letter, **fields)
    assert response.status_code == 200, visitor.text(response)
    text = word_text(response.data)
    assert not JARGON.search(text.replace("None of our", ""))
    return text


def serve(visitor, letter, day, **fields):
    visitor.serve(letter, day, documents=[], **fields)


def test_the_list_binds_nobody_and_is_due_at_90_days(review):
    review.mark("finding-2", status="accepted")
    text = draft(review, "potential-challenges")
    assert ITEMS.findall(text) == ["Schedule 9, line 12, column 4", "Schedule 2, line 15"]
    assert "Deadline: Thursday, September 12, 2013, 90 days" in text and "not binding" in text
    assert "extends" not in text  # the tariff lets NMPC extend other periods, and not this one


def test_a_later_set_is_numbered_repeats_nothing_and_follows_up(review):
    serve(review, "information-requests", "2013-06-28", finding=["1", "2"])
    assert [review.marked(f"finding-{n}")[0] for n in "123"] == ["asked", "asked", "open"]
    assert "Answers due Monday, July 15, 2013. 2 unanswered" in review.read("letters")  # past Independence Day
    review.mark("finding-2", response="It is\r\nimmaterial.")

    text = draft(review, "information-requests", day="2013-10-04")
    assert text.startswith("Information Requests, Set 2") and "by Monday, October 21, 2013" in text  # Columbus Day
    assert ITEMS.findall(text) == ["Schedule 8, line 19, Capitalization Ratios", "Schedule 2, line 15"]
    assert "no answer yet to its request 1." in text
    assert "follows request 2 of Set 1.\nNMPC's response: It is\nimmaterial." in text
    assert "dated after its deadline" in draft(review, "information-requests", day="2013-10-23")

    assert word_text(review.get("papers/information-requests/1").data).count("\n# ") == 2
    review.send(f"{review.home}papers/information-requests/1")
    assert draft(review, "information-requests").startswith("Information Requests, Set 1")


def test_the_formal_challenge_holds_only_what_was_raised_and_is_unresolved(review):
    assert "nothing to put in the Formal Challenge" in review.text(review.letter("formal-challenge"))
    serve(review, "preliminary-challenge", "2013-11-08", finding=["1", "2"])
    assert "Tuesday, November 12, 2013: Post and serve the Preliminary" in review.read("letters").replace(" :", ":")
    review.mark("finding-1", status="answered", notes="Privileged")  # an answer does not withdraw it
    review.mark("finding-2", status="resolved")
    text = draft(review, "formal-challenge", finding=["1", "2", "3"], day="2013-11-20")
    assert ITEMS.findall(text) == ["Schedule 9, line 12, column 4"] and "Privileged" not in text
    assert "The Review Period ended on Monday, November 11, 2013" in text and "Certificate of service" in text
    assert ITEMS.findall(draft(review, "preliminary-challenge")) == ["Schedule 2, line 15"]


def test_a_question_is_challenged_only_when_marked_and_asserts_no_error(visitor):
    visitor.upload(REPLAY, prior=[CLEAN, CLEAN_2014])
    visitor.mark("question-1", status="challenged")
    for letter in ("preliminary-challenge", "formal-challenge"):
        text = draft(visitor, letter, finding=[])
        assert text.count("\n# ") == 1 and "We do not assert that the figures below are wrong" in text
        serve(visitor, letter, "2015-11-02", finding=[])


def test_the_notice_gives_each_resolution_and_its_impact(review, tmp_path, cli):
    serve(review, "preliminary-challenge", "2013-11-01")
    review.mark("finding-2", status="accepted")
    review.send(
        f"{review.home}revision", workbook=edited(FAULTS, tmp_path / "new.xlsx", {"Schedule 2!D22": "=D19+D20-D21"})
    )
    text = draft(review, "notice-of-resolved-challenges")
    assert "Corrected in the revised workable Excel file.\nImpact | RR lowered by $8,940,000" in text
    assert "accepts the item as filed.\nImpact | No change." in text and "Not resolved\nSchedule 9, line 12" in text
    assert "As published | $542,446,433" in text and "revised file | $533,506,433" in text  # less 8,940,000
    assert "Deadline: Monday, November 18, 2013" in text and "by Tuesday, December 10, 2013" in text

    assert cli("letters", review.save(tmp_path / "ours.review"), "--out", tmp_path / "out").status == 0
    assert sorted(path.stem.removeprefix("ours-") for path in (tmp_path / "out").iterdir()) == [
        *("board-summary", "formal-challenge", "information-requests", "notice-of-resolved-challenges"),
        "potential-challenges",
    ]


def test_a_challenge_that_a_revision_hides_is_neither_resolved_nor_asserted(visitor):
    visitor.upload(CASES / "latent-no-cap.xlsx")
    serve(visitor, "preliminary-challenge", "2013-11-01")
    visitor.send(f"{visitor.home}revision", workbook=CASES / "values-only.xlsx")
    assert "could not confirm them" in draft(visitor, "formal-challenge")
    assert visitor.letter("notice-of-resolved-challenges").status_code == 400


def test_the_board_is_told_what_changed_what_is_at_stake_and_what_we_are_doing(review, visitor):
    serve(review, "information-requests", "2013-07-01")
    text = draft(review, "board-summary", day="2013-09-20")
    # In a year like the last, the true-up takes the forecast back with interest, and leaves the Historical TRR.
    filed = audit_workbook(FAULTS).filed
    htrr, ftrr = filed["htrr"] - LINES["S4.L2.a"], filed["ftrr"] - LINES["S4.L2.b"]
    rate = (htrr - ftrr * (TWICE - 2)) / LINES["S4.L2.f"]
    assert f"in each later year is ${rate:.4f} per MWh, or ${rate * 250_000:,.0f} on your 250,000 MWh a year" in text
    assert "the rate $5.7243 per MWh too high" in text
    assert "1 set of information requests on Monday, July 1" in text and "3 awaiting NMPC's answer" in text
    assert "By Tuesday, October 22, 2013" in text and "September 12, 2013 (passed)" in text

    visitor.upload(CLEAN_2014, prior=CLEAN)
    text = draft(visitor, "board-summary")
    assert all(words in text for words in ("rose by $0.4489", "+$13,505,899 | +$0.4489", "We found no error"))


def test_the_report_and_its_memo_follow_the_review(review):
    review.mark("finding-3", status="accepted")
    for text in (review.text(review.get("files/report.html")), word_text(review.get("files/memo.docx").data)):
        assert "We found 2 errors" in text and "1 error that you have accepted" in text and "250,000 MWh" in text


def test_questions_that_could_not_be_screened_are_not_said_to_be_none(review):
    assert all("questions could not be screened" in review.read(page) for page in ("", "letters"))
    assert "none to raise" not in review.read("letters")


def test_a_full_summary_fits_four_pages(visitor, soffice, tmp_path):
    cells = {"Expenses!H15": 0.9, "Forecast!E16": "=E13+E14"}
    visitor.upload(edited(CLEAN_2014, tmp_path / "2014.xlsx", cells), prior=CLEAN)
    visitor.send(f"{visitor.home}details", party="Village of Example", published="2014-06-13", mwh="250,000")
    for letter in ("information-requests", "potential-challenges", "preliminary-challenge"):
        serve(visitor, letter, "2014-07-01")
    (path := tmp_path / "board.docx").write_bytes(visitor.letter("board-summary", day="2014-07-02").data)
    options = [f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "pdf"]
    subprocess.run([soffice, *options, "--outdir", tmp_path, path], check=True, capture_output=True, timeout=600)
    assert len(re.findall(rb"/Type\s*/Page\b", path.with_suffix(".pdf").read_bytes())) <= 4


@pytest.mark.parametrize(
    ("fields", "words"),
    [({}, "Give the date"), ({"day": "2013-01-02"}, "before the Publication Date"), ({"files": "x"}, "another window")],
)
def test_a_paper_is_not_recorded_on_a_bad_form(fields, words, review):
    assert words in review.text(review.letter("information-requests", served="information-requests", **fields))
    assert review.marked("finding-1")[0] == "open"


def test_the_next_deadline_passes_over_what_is_past_or_done():
    record = Record(Filed({}), Details(published="2013-06-14", requests="2013-10-30"))

    def upcoming(month, day):
        return str(to_come(utility(), record, datetime.date(2013, month, day))[0].day)

    assert [upcoming(9, 12), upcoming(9, 13), upcoming(11, 12)] == ["2013-09-12", "2013-10-30", "2013-12-02"]
    record.papers.append(Paper(LIST, datetime.date(2013, 8, 1), [], Attached("", "")))
    assert upcoming(8, 2) == "2013-10-30"


def test_every_tab_shows_the_next_deadline(review, monkeypatch):
    monkeypatch.setattr(rendering, "today", lambda: datetime.date(2013, 10, 20))
    assert "Next deadline: Tuesday, October 22, 2013 (in 2 days). Serve information" in review.read("schedules/")
