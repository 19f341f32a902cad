from tests.support import CLEAN
from tests.workbook.citations.templates import ISO_NE, Template


def test_another_utilitys_template_is_checked_by_its_citations(visitor, tmp_path):
    text = visitor.upload(Template(ISO_NE).save(tmp_path / "t.xlsx", {"Summary:3@b:C": 3_292_875}))
    assert "not recognised as an Annual Update" in text and "the result is 101,200 higher" in text
    assert b"Inspection of t.xlsx" in visitor.get("files/inspection.html").data
    assert visitor.get("files/inspection-marked.xlsx").data.startswith(b"PK")

    assert visitor.send(visitor.home, result="Summary!C3").status_code == 303
    assert "the result is 1,000,000 higher" in visitor.read("")
    refusal = visitor.send(visitor.home, result="Summary!B3")
    assert refusal.status_code == 400 and "holds no figure" in visitor.text(refusal)


def test_an_annual_update_can_be_inspected_too(visitor):
    assert "No figure differs" in visitor.upload(CLEAN, inspect="citations")
