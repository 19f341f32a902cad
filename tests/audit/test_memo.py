"""The memo, and the headline that says what was proved."""

import datetime
import io
import re

import docx
import openpyxl
import pytest
from lxml import html

from formula_rate import audit_workbook
from tests.support import (
    CLEAN,
    CLEAN_2014,
    FACILITY,
    JARGON,
    LATER,
    LINES,
    OTHER,
    OTHER_BEFORE,
    RR,
    SAMPLES,
    TWICE,
    edited,
    word_text,
)

FAULTY, AMENDMENT = SAMPLES / "three-faults.xlsx", SAMPLES / "later-edition-amendment.toml"
FILED_RR, UNITS = 542_446_433.386287, LINES["S4.L2.f"]  # the first is the workbook's own, by LibreOffice


class Outputs:
    def __init__(self, cli, folder, *args):
        self.said = " ".join(cli("audit", *args, "--out", folder).out.split())
        self.files = {path.name.rpartition("-")[2]: path for path in folder.iterdir()}
        self.page = html.parse(self.files["report.html"]).getroot()
        self.word = word_text(self.files["memo.docx"].read_bytes())
        self.memo, self.brief = (self.text(f"//*[contains(@class, '{name}')]") for name in ("memo", "verdict"))

    def text(self, path):
        return " ".join(self.page.xpath(path)[0].text_content().split())

    def table(self, heading):
        [table] = self.page.xpath(f"//*[@class='memo']//table[starts-with(normalize-space(.//th), '{heading}')]")
        return [
            [cell.text_content().strip() for cell in row if cell.get("class") != "bar"] for row in table.find("tbody")
        ]


@pytest.fixture
def outputs(cli, tmp_path_factory):
    return lambda *args: Outputs(cli, tmp_path_factory.mktemp("out"), *args)


def dollars(text):
    return float(re.sub(r"[$,]", "", text))


def test_the_first_lines_say_what_is_wrong_what_it_costs_and_what_to_do(outputs):
    cover = ["--client", "Village of <Example>", "--author", "A. Reviewer", "--mwh", "250,000"]
    out = outputs(FAULTY, *cover, "--published", "2013-06-14", "--date", "2013-07-01")
    ours = f"${(FILED_RR - RR) / UNITS * 250_000:,.0f} on your 250,000 MWh a year"
    for text in (out.memo, out.word):
        assert text.startswith("National Grid's transmission rate: review of the 2013 Annual Update")
        assert all(words in text[:300] for words in ("Village of <Example>", "A. Reviewer", "July 1, 2013"))
        first = text[:1000]
        assert "We found 3 errors, in Real Estate Taxes, Equity's share of capital and Forecasted" in first
        assert f"revenue requirement by ${FILED_RR - RR:,.0f}" in first and ours in first
        # 90 and 150 days from June 14
        assert "Next, by Thursday, September 12, 2013" in first and "challenge is Monday, November 11, 2013" in first
        assert "(iii)" not in text and not JARGON.search(text)
        assert text.count("Why it matters") == 1 and len(text.split()) < 1000
    assert out.page.xpath("//h1/text()")[1].startswith("Appendix")
    assert out.page.text_content().count("Why it matters") == 2


def test_with_no_names_nothing_is_left_dangling(outputs):
    out = outputs(FAULTY)
    assert "For | [The client]\nBy | [The reviewer]" in out.word and not re.search(r"(?m)^\W*,", out.word)
    assert "[" not in out.memo and "No reviewer has signed it" in out.memo
    assert f"${(FILED_RR - RR) / UNITS * 100_000:,.0f} on every 100,000 MWh" in out.brief
    assert "ended on Monday, December 2, 2013, if it came when it was due" in out.brief
    assert f"{datetime.date.today().year}" in out.memo


def test_the_build_up_adds_up_and_shows_where_each_error_lies(outputs):
    out = outputs(FAULTY)
    *parts, total = out.table("Part")
    assert dollars(total[1]) == round(FILED_RR) == pytest.approx(sum(dollars(row[1]) for row in parts), abs=len(parts))
    assert {row[0].split(" (")[0]: row[2] for row in parts if row[2]} == {
        "Return and Associated Income Taxes": "Error 2",
        "Transmission-Related Real Estate Taxes": "Error 1",
        "Forecasted TRR": "Error 3",
    }
    assert len(docx.Document(out.files["memo.docx"]).inline_shapes) == len(parts) + 1


def test_a_plug_is_a_part_of_its_own(outputs, tmp_path):
    rows = outputs(edited(CLEAN, tmp_path / "plug.xlsx", {"Schedule 1!D31": "=SUM(D24:D29)+500000"})).table("Part")
    assert rows[-2][:2] == ["In a total, but in none of its parts", "$500,000"] and rows[-1][2] == "Error 1"


@pytest.mark.parametrize(("new", "old"), [(CLEAN_2014, CLEAN), (OTHER, OTHER_BEFORE)])
def test_the_waterfall_goes_from_last_years_figure_to_this_years(new, old, outputs):
    *causes, total = outputs(new, "--prior", old).table("Cause")
    change = audit_workbook(new).filed["rr"] - audit_workbook(old).filed["rr"]
    assert dollars(total[1]) == round(change) == pytest.approx(sum(dollars(row[1]) for row in causes), abs=4)
    assert len(causes) <= 7


