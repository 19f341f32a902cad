"""The audit's ties to the rows that a filer names."""

import pytest

from formula_rate import audit_workbook
from tests.form1_filing import ELECTRIC, Xbrl
from tests.support import CLEAN, LINES, RR


@pytest.fixture
def tied(tmp_path):
    """Whether a line was held against Form 1, and what was raised on it."""

    def run(xbrl, line):
        result = audit_workbook(CLEAN, form1=xbrl.write(tmp_path))
        raised = [finding for finding in result.findings if finding.line == line and finding.kind == "form1"]
        return "Form 1" in result._outcome.checked.get(line, ()), raised

    return run


def test_a_difference_on_named_rows_is_a_priced_warning(tied, audit):
    tax = int(LINES["S9.L12.1"])
    assert tied(Xbrl().tax("Property Tax", "County", tax), "S9.L12.1") == (True, [])
    _, [finding] = tied(Xbrl().tax("Property Tax", "County", tax - 1_000_000), "S9.L12.1")
    assert finding.severity == "warning" and '"County, Property Tax"' in finding.message
    lower = audit({finding.cell.replace("'", ""): tax - 1_000_000})
    assert finding.amount_rr == pytest.approx(RR - lower.filed["rr"])


def test_plant_without_its_retirement_costs_is_no_error(tied):
    xbrl = Xbrl().fact("AssetRetirementCostsForTransmissionPlantTransmissionPlant", 3_000_000)
    _, [finding] = tied(xbrl.fact("TransmissionPlant", int(LINES["S6P2.L1.1"]) + 3_000_000), "S6P2.L1.1")
    assert (finding.severity, finding.cause) == ("note", "retirement costs left out")


def test_a_choice_among_candidates_ties(tied):
    xbrl = Xbrl().row("232", "FAS 109", int(LINES["S7.L9.1"]) - 500).row("232", "AFUDC", 500)
    assert tied(xbrl.row("232", "Deferred income tax, other", 77), "S7.L9.1") == (True, [])


@pytest.mark.parametrize(("account", "warned"), [(9_000_000, False), (2_000_000, True)])
def test_a_ceiling_ties_nothing_but_may_be_exceeded(account, warned, tied):
    checked, raised = tied(Xbrl().fact("RentFromElectricProperty", account), "S10.L14")
    assert not checked and [finding.cause for finding in raised] == ["more than Form 1 has"] * warned


@pytest.mark.parametrize(("more", "expected"), [(0, (True, 0)), (2500, (True, 0)), (90, (False, 0)), (-90, (False, 1))])
def test_account_283_with_stranded_costs_is_at_most_the_whole(more, expected, tied):
    whole = more - int(LINES["S7.L3.1"])
    xbrl = Xbrl().fact("AccumulatedDeferredIncomeTaxesOther", whole, ELECTRIC, footnote="Stranded cost 1,000 2,500")
    checked, raised = tied(xbrl, "S7.L3.1")
    assert (checked, len(raised)) == expected and all("Form 1 has -$392,117,956" in f.message for f in raised)


@pytest.mark.parametrize(("less", "errors"), [(0, 0), (LINES["S11.L3"], 0), (1000, 1)])
def test_load_dispatching_ties_with_or_without_account_561_itself(less, errors, tied):
    checked, raised = tied(Xbrl().fact("LoadDispatchReliability", int(LINES["S9.L22.1"] - less)), "S9.L22.1")
    assert checked and len(raised) == errors


@pytest.mark.parametrize(("sales", "warned"), [(35_000_000, False), (40_000_000, True)])
def test_billing_units_cannot_be_less_than_retail_sales(sales, warned, tied):
    checked, raised = tied(Xbrl().fact("MegawattHoursSoldSalesToUltimateConsumers", sales), "S12.L17")
    assert not checked and [finding.severity for finding in raised] == ["warning"] * warned
