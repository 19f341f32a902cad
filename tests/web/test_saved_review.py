"""A review in its file."""

import io
import json
import sqlite3
from contextlib import closing

import pytest
from lxml import html

from formula_rate.review.saved import audited as auditing
from tests.support import CLEAN, CLEAN_2014, FACILITY, REPLAY, SAMPLES, word_text

FAULTS = SAMPLES / "three-faults.xlsx"


@pytest.fixture
def saved(visitor, tmp_path):
    visitor.upload(FAULTS)
    return visitor.save(tmp_path / "ours.review")


def files(visitor):
    return [(f["role"], f["name"], f["sha256"]) for f in json.loads(visitor.get("files/findings.json").data)["files"]]


def test_it_carries_every_companion_the_pins_and_the_marks(visitor, tmp_path):
    support = [tmp_path / "first.csv", tmp_path / "second.csv"]
    for path in support:
        path.write_text(f"Item,Amount\n{path.stem},5\n")
    visitor.upload(REPLAY, prior=CLEAN, support=support[0], facility=FACILITY)
    visitor.mark("question-1", status="asked", notes="Call <Pat>.\r\n\r\nÉtude")  # before it is saved
    path = visitor.save(tmp_path / "ours.review")
    assert visitor.send(f"{visitor.home}files", prior=CLEAN_2014, support=support[1]).status_code == 303
    assert visitor.send(f"{visitor.home}lines/S10.L4", sheet="Schedule 10", cell="D11").status_code == 303
    before = files(visitor)
    assert [role for role, _, _ in before].count("prior") == [role for role, _, _ in before].count("support") == 2

    colleague = visitor.reopened(path.rename(tmp_path / "sent on.review"))
    assert files(colleague) == before and "You pinned this line" in colleague.read("lines/S10.L4")
    assert "Call <Pat>.\n\nÉtude" in html.fromstring(colleague.get("progress").text).xpath("//@value")
    assert "no longer there" in visitor.text(visitor.get("")) and not path.exists()


