"""Preparing, refunds and bills on the page. The figures are those worked by hand for the commands' own tests."""

import inspect
import io
import re
import zipfile

import pytest
from lxml import html

from formula_rate.cli import billing, corrections, filing, monthly
from formula_rate.web.jobs.form import form_of
from formula_rate.web.jobs.routes import ACTIONS
from tests.nmpc.billing.test_customer import EXPORTS, PAID, POSTED, WEEK, credits, hours
from tests.preparing import BILLED, BOOKS, CORRECTED, FORM1, PAPERS
from tests.support import CLEAN, JARGON, OTHER, SAMPLES, table_with

ANNUAL = {"rr": "11,000,000", "ccc": "$1,000,000", "bu": "1200000"}  # $9 a MWh
OF_THE_TERMINAL = re.compile(r"--[a-z]|`|scratch")


@pytest.fixture
def run(visitor, tmp_path):
    """Sends a form, and gives the result's text or the problems. A list of rows is sent as a table."""

    def send(url, **fields):
        for name, rows in fields.items():
            if isinstance(rows, list) and isinstance(rows[0], str):
                (path := tmp_path / f"{name}.csv").write_text("\n".join(rows), encoding="utf-8")
                fields[name] = path
        response = visitor.send(url, **fields)
        if response.status_code == 303:
            visitor.home = response.location
            response = visitor.get("")
        assert response.status_code in (200, 400) and not OF_THE_TERMINAL.search(visitor.text(response))
        parts = html.fromstring(response.text).xpath("//*[@id='result' or @id='problems']")
        return " ".join(" ".join(text for part in parts for text in part.itertext()).split())

    return send


@pytest.mark.parametrize(
    ("job", "command"),
    [
        ("tsc", monthly.tsc),
        ("ntac", monthly.ntac),
        ("facility", billing.bill),
        ("refund", corrections.correct),
        ("prepare", filing.start),
        ("prepare", filing.package),
    ],
)
def test_the_page_has_every_option_of_the_command(job, command):
    options = inspect.signature(command).parameters.keys() - {"output", "out", "as_json", "as_csv"}
    assert options <= form_of(job).fields.keys()


@pytest.mark.parametrize("job", ACTIONS)
@pytest.mark.windows
def test_a_sample_says_that_it_is_one_and_its_files_name_no_temporary_folder(run, visitor, job):
    assert "illustrative figures" in run(f"/{job}/", sample="yes")
    result = html.fromstring(visitor.get("").text).get_element_by_id("result")
    assert not JARGON.search(" ".join(result.xpath("(p | ul/li)/text()")))
    [link, *_] = result.xpath(".//dt/a/@href")
    with zipfile.ZipFile(io.BytesIO(visitor.client.get(link).data)) as workbook:
        assert not OF_THE_TERMINAL.search(workbook.read("xl/sharedStrings.xml").decode())


BATH = {"customer": "Bath", "location": "non-mta", "period": "2013-09", "mwh": "5,000", "posted_rate": "9"}
NYPA = {"owner": "nypa", "period": "2013-09", "load": hours(WEEK, 24)}
TWO_MONTHS = ["month,mwh,invoiced", "2013-09,10,95", "2013-10,10,85"]
TO_NEW_ENGLAND = ["month,mwh,curtailed,destination", "2013-09,100,25,PJM", "2013-09,40,10,ISO-NE"]
REBILLED = {"rr_removed": "240000", "load": PAID, "credits": credits(",CRR reversed", ",60000"), **ANNUAL}


