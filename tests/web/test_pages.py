import io
import json
import re

import openpyxl
import pytest
from lxml import html

from formula_rate import audit_workbook
from formula_rate.review.saved import audited
from formula_rate.web import reviews
from tests.support import (
    CASES,
    CLEAN,
    CLEAN_2014,
    FACILITY,
    INPUTS,
    JARGON,
    LATER,
    LINES,
    REPLAY,
    RR,
    SAMPLES,
    TWICE,
    edited,
    word_text,
)

FAULTS, OTHER = SAMPLES / "three-faults.xlsx", CASES / "other-layouts"
TABS = ("", "schedules/", "what-if", "changes", "progress", "letters", "revision", "files")


def links(response):
    return html.fromstring(response.text).xpath("//a/@href")


def without_schedule_10_labels(book):
    for row in book["Schedule 10"].iter_rows(min_row=11, max_row=11):
        for cell in row:
            cell.value = cell.value if cell.column_letter == "D" else None
    book["Schedule 10"].move_range("D11", rows=30)


def test_the_verdict_and_the_dollars_come_first(visitor):
    text = visitor.upload(FAULTS)
    verdict = "3 errors: the RR is overstated by $212,486,648, and the rate is overstated by $5.7243/MWh."
    assert text.index(verdict) < text.index("$542,446,433") < text.index("Error 1: wrong factor")


def test_every_link_of_a_review_leads_somewhere(visitor):
    visitor.upload(CLEAN_2014, prior=CLEAN, facility=FACILITY)
    pending, seen = [visitor.home], set()
    while pending:
        if (url := pending.pop().partition("#")[0]) and url not in seen and "line=" not in url:
            seen.add(url)
            response = visitor.client.get(url, follow_redirects=True)
            assert response.status_code == 200, url
            pending += links(response) if response.mimetype == "text/html" else []
    assert {f"{visitor.home}lines/{line}" for line in (*LINES, "RS17.rr", "RS20.plant.353")} <= seen
    assert all(url.startswith("/") for url in seen)


@pytest.mark.parametrize(
    ("source", "cells"),
    [
        (CASES / "values-only.xlsx", None),
        (OTHER / "C-typed-over.xlsx", None),
        (OTHER / "D-cwc-and-sign.xlsx", None),
        (CLEAN, {"Schedule 9!D19": "=1/0"}),
        (CLEAN, {"Schedule 9!D19": "='[other.xlsx]Tax'!A1"}),
        (CLEAN, {"Schedule 9!D19": "=L19"}),
        (CLEAN, {"Schedule 4!B9": None, "Schedule 4!A9": None, "Schedule 4!P9": None}),
        (CLEAN, {"Schedule 9!D19": "=" + "+".join(["1"] * 1200)}),
    ],
    ids=["pasted", "restyled", "later", "error-value", "link", "circular", "no-rate", "long-formula"],
)
def test_every_tab_shows_a_troubled_workbook(source, cells, visitor, tmp_path):
    visitor.upload(edited(source, tmp_path / "case.xlsx", cells) if cells else source, prior=CLEAN)
    for page in (*TABS, "lines/S9.L12.1", "lines/S4.L2.g"):
        assert not JARGON.findall(visitor.read(page).replace("None found", "")), page
    for name in ("report.html", "workable.xlsx"):
        assert visitor.get(f"files/{name}").status_code in (200, 400)
    assert visitor.send(f"{visitor.home}letters", letter="information-requests", finding="1").status_code == 200


def test_a_line_shows_what_it_uses_and_what_uses_it(visitor):
    visitor.upload(FAULTS)
    boxes = html.fromstring(visitor.get("lines/S9.L12.4").text).xpath("//svg//a/@aria-label")
    assert [", ".join(box.split(", ")[:2]) for box in boxes] == [
        "Uses Schedule 5, line 19",
        "Uses Schedule 5, line 32",
        "This line, Schedule 9",
        "Used by Schedule 9, line 12",
    ]
    assert boxes[0].endswith("left out by the filer") and boxes[1].endswith("not in the tariff's formula")
    assert visitor.get("lines/", line="Schedule 9, line 12, column 4").location.endswith("/lines/S9.L12.4")
    assert "is not a line" in visitor.text(visitor.get("lines/", line="nonsense"))