@pytest.mark.windows
def test_nothing_is_on_disk_until_it_is_saved(visitor, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert "Not saved" in visitor.upload(FAULTS)
    visitor.mark("finding-1", notes="secret")
    assert list(tmp_path.iterdir()) == []
    assert visitor.send(f"{visitor.home}save", file=f'"{tmp_path / "2013 v1.2"}"').status_code == 303
    assert [path.name for path in tmp_path.iterdir()] == ["2013 v1.2.review"]


@pytest.mark.windows
def test_what_was_deleted_is_not_sent_on(visitor, saved, tmp_path):
    (support := tmp_path / "s.csv").write_text("Item,Amount\nCONFIDENTIAL,5\n")
    visitor.send(f"{visitor.home}files", support=support)
    visitor.mark("finding-1", notes="PRIVILEGED " * 2000)
    assert b"PRIVILEGED" in saved.read_bytes() and b"CONFIDENTIAL" in saved.read_bytes()
    visitor.mark("finding-1", notes="")
    visitor.send(f"{visitor.home}files", remove="support/s.csv")
    assert b"PRIVILEGED" not in saved.read_bytes() and b"CONFIDENTIAL" not in saved.read_bytes()


@pytest.mark.windows
def test_two_windows_lose_nothing(visitor, saved):
    other = visitor.reopened(saved)
    visitor.mark("finding-1", notes="Shared")
    ours, theirs = visitor.form("finding-1"), other.form("finding-1")
    visitor.submit(ours, status="challenged", notes="Shared\r\nThe analyst's")
    other.submit(theirs, notes="Shared\r\nThe lawyer's", response="Under review")
    assert visitor.marked("finding-1") == ("challenged", "Shared\nThe analyst's\nThe lawyer's", "Under review")

    clash = other.submit(theirs, status="accepted")
    assert clash.status_code == 409 and 'has made this "challenged"' in other.text(clash)
    assert other.marked("finding-1")[0] == "challenged"


def test_a_pin_that_is_made_during_another_s_audit_is_kept(visitor, saved, monkeypatch):
    other, audit = visitor.reopened(saved), auditing.audited

    def interrupted(*given):
        monkeypatch.undo()
        other.send(f"{other.home}lines/S9.L12.4", sheet="Schedule 9", cell="J19")
        return audit(*given)

    monkeypatch.setattr(auditing, "audited", interrupted)
    visitor.send(f"{visitor.home}lines/S10.L4", sheet="Schedule 10", cell="D11")
    for window in (visitor, other):
        assert "S9.L12.4" in window.get("files/pins.csv").text and "S10.L4" in window.get("files/pins.csv").text


def test_a_mark_stays_with_its_finding_when_the_numbers_change(visitor, saved, tmp_path):
    stale = visitor.form("finding-3")
    (form1 := tmp_path / "form1.csv").write_text("cell,value\n323.197b,98547716\n")
    visitor.send(f"{visitor.home}files", form1=form1)
    visitor.submit(stale, status="challenged")
    [marked] = html.fromstring(visitor.get("").text).xpath("//details[.//option[@selected]='challenged']")
    assert marked.get("id") == "finding-4" and "Schedule 2, line 15" in marked.text_content()


def test_a_response_answers_a_request(visitor, saved):
    visitor.mark("finding-1", status="asked")
    visitor.mark("finding-1", response="We disagree.")
    assert visitor.marked("finding-1") == ("answered", "", "We disagree.")


@pytest.mark.windows
def test_letters_reads_it_and_the_party_is_typed_once(visitor, saved, cli, tmp_path):
    details = {"party": "Village of Ex & Co", "address": "1 Main St\r\nEx, NY", "published": "6/14/2013"}
    assert visitor.send(f"{visitor.home}details", **details, review="2013-11-25").status_code == 303
    visitor.mark("finding-1", status="accepted")
    visitor.mark("finding-2", notes="Our weakest point")
    before = saved.read_bytes()
    assert cli("letters", saved, "--out", tmp_path).status == 0 and saved.read_bytes() == before
    for name in ("information-requests", "preliminary-challenge"):
        text = word_text((tmp_path / f"ours-{name}.docx").read_bytes())
        assert "From: Village of Ex & Co, 1 Main St, Ex, NY" in text and text == word_text(visitor.letter(name).data)
        assert "'Schedule 9'!J19" not in text and "Schedule 8, line 19" in text and "weakest" not in text
    assert "Deadline: Monday, November 25, 2013" in text
    assert "holds its own files" in cli("letters", saved, "--out", tmp_path, "--prior", CLEAN).err


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"published": "2014-06-13"}, "is not in 2013"),
        ({"published": "2013-06-14", "review": "2013-08-01"}, "before the tariff's own date"),
        ({"mwh": "lots"}, "not an amount of energy"),
    ],
)
def test_a_bad_detail_is_refused(fields, words, visitor, saved):
    before = saved.read_bytes()
    assert words in visitor.text(visitor.send(f"{visitor.home}details", **fields)) and saved.read_bytes() == before


@pytest.mark.windows
def test_a_copy_opens_on_the_page_and_no_file_is_replaced(visitor, saved, tmp_path):
    visitor.mark("finding-2", status="challenged")
    assert "Not saved" in visitor.upload((io.BytesIO(visitor.get("copy").data), "theirs.review"))
    assert visitor.marked("finding-2")[0] == "challenged"
    visitor.reopened(saved).mark("finding-1", notes="Since the copy was made")
    for typed, words in {saved: "already a file", tmp_path / "no" / "x": "no such folder", tmp_path: "a name"}.items():
        assert words in visitor.text(visitor.send(f"{visitor.home}save", file=str(typed)))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("PRAGMA user_version = 3", "a later release"),
        ("UPDATE review SET record = '{}'", "is damaged"),
        ("UPDATE files SET data = x'00'", "three-faults.xlsx is not whole"),
        (lambda data: data[:9000], "is damaged"),
        (lambda data: FAULTS.read_bytes(), "not a saved review"),
    ],
)
@pytest.mark.windows
def test_a_file_that_cannot_be_opened_is_named_and_left_alone(damage, words, saved, cli, tmp_path):
    if callable(damage):
        saved.write_bytes(damage(saved.read_bytes()))
    else:
        with closing(sqlite3.connect(saved)) as connection, connection:
            connection.execute(damage)
    before = saved.read_bytes()
    for run in (cli("serve", saved, "--no-browser"), cli("letters", saved, "--out", tmp_path)):
        assert run.status == 2 and "ours.review" in run.err and words in run.err
    assert saved.read_bytes() == before
