"""A later schedule and a workpaper, which no edition defines. Their figures are illustrative."""

import openpyxl
import pytest

from formula_rate import audit_workbook
from tests.support import CLEAN, LATER, TWICE, raised

FILED_RR = 408270882.773903
_SAMPLE = openpyxl.load_workbook(LATER, data_only=True)
AMORTIZATION, BALANCE = _SAMPLE["Schedule 1"]["D24"].value, _SAMPLE["Schedule 7"]["D13"].value
SCHEDULE_14 = [
    ["Schedule 14"],
    ["Deferred taxes"],
    ["Line", None, "(a)", "(b)", "(c) = (a) - (b)"],
    [None, None, "Opening", "Amortization", "Closing", "Source"],
    [1, "Plant", BALANCE + AMORTIZATION - 9e6, AMORTIZATION - 1e6, "=C5-D5"],
    [2, "Pensions", 9e6, 1e6, "=C6-D6"],
    [3, "Total", "=SUM(C5:C6)", "=SUM(D5:D6)", "=SUM(E5:E6)", "(sum lines 1-2)"],
    [22, "To Schedule 1", "=D7", None, None, "(line 3, column b)"],
    [23, "To Schedule 7", "=E7", None, None, "(line 3, column c)"],
]
LINKS = {
    "Schedule 1!D24": "='Schedule 14'!C8",
    "Schedule 1!F24": "Schedule 14, line 22",
    "Schedule 7!D13": "='Schedule 14'!C9",
    "Schedule 7!N13": "Schedule 14, line 23",
}


def with_tab(name, rows):
    def add(book):
        if name in book:
            del book[name]
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)

    return add


@pytest.fixture
def later(audit):
    return lambda cells=(), **options: audit(
        LINKS | dict(cells), LATER, with_tab("Schedule 14", SCHEDULE_14), **options
    )


def cited(result):
    return [finding for finding in result.findings if finding.kind == "citation"]


def test_a_later_schedule_that_follows_its_citations_is_told_apart(later, audit):
    result = later()
    without = audit({"Schedule 7!D13": 0, "Schedule 1!D24": 0}, LATER).filed["rr"]
    assert cited(result) == [] and result.to_dict()["citations"]["agree"] >= 9
    assert result.to_dict()["rr_basis"] == pytest.approx(
        {"tariff": without, "citations": FILED_RR - without, "unverified": 0}, abs=0.01
    )


def test_a_later_schedule_without_citations_is_unverified(audit):
    without = audit({"Schedule 7!D13": 0, "Schedule 1!D24": 0}, LATER).filed["rr"]
    assert audit_workbook(LATER).to_dict()["rr_basis"] == pytest.approx(
        {"tariff": without, "citations": 0, "unverified": FILED_RR - without}, abs=0.01
    )


@pytest.mark.parametrize(
    ("cell", "content"),
    [
        ("Schedule 14!D7", "=D5"),
        ("Schedule 14!E6", "=C6+D6"),
        ("Schedule 14!C9", "=C7"),
        ("Schedule 7!D13", "='Schedule 14'!C7"),
        ("Schedule 7!L13", "=H13*J13*1.1"),
        ("Schedule 1!D24", "='Schedule 14'!D5"),
    ],
)
def test_a_difference_is_found_at_its_cell_and_priced_through(cell, content, later):
    result = later({cell: content})
    [finding] = cited(result)
    assert (finding.severity, finding.cell.replace("'", "")) == ("warning", cell)
    assert [f for f in result.findings if f.cell == finding.cell and f.kind != "addition"] == [finding]
    assert finding.amount_rr == pytest.approx(result.filed["rr"] - FILED_RR, abs=0.01)
    assert finding.amount_rate == pytest.approx(finding.amount_rr / result.filed["bu"])
    assert result.to_dict()["rr_basis"]["unverified"]


def test_a_difference_that_feeds_nothing_is_a_note(later):
    assert [finding.severity for finding in cited(later({"Schedule 14!C7": "=C5"}))] == ["note"]


def test_a_workpaper_is_held_to_its_citations(audit):
    credits = openpyxl.load_workbook(CLEAN)["Schedule 10"]["D14"].value
    rows = [[1, "Wheeling", credits + 2e6], [2, "Load served", 2e6], [3, "Net (line 1 less line 2)", "=C1+C2"]]
    [finding] = cited(audit({"Schedule 10!D14": "='Workpaper 5'!C3"}, CLEAN, with_tab("Workpaper 5", rows)))
    assert (finding.line, finding.amount_rr) == ("S10.L7", pytest.approx(-4e6 * TWICE))


def test_where_the_tariff_defines_a_line_a_misprint_accuses_nobody(later):
    result = later({"Schedule 7!B19": "Total (line 9 - Line 10)", "Schedule 1!F18": "Schedule 9, Line 5, column 5"})
    assert cited(result) == []


def test_the_draft_follows_the_citation_and_not_the_faulty_formula(later, tmp_path):
    fault = {"Schedule 14!E6": "=C6+D6"}
    draft = next(path for path in later(fault).save(tmp_path / "out") if path.suffix == ".toml")
    assert 'columns.c = { formula = "S14.L2.a - S14.L2.b" }' in draft.read_text()
    assert len(cited(later(fault, amendments=draft))) == 1

    draft.write_text(
        'docket = "EXAMPLE"\neffective = 2020-01-27\n' + draft.read_text().replace("unverified = true", "")
    )
    result = later(fault, amendments=draft)
    assert [found[:2] for found in raised(result)] == [("error", "S14.L2.c")]
    assert result.tariff["rr"] == pytest.approx(FILED_RR, abs=0.01)


def test_a_citation_that_cannot_be_followed_is_listed_and_unverified(later, tmp_path):
    result = later({"Schedule 14!F9": "(line 30, column c)"})
    assert cited(result) == [] and result.to_dict()["rr_basis"]["unverified"]
    assert "line 30 was not found" in result.save(tmp_path / "out")[0].read_text(encoding="utf-8")
