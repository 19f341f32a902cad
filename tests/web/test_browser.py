"""The page in headless Chromium."""

import base64
import os

import pytest
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.conftest import required_tool
from tests.support import CLEAN, CLEAN_2014, KILL, LINES, RR, SAMPLES, TWICE, edited, revised_faults, word_text
from tests.workbook.citations.templates import ISO_NE, Template

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1366,768"
)
SHOWN_CONTROLS = """
return [...document.querySelectorAll("input, select, textarea, button, svg:not([aria-hidden])")]
  .filter((each) => each.checkVisibility());
"""
DROP = """
const [data, name, target] = arguments, transfer = new DataTransfer();
transfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
target.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true, cancelable: true}));
"""


class Browser:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def until(self, condition):
        waiting = WebDriverWait(self.driver, 120, 0.05, [StaleElementReferenceException])
        return waiting.until(lambda _: condition())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def shows(self, words):
        return self.until(lambda: words in self.driver.execute_script("return document.body?.innerText ?? ''"))

    def leaving(self, action):
        """Does what leads to another page, and waits for that page and its script."""
        self.driver.execute_script("window.left = true")
        action()
        self.until(lambda: self.driver.execute_script("return !window.left && document.readyState == 'complete'"))

    def follow(self, text):
        self.leaving(self.driver.find_element(By.LINK_TEXT, text).click)

    def upload(self, **files):
        for role, path in files.items():
            self.find(f"#{role}").send_keys(str(path))
        self.leaving(self.find("#audit").click)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, name):
        """By the name that a screen reader would give."""
        for _ in range(80):
            self.press(Keys.TAB)
            if name in (focused := self.driver.switch_to.active_element).accessible_name:
                assert focused.value_of_css_property("outline-style") != "none"
                return
        pytest.fail(f"the Tab key never reaches {name!r}")

    def mark(self, point, status=None, **texts):
        """Opens a finding and fills in its form, with no button pressed."""
        self.find(f"#{point} summary").click()
        if status:
            Select(self.find(f"#{point} [name=status]")).select_by_visible_text(status)
        for name, text in texts.items():
            self.find(f"#{point} [name={name}]").send_keys(text)
        saved = "return [...arguments[0]].every((f) => f.value == (arguments[0]['was-' + f.name] ?? f).value)"
        self.until(lambda: self.driver.execute_script(saved, self.find(f"#{point} form")))

    def fill(self, **texts):
        for name, text in texts.items():
            self.find(f"#{name}").clear()
            self.find(f"#{name}").send_keys(text)

    def draft(self, letter, file):
        self.find(f"[name=letter][value={letter}]").click()
        return word_text(self.downloaded(file))

    def served(self, letter):
        self.leaving(self.find(f"[name=served][value={letter}]").click)

    def downloaded(self, name):
        self.until(lambda: (self.downloads / name).exists() and (self.downloads / name).stat().st_size)
        return (self.downloads / name).read_bytes()


@pytest.fixture(scope="module")
def driver():
    options = webdriver.ChromeOptions()
    options.binary_location = required_tool("chromium", "chromium-browser", "google-chrome")
    for flag in FLAGS.split():
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root with it
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(required_tool("chromedriver"))) as found:
        yield found


@pytest.fixture(scope="module")
def url(serve):
    with serve() as address:
        yield address


@pytest.fixture
def browser(driver, url, tmp_path):
    driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    driver.get(url)
    yield Browser(driver, tmp_path)
    # A script's error, or anything that the page's own policy blocked. A refused upload is logged as "network".
    assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []


