"""The sample's facilities received $7,188,950 (WNY-FC) and $6,215,300 (NMSA-FC)."""

import pytest

from formula_rate import audit_workbook, calculate
from tests.support import CLEAN, FACILITY, TWICE, table_with, word_text

HEAD = 'List WP5.revenues,Revenue,"(a) In WR, CRR, SR, ECR or Reserved",(b) For excluded expenses,'
HEAD += "(c) TSC service with load in BU\nWheeling,50000000,0,0,0\n"


def about_payments(result):
    return [(f.severity, f.line, f.amount_rr) for f in result.findings if f.cause.startswith("facility payments")]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("WNY-FC,7188950,0,0,0\nSegment A charge,6215300,0,0,0", []),
        ("Rate Schedule 17 and NMSA-FC,13404250,0,0,0", []),
        ("WNY-FC,7188950,7188950,0,0\nNMSA-FC,6215300,0,0,0", [("warning", 7_188_950)]),
        ("WNY-FC,7000000,0,0,0\nNMSA-FC,6215300,0,0,0", [("note", 188_950)]),
        ("WNY-FC,7188950,0,0,0", [("warning", 6_215_300)]),
        ("WNY-FC,1000000,0,0,0\nNMSA-FC,6215300,0,0,0", [("warning", 6_188_950)]),
        ("Attachments,1000000,0,0,0", [("warning", 13_404_250)]),
        ("Upgrade payments,7188950,0,0,0\nProject payments,6215300,0,0,0", []),
        ("Facility charges,13404250,0,0,0", []),
    ],
)
def test_the_payments_are_followed_into_workpaper_5(tmp_path, rows, expected):
    (revenues := tmp_path / "revenues.csv").write_text(HEAD + rows)
    calculate(table_with(tmp_path / "in.csv", S10_L7=None), FACILITY, revenues).export(book := tmp_path / "f.xlsx")
    due = [(severity, "S10.L7", pytest.approx(amount * TWICE)) for severity, amount in expected]
    assert about_payments(audit_workbook(book)) == due


def test_credits_too_small_to_hold_the_payments(tmp_path):
    (facility := tmp_path / "f.csv").write_text(FACILITY.read_text().replace("7188950", "60000000"))
    short = 60_000_000 + 6_215_300 - 61_733_905
    assert about_payments(audit_workbook(CLEAN, facility=facility)) == [
        ("warning", "S10.L7", pytest.approx(short * TWICE))
    ]


def test_payments_that_are_left_out_come_first_and_reach_the_letters(tmp_path, cli):
    (revenues := tmp_path / "revenues.csv").write_text(HEAD + "Attachments,1000000,0,0,0")
    calculate(table_with(tmp_path / "in.csv", S10_L7=None), FACILITY, revenues).export(book := tmp_path / "f.xlsx")
    assert audit_workbook(book).findings[0].cause == "facility payments not traced"
    cli("letters", book, "--out", tmp_path)
    for paper in ("information-requests", "potential-challenges", "board-summary"):
        assert "$13,404,250 was received" in word_text((tmp_path / f"f-{paper}.docx").read_bytes())


def test_a_typed_total_is_only_asked_about():
    result = audit_workbook(CLEAN, facility=FACILITY)
    [question] = result.to_dict()["questions"]
    assert not about_payments(result) and question["amount_rr"] == pytest.approx(13_404_250 * TWICE)
