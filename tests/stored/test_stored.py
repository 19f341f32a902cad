"""Files as users saved them with a release. They are never regenerated: each later release must open them."""

import shutil
from pathlib import Path

import pytest

from formula_rate import audit_workbook, calculate
from formula_rate.nmpc.rate import NMPC
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.store import Store
from tests.support import CASES, CLEAN, LATER, LINES, known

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
