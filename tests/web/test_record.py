"""The review as a record of what happened, and discovery, without a browser."""

import io
import re
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Barrier

import pytest
from lxml import html

from formula_rate import InputError
from formula_rate.review.saved.record import CHALLENGE, FORMAL, REQUESTS, Details, Filed, Record
from formula_rate.review.saved.store import Store
from tests.nmpc.amending.texts import OWN
from tests.support import CASES, CLEAN, CLEAN_2014, LATER, REPLAY, SAMPLES, TWICE, edited, revised_faults, word_text

FAULTS = SAMPLES / "three-faults.xlsx"
ITEMS = re.compile(r"^# (.*?)(?::|$)", re.MULTILINE)


def plugged(folder, amount):
    return edited(CLEAN, folder / f"plug {amount}.xlsx", {"Schedule 1!D31": f"=SUM(D24:D29)+{amount}"})


def do(visitor, page, **fields):
    response = visitor.send(visitor.home + page, **fields)
    assert response.status_code == 303, visitor.text(response)


def undo_last(visitor):
    visitor.client.post(html.fromstring(visitor.get("progress").text).xpath("//*[@class='history']//form/@action")[0])


def test_removing_a_paper_or_a_mistaken_status_raises_nothing_and_reopening_drops_nothing(visitor):
    visitor.upload(FAULTS)
    visitor.mark("finding-2", status="challenged")
    assert visitor.letter(FORMAL).status_code == 400
    visitor.mark("finding-2", status="asked")
    visitor.serve(CHALLENGE, "2013-11-01", finding=["1", "3"])
    visitor.mark("finding-3", status="resolved")
    visitor.mark("finding-3", status="open")
    formal = visitor.draft(FORMAL)
    assert (
        ITEMS.findall(formal) == ["Schedule 9, line 12, column 4", "Schedule 2, line 15"] and "in item 2 of" in formal
    )

    do(visitor, f"papers/{CHALLENGE}/1")
    assert [visitor.marked(f"finding-{n}")[0] for n in "123"] == ["open", "asked", "open"]
    assert visitor.letter(FORMAL).status_code == 400
    undo_last(visitor)
    assert visitor.draft(FORMAL) == formal


def test_a_paper_that_was_never_downloaded_is_flagged(visitor):
    visitor.upload(FAULTS)
    assert visitor.letter(CHALLENGE, served=CHALLENGE, day="2013-11-01").status_code == 303
    assert "check that it is what you served" in visitor.read("letters") and "Check the items'" in visitor.draft(FORMAL)


def test_of_drafts_that_differ_the_user_says_which_was_served(visitor):
    visitor.upload(FAULTS)
    first = visitor.letter(CHALLENGE, finding=["3"]).data
    visitor.letter(CHALLENGE, finding=["1"])
    assert "differ in their items" in visitor.text(visitor.letter(CHALLENGE, served=CHALLENGE, day="2013-11-01"))
    do(visitor, "letters", **{"served-draft": "1", "day": "2013-11-01"})
    assert visitor.get(f"papers/{CHALLENGE}/1").data == first
    assert visitor.send(f"{visitor.home}letters", **{"served-draft": "2", "day": "2013-11-01"}).status_code == 400


def test_a_new_error_on_a_challenged_line_is_a_new_point(visitor, tmp_path):
    visitor.upload(FAULTS)
    visitor.serve(CHALLENGE, "2013-10-01")
    new = edited(FAULTS, tmp_path / "new.xlsx", {"Schedule 2!D22": "=D19+D20-D21+7000000"})
    do(visitor, "revision", workbook=new)
    assert visitor.marked("finding-3")[0] == "open" and "another fault took its place" in visitor.read("progress")
    assert "7000000" not in visitor.draft(FORMAL)
    assert ITEMS.findall(visitor.serve(CHALLENGE, "2013-11-01")) == ["Schedule 2, line 15"]
    assert "item 1 of the Preliminary Challenge, No. 2 of" in visitor.draft(FORMAL).partition("7000000")[2]


