import pytest

from formula_rate.checks.printed import notes
from tests.checks.forms import raised, run, said

ADDER = "The ROE is 10.5%, which includes a base of 10.0% and a 50 basis point adder."
BOTH = "Income tax rates are federal 21% and composite state 8.25%."
FIT, SIT, ROE = "Federal income tax rate (Note A)", "State income tax rate (Note A)", "Return on equity (Note A)"


def judged(label, value, *rows):
    top = [[None, "Rates for 2023"], [1, "Rate base", 5_000_000], [2, label, value], [3, "Result", "=C2*C3"], []]
    return run(notes.check, [*top, *rows])


@pytest.mark.parametrize(
    ("note", "label", "right", "wrong"),
    [
        (ADDER, ROE, 0.105, 0.11),
        (ADDER, ROE, 10.5, 11.3),
        (ADDER, "Return on equity", 0.105, 0.113),
        (ADDER, "ROE, with the 50 bp RTO adder (Note A)", 0.105, 0.115),
        (ADDER, "RTO adder (Note A)", 0.005, 0.01),
        (BOTH, FIT, 0.21, 0.0825),
        (BOTH, SIT, 0.0825, 0.21),
        (BOTH, "SIT", 0.0825, 0.085),
        ("Taxes are 21% federal and 6.5% state.", SIT, 0.065, 0.21),
        ("Taxes are 21% for federal and 6.5% for state purposes.", FIT, 0.21, 0.065),
        ("The federal and state income tax rates are 21% and 6.5%, respectively.", SIT, 0.065, 0.21),
        ("The federal income tax rate is 21% (before 2018, 35%).", FIT, 0.21, 0.35),
        ("Before 2018 the federal income tax rate was 35%. It is now 21%.", FIT, 0.21, 0.35),
        ("The ROE is 10.02% until FERC changes it under Section 205.", ROE, 0.1002, 0.1052),
        ("The ROE is 10.3% and may not be changed without a filing.", ROE, 0.103, 0.1031),
        ("The allowed ROE, set in Docket No. ER20-1, is 10.3%.", ROE, 0.103, 0.108),
        ("PBOP expense is fixed at $1.2 million.", "PBOP expense (Note A)", 1_200_000, 1_350_000),
        ("Fixed at $1,200,000 until changed by a filing.", "PBOP (Note A)", 1_200_000, 1_200_900),
        ("The equity ratio is 52%.", "Equity ratio (Note A)", 0.52, 0.55),
    ],
)
def test_a_figure_is_held_to_its_note(note, label, right, wrong):
    assert judged(label, right, ["A", note]) == ([], ["C3"])
    [seen], held = judged(label, wrong, ["A", note])
    assert (seen.severity, seen.kind, held) == ("warning", "note-value", ["C3"])
    assert seen.cells == {seen.cell: pytest.approx(right)}


@pytest.mark.parametrize(
    ("note", "label", "value"),
    [
        (ADDER, "Base ROE (Note A)", 0.10),
        (ADDER, "ROE with a 100 basis point increase (Note A)", 0.115),
        (ADDER, "Weighted cost of equity (Note A)", 0.052),
        ("The base ROE is 10.02%. A 50 basis point adder applies.", ROE, 0.1052),
        ("The ROE includes an adder of 0.5%.", ROE, 0.105),
        ("The ROE may not exceed 12.38%.", ROE, 0.105),
        ("The ROE was 11% through May 2023, and is 10.5% from then.", ROE, 0.11),
        ("The ROE was 11% through May 2023, and is 10.5% from then.", ROE, 0.1071),
        ("Before 2018, the federal income tax rate was 35%.", FIT, 0.21),
        ("The combined federal and state income tax rate is 27.5%.", FIT, 0.21),
        ("The state income tax rate is 8.7% in Delaware and 8.25% in Maryland.", SIT, 0.0851),
        ("50% of federal income tax is deductible for state purposes.", FIT, 0.21),
        ("The state sales tax rate is 6%.", SIT, 0.0825),
        (BOTH, "Percent of federal income tax deductible for state purposes (Note A)", 0),
        (BOTH, "Combined federal and state tax rate (Note A)", 0.275),
        (BOTH, "Amortized investment tax credit (Note A)", 120_000),
        ("Excludes projects of less than $5,000,000.", "Projects (Note A)", 80_000_000),
        ("Prepayments include $40,000 of insurance.", "Prepayments (Note A)", 900_000),
        ("Prepayments were reduced by $40,000.", "Prepayments (Note A)", 900_000),
    ],
)
def test_a_note_that_can_be_read_to_agree_accuses_nothing(note, label, value):
    assert judged(label, value, ["A", note])[0] == []


def test_a_value_beside_its_name_in_a_note_of_several_rows():
    note = [["A", "The currently effective income tax rates."], [None, "Inputs required:", "FIT =", 0.21]]
    note.append([None, None, "SIT =", 0.079, "(State Income Tax Rate or Composite SIT)"])
    [seen], _ = judged(SIT, 0.097, *note)
    assert said(seen) == "The figure is 9.7%, but Note A states 7.9% at D8."
    assert judged(FIT, "=D7", *note) == ([], [])  # it would only be held to itself


def test_a_value_on_a_notes_own_row():
    assert raised(judged(FIT, 0.35, [None, "Notes"], ["A", "Federal income tax rate", 0.21])[0]) == [("warning", "C3")]


def test_a_cost_is_told_from_a_share_by_its_heading():
    rows = [[None, None, "$", "%", "Cost (Note P)", "Weighted"], [1, "Debt", 900_000, 0.45, 0.05, "=D2*E2"]]
    rows += [[2, "Common Stock", 1_100_000, 0.55, 0.1082, "=D3*E3"], [], ["P", "The allowed ROE is set at 10.52%."]]
    assert raised(run(notes.check, rows)[0]) == [("warning", "E3")]


@pytest.mark.parametrize(
    ("note", "label", "wrong", "due"),
    [
        ("The base ROE is 10.02%, plus a 50 basis point RTO adder, for a total of 10.52%.", ROE, 0.1082, 0.1052),
        ("The base ROE is 10.02%. An RTO adder of 50 basis points applies.", ROE, 0.1082, 0.1052),
        ("The base ROE is 10.02%. An RTO adder of 50 basis points applies.", ROE, 0.1012, 0.1002),
        ("Statutory rates in effect for the year: federal 21%, state 6.5%.", FIT, 0.35, 0.21),
    ],
)
def test_the_value_that_is_due_has_its_adder(note, label, wrong, due):
    [seen], _ = judged(label, wrong, ["A", note])
    assert seen.tariff_value == pytest.approx(due)
