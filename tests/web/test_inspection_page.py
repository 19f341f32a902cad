from tests.filing.citations.templates import ISO_NE, Template
from tests.support import CLEAN


def test_another_utilitys_template_is_checked_by_its_citations(visitor, tmp_path):
    text = visitor.upload(Template(ISO_NE).save(tmp_path / "t.xlsx", {"Summary:3@b:C": 3_292_875}), inspect="citations")
    assert "RR +$101,200" in text
    assert b"Inspection of t.xlsx" in visitor.get("files/inspection.html").data
    assert visitor.get("files/inspection-marked.xlsx").data.startswith(b"PK")

    assert visitor.send(visitor.home, result="Summary!C3").status_code == 303
    assert "result +1,000,000" in visitor.read("")
    refusal = visitor.send(visitor.home, result="Summary!B3")
    assert refusal.status_code == 400 and "holds no figure" in visitor.text(refusal)


def test_an_annual_update_can_be_inspected_too(visitor):
    assert "No figure differs" in visitor.upload(CLEAN, inspect="citations")