@pytest.mark.parametrize(
    ("amounts", "statuses"),
    [([-1_000_000, 1_900_000], ["open"]), ([100_000, 120_000, 144_000], ["accepted", "open"])],
    ids=["the sign turns", "it creeps"],
)
def test_an_acceptance_is_of_a_signed_amount(amounts, statuses, visitor, tmp_path):
    visitor.upload(plugged(tmp_path, amounts[0]))
    visitor.mark("finding-1", status="accepted")
    for amount, status in zip(amounts[1:], statuses, strict=True):
        do(visitor, "revision", workbook=plugged(tmp_path, amount))
        assert visitor.marked("finding-1")[0] == status
    assert f"${abs(amounts[0]) * TWICE:,.0f})" in visitor.read("progress")


def test_a_window_accepts_only_the_amount_that_it_showed(visitor, tmp_path):
    visitor.upload(plugged(tmp_path, -1_000_000))
    stale = visitor.form("finding-1")
    do(visitor, "revision", workbook=plugged(tmp_path, 1_900_000))
    visitor.submit(stale, status="accepted")
    assert visitor.marked("finding-1")[0] == "open"


def test_a_revision_fixes_challenged_questions(visitor, tmp_path):
    visitor.upload(REPLAY, prior=[CLEAN, CLEAN_2014])
    page = html.fromstring(visitor.get("").text)
    for title in ("Prepayments", "Transmission rents"):
        [ref] = page.xpath(f"//details[starts-with(@id, 'question-')][summary/strong[contains(., '{title}')]]/@id")
        visitor.mark(ref, status="challenged")
    assert len(ITEMS.findall(visitor.serve(CHALLENGE, "2015-10-01", finding=[]))) == 2
    cells = {"Schedule 7!D20": 70_000_000, "Schedule 10!D21": 3_050_000}
    do(visitor, "revision", workbook=edited(REPLAY, tmp_path / "new.xlsx", cells))
    assert "Questions: 2 fixed" in visitor.read("revision") and "2 fixed" in visitor.read("progress")
    assert visitor.letter(FORMAL).status_code == 400
    assert visitor.draft("notice-of-resolved-challenges").count("Corrected in the revised") == 2


def test_taking_a_revision_back_restores_a_pin_an_acceptance_and_what_was_fixed(visitor, tmp_path):
    visitor.upload(FAULTS)
    do(visitor, "revision", workbook=revised_faults(tmp_path / "first.xlsx"))
    do(visitor, "lines/S10.L4", sheet="Schedule 10", cell="D11")
    visitor.mark("finding-3", status="accepted")  # the plug
    before = visitor.get("files/pins.csv").text

    cells = {"Schedule 1!D31": "=SUM(D24:D29)+5000000", "Schedule 10!B11": None, "Schedule 10!D11": None}
    do(visitor, "revision", workbook=edited(FAULTS, tmp_path / "wrong.xlsx", cells))
    assert "was left out" in (text := visitor.read("progress")) and "1 accepted" not in text and "1 fixed" not in text
    undo_last(visitor)
    assert visitor.get("files/pins.csv").text == before and "1 accepted, 1 fixed" in visitor.read("progress")


def test_a_follow_up_awaits_its_own_answer_and_one_answer_serves_two_points(visitor):
    visitor.upload(REPLAY, prior=CLEAN_2014)
    both = {"finding": [], "documents": [], "question": ["1"], "driver": ["S6P2.L1.1"]}
    assert len(ITEMS.findall(visitor.serve(REQUESTS, "2015-07-01", **both))) == 1
    assert "2 asked" in visitor.read("progress") and "Served as request 1 of Set 1." in visitor.read("")
    visitor.mark("question-1", response="A reclassification.")
    assert "2 answered" in visitor.read("progress") and "unanswered" not in visitor.read("letters")

    assert visitor.serve(REQUESTS, "2015-08-03", **both).count("This follows request 1 of Set 1") == 1
    assert visitor.marked("question-1") == ("asked", "", "") and "1 unanswered" in visitor.read("letters")
    assert "Response to request 1 of Set 1: A reclassification." in visitor.read("")


def test_files_takes_a_corrected_docket_or_date(visitor, tmp_path):
    (text := tmp_path / "tariff.txt").write_text(OWN)
    visitor.upload(CLEAN, amendments=text, docket="EXAMPLE-1", effective="7/1/2013")
    do(visitor, "files", docket="EXAMPLE-2")
    assert 'docket = "EXAMPLE-2"\neffective = 2013-07-01' in visitor.get("files/tariff.toml").text
    do(visitor, "files", effective="6/1/2013")
    assert 'docket = "EXAMPLE-2"\neffective = 2013-06-01' in visitor.get("files/tariff.toml").text


