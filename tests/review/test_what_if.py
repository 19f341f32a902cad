import json

import pytest

from formula_rate import audit_workbook
from formula_rate.review.what_if import WhatIf
from tests.support import CASES, CLEAN, FACILITY, LINES, RR, SAMPLES, TWICE, known

FILED = {name: case["filed"] for name, case in json.loads((CASES / "expected.json").read_text()).items()}


@pytest.fixture(scope="module")
def faults():
    return audit_workbook(SAMPLES / "three-faults.xlsx", facility=FACILITY)._outcome


@pytest.mark.parametrize(
    ("accepted", "case"),
    [([], "three-faults.xlsx"), ([2, 3], "wrong-allocator.xlsx"), ([1, 2, 3], "clean-2013.xlsx")],
)
def test_accepting_findings_gives_the_workbook_without_those_faults(accepted, case, faults):
    values = WhatIf(faults, accepted, {}).values
    assert (values["S4.L2.d"], values["S4.L2.g"]) == pytest.approx((FILED[case]["rr"], FILED[case]["rate"]), rel=1e-11)


def test_both_facility_charges_follow(faults):
    values, due = WhatIf(faults, [1, 2, 3], {}).values, known(CASES / "2013-facility-lines.csv")
    assert (values["RS17.rr"], values["RS20.rr"]) == pytest.approx((due["RS17.rr"], due["RS20.rr"]))


@pytest.mark.parametrize("path", [CLEAN, CASES / "values-only.xlsx"], ids=["formulas", "pasted"])
def test_a_stated_value_gives_what_libreoffice_gives(path):
    values = WhatIf(audit_workbook(path)._outcome, [], {"S8.L19.cost": 0.12}).values
    assert values["S4.L2.d"] == pytest.approx(FILED["roe.xlsx"]["rr"], abs=0.01)


def test_a_value_that_is_set_is_not_corrected_again():
    values = WhatIf(audit_workbook(CASES / "roe.xlsx")._outcome, [1], {"S8.L19.cost": 0.115}).values
    assert values["S4.L2.d"] == pytest.approx(RR, abs=0.01)


def test_a_formula_that_is_right_only_this_year_gives_way_to_the_tariff_s():
    outcome = audit_workbook(CASES / "latent-no-cap.xlsx")._outcome
    assert WhatIf(outcome, [], {"S8.L19.cap": LINES["S8.L19.cap"]}).values["S4.L2.d"] == pytest.approx(RR, abs=0.01)


@pytest.mark.parametrize("path", [CLEAN, CASES / "rounded-rate.xlsx"], ids=["exact", "rounded"])
def test_inputs_are_ranked_by_how_far_they_move_the_rate(path):
    ranking = WhatIf(audit_workbook(path)._outcome, [], {}).sensitivities()
    sizes = [round(abs(item.rate), 12) for item in ranking]
    assert sizes == sorted(sizes, reverse=True)
    [bad_debt] = [item for item in ranking if item.line == "S10.L4"]
    assert (bad_debt.rr, bad_debt.rate) == pytest.approx((864.17 * TWICE, 864.17 * TWICE / LINES["S4.L2.f"]))