def test_a_reviewer_uploads_traces_tries_a_what_if_and_downloads_a_letter(browser):
    browser.upload(workbook=SAMPLES / "three-faults.xlsx")
    assert browser.find(".verdict").text.startswith("3 errors: the RR is overstated by $212,486,648")

    assert not browser.find("#finding-1 .subject").is_displayed()
    browser.find("#finding-1 summary").click()
    assert browser.find("#finding-1 .subject").text == "79.3110%"
    for words in (
        "'Schedule 9'!J19",
        "='Schedule 5'!D39",
        "Schedule 5, line 19",
        "OATT 14.1.9.2.C",
        "$139,407,652",
        "Schedule 4, line 2, column g",
    ):
        assert words in browser.find("#finding-1").text

    browser.follow("Trace this line")
    browser.leaving(browser.find(".graph .user a").click)
    assert browser.find("h1").text.startswith("Schedule 9, line 12, column 5")

    browser.follow("What-if")
    assert f"${RR:,.0f}" in browser.find("#results").text
    browser.find("[name=line]").send_keys("S10.L4", Keys.TAB)
    browser.shows("it is $86,417 as filed")
    browser.press("1,086,417", Keys.ENTER)
    browser.shows(f"${RR + 1_000_000 * TWICE:,.0f}")
    browser.find("[name=accept][value='3']").click()  # Schedule 2, line 14 is left out again
    browser.shows(f"${RR + 1_000_000 * TWICE + LINES['S2.L14']:,.0f}")

    browser.follow("Letters")
    browser.find("#published").send_keys("2013-06-14", Keys.ENTER)
    browser.shows("Monday, November 11, 2013")
    browser.find("[name=finding][value='2']").click()
    browser.find("[value=preliminary-challenge]").click()
    letter = word_text(browser.downloaded("three-faults-preliminary-challenge.docx"))
    assert letter.count("\n# ") == 2 and "'Schedule 9'!J19" in letter and "November 11, 2013" in letter


def test_a_whole_review_from_the_upload_to_the_refund(browser, serve, tmp_path):
    path = tmp_path / "2013.review"
    with serve(stop=KILL) as url:
        browser.driver.get(url)
        browser.upload(workbook=SAMPLES / "three-faults.xlsx")
        browser.mark("finding-1", notes="The largest.\nAsk first.")
        browser.follow("Not saved: save this review")
        browser.fill(file=str(path))
        browser.leaving(browser.find("#save-review").click)

        browser.follow("give the Publication Date")
        browser.fill(published="6/14/2013", address="1 Main St", day="2013-07-01", party="Village of Example")
        requests = browser.draft("information-requests", "three-faults-information-requests.docx")
        assert "From: Village of Example, 1 Main St" in requests and "by Tuesday, July 16, 2013" in requests
        browser.served("information-requests")
        browser.fill(day="2013-11-01")
        assert browser.draft("preliminary-challenge", "three-faults-preliminary-challenge.docx").count("\n# ") == 3
        browser.served("preliminary-challenge")
        browser.follow("Findings")
        browser.mark("finding-2", "accepted")
    browser.find("#finding-2 [name=notes]").send_keys("!")
    browser.shows("Not saved: the page's server did not answer")
    browser.find("#finding-2 [name=notes]").send_keys(Keys.BACKSPACE)

    with serve(path) as url:
        browser.driver.get(url)
        assert [browser.find(f"#finding-{n} .status").text for n in "123"] == ["challenged", "accepted", "challenged"]
        assert browser.find("#finding-1 [name=notes]").get_property("value") == "The largest.\nAsk first."
        browser.mark("finding-1", response="The allocator is right.")
        browser.follow("Revision")
        browser.upload(workbook=revised_faults(tmp_path / "revised.xlsx"))
        assert browser.find(".verdict").text.startswith("Errors and warnings: 1 fixed, 2 standing, 1 new.")
        browser.follow("Letters")
        browser.fill(day="2013-11-25")
        formal = browser.draft("formal-challenge", "revised-formal-challenge.docx")

        browser.follow("Findings")
        overstated = browser.find(".verdict").text.split("overstated by ")[1].split(", and")[0]
        browser.follow("Refund")
        assert "a refund of" in fill_in(browser, "refund") and f"-{overstated}" in browser.find("#result").text
    assert formal.count("\n# ") == 1 and "The largest" not in formal
    for words in (
        "Workbook cell | 'Schedule 9'!J22",
        "item 1 of the Preliminary Challenge of Friday, November 1, 2013",
        "NMPC's response: The allocator is right.",
        "Deadline: Monday, December 2, 2013",
        "From: Village of Example",
    ):
        assert words in formal


