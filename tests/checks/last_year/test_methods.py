"""Changes of method. Each is priced at the changed workbook's result, less that of the workbook with no change."""

import pytest

from tests.checks.last_year.rate import add, audited, column_inserted, everywhere, move, put, rename
from tests.support import JARGON, raised, word_text

LEASE = add("Rents", "fiber", "licences", ["Land licences", "T", 1_104_722])
NEW_RENT = LEASE, everywhere("{fiber}", "{licences}")
# What a year does to a workbook without changing its method.
HARMLESS = {
    "nothing": (),
    "a renamed tab": (rename("Rents", "WP 7 Lease income"),),
    "a new row": NEW_RENT,
    "a new row, added by name": (
        add("Plant", "land", "roads", ["Access roads", 2_000_123, 2_100_456]),
        put("Plant", "total", "C", "=C{lines}+C{stations}+C{land}+C{roads}"),
        put("Plant", "total", "B", "=SUM(B{lines}:B{roads})"),
    ),
    "a dropped row": (lambda tabs: tabs["Rents"].pop("poles"),),
    "a row replaced": (put("Rents", "poles", "A", "Substation roof"), put("Rents", "poles", "B", "T")),
    "a moved block": (move("Data", ["years", "assessed", "association", "half", "year"], "Data"),),
    "a block on another tab": (
        move("Data", ["months", "m1", "m2", "m3", "m4"], "Plant"),
        everywhere("Data!B{m1}", "Plant!B{m1}"),
    ),
    "an inserted column": (column_inserted("Plant", "Source"),),
    "reworded captions": (everywhere("Association dues", "Dues (trade bodies)"), everywhere("Stations", "Substations")),
    "codes renamed": (everywhere('"T"', '"Trans"'), *(put("Rents", k, "B", "Trans") for k in ("antennas", "fiber"))),
    "written otherwise": (
        put("Rate", "plant", "B", "=AVERAGE(Plant!B{total}:C{total})"),
        put("Rate", "dues", "B", "=Data!B{association}"),
        put("Rents", "credited", "C", '=SUMPRODUCT((B{antennas}:B{fiber}<>"D")*C{antennas}:C{fiber})'),
    ),
    "a step added": (
        add("Data", "half", "share", ["Recovered", "=B{assessed}/2"]),
        put("Rate", "fees", "B", "=Data!B{share}"),
    ),
    "a step moved": (
        put("Rate", "energy", "B", "=SUM(Data!B{m1}:B{m3})"),
        put("Rate", "rr", "B", "=B{return}+SUM(B{fees}:B{upkeep})+29*B{energy}-B{credit}"),
    ),
    "another sign": (put("Rate", "credit", "B", "=-Rents!C{credited}"), everywhere("-B{credit}", "+B{credit}")),
    "in thousands": (put("Data", "assessed", "B", 10_339.975), everywhere("{assessed}*", "{assessed}*1000*")),
}
# The fault, where it starts, and its cause.
FAULTS = {
    "another row": (put("Rate", "allocator", "B", "=Plant!C{stations}/Plant!C{total}"), "'Rate'!B4", "formula changed"),
    "another factor": (everywhere("*0.13", "*0.15"), "'Rate'!B3", "formula changed"),
    "no average": (put("Rate", "plant", "B", "=Plant!C{total}"), "'Rate'!B2", "formula changed"),
    "last year's column": (everywhere("Data!B{assessed}", "Data!C{assessed}"), "'Rate'!B6", "formula changed"),
    "a look-up's column": (everywhere("A:C,2", "A:C,3"), "'Rate'!B7", "formula changed"),
    "a window": (everywhere("{m1}:B{m3}", "{m2}:B{m4}"), "'Rate'!B8", "formula changed"),
    "a test dropped": (put("Rents", "credited", "C", "=SUM(C{antennas}:C{fiber})"), "'Rents'!C6", "formula changed"),
    "typed over": (put("Rate", "allocator", "B", 0.6), "'Rate'!B4", "now typed"),
    "emptied": (put("Taxes", "pension", "E", None), "'Taxes'!E3", "now typed"),
    "a code": (put("Rents", "fiber", "B", "D"), "'Rents'!B4", "code changed"),
    "a code cleared": (put("Rents", "fiber", "B", None), "'Rents'!B4", "code changed"),
    "the old year": (put("Data", "year", "B", 2020), "'Data'!B5", "left on the old year"),
    "a set share": (put("Data", "half", "B", 0.6), "'Data'!B4", "factor changed"),
    "a second column": (put("Taxes", "storms", "D", "=B{storms}"), "'Taxes'!D4", "column changed"),
    "an opening balance": (put("Plant", "stations", "B", 271_604_938), "'Plant'!B3", "not rolled"),
}


def warnings(result):
    return [finding for finding in result.findings if finding.severity != "note" and finding.kind == "method"]


@pytest.mark.parametrize("name", HARMLESS)
def test_the_same_method_is_no_change(name, tmp_path):
    assert warnings(audited(tmp_path, *HARMLESS[name])) == []


@pytest.mark.parametrize("name", FAULTS)
def test_a_change_is_told_once_where_it_starts(name, tmp_path):
    fault, cell, cause = FAULTS[name]
    right, wrong = audited(tmp_path), audited(tmp_path, fault)
    [finding] = warnings(wrong)
    assert (finding.cell, finding.cause) == (cell, cause) and not JARGON.search(finding.message)
    assert finding.amount_rr == pytest.approx(wrong.filed["rr"] - right.filed["rr"])


