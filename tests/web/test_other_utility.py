"""Another utility's workbook on the page. `tests/audit/test_any_rate.py` works out the amounts."""

import re

import pytest
from lxml import html

from formula_rate.review.letters import KINDS
from tests.support import OTHER, OTHER_BEFORE, OTHER_FORM1, OTHER_UTILITY, word_text

NMPCS = re.compile(r"NMPC|Niagara|National Grid|NYISO|14\.1\.9|Schedule 4|MWh|July 1")


def test_a_review_from_findings_to_letters(browser, tmp_path):
    browser.upload(workbook=OTHER, prior=OTHER_BEFORE, form1=OTHER_FORM1, utility=OTHER_UTILITY)
    assert browser.find(".verdict").text.startswith("1 error: the RR is overstated by $900,000")
    browser.mark("finding-2", "challenged", notes="Ask about Account 565")

    browser.follow("What-if")
    browser.find("[name=accept][value='2']").click()
    assert browser.shows("$40,700,000")
    browser.find("[name=line]").send_keys("'Appendix A'!D23")
    browser.find("[name=value]").send_keys("4,000,000\n")
    assert browser.shows("$39,700,000")

    browser.follow("Why the rate changed")
    assert browser.find(".verdict").text == "The RR rose by $7,600,000."

    browser.follow("Progress")
    browser.fill(file=str(saved := tmp_path / "other.review"))
    browser.leaving(browser.find("#save-review").click)
    browser.follow("Review another")
    browser.upload(workbook=saved)
    browser.follow("Findings")
    assert browser.find("#finding-2 [name=notes]").get_attribute("value") == "Ask about Account 565"

    browser.follow("Letters")
    browser.fill(published="2025-05-15\n")
    assert browser.shows("December 15, 2025")
    letter = browser.draft("preliminary-challenge", "other-utility-2025-preliminary-challenge.docx")
    for words in ("Example Transmission Company (ETC)", "under Section 4.1", "overstated by $900,000", "line 17"):
        assert words in letter
    assert not NMPCS.search(letter)


@pytest.mark.parametrize("files", [{}, {"utility": OTHER_UTILITY}], ids=["no protocol", "a protocol"])
def test_no_letter_speaks_of_nmpc_or_invents_a_protocol(files, visitor):
    visitor.upload(OTHER, prior=OTHER_BEFORE, form1=OTHER_FORM1, **files)
    visitor.serve("preliminary-challenge", "2025-11-03", finding=["1", "2"])
    visitor.mark("finding-2", status="resolved")
    for letter in KINDS:
        text = word_text(visitor.letter(letter, published="2025-05-15").data)
        assert "Example Transmission Company" in text and not NMPCS.search(text), letter
        assert files or not re.search(r"Section \d|\d+ (business )?days", text), letter


@pytest.mark.parametrize("fields", [{}, {"result": "'Appendix A'!D26"}], ids=["its RR", "a named result"])
def test_every_link_of_the_review_leads_somewhere(fields, visitor):
    visitor.upload(OTHER, prior=OTHER_BEFORE, form1=OTHER_FORM1, **fields)
    seen, waiting = {visitor.home}, [visitor.home]
    for url in waiting:
        response = visitor.client.get(url)
        assert response.status_code == 200, url
        if response.mimetype == "text/html":
            links = {link.partition("#")[0] for link in html.fromstring(response.text).xpath("//a/@href")}
            waiting += (new := {link for link in links - seen if link.startswith(visitor.home)})
            seen |= new
    assert len(seen) > 40
