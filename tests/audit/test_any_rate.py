"""A rate whose tariff is not in hand. The sample's figures are round, and each amount here is worked out by hand."""

import io
import json

import openpyxl
import pytest

from formula_rate import InputError, audit_workbook, compare, inspect_workbook
from tests.support import CLEAN, CLEAN_2014, OTHER, OTHER_BEFORE, OTHER_FORM1, OTHER_UTILITY, REPLAY, SAMPLES, edited

A = "'Appendix A'!"
RATE_BASE = 400e6 - 100e6 - 80e6 / 4


def told(audit):
    found = (f for f in audit.findings if f.severity != "note")
    return {(f.severity, f.kind, f.cell): f.impact_rr if f.severity == "error" else f.amount_rr for f in found}


@pytest.fixture
def changed(tmp_path, recalculated):
    """Last year's workbook, which has no fault, with other cells and calculated by LibreOffice."""
    return lambda cells, change=None: recalculated(edited(OTHER_BEFORE, tmp_path / "changed.xlsx", cells, change))[0]


def test_each_witness_finds_its_fault_and_prices_it():
    audit = audit_workbook(OTHER, form1=OTHER_FORM1)
    assert told(audit) == pytest.approx(
        {
            ("error", "form1", f"{A}D20"): 900_000,
            ("warning", "citation", f"{A}D22"): 2_000_000,
            ("warning", "note-value", f"{A}D13"): RATE_BASE * 0.5 * 0.005,
        }
    )
    assert (audit.verdict, audit.edition, audit.filed["rate"]) == ("errors", None, None)
    assert (audit.filed["rr"], audit.tariff["rr"]) == pytest.approx((43_600_000, 42_700_000))
    assert [finding.impact_rate for finding in audit.findings] == [None] * 3


def test_it_says_first_what_it_was_taken_for(cli):
    assert "Taken for the formula rate of Example Transmission Company" in cli("audit", OTHER).out.splitlines()[0]
    assert "Taken for Niagara Mohawk's" in cli("audit", CLEAN).out.splitlines()[0]


def test_every_figure_behind_the_result_is_held_or_listed():
    figures = audit_workbook(OTHER_BEFORE).to_dict()["figures"]
    typed = [f"{A}D{row}" for row in (6, 7, 9, 10, 14, 15, 18, 19, 20, 23)] + ["'Attachment 1'!D6", "'Attachment 1'!D7"]
    assert [each["cell"] for each in figures["unheld"]] == typed
    assert figures["held_to"] == {"a printed citation": 10, "Note A": 1}


def test_a_formula_with_no_citation_leaves_the_audit_incomplete(changed):
    audit = audit_workbook(changed({"Appendix A!C17": None}))
    assert audit.verdict == "incomplete"
    assert [each["cell"] for each in audit.to_dict()["figures"]["unheld"] if not each["typed"]] == [f"{A}D17"]


def test_a_sign_against_its_instruction_costs_twice_the_figure(changed):
    audit = audit_workbook(changed({"Appendix A!D10": 80e6}))
    assert told(audit) == pytest.approx({("warning", "sign", f"{A}D10"): 2 * 80e6 / 4 * 0.075})


def test_a_line_marked_calculated_follows_the_note_that_its_heading_calls(changed):
    def add(book):
        sheet = book["Appendix A"]
        sheet["B30"] = "Working capital (Note B)"
        sheet.append([22, "CWC", "calculated", "=D18/6"])
        sheet.append(["B", "Cash working capital is one-eighth of O&M at line 13."])

    [finding] = audit_workbook(changed({}, add)).findings
    assert (finding.cell, finding.tariff_value) == (f"{A}D31", pytest.approx(11e6 / 8))


def test_a_fault_is_priced_through_a_look_up(changed):
    cells = {"Appendix A!D17": '=D12*VLOOKUP("Rate of return",B6:D16,3,FALSE)', "Appendix A!D13": 0.11}
    assert told(audit_workbook(changed(cells))) == pytest.approx(
        {("warning", "note-value", f"{A}D13"): 240e6 * 0.5 * 0.01}
    )


