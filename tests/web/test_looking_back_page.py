"""Looking back on the page. The amounts are held to LibreOffice in tests/audit/test_looking_back.py."""

import base64

import pytest
from lxml import html

from tests.audit.test_looking_back import PLUG_OWED, own_mwh
from tests.series import ALLOCATOR, PLUG, SIX, looked_back, series
from tests.support import CLEAN, CLEAN_2014, JARGON, LINES, OTHER, OTHER_BEFORE, word_text

DROP = """
const [files, target] = arguments, transfer = new DataTransfer();
const bytes = (data) => Uint8Array.from(atob(data), (c) => c.charCodeAt(0));
for (const [name, data] of files) transfer.items.add(new File([bytes(data)], name));
target.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true, cancelable: true}));
"""


@pytest.fixture(scope="module")
def six(tmp_path_factory):
    """A wrong allocator from the second year on, quietly mended in the last."""
    return series(tmp_path_factory.mktemp("six"), SIX, dict.fromkeys(range(2014, 2018), ALLOCATOR))


def test_six_workbooks_dropped_in_any_order_give_a_challenge_with_the_refund(six, browser, tmp_path):
    refund = looked_back(six, customer=own_mwh(tmp_path)).to_dict()["refund"]
    owed, own = f"${-refund['adjustment']:,.0f} is owed to customers", f"${-sum(refund['customer'].values()):,.0f}"
    order = (2015, 2013, 2018, 2017, 2014, 2016)
    files = [
        (f"{name}.xlsx", base64.b64encode(six[y].read_bytes()).decode())
        for name, y in zip("abcdef", order, strict=True)
    ]
    browser.driver.execute_script(DROP, files, browser.find("h1"))
    browser.leaving(browser.find("#audit").click)
    assert "c.xlsx" in browser.find(".masthead").text and browser.shows(owed)

    browser.follow("Looking back")
    assert len(browser.driver.find_elements("css selector", ".by-year .span")) == 4
    browser.find("#customer").send_keys(str(own_mwh(tmp_path)))
    browser.leaving(browser.find("#work-out").click)
    assert f"you are owed {own}" in browser.find(".verdict").text
    browser.driver.find_element("link text", "Download the refund's workbook").click()
    assert browser.downloaded("c-refund.xlsx").startswith(b"PK")

    browser.follow("Letters")
    challenge = browser.draft("preliminary-challenge", "c-preliminary-challenge.docx")
    assert all(words in challenge for words in ("Update Years 2014 to 2018", owed, own))


def test_workbooks_of_one_year_are_not_sorted_by_guess(visitor):
    said = visitor.text(visitor.send("/", workbook=[CLEAN, CLEAN.with_name("three-faults.xlsx")]))
    assert "are for the same year" in said and not JARGON.search(said)


def test_a_question_is_added_to_the_claim_and_kept(visitor, tmp_path):
    paths = series(tmp_path, (2013, 2014), {2014: {"S7.L13.1": LINES["S7.L13.1"] + 40e6}})
    visitor.upload([*paths.values()])
    assert "No error was found in 2013 and 2014" in visitor.read("looking-back")
    [point, *_] = html.fromstring(visitor.get("looking-back").text).xpath("//input[@name='point']/@value")
    visitor.send(visitor.home + "looking-back/claim", point=point)
    other = visitor.reopened(visitor.save(tmp_path / "saved.review"))
    assert "1 item in question in 2014: an estimated" in other.read("looking-back")
    assert "not shown to be wrong" in word_text(other.letter("preliminary-challenge").data)
    other.send(other.home + "looking-back/claim", was=point)
    assert "No error was found" in visitor.read("looking-back")


def test_an_error_that_is_accepted_leaves_the_claim(visitor, tmp_path):
    visitor.upload(series(tmp_path, [2013], {2013: PLUG})[2013])
    visitor.send(visitor.home + "looking-back/own", mwh="120,000")
    said = visitor.read("looking-back")
    assert f"${PLUG_OWED:,.0f} is owed" in said and "you are owed" in said and not JARGON.search(said)
    assert "not an amount of energy" in visitor.text(visitor.send(visitor.home + "looking-back/own", mwh="lots"))
    visitor.mark("finding-1", status="accepted")
    assert "No error is claimed" in visitor.read("looking-back")


def test_the_refunds_form_is_filled_with_every_year(six, visitor):
    visitor.upload([six[2014], six[2013], six[2015]])
    owed = -looked_back({year: six[year] for year in (2013, 2014, 2015)}).to_dict()["refund"]["adjustment"]
    result = visitor.send(visitor.get("refund").location, do="refund")
    assert f"a refund of ${owed:,.0f}" in visitor.text(visitor.client.get(result.location))


def test_a_mended_error_goes_on_to_the_formal_challenge(six, visitor):
    visitor.upload([six[2018], six[2017]])
    assert "Apparent errors" in word_text(visitor.letter("potential-challenges").data)
    visitor.serve("preliminary-challenge", "2018-11-01")
    text = word_text(visitor.letter("formal-challenge").data)
    assert "direct NMPC to return what was overcharged in Update Years 2017 and 2018" in text
    assert "pending support" not in text and not JARGON.search(text)


def test_a_claim_on_the_command_line_is_saved_with_the_review(cli, visitor, tmp_path):
    cli("audit", CLEAN_2014, "--prior", CLEAN, "--claim", "Q1", "--save", saved := tmp_path / "saved.review")
    assert "1 item in question in 2014" in visitor.reopened(saved).read("looking-back")


def test_another_utilitys_years_are_sorted_by_their_titles(visitor):
    assert OTHER.name in visitor.upload([OTHER_BEFORE, OTHER])
    said = visitor.read("looking-back")
    assert "2024" in said and "Your own part" not in said
    assert visitor.get("looking-back/refund.xlsx").status_code == 404
