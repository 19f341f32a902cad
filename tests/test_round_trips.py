"""What `export` writes is read back as it was meant, by `calc` and by `audit`."""

import datetime

import pytest

from formula_rate import InputError, audit_workbook, calculate
from tests.support import CASES, CLEAN, FACILITY, INPUTS, LATER, LINES, RR, SAMPLES, TWICE, edited, raised, table_with

METERS = "List WP1.meters,count,cost,installation\nRevenue,100,9000,1000\nList WP1.identified,plant\nnone\n"
DATED = 'docket = "EXAMPLE"\neffective = 2013-01-01\n'


def written(path, text):
    path.write_text(text)
    return path


def exported(folder, *inputs, **options):
    calculate(*inputs, **options).export(path := folder / "exported.xlsx")
    return path


def with_meters(folder):
    inputs = table_with(folder / "inputs.csv", S6P2_L2_5=None, S6P2_L28_1=None, S9_L5_5=None, WP1_reserve="200000")
    return inputs, written(folder / "meters.csv", METERS)


def test_a_facilitys_first_year(tmp_path):
    rows = "line,value\nRS17.plant,41250000\nRS17.prior_rr,0\nRS17.prior_revenue,0\nRS17.in_service,2013-01-01\n"
    book = exported(tmp_path, INPUTS, written(tmp_path / "first.csv", rows))
    assert audit_workbook(book).verdict == "clean"
    annual = LINES["S1.L17"] / LINES["S6P2.L3.5"] * 41_250_000
    assert calculate(book)["RS17.rr"] == pytest.approx(annual * (1 + 181 / 365))
    assert calculate(book).what_if({"RS17.in_service": datetime.date(2013, 9, 1)})["RS17.rr"] == 0


def test_a_confirmed_sign(tmp_path):
    confirmed = written(tmp_path / "sign.csv", "line,value,source\nS9.L28.1,-5000000,sign confirmed\n")
    book = exported(tmp_path, table_with(tmp_path / "inputs.csv", S9_L28_1=None), confirmed)
    assert raised(audit_workbook(book)) == [("warning", "S9.L28.1", "unusual sign")]
    assert calculate(exported(tmp_path / "again", book))["S9.L28.1"] == -5_000_000


def test_an_amendment_that_adds_an_amortization_line_to_the_first_edition(tmp_path):
    entries = '[[line]]\naddress = "S1.L16a"\nlabel = "Amortization of excess deferred taxes"\ninput = "any"\n'
    amendment = written(tmp_path / "a.toml", f'{DATED}{entries}[[line]]\naddress = "S1.L17"\nformula = "sum(L10:L16a)"')
    book = exported(tmp_path, table_with(tmp_path / "inputs.csv", S1_L16a="-1000"), amendments=amendment)
    unmarked = edited(book, tmp_path / "unmarked.xlsx", {"Contents!A2": None})
    for result in (audit_workbook(path, amendments=amendment) for path in (book, unmarked)):
        assert (result.edition, result.verdict) == ("2013", "clean")
        assert result.tariff["rr"] == pytest.approx(RR - 1000 * TWICE)


def test_an_amendment_not_yet_in_effect_does_not_choose_the_edition():
    amendment = SAMPLES / "later-edition-amendment.toml"
    assert raised(audit_workbook(CASES / "roe.xlsx", amendments=amendment), "error") != []
    assert calculate(INPUTS, amendments=amendment)["rr"] == pytest.approx(RR)


def test_a_workbooks_inputs_serve_for_another_year():
    result = calculate(CLEAN, overrides={"update_year": 2016})
    assert (result.update_year, result["S3.L48.5"], result["htrr"]) == (2016, 29, pytest.approx(LINES["S1.L24"]))


def test_a_depreciation_rate_is_amended_and_audited(tmp_path):
    amendment = written(tmp_path / "a.toml", f'{DATED}[[line]]\naddress = "WP1.rate"\nvalue = "4%"\n')
    book = exported(tmp_path, *with_meters(tmp_path), amendments=amendment)
    assert calculate(book, amendments=amendment)["S9.L5.5"] == pytest.approx(100 * 10_000 * 0.04)
    assert raised(audit_workbook(book, amendments=amendment)) == []
    assert raised(audit_workbook(book)) == [("error", "S9.L5.5", "stated value changed")]


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ('address = "WP1.L45"\nvalue = 1', "only a stated `value`"),
        ('address = "roe"\nvalue = "-10%"', "is negative"),
        ('address = "roe"\nvalue = "10%"\n[[line]]\naddress = "S8.L19.cost"\nvalue = "9%"', "also defined"),
    ],
)
def test_a_slip_in_an_amendment_is_refused(entries, words, tmp_path):
    with pytest.raises(InputError, match=words):
        calculate(INPUTS, amendments=written(tmp_path / "a.toml", f"{DATED}[[line]]\n{entries}"))


def test_a_change_that_moves_nothing_says_so(tmp_path):
    orphan = written(tmp_path / "a.toml", f'{DATED}[[line]]\naddress = "S11.L5a"\nlabel = "Other"\nvalue = 1000')
    notices = calculate(INPUTS, amendments=orphan, overrides={"pbop": 0}).notices
    assert any("No other line uses S11.L5a" in n for n in notices) and any("moves nothing" in n for n in notices)


def test_last_years_facility_charge_is_tied(tmp_path):
    prior = exported(tmp_path / "2013", INPUTS, FACILITY)
    book = exported(tmp_path, SAMPLES / "clean-2014.xlsx", FACILITY)
    assert {line for _, line, _ in raised(audit_workbook(book, prior=prior))} == {"RS17.prior_rr", "RS20.prior_rr"}


def test_an_edited_draft_outlives_the_next_audit(tmp_path):
    result = audit_workbook(LATER)
    draft = result.save(tmp_path)[-1]
    assert result.save(tmp_path)[-1] == draft
    draft.write_text("# my own work")
    assert result.save(tmp_path)[-1].name == "later-edition-amendment-draft-2.toml"
    assert draft.read_text() == "# my own work"


def test_a_blank_tab_headed_line_and_amount_does_not_make_a_filing_an_input_table(tmp_path):
    book = edited(CLEAN, tmp_path / "case.xlsx", {"Spare!A1": "Line", "Spare!B1": "Amount"})
    assert calculate(book)["rr"] == pytest.approx(RR)
