"""Preparing, refunds and bills in headless Chromium."""

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By

from tests.support import CLEAN, SAMPLES

BILLING = SAMPLES / "billing"


def test_a_preparer_writes_the_forms_learns_what_is_missing_and_makes_the_package(browser):
    folder = SAMPLES / "preparing"
    browser.follow("Prepare a filing")
    assert "are ready" in browser.run("forms", year=2014, prior=CLEAN, form1=folder / "form1-2013.csv")
    browser.fetch("inputs-2014.xlsx")

    assert "still missing" in browser.run("package", inputs=browser.downloads / "inputs-2014.xlsx")
    assert "S12.L14" in browser.find("#result").text

    browser.run("package", inputs=[folder / "2014-books.csv", folder / "2014-workpapers.csv"])
    assert "1 input still missing" in browser.find(".verdict").text and browser.shows("Billing Adjustments")

    (last := browser.downloads / "no-adjustment.csv").write_text("line,value\nS10.L1,0")
    said = browser.run(
        "package",
        inputs=last,
        published="June 13, 2014",
        meeting="7/9/2014",
        location="Room <1>",
        changes="none",
        served=["ann@example.com", "bo@example.com"],
    )
    assert said.startswith("The 2014 package is"), browser.find("#result").text
    assert "2 recipients" in browser.find("#result").text and "2014-07-09, at Room <1>" in browser.find("#result").text
    assert b"bo@example.com" in browser.fetch("annual-update-2014.html")
    browser.fetch("annual-update-2014.xlsx")
    browser.follow("Review a filing")
    browser.upload(workbook=browser.downloads / "annual-update-2014.xlsx", prior=CLEAN)
    assert browser.find(".verdict").text.startswith("No error found in what was checked")


def test_a_customer_works_out_a_refund_and_checks_a_bill(browser):
    browser.follow("Work out a refund")
    browser.find(".job summary").click()
    change = {"years": "2017 to 2025", "line": "S7.L13.1", "change": "-40,000,000", "ordered": "FA25-3"}
    files = {"filings": SAMPLES / "2013-inputs.csv", "customer": SAMPLES / "preparing" / "customer-mwh.csv"}
    said = browser.run("refund", **files, **change)
    assert said.startswith("An estimate: a refund of $13,110,118") and "$52,530" in said  # as in docs/refunds.md
    assert browser.fetch("refund-2026.xlsx").startswith(b"PK")

    browser.follow("Check a bill")
    bill = {"customer": "Fairport", "period": "2013-09", "mwh": "5,000", "posted_rate": "7.50", "invoiced": "$37,600"}
    assert browser.run("check", **bill).endswith("$100.00 more in 2013-09.")

    browser.find("#mwh").send_keys(" or so", Keys.ENTER)
    browser.shows("5,000 or so")
    assert not browser.driver.find_elements(By.ID, "result")  # the last result does not stand beside a refusal


def value(browser, name):
    return browser.find(f"#{name}").get_property("value")


def choose(browser, name, path):
    """As the browser's own dialog does: the choice replaces what the box held. The driver would add to it."""
    browser.driver.execute_script("arguments[0].value = ''", box := browser.find(f"#{name}"))
    box.send_keys(str(path))


def test_the_first_file_stays_when_another_is_asked_for(browser, url):
    browser.driver.get(f"{url}facility/")
    typed = {"charge": "Western", "period": "2013-11", "tcc_revenue": "0", "outage_charges": "0"}
    tables = {"allocation": BILLING / "zone-allocation.csv", "withdrawals": BILLING / "withdrawals.csv"}
    for name, text in (typed | tables | {"inputs": CLEAN}).items():
        browser.find(f"#{name}").send_keys(str(text))
    browser.leaving(browser.find(".primary").click)
    assert "Give the inputs of Rate Schedule 17 as well" in browser.driver.switch_to.active_element.text
    choose(browser, "inputs", SAMPLES / "2013-facility-inputs.csv")
    assert "$599,168.76" in browser.run("check")  # a twelfth of RS17.rr in cases/2013-facility-lines.csv


def test_files_are_added_one_at_a_time_and_any_can_be_removed(browser):
    def sent(name):
        return browser.driver.execute_script("return [...arguments[0].files].map((f) => f.name)", browser.find(name))

    choose(browser, "prior", CLEAN)
    choose(browser, "prior", SAMPLES / "clean-2014.xlsx")
    assert sent("#prior") == ["clean-2013.xlsx", "clean-2014.xlsx"]

    browser.follow("Work out a refund")
    choose(browser, "filings", CLEAN)
    choose(browser, "filings", SAMPLES / "clean-2014.xlsx")
    choose(browser, "billed", BILLING / "own-load.csv")
    for name in ("clean-2013.xlsx", "own-load.csv"):
        browser.find(f"[aria-label='Remove {name}']").click()
    assert (sent("#filings"), sent("#billed")) == (["clean-2014.xlsx"], [])
    browser.leaving(browser.find(".primary").click)
    browser.find("[aria-label='Remove clean-2014.xlsx']").click()  # now it is the server that has it
    browser.leaving(browser.find(".primary").click)
    assert "Give the filing with the error" in browser.find("#problems").text