def test_a_line_that_was_not_located_is_pinned_and_the_map_saved(visitor, tmp_path):
    path = edited(
        CLEAN, tmp_path / "moved.xlsx", {"Schedule 1!D27": "='Schedule 10'!D41+0"}, without_schedule_10_labels
    )
    assert "Not located: Schedule 10, line 4" in visitor.upload(path)
    assert "Pin these lines" in visitor.text(visitor.get("files/workable.xlsx"))
    line = f"{visitor.home}lines/S10.L4"
    assert "is not a cell" in visitor.text(visitor.send(line, sheet="Schedule 10", cell="here"))
    assert visitor.send(line, sheet="Schedule 10", cell="d41").status_code == 303
    assert "No error found in what was checked" in visitor.read("")

    (saved := tmp_path / "pins.csv").write_bytes(visitor.get("files/pins.csv").data)
    assert audit_workbook(path, line_map=saved).verdict == "clean"
    visitor.send(line, unpin="yes")
    assert "Not located: Schedule 10, line 4" in visitor.read("")


def test_a_what_if_moves_the_rate_the_charges_and_the_bill(visitor):
    visitor.upload(FAULTS, facility=FACILITY)
    text = visitor.read("what-if", mwh="250,000", accept=[1, 2, 3], line="S10.L4", value="$1,086,417")
    rate = LINES["S4.L2.g"] + 1_000_000 * TWICE / LINES["S4.L2.f"]
    assert f"Revenue Requirement (RR) $542,446,433 ${RR + 1_000_000 * TWICE:,.0f}" in text
    assert re.search(rf"Your bill: 250,000 MWh at this rate \S+ \${250_000 * rate:,.0f} ", text)
    assert re.search(
        r"WNY-FC revenue requirement \S+ \$7,190,025 \S+ NMSA-FC revenue requirement \S+ \$7,863,159", text
    )
    assert "(RR) $542,446,433 $542,446,433 $0" in visitor.read("what-if", mwh="")  # every finding rejected


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"line": "roe", "value": "10.3"}, "write 10.3%"),
        ({"line": "roe", "value": "lower"}, "cannot be read"),
        ({"line": "S7.L2.1", "value": "5"}, "wrong sign"),
        ({"line": "pbop", "value": "5"}, "Change Schedule 9, line 35, column 1 by the same amount"),
        ({"line": ["roe", "S8.L19.cost"], "value": ["9%", "8%"]}, "set twice"),
        ({"mwh": "lots"}, "not an amount of energy"),
    ],
)
def test_a_what_if_that_cannot_be_read_gives_no_figures(query, words, visitor):
    visitor.upload(CLEAN)
    text = visitor.read("what-if", **query)
    assert words in text and "Revenue Requirement (RR)" not in text


def test_a_what_if_that_divides_by_zero_shows_no_rate(visitor):
    visitor.upload(CLEAN)
    text = visitor.read("what-if", line="S4.L1.f", value="0", mwh="5")
    assert "Rate, $/MWh $9.1654 n/a n/a" in text and "The rate cannot be calculated" in text


def test_last_year_s_filing_is_added_later_and_explains_the_change(visitor):
    visitor.upload(CLEAN_2014)
    assert "This needs last year's filing" in visitor.read("changes")
    visitor.send(f"{visitor.home}files", prior=CLEAN)
    assert "The RR rose by $13,505,899, and the rate rose by $0.4489/MWh." in visitor.read("changes")
    letter = visitor.send(f"{visitor.home}letters", letter="information-requests", driver="S10.L7")
    assert "# Schedule 10, line 7: Revenue Credits" in word_text(letter.data)


def test_form_1_and_an_amendment_are_used(visitor, tmp_path):
    (form1 := tmp_path / "form1.csv").write_text("cell,value\n323.197b,498547716\n")
    assert "Error 1: digits transposed" in visitor.upload(CLEAN, form1=form1)
    assert "2 warnings" in visitor.upload(LATER)
    assert "No error found in what was checked" in visitor.upload(
        LATER, amendments=SAMPLES / "later-edition-amendment.toml"
    )


def test_support_is_tied_to_the_inputs(visitor, tmp_path):
    rows = (SAMPLES / "load-summary-2012.csv").read_text().replace("Subzone 29", "Subzone 30")
    (summary := tmp_path / "load.csv").write_text(rows)
    assert "load that Schedule 12 leaves out" in visitor.upload(CLEAN, support=summary)


def test_the_downloads_are_the_report_and_both_workbooks(visitor, tmp_path):
    visitor.upload(FAULTS)
    report = visitor.get("files/report.html")
    assert "$212,486,648" in report.text and "three-faults-report.html" in report.headers["Content-Disposition"]
    marked = openpyxl.load_workbook(io.BytesIO(visitor.get("files/marked.xlsx").data))
    assert "wrong factor" in marked["Schedule 9"]["J19"].comment.text
    (workable := tmp_path / "workable.xlsx").write_bytes(visitor.get("files/workable.xlsx").data)
    result = audit_workbook(workable)
    assert (result.verdict, result.filed["rr"]) == ("clean", pytest.approx(RR, abs=0.01))
    assert "The RR did not change" in (visitor.upload(workable, prior=CLEAN) and visitor.read("changes"))