@pytest.mark.parametrize(
    ("job", "fields", "words"),
    [
        ("tsc", BATH | {"invoiced": "$45,700"}, "it is $99.12 more in 2013-09"),
        ("tsc", BATH | {"invoiced": "45,600.88"}, "agrees with the charge calculated here: $45,600.88"),
        ("tsc", BATH | {"location": "", "invoiced": "45,600.88"}, "14.1.2.1 Table 3 names NYSEG"),  # notes come first
        ("tsc", {"posted_rate": "9", "load": TWO_MONTHS}, "$5.00 more in 2013-09 and $5.00 less in 2013-10"),
        ("tsc", {"period": "2013-09", "credits": credits(), **ANNUAL}, "The rate for 2013-09 is $9.0000/MWh."),
        ("tsc", ANNUAL, "The rate before credits is $10.0000/MWh."),
        ("tsc", {"customer": "Fairport"}, "NMPC's TSC applies"),
        ("tsc", NYPA | {"path": "vermont"}, "is $30,000.00"),
        ("tsc", NYPA | {"path": "direct", "week_starts": "Sunday"}, "is $36,000.00"),
        ("tsc", NYPA | {"path": "direct", "per_kw": "yes"}, "is $130,000.00"),
        ("tsc", {"posted_rate": "9", "load": EXPORTS, "discounts": POSTED}, "is $950.00"),
        ("tsc", REBILLED, "The customer owes $2,000.00, before interest"),
        ("tsc", REBILLED | {"due": "2014-01-31"}, "The customer owes $2,021.77, with interest"),
        ("ntac", {"posted_rate": "2", "load": TO_NEW_ENGLAND}, "is $210.00"),
        ("ntac", {"posted_rate": "2", "load": TO_NEW_ENGLAND, "exempt": "yes"}, "is $150.00"),
        (
            "facility",
            {"charge": "propel", "period": "2013-11", "rr": "12000", "tcc_revenue": "0", "outage_charges": "0"}
            | {"withdrawals": ["lse,zone,mwh", "<b>Elm</b>,A,25"], "zone_totals": ["zone,mwh", "NYCA,100"]},
            "<b>Elm</b> is charged $250.00 for 2013-11",
        ),
    ],
)
def test_a_bill(run, job, fields, words):
    assert words in run(f"/{job}/", **fields)


ONE_CHANGE = {"filings": SAMPLES / "2013-inputs.csv", "years": "2013", "line": "S10.L4", "change": "-1,000"}


@pytest.mark.parametrize(
    ("job", "fields", "words"),
    [
        ("tsc", {"customer": "Fairpot"}, "“Customer” Fairpot: not in Table 3. Did you mean Fairport?"),
        ("tsc", BATH | {"mwh": "lots"}, "Typed on the page: "),
        ("tsc", BATH | {"period": ""}, "Give that month in “Month”"),
        ("tsc", BATH | {"load": TWO_MONTHS}, "both give the MWh"),
        ("tsc", {"posted_rate": "9", "invoiced": "5"}, "“Amount invoiced” needs your MWh"),
        ("ntac", {}, "needs “Monthly credits” and “Month”"),
        ("facility", {}, "Choose the charge"),
        ("facility", {"charge": "propel"}, "Missing: “Billing Period”, “TCC revenue”, “Outage charges”"),
        ("refund", {}, "Give the filing with the error"),
        ("refund", ONE_CHANGE | {"line": ""}, "needs all three"),
        ("refund", ONE_CHANGE | {"paid_after": "400"}, "from 0 to 365"),
        ("refund", ONE_CHANGE | {"years": "2027"}, "“Estimate missing rates”"),
        ("prepare", {"do": "forms", "year": "14"}, "four-digit year"),
        ("prepare", {"do": "forms", "year": "2015", "form1": FORM1}, "form1-2013.csv: this is the Form 1 for 2013"),
        ("prepare", {"inputs": SAMPLES / "2013-inputs.csv", "year": "2014"}, "The inputs are for 2013"),
        ("prepare", {"inputs": CLEAN, "served": "Ann"}, "'Ann' has no email address"),
    ],
)
def test_a_refusal_names_the_pages_fields(run, job, fields, words):
    assert words in run(f"/{job}/", **fields)


