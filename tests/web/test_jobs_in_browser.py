"""Preparing, refunds and bills in headless Chromium."""

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By

from tests.support import CLEAN, SAMPLES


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
    unlabelled = "return [...document.querySelectorAll('input, select, textarea')].filter((x) => !x.labels.length)"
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
