"""Files as users saved them with a release. They are never regenerated: each later release must open them."""

import json
import shutil
from pathlib import Path
from typing import get_args

import pytest

from formula_rate import audit_workbook, calculate
from formula_rate.nmpc.rate import NMPC
from formula_rate.review.saved.format_1 import migrated
from formula_rate.review.saved.history import undo
from formula_rate.review.saved.record import CHALLENGE, REQUESTS
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.steps import AnyStep
from formula_rate.review.saved.store import Store
from tests.support import CASES, CLEAN, LATER, LINES, known, word_text

FORMATS = pytest.mark.parametrize("folder", sorted(Path(__file__).parent.glob("format-*")), ids=lambda path: path.name)


@FORMATS
@pytest.mark.parametrize("name", ["inputs.csv", "exported.xlsx"])
def test_inputs_and_exported_workbooks_give_every_line(folder, name):
    expected = LINES | known(CASES / "2013-facility-lines.csv") | {"WP7.rents.amount.1": 1_000_000}
    lines = calculate(folder / name).lines
    assert {address: lines[address] for address in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@FORMATS
def test_amendments_maps_and_exported_workbooks_audit_clean(folder):
    assert audit_workbook(folder / "exported.xlsx").verdict == "clean"
    assert audit_workbook(LATER, amendments=folder / "amendment.toml").verdict == "clean"
    assert audit_workbook(CLEAN, line_map=folder / "map.csv").verdict == "clean"


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("review-*/illustrative.review")), ids=lambda p: p.parent.name
)
def test_a_saved_review_opens_with_all_that_it_held(path, tmp_path):
    audited, record = Review(Store.of_file(Path(shutil.copy(path, tmp_path))), NMPC).read()
    assert [file.name for file in audited.submission.files["support"]] == ["first.csv", "second.csv"]
    assert list(audited.pins) == ["S10.L4"]
    assert (record.details.party, record.details.published) == ("Village of Example", "2013-06-14")
    assert [(p.ref, p.status, p.notes, p.response) for p in record.points if p.touched][:2] == [
        ("finding-1", "challenged", "Our notes", "Their response"),
        ("finding-2", "accepted", "", ""),
    ]
    [paper] = record.papers
    assert (paper.letter, str(paper.day), paper.items) == ("preliminary-challenge", "2013-11-01", [[1], [3]])
    assert [p.id for p in record.points if p.fate == "fixed"] == [3] and len(audited.revision.fixed) == 1


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("review-*/other-utility.review")))
def test_a_review_of_another_utility_opens_with_its_result_protocol_and_earlier_year(path, tmp_path):
    audited, _ = Review(Store.of_file(Path(shutil.copy(path, tmp_path))), NMPC).read()
    assert (audited.audit.filed["rr"], audited.audit.tariff["rr"]) == pytest.approx((46_600_000, 45_700_000))
    assert audited.outcome.opened.utility.short_name == "ETC"
    assert audited.comparison.change("rr") == pytest.approx(7_600_000)


def test_format_1_becomes_format_2_only_when_it_is_changed(tmp_path):
    path = Path(shutil.copy(Path(__file__).parent / "review-1" / "illustrative.review", tmp_path))
    before, review = path.read_bytes(), Review(Store.of_file(path), NMPC)
    record = review.read()[1]
    assert path.read_bytes() == before and [version.name for version in record.versions] == ["three-faults.xlsx"]
    with review.editing():
        pass
    assert (before[63], path.read_bytes()[63]) == (1, 2) and review.read()[1] == record  # SQLite's user_version
    with review.store.reading() as contents:
        assert "Preliminary Challenge" in word_text(contents.data(record.papers[0].draft))
    undo(review, max(record.revisions))
    assert [str(point.place(CHALLENGE)) for point in review.read()[1].points[:3]] == [
        "item 1 of the Preliminary Challenge",
        "None",
        "item 2 of the Preliminary Challenge",
    ]


@pytest.mark.parametrize(
    ("first", "second", "sets", "statuses", "answers"),
    [
        ({"status": "answered", "response": "A"}, {"status": "asked"}, 1, ["answered"] * 2, [["A"], ["A"]]),
        ({"status": "asked", "response": "A"}, {"status": "asked"}, 2, ["asked"] * 2, [["A"], ["A"]]),
        ({"status": "resolved", "response": "A"}, {"response": "B"}, 1, ["resolved", "answered"], [["A"], ["B", "A"]]),
        ({"status": "challenged", "raised": True}, {}, 0, ["challenged", "open"], [[], []]),
    ],
    ids=["one request for two", "followed up", "two responses", "marked and never served"],
)
def test_each_state_of_format_1_is_migrated(first, second, sets, statuses, answers):
    item = {"kind": "question", "is_error": False, "title": "", "statement": "", "facts": []}
    point = {"mark": {"sort": "question", "line": ""}, "ref": "", "title": "", "item": item}
    paper = {"letter": REQUESTS, "day": "2013-07-01", "items": [[1, 2]], "draft": {"name": "", "sha256": ""}}
    points = [point | first | {"id": 1}, point | second | {"id": 2}]
    papers = [paper | {"number": number + 1} for number in range(sets)]
    record = migrated(json.dumps({"filed": {"files": {}}, "points": points, "papers": papers}))
    assert [point.status for point in record.points] == statuses and not any(point.raised for point in record.points)
    assert [[answer.text for answer in point.answers] for point in record.points] == answers


def test_format_2_opens_with_every_kind_of_step(tmp_path):
    path = shutil.copy(Path(__file__).parent / "review-2" / "illustrative.review", tmp_path)
    record = Review(Store.of_file(Path(path)), NMPC).read()[1]
    assert {type(step) for step in record.steps} == set(get_args(AnyStep))
    first, own = record.by_ref["finding-1"], next(point for point in record.points if point.mark.sort == "own")
    assert (first.statement, [file.name for file in first.answer.files]) == ("Our own words.", ["letter.txt"])
    assert (own.item.title, own.status, own.ticked, record.details.threshold) == ("Storm costs", "open", False, "5,000")
    assert record.what_if.settings == [("S10.L4", "1,000")] and [d.letter for d in record.drafts.values()] == [REQUESTS]