def test_the_deadlines_show_and_a_bad_date_writes_no_letter(visitor):
    visitor.upload(FAULTS)
    text = visitor.read("deadlines", published="6/14/2013")
    assert re.findall(r"\w+ \d+(?=, 2013)", text) == ["September 12", "October 22", "November 11", "December 2"]
    refusal = visitor.send(f"{visitor.home}letters", letter="preliminary-challenge", finding="1", published="soon")
    assert refusal.status_code == 400 and "'soon' cannot be read" in visitor.text(refusal)
    assert "nothing to put in" in visitor.text(visitor.send(f"{visitor.home}letters", letter="preliminary-challenge"))


@pytest.mark.parametrize(("name", "words"), [("faults", "3 errors"), ("years", "No error found in what")])
def test_a_sample_is_marked_as_one(name, words, visitor):
    visitor.home = visitor.send("/", sample=name).location
    assert words in visitor.read("") and "illustrative figures, not a filing" in visitor.read("")
    letter = visitor.send(f"{visitor.home}letters", letter="information-requests", finding="1")
    assert "illustrative figures" in word_text(letter.data)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "Choose an Annual Update workbook"),
        ({"workbook": (b"", "empty.xlsx")}, "empty.xlsx: the file is empty"),
        ({"workbook": (b"%PDF-1.7 filing", "..\\..\\update.pdf")}, "update.pdf: this is a PDF"),
        ({"workbook": INPUTS}, "2013-inputs.csv: "),
        ({"workbook": CLEAN, "amendments": (b"line = [", "order.toml")}, "order.toml"),
        ({"workbook": CLEAN, "year": "13"}, "'13' is not an update year"),
    ],
)
def test_a_bad_upload_is_named_in_plain_words(fields, words, visitor):
    sent = {role: (io.BytesIO(v[0]), v[1]) if isinstance(v, tuple) else v for role, v in fields.items()}
    response = visitor.send("/", **sent)
    [problem] = html.fromstring(response.text).xpath("//*[@id='problems']//li/text()")
    assert response.status_code == 400 and words in problem and "formula-rate-" not in problem


def test_many_small_files_are_not_called_too_large(visitor):
    def sent():
        return visitor.send("/", support=[(io.BytesIO(b"a,1"), f"{n}.csv") for n in range(1100)])

    assert "Choose an Annual Update" in visitor.text(sent())
    visitor.client.application.config["MAX_FORM_PARTS"] = 1000
    assert "files, or too long a text" in visitor.text(sent())


def test_an_upload_over_the_limit_is_refused(visitor):
    visitor.client.application.config["MAX_CONTENT_LENGTH"] = 1000
    response = visitor.send("/", workbook=CLEAN)
    assert response.status_code == 413 and "over the limit" in visitor.text(response)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost:81"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_site_is_turned_away(headers, visitor):
    assert visitor.client.post("/", data={"sample": "faults"}, headers=headers).status_code == 403


def test_a_review_has_its_own_address_until_it_is_closed_or_crowded_out(visitor, monkeypatch):
    monkeypatch.setattr(reviews, "MOST_KEPT", 2)
    homes = [visitor.send("/", workbook=CLEAN).location for _ in range(3)]
    assert len(set(homes)) == 3 and all(re.fullmatch(r"/review/[\w-]{32}/", home) for home in homes)
    assert visitor.client.get(homes[1]).headers["Cache-Control"] == "no-store"
    visitor.send(f"{homes[1]}close")
    assert [visitor.client.get(home).status_code for home in homes] == [404, 404, 200]


def test_a_fault_of_ours_accuses_nobody(visitor, monkeypatch):
    monkeypatch.setattr(audited, "Audit", lambda *_, **__: json.loads(""))
    response = visitor.send("/", workbook=CLEAN)
    assert response.status_code == 500 and "This says nothing about the filing" in visitor.text(response)


def test_the_questions_are_on_the_page_and_go_into_the_requests(visitor):
    text = visitor.upload(REPLAY, prior=[CLEAN, CLEAN_2014])
    assert "Question 1:" in text and "The inputs over the years" in text and "moved by $1.0" not in text[:2000]
    assert not JARGON.search(text)
    letter = word_text(visitor.send(visitor.home + "letters", letter="information-requests", question="1").data)
    assert letter.count("\n# ") == 1 and "like findings in FA25-3" in letter