def test_inputs_that_only_moved_are_one_table_and_no_comments(outputs):
    out = outputs(CLEAN_2014, "--prior", CLEAN)
    findings = audit_workbook(CLEAN_2014, prior=CLEAN).findings
    moved = [finding for finding in findings if finding.kind == "change"]
    assert len(moved) > 20 and list(findings[-len(moved) :]) == moved
    cells = (cell for sheet in openpyxl.load_workbook(out.files["marked.xlsx"]) for row in sheet for cell in row)
    assert sum(bool(cell.comment) for cell in cells) == len({f.cell for f in findings if f not in moved} - {None})
    book = openpyxl.load_workbook(out.files["findings.xlsx"])
    assert [book[name].max_row - 4 for name in ("Findings", "Movements")] == [len(findings) - len(moved), len(moved)]
    assert f"{len(moved)} notes" not in out.page.text_content()


def test_an_edited_memo_is_not_written_over(tmp_path):
    result = audit_workbook(CLEAN)
    path = next(path for path in result.save(tmp_path) if path.suffix == ".docx")
    assert path in result.save(tmp_path)
    document = docx.Document(io.BytesIO(path.read_bytes()))
    document.add_paragraph("My own words")
    document.save(path)
    assert tmp_path / "clean-2013-memo-2.docx" in result.save(tmp_path)
    assert "My own words" in word_text(path.read_bytes())


@pytest.mark.parametrize(("option", "text"), [("--mwh", "lots"), ("--published", "2019-06-14"), ("--date", "soon")])
def test_a_detail_that_cannot_be_right_is_refused(option, text, cli):
    run = cli("audit", CLEAN, option, text)
    assert run.status == 2 and text in run.err


def test_a_filing_with_no_error_is_not_called_clean(outputs):
    out = outputs(CLEAN)
    assert audit_workbook(CLEAN).verdict == "clean" and "Clean" not in out.said + out.page.body.text_content()
    assert "Not checked: the inputs behind 95% of the rate" in out.said and "To check more, get FERC Form 1" in out.said
    assert "could not check the inputs behind 95% of the rate" in out.brief
    assert all("questions could not be screened" in text for text in (out.said, out.memo, out.word))
    assert "could not be screened" not in outputs(CLEAN_2014, "--prior", CLEAN).memo


def test_a_schedule_that_is_not_in_hand_is_named_with_its_dollars(outputs, tmp_path):
    right = outputs(LATER, "--amend", AMENDMENT)
    wrong = outputs(edited(LATER, tmp_path / "sign.xlsx", {"Schedule 14!D12": "=-SUM(D9:D11)"}), "--amend", AMENDMENT)
    for out, sign in ((right, "-"), (wrong, "+")):
        assert all(f"Deficient ADIT ({sign}$21,849,607 of the RR)" in text for text in (out.said, out.brief))
        assert not out.page.xpath("//*[@class='verdict clean']")


def test_the_account_adds_up_and_changes_with_an_amendment(outputs):
    bare, amended = outputs(LATER), outputs(LATER, "--amend", AMENDMENT)
    before, after = (out.table("What the RR rests on") for out in (bare, amended))
    for *rows, total in (before, after):
        assert sum(dollars(row[1]) for row in rows) == dollars(total[1]) == round(audit_workbook(LATER).filed["rr"])
        assert all(any(name in row[0] for row in rows) for name in ("Deficient ADIT", "Amortization of Transmission"))
    assert before[0][1] != after[0][1] and before[1][0].startswith("Return on equity")
    assert 'The amendment has the line, but does not define the tab "Schedule 14"' in after[1][0]
    for text in (amended.said, amended.page.body.text_content()):
        assert "neither the return on equity" not in text and "amends roe" not in text
        assert "No text in hand confirms: Retiree benefits (PBOP)." in text


def test_two_values_of_a_line_and_two_prices_of_an_error_are_related(outputs, tmp_path):
    out = outputs(FAULTY)
    alone = audit_workbook(FAULTY).filed["ftrr"] - LINES["S2.L14"]
    words = f"${alone:,.0f} corrects this line alone. With the lines that it uses corrected too, it is "
    assert all(f"{words}${LINES['S2.L15']:,.0f}" in text for text in (out.said, out.text("//*[@id='finding-3']")))
    assert "in each later year" in out.memo and "not add the years' figures" in out.memo

    factor, roe = {"Schedule 8!H26": 0.125}, {"Schedule 8!F26": "=D26/D28"}
    both, one = (edited(CLEAN, tmp_path / f"{n}.xlsx", cells) for n, cells in enumerate([factor | roe, roe]))
    fall = audit_workbook(both).filed["rr"] - audit_workbook(one).filed["rr"]
    assert f"To correct it alone takes ${fall:,.0f} off the RR" in outputs(both).said


def test_a_charge_that_the_workbook_lacks_is_not_shown_as_filed(outputs):
    out = outputs(FAULTY, "--facility", FACILITY)
    assert [row[1] for row in out.table("This year") if "-FC" in row[0]] == ["not filed"] * 2
    assert "WNY-FC revenue requirement not filed" in out.said
    paid = 7_188_950 + 6_215_300
    assert f"Facility payments: ${paid * TWICE:,.0f} of the RR in question" in out.memo


def test_each_figure_has_one_name(outputs):
    out = outputs(CLEAN_2014, "--prior", CLEAN)
    book = openpyxl.load_workbook(out.files["findings.xlsx"])
    headings = " ".join(str(cell.value) for sheet in book for cell in sheet[4])
    for text in (out.said, out.page.body.text_content(), headings):
        assert "Amount in question" in text
        assert not re.search(
            r"Impact on (RR|rate)|Amount:|In question: RR|RR in question(?![.,])|a workpaper's rows", text
        )
