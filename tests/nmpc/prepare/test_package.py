import hashlib
import re
import subprocess
import sys

import docx
import openpyxl
import pytest
from lxml import html

import formula_rate
from tests.preparing import CORRECTED, FORM1, STATEMENTS, correction_2013, inputs_2014, refusal, written
from tests.support import (
    CASES,
    CLEAN,
    CLEAN_2014,
    FACILITY,
    INPUTS,
    LINES,
    REPLAY,
    ROOT,
    known,
    raised,
    table_with,
    word_text,
)


def page(folder, year):
    return html.fromstring((folder / f"annual-update-{year}.html").read_bytes())


def table_rows(document):
    return [[cell.text_content() for cell in row.xpath("td")] for row in document.xpath("//tbody/tr")]


def statuses(document):
    return [(row[0][-1], row[2]) for row in table_rows(document) if re.fullmatch(r"14\.1\.9\.4\.1\.3\.\d", row[0])]


def test_from_the_2013_sample_to_a_2014_package_that_audits_clean(cli, tmp_path):
    inputs, out = [*inputs_2014(cli, tmp_path), correction_2013(cli, tmp_path)], tmp_path / "out"
    run = cli("package", *inputs, "--prior", CLEAN, "--form1", FORM1, "--statements", STATEMENTS, "--out", out)
    assert run.status == 0
    names = ["annual-update-2014.html", "annual-update-2014.xlsx", "audit-2014.html", "deadlines-2014.ics"]
    assert sorted(path.name for path in out.iterdir()) == [*names, "transmittal-letter-2014.docx"]
    audit = formula_rate.audit_workbook(out / names[1], prior=CLEAN, form1=FORM1)
    assert (audit.verdict, raised(audit), audit.unlocated) == ("clean", [], ())
    document = page(out, 2014)
    assert {number for number, _ in statuses(document)} == set("12345678")
    assert [item for item in statuses(document) if item[1] != "Met"] == [("2", "To attach"), ("5", "Applies")]
    assert ["Revenue Requirement (RR)", f"${audit.filed['rr']:,.0f}", "$329,959,786"] in table_rows(document)
    text = document.text_content()
    assert hashlib.sha256((out / names[1]).read_bytes()).hexdigest() in text
    assert "Draft. Not a filing" in text
    letter = word_text((out / "transmittal-letter-2014.docx").read_bytes())
    assert f"${audit.filed['rr']:,.0f}" in letter and "$329,959,786" in letter and "[Not a filing" in letter
    assert "which Workpaper COR supports" in letter and "[place]" not in letter


def test_an_estimated_refund_leaves_the_corrections_open(cli, tmp_path):
    cli("correct", INPUTS, "--corrected", CORRECTED, "-o", estimate := tmp_path / "estimate.xlsx")
    run = cli("package", *inputs_2014(cli, tmp_path), estimate, "--out", out := tmp_path / "out")
    assert run.status == 0 and ("8", "Open") in statuses(page(out, 2014))
    assert "It is an estimate" in page(out, 2014).text_content()


def test_what_is_not_given_is_open_and_each_facility_is_stated(cli, tmp_path):
    assert cli("package", INPUTS, FACILITY, "--out", tmp_path).status == 0
    document = page(tmp_path, 2013)
    assert [number for number, status in statuses(document) if status == "Open"] == list("1223478")
    charges = {row[1]: row[2] for row in table_rows(document) if row[0].endswith("-FC)")}
    due = known(CASES / "2013-facility-lines.csv")
    assert charges == {f"Rate Schedule {n}": f"${due[f'RS{n}.rr']:,.0f}" for n in (17, 20)}


def test_the_rate_schedules_have_line_numbers_and_formulas_and_no_hints(cli, tmp_path):
    # A form gives each input's source back with its hint.
    form = FACILITY.read_text().replace("12400,illustrative", "12400,Last year's Annual Update; 0 in the first year")
    assert cli("package", INPUTS, written(tmp_path / "form.csv", form), "--out", tmp_path).status == 0
    document, book = page(tmp_path, 2013), openpyxl.load_workbook(tmp_path / "annual-update-2013.xlsx")
    printed = [row[:3] for row in table_rows(document)]
    tabs = [[str(row[0]), row[1], row[3]] for n in (17, 20) for row in book[f"Rate Schedule {n}"].values]
    for rows in (printed, tabs):
        assert ["3", "Ratio of HTRR to gross plant", "Line 1 \N{DIVISION SIGN} line 2"] in rows
        assert ["6", "Prior year revenue requirement", "Last year's Annual Update"] in rows
        assert ["17", "Depreciation Expense", "The sum of lines 10 and 11"] in rows
        assert not re.search("0 in the first year|not given|is negative|if in the last", str(rows))