def test_two_windows_typing_in_one_note_keep_both(browser):
    driver = browser.driver
    browser.upload(workbook=SAMPLES / "three-faults.xlsx")
    first, home = driver.current_window_handle, driver.current_url
    driver.switch_to.new_window()
    driver.get(home)
    browser.mark("finding-1", "asked", notes="The lawyer's")
    driver.close()
    driver.switch_to.window(first)
    browser.mark("finding-1", notes="The analyst's")
    browser.leaving(driver.refresh)
    assert browser.find("#finding-1 [name=notes]").get_property("value") == "The lawyer's\nThe analyst's"
    assert browser.find("#finding-1 .status").text == "asked"


def test_a_file_that_is_not_a_workbook_is_refused_in_place(browser, tmp_path):
    (path := tmp_path / "update.xlsx").write_bytes(b"%PDF-1.7 the filing, printed")
    browser.find("#prior").send_keys(str(CLEAN))
    browser.find("#workbook").send_keys(str(path))
    browser.find("#audit").click()
    browser.shows("update.xlsx: this is a PDF")
    assert browser.driver.switch_to.active_element.get_attribute("id") == "problems"
    assert not browser.find("#progress").is_displayed()

    browser.upload(workbook=CLEAN_2014)  # last year's filing is still chosen
    browser.follow("Why the rate changed")
    assert "The RR rose by $13,505,899" in browser.find(".verdict").text
    assert "Total change" in browser.find(".waterfall").text


def test_markup_in_labels_and_names_stays_text(browser, tmp_path):
    markup, sheet = '<b id="mark">x</b><script>document.title="ran"</script>', '<i id="mark">"'
    cells = {
        f"{sheet}!A1": markup,
        f"{sheet}!B1": '=5000+0*LEN("""><b id=mark>")',
        "Schedule 1!D31": f"=SUM(D24:D29)+'{sheet}'!B1",
        "Schedule 1!F31": markup,
    }
    data = base64.b64encode(edited(CLEAN, tmp_path / "case.xlsx", cells).read_bytes()).decode()
    browser.find("#prior").send_keys(str(CLEAN))
    browser.driver.execute_script(DROP, data, "<u id=mark>R&amp;D.xlsx", browser.find("h1"))
    browser.leaving(browser.find("#audit").click)
    assert "R&amp;D.xlsx" in browser.find(".name").text
    browser.find("#finding-1 summary").click()
    assert markup in browser.find("#finding-1 .sheet").text

    home = browser.driver.current_url
    for page in ("", "lines/S1.L24", "schedules/S1", "what-if", "changes", "progress", "letters", "revision", "files"):
        browser.driver.get(home + page)
        assert browser.driver.find_elements(By.CSS_SELECTOR, "#mark, body script, .problems") == [], page
        assert browser.driver.title.endswith("formula-rate")


def test_progress_shows_while_the_audit_runs(browser):
    script = "arguments[0].click(); return document.getElementById('progress').innerText"
    assert "Reading the files" in browser.driver.execute_script(script, browser.find("[value=faults]"))
    assert browser.shows("3 errors")


def test_the_keyboard_alone_does_it_all(browser):
    def enter(name):
        browser.tab_to(name)
        browser.leaving(lambda: browser.press(Keys.ENTER))

    enter("A workbook with three errors")
    browser.tab_to("Error 2: cap not applied")
    browser.press(Keys.ENTER)
    enter("Trace this line")
    enter("Uses Schedule 8, line 19, Capitalization")
    enter("Try another value")
    browser.tab_to("Error 3")
    browser.press(Keys.SPACE)
    browser.shows(f"${RR + LINES['S2.L14']:,.0f}")
    enter("Letters")
    browser.tab_to("Download the Information Requests")
    browser.press(Keys.ENTER)
    assert word_text(browser.downloaded("three-faults-information-requests.docx")).count("\n# ") == 3