def test_files_keeps_the_page_s_pins_and_no_date_of_another_year(visitor, tmp_path):
    visitor.upload(CLEAN)
    refusal = visitor.send(f"{visitor.home}lines/S10.L4", sheet="Schedule 10", cell="Z99")
    assert "'Schedule 10'!Z99 is empty" in visitor.text(refusal) and "No error" in visitor.read("")
    do(visitor, "lines/S10.L4", sheet="Schedule 10", cell="D11")
    for row in ("S9.L12.4,Schedule 9,J19", "S2.L15,Schedule 2,D22"):
        (table := tmp_path / "map.csv").write_text(f"line,sheet,cell\n{row}\n")
        do(visitor, "files", line_map=table)
    assert re.findall(r"^S[\w.]+", visitor.get("files/pins.csv").text, re.MULTILINE) == ["S2.L15", "S10.L4"]

    do(visitor, "details", published="2013-06-14")
    do(visitor, "files", year="2014")
    assert "Date 2013-06-14 and any extensions were taken out" in visitor.read("files")
    assert "Give the Publication Date to see them" in visitor.read("letters")


def named(party):
    store = Store.blank()
    with store.writing() as contents:
        contents.write(Record(Filed({}), Details(party)))
    return store


def party_in(path):
    with Store.of_file(path).reading() as contents:
        return contents.record().details.party


@pytest.mark.windows
@pytest.mark.parametrize("attempt", range(10))
def test_of_two_that_save_to_one_new_name_one_is_told(attempt, tmp_path):
    path, together = tmp_path / "ours.review", Barrier(2)

    def save(party):
        store = named(party)
        together.wait()
        try:
            store.save_as(path)
        except InputError as error:
            assert "already a file" in str(error)
            return None
        return party

    with ThreadPoolExecutor(2) as pool:
        assert list(filter(None, pool.map(save, "AB"))) == [party_in(path)]


@pytest.mark.windows
def test_a_leftover_journal_is_not_played_into_a_new_review(tmp_path):
    named("Old " * 50_000).save_as(old := tmp_path / "old.review")
    with closing(sqlite3.connect(old)) as connection:
        connection.execute("PRAGMA cache_size = 1")  # so that the journal is written out, as before a crash
        connection.execute("UPDATE review SET record = record || record")
        shutil.copy(f"{old}-journal", tmp_path / "ours.review-journal")
    named("New").save_as(tmp_path / "ours.review")
    assert party_in(tmp_path / "ours.review") == "New" and len(list(tmp_path.glob("*-journal.*.old"))) == 1


def test_a_copy_replaces_its_own_file_only_while_that_is_unchanged(visitor, tmp_path):
    visitor.upload(FAULTS)
    path = visitor.save(tmp_path / "ours.review")
    colleague = visitor.reopened(path)
    visitor.upload(path)
    colleague.mark("finding-1", notes="Theirs")
    assert "has changed since you opened it" in visitor.text(visitor.send(f"{visitor.home}save", file=str(path)))
    assert colleague.marked("finding-1")[1] == "Theirs"
    assert "Open reviews" not in visitor.client.application.test_client().get("/").text


def test_the_first_set_defines_instructs_and_asks_for_documents(visitor):
    visitor.upload(FAULTS)
    first = visitor.serve(REQUESTS, "2013-07-01")
    assert first.index("\nDefinitions\n") < first.index("\nInstructions\n") < first.index("\n# ")
    wanted = first.partition("# Documents behind the inputs")[2]
    assert re.search(r"\(a\)\sFERC Form 1, 207.58g, for Schedule 6", wanted)  # plant is the heaviest
    assert wanted.count("(cell ") == 10 and wanted.count("The load summary") == 1
    visitor.mark("finding-1", response="No.")
    assert not re.search("\nDefinitions\n|Documents behind", visitor.draft(REQUESTS))


