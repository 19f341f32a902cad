"""Faults that run down a whole ledger, and what else a large workbook meets. The limits are lowered to suit."""

import datetime

import openpyxl
import pytest

from formula_rate import InputError, audit_workbook, inspect_workbook
from formula_rate.filing.citations import check
from formula_rate.findings import folding
from formula_rate.nmpc.support.load import series
from formula_rate.workbook import cells
from formula_rate.workbook.cells import Area, Sheet
from formula_rate.workbook.read import xlsx
from formula_rate.workbook.read.open import open_workbook
from tests.support import CLEAN, SAMPLES, TWICE, edited, raised


@pytest.fixture
def few_apart(monkeypatch):
    monkeypatch.setattr(folding, "_MOST_APART", 10)


def saved(path, **tabs):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tabs.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_flood_is_priced_whole_and_hides_no_fault_behind_another_input(few_apart, tmp_path):
    def add(book):
        for name, count in (("Credits", 300), ("Rents", 1)):
            sheet = book.create_sheet(name)
            for row in [["Typed", 5000], *([f"Item {n}", "1,000"] for n in range(count))]:
                sheet.append(row)

    links = {"Schedule 10!D14": "=SUM(Credits!B1:B301)", "Schedule 10!D21": "=SUM(Rents!B1:B2)"}
    findings = [f for f in audit_workbook(edited(CLEAN, tmp_path / "a.xlsx", links, add)).findings if f.kind == "text"]
    assert {f.line for f in findings} == {"S10.L7", "S10.L14"}
    assert sum(f.impact_rr for f in findings) == pytest.approx(301_000 * TWICE)
    assert any("270 more places" in f.message for f in findings)


def test_a_flood_is_counted_whole_in_an_inspection(few_apart, tmp_path):
    rows = [[f"Item {n}", "1,000", f"=B{n}+B{n}"] for n in range(1, 301)]
    findings = [f for f in inspect_workbook(saved(tmp_path / "a.xlsx", Ledger=rows)).findings if f.kind == "text"]
    assert len(findings) == 26 and "275 more places" in findings[-1].message


FORM = [[1, "Plant", 7], [2, "Reserve", 2], [3, "Net (line 1 less line 2)", "=C1-C2"]]


def test_citations_past_the_limit_are_named_as_unchecked(monkeypatch, tmp_path):
    monkeypatch.setattr(check, "MOST_JUDGED", 1)
    [finding] = inspect_workbook(saved(tmp_path / "a.xlsx", First=FORM, Second=FORM)).findings
    assert (finding.severity, "Second" in finding.message, "First" in finding.message) == ("warning", True, False)


def test_an_audit_with_citations_left_over_says_so(monkeypatch, tmp_path):
    def add(book):
        for name in ("First", "Second"):
            sheet = book.create_sheet(name)
            for row in FORM:
                sheet.append(row)

    monkeypatch.setattr(check, "MOST_JUDGED", 1)
    audit = audit_workbook(edited(CLEAN, tmp_path / "a.xlsx", change=add))
    assert raised(audit) == [("warning", None, "citations not read")]


@pytest.mark.parametrize(("length", "fits"), [(2499, True), (2500, False)])
def test_a_long_text_counts_for_more_cells(length, fits, monkeypatch, tmp_path):
    monkeypatch.setattr(xlsx, "MAX_CELLS", 20)
    path = saved(tmp_path / "a.xlsx", Notes=[["x" * length] * 2])
    if fits:
        assert len(open_workbook(path).sheets["Notes"].cells) == 2
    else:
        with pytest.raises(InputError, match="a long text or a merged range counts too"):
            open_workbook(path)


def test_merged_ranges_count_as_cells(monkeypatch, tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 22):
        book.active.merge_cells(f"A{row}:B{row}")
    book.save(tmp_path / "a.xlsx")
    monkeypatch.setattr(xlsx, "MAX_CELLS", 20)
    with pytest.raises(InputError, match="a merged range counts too"):
        open_workbook(tmp_path / "a.xlsx")


def test_a_merged_heading_is_found_from_each_of_its_cells():
    tall, wide = Area("S", 4, 2, 6, 3), Area("S", 5, 4, 5, 9)
    sheet = Sheet("S", merged=[wide, Area("S", 90, 1, 90, 9), tall])
    assert [sheet.heading_over(*at) for at in ((6, 3), (5, 9), (7, 3), (5, 1))] == [tall, wide, None, None]


def test_a_tall_sheet_is_audited_as_any_other(monkeypatch):
    monkeypatch.setattr(cells, "_TALL", 3)
    assert raised(audit_workbook(CLEAN)) == []
    assert len([f for f in audit_workbook(SAMPLES / "three-faults.xlsx").findings if f.severity == "error"]) == 3


def test_a_date_is_known_behind_many_named_styles(tmp_path):
    book = openpyxl.Workbook()
    for number in range(2500):
        book.add_named_style(openpyxl.styles.NamedStyle(f"Style {number}"))
    book.active.append([datetime.date(2024, 6, 14), 45457])
    book.save(tmp_path / "a.xlsx")
    assert [cell.dated for cell in open_workbook(tmp_path / "a.xlsx").sheets["Sheet"].cells.values()] == [True, False]


def test_a_table_with_too_many_labels_is_said_to_tie_nothing(monkeypatch):
    support = [SAMPLES / "load-summary-2012.csv"]
    assert raised(audit_workbook(CLEAN, support=support)) == []
    monkeypatch.setattr(series, "MOST_SERIES", 2)
    assert raised(audit_workbook(CLEAN, support=support)) == [("warning", None, "support that ties nothing")]


def test_the_rest_of_a_cause_are_listed_after_its_first_warnings(tmp_path):
    def add(book):
        sheet = book.create_sheet("Credits")
        for n in range(1, 21):
            sheet.append([f"Item {n}", 1000, f"=B{n}+{500 + n}"])

    audit = audit_workbook(edited(CLEAN, tmp_path / "a.xlsx", {"Schedule 10!D14": "=SUM(Credits!C1:C20)"}, add))
    messages = [finding.message for finding in audit.findings if finding.kind == "constant"]
    assert len(messages) == 16 and "5 more places" in messages[-1]