def test_no_advice_needs_a_field_that_the_form_lacks(run, tmp_path):
    said = run("/tsc/", inputs=OTHER)
    assert "is not an Annual Update" in said and "map" not in said
    later = table_with(tmp_path / "later.csv", update_year=2027)
    assert "Give later interest rates with “Table of interest rates”." in run("/prepare/", inputs=later)
    assert "FERC interest rate for 2027 Q1" in run("/tsc/", inputs=later)


def test_a_filing_with_errors_gives_both_rates(run):
    said = run("/tsc/", inputs=SAMPLES / "three-faults.xlsx")
    assert "As filed: The rate before credits is $14.8897/MWh" in said  # its Schedule 4, line 2
    assert "As corrected: The rate before credits is $9.1654/MWh" in said


def test_a_column_is_typed_by_zone_or_given_as_a_table(run):
    typed = {"charge": "wny-fc", "period": "2013-11", "rr": "12000", "tcc_revenue": "0", "outage_charges": "0"}
    shares = ["zone,percent", "A,100"]
    assert "Your LSE is charged $250.00" in run("/facility/", zones=("A", "", "100", "25"), allocation=shares, **typed)
    assert "Keep one" in run("/facility/", zones=("A", "100", "100", "25"), allocation=shares, **typed)
    assert "has no zone" in run("/facility/", zones=("", "100", "100", "25"), **typed)


def test_files_are_kept_until_replaced_or_removed(run, visitor):
    assert "is $180.00" in run("/ntac/", posted_rate="9", load=["month,mwh", "2013-09,20"])
    assert "is $40.00" in run(visitor.home, posted_rate="2")
    assert "is $60.00" in run(visitor.home, posted_rate="2", load=["month,mwh", "2013-09,30"])
    assert "is $2.00" in run(visitor.home, posted_rate="2", period="2013-09", mwh="1", remove="load/load.csv")


def test_a_blank_table_has_headings_that_are_read(run, visitor):
    headings = visitor.client.get("/tsc/blank/credits.csv").data.decode("utf-8-sig").strip()
    assert "$9.0000/MWh" in run("/tsc/", period="2013-09", credits=[headings, *credits()[1:]], **ANNUAL)


def test_a_refunds_workbook_goes_into_the_package(run, visitor, tmp_path):
    assert "A refund of" in run("/refund/", filings=CLEAN, corrected=CORRECTED, billed=BILLED)
    (refund := tmp_path / "refund.xlsx").write_bytes(visitor.get("files/refund-2014.xlsx").data)
    run("/prepare/", do="forms", year="2014", prior=CLEAN, form1=FORM1)
    (form := tmp_path / "form.xlsx").write_bytes(visitor.get("files/inputs-2014.xlsx").data)
    said = run(visitor.home, do="package", inputs=[form, BOOKS, PAPERS, refund])
    assert "Corrections of prior years Met Workpaper COR." in said
    with zipfile.ZipFile(io.BytesIO(visitor.get("files/filing-2014.zip").data)) as package:
        assert [b"scratch" in package.read(name) for name in package.namelist()] == [False] * 5
    assert "is a draft" in said and "Date and location of the meeting Open" in said


def test_a_package_with_an_error_has_no_files(run, visitor):
    said = run("/prepare/", inputs=[SAMPLES / "clean-2014.xlsx"], prior=SAMPLES / "three-faults.xlsx")
    assert "The audit found errors, so there is no package" in said
    assert visitor.get("files/annual-update-2014.xlsx").status_code == 404


def test_a_review_leads_to_the_refund_of_its_errors(run, visitor):
    visitor.upload(SAMPLES / "three-faults.xlsx", facility=SAMPLES / "2013-facility-inputs.csv")
    assert "-$212,486,648" in run(visitor.get("refund").location)


def test_a_refund_does_not_take_a_filing_that_it_would_read_otherwise_than_the_review(visitor):
    visitor.upload(CLEAN, year="2013")
    said = visitor.text(visitor.get("refund"))
    assert "is not filled in here" in said and "In use" not in said
