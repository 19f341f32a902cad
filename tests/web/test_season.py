"""A season of review in headless Chromium, across restarts and two tabs."""

import contextlib
import re

import pytest

from formula_rate.review.saved.record import CHALLENGE, FORMAL, REQUESTS
from tests.support import KILL, OTHER, OTHER_FORM1, OTHER_UTILITY, SAMPLES, edited, revised_faults

FAULTS = SAMPLES / "three-faults.xlsx"
# Each has three findings. The revision fixes the third.
SEASONS = {
    "NMPC": (2013, {"workbook": FAULTS}, revised_faults),
    "another": (
        2025,
        {"workbook": OTHER, "form1": OTHER_FORM1, "utility": OTHER_UTILITY},
        lambda path: edited(OTHER, path, {"Appendix A!D13": 0.10}),
    ),
}


@contextlib.contextmanager
def another_tab(browser):
    driver = browser.driver
    first, home = driver.current_window_handle, re.match(r".*/review/[^/]+/", driver.current_url)[0]
    driver.switch_to.new_window()
    driver.get(home)
    yield
    driver.close()
    driver.switch_to.window(first)


def items(text):
    return re.findall(r"^# (.*)", text, re.MULTILINE)


@pytest.mark.parametrize("utility", SEASONS)
def test_a_whole_season(utility, browser, serve, tmp_path):
    (year, files, revised), path = SEASONS[utility], tmp_path / "ours.review"
    stem = files["workbook"].stem
    with serve(stop=KILL) as url:
        browser.driver.get(url)
        browser.upload(**files)
        browser.follow("Progress")
        browser.fill(file=str(path))
        browser.leaving(browser.find("#save-review").click)
        browser.follow("Letters")
        browser.fill(day=f"{year}-07-01")
        first = items(browser.draft(REQUESTS, f"{stem}-{REQUESTS}.docx"))
        browser.served(REQUESTS)
        with another_tab(browser):
            browser.mark("finding-1", response="It is right.")
        browser.fill(day=f"{year}-08-01")
        second = browser.draft(REQUESTS, f"{stem}-{REQUESTS}-2.docx")
        assert items(second) == first[:1] and "follows request 1 of Set 1" in second
        browser.served(REQUESTS)

    with serve(stop=KILL) as url:  # resumed with no terminal, under its own name
        browser.driver.get(url)
        browser.upload(workbook=path)
        assert browser.find("#finding-1 .status").text == "asked"
        browser.mark("finding-1", response="It is still right.")
        browser.follow("Progress")
        assert browser.find("#file").get_property("value").endswith("ours.review")
        browser.fill(file=str(path))
        browser.leaving(browser.find("#save-review").click)
        browser.follow("Letters")
        browser.find("[name=finding][value='2']").click()
        assert items(browser.draft(CHALLENGE, f"{stem}-{CHALLENGE}.docx")) == [first[0], first[2]]
        browser.shows("Downloaded, and not recorded as served")
        browser.leaving(browser.driver.refresh)
        assert not browser.find("[name=finding][value='2']").is_selected()
        browser.find("[name=finding][value='2']").click()  # too late for that draft
        browser.fill(day=f"{year}-10-01")
        browser.served(CHALLENGE)
        with another_tab(browser):
            browser.follow("Revision")
            browser.upload(workbook=revised(tmp_path / "revised.xlsx"))
            assert "1 fixed" in browser.find(".verdict").text

    with serve(path) as url:
        browser.driver.get(f"{url}letters")
        formal = browser.draft(FORMAL, f"revised-{FORMAL}.docx")
    assert items(formal) == first[:1] and "We raised this in item 1 of the Preliminary Challenge of" in formal
    assert "request 1 of Set 1: It is right." in formal and "request 1 of Set 2: It is still right." in formal


def test_a_tab_left_open_a_what_if_and_closing_lose_nothing(browser):
    browser.upload(workbook=FAULTS)
    browser.follow("What-if")
    browser.find("[name=accept][value='3']").click()
    browser.find("[name=line]").send_keys("S10.L4")
    browser.find("[name=value]").send_keys("1,086,417\n")
    browser.shows("is set to $1,086,417")
    results = browser.find("#results").text

    browser.follow("Letters")
    with another_tab(browser):
        browser.mark("finding-1", "accepted")
    browser.leaving(browser.find(f"[name=letter][value={CHALLENGE}]").click)
    assert "has been accepted, perhaps in another window" in browser.find("#problems").text
    assert "Real Estate" not in browser.draft(CHALLENGE, f"three-faults-{CHALLENGE}.docx")

    browser.follow("Files")
    browser.leaving(browser.find("#close").click)
    assert browser.find("h1").text == "Close without saving?"
    browser.follow("Review another")
    browser.leaving(browser.find("#open-reviews a").click)
    browser.follow("What-if")
    assert browser.find("#results").text == results
    browser.follow("Start again")
    assert browser.find("#results").text != results


def test_mistakes_are_put_right_and_a_revision_is_taken_back(browser, tmp_path):
    def statuses():
        browser.follow("Findings")
        return [browser.find(f"#finding-{n} .status").get_attribute("data-status") for n in "123"]

    browser.upload(workbook=FAULTS)
    browser.mark("finding-1", "challenged")
    browser.leaving(browser.driver.refresh)
    browser.mark("finding-1", "accepted")
    browser.follow("Letters")
    browser.fill(day="2013-10-01")
    browser.draft(CHALLENGE, f"three-faults-{CHALLENGE}.docx")
    browser.served(CHALLENGE)
    browser.follow("Findings")
    browser.mark("finding-2", "open")
    browser.shows("Served as item 1 of the Preliminary Challenge.")
    assert statuses() == ["accepted", "challenged", "challenged"]

    browser.follow("Revision")
    browser.upload(workbook=edited(FAULTS, tmp_path / "new.xlsx", {"Schedule 2!D22": "=D19+D20-D21+7000000"}))
    assert statuses() == ["accepted", "challenged", "open"]
    browser.follow("Revision")
    browser.leaving(browser.find("[name=take-back]").click)
    assert statuses() == ["accepted", "challenged", "challenged"]
    browser.follow("Letters")
    browser.leaving(browser.find("[aria-label^=Remove]").click)
    assert statuses() == ["accepted", "open", "open"]


def test_an_own_request_is_added_reworded_and_answered_with_a_file(browser, tmp_path):
    (answer := tmp_path / "slides.pdf").write_bytes(b"%PDF")
    browser.upload(workbook=FAULTS)
    browser.follow("Progress")
    browser.fill(title="The meeting", text="Provide the slides.")
    browser.leaving(browser.find("#add-request").click)
    browser.leaving(browser.find("details[open] .more a").click)
    browser.fill(request="Provide the handouts.")
    browser.upload(answer=answer)
    assert browser.find(".tie").accessible_name == "Tie as support: slides.pdf"
    browser.follow("Letters")
    browser.find("[name=own]").click()
    assert "Provide the handouts." in browser.draft(REQUESTS, f"three-faults-{REQUESTS}.docx")
