import hashlib
import re

import openpyxl
import pytest
from lxml import html
from openpyxl.comments import Comment

from formula_rate import __version__, audit_workbook
from tests.printing import printed_points
from tests.support import CLEAN, LATER, LINES, SAMPLES, edited

FAULTY = SAMPLES / "three-faults.xlsx"
MARKUP = "=<script>alert(1)</script>"


def saved(workbook, folder):
    return {path.name.rpartition("-")[2]: path for path in audit_workbook(workbook).save(folder)}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return saved(FAULTY, tmp_path_factory.mktemp("out"))


def test_the_report_gives_the_verdict_then_the_findings_then_every_line(files):
    page = html.parse(files["report.html"])
    text = page.getroot().body.text_content()
    order = [
        "overstated by $212,486,648",
        "='Schedule 5'!D39",
        "Schedule 12: Billing Units",
        hashlib.sha256(FAULTY.read_bytes()).hexdigest(),
        f"Written by formula-rate {__version__}",
    ]
    assert [text.index(words) for words in order] == sorted(text.index(words) for words in order)
    assert set(page.xpath("//tr/@id")) >= LINES.keys()
    assert page.xpath("//tr[@id='S9.L12.4']/td[position()=4 or position()=5]/text()") == ["79.3110%", "28.5587%"]
    assert "not tied" in page.xpath("string(//tr[@id='S9.L12.1'])")
    assert not page.xpath("//*[@src] | //link | //script | //a[not(starts-with(@href, '#'))]")


def test_every_output_marks_a_partial_edition(tmp_path):
    files = saved(LATER, tmp_path)
    assert "2023 (partial)" in files["report.html"].read_text(encoding="utf-8")
    assert "2023 (partial)" in openpyxl.load_workbook(files["findings.xlsx"]).active["A2"].value
    assert '"partial": true' in files["findings.json"].read_text()


def test_the_findings_are_an_excel_table(files):
    sheet = openpyxl.load_workbook(files["findings.xlsx"]).active
    header, *rows = ([cell.value for cell in row] for row in sheet[sheet.tables["Findings"].ref])
    assert sum(row[header.index("Effect on RR")] for row in rows) == pytest.approx(542446433.386287 - LINES["S4.L2.d"])


def test_the_findings_print_at_a_readable_size(files):
    sheet = openpyxl.load_workbook(files["findings.xlsx"]).active
    assert printed_points(sheet) >= 8 and sheet.print_area.endswith("$J$7") and sheet["H4"].value == "Effect on RR"


def test_the_marked_copy_keeps_every_formula_and_saved_value(files):
    for data_only in (False, True):
        before, after = (openpyxl.load_workbook(path, data_only=data_only) for path in (FAULTY, files["marked.xlsx"]))
        assert [list(sheet.values) for sheet in before] == [list(sheet.values) for sheet in after]
    marked = {(sheet.title, cell.coordinate): cell for sheet in after for row in sheet for cell in row if cell.comment}
    assert marked.keys() == {("Schedule 9", "J19"), ("Schedule 8", "F26"), ("Schedule 2", "D22")}
    cell = marked["Schedule 9", "J19"]
    assert "wrong factor" in cell.comment.text and cell.fill.fgColor.rgb == "FFFFC7CE"
    assert cell.number_format == before["Schedule 9"]["J19"].number_format


def test_the_filers_own_comments_are_kept(tmp_path, recalculated):
    def comment(book):
        book["Schedule 9"]["J19"].comment = Comment("Per order", "Rates")
        book["Schedule 9"]["A1"].comment = Comment("Draft", "Rates")
        book["Schedule 9"]["L9"] = 1

    marked = saved(edited(FAULTY, tmp_path / "case.xlsx", change=comment), tmp_path)["marked.xlsx"]
    sheet = openpyxl.load_workbook(recalculated(marked)[0])["Schedule 9"]
    assert re.search("Per order.*wrong factor", sheet["J19"].comment.text, re.DOTALL)
    assert "Draft" in sheet["A1"].comment.text and "typed over" in sheet["L9"].comment.text


def test_a_filers_text_stays_text(tmp_path, cli):
    def label(book):
        cell = book["Schedule 1"]["B25"]
        cell.value, cell.data_type = MARKUP + "\x9b", "s"
        book["Schedule 4"].title = "=cmd"
        for formula in (c for sheet in book for row in sheet for c in row if "'Schedule 4'" in str(c.value)):
            formula.value = formula.value.replace("'Schedule 4'", "'=cmd'")

    path = edited(CLEAN, tmp_path / "case.xlsx", {"Schedule 1!D25": 5000}, label)
    files = saved(path, tmp_path / "out")
    page = html.parse(files["report.html"])
    assert MARKUP in page.getroot().text_content() and not page.xpath("//script")
    assert not [
        cell for row in openpyxl.load_workbook(files["findings.xlsx"]).active for cell in row if cell.data_type == "f"
    ]
    assert ",'=cmd," in files["map.csv"].read_text(encoding="utf-8-sig")
    assert audit_workbook(path, line_map=files["map.csv"]).unlocated == ()
    assert "\x9b" not in cli("audit", path).out