@pytest.mark.parametrize("name", FAULTS)
def test_a_change_is_priced_through_a_year_of_other_edits(name, tmp_path):
    edits = [e for key in ("a new row", "a moved block", "an inserted column", "a renamed tab") for e in HARMLESS[key]]
    right, wrong = audited(tmp_path, *edits), audited(tmp_path, FAULTS[name][0], *edits)
    assert [f.amount_rr for f in warnings(wrong)] == [pytest.approx(wrong.filed["rr"] - right.filed["rr"])]


@pytest.mark.parametrize(
    ("edits", "right", "cause"),
    [
        ([LEASE], NEW_RENT, "short range"),
        ([put("Taxes", "pension", "E", None), put("Taxes", "pension", "D", "=B{pension}")], [], "column changed"),
        (
            [add("Data", "half", "plug", ["Other", 250_123]), everywhere("*0.08", "*0.08+Data!B{plug}")],
            [],
            "formula changed",
        ),
        ([put("Taxes", "taxes", c, f"=SUM({c}{{repairs}}:{c}{{repairs}})") for c in "CDE"], [], "formula changed"),
    ],
    ids=["a list outgrows its range", "another column", "a new term", "filled across"],
)
def test_a_change_in_several_cells_is_one(edits, right, cause, tmp_path):
    due, wrong = audited(tmp_path, *right).filed["rr"], audited(tmp_path, *edits)
    assert [(f.cause, f.amount_rr) for f in warnings(wrong)] == [(cause, pytest.approx(wrong.filed["rr"] - due))]


@pytest.mark.parametrize(
    ("rows", "now"),
    [
        (
            {
                "Rents": [["Site", 2024, 612_480, "=C{a}"], ["Road", 2023, 388_150, "=C{b}"]],
                "use": "=SUM(Rents!D{a}:D{b})",
            },
            [put("Rents", "b", "B", 2031), put("Rents", "b", "D", 0)],
        ),
        (
            {"Rents": [["Rate, through 2019", 0.071], ["Rate, from January 1, 2020", 0.065]], "use": "=Rents!B{a}*9e6"},
            [everywhere("B{a}*9e6", "B{b}*9e6")],
        ),
    ],
    ids=["a planned use that slipped", "a rate that came into force"],
)
def test_what_a_rows_own_date_settles_is_no_change(rows, now, tmp_path):
    first, second = rows["Rents"]
    both = [add("Rents", "credited", "space", []), add("Rents", "space", "a", first), add("Rents", "a", "b", second)]
    both.append(put("Rate", "dues", "B", rows["use"]))
    assert warnings(audited(tmp_path, *both, *now, earlier=both)) == []


def test_a_workpaper_that_is_gone_is_a_note(tmp_path):
    result = audited(tmp_path, put("Rate", "credit", "B", 2_354_412), lambda tabs: tabs.pop("Rents"))
    assert warnings(result) == [] and ("note", "'Rate'!B10", "workpaper gone") in raised(result, "note")


def test_the_request_asks_why_the_method_changed(tmp_path, cli):
    audited(tmp_path, FAULTS["another row"][0])
    cli("letters", tmp_path / "2021.xlsx", "--prior", tmp_path / "2020.xlsx", "--out", tmp_path)
    text = word_text((tmp_path / "2021-information-requests.docx").read_bytes())
    assert "Explain why this is calculated otherwise" in text and "Material Accounting Change" not in text


def test_both_formulas_are_in_words(tmp_path):
    [finding] = warnings(audited(tmp_path, FAULTS["another row"][0]))
    assert 'Last year this was "Lines" ["12/31/2020", tab Plant] / "Total"' in finding.message
    assert 'This year it is "Stations" ["12/31/2021", tab Plant] / "Total"' in finding.message
    assert finding.corrected_formula == "='Plant'!C2/'Plant'!C5"


def test_the_same_figure_typed_is_a_note(tmp_path):
    result = audited(tmp_path, put("Rate", "dues", "B", 443_207))  # 402,915 and a tenth
    assert warnings(result) == [] and ("note", "'Rate'!B7", "now typed") in raised(result, "note")


def test_a_change_that_mends_last_years_fault_says_so(tmp_path):
    result = audited(tmp_path, earlier=[put("Plant", "total", "C", "=SUM(C{lines}:C{stations})")])
    [note] = [finding for finding in result.findings if finding.kind == "method"]
    assert note.severity == "note" and "mends" in note.message and "short range" in note.message


def test_new_and_dropped_rows_are_a_table_and_are_asked_about(tmp_path):
    gone = add("Rents", "antennas", "roof", ["Roof space", "T", 2_500_001])
    report = audited(tmp_path, *NEW_RENT, earlier=[gone]).to_dict()
    rows = [(row["label"], row["new"], row["amount"], row["amount_rr"]) for row in report["rows"]]
    assert rows == [("Roof space", False, 2_500_001, 2_500_001), ("Land licences", True, 1_104_722, -1_104_722)]
    assert [question["title"] for question in report["questions"]] == [
        "Dropped row: Roof space",
        "New row: Land licences",
    ]