def test_enter_runs_the_step_in_which_it_was_pressed(browser):
    browser.follow("Prepare a filing")
    choose(browser, "inputs", SAMPLES / "2013-inputs.csv")
    browser.leaving(lambda: browser.find("#location").send_keys("Albany", Keys.ENTER))
    assert browser.find(".verdict").text.startswith("The 2013 package")
    assert browser.fetch("transmittal-letter-2013.docx").startswith(b"PK")
    browser.leaving(lambda: browser.find("#year").send_keys("2014", Keys.ENTER))
    assert browser.find(".verdict").text.startswith("The forms for 2014")


@pytest.mark.parametrize("is_loaded_again", [False, True])  # a browser may keep the page itself, or not
def test_back_keeps_what_was_typed(browser, is_loaded_again):
    def back():
        browser.driver.back()
        browser.shows("Say who you are")
        if is_loaded_again:
            browser.leaving(browser.driver.refresh)

    browser.follow("Check a bill")
    browser.fill(customer="Fairport", posted_rate="7.50")
    browser.follow("NTAC")
    back()
    assert (value(browser, "customer"), value(browser, "posted_rate")) == ("Fairport", "7.50")

    browser.run("check", load=BILLING / "customer-load.csv")
    assert "One posted rate, $7.5000/MWh, is applied to 2 months" in browser.find("#result > .verdict ~ p + p").text
    back()
    assert (value(browser, "customer"), value(browser, "posted_rate")) == ("Fairport", "7.50")
    browser.fill(posted_rate="2013-09=7; 2013-10=8")
    assert "$489,950.00" in browser.run("check")  # 31,250 x $7 + 33,900 x $8, with the file that was given before


def test_an_lse_checks_its_invoice_with_no_file(browser, url):
    browser.driver.get(f"{url}facility/")
    browser.find(".job summary").click()
    rows = ["A", "60", "1,000", "100", "Capital", "40%", "500", "25"]
    for box, text in zip(browser.driver.find_elements(By.NAME, "zones"), rows, strict=False):
        box.send_keys(text)
    typed = {"period": "2013-11", "rr": "120,000", "tcc_revenue": "0", "outage_charges": "0", "invoiced": "$850"}
    # $10,000 x (60% x 100 / 1,000 + 40% x 25 / 500) = $800
    assert browser.run("check", charge="Western", **typed).endswith("$800.00: it is $50.00 more in 2013-11.")
    shown = browser.find("#result").text
    assert "WEST 60.0000% $6,000.00 1,000.000" in shown and "CAPITL 25.000 $8.000000 $200.00" in shown
    assert browser.find("[aria-label='Percent, row 2']").get_property("value") == "40%"


def test_a_line_is_typed_by_its_label(browser):
    browser.upload(workbook=CLEAN)
    browser.follow("What-if")
    browser.find("[name=line]").send_keys("Revenue Credits", Keys.TAB, "0", Keys.ENTER)
    browser.shows("Schedule 10, line 7 (Revenue Credits) is set to $0")
    browser.find(".setting:nth-of-type(3) [name=line]").send_keys("tax rate", Keys.TAB, "21%", Keys.ENTER)
    browser.shows('Which do you mean? Write "Schedule 8, line 32: Federal Income Tax Rate" or')


def test_a_slow_page_or_download_shows_progress_until_it_comes(browser):
    browser.follow("Check a bill")
    browser.driver.execute_script(
        "const box = document.getElementById('waiting'); window.seen = [];"
        "new MutationObserver(() => seen.push(!box.hidden)).observe(box, {attributes: true})"
    )
    browser.driver.set_network_conditions(latency=2500, throughput=2**30)
    try:
        browser.find("#load-about a").click()
        browser.downloaded("tsc-load.csv")
    finally:
        browser.driver.delete_network_conditions()
    browser.until(lambda: browser.driver.execute_script("return seen.includes(true) && !seen.at(-1)"))


@pytest.mark.parametrize("job", ["prepare", "refund", "tsc", "ntac", "facility"])
def test_a_jobs_controls_are_labelled_and_its_result_fits_paper(browser, url, job):
    driver = browser.driver
    driver.get(f"{url}{job}/")
    browser.leaving(browser.find("[name=sample]").click)
    controls = "[...document.querySelectorAll('input, select, textarea')]"
    unlabelled = f"return {controls}.filter((each) => !each.labels.length && !each.ariaLabel)"
    assert driver.execute_script(unlabelled) == []
    paper = {"width": int(7.5 * 96), "height": 960, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", paper)
    try:
        assert driver.execute_script("return document.body.scrollWidth") <= paper["width"]
        assert browser.find(".paper").is_displayed() and not browser.find("#form").is_displayed()
    finally:
        driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
        driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
