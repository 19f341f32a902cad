"""Every HTML output can be read, printed and in a narrow window, with long labels and ten-digit figures."""

import re

import pytest

from formula_rate.cli import main
from formula_rate.documents.templating import TEMPLATES
from tests.series import ALLOCATOR, PLUG, series
from tests.support import FACILITY, OTHER, OTHER_BEFORE, SAMPLES, edited, table_with
from tests.web.legibility import faults

LONG = "ACCUMULATED AMORTIZATION OF WHOLESALE METERING, WAMPUM & OTHER MISCELLANEOUS TRANSMISSION WORKS, " + "W" * 60
LARGE = {"S9.L12.1": 9_876_543_210, "S9.L21.1": 4_321_098_765, "S9.L26.1": 8_765_432_109}
# The template of each output, and the files that stand for it.
OUTPUTS = {
    "audit.html": ["years/*-report.html", "other/*-report.html"],
    "comparison.html": ["years/*-changes.html", "other/*-changes.html"],
    "revision.html": ["other/*-revision.html"],
    "inspection.html": ["other/*-inspection.html"],
    "annual-update.html": ["package/annual-update-*.html"],
}


def run(*args):
    with pytest.raises(SystemExit) as stop:
        main([str(arg) for arg in args])
    assert stop.value.code in (0, 1)


def with_long_labels(source, target):
    def change(book):
        for cell in (cell for sheet in book for row in sheet.iter_rows(min_row=5) for cell in row):
            if cell.column == 2 and cell.data_type == "s":
                cell.value += f" {LONG}"
            elif cell.column > 2 and cell.data_type == "n" and (cell.value or 0) > 10_000:
                cell.value *= 100

    return edited(source, target, change=change)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("legibility")
    faulty = {
        year: {line: value + year * 10**6 for line, value in LARGE.items()} | ALLOCATOR for year in range(2013, 2017)
    }
    faulty[2016] |= PLUG | {"S9.L21.1": 9_000_000_000}
    *earlier, last = series(folder, faulty, faulty).values()
    run("audit", last, *(arg for path in earlier for arg in ("--prior", path)), "--facility", FACILITY,
        "--client", LONG, "--mwh", "30,000,000", "--out", folder / "years")  # fmt: skip

    old, new = with_long_labels(OTHER_BEFORE, folder / "old.xlsx"), with_long_labels(OTHER, folder / f"{'W' * 70}.xlsx")
    run("audit", new, "--prior", old, "--revises", old, "--out", folder / "other")
    run("inspect", new, "--out", folder / "other")

    inputs = table_with(folder / "inputs.csv", S10_L7=None, **{a.replace(".", "_"): v for a, v in LARGE.items()})
    inputs.write_text(inputs.read_text().replace("illustrative", f'"{LONG}"', 9))
    head = 'List WP5.revenues,Revenue,"(a) In WR, CRR, SR, ECR or Reserved",(b) For excluded expenses,'
    rows = f'(c) TSC service with load in BU\n"{LONG}",9876543210,4321098765,2109876543,3400000000\n'
    (revenues := folder / "revenues.csv").write_text(head + rows)
    run("package", inputs, FACILITY, revenues, "--out", folder / "package")
    return folder


def test_no_output_is_left_out():
    assert {path.name for path in TEMPLATES.glob("*.html") if "<!DOCTYPE" in path.read_text()} == OUTPUTS.keys()


@pytest.mark.parametrize("pattern", [pattern for patterns in OUTPUTS.values() for pattern in patterns])
def test_an_output_can_be_read(pattern, folder, driver):
    [path] = folder.glob(pattern)
    assert re.search(r"\d,\d{3},\d{3},\d{3}", path.read_text(encoding="utf-8"))
    assert faults(driver, path.as_uri()) == []


def test_the_faults_are_seen(driver, tmp_path):
    cells = "<td>$1,234,567,890</td>" * 2
    (path := tmp_path / "bad.html").write_text(
        f'<table style="table-layout: fixed; width: 90px"><tr>{cells}</tr></table><p style="width: 3000px">wide'
        '<p style="font-size: 6pt">tiny'
    )
    found = " ".join(faults(driver, path.as_uri(), [""]))
    assert all(words in found for words in ("lies on", "spills", "scrolls sideways", "tiny is too small"))


@pytest.mark.parametrize("has_tariff", [True, False])
def test_the_pages_of_a_review_can_be_read(has_tariff, browser, folder):
    if has_tariff:
        browser.upload(workbook=SAMPLES / "fa25-3-replay.xlsx", prior=SAMPLES / "clean-2014.xlsx")
        pages = ["schedules/S3", "lines/S1.L17", "lines/S2.L15", "what-if", "progress", "letters", "files"]
    else:
        browser.upload(workbook=next(folder.glob("WW*.xlsx")), prior=folder / "old.xlsx")
        pages = ["schedules/", "lines/'Appendix A'!D22", "letters"]
    home = browser.driver.current_url
    # A drawing is scaled to the paper, and its type with it.
    found = {
        page: faults(browser.driver, home + page, ["DejaVu Sans"], **({"least": 0} if "lines/" in page else {}))
        for page in ("", "changes", "looking-back", *pages)
    }
    assert {page: each for page, each in found.items() if each} == {}


def test_the_forms_can_be_read(browser):
    links = browser.driver.execute_script("return [...document.querySelectorAll('nav a')].map((a) => a.href)")
    assert len(links) > 3
    assert [fault for link in links for fault in faults(browser.driver, link, ["DejaVu Sans"])] == []
