import csv
import re

import openpyxl
import pytest
from lxml import html

from formula_rate import audit_workbook
from formula_rate.nmpc.questions.catalogue import report, topics
from tests.support import CLEAN, CLEAN_2014, JARGON, REPLAY, TWICE, edited, raised, word_text
from tests.years import GENERAL, PREPAYMENTS, RENTS, TRANSMISSION, drifted, year_after

EARLIER = [CLEAN_2014, CLEAN]


@pytest.fixture(scope="module")
def replay():
    return audit_workbook(REPLAY, prior=EARLIER)


@pytest.fixture(scope="module")
def first_year():
    return audit_workbook(CLEAN)


def questions(result):
    return result.to_dict()["questions"]


def test_fa25_3_is_asked_about_first_and_nobody_is_accused(replay):
    assert (replay.verdict, raised(replay)) == ("clean", [])
    first = {q["line"]: q for q in questions(replay)[:3]}
    assert first.keys() == {PREPAYMENTS, TRANSMISSION, RENTS}
    assert all(q["precedents"][0] == "FA25-3" and q["amount_rr"] > 0 for q in first.values())
    assert first[RENTS]["amount_rr"] == pytest.approx(700_000 * TWICE)
    assert "from $69,135,678 to $109,135,678" in first[PREPAYMENTS]["evidence"]
    assert not any(JARGON.search(q["evidence"] + q["request"]) for q in questions(replay))


def test_a_question_is_priced_as_the_workbook_would_calculate_it(replay, tmp_path):
    [asked] = [q for q in questions(replay) if q["line"] == PREPAYMENTS]
    ordinary = int(re.search(r"a figure of \$([\d,]+)\.", asked["evidence"])[1].replace(",", ""))
    without = audit_workbook(edited(REPLAY, tmp_path / "less.xlsx", {"Schedule 7!D20": ordinary}))
    assert asked["amount_rr"] == pytest.approx(replay.filed["rr"] - without.filed["rr"], abs=1)


def test_the_questions_are_an_excel_table(replay, tmp_path):
    [path] = (path for path in replay.save(tmp_path) if path.name.endswith("findings.xlsx"))
    rows = list(openpyxl.load_workbook(path)["Questions"].iter_rows(min_row=5, values_only=True))
    assert [(row[2], row[6]) for row in rows] == [(q["line"], q["request"]) for q in questions(replay)]


def test_the_order_of_earlier_filings_does_not_matter(replay):
    assert questions(audit_workbook(REPLAY, prior=EARLIER[::-1])) == questions(replay)


def test_growth_with_the_plant_is_not_asked_about(first_year, tmp_path):
    grown = year_after(first_year, tmp_path / "a.xlsx", drift=lambda values: drifted(values, 0, 0.12, 0))
    assert questions(audit_workbook(grown, prior=CLEAN)) == []


def test_a_step_is_still_asked_about_a_year_later_and_does_not_excuse_the_next(first_year, tmp_path):
    second = year_after(first_year, tmp_path / "2014.xlsx", {PREPAYMENTS: 40e6})
    third = year_after(audit_workbook(second), tmp_path / "2015.xlsx", {PREPAYMENTS: 40e6})
    titles = [q["title"] for q in questions(audit_workbook(third, prior=[second, CLEAN]))]
    assert sorted(titles) == ["Prepayments", "Prepayments: a step in 2014"]


def test_what_lowers_the_rate_comes_last_or_not_at_all(first_year, tmp_path):
    changes = {"S10.L7": 20e6, "S9.L1.1": -3e6, GENERAL: 40e6}  # +32%, -7% and +13%
    asked = questions(audit_workbook(year_after(first_year, tmp_path / "a.xlsx", changes), prior=CLEAN))
    assert {q["line"]: q["amount_rr"] > 0 for q in asked} == {"S10.L7": False, GENERAL: True}


def test_an_error_is_a_finding_and_not_a_question(first_year, tmp_path):
    lost_sign = year_after(first_year, tmp_path / "a.xlsx", {"S7.L3.1": 2 * 392_118_046})
    result = audit_workbook(lost_sign, prior=CLEAN)
    assert raised(result, "error") == [("error", "S7.L3.1", "lost sign")] and questions(result) == []


@pytest.mark.parametrize(("prior", "drawn"), [(EARLIER, True), (CLEAN_2014, False)])
def test_the_movements_are_one_table_and_three_years_are_drawn(prior, drawn, tmp_path):
    result = audit_workbook(REPLAY, prior=prior)
    page = html.fromstring(result.save(tmp_path)[0].read_text(encoding="utf-8"))
    moved = [finding for finding in result.findings if finding.kind == "change"]
    assert len(page.xpath("//table[@class='years']//tr[@id]")) == len(moved) > 20
    assert not page.xpath("//h3[contains(., 'moved by')]")
    lines = page.xpath("//tr[contains(., 'Transmission Rents')]//polyline/@points")
    assert bool(lines) == drawn
    if drawn:  # up a little and then down; y runs downwards
        first, second, third = (float(point.split(",")[1]) for point in lines[0].split())
        assert second < first < third


def test_the_questions_are_served_and_a_change_is_not_asked_about_twice(cli, tmp_path):
    assert cli("letters", REPLAY, "--prior", CLEAN_2014, "--questions", 3, "--out", tmp_path).status == 0
    letter = word_text(next(tmp_path.glob("*information-requests.docx")).read_bytes())
    assert topics()["rents"].request in letter and "like findings in FA25-3" in letter
    assert f"Amount in question | RR raised by ${700_000 * TWICE:,.0f}" in letter
    assert letter.count("# Schedule 6, page 2, line 1,") == 1


def test_each_docket_is_one_of_ferc_s_reports(shared):
    rows = csv.reader((shared / "data" / "ferc-audit-findings.csv").read_text(encoding="utf-8").splitlines())
    known = [*map(" ".join, rows), *(shared / "audit-findings.md").read_text(encoding="utf-8").split("\n\n")]
    for docket in {docket for topic in topics().values() for docket in topic.precedents}:
        accession = report(docket).split()[-1]
        assert any(docket in row and accession in row for row in known), docket
