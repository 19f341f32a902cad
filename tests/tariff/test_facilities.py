import pytest

from formula_rate import InputError, calculate
from tests.support import CASES, FACILITY, INPUTS, LINES, known, table_with

KNOWN = known(CASES / "2013-facility-lines.csv")
RATIO = LINES["S1.L17"] / LINES["S6P2.L3.5"]
NO_PRIOR_YEAR = {f"RS{n}.prior_{what}": 0 for n in (17, 20) for what in ("rr", "revenue")}


def test_without_their_inputs_only_the_ratios_are_given():
    lines = calculate(INPUTS).lines
    assert lines["RS17.ratio"] == pytest.approx(RATIO)
    assert [lines[a] for a in ("RS20.expense_allocator", "RS20.return_allocator")] == pytest.approx(
        [KNOWN["RS20.expense_allocator"], KNOWN["RS20.return_allocator"]]
    )
    assert not {"RS17.rr", "RS20.rr", "RS20.depreciation", "RS20.total_plant"} & lines.keys()


def test_some_of_a_facilitys_inputs_are_not_enough(tmp_path):
    with pytest.raises(InputError) as refusal:
        calculate(INPUTS, table_with(tmp_path / "f.csv", FACILITY, RS20_rate_356=None, RS17_plant=None))
    assert "RS20.rate.356" in str(refusal.value) and "RS17.plant" in str(refusal.value)


def test_segment_a_needs_at_least_one_account(tmp_path):
    table = table_with(
        tmp_path / "f.csv", FACILITY, **{f"RS20_{w}_{n}": None for w in ("plant", "rate") for n in (353, 356)}
    )
    with pytest.raises(InputError, match=r"RS20\.plant"):
        calculate(INPUTS, table)


def test_any_set_of_accounts_is_depreciated():
    result = calculate(INPUTS, FACILITY, overrides={"RS20.plant.353.55": 1_000_000, "RS20.rate.353.55": "3.4%"})
    assert result["RS20.depreciation"] == pytest.approx(804_640 + 34_000)


def test_the_ratio_method_is_there_for_comparison():
    assert calculate(INPUTS, FACILITY)["RS20.ratio_method"] == pytest.approx(RATIO * 38_950_000 + 264_700)


def test_a_first_year_is_calculated_back_to_the_in_service_date():
    # April 1 to June 30 is 91 of the 365 days before the rates take effect.
    result = calculate(
        INPUTS, FACILITY, overrides={"RS17.in_service": "2013-04-01", "RS20.in_service": "4/1/2013", **NO_PRIOR_YEAR}
    )
    cost = KNOWN["RS20.expense"] + KNOWN["RS20.return"] + 804_640
    assert result["RS17.rr"] == pytest.approx(RATIO * 41_250_000 * (1 + 91 / 365))
    assert result["RS20.rr"] == pytest.approx(cost * (1 + 91 / 365) - 42_000 - 15_500)


@pytest.mark.parametrize(("in_service", "rr"), [("2013-07-01", 0), ("2012-06-30", KNOWN["RS17.rr"])])
def test_billing_starts_with_the_next_update_year_and_the_first_year_is_recovered_once(in_service, rr):
    assert calculate(INPUTS, FACILITY, overrides={"RS17.in_service": in_service})["RS17.rr"] == pytest.approx(rr)


def test_tcc_revenue_from_before_billing_is_returned_through_the_true_up():
    deferred = {"RS17.deferred_tcc": 50_000, "RS20.deferred_tcc": 50_000}
    result = calculate(INPUTS, FACILITY, overrides=deferred | NO_PRIOR_YEAR)
    assert result["RS17.rr"] == pytest.approx(RATIO * 41_250_000 - 50_000)
    with_interest = 1 + KNOWN["RS20.interest"] / 264_700  # as on the sample's own true-up
    before = KNOWN["RS20.rr"] - 264_700 * with_interest
    assert result["RS20.rr"] == pytest.approx(before - 50_000 * with_interest)
