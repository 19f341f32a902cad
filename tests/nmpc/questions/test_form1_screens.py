"""What a Form 1 adds to the audit of the illustrative filing, beyond the cells that the tariff cites."""

import pytest

from formula_rate import audit_workbook
from tests.form1_filing import Xbrl
from tests.support import CLEAN, LINES, TWICE


@pytest.fixture
def asked(tmp_path):
    def run(xbrl):
        return {q["title"]: q for q in audit_workbook(CLEAN, form1=xbrl.write(tmp_path)).to_dict()["questions"]}

    return run


def test_costs_that_belong_below_the_line_are_named(asked):
    rows = {
        "Lobbying": "Government affairs consultants",
        "Donations": "United Way",
        "Penalties": "NERC penalty",
        "Settlements": "Settlement of employee claim",
        "Merger costs": "Costs to achieve",
        "Dues": "Chamber of Commerce",
    }
    xbrl = Xbrl().row("335", "Directors' fees", 900_000)
    for name in rows.values():
        xbrl.row("335", name, 200_000)
    xbrl.row("351", "Rate case settlement", RegulatoryCommissionExpensesAmount=500_000)
    found = asked(xbrl)
    assert found.keys() == rows.keys()
    for title, name in rows.items():
        assert found[title]["evidence"] == f'Form 1 shows $200,000 in A&G for "{name}" on page 335 (200,000).'


def test_o_and_m_is_screened_account_by_account(asked):
    xbrl = Xbrl().years("MaintenanceOfStationEquipmentTransmission", 4e6, 9e6)
    found = asked(xbrl.years("MaintenanceOfOverheadLinesTransmission", 20e6, 21e6))
    assert list(found) == ["Transmission maintenance: Account 570"]
    assert "between 2011 and 2012" in (question := found["Transmission maintenance: Account 570"])["evidence"]
    # The cost itself, and a return on an eighth of it as working capital.
    assert 1 < question["amount_rr"] / (5e6 * TWICE) < 1.02


def test_a_transfer_from_general_plant_is_read_from_page_207(asked):
    found = asked(Xbrl().fact("TransmissionPlantTransfers", 25_000_000).fact("GeneralPlantTransfers", -25_000_000))
    question = found["General plant as transmission plant"]
    assert "transfers of +$25,000,000 in transmission plant (207.58f)" in question["evidence"]
    assert question["amount_rr"] > 0 and not asked(Xbrl().fact("TransmissionPlantTransfers", 9_000))


@pytest.mark.parametrize(("more", "is_asked"), [(0, True), (3_000_000, False)])
def test_retirement_costs_are_asked_about_unless_they_were_taken_out(more, is_asked, asked):
    xbrl = Xbrl().fact("AssetRetirementCostsForTransmissionPlantTransmissionPlant", 3_000_000)
    found = asked(xbrl.fact("TransmissionPlant", int(LINES["S6P2.L1.1"]) + more))
    assert ("Asset retirement costs in plant" in found) == is_asked


def test_a_fall_in_account_454_needs_no_earlier_filing(asked):
    question = asked(Xbrl().years("RentFromElectricProperty", 10_000_000, 8_000_000))["Transmission rents"]
    assert question["amount_rr"] == pytest.approx(LINES["S10.L14"] / 4 * TWICE)


def test_no_more_is_in_question_than_the_account_lost(asked):
    xbrl = Xbrl().years("RevenuesFromTransmissionOfElectricityOfOthers", 2_000_000, 1_000_000)
    question = asked(xbrl.fact("OtherElectricRevenue", 90_000_000))["Revenue credits"]
    assert question["amount_rr"] == pytest.approx(1_000_000 * TWICE)


def test_a_footnote_to_a_cited_cell_is_quoted(asked):
    xbrl = Xbrl().fact("Prepayments", int(LINES["S7.L13.1"]), footnote="<p>Includes a tax refund.</p>")
    assert '111.57c: "Includes a tax refund."' in asked(xbrl)["Footnote in Form 1"]["evidence"]


def test_depreciation_is_held_to_the_stated_rates(asked):
    plant = int(LINES["S6P2.L1.1"])
    xbrl = Xbrl().years("TransmissionPlant", plant, plant)
    found = asked(xbrl.years("LandAndLandRightsTransmissionPlant", plant, plant))
    assert "Depreciation is 2.09% of average" in found["Depreciation: the implied rate"]["evidence"]


@pytest.mark.parametrize(("asset", "is_asked"), [("Storm costs", True), ("Deficient deferred income taxes", False)])
def test_excess_deferred_tax_with_no_deficient_balance(asset, is_asked, audit, tmp_path):
    form1 = Xbrl(2019).row("278", "Excess deferred income taxes", 300e6).row("232", asset, 5e6).write(tmp_path)
    titles = [q["title"] for q in audit(form1=form1, update_year=2020, edition="2013").to_dict()["questions"]]
    assert ("Excess deferred tax with no deficient balance" in titles) == is_asked


def test_another_year_s_form_1_raises_no_question(asked):
    assert asked(Xbrl(2015).row("335", "Lobbying", 200_000).fact("Prepayments", 5)) == {}