def test_own_and_reworded_items_are_cited_by_their_numbers(visitor):
    visitor.upload(FAULTS)
    do(visitor, "points", title="Storm costs", text="They were <deferred> by order.", amount="1,500,000")
    do(visitor, "points", title="Meeting", text="Provide the slides.\nName those present.", request="yes")
    visitor.mark("finding-1", statement="The allocator is the wrong one.", request="Admit it.")
    requests = visitor.serve(REQUESTS, "2013-07-01", finding=["1"], documents=[])
    assert ITEMS.findall(requests) == ["Schedule 9, line 12, column 4", "Storm costs", "Meeting"]
    assert re.search(r"\(a\)\sAdmit it.\n#.*\(b\)\sName those present", requests, re.DOTALL)
    assert "We asked about this in request 2 of Set 1" in visitor.serve(CHALLENGE, "2013-10-01", finding=["1"])
    formal = visitor.draft(FORMAL)
    assert ITEMS.findall(formal) == ["Schedule 9, line 12, column 4", "Storm costs"] and "the wrong one." in formal
    assert "<deferred> by order.\nAmount in question | RR raised by $1,500,000\nWe raised this in item 2" in formal
    assert "Keep the item" in visitor.text(visitor.send(f"{visitor.home}steps/1/undo"))


def test_an_answer_s_files_are_kept_and_one_can_be_tied(visitor, tmp_path):
    visitor.upload(FAULTS)
    visitor.serve(REQUESTS, "2013-07-01")
    (table := tmp_path / "bad debt.csv").write_text("Item,Amount\nBad debt,86417\n")
    do(visitor, "points/1/files", answer=[(io.BytesIO(b"<script>\xff"), "note.html"), table])
    visitor = visitor.reopened(visitor.save(tmp_path / "ours.review"))
    note, figures = html.fromstring(visitor.get("points/1").text).xpath("//form[button[contains(., 'Tie')]]/@action")
    got = visitor.client.get(note)
    assert (got.data, got.mimetype) == (b"<script>\xff", "application/octet-stream")
    assert visitor.client.post(figures).status_code == 303 and "In use: bad debt.csv" in visitor.read("files")
    assert visitor.marked("finding-1")[0] == "answered" and "note.html and bad debt.csv" in visitor.draft(REQUESTS)


def test_a_small_error_is_offered_and_not_chosen(visitor, tmp_path):
    visitor.upload(plugged(tmp_path, round(727 / TWICE)))
    assert "below the threshold of $33,000" in visitor.read("letters")  # 0.01% of $330 million
    assert visitor.letter(CHALLENGE).status_code == 400 and "overstated by $72" in visitor.draft(
        CHALLENGE, finding=["1"]
    )
    do(visitor, "details", threshold="0")
    assert visitor.letter(CHALLENGE).status_code == 200


def test_what_would_raise_our_rate_or_lacks_an_order_is_challenged_only_by_choice(visitor):
    visitor.upload(CASES / "short-sum.xlsx")
    assert visitor.letter(CHALLENGE).status_code == 400 and "would raise the rate" in visitor.read("letters")
    assert "would raise the rate" in visitor.draft(CHALLENGE, finding=["1"])

    visitor.upload(LATER)
    assert visitor.letter(CHALLENGE).status_code == 400 and "order that sets this stated" in visitor.draft(REQUESTS)
    visitor.mark("finding-1", status="challenged")
    assert "10.3000%" in visitor.draft(CHALLENGE)


def test_a_review_from_the_command_line_gives_the_formal_challenge_its_caption(cli, visitor, tmp_path):
    path, new = tmp_path / "ours.review", revised_faults(tmp_path / "new.xlsx")
    assert cli("audit", new, "--revises", FAULTS, "--save", path).status == 1
    visitor = visitor.reopened(path)
    do(visitor, "details", party="Village of Example", docket="EXAMPLE-1", signer="Counsel", mwh="250,000")
    assert "to the accuracy of a Data Input" in visitor.serve(CHALLENGE, "2013-11-01")
    assert cli("letters", path, "--out", tmp_path).status == 0
    formal = word_text((tmp_path / "ours-formal-challenge.docx").read_bytes())
    assert "Complainant | Village of Example" in formal and "Docket No. | EXAMPLE-1" in formal and "Counsel" in formal
    assert "Section 206 of the Federal Power Act (Section 14.1.9.4.3.4)" in formal and "385.2001(a)(2)" in formal
    assert {int(n) for n in re.findall(r"Rule 206\(b\)\((\d+)\)", formal)} == {1, *range(3, 12)}
    rate, ours = re.search(r"rate by \$([\d.]+)/MWh, and so our charges .* about \$([\d,]+)", formal).groups()
    assert int(ours.replace(",", "")) == pytest.approx(float(rate) * 250_000, abs=13) and "as revised" in formal
