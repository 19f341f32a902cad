"""The page in headless Chromium."""

import base64

from selenium.webdriver import Keys
from selenium.webdriver.common.by import By

from tests.filing.citations.templates import ISO_NE, Template
from tests.support import CLEAN, CLEAN_2014, KILL, LINES, RR, SAMPLES, TWICE, edited, revised_faults, word_text
from tests.web.browsing import SHOWN_CONTROLS

DROP = """
const [data, name, target] = arguments, transfer = new DataTransfer();
transfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
target.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true, cancelable: true}));
"""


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
        assert "a refund of" in browser.run("refund") and f"-{overstated}" in browser.find("#result").text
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
    assert word_text(browser.downloaded("three-faults-information-requests.docx")).count("\n# ") == 5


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
    assert browser.shows("result +1,000,000")