def test_with_no_result_a_price_is_null_and_the_years_are_still_matched(changed):
    unnamed = changed({"Appendix A!B22": "Gross", "Appendix A!B24": "Net", "Appendix A!D13": 0.11})
    found = audit_workbook(unnamed, prior=OTHER_BEFORE).to_dict()
    assert (found["result"], found["drivers"], found["findings"][0]["amount_rr"]) == (None, None, None)
    # The return on equity, the rate of return, the return, both requirements and the rate.
    assert "and 6 of those changed" in found["notices"][-1]
    assert audit_workbook(unnamed, result=f"{A}D26").findings[0].amount_rr == pytest.approx(240e6 * 0.005 / 2000)


def test_in_a_workbook_of_pasted_values_no_fault_is_priced_at_nothing(tmp_path):
    openpyxl.load_workbook(OTHER, data_only=True).save(tmp_path / "values.xlsx")
    audit = audit_workbook(tmp_path / "values.xlsx", form1=OTHER_FORM1, result=f"{A}D24")
    assert told(audit)["error", "form1", f"{A}D20"] is None and set(told(audit).values()) == {None}
    assert "has no formula" in " ".join(audit.to_dict()["notices"])


def test_the_result_is_the_last_figure_of_the_chain():
    found = inspect_workbook(SAMPLES / "three-faults.xlsx")
    assert (found.result, found.findings[0].amount_rr) == ("'Schedule 4'!J9", pytest.approx(8_940_000))


def test_the_change_is_split_exactly():
    drivers = compare(OTHER_BEFORE, OTHER).to_dict()["drivers"]
    effects = {driver["line"]: driver["impact_rr"] for driver in drivers}
    assert sum(effects.values()) == pytest.approx(43_600_000 - 36_000_000, abs=0.01)
    assert "other" not in [driver["kind"] for driver in drivers]
    assert [effects[f"{A}D{row}"] for row in (18, 20, 22)] == pytest.approx([1e6, 9e5, 2e6])
    assert effects[f"{A}D13"] == pytest.approx((240e6 + RATE_BASE) / 2 * 0.5 * 0.005)


def test_lines_are_matched_through_a_renamed_tab_a_new_row_and_other_words(tmp_path, recalculated):
    book = openpyxl.load_workbook(OTHER_BEFORE)
    taxes = book["Attachment 1"]
    taxes.title = "Other Taxes"
    taxes.insert_rows(6)
    taxes["B6"], taxes["D6"], taxes["B7"], taxes["D7"] = "Highway use tax", 4e5, "Property taxes paid", 12e6
    taxes["D9"], taxes["D10"] = "=D6+D7+D8", "=D9*'Appendix A'!D8"
    book["Appendix A"]["D21"] = "='Other Taxes'!D10"
    book.save(tmp_path / "later.xlsx")
    drivers = compare(OTHER_BEFORE, *recalculated(tmp_path / "later.xlsx")).to_dict()["drivers"]
    assert [driver["impact_rr"] for driver in drivers] == pytest.approx([2e6 / 4, 4e5 / 4])
    assert (drivers[0]["line"], drivers[0]["old"], drivers[0]["new"]) == ("'Other Taxes'!D7", 10e6, 12e6)


def test_workbooks_of_two_rates_are_not_compared():
    with pytest.raises(InputError, match="do not seem to be of one rate"):
        compare(CLEAN, OTHER)


def test_a_notebook_gives_bytes_and_open_files():
    audit = audit_workbook(OTHER.read_bytes(), prior=io.BytesIO(OTHER_BEFORE.read_bytes()))
    assert audit.filed["rr"] == pytest.approx(43_600_000) and audit.to_dict()["drivers"]
    assert audit.questions_frame().empty and len(audit_workbook(REPLAY, prior=CLEAN_2014).questions_frame())
    assert compare(OTHER_BEFORE.read_bytes(), OTHER).to_frame()["impact_rr"].sum() == pytest.approx(7_600_000)


