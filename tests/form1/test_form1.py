import csv

import pytest

from formula_rate import InputError, audit_workbook
from formula_rate.form1.read import read_form1
from tests.support import CLEAN, LINES, TWICE, raised

FILING = """<?xml version="1.0"?>
<xbrl xmlns="http://www.xbrl.org/2003/instance" xmlns:f="http://ferc.gov/form/2031-01-01/ferc"
  xmlns:d="http://xbrl.org/2006/xbrldi">
<context id="now"><entity><identifier>{identifier}</identifier></entity>
  <period><instant>{year}-12-31</instant></period></context>
<context id="before"><entity/><period><instant>2000-12-31</instant></period></context>
<context id="part"><entity><segment><d:explicitMember dimension="f:Axis">f:Member</d:explicitMember></segment></entity>
  <period><instant>{year}-12-31</instant></period></context>
<f:ReportYear contextRef="now">{year}</f:ReportYear>
<f:RespondentLegalName contextRef="now">{name}</f:RespondentLegalName>
<f:TransmissionPlant contextRef="before">1</f:TransmissionPlant>
<f:TransmissionPlant contextRef="part">2</f:TransmissionPlant>
<f:TransmissionPlant contextRef="now">2094516238</f:TransmissionPlant>
<f:TransmissionPlant contextRef="now">2094516238</f:TransmissionPlant>
<f:GeneralPlant contextRef="now">3</f:GeneralPlant><f:GeneralPlant contextRef="now">4</f:GeneralPlant>
</xbrl>"""


def filing(path, year=2012, name="Niagara Mohawk Power Corporation", identifier="C001306"):
    path.write_text(FILING.format(year=year, name=name, identifier=identifier))
    return path


@pytest.mark.parametrize(("name", "column"), [("rge-2023", "RGE_2023"), ("narragansett-2021", "Narragansett_2021")])
def test_real_filings_give_every_cited_value(name, column, shared):
    rows = csv.DictReader((shared / "data" / "form1-cells-cited.csv").read_text().splitlines())
    form1 = read_form1(shared / "real" / f"{name}-form1.xbrl")
    assert form1.cells.items() >= {row["cell"]: float(row[column]) if row[column] else None for row in rows}.items()
    assert form1.year == int(name[-4:])


def test_only_the_years_undimensioned_fact_counts(tmp_path):
    cells = read_form1(filing(tmp_path / "f.xbrl")).cells
    assert cells["207.58g"] == 2094516238
    assert cells["205.5g"] is None
    assert "207.99g" not in cells  # reported twice, with two values


def test_a_difference_is_an_error_and_an_empty_cell_only_a_warning(tmp_path):
    result = audit_workbook(CLEAN, form1=filing(tmp_path / "f.xbrl"))
    assert raised(result, "error") == [("error", "S6P2.L1.1", "digits transposed")]
    assert ("warning", "S6P2.L15.1", "differs from Form 1") in raised(result)
    [unsettled] = [f.message for f in result.findings if f.cause == "not tied to Form 1"]
    assert all(cell in unsettled for cell in ("321.84b", "356.1", "263.25i", "329.11j", "232.2f", "207.99g"))


@pytest.mark.parametrize(
    ("other", "words"),
    [({"year": 2011}, "is for 2011"), ({"name": "Example Light", "identifier": "C0"}, "Example Light")],
)
def test_another_year_or_respondent_is_one_warning(other, words, tmp_path):
    [finding] = audit_workbook(CLEAN, form1=filing(tmp_path / "f.xbrl", **other)).findings
    assert finding.severity == "warning" and words in finding.message


@pytest.mark.parametrize("header", ["cell,value\n", "Page.line column,Value\n", ""])
def test_a_table_serves_for_earlier_years(header, tmp_path):
    (tmp_path / "f.csv").write_text(header + '207.58g,2094516283\n219.25 b,"556,208,714"\n336.7f,43871426\n')
    result = audit_workbook(CLEAN, form1=tmp_path / "f.csv")
    assert raised(result) == [("error", "S9.L1.1", "differs from Form 1")]
    assert result.findings[0].impact_rr == pytest.approx(100 * (TWICE + LINES["S2.L10"] / LINES["S2.L34"]))


@pytest.mark.parametrize(
    ("row", "severity"), [("321.112b,95000000", "warning"), ("321.112b,85000000", "error"), ("263.25i,5", "warning")]
)
def test_a_difference_that_may_have_a_reason_is_a_question(row, severity, tmp_path):
    (tmp_path / "f.csv").write_text(f"cell,value\n{row}\n")
    assert [found[0] for found in raised(audit_workbook(CLEAN, form1=tmp_path / "f.csv"))] == [severity]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE xbrl [<!ENTITY a "b">]><xbrl>&a;</xbrl>', "entities"),
        (FILING[:400], "truncated"),
        ("<html/>", "not an XBRL filing"),
        ("cell,value\nplant,5\n", "row 2: 'plant' is not a Form 1 cell"),
    ],
)
def test_a_file_that_is_no_form_1_says_so(text, words, tmp_path):
    (tmp_path / "f").write_text(text)
    with pytest.raises(InputError, match=words):
        read_form1(tmp_path / "f")