def test_the_transmittal_letter_leaves_blank_what_was_not_stated_and_keeps_an_edit(cli, tmp_path):
    assert cli("package", INPUTS, FACILITY, "--out", tmp_path).status == 0
    letter = word_text((path := tmp_path / "transmittal-letter-2013.docx").read_bytes())
    for words in ("[date of filing]", "[place]", "[Describe each Material", "Rate Schedule 17, is $7,190,025"):
        assert words in letter
    assert "Preliminary Challenges by Monday, November 11, 2013" in letter  # 150 days from June 14
    (edited := docx.Document(path)).add_paragraph("Counsel's own words")
    edited.save(path)
    assert "has been edited" in cli("package", INPUTS, "--out", tmp_path).out
    assert "Counsel's own words" in word_text(path.read_bytes())


def test_an_error_in_its_own_audit_stops_the_package(cli, tmp_path):
    run = cli("package", table_with(tmp_path / "in.csv", update_year=2014), "--prior", CLEAN, "--out", tmp_path / "out")
    assert run.status == 1
    assert "ERROR: S4.L1.a" in run.out
    assert not (tmp_path / "out").exists()


def test_a_confirmed_sign_is_pointed_out_and_does_not_stop_it(cli, tmp_path):
    confirmed = written(tmp_path / "tax.csv", "line,value,source\nS7.L14.1,-500,sign confirmed\n")
    assert cli("package", table_with(tmp_path / "in.csv", S7_L14_1=None), confirmed, "--out", tmp_path).status == 0
    assert "confirmed sign of S7.L14.1" in page(tmp_path, 2013).text_content()


def test_a_stated_value_needs_an_amendment(cli, tmp_path):
    assert cli("package", table_with(tmp_path / "in.csv", roe="10.3%"), "--out", tmp_path / "a").status == 1
    text = 'docket = "EXAMPLE-2"\neffective = 2012-11-02\n[[line]]\naddress = "roe"\nvalue = "10.3%"\n'
    assert cli("package", INPUTS, "--amend", written(tmp_path / "order.toml", text), "--out", tmp_path).status == 0
    text = page(tmp_path, 2013).text_content()
    assert "10.3000%" in text
    assert "EXAMPLE-2" in text
    assert f"${LINES['S4.L2.d']:,.0f}" not in text


def test_a_workpaper_that_form_1_contradicts_leaves_the_inputs_open(cli, tmp_path):
    inputs = [*inputs_2014(cli, tmp_path), correction_2013(cli, tmp_path)]
    form1 = written(tmp_path / "form1.csv", FORM1.read_text().replace("117.63c,2400000", "117.63c,2500000"))
    run = cli("package", *inputs, "--prior", CLEAN, "--form1", form1, "--out", tmp_path / "out")
    assert "Form 1 has another figure for WP6.discount_amortized" in " ".join(run.out.split())


def test_statements_stay_text_and_their_dates_are_checked(cli, tmp_path):
    rows = (
        "publication date,2013-06-20\nmeeting date,2013-07-21\nmeeting location,x\naccounting change,<script>1</script>"
    )
    run = cli("package", INPUTS, "--statements", written(tmp_path / "s.csv", f"item,text\n{rows}"), "--out", tmp_path)
    assert "is not within 30 days" in " ".join(run.out.split())
    assert "after the due date, 2013-06-14" in run.out
    assert page(tmp_path, 2013).xpath("//script") == []
    assert "<script>1</script>" in page(tmp_path, 2013).xpath("//li/text()")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("meting date,2013-07-01", "'meting date' is not an item"),
        ("meeting date,July 2013", "names no day"),
        ("meeting date,2013-07-01\nmeeting date,2013-07-02", "row 3: the meeting date is repeated"),
        ("meeting location,Room 1, Albany", "runs past its column"),
        ("served,A. Lawyer", "has no email address"),
    ],
)
def test_bad_statements_are_refused(rows, message, cli, tmp_path):
    path = written(tmp_path / "s.csv", f"item,text\n{rows}\n")
    assert message in refusal(cli, "package", INPUTS, "--statements", path, "--out", tmp_path)


def test_the_package_never_replaces_its_own_input(cli, tmp_path):
    cli("export", INPUTS, "-o", path := tmp_path / "annual-update-2013.xlsx")
    assert "one of the inputs" in refusal(cli, "package", path, "--out", tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == [path.name]


@pytest.mark.parametrize("command", [["--help"], ["calc", str(INPUTS), "rents.csv"]])
def test_help_and_a_calculation_with_workpapers_import_no_heavy_library(command, tmp_path):
    written(tmp_path / "rents.csv", "List WP7.rents,Amount\nA,2904518\n")
    command = [str(tmp_path / part) if part == "rents.csv" else part for part in command]
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "formula_rate", *command], capture_output=True, text=True, cwd=ROOT
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "typer" in imported
    assert imported & {"pandas", "numpy", "openpyxl", "formulas", "jinja2", "xlsxwriter", "holidays"} == set()


def test_the_preparer_sees_the_questions_before_filing(cli, tmp_path):
    run = cli("package", REPLAY, "--prior", CLEAN_2014, "--prior", CLEAN, "--out", tmp_path)
    assert run.status == 0 and re.search(r"Prepayments +S7.L13.1 +FA25-3", run.out)
    assert "Transmission rents" in (tmp_path / "audit-2015.html").read_text(encoding="utf-8")
    assert "FA25-3" not in page(tmp_path, 2015).text_content()  # which is to be posted