def test_a_saved_review_gives_last_year_as_that_review_read_it(cli, tmp_path):
    pins = tmp_path / "pins.csv"
    pins.write_text("line,sheet,cell\nS4.L2.d,Schedule 4,J8\n")
    assert cli("audit", CLEAN, "--map", pins, "--save", tmp_path / "2013.review").err == ""
    plain, pinned = (
        compare(old, CLEAN_2014).to_dict()["old"]["filed"]["rr"] for old in (CLEAN, tmp_path / "2013.review")
    )
    assert pinned == pytest.approx(287_912_604 + 11_207_311 + 6_655_120) and pinned != pytest.approx(plain)


def test_a_workpaper_of_nmpcs_is_held_to_the_form_1_cell_that_it_prints(tmp_path, recalculated):
    credits = openpyxl.load_workbook(CLEAN)["Schedule 10"]["D14"].value

    def add(book):
        sheet = book.create_sheet("Credits")
        for row in (["Rents", "FF1 300.19.b", 1_500_000], ["Wheeling", "FF1 300.22.b", credits - 1_500_000]):
            sheet.append(row)

    [path] = recalculated(edited(CLEAN, tmp_path / "a.xlsx", {"Schedule 10!D14": "=Credits!C1+Credits!C2"}, add))
    (form1 := tmp_path / "form1.csv").write_text(f"cell,value\n300.19b,1700000\n300.22b,{credits - 1_500_000}\n")
    [error] = [finding for finding in audit_workbook(path, form1=form1).findings if finding.severity == "error"]
    assert (error.cell, error.line, error.tariff_value) == ("'Credits'!C1", "S10.L7", 1_700_000)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name = ", "not valid TOML"),
        ('short_name = "X"', "names no utility"),
        ('name = "X"\nnam = "Y"', "`nam` is not a setting"),
        ('name = "X"\n[deadlines]\nrequests = 120', "[deadlines.requests]"),
        ('name = "X"\n[deadlines.request]\ndays = 5', "is not a deadline"),
        ('name = "X"\n[deadlines.review]\ndays = "5"', "must be a whole number"),
        ('name = "X"\n[deadlines.formal]\ndays = 5\nafter = "review"', "is counted from one of publication"),
        ('name = "X"\n[deadlines.review]\non = "February 30"', "not a day of the year"),
        ('name = "X"\nresult = "Nowhere!A1"', "its `result` does not fit"),
    ],
)
def test_a_faulty_utility_file_is_refused_by_name(text, words, cli, tmp_path):
    (path := tmp_path / "utility.toml").write_text(text)
    run = cli("audit", OTHER, "--utility", path)
    assert run.status == 2 and words in run.err and "utility.toml" in run.err


@pytest.mark.parametrize(("plain", "saved"), [("", ""), ("\n", "\r"), (" = ", "\xa0= ")])
def test_deadlines_follow_the_utilitys_protocol(plain, saved, cli, tmp_path):
    (path := tmp_path / "utility.toml").write_bytes(OTHER_UTILITY.read_text().replace(plain, saved).encode())
    run = cli("deadlines", 2025, "--utility", path, "--published", "2025-05-15", "--json")
    days = [each["date"] for each in json.loads(run.out)["deadlines"]]
    assert days == ["2025-09-12", "2025-12-15", "2026-01-29"]


def test_the_cases_in_pjms_style_tie_to_a_real_form_1(shared):
    folder = shared / "cases" / "rates"
    cells = json.loads((folder / "rates.json").read_text())["clean.xlsx"]["form1_cells"]
    audit = audit_workbook(folder / "clean.xlsx", form1=shared / "real" / "rge-2023-form1.xbrl")
    assert told(audit) == {} and set(cells) <= set(audit.to_dict()["form1_tied"])
