"""A review taken on to a revision, and to the next year."""

from tests.support import CASES, CLEAN, CLEAN_2014, JARGON, SAMPLES, edited, revised_faults, word_text

FAULTS = SAMPLES / "three-faults.xlsx"


def test_statuses_and_pins_follow_a_revision_which_can_be_taken_back(visitor, tmp_path):
    visitor.upload(FAULTS)
    visitor.send(f"{visitor.home}lines/S9.L12.4", sheet="Schedule 9", cell="J19")
    visitor.mark("finding-1", status="challenged", notes="Ours")
    visitor.mark("finding-3", status="challenged", response="We will correct it.")
    path = visitor.save(tmp_path / "ours.review")
    assert visitor.send(f"{visitor.home}revision", workbook=revised_faults(tmp_path / "new.xlsx")).status_code == 303

    visitor = visitor.reopened(path)
    text = visitor.read("revision")
    assert "1 fixed, 2 standing, 1 new" in text and "Bad Debt Expense $86,417 $1,086,417" in text
    assert not JARGON.search(text) and "Schedule 9,J22" in visitor.get("files/pins.csv").text
    assert visitor.marked("finding-1") == ("challenged", "Ours", "") and visitor.marked("finding-3") == ("open", "", "")
    assert "fixed in the revision" in (text := visitor.read("progress")) and "We will correct it." in text
    assert "Schedule 2, line 15" not in word_text(visitor.letter("preliminary-challenge").data)

    digest = visitor.get("revision").text.partition('name="take-back" value="')[2][:64]
    statuses = [visitor.send(f"{visitor.home}revision", **{"take-back": digest}).status_code for _ in range(2)]
    assert statuses == [303, 400] and "Schedule 9,J19" in visitor.get("files/pins.csv").text
    assert visitor.marked("finding-3") == ("challenged", "", "We will correct it.")


def test_an_accepted_warning_that_becomes_an_error_is_opened_again(visitor, tmp_path):
    visitor.upload(CASES / "latent-no-cap.xlsx")
    visitor.mark("finding-1", status="accepted")
    visitor.send(f"{visitor.home}revision", workbook=edited(CLEAN, tmp_path / "new.xlsx", {"Schedule 8!F26": 0.6}))
    assert visitor.marked("finding-1")[0] == "open" and "Opened again" in visitor.read("")


def test_an_accepted_error_stays_accepted_until_it_grows(visitor, tmp_path):
    def plugged(amount):
        return edited(CLEAN, tmp_path / f"{amount}.xlsx", {"Schedule 1!D31": f"=SUM(D24:D29)+{amount}"})

    visitor.upload(plugged(5_000))
    visitor.mark("finding-1", status="accepted")
    for amount, status in {6_000: "accepted", 5_000_000: "open"}.items():
        visitor.send(f"{visitor.home}revision", workbook=plugged(amount))
        assert visitor.marked("finding-1")[0] == status


def test_the_wrong_workbook_changes_nothing(visitor):
    visitor.upload(CLEAN)
    for page, workbook, words in [
        ("revision", CLEAN, "is the workbook that is under review"),
        ("revision", CLEAN_2014, "not a revision"),
        ("next-year", FAULTS, "Choose a later year's"),
    ]:
        assert words in visitor.text(visitor.send(visitor.home + page, workbook=workbook))
    assert "No error found in what was checked" in visitor.read("") and "Take this revision back" not in visitor.read(
        "revision"
    )


def test_next_year_starts_with_the_pins_the_party_and_what_was_accepted(visitor, tmp_path):
    visitor.upload(FAULTS)
    visitor.send(f"{visitor.home}lines/S10.L4", sheet="Schedule 10", cell="D11")
    visitor.send(f"{visitor.home}details", party="Village of Example", published="2013-06-14")
    visitor.mark("finding-1", status="accepted", notes="Settled in 2013")
    visitor.mark("finding-3", status="challenged")
    cells = {"Expenses!H15": "=Allocators!E29", "Forecast!E16": "=E13+E14"}  # the same faults, in another layout
    later = edited(CLEAN_2014, tmp_path / "2014.xlsx", cells)
    earlier, visitor.home = visitor.home, visitor.send(f"{visitor.home}next-year", workbook=later).location
    visitor.home = visitor.home.removesuffix("progress")

    text = visitor.read("progress")
    assert "Not saved" in text and "Accepted in the 2013 review, at RR +$" in text and "Settled in 2013" in text
    assert "1 accepted" in text and "1 challenged" not in text
    assert "Other,E10" in visitor.get("files/pins.csv").text and "three-faults.xlsx" in visitor.read("changes")
    letter = word_text(visitor.letter("preliminary-challenge").data)
    assert "Village of Example" in letter and "Schedule 2, line 15" in letter and "Real Estate" not in letter
    assert "Deadline: [date]" in letter and "1 challenged" in visitor.text(visitor.client.get(f"{earlier}progress"))
