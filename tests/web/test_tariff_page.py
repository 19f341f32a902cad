from tests.nmpc.amending.texts import OWN, altered, as_word
from tests.support import CLEAN, JARGON, SAMPLES

WITHOUT_BAD_DEBT = altered(OWN, (r"\(sum of lines 17 - 22\)", "(line 17 + line 19 + line 21 + line 22)"))
AUTHORITY = {"docket": "EXAMPLE-1", "effective": "7/1/2013"}


def test_the_page_audits_against_the_tariffs_text(visitor, tmp_path):
    text = altered(WITHOUT_BAD_DEBT, ("x 45 / 360", "x 45 / 360\n27a | <b>Fees</b> | $0 | Workpaper 17"))
    findings = visitor.upload(CLEAN, amendments=as_word(tmp_path / "tariff.docx", text), **AUTHORITY)
    assert "1 error" in findings
    assert "Changes: 2. Left for you to settle: 1." in findings
    read = visitor.read("tariff")
    assert "It no longer adds line 20 (Plus: Bad Debt Expenses)." in read
    assert 'No other line cites "<b>Fees</b>"' in read
    assert not JARGON.search(read)
    assert 'docket = "EXAMPLE-1"\neffective = 2013-07-01' in visitor.get("files/tariff.toml").text

    assert visitor.send(visitor.home + "files", year="2013").status_code == 303
    assert "Bad Debt" in visitor.read("tariff")
    assert visitor.send(visitor.home + "files", remove="amendments").status_code == 303
    assert visitor.get("tariff").status_code == 404


def test_the_page_asks_for_the_docket(visitor, tmp_path):
    (path := tmp_path / "tariff.txt").write_text(OWN)
    refusal = visitor.text(visitor.send("/", workbook=CLEAN, amendments=path))
    assert 'tariff.txt: it does not name one docket and effective date. Fill in the "Docket" field' in refusal


def test_an_amendment_named_txt_is_still_toml(visitor, tmp_path):
    (path := tmp_path / "order.txt").write_bytes((SAMPLES / "later-edition-amendment.toml").read_bytes())
    assert "The tariff's text" not in visitor.upload(SAMPLES / "later-edition.xlsx", amendments=path)