def test_every_control_has_a_name_and_every_page_fits_a_laptop_and_paper(browser):
    browser.upload(workbook=SAMPLES / "three-faults.xlsx", prior=CLEAN_2014)
    driver, home = browser.driver, browser.driver.current_url
    overflow = "return document.documentElement.scrollWidth - document.documentElement.clientWidth"
    paper = {"width": int(7.5 * 96), "height": 960, "deviceScaleFactor": 1, "mobile": False}
    for page in ("lines/S1.L17", "schedules/S9", "what-if", "changes", "progress", "letters", "revision", "files", ""):
        driver.get(home + page)
        controls = driver.execute_script(SHOWN_CONTROLS)
        assert all(control.accessible_name for control in controls) and driver.execute_script(overflow) == 0, page
        driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", paper)
        try:
            driver.execute_script("dispatchEvent(new Event('beforeprint'))")
            for font in ("", "DejaVu Sans", "DejaVu Sans Mono"):  # the last is wider than any text font
                driver.execute_script("document.body.style.fontFamily = arguments[0]", font)
                assert driver.execute_script(overflow) == 0 and not browser.find("nav").is_displayed(), (page, font)
        finally:
            driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
            driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert browser.find("#finding-3 .subject").is_displayed()  # errors print open


def test_another_utilitys_template_is_checked_by_its_citations(browser, tmp_path):
    browser.find("#workbook").send_keys(str(Template(ISO_NE).save(tmp_path / "t.xlsx", {"Summary:3@b:C": 3_292_875})))
    browser.leaving(browser.find("[name=inspect]").click)
    assert browser.find(".verdict").text.startswith("1 figure differs")
    browser.find("#result").clear()
    browser.find("#result").send_keys("Summary!C3")
    browser.leaving(browser.find("form button").click)
    assert browser.shows("the result is 1,000,000 higher")


def fill_in(browser, action, **fields):
    for name, value in fields.items():
        browser.find(f"#{name}").send_keys("\n".join(map(str, value)) if isinstance(value, list) else str(value))
    browser.leaving(browser.find(f".primary[value={action}]").click)
    return browser.find(".verdict").text


def fetch(browser, name):
    browser.driver.find_element(By.LINK_TEXT, name).click()
    return browser.downloaded(name)


def test_a_preparer_writes_the_forms_learns_what_is_missing_and_makes_the_package(browser):
    folder = SAMPLES / "preparing"
    browser.follow("Prepare a filing")
    assert "are ready" in fill_in(browser, "forms", year=2014, prior=CLEAN, form1=folder / "form1-2013.csv")
    fetch(browser, "inputs-2014.xlsx")

    assert "still missing" in fill_in(browser, "package", inputs=browser.downloads / "inputs-2014.xlsx")
    assert "S12.L14" in browser.find("#result").text

    fill_in(browser, "package", inputs=[folder / "2014-books.csv", folder / "2014-workpapers.csv"])
    assert "1 input still missing" in browser.find(".verdict").text and browser.shows("Billing Adjustments")

    (last := browser.downloads / "no-adjustment.csv").write_text("line,value\nS10.L1,0")
    said = fill_in(
        browser,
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
    assert b"bo@example.com" in fetch(browser, "annual-update-2014.html")
    fetch(browser, "annual-update-2014.xlsx")
    browser.follow("Review a filing")
    browser.upload(workbook=browser.downloads / "annual-update-2014.xlsx", prior=CLEAN)
    assert browser.find(".verdict").text.startswith("Clean")


def test_a_customer_works_out_a_refund_and_checks_a_bill(browser):
    browser.follow("Work out a refund")
    browser.find(".job summary").click()
    change = {"years": "2017 to 2025", "line": "S7.L13.1", "change": "-40,000,000", "ordered": "FA25-3"}
    files = {"filings": SAMPLES / "2013-inputs.csv", "customer": SAMPLES / "preparing" / "customer-mwh.csv"}
    said = fill_in(browser, "refund", **files, **change)
    assert said.startswith("An estimate: a refund of $13,110,118") and "$52,530" in said  # as in docs/refunds.md
    assert fetch(browser, "refund-2026.xlsx").startswith(b"PK")

    browser.follow("Check a bill")
    bill = {"customer": "Fairport", "period": "2013-09", "mwh": "5,000", "posted_rate": "7.50", "invoiced": "$37,600"}
    assert fill_in(browser, "check", **bill).endswith("$100.00 more in 2013-09.")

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
